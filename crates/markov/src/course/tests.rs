//! Each method is called by name, on the same networks. The series in extended range is the plain one.

use arbdet_oracle::{Random, assert_close};

use super::*;

const CONTROL: &Control = &Control::new();

/// From one state to dense, often with several closed classes, and with times of up to some hundred jumps.
fn case(seed: u64) -> (Network, Vec<Extended>, Vec<f64>) {
    let mut random = Random::new(seed);
    let (n, decades) = (1 + random.below(12), [0.0, 3.0, 40.0][seed as usize % 3]);
    let count = random.below(n * n + 1);
    let rates = (0..count).map(|_| (random.below(n), random.below(n), random.spread(decades)));
    let network = Network::from_rates(n, rates.collect::<Vec<_>>()).unwrap();
    let first = starting_probabilities(&network, &[(random.below(n), 1.0)]).unwrap();
    let fastest = Jumps::new(&network, &first).fastest.to_f64_lossy().max(1e-100);
    let times = [1e-6, 0.3, 7.0, 300.0].map(|jumps| jumps * (1.0 + random.unit()) / fastest);
    (network, first, times.into())
}

fn plain(jumps: &Jumps, times: &[f64]) -> Vec<Vec<Extended>> {
    let mut rows = Vec::new();
    series::relative(jumps, times, &mut rows, CONTROL).unwrap();
    assert_eq!(rows.len(), times.len());
    rows
}

#[test]
fn squaring_agrees_with_the_series_in_every_probability() {
    for (network, first, times) in (0..400).map(case) {
        let (jumps, mut rows) = (Jumps::new(&network, &first), Vec::new());
        if !jumps.fastest.is_zero() {
            squaring::course(&jumps, &times, &mut rows, CONTROL).unwrap();
            assert_eq!(rows.len(), times.len());
            for (found, truth) in rows.concat().into_iter().zip(plain(&jumps, &times).concat()) {
                assert_close(found, truth, 1e-11);
            }
        }
    }
}

#[test]
fn both_absolute_methods_keep_their_tolerance() {
    for (seed, (network, first, times)) in (0..300).map(case).enumerate() {
        let (jumps, tolerance) = (Jumps::new(&network, &first), [1e-3, 1e-6, 1e-10][seed / 3 % 3]);
        let spread = |rows: Vec<Vec<Extended>>| {
            Vec::from_iter(rows.iter().flat_map(|row| jumps.spread(row, first.len())))
        };
        let (mut summed, mut stepped) = (Vec::new(), Vec::new());
        series::absolute(&jumps, &times, tolerance, &mut summed, CONTROL).unwrap();
        let stepper = Stepper::new(&network, CONTROL).unwrap();
        Adaptive::new(stepper, Rates::Constant(&network), &first, tolerance)
            .run(&times, &[], &mut stepped, CONTROL)
            .unwrap();
        let truth = spread(plain(&jumps, &times));
        for found in [spread(summed), stepped.concat()] {
            assert_eq!(found.len(), truth.len());
            let errors = found.iter().zip(&truth).map(|(&x, &y)| (x - y).abs().to_f64_lossy());
            let error = errors.fold(0.0, f64::max);
            assert!(error <= tolerance, "seed {seed}: {error:e} for {tolerance:e}");
        }
    }
}
