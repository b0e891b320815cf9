//! Irregular numbers, the same in every run, that measure the length of a row of an inverse.
//!
//! If b has independent entries of mean 0 and variance 1, the square of entry i of X·b has the square
//! of the length of row i for its mean. From eight, the chance that a length comes out at under a
//! tenth of itself is about 1e-7.

use crate::LANES;

/// One entry of each of eight right-hand sides.
pub type Probes = [f64; LANES];

/// The entries for one row.
#[inline(always)]
pub fn probes(row: u64) -> Probes {
    let stir = |bits: u64| {
        let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ bits >> 31
    };
    let words = [1, 2].map(|k| stir((2 * row + k).wrapping_mul(0x9e37_79b9_7f4a_7c15)));
    // Uniform numbers up to √3 in size have the variance 1.
    const UNIT: f64 = 1.732 / 32768.0;
    std::array::from_fn(|k| f64::from((words[k / 4] >> (16 * (k % 4))) as i16) * UNIT)
}

/// The square of the length that these solutions measure.
#[inline(always)]
pub fn mean_square(solutions: &Probes) -> f64 {
    let halves: [f64; 4] = std::array::from_fn(|k| solutions[k].powi(2) + solutions[k + 4].powi(2));
    ((halves[0] + halves[2]) + (halves[1] + halves[3])) / LANES as f64
}
