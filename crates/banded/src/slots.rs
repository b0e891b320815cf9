//! The window for a band of medium width, in which no row ever moves.
//!
//! Each row that is under way has a *slot*, the same in every column. The pivot's row gives its slot to
//! the row that comes in. So a column is a few aligned vectors, and an exchange of rows costs nothing.

use std::ops::Range;

use arbdet_core::engine::vector::Prefetcher;
use pulp::{Arch, Simd, WithSimd};

use crate::Band;

/// The most slots, and so the widest band.
pub(crate) const MOST_SLOTS: usize = 32;
/// The pivots for which rows are copied at once. Dozens of diagonals that were read side by side would
/// defeat the processor's prefetching.
pub(crate) const STRETCH: usize = 128;
/// The copies lie an odd number of cache lines apart.
const STRIDE: usize = STRETCH + 8;
/// The columns move back to the start of their room after this many pivots.
const BETWEEN_MOVES: usize = 32;

/// An elimination, for any number of slots and any instruction set.
pub(crate) trait Pass {
    type Output;

    fn run<S: Simd, const W: usize>(self, simd: S) -> Self::Output;
}

/// Runs it with the fewest slots that hold this many rows.
pub(crate) fn with_slots<P: Pass>(rows: usize, arch: Arch, pass: P) -> P::Output {
    struct Slots<P, const W: usize>(P);
    impl<P: Pass, const W: usize> WithSimd for Slots<P, W> {
        type Output = P::Output;

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> P::Output {
            self.0.run::<S, W>(simd)
        }
    }
    match rows {
        ..=4 => arch.dispatch(Slots::<P, 4>(pass)),
        5..=8 => arch.dispatch(Slots::<P, 8>(pass)),
        9..=12 => arch.dispatch(Slots::<P, 12>(pass)),
        13..=16 => arch.dispatch(Slots::<P, 16>(pass)),
        17..=24 => arch.dispatch(Slots::<P, 24>(pass)),
        _ => arch.dispatch(Slots::<P, MOST_SLOTS>(pass)),
    }
}

#[derive(Clone, Copy)]
#[repr(align(32))]
pub(crate) struct Column<const W: usize, X> {
    pub(crate) entries: [f64; W],
    /// What the elimination carries along.
    pub(crate) extra: X,
}

impl<const W: usize, X: Default> Default for Column<W, X> {
    #[inline(always)]
    fn default() -> Self {
        Self { entries: [0.0; W], extra: X::default() }
    }
}

pub(crate) struct Window<'a, const W: usize, X> {
    band: &'a Band<'a>,
    /// The slots in use. Row `k + below` comes in at pivot `k`.
    pub(crate) below: usize,
    /// Whether entries on the diagonal are wanted, and not zeros.
    has_diagonal: bool,
    /// For each column from the pivot's on, the entry of the row that comes in at each pivot of a stretch.
    incoming: Vec<[f64; STRIDE]>,
    /// The rest of each of those diagonals, after the stretch.
    ahead: Vec<&'a [f64]>,
    columns: Vec<Column<W, X>>,
}

/// The row that comes in at one pivot.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    diagonals: &'a [[f64; STRIDE]],
    place: usize,
}

impl Row<'_> {
    /// Its entry in the pivot's column.
    #[inline(always)]
    pub(crate) fn first(self) -> f64 {
        self.diagonals[0][self.place % STRETCH]
    }

    #[inline(always)]
    pub(crate) fn later(self) -> impl Iterator<Item = f64> {
        self.diagonals[1..].iter().map(move |diagonal| diagonal[self.place % STRETCH])
    }

    /// Takes a slot in the `later` columns, and writes what the first of them held there to `pivot_row`.
    #[inline(always)]
    pub(crate) fn take<const W: usize, X>(
        self,
        slot: usize,
        later: &mut [Column<W, X>],
        pivot_row: &mut [f64],
    ) {
        let (near, far) = later.split_at_mut(pivot_row.len());
        let (these, those) = self.diagonals[1..].split_at(pivot_row.len());
        let (slot, place) = (slot.min(W - 1), self.place % STRETCH);
        for ((column, diagonal), old) in near.iter_mut().zip(these).zip(pivot_row) {
            *old = std::mem::replace(&mut column.entries[slot], diagonal[place]);
        }
        for (column, diagonal) in far.iter_mut().zip(those) {
            column.entries[slot] = diagonal[place];
        }
    }
}

