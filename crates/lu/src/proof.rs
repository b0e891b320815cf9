//! A proven bound on the error of a determinant by LU, for entries of any signs (lemma 15).
//!
//! X and Y are the computed inverses of L and U. Whatever their errors, they are triangular, so the
//! determinant of X is 1 and that of Y is the product of its diagonal. X·P·A·Y is near the identity,
//! and its determinant is bounded through its trace.
//!
//! Source: Rump (2020), *Verified bounds for the determinant of real or complex point or interval
//! matrices*.

use arbdet_core::engine::rounding::{LogError, ROUNDOFF, entry_error};
use arbdet_core::{Control, Extended, Result};
use arbdet_dense::parallelism;
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::triangular_inverse::{invert_unit_lower_triangular, invert_upper_triangular};
use faer::{Accum, Mat, MatRef};

use crate::arranged::{Arranged, Coupling};
use crate::dense::DenseLu;
use crate::scaling::Scaling;
use crate::{Matched, Problem};

/// The roundings of an entry that is stored as a double (lemma 2).
const ENTRY_ROUNDINGS: f64 = 3.0;
/// It covers the rounding of the norms and sums below, and the terms of second order in n·u.
const MARGIN: f64 = 1.01;
/// More than a norm can lose to underflow of its squares, or a product to that of its terms.
const UNDERFLOW: f64 = 1e-140;

impl Problem<'_> {
    /// The determinant of the numbers as written, and a proven bound on its error. `None` if the matrix is
    /// too ill-conditioned for one. It takes five times the work of dense LU, in three times the memory.
    ///
    /// # Errors
    /// If the control cancels or its memory budget is too small, or if an entry overflows a double.
    pub fn proven(&self) -> Result<Option<(Extended, LogError)>> {
        let Self { graph, control, .. } = *self;
        control.check_memory("a proof", 3.0 * DenseLu::bytes(graph.vertex_count()))?;
        let mut matrix = Arranged::new(graph, None, Coupling::Dropped)?;
        matrix.scaling = Scaling::equilibrating(graph)?;
        let first = prove(&matrix, control)?;
        if first.is_some_and(|(_, error)| error.to_f64() <= loose(graph.vertex_count())) {
            return Ok(first);
        }
        let second = match self.matching()? {
            Matched::Found(found) => {
                prove(&Arranged::new(graph, Some(found), Coupling::Dropped)?, control)?
            }
            Matched::Singular => Some((Extended::ZERO, LogError::ZERO)),
            Matched::TooCostly => None,
        };
        Ok(first.into_iter().chain(second).reduce(|a, b| if b.1 < a.1 { b } else { a }))
    }
}

/// A first bound over this is tried again with a matching's scaling. That of a large matrix passes
/// 1e-6 however well it is scaled.
fn loose(n: usize) -> f64 {
    (1e-11 * (n as f64).powi(2)).clamp(1e-6, 1e-5)
}

