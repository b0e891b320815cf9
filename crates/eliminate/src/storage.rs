//! The entries of a front, in doubles or in extended range.

use std::ops::Range;

use arbdet_core::Extended;
use arbdet_core::engine::rounding::extend;

use crate::wide::dot;

/// Column-major entries: negated weights in doubles, or weights in extended range.
#[derive(Clone, Debug)]
pub(crate) enum Storage {
    Doubles(Vec<f64>),
    Wide(Vec<Extended>),
}

impl Storage {
    /// The magnitude of an entry.
    #[inline]
    pub(crate) fn get(&self, index: usize) -> Extended {
        match self {
            Self::Doubles(entries) => extend(entries[index].abs()),
            Self::Wide(entries) => entries[index],
        }
    }

    /// The sum of each of `values` times the magnitude of an entry, from entry `first` on.
    #[inline(always)]
    pub(crate) fn dot(&self, first: usize, values: &[Extended]) -> Extended {
        match self {
            Self::Doubles(entries) => dot(entries[first..].iter().map(|x| extend(x.abs())), values),
            Self::Wide(entries) => dot(entries[first..].iter().copied(), values),
        }
    }

    /// Copies these rows of these columns, in doubles if they all fit.
    pub(crate) fn part(&self, height: usize, rows: Range<usize>, columns: Range<usize>) -> Self {
        let span = columns.start * height..columns.end * height;
        fn copy<T: Copy>(all: &[T], height: usize, rows: Range<usize>) -> Vec<T> {
            let mut part = Vec::with_capacity(all.len() / height * rows.len());
            all.chunks(height).for_each(|column| part.extend_from_slice(&column[rows.clone()]));
            part
        }
        match self {
            Self::Doubles(entries) => Self::Doubles(copy(&entries[span], height, rows)),
            Self::Wide(entries) => {
                let part = copy(&entries[span], height, rows);
                let doubles: Option<Vec<f64>> = part.iter().map(|x| (-*x).to_f64()).collect();
                doubles.map_or(Self::Wide(part), Self::Doubles)
            }
        }
    }

    pub(crate) fn truncate(&mut self, length: usize) {
        fn cut<T>(entries: &mut Vec<T>, length: usize) {
            entries.truncate(length);
            entries.shrink_to_fit();
        }
        match self {
            Self::Doubles(entries) => cut(entries, length),
            Self::Wide(entries) => cut(entries, length),
        }
    }
}
