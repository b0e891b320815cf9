//! The matrix that carries a recurrence's state across one chunk of a band.
//!
//! Most bands forget their past within some dozens of vertices, and the columns of that matrix become
//! proportional. They then stay so: if a state is between (1 − ε)·f and (1 + ε)·f times another in every entry,
//! a step with no negative weight keeps it there. So one column can stand for all, at a proven error of ε.

use arbdet_core::Extended;
use arbdet_core::engine::rounding::{ROUNDOFF, multiply_add};

/// How far an entry may be from its multiple of the first column, relative to itself.
const PROPORTIONAL: f64 = 32.0 * ROUNDOFF;
/// The error bound allows a transfer one rounding for each vertex. That of rank one takes under this many: those
/// of [`PROPORTIONAL`], a few to test it, and nine to apply it.
pub(crate) const LEAST_FOR_RANK_ONE: usize = 64;

/// Some entries, times a power of two.
type Column<const N: usize> = ([f64; N], i64);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Transfer<const N: usize> {
    /// Column j is what entry j of the state adds to each entry.
    Full([Column<N>; N]),
    /// Column j is the first times `multiples[j]`.
    RankOne { first: Column<N>, multiples: [Extended; N] },
}

impl<const N: usize> Transfer<N> {
    /// These columns, if they are proportional. Their largest entries should be alike.
    pub(crate) fn rank_one(columns: [Column<N>; N]) -> Option<Self> {
        let first @ (pattern, first_exponent) = columns[0];
        let mut multiples = [Extended::ZERO; N];
        for (multiple, (entries, exponent)) in multiples.iter_mut().zip(columns) {
            let factor = entries.iter().sum::<f64>() / pattern.iter().sum::<f64>();
            // A product that has underflowed proves nothing.
            let is_near = |(x, y): (f64, f64)| match factor * y {
                product if product.is_normal() => (x - product).abs() <= PROPORTIONAL * x,
                _ => x == 0.0 && (factor == 0.0 || y == 0.0),
            };
            (factor.is_finite() && entries.into_iter().zip(pattern).all(is_near)).then_some(())?;
            *multiple = Extended::new(factor).times_power_of_two(exponent - first_exponent);
        }
        Some(Self::RankOne { first, multiples })
    }

    pub(crate) fn is_finite(&self) -> bool {
        let columns = match self {
            Self::Full(columns) => &columns[..],
            Self::RankOne { first, .. } => std::slice::from_ref(first),
        };
        columns.iter().all(|(entries, _)| entries.iter().all(|x| x.is_finite()))
    }

    /// The state after the chunk, from that before it.
    pub(crate) fn apply(&self, state: [Extended; N]) -> [Extended; N] {
        let mut next = [Extended::ZERO; N];
        let mut add = |(entries, exponent): Column<N>, factor: Extended| {
            let factor = factor.times_power_of_two(exponent);
            for i in 0..N {
                next[i] = multiply_add(Extended::new(entries[i]), factor, next[i]);
            }
        };
        match *self {
            Self::Full(columns) => (0..N).for_each(|j| add(columns[j], state[j])),
            Self::RankOne { first, multiples } => {
                add(
                    first,
                    (0..N).fold(Extended::ZERO, |sum, j| multiply_add(multiples[j], state[j], sum)),
                );
            }
        }
        next
    }
}
