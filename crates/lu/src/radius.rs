//! The part of a determinant's error that is of second and higher order in the rounding.
//!
//! The true determinant is the computed one times det(I − X·E). The first-order estimate is the
//! trace of X·E, and it misses the case where two roundings matter only together: each then has a
//! derivative of zero. The other terms are products of eigenvalues, which are at most u·ρ for the
//! spectral radius ρ of |X|·G. Like the trace, ρ is unchanged by scaling rows or columns.
//!
//! For any positive vector v, ρ is at most the largest ratio of |X|·G·v to v. Sources: Collatz
//! (1942), *Einschließungssatz für die charakteristischen Zahlen von Matrizen*; Bauer (1963),
//! *Optimally scaled matrices*.

use arbdet_core::engine::rounding::ROUNDOFF;
use faer::MatMut;

use crate::error::{UNDERFLOW, estimated_length, random_vectors};

/// The vectors v that are tried. One settles a well-scaled matrix.
const ROUNDS: usize = 10;
/// Only the order of magnitude of ρ matters, so two random vectors stand in for |X|.
const VECTORS: usize = 2;

/// An estimate of (u·ρ)², which is refined no further once it is below `negligible`. `None` if the
/// inverse is beyond the range of a double. The closures multiply by G and by X, of size `n`.
pub(crate) fn second_order_error(
    n: usize,
    magnitudes_times: impl Fn(&[f64]) -> Vec<f64>,
    solve: impl Fn(MatMut<'_, f64>),
    negligible: f64,
) -> Option<f64> {
    let image = |trial: &[f64]| {
        let mut solutions = random_vectors(&magnitudes_times(trial), VECTORS);
        solve(solutions.as_mut());
        (0..n).map(|i| estimated_length(solutions.as_ref(), i)).collect()
    };
    squared_radius(n, image, negligible)
}

/// The same, where `times` gives about |X|·G·v.
pub(crate) fn squared_radius(
    n: usize,
    times: impl Fn(&[f64]) -> Vec<f64>,
    negligible: f64,
) -> Option<f64> {
    let mut trial = vec![1.0; n];
    let mut error = None;
    for round in 0..ROUNDS {
        let image = times(&trial);
        if !image.iter().all(|x| x.is_finite()) {
            break;
        }
        let radius = image.iter().zip(&trial).map(|(to, from)| to / from).fold(0.0, f64::max);
        let least = (ROUNDOFF * radius).powi(2).min(error.unwrap_or(f64::INFINITY));
        error = Some(least);
        if least <= negligible {
            break;
        }
        // Plain power iteration can swing between two vectors. Their geometric mean stops that.
        for (size, to) in trial.iter_mut().zip(image) {
            *size = if round % 2 == 0 { to } else { size.sqrt() * to.sqrt() };
        }
        let largest = trial.iter().copied().fold(0.0, f64::max);
        trial.iter_mut().for_each(|size| *size = (*size / largest).max(UNDERFLOW));
    }
    error
}
