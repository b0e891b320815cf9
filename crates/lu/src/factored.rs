//! One factorisation, dense or sparse.

use arbdet_core::engine::rounding::{ROUNDOFF, entry_error};
use arbdet_core::{Control, Error, Result};
use faer::MatMut;

use crate::arranged::Arranged;
use crate::dense::DenseLu;
use crate::kept_fronts::KeptFronts;
use crate::poor_error;
use crate::radius::second_order_error;
use crate::rook;
use crate::sparse::SparseLu;
use arbdet_core::engine::attempt::{Answer, Estimate};
use arbdet_order::Plan;

/// Up to this size, partial pivoting is faster on a dense array whatever the pattern.
pub(crate) const MOST_AS_DENSE: usize = 500;
/// A multiplication takes about this many times as long in sparse LU as in dense.
const SPARSE_SLOWDOWN: f64 = 30.0;
/// Room for row exchanges takes about this many times the work of a [`Plan`].
const PIVOTING_WORK: f64 = 10.0;

/// Scaled entries are under 2. Those of a random matrix grow to some hundreds at most.
const MOST_GROWTH: f64 = 1000.0;

/// The multiplications that sparse LU can do in the time of dense LU.
fn dense_time(n: usize) -> f64 {
    (n as f64).powi(3) / 3.0 / SPARSE_SLOWDOWN
}

fn dense_fits(n: usize, control: &Control) -> bool {
    DenseLu::bytes(n) <= control.memory_budget() as f64
}

/// Whether sparse LU is likely to be the faster, or is the only one that may fit.
pub(crate) fn suits_sparse_lu(plan: &Plan, control: &Control) -> bool {
    let n = plan.places.len();
    let only_one_fits = !dense_fits(n, control) && 24.0 * plan.fill() < DenseLu::bytes(n);
    n > MOST_AS_DENSE && (PIVOTING_WORK * plan.work() < dense_time(n) || only_one_fits)
}

pub(crate) enum Factors {
    Dense(DenseLu),
    Sparse(Box<SparseLu>),
}

/// Factors for solves.
pub(crate) enum Kept {
    /// Entry by entry, as solves in extended range need them.
    Entries(Factors),
    Fronts(Box<KeptFronts>),
}

impl Kept {
    /// The place of the row that gave each pivot.
    pub(crate) fn pivot_rows(&self) -> &[u32] {
        match self {
            Self::Entries(factors) => factors.pivot_rows(),
            Self::Fronts(fronts) => &fronts.pivot_rows,
        }
    }

    /// The place of the column that gave pivot `k`.
    pub(crate) fn pivot_column(&self, k: usize) -> usize {
        match self {
            Self::Entries(factors) => factors.pivot_column(k),
            Self::Fronts(fronts) => fronts.pivot_columns[k] as usize,
        }
    }

    /// Overwrites `b` with (LU)⁻¹·b. Both are in the order of the pivots.
    pub(crate) fn solve(&self, b: MatMut<'_, f64>) {
        match self {
            Self::Entries(factors) => factors.solve(b),
            Self::Fronts(fronts) => fronts.solve(b),
        }
    }

    /// |L||U|·y.
    pub(crate) fn magnitudes_times(&self, y: &[f64]) -> Vec<f64> {
        match self {
            Self::Entries(factors) => factors.magnitudes_times(y),
            Self::Fronts(fronts) => fronts.magnitudes_times(y),
        }
    }
}

/// What outlasts a factorisation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    /// Only the determinant. In fronts, that takes far less memory.
    Nothing,
    /// The factors too, for solves.
    Factors,
}

/// A factorisation.
pub struct Lu<'g> {
    pub(crate) det: Estimate,
    pub(crate) kept: Option<(Arranged<'g>, Kept)>,
}

impl Answer for Lu<'_> {
    fn error(&self) -> f64 {
        self.det.error
    }
}

impl<'g> Lu<'g> {
    pub(crate) const SINGULAR: Self = Self { det: Estimate::SINGULAR, kept: None };

