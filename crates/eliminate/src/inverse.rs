//! The whole inverse from dense subtraction-free factors, on faer's matrix product.
//!
//! Every entry of the factors off the diagonal is negative, so each substitution adds numbers of one
//! sign, in whatever order and blocks it is done. Only underflow can cost an entry its digits.

use arbdet_core::engine::rounding::{extend, power_of_two};
use arbdet_core::{Control, Extended, Result};
use arbdet_dense::Triangular;
use arbdet_dense::parallelism;
use faer::{Mat, MatRef};

use crate::Factors;
use crate::storage::Storage;
use crate::weight::TOP;

/// Up to this size, solving for one column after another is quick enough.
const MOST_BY_COLUMNS: usize = 32;
/// The columns that are solved for at a time.
const PANEL: usize = 384;
/// U is scaled to about 2^TOP. Right-hand sides of this power of two leave room on both sides.
const START: i64 = TOP / 2;
/// Lemma 17: with M ≥ 1 over every entry of the inverse of the matrix whose columns are scaled to 1,
/// underflow changes none by more than u·M·max(`LEAST_SHARE`, `LEAST_SQUARE_SHARE`·M).
const LEAST_SHARE: f64 = 1e-140;
const LEAST_SQUARE_SHARE: f64 = 1e-280;

impl Factors {
    /// The rows of the inverse, each times its one of `signs`. `None` unless there is a single large front in
    /// doubles, and no entry can have lost digits to underflow.
    ///
    /// # Errors
    /// If `control` cancels.
    #[doc(hidden)]
    pub fn dense_inverse(
        &self,
        signs: &[f64],
        control: &Control,
    ) -> Result<Option<Vec<Vec<Extended>>>> {
        let (n, [(Storage::Doubles(entries), stride, _)]) =
            (self.places.len(), &self.of_fronts[..])
        else {
            return Ok(None);
        };
        if n <= MOST_BY_COLUMNS || !self.places.is_sorted() {
            return Ok(None);
        }
        let factors = MatRef::from_column_major_slice(entries, *stride, n).subrows(0, n);
        let mut rows = Vec::from_iter((0..n).map(|_| Vec::with_capacity(n)));
        let (mut panel, par) = (Mat::zeros(n, PANEL.min(n)), parallelism(n * n * PANEL.min(n)));
        let (mut least, mut most) = (f64::INFINITY, power_of_two(START - TOP));
        for first in (0..n).step_by(PANEL) {
            control.report("solving", first as u64, Some(n as u64))?;
            let mut x = panel.as_mut().subcols_mut(0, PANEL.min(n - first));
            x.fill(0.0);
            (0..x.ncols()).for_each(|k| x[(first + k, k)] = power_of_two(START));
            Triangular::UnitLower.solve(
                factors.get(first.., first..),
                x.as_mut().get_mut(first.., ..),
                par,
            );
            Triangular::Upper.solve(factors, x.as_mut(), par);
            for (i, row) in rows.iter_mut().enumerate() {
                let own = || x.as_ref().row(i).iter().copied();
                if !own().fold(true, |is_normal, x| is_normal & x.is_normal()) {
                    return Ok(None);
                }
                (least, most) = own().fold((least, most), |(least, most), x| {
                    (if x < least { x } else { least }, if x > most { x } else { most })
                });
                let shift = self.shifts[i] - START;
                row.extend(own().map(|x| extend(signs[i] * x).times_power_of_two(shift)));
            }
        }
        let share = LEAST_SHARE.max(LEAST_SQUARE_SHARE * power_of_two(TOP - START) * most);
        Ok((least / most >= share).then_some(rows))
    }
}
