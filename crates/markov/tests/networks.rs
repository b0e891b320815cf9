//! Rate networks against exact arithmetic and closed forms.

use arbdet_core::{Control, Error, Extended, Network};
use arbdet_markov::{Branchings, Cluster, Propagator, Schedule, equilibrium, evolve};
use arbdet_oracle::{self as oracle, RBig, Random, assert_close};

const CONTROL: &Control = &Control::new();

fn network(random: &mut Random, n: usize, transitions: usize, decades: f64) -> Network {
    Network::from_rates(
        n,
        (0..transitions).map(|_| (random.below(n), random.below(n), random.spread(decades))),
    )
    .unwrap()
}

#[test]
fn equilibrium_is_the_share_of_the_trees_into_each_state() {
    let mut random = Random::new(1);
    for round in 0..400 {
        let n = 1 + random.below(7);
        let network = network(&mut random, n, round % 20, [2.0, 300.0][round % 2]);
        let trees: Vec<RBig> = (0..n)
            .map(|state| oracle::reduced_det(network.digraph(), &[state], &[state]))
            .collect();
        let total = trees.iter().fold(RBig::ZERO, |total, weight| total + weight);
        match equilibrium(&network, &[], CONTROL) {
            Ok(found) => found
                .iter()
                .zip(trees)
                .for_each(|(&p, trees)| assert!(oracle::error(p, &(trees / &total)) < 1e-14)),
            Err(error) => assert!(
                total.is_zero()
                    && matches!(error, Error::ClosedClasses(classes) if classes.len() > 1)
            ),
        }
    }
}

#[test]
fn detailed_balance_holds_far_below_the_range_of_a_double() {
    let mut random = Random::new(2);
    for (n, reach) in [(2000, 2), (120, 120)] {
        // State i is 2^-8i times as likely as the first, with any symmetric couplings.
        let pairs = (0..n).flat_map(|i| (i + 1..n.min(i + reach + 1)).map(move |j| (i, j)));
        let rates = pairs.flat_map(|(i, j)| {
            let (coupling, half) = (random.spread(4.0), 16_f64.powi((j - i) as i32));
            [(i, j, coupling / half), (j, i, coupling * half)]
        });
        let found = equilibrium(&Network::from_rates(n, rates).unwrap(), &[], CONTROL).unwrap();
        (0..n).for_each(|i| {
            assert_close(found[i], Extended::from_parts(255.0 / 256.0, -8 * i as i64), 1e-12)
        });
    }
}

#[test]
fn clusters_settle_at_their_shares() {
    let rates = [(0, 1, 1.0), (1, 0, 3.0), (2, 3, 2.0), (3, 2, 2.0), (1, 2, 1e-9)];
    let network = Network::from_rates(4, rates).unwrap();
    let found = equilibrium(&network, &[Cluster::new([1, 0], 0.2)], CONTROL).unwrap();
    found
        .iter()
        .zip([0.15, 0.05, 0.4, 0.4])
        .for_each(|(&p, expected)| assert_close(p, Extended::new(expected), 1e-15));
    let refusal =
        |clusters: &[Cluster]| equilibrium(&network, clusters, CONTROL).unwrap_err().to_string();
    assert!(refusal(&[Cluster::new([0], 0.7), Cluster::new([1], 0.7)]).contains("over 1"));
    assert!(
        refusal(&[Cluster::new([0], 0.1), Cluster::new([0], 0.1)])
            .contains("state 1 is named twice")
    );
    assert!(refusal(&[Cluster::new(0..4, 0.5)]).contains("no state is left"));
    assert!(refusal(&[Cluster::new([0, 2], 0.5)]).contains("{1}, {3}"));
}

#[test]
fn flows_and_branchings_give_the_exact_step() {
    let mut random = Random::new(3);
    for round in 0..40 {
        let (network, dt) = (network(&mut random, 5, 12, 40.0), 2_f64.powi(round - 20));
        let (step, branchings) =
            (network.step_digraph(dt).unwrap(), Branchings::new(&network, CONTROL).unwrap());
        let at_dt = |coefficients: &[Extended]| {
            coefficients.iter().rev().fold(Extended::ZERO, |sum, &b| sum * dt + b)
        };
        let flows = Propagator::new(&network, dt, CONTROL).unwrap().flow_from(2).unwrap();
        for i in 0..5 {
            let truth = oracle::reduced_det(&step, &[2], &[i]) / oracle::det(&step);
            assert!(oracle::error(flows[i], &truth) < 1e-14);
            assert!(
                oracle::error(at_dt(branchings.rooted(i, 2)) / at_dt(branchings.all()), &truth)
                    < 1e-14
            );
        }
    }
}

#[test]
fn decay_follows_its_closed_form_and_growing_steps_reach_equilibrium() {
    let decay = Network::from_rates(2, [(0, 1, 7.0)]).unwrap();
    let run = evolve(&decay, &[(0, 1.0)], Schedule::new(1.0, 900), CONTROL).unwrap();
    assert_eq!((run.times.len(), run.times[900]), (901, 900.0));
    assert_close(run.probabilities[900][0], Extended::from_parts(1.0, -2700), 1e-12);

    let stiff = network(&mut Random::new(4), 8, 60, 100.0);
    let run =
        evolve(&stiff, &[(0, 0.5), (3, 0.5)], Schedule::new(1e-200, 50).growth(1e10), CONTROL)
            .unwrap();
    run.probabilities
        .iter()
        .for_each(|row| assert_close(row.iter().copied().sum(), Extended::ONE, 1e-15));
    let settled = equilibrium(&stiff, &[], CONTROL).unwrap();
    run.probabilities[50]
        .iter()
        .zip(settled)
        .for_each(|(&p, settled)| assert_close(p, settled, 1e-13));
}
