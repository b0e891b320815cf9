//! When a result of LU is worth more work.

/// The estimated relative error above which a result for `n` rows is worth more work: a closer
/// estimate, a better scaling or exact arithmetic.
///
/// Nine digits are enough. The estimate adds up its n columns in full, so for a large matrix it
/// passes 1e-9 at an ordinary condition number, and there the level rises to stay ahead of it.
pub fn poor_error(n: usize) -> f64 {
    (1e-9 * (n as f64 / 256.0).powi(2)).clamp(1e-9, 1e-6)
}
