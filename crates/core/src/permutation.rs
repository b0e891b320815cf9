//! Permutations.

/// The sign of a permutation of `0..n`.
pub fn permutation_sign(permutation: impl IntoIterator<Item = usize>) -> f64 {
    let mut permutation: Vec<usize> = permutation.into_iter().collect();
    let mut sign = 1.0;
    for i in 0..permutation.len() {
        while permutation[i] != i {
            let j = permutation[i];
            permutation.swap(i, j);
            sign = -sign;
        }
    }
    sign
}