impl<'a, const W: usize, X: Copy + Default> Window<'a, W, X> {
    /// It starts with row i in slot i. Past its end, the matrix goes on with zeros.
    pub(crate) fn new(band: &'a Band<'a>, has_diagonal: bool) -> Self {
        let below = band.lower.len().max(1);
        let span = below + 1 + band.upper.len();
        let mut columns = vec![Column::default(); span + BETWEEN_MOVES];
        for (j, column) in columns.iter_mut().enumerate().take(span.min(band.size())) {
            for i in (0..below.min(band.size())).filter(|&i| has_diagonal || i != j) {
                column.entries[i] = band.entry(i, j);
            }
        }
        let (incoming, ahead) = (vec![[0.0; STRIDE]; span], vec![&[][..]; span]);
        Self { band, below, has_diagonal, incoming, ahead, columns }
    }

    /// Copies the rows for the stretch that starts at pivot `first`, and gives its pivots.
    #[inline(always)]
    pub(crate) fn load(&mut self, first: usize) -> Range<usize> {
        let Self { band, below, has_diagonal, .. } = *self;
        let (row, pivots) = (first + below, first..band.size().min(first + STRETCH));
        for (offset, copy) in self.incoming.iter_mut().enumerate() {
            let (stored, start) = match offset.checked_sub(below) {
                None => (band.lower.get(below - 1 - offset), first + offset),
                Some(0) => (Some(&band.centre).filter(|_| has_diagonal), row),
                Some(beyond) => (band.upper.get(beyond - 1), row),
            };
            let stored = stored.and_then(|stored| stored.get(start..)).unwrap_or_default();
            let (filled, rest) = copy[..pivots.len()].split_at_mut(stored.len().min(pivots.len()));
            rest.fill(0.0);
            self.ahead[offset] = &stored[filled.len()..];
            if offset == below && !band.entries {
                filled.iter_mut().zip(row..).for_each(|(x, i)| *x = band.entry(i, i));
            } else {
                let sign = if band.entries { 1.0 } else { -1.0 };
                filled.iter_mut().zip(stored).for_each(|(x, stored)| *x = sign * stored);
            }
        }
        pivots
    }

    /// Moves on to pivot `k`, and gives its column, the later ones, and the row that comes in.
    #[inline(always)]
    pub(crate) fn at(&mut self, k: usize) -> (&mut Column<W, X>, &mut [Column<W, X>], Row<'_>) {
        let (span, start) = (self.incoming.len(), k % BETWEEN_MOVES);
        // Eight pivots in turn ask for a cache line of each diagonal.
        let (memory, share) = (Prefetcher::new(), span.div_ceil(8));
        for diagonal in self.ahead.iter().skip(k % 8 * share).take(share) {
            memory.fetch(diagonal, k % STRETCH / 8 * 8);
        }
        if start == 0 && k > 0 {
            self.columns.copy_within(BETWEEN_MOVES.., 0);
            self.columns[span..].fill(Column::default());
        }
        let (own, later) =
            self.columns[start..][..span].split_first_mut().expect("the pivot has a column");
        (own, later, Row { diagonals: &self.incoming, place: k })
    }
}

/// Joins the numbers in pairs, and those in pairs, so that vector lanes share the work.
#[inline(always)]
pub(crate) fn joined<const W: usize>(numbers: &[f64; W], join: impl Fn(f64, f64) -> f64) -> f64 {
    let fours = numbers.as_chunks::<4>().0;
    let mut four = fours[0];
    for other in &fours[1..] {
        four = std::array::from_fn(|lane| join(four[lane], other[lane]));
    }
    join(join(four[0], four[2]), join(four[1], four[3]))
}

/// Adds `factor` times `vector`.
#[inline(always)]
pub(crate) fn add_multiple<S: Simd, const N: usize>(
    simd: S,
    to: &mut [f64; N],
    vector: &[f64; N],
    factor: f64,
) {
    let ((sums, last_sums), (terms, last_terms)) =
        (S::as_mut_simd_f64s(to), S::as_simd_f64s(vector));
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum = simd.mul_add_e_f64s(term, simd.splat_f64s(factor), *sum);
    }
    last_sums.iter_mut().zip(last_terms).for_each(|(sum, term)| *sum += term * factor);
}
