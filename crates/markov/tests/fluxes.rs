//! Fluxes and scans of equilibria, against exact arithmetic.

use arbdet_core::{Control, Entries, Extended, Network};
use arbdet_markov::{RateStack, equilibria, equilibrium, equilibrium_of_logs, fluxes};
use arbdet_oracle::{self as oracle, RBig, Random, assert_close};

const CONTROL: &Control = &Control::new();

/// Rates in detailed balance on a ring with chords, of which one is then pushed by this share.
fn pushed(random: &mut Random, n: usize, push: f64) -> Vec<Vec<f64>> {
    let depths = Vec::from_iter((0..n).map(|_| 0.5_f64.powi(random.below(200) as i32)));
    let mut rates = vec![vec![0.0; n]; n];
    for k in 0..n + random.below(n) {
        let (i, j) = (k % n, if k < n { (k + 1) % n } else { random.below(n) });
        let coupling = f64::from(i != j) * (1 + random.below(9)) as f64;
        (rates[i][j], rates[j][i]) = (coupling * depths[i], coupling * depths[j]);
    }
    rates[0][1] *= 1.0 + push;
    rates
}

fn network(rates: &[Vec<f64>]) -> Network {
    let n = rates.len();
    Network::from_rates(n, (0..n * n).map(|k| (k / n, k % n, rates[k / n][k % n]))).unwrap()
}

#[test]
fn net_fluxes_keep_their_digits_however_near_the_balance() {
    for seed in 0..200 {
        let mut random = Random::new(seed);
        let (n, push) = (2 + random.below(6), [0.0, 1e-15, 1e-9, 3.0][seed as usize % 4]);
        let rates = pushed(&mut random, n, push);
        let (network, exact) = (network(&rates), oracle::exact_rows(&rates));
        let weights =
            Vec::from_iter((0..n).map(|s| oracle::det(&network.digraph().rooted_at(s).unwrap())));
        let total = weights.iter().fold(RBig::ZERO, |sum, weight| sum + weight);
        let one_way = |i: usize, j: usize| &weights[i] * &exact[i][j] / &total;
        let found = fluxes(&network, CONTROL).unwrap();
        assert!(found.pairs.is_sorted_by(|a, b| a.net >= b.net));
        for flux in &found.pairs {
            let net = one_way(flux.from, flux.to) - one_way(flux.to, flux.from);
            assert!(oracle::error(flux.forward, &one_way(flux.from, flux.to)) < 1e-14);
            match net.is_zero() {
                true => assert!(flux.net.is_zero() && flux.error.is_zero()),
                false => assert!(oracle::error(flux.net, &net) < 1e-10, "seed {seed}"),
            }
        }
        assert_eq!(found.warning().is_some(), push == 1e-15 && n > 2, "seed {seed}");
    }
}

#[test]
fn fluxes_that_cancel_beyond_exact_arithmetic_draw_a_warning() {
    let (n, mut random) = (300, Random::new(1));
    let depths = Vec::from_iter((0..n).map(|_| 1.0 + random.unit()));
    let rates = (0..n * n).map(|k| (k / n, k % n, depths[k / n] / depths[k % n]));
    let found = fluxes(&Network::from_rates(n, rates).unwrap(), CONTROL).unwrap();
    assert!(found.warning().unwrap().contains("under six digits"));
}

#[test]
fn a_stack_gives_what_its_members_give_whatever_their_patterns() {
    for seed in 0..100 {
        let mut random = Random::new(seed);
        let n = 2 + random.below([5, 70][usize::from(seed % 10 == 0)]);
        let mut tables = Vec::from_iter((0..4).map(|_| pushed(&mut random, n, 2.0)));
        tables.extend([tables[0].clone(), tables[0].clone()]);
        tables[5].iter_mut().flatten().for_each(|rate| *rate *= 1.0 + random.unit());
        let cells = tables.concat().concat();
        let logs = Vec::from_iter(cells.iter().map(|rate| rate.ln()));
        let alone = tables.iter().flat_map(|own| equilibrium(&network(own), &[], CONTROL).unwrap());
        let plain = equilibria(RateStack::new(&cells, n).unwrap(), &[], CONTROL).unwrap();
        let of_logs = RateStack::new(&logs, n).unwrap().logarithms(true);
        let of_logs = equilibria(of_logs, &[], CONTROL).unwrap();
        assert_eq!((plain.len(), of_logs.len()), (6 * n, 6 * n));
        for ((alone, plain), of_logs) in alone.zip(plain).zip(of_logs) {
            assert_close(plain, alone, 1e-13);
            assert_close(of_logs, alone, 1e-11);
        }
    }
}

#[test]
fn a_fault_names_its_member() {
    let refusal = |cells: &[f64]| {
        equilibria(RateStack::new(cells, 2).unwrap(), &[], CONTROL).unwrap_err().to_string()
    };
    assert!(refusal(&[0.0, 1.0, 1.0, 0.0, 0.0, -1.0, 1.0, 0.0]).contains("member 1, the rate"));
    assert!(refusal(&[0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0]).contains("in member 1"));
    assert!(RateStack::new(&[0.0; 5], 2).is_err());
}

#[test]
fn repeated_logarithms_add_as_rates() {
    let mut entries = Entries::new(2);
    for (from, to, logarithm) in [(0, 1, -5000.0), (0, 1, -5000.0), (1, 0, -2000.0)] {
        entries.push(from, to, logarithm).unwrap();
    }
    let found = equilibrium_of_logs(&entries, &[], CONTROL).unwrap();
    assert_close(found[1], Extended::from_ln(-3000.0) * 2.0, 1e-11);
}
