//! One factorisation, dense or sparse.

use arbdet_core::engine::rounding::{ROUNDOFF, entry_error};
use arbdet_core::{Control, Digraph, Error, Extended, Result};
use faer::MatMut;

use super::arranged::Arranged;
use super::dense::DenseLu;
use super::radius::second_order_error;
use super::rook;
use super::sparse::SparseLu;
use crate::Plan;
use crate::policy::poor_error;

/// Up to this size a matrix is always factored as dense.
pub(super) const ALWAYS_DENSE: usize = 500;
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
pub(super) fn prefers_sparse(graph: &Digraph, control: &Control) -> Result<bool> {
    Ok(graph.vertex_count() > ALWAYS_DENSE
        && suits_sparse_lu(&Plan::within(graph, control)?, control))
}

/// The same, where there is a plan already.
pub(super) fn suits_sparse_lu(plan: &Plan<'_>, control: &Control) -> bool {
    let n = plan.places.len();
    let only_one_fits = !dense_fits(n, control) && 24.0 * plan.fill() < DenseLu::bytes(n);
    n > ALWAYS_DENSE && (PIVOTING_WORK * plan.work() < dense_time(n) || only_one_fits)
}

pub(super) enum Factored {
    Dense(DenseLu),
    Sparse(Box<SparseLu>),
}

/// A matrix with its factors, and their determinant with its estimated error.
pub(super) struct Checked<'g> {
    pub(super) matrix: Arranged<'g>,
    pub(super) factors: Factored,
    pub(super) det: (Extended, f64),
}

impl Factored {
    /// By partial pivoting, unless that is poor because entries have grown.
    pub(super) fn stable<'g>(
        matrix: Arranged<'g>,
        sparse: bool,
        control: &Control,
    ) -> Result<Checked<'g>> {
        let first = Self::new(&matrix, sparse, control)?.checked(matrix, control)?;
        if first.det.1 <= poor_error(first.matrix.size()) || !first.factors.has_grown() {
            return Ok(first);
        }
        match Self::without_growth(&first.matrix, &control.holding(first.factors.bytes())) {
            Ok(second) if second.det.1 < first.det.1 => Ok(second),
            Ok(_) | Err(Error::OverMemoryBudget { .. }) => Ok(first),
            Err(error) => Err(error),
        }
    }

    /// By rook pivoting. Where that is too slow the matrix is dense, and partial pivoting is tried on
    /// its columns in an irregular order: growth needs a long run of just the wrong pivots.
    fn without_growth<'g>(matrix: &Arranged<'g>, control: &Control) -> Result<Checked<'g>> {
        match rook::factor(matrix, control) {
            Ok(Some(lu)) => return Self::Sparse(Box::new(lu)).checked(matrix.clone(), control),
            Ok(None) | Err(Error::OverMemoryBudget { .. }) => {}
            Err(error) => return Err(error),
        }
        let shuffled = matrix.shuffled();
        Self::Dense(DenseLu::new(&shuffled, control)?).checked(shuffled, control)
    }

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
            let dense_time = dense_time(matrix.size().max(2 * ALWAYS_DENSE));
            let most_work = if can_be_dense { dense_time } else { f64::INFINITY };
            match SparseLu::new(matrix, most_work, control) {
                Ok(Some(lu)) => return Ok(Self::Sparse(Box::new(lu))),
                Err(Error::OverMemoryBudget { .. }) if can_be_dense => {}
                other => drop(other?),
            }
        }
        DenseLu::new(matrix, control).map(Self::Dense)
    }

    /// With the determinant and an estimate of its relative error, which is infinite for zero.
    fn checked<'g>(self, matrix: Arranged<'g>, control: &Control) -> Result<Checked<'g>> {
        let value = match &self {
            Self::Dense(lu) => matrix.det(lu.pivots(), lu.sign()),
            Self::Sparse(lu) => matrix.det(lu.pivots(), lu.sign()),
        };
        let error = if value.is_zero() { f64::INFINITY } else { self.det_error(&matrix, control)? };
        let det = (value, if error.is_nan() { f64::INFINITY } else { error });
        Ok(Checked { matrix, factors: self, det })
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
    pub(super) fn pivot_rows(&self) -> &[u32] {
        match self {
            Self::Dense(lu) => lu.pivot_rows(),
            Self::Sparse(lu) => lu.pivot_rows(),
        }
    }

    /// The place of the column that gave pivot `k`.
    pub(super) fn pivot_column(&self, k: usize) -> usize {
        match self {
            Self::Dense(_) => k,
            Self::Sparse(lu) => lu.pivot_column(k),
        }
    }

    pub(super) fn pivot(&self, k: usize) -> f64 {
        match self {
            Self::Dense(lu) => lu.factors.column(k)[k],
            Self::Sparse(lu) => lu.pivot(k),
        }
    }

    /// Gives `visit` the row and value of each stored entry of L below pivot `k`.
    pub(super) fn lower_column(&self, k: usize, mut visit: impl FnMut(usize, f64)) {
        match self {
            Self::Dense(lu) => {
                (k + 1..lu.factors.rows()).for_each(|i| visit(i, lu.factors.column(k)[i]))
            }
            Self::Sparse(lu) => lu.lower_column(k).for_each(|(i, entry)| visit(i, entry)),
        }
    }

    /// The same for U above it.
    pub(super) fn upper_column(&self, k: usize, mut visit: impl FnMut(usize, f64)) {
        match self {
            Self::Dense(lu) => (0..k).for_each(|i| visit(i, lu.factors.column(k)[i])),
            Self::Sparse(lu) => lu.upper_column(k).for_each(|(i, entry)| visit(i, entry)),
        }
    }

    /// Overwrites `b` with (LU)⁻¹·b. Both are in the order of the pivots.
    pub(super) fn solve(&self, b: MatMut<'_, f64>) {
        match self {
            Self::Dense(lu) => lu.solve(b),
            Self::Sparse(lu) => lu.solve(b),
        }
    }

    /// |L||U|·y.
    pub(super) fn magnitudes_times(&self, y: &[f64]) -> Vec<f64> {
        match self {
            Self::Dense(lu) => lu.magnitudes_times(y),
            Self::Sparse(lu) => lu.magnitudes_times(y),
        }
    }
}