    /// The determinant. Its error is infinite after a zero pivot. A quick and high figure is given if
    /// that is small. Any other does not depend on how the rows and columns are scaled.
    pub fn det(&self) -> Estimate {
        self.det
    }

    /// With its factors in the form that its solves need.
    pub(crate) fn ready_to_solve(self, control: &Control) -> Result<Self> {
        /// While the factors go from their fronts into columns, for each byte of them.
        const TO_CONVERT: f64 = 4.5;
        let kept = match self.kept {
            Some((matrix, Kept::Fronts(fronts))) if matrix.scaling.is_wide() => {
                control.check_memory("LU", TO_CONVERT * fronts.bytes())?;
                Some((matrix, Kept::Entries(Factors::Sparse(Box::new(fronts.by_columns())))))
            }
            kept => kept,
        };
        Ok(Self { kept, ..self })
    }

    pub(crate) fn keeping(self, keep: Keep) -> Self {
        Self { kept: self.kept.filter(|_| keep == Keep::Factors), ..self }
    }

    /// By partial pivoting, unless that is poor because entries have grown.
    pub(crate) fn pivoted(matrix: Arranged<'g>, sparse: bool, control: &Control) -> Result<Self> {
        let factors = Factors::new(&matrix, sparse, control)?;
        let det = factors.det(&matrix, control)?;
        if det.error > poor_error(matrix.size()) && factors.has_grown() {
            match Self::without_growth(&matrix, &control.holding(factors.bytes())) {
                Ok(second) if second.det.error < det.error => return Ok(second),
                Ok(_) | Err(Error::OverMemoryBudget { .. }) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(Self { det, kept: Some((matrix, Kept::Entries(factors))) })
    }

    /// By rook pivoting. Where that is too slow the matrix is dense, and partial pivoting is tried on
    /// its columns in a random order: growth needs a long run of just the wrong pivots.
    fn without_growth(matrix: &Arranged<'g>, control: &Control) -> Result<Self> {
        let (factors, matrix) = match rook::factor(matrix, control) {
            Ok(Some(lu)) => (Factors::Sparse(Box::new(lu)), matrix.clone()),
            Ok(None) | Err(Error::OverMemoryBudget { .. }) => {
                let shuffled = matrix.shuffled();
                (Factors::Dense(DenseLu::new(&shuffled, control)?), shuffled)
            }
            Err(error) => return Err(error),
        };
        Ok(Self {
            det: factors.det(&matrix, control)?,
            kept: Some((matrix, Kept::Entries(factors))),
        })
    }
}

impl Factors {
    /// Whether some entry of U is far larger than those of the scaled matrix, or is not finite.
    fn has_grown(&self) -> bool {
        let is_large = |x: f64| x.abs() > MOST_GROWTH || x.is_nan();
        match self {
            Self::Dense(lu) => lu.upper_entries().any(is_large),
            Self::Sparse(lu) => lu.upper_entries().any(is_large),
        }
    }

    fn bytes(&self) -> f64 {
        match self {
            Self::Dense(lu) => DenseLu::bytes(lu.factors.rows()),
            Self::Sparse(lu) => lu.bytes(),
        }
    }

    /// A sparse factorisation that fills in too far gives way to a dense one, if that fits.
    fn new(matrix: &Arranged<'_>, sparse: bool, control: &Control) -> Result<Self> {
        control.report("factoring", 0, None)?;
        let can_be_dense = dense_fits(matrix.size(), control);
        // Only sparse LU keeps to a matching's pivots. That matters along the long paths of a
        // sparse matrix, where small departures add up.
        let has_long_paths = 4 * matrix.graph.arc_count() < matrix.size().pow(2);
        if sparse || (matrix.is_matched && has_long_paths) {
            let dense_time = dense_time(matrix.size().max(2 * MOST_AS_DENSE));
            let most_work = if can_be_dense { dense_time } else { f64::INFINITY };
            match SparseLu::new(matrix, most_work, control) {
                Ok(Some(lu)) => return Ok(Self::Sparse(Box::new(lu))),
                Err(Error::OverMemoryBudget { .. }) if can_be_dense => {}
                other => drop(other?),
            }
        }
        DenseLu::new(matrix, control).map(Self::Dense)
    }

    fn det(&self, matrix: &Arranged<'_>, control: &Control) -> Result<Estimate> {
        let value = match self {
            Self::Dense(lu) => matrix.det(lu.pivots(), lu.sign()),
            Self::Sparse(lu) => matrix.det(lu.pivots(), lu.sign()),
        };
        let error = if value.is_zero() { f64::INFINITY } else { self.det_error(matrix, control)? };
        Ok(Estimate { value, error: if error.is_nan() { f64::INFINITY } else { error } })
    }

    fn det_error(&self, matrix: &Arranged<'_>, control: &Control) -> Result<f64> {
        // Multiplying the pivots adds one rounding for each.
        let from_units = |units: f64| {
            units * (ROUNDOFF + entry_error(matrix.graph)) + matrix.size() as f64 * ROUNDOFF
        };
        let first_order = from_units(match self {
            Self::Dense(lu) => match lu.quick_det_error(control) {
                Some(units) => return Ok(from_units(units)),
                None => lu.det_error(matrix, control)?,
            },
            Self::Sparse(lu) => lu.det_error(matrix, control)?,
        });
        // An inverse that overflows calls for the better scaling of a matching. If it overflows
        // even then, it grows along long paths. That is no sign of error, unless the scaling has lost
        // entries, which such paths could make matter.
        let is_harmless = || matrix.is_matched && !matrix.scaling.loses_entries(matrix.graph);
        let second_order = second_order_error(
            matrix.size(),
            |y| self.magnitudes_times(y),
            |b| self.solve(b),
            first_order,
        )
        .unwrap_or_else(|| if is_harmless() { 0.0 } else { f64::INFINITY });
        Ok(if second_order > first_order { first_order + second_order } else { first_order })
    }

    /// The place of the row that gave each pivot.
    pub(crate) fn pivot_rows(&self) -> &[u32] {
        match self {
            Self::Dense(lu) => lu.pivot_rows(),
            Self::Sparse(lu) => lu.pivot_rows(),
        }
    }

    /// The place of the column that gave pivot `k`.
    pub(crate) fn pivot_column(&self, k: usize) -> usize {
        match self {
            Self::Dense(_) => k,
            Self::Sparse(lu) => lu.pivot_column(k),
        }
    }

    pub(crate) fn pivot(&self, k: usize) -> f64 {
        match self {
            Self::Dense(lu) => lu.factors.column(k)[k],
            Self::Sparse(lu) => lu.pivots[k],
        }
    }

    /// Gives `visit` the row and value of each stored entry of L below pivot `k`.
    pub(crate) fn lower_column(&self, k: usize, mut visit: impl FnMut(usize, f64)) {
        match self {
            Self::Dense(lu) => {
                (k + 1..lu.factors.rows()).for_each(|i| visit(i, lu.factors.column(k)[i]))
            }
            Self::Sparse(lu) => lu.lower.column(k).for_each(|(i, entry)| visit(i, entry)),
        }
    }

    /// The same for U above it.
    pub(crate) fn upper_column(&self, k: usize, mut visit: impl FnMut(usize, f64)) {
        match self {
            Self::Dense(lu) => (0..k).for_each(|i| visit(i, lu.factors.column(k)[i])),
            Self::Sparse(lu) => lu.upper.column(k).for_each(|(i, entry)| visit(i, entry)),
        }
    }

    /// Overwrites `b` with (LU)⁻¹·b. Both are in the order of the pivots.
    pub(crate) fn solve(&self, b: MatMut<'_, f64>) {
        match self {
            Self::Dense(lu) => lu.solve(b),
            Self::Sparse(lu) => lu.solve(b),
        }
    }

    /// |L||U|·y.
    pub(crate) fn magnitudes_times(&self, y: &[f64]) -> Vec<f64> {
        match self {
            Self::Dense(lu) => lu.magnitudes_times(y),
            Self::Sparse(lu) => lu.magnitudes_times(y),
        }
    }
}
