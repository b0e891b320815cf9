//! Every window that a band can take, on both sides of each width and length at which that changes.

use arbdet_banded::{Band, error_bound, pivoted_lu, quick_lu, subtraction_free};
use arbdet_core::Control;
use arbdet_core::engine::attempt::Estimate;
use arbdet_oracle::{self as oracle, Random, assert_close};

const CONTROL: &Control = &Control::new();

/// The diagonals below, the main one, and those above.
struct Diagonals(Vec<Vec<f64>>, Vec<f64>, Vec<Vec<f64>>);

impl Diagonals {
    fn new(n: usize, (below, above): (usize, usize), mut entry: impl FnMut() -> f64) -> Self {
        let mut diagonal = |k: usize| Vec::from_iter((k..n).map(|_| entry()));
        let lower = (1..=below).map(&mut diagonal).collect();
        Self(lower, diagonal(0), (1..=above).map(diagonal).collect())
    }

    fn band(&self, are_arcs: bool) -> Band<'_> {
        let [lower, upper] =
            [&self.0, &self.2].map(|side| Vec::from_iter(side.iter().map(Vec::as_slice)));
        let make = if are_arcs { Band::from_arcs } else { Band::from_diagonals };
        make(&lower, &self.1, &upper).unwrap()
    }
}

fn widths() -> impl Iterator<Item = (usize, usize)> {
    let even = [2, 3, 4, 5, 8, 9, 12, 13, 16, 17, 24, 25, 32, 33].map(|b| (b, b));
    even.into_iter().chain([(0, 5), (5, 0), (1, 2), (2, 1), (1, 32), (32, 1), (3, 20), (20, 3)])
}

#[test]
fn sums_agree_with_plain_elimination() {
    let mut random = Random::new(1);
    for (widths, round) in widths().flat_map(|widths| (0..8).map(move |round| (widths, round))) {
        let least = widths.0.max(widths.1);
        let n = [least, least + 1, 33, 127, 128, 129, 161, 300][round];
        let decades = [1.0, 30.0, 400.0][random.below(3)];
        let mut arcs = Diagonals::new(n, widths, || random.spread(decades));
        for weight in arcs.0.iter_mut().chain(&mut arcs.2).flatten() {
            *weight *= f64::from(random.below(4) > 0);
        }
        let mut entries = Diagonals::new(n, widths, || -(random.below(9) as f64));
        entries.1.fill(8.0 * (widths.0 + widths.1) as f64 + 0.5);
        for band in [arcs.band(true), entries.band(false)] {
            let found = subtraction_free(&band, CONTROL).unwrap().unwrap();
            let expected = oracle::eliminate(&band.to_digraph().unwrap());
            assert_close(found, expected, error_bound(&band).min(1e-13));
        }
    }
}

#[test]
fn the_quick_lu_is_within_its_figure_of_exact_arithmetic() {
    let (mut random, mut answered, mut all) = (Random::new(2), 0, 0);
    for (widths, round) in widths().flat_map(|widths| (0..6).map(move |round| (widths, round))) {
        let n = widths.0.max(widths.1) + [1, 2, 12][round / 2];
        let spread = [3, 1001][random.below(2)];
        let diagonals =
            Diagonals::new(n, widths, || random.below(spread) as f64 - (spread / 2) as f64);
        let band = diagonals.band(round % 2 == 0);
        if let Some(Estimate { value: found, error }) = quick_lu(&band, 1e-6, CONTROL).unwrap() {
            assert!(oracle::error(found, &oracle::det(&band.to_digraph().unwrap())) <= error);
            answered += 1;
        }
        all += 1;
    }
    assert!(3 * answered > 2 * all, "it answered {answered} of {all}");
}

#[test]
fn long_signed_bands_agree_with_the_careful_lu_and_refuse_a_bad_number() {
    let mut random = Random::new(3);
    for widths in widths().filter(|&(below, above)| below == above) {
        let mut diagonals = Diagonals::new(700, widths, || random.sign() * random.unit());
        let Estimate { value: found, error } =
            quick_lu(&diagonals.band(false), 1e-3, CONTROL).unwrap().unwrap();
        let Estimate { value: expected, error: doubt } =
            pivoted_lu(&diagonals.band(false), CONTROL).unwrap();
        assert_close(found, expected, error + doubt);
        for bad in [f64::NAN, f64::INFINITY] {
            let side = if random.below(2) == 0 { &mut diagonals.0 } else { &mut diagonals.2 };
            let (k, at) = (random.below(widths.0), random.below(660));
            side[k][at] = bad;
            assert!(quick_lu(&diagonals.band(false), 1e-3, CONTROL).unwrap().is_none());
            let all = diagonals.0.iter_mut().chain(&mut diagonals.2).flatten();
            all.filter(|x| !x.is_finite()).for_each(|x| *x = 1.0);
        }
    }
}
