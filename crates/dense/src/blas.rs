//! faer's matrix product and triangular solves, and the threads that they may use.
//!
//! They are generic in faer, so each crate that called them would compile them again. These are not.

use arbdet_core::engine::parallel::{divided, threads};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve as solve;
use faer::traits::ComplexField;
use faer::{Accum, MatMut, MatRef, Par, c64};

const LEAST_SHARED: usize = 1 << 22;

/// faer's name for the caller's rayon pool, or for one thread where `work` multiplications are
/// too few to share.
pub fn parallelism(work: usize) -> Par {
    if work >= LEAST_SHARED && threads() > 1 { Par::rayon(0) } else { Par::Seq }
}

/// Gives `product` the [`parallelism`] for its `work`. In a projection to many cores, it is taken to
/// divide evenly into parts of half the least work that is shared.
#[inline(always)]
pub fn shared<R>(work: usize, product: impl FnOnce(Par) -> R) -> R {
    divided(2 * (work / LEAST_SHARED), || product(parallelism(work)))
}

/// Adds `factor`·`left`·`right` to `sums`, or puts it in their place.
#[inline(never)]
pub fn product(
    sums: MatMut<'_, f64>,
    how: Accum,
    left: MatRef<'_, f64>,
    right: MatRef<'_, f64>,
    factor: f64,
    par: Par,
) {
    matmul(sums, how, left, right, factor, par);
}

/// The same for complex entries.
#[inline(never)]
pub(crate) fn complex_product(
    sums: MatMut<'_, c64>,
    how: Accum,
    left: MatRef<'_, c64>,
    right: MatRef<'_, c64>,
    factor: c64,
    par: Par,
) {
    matmul(sums, how, left, right, factor, par);
}

/// The part of a square matrix that a solve reads. A unit one has ones on its diagonal.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Triangular {
    Lower,
    UnitLower,
    Upper,
    UnitUpper,
}

impl Triangular {
    /// Overwrites `sides` with the solutions for this part of `matrix`.
    #[inline(never)]
    pub fn solve(self, matrix: MatRef<'_, f64>, sides: MatMut<'_, f64>, par: Par) {
        self.solve_any(matrix, sides, par);
    }

    /// The same for complex entries.
    #[inline(never)]
    pub(crate) fn solve_complex(self, matrix: MatRef<'_, c64>, sides: MatMut<'_, c64>, par: Par) {
        self.solve_any(matrix, sides, par);
    }

    fn solve_any<T: ComplexField>(self, matrix: MatRef<'_, T>, sides: MatMut<'_, T>, par: Par) {
        match self {
            Self::Lower => solve::solve_lower_triangular_in_place(matrix, sides, par),
            Self::UnitLower => solve::solve_unit_lower_triangular_in_place(matrix, sides, par),
            Self::Upper => solve::solve_upper_triangular_in_place(matrix, sides, par),
            Self::UnitUpper => solve::solve_unit_upper_triangular_in_place(matrix, sides, par),
        }
    }
}