fn prove(matrix: &Arranged<'_>, control: &Control) -> Result<Option<(Extended, LogError)>> {
    let (n, mut lu) = (matrix.size(), DenseLu::new(matrix, control)?);
    if !lu.is_regular() {
        return Ok(None);
    }
    let (par, report) =
        (parallelism(n.saturating_pow(3) / 4), |done| control.report("proving", done, Some(4)));
    // X is below the diagonal, and Y on and above it.
    let mut inverses = Mat::zeros(n, n);
    invert_unit_lower_triangular(inverses.as_mut(), lu.factors.view(), par);
    report(1)?;
    invert_upper_triangular(inverses.as_mut(), lu.factors.view(), par);
    report(2)?;

    let mut pivot_of = vec![0; n];
    lu.pivot_rows().iter().enumerate().for_each(|(k, &place)| pivot_of[place as usize] = k);
    let (sign, mut product) = (lu.sign(), Mat::zeros(n, n));
    for place in 0..n {
        let entries = lu.factors.column_mut(place);
        entries.fill(0.0);
        matrix.column(place, |row, x| entries[pivot_of[row]] = x);
    }
    let norm = magnitude_norm(lu.factors.view());
    use BlockStructure::{Rectangular, TriangularUpper, UnitTriangularLower};
    let (x, y) = (inverses.as_ref(), inverses.as_ref());
    matmul(
        product.as_mut(),
        Rectangular,
        Accum::Replace,
        x,
        UnitTriangularLower,
        lu.factors.view(),
        Rectangular,
        1.0,
        par,
    );
    report(3)?;
    let mut near_identity = lu.factors.view_mut();
    matmul(
        &mut near_identity,
        Rectangular,
        Accum::Replace,
        &product,
        Rectangular,
        y,
        TriangularUpper,
        1.0,
        par,
    );
    (0..n).for_each(|k| near_identity[(k, k)] -= 1.0);

    let rounding =
        MARGIN * norm * ((2.0 * n as f64 + ENTRY_ROUNDINGS) * ROUNDOFF + entry_error(matrix.graph));
    let Some(error) = log_det_bound(lu.factors.view(), inverses.as_ref(), rounding) else {
        return Ok(None);
    };
    let diagonal = || (0..n).map(|k| inverses[(k, k)]);
    if !diagonal().all(|y| y.is_normal() && y.recip().is_normal()) {
        return Ok(None);
    }
    // Each pivot is a reciprocal, and takes one product.
    let error = LogError::roundings(error / ROUNDOFF + 2.0 * n as f64);
    Ok(Some((matrix.det(diagonal().map(f64::recip), sign), error)))
}

/// At least 1, and at least the spectral norm of |A|, by ‖A‖₂² ≤ ‖A‖₁·‖A‖∞.
fn magnitude_norm(matrix: MatRef<'_, f64>) -> f64 {
    let (mut row_sums, mut largest) = (vec![0.0; matrix.nrows()], 1.0_f64);
    for column in matrix.col_iter() {
        row_sums.iter_mut().zip(column.iter()).for_each(|(sum, x)| *sum += x.abs());
        largest = largest.max(column.norm_l1());
    }
    (largest * row_sums.into_iter().fold(1.0, f64::max)).sqrt()
}

/// A bound on |ln det(I + F)|, where entry (i, j) of F is within `rounding`·x(i)·y(j) of that of
/// `computed`, for the lengths x of the rows of X and y of the columns of Y. With φ ≥ ‖F‖_F under 1,
///
/// |ln det(I + F)| ≤ |trace F| + φ² / (2·(1 − φ)).
fn log_det_bound(
    computed: MatRef<'_, f64>,
    inverses: MatRef<'_, f64>,
    rounding: f64,
) -> Option<f64> {
    let n = computed.nrows();
    let (mut x_squares, mut y_squares) = (vec![1.0; n], vec![UNDERFLOW * UNDERFLOW; n]);
    for (k, column) in inverses.col_iter().enumerate() {
        y_squares[k] += column.get(..k + 1).squared_norm_l2();
        x_squares[k + 1..]
            .iter_mut()
            .zip(column.get(k + 1..).iter())
            .for_each(|(sum, x)| *sum += x * x);
    }
    let diagonal = computed.diagonal().column_vector();
    let lengths: f64 = x_squares.iter().zip(&y_squares).map(|(x, y)| (x * y).sqrt()).sum();
    let trace = diagonal.norm_l1() + rounding * lengths + UNDERFLOW;
    let [x_norm, y_norm] = [x_squares, y_squares].map(|squares| squares.iter().sum::<f64>().sqrt());
    let norm =
        MARGIN * (computed.squared_norm_l2().sqrt() + rounding * x_norm * y_norm + UNDERFLOW);
    // The comparison also fails for a NaN.
    (norm < 0.9 && trace < 1.0).then(|| MARGIN * (trace + norm * norm / (2.0 * (1.0 - norm))))
}
