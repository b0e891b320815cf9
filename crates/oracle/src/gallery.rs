//! Matrices of every shape that has ever been a special case.

use crate::Random;
use crate::hostile::{Rows, rows};

/// A matrix, with a name for messages.
pub struct Shape {
    /// What kind it is.
    pub name: String,
    /// Its entries.
    pub rows: Rows,
}

/// The matrix of the digraph with these weights, where `weight(j, j)` is the root arc into j.
fn of_arcs(n: usize, weight: impl FnMut(usize, usize) -> f64) -> Rows {
    let weights = rows(n, weight);
    rows(n, |i, j| if i == j { weights.iter().map(|row| row[j]).sum() } else { -weights[i][j] })
}

/// One `n` × `n` matrix of each shape, each also negated, transposed and with some signs changed.
/// Entries have few bits, so that exact arithmetic stays quick and sums are not rounded.
pub fn gallery(random: &mut Random, n: usize) -> Vec<Shape> {
    let order = random.permutation(n);
    let mut values = Random::new(random.below(1 << 30) as u64);
    let mut weight =
        move |present: bool| if present { (1 + values.below(12)) as f64 / 4.0 } else { 0.0 };
    let hubs = n / 20 + 1;
    let mut deficient = rows(n, |i, j| if i.abs_diff(j) < 4 { random.digit() } else { 0.0 });
    if n > 2 {
        deficient[0] = (0..n).map(|j| 3.0 * deficient[1][j] - 7.0 * deficient[2][j]).collect();
    }
    let plain = [
        ("zero", rows(n, |_, _| 0.0)),
        ("identity", rows(n, |i, j| f64::from(i == j))),
        ("diagonal", rows(n, |i, j| weight(i == j) * random.sign())),
        ("permutation", rows(n, |i, j| f64::from(order[i] == j))),
        ("triangular", rows(n, |i, j| weight(i == j || (i > j && i < j + 9)) * random.sign())),
        ("star", of_arcs(n, |i, _| weight(i == 0))),
        ("path", of_arcs(n, |i, j| weight(i + 1 == j || i + j == 0))),
        ("two-way path", of_arcs(n, |i, j| weight(i.abs_diff(j) == 1 || i + j == 0))),
        ("cycle", of_arcs(n, |i, j| weight((i + 1) % n == j || i == j))),
        ("blocks", rows(n, |i, j| weight(i / 3 == j / 3 || i + 4 == j) * random.sign())),
        ("disconnected", of_arcs(n, |i, j| weight((i != j && i / 4 == j / 4) || i + j == 0))),
        ("hubs", of_arcs(n, |i, j| weight(i == j || i == j % hubs || j == i % hubs))),
        (
            "signed hubs",
            rows(n, |i, j| weight(i == j || i == j % hubs || j == i % hubs) * random.sign()),
        ),
        ("rank-deficient", deficient),
        ("all tied", of_arcs(n, |i, j| f64::from(n < 70 || i.abs_diff(j) < 3))),
        (
            "graded",
            of_arcs(n, |i, j| {
                weight(i.abs_diff(j) < 3) * 2_f64.powi(8 * (random.below(5) as i32 - 2))
            }),
        ),
        ("signed", rows(n, |i, j| weight(n < 70 || i.abs_diff(j) < 6) * random.sign())),
    ];
    let signs: Vec<f64> = (0..2 * n).map(|_| random.sign()).collect();
    let forms = |(name, matrix): (&str, Rows)| {
        [
            ("negated", rows(n, |i, j| -matrix[i][j])),
            ("transposed", rows(n, |i, j| matrix[j][i])),
            ("re-signed", rows(n, |i, j| signs[i] * matrix[j][i] * signs[n + j])),
            ("plain", matrix),
        ]
        .map(|(form, rows)| Shape { name: format!("{name}, {form}, n = {n}"), rows })
    };
    plain.into_iter().flat_map(forms).collect()
}
