//! The one hash of an integer, for sampling and for random numbers that are the same in every run.

/// Output number `index` of SplitMix64 from the seed 0.
///
/// Source: Steele, Lea and Flood (2014), *Fast splittable pseudorandom number generators*.
#[inline(always)]
pub fn split_mix(index: u64) -> u64 {
    let bits = index.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}
