//! Some hundred columns of a band, copied from its diagonals so that each column is contiguous.
//!
//! Reading dozens of diagonals side by side would defeat the processor's prefetching. Past its end,
//! the matrix goes on as the identity.

use std::ops::Range;

use arbdet_core::engine::rounding::{ROUNDOFF, two_sum};
use arbdet_dense::LANES;

use crate::Band;
use arbdet_core::engine::rounding::Real;

pub(crate) struct Stretch<'a> {
    band: &'a Band<'a>,
    /// The matrix's columns that it holds.
    columns: Range<usize>,
    /// A column has this many places above its diagonal entry, and as many below.
    reach: usize,
    entries: Vec<f64>,
    /// For each column, once they are asked for.
    pub(crate) root_arcs: Vec<f64>,
}

impl<'a> Stretch<'a> {
    /// Room for `length` columns, with zeros to `reach` places from the diagonal.
    pub(crate) fn new(band: &'a Band<'a>, length: usize, reach: usize) -> Self {
        let entries = vec![0.0; length * (2 * reach + 1)];
        Self { band, columns: 0..0, reach, entries, root_arcs: vec![0.0; length] }
    }

    /// Each diagonal off the main one, with its row less its column, and the entries that it has in
    /// this stretch after the first so many columns.
    #[inline(always)]
    fn diagonals(&self) -> impl Iterator<Item = (isize, usize, &'a [f64])> + use<'a> {
        let Range { start, end } = self.columns;
        let all = self
            .band
            .lower
            .iter()
            .zip(1..)
            .chain(self.band.upper.iter().zip((1..).map(|k: isize| -k)));
        all.map(move |(&diagonal, k)| {
            let back = k.min(0).unsigned_abs();
            let [first, last] = [start, end].map(|j| j.saturating_sub(back).min(diagonal.len()));
            (k, back.saturating_sub(start).min(end - start), &diagonal[first..last])
        })
    }

    /// Moves to the columns from `first` on, and takes none of their entries.
    pub(crate) fn move_to(&mut self, first: usize) {
        self.columns = first..first + self.root_arcs.len();
    }

    /// Takes the entries off the diagonal of the columns from `first` on. It is kept out of its
    /// vectorized caller, in which its stores would become slow scatters.
    #[inline(never)]
    pub(crate) fn load(&mut self, first: usize) {
        let (height, sign) = (2 * self.reach + 1, if self.band.entries { 1.0 } else { -1.0 });
        self.move_to(first);
        if self.columns.end + self.band.half_width() > self.band.size() {
            self.entries.fill(0.0);
        }
        // Four diagonals at a time write to the same cache lines, and are still few enough to prefetch.
        let diagonals: Vec<_> = self.diagonals().collect();
        for group in diagonals.chunks(4) {
            let place = |k: isize| self.reach.wrapping_add_signed(k);
            let length = self.columns.len();
            match *group {
                [a, b, c, d] if group.iter().all(|own| own.2.len() == length) => {
                    let (places, all) = (
                        [a, b, c, d].map(|own| place(own.0)),
                        [a, b, c, d].map(|own| &own.2[..length]),
                    );
                    for (j, column) in (0..length).zip(self.entries.chunks_exact_mut(height)) {
                        (0..4).for_each(|k| column[places[k]] = sign * all[k][j]);
                    }
                }
                _ => {
                    for &(k, skipped, entries) in group {
                        let columns = self.entries[skipped * height..].chunks_exact_mut(height);
                        columns.zip(entries).for_each(|(column, x)| column[place(k)] = sign * x);
                    }
                }
            }
        }
    }

    /// Takes their diagonal entries too.
    #[inline(never)]
    pub(crate) fn load_diagonal(&mut self) {
        for (column, j) in
            self.entries.chunks_exact_mut(2 * self.reach + 1).zip(self.columns.clone())
        {
            column[self.reach] = if j < self.band.size() { self.band.entry(j, j) } else { 1.0 };
        }
    }

    /// Works out their root arcs, each within a unit in its last place. Returns whether those and all
    /// other weights are zero, or positive and moderate.
    #[inline(always)]
    pub(crate) fn load_root_arcs(&mut self) -> bool {
        let (band, length) = (self.band, self.root_arcs.len());
        let is_weight = |x: f64| (x >= 0.0) & x.is_zero_or_moderate();
        let sign = if band.entries { -1.0 } else { 1.0 };
        let (mut high, mut low, mut lost) =
            (vec![1.0; length], vec![0.0; length], vec![0.0; length]);
        high.iter_mut()
            .zip(&band.centre[self.columns.start.min(band.size())..])
            .for_each(|(sum, &x)| *sum = x);
        // Whole numbers, unlike truth values, stay on their vector lanes until the end.
        let mut faults = 0;
        let fault = |x: f64| u64::from(!is_weight(sign * x));
        let diagonals: Vec<_> = self.diagonals().collect();
        for group in diagonals.chunks(4) {
            let sums = high.iter_mut().zip(&mut low).zip(&mut lost);
            match *group {
                [a, b, c, d] if band.entries && group.iter().all(|own| own.2.len() == length) => {
                    let columns = a.2.iter().zip(b.2).zip(c.2).zip(d.2);
                    for (((high, low), lost), (((&a, &b), &c), &d)) in sums.zip(columns) {
                        faults |= fault(a) | fault(b) | fault(c) | fault(d);
                        (*high, *low, *lost) =
                            plus(plus(plus(plus((*high, *low, *lost), a), b), c), d);
                    }
                }
                _ => {
                    for &(_, skipped, entries) in group {
                        faults |= entries.iter().fold(0, |faults, &x| faults | fault(x));
                        let sums = high[skipped..].iter_mut().zip(&mut low[skipped..]);
                        let terms = if band.entries { entries } else { &[] };
                        for (((high, low), lost), &x) in sums.zip(&mut lost[skipped..]).zip(terms) {
                            (*high, *low, *lost) = plus((*high, *low, *lost), x);
                        }
                    }
                }
            }
        }
        let mut is_valid = faults == 0;
        for (at, arc) in self.root_arcs.iter_mut().enumerate() {
            // As in `exact_sum`, which takes over if the compensation has lost anything that matters.
            let sum = high[at] + low[at];
            *arc = if lost[at] > sum.abs() * ROUNDOFF / 128.0 {
                band.root_arc(self.columns.start + at)
            } else {
                sum
            };
            is_valid &= is_weight(*arc);
        }
        is_valid
    }

    /// Eight entries of column `j`, from row `i` down.
    #[inline(always)]
    pub(crate) fn eight(&self, i: usize, j: usize) -> &[f64] {
        let diagonal = (j - self.columns.start) * (2 * self.reach + 1) + self.reach;
        &self.entries[diagonal + i - j..][..LANES]
    }
}

/// Adds to a compensated sum, which also counts what its compensation loses.
#[inline(always)]
fn plus((high, low, lost): (f64, f64, f64), x: f64) -> (f64, f64, f64) {
    let (high, rounding) = two_sum(high, x);
    let (low, second_rounding) = two_sum(low, rounding);
    (high, low, lost + second_rounding.abs())
}
