//! Eight random vectors, the same in every run, that measure the length of a row of an inverse.
//!
//! If b has independent entries of mean 0 and variance 1, the square of entry i of X·b has the square
//! of the length of row i for its mean. From eight, the chance that a length comes out at under a
//! tenth of itself is about 1e-7.

use arbdet_core::engine::split_mix;

use crate::{LANES, Scalar};

/// One entry of each of the eight vectors, or of the solutions for them.
pub type RandomRow<T = f64> = [T; LANES];

/// The entries for one row.
#[inline(always)]
pub fn random_row(row: u64) -> RandomRow {
    // Uniform numbers up to √3 in size have the variance 1.
    const UNIT: f64 = 1.732 / 32768.0;
    let words = [1, 2].map(|k| split_mix(2 * row + k));
    std::array::from_fn(|k| f64::from((words[k / 4] >> (16 * (k % 4))) as i16) * UNIT)
}

/// The square of the length that these solutions measure.
#[inline(always)]
pub fn mean_square<T: Scalar>(solutions: &RandomRow<T>) -> f64 {
    let halves: [f64; 4] =
        std::array::from_fn(|k| solutions[k].squared() + solutions[k + 4].squared());
    ((halves[0] + halves[2]) + (halves[1] + halves[3])) / LANES as f64
}
