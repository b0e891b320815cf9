//! Right-looking elimination: in panels of eight pivots, within slabs for faer's matrix product.
//!
//! A column that has no pivot is moved behind those still to be tried, and is kept up to date.

use std::ops::Range;

use arbdet_core::engine::parallel::{section, task};
use arbdet_core::{Control, Result};
use faer::reborrow::Reborrow;
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use crate::update::{Panel, exchange};
use crate::{LANES, Polar, Rule, Scalar, Tableau, parallelism};

/// A tableau of up to this many entries stays in cache, and needs no slabs.
const MOST_IN_PANELS: usize = 1 << 15;
const SLAB: usize = 96;
/// The columns beside a slab that are solved for together.
const GROUP: usize = 32;

/// The record of an elimination, whose memory serves the next one too.
#[derive(Debug, Default)]
pub struct Elimination {
    /// The instruction set to use.
    pub arch: Arch,
    /// For each pivot in turn, the row that was exchanged with its own.
    rows: Vec<u32>,
    /// The columns that were exchanged, in turn.
    columns: Vec<(usize, usize)>,
    candidates: usize,
}

impl Elimination {
    /// Takes what pivots `rule` accepts from the first `columns` columns and as many rows. Their
    /// rows then hold U, their columns L without its unit diagonal, and the rest the Schur complement.
    ///
    /// # Errors
    /// If `control` cancels.
    pub fn run<T: Scalar>(
        &mut self,
        tableau: &mut Tableau<T>,
        columns: usize,
        rule: &impl Rule<T>,
        control: &Control,
    ) -> Result<()> {
        self.run_among(tableau, (columns, columns), rule, control)
    }

    /// The same, with pivots from the first `rows` rows, which are no fewer.
    ///
    /// # Errors
    /// If `control` cancels.
    pub fn run_among<T: Scalar>(
        &mut self,
        tableau: &mut Tableau<T>,
        (rows, columns): (usize, usize),
        rule: &impl Rule<T>,
        control: &Control,
    ) -> Result<()> {
        self.rows.clear();
        self.columns.clear();
        self.candidates = rows;
        if tableau.rows() * tableau.columns() <= MOST_IN_PANELS || columns <= LANES {
            self.slab(tableau, 0..columns, tableau.columns(), rule);
            return Ok(());
        }
        let (mut untried, mut slabs) = (columns, Vec::new());
        while self.pivots() < untried {
            let first = self.pivots();
            control.report("factoring", first as u64, Some(columns as u64))?;
            let end = untried.min(first + SLAB);
            self.slab(tableau, first..end, end, rule);
            self.apply_slab(tableau, first, end, rule);
            self.set_aside(tableau, end, &mut untried);
            slabs.push(first..self.pivots());
        }
        // A slab's multipliers take all later exchanges at once, while each column is in cache.
        let (mut rest, stride) = tableau.padded_mut();
        let mut own = |slab: Range<usize>| (rest.split_off_mut(..slab.len() * stride), slab.end);
        let slabs: Vec<_> = slabs.into_iter().map(&mut own).collect();
        let reorder = |(slab, end): (Option<&mut [T]>, usize)| {
            exchange(slab.unwrap_or_default(), stride, end, &self.rows[end..]);
        };
        match parallelism(columns.saturating_pow(3) / 12) {
            faer::Par::Seq => slabs.into_iter().for_each(reorder),
            _ => section(|| slabs.into_par_iter().for_each(|slab| task(|| reorder(slab)))),
        }
        Ok(())
    }

    /// The roundings of an update while its panel is summed, and those of an entry within its own panel.
    pub const UPDATES_IN_A_PANEL: usize = 2 * LANES;

    /// How many more times, at most, so many pivots round one entry. The updates of each earlier panel
    /// are summed apart and round it once, and so are those of each earlier slab.
    #[inline]
    pub fn updates_in_turn(pivots: usize) -> usize {
        pivots.min(MOST_IN_PANELS.isqrt()).div_ceil(LANES) + pivots / SLAB
    }

    /// How many pivots were taken.
    #[inline]
    pub fn pivots(&self) -> usize {
        self.rows.len()
    }

    /// The pairs of rows that were exchanged, in turn.
    pub fn row_exchanges(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.rows.iter().map(|&row| row as usize).enumerate().filter(|(own, other)| own != other)
    }

    /// The pairs of columns that were exchanged, in turn.
    pub fn column_exchanges(&self) -> &[(usize, usize)] {
        &self.columns
    }

    /// The sign of all exchanges.
    #[inline]
    pub fn sign(&self) -> f64 {
        if (self.row_exchanges().count() + self.columns.len()).is_multiple_of(2) {
            1.0
        } else {
            -1.0
        }
    }

    /// The product of the pivots in `tableau` and that sign. No pivot may be infinite or NaN.
    #[inline]
    pub fn det<T: Scalar>(&self, tableau: &Tableau<T>) -> Polar<T> {
        let pivots = (0..self.pivots()).map(|k| Polar::new(tableau.column(k)[k]));
        pivots.fold(Polar::new(self.sign().into()), |product, pivot| product * pivot)
    }

    /// Moves the columns before `end` that gave no pivot behind those still `untried`.
    #[inline]
    fn set_aside<T: Scalar>(&mut self, tableau: &mut Tableau<T>, end: usize, untried: &mut usize) {
        for failed in (self.pivots()..end).rev() {
            *untried -= 1;
            self.exchange_columns(tableau, failed, *untried);
        }
    }

    #[cold]
    fn exchange_columns<T: Scalar>(&mut self, tableau: &mut Tableau<T>, left: usize, right: usize) {
        if left < right {
            let (numbers, stride) = tableau.padded_mut();
            let (before, after) = numbers.split_at_mut(right * stride);
            before[left * stride..][..stride].swap_with_slice(&mut after[..stride]);
            self.columns.push((left, right));
        }
    }

    /// Takes pivots from the columns `tried`, and keeps those up to `end` up to date.
    fn slab<T: Scalar, R: Rule<T>>(
        &mut self,
        tableau: &mut Tableau<T>,
        tried: Range<usize>,
        end: usize,
        rule: &R,
    ) {
        struct Slab<'a, T, R>(&'a mut Elimination, &'a mut Tableau<T>, Range<usize>, usize, &'a R);
        impl<T: Scalar, R: Rule<T>> WithSimd for Slab<'_, T, R> {
            type Output = ();

            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) {
                let Self(own, tableau, Range { start, end: mut untried }, end, rule) = self;
                while own.pivots() < untried {
                    let (first, rows) = (own.pivots(), tableau.rows());
                    let after = untried.min(first + LANES);
                    own.panel(tableau, first..after, rule);
                    let (numbers, stride) = tableau.padded_mut();
                    let (left, right) = numbers[..end * stride].split_at_mut(after * stride);
                    let (left, columns) = left.split_at_mut(first * stride);
                    exchange(&mut left[start * stride..], stride, first, &own.rows[first..]);
                    exchange(right, stride, first, &own.rows[first..]);
                    Panel { columns, stride, first, width: own.pivots() - first }
                        .apply(simd, rule, right, rows);
                    own.set_aside(tableau, after, &mut untried);
                }
            }
        }
        self.arch.dispatch(Slab(self, tableau, tried, end, rule));
    }

    /// Takes pivots from a few columns, one at a time, and touches no others.
    #[inline(always)]
    fn panel<T: Scalar>(
        &mut self,
        tableau: &mut Tableau<T>,
        columns: Range<usize>,
        rule: &impl Rule<T>,
    ) {
        let mut untried = columns.end;
        while self.pivots() < untried {
            let (k, rows) = (self.pivots(), tableau.rows());
            let (numbers, stride) = tableau.padded_mut();
            let own = padded(&mut numbers[k * stride..][..stride], k..rows);
            let Some(place) = rule.choose(own, self.candidates - k) else {
                untried -= 1;
                self.exchange_columns(tableau, k, untried);
                continue;
            };
            let inverse = rule.invert(own.as_flattened()[place]);
            self.rows.push((k + place) as u32);
            let panel = &mut numbers[columns.start * stride..columns.end * stride];
            exchange(panel, stride, k, &self.rows[k..]);
            let (own, later) = panel[(k - columns.start) * stride..].split_at_mut(stride);
            let multipliers = padded(own, k + 1..rows);
            multipliers.iter_mut().for_each(|x| *x = x.map(|x| rule.reduce(x * inverse)));
            for column in later.chunks_exact_mut(stride) {
                let factor = rule.reduce(column[k]);
                column[k] = factor;
                for (x, l) in padded(column, k + 1..rows).iter_mut().zip(&*multipliers) {
                    *x = std::array::from_fn(|lane| x[lane] - l[lane] * factor);
                }
            }
        }
    }

    /// Applies the pivots from `first` on to the columns from `end` on.
    fn apply_slab<T: Scalar, R: Rule<T>>(
        &self,
        tableau: &mut Tableau<T>,
        first: usize,
        end: usize,
        rule: &R,
    ) {
        struct Solve<'a, T, R>(Panel<'a, T>, &'a [u32], &'a mut [T], &'a R);
        impl<T: Scalar, R: Rule<T>> WithSimd for Solve<'_, T, R> {
            type Output = ();

            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) {
                let Self(slab @ Panel { stride, .. }, rows, group, rule) = self;
                exchange(group, stride, slab.first, rows);
                for k in (0..slab.width).step_by(LANES) {
                    let (columns, width) = (&slab.columns[k * stride..], LANES.min(slab.width - k));
                    Panel { columns, stride, first: slab.first + k, width }.apply(
                        simd,
                        rule,
                        group,
                        slab.first + slab.width,
                    );
                }
            }
        }
        let (rows, last) = (&self.rows[first..], self.pivots());
        let work = rows.len() * (tableau.rows() - last) * (tableau.columns() - end);
        let (numbers, stride) = tableau.padded_mut();
        let (left, right) = numbers.split_at_mut(end * stride);
        let columns = &left[first * stride..];
        let slab = Panel { columns, stride, first, width: rows.len() };
        let solve = |group: &mut [T]| self.arch.dispatch(Solve(slab, rows, group, rule));
        if parallelism(work) == faer::Par::Seq {
            right.chunks_mut(GROUP * stride).for_each(solve);
        } else {
            section(|| {
                right.par_chunks_mut(GROUP * stride).for_each(|group| task(|| solve(group)))
            });
        }
        let (left, right) = tableau.view_mut().get_mut(first.., ..).split_at_col_mut(end);
        let (upper, rest) = right.split_at_row_mut(rows.len());
        let lower = left.rb().get(rows.len().., first..last);
        crate::shared(work, |par| T::subtract_product(rest, lower, upper.rb(), par));
    }
}

/// Some rows up to the last of a padded column, in whole vectors.
#[inline(always)]
fn padded<T>(column: &mut [T], rows: Range<usize>) -> &mut [[T; LANES]] {
    column[rows.start..][..rows.len().next_multiple_of(LANES)].as_chunks_mut().0
}
