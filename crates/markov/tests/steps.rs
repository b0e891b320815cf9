//! The coefficients of a step, and steps with rates that change.

use arbdet_core::{Control, Entries, Extended, Network};
use arbdet_exact::Exact;
use arbdet_markov::{
    Evolution, Interpolation, Schedule, VaryingRates, coefficients, evolve, evolve_with,
};
use arbdet_oracle::{self as oracle, RBig, Random, assert_close};

const CONTROL: &Control = &Control::new();

fn polynomial(coefficients: &[Exact], at: &RBig) -> RBig {
    coefficients
        .iter()
        .rev()
        .fold(RBig::ZERO, |sum, b| sum * at + b.to_string().parse::<RBig>().unwrap())
}

#[test]
fn coefficients_give_the_exact_determinant_and_cofactors_of_a_step() {
    let mut random = Random::new(1);
    for round in 0..150 {
        let n = 1 + random.below(7);
        let rates: Vec<_> = (0..round % 25)
            .map(|_| (random.below(n), random.below(n), random.spread([1.0, 60.0][round % 2])))
            .collect();
        let (network, entry) =
            (Network::from_rates(n, rates).unwrap(), (random.below(n), random.below(n)));
        let found = coefficients(&network, Some(entry), CONTROL).unwrap();
        assert_eq!((found.all.len(), found.all[0].to_string()), (n, "1".into()));
        for dt in [0.25, 1024.0] {
            let (step, at) = (network.step_digraph(dt).unwrap(), oracle::exact(Extended::new(dt)));
            assert_eq!(polynomial(&found.all, &at), oracle::det(&step));
            let cofactor = oracle::reduced_det(&step, &[entry.1], &[entry.0]);
            assert_eq!(polynomial(found.entry.as_ref().unwrap(), &at), cofactor);
        }
    }
}

#[test]
fn coefficients_of_a_chain_are_binomial_up_to_the_limit() {
    let chain = |n: usize| Network::from_rates(n, (1..n).map(|i| (i - 1, i, 1.0))).unwrap();
    let found = coefficients(&chain(128), None, CONTROL).unwrap();
    assert_eq!(found.all[3].to_string(), (127 * 126 * 125 / 6).to_string());
    assert!(
        coefficients(&chain(129), None, CONTROL).unwrap_err().to_string().contains("limit of 128")
    );
}

#[test]
fn each_step_takes_the_rates_at_its_end_with_one_order() {
    let (n, mut random) = (60, Random::new(2));
    let listed: Vec<_> =
        (0..3 * n).map(|k| (k % n, random.below(n), random.spread(30.0))).collect();
    // A transition is switched off at the third step, and another appears at the fifth.
    let at = |time: f64| {
        let own = listed
            .iter()
            .skip(usize::from(time == 3.0))
            .map(|&(i, j, rate)| (i, j, rate * time.powi(i as i32 % 3)));
        Network::from_rates(n, own.chain((0..n).filter(|_| time > 4.5).map(|j| (0, j, 1.0))))
    };
    let schedule = Schedule::new(1.0, 6);
    let mut run = Evolution::new(&at(1.0).unwrap(), &[(0, 1.0)], schedule, CONTROL).unwrap();
    while let Some(time) = run.next_time() {
        run.step(&at(time).unwrap(), CONTROL).unwrap();
        assert_eq!(run.orderings(), if time > 4.5 { 2 } else { 1 });
    }
    let found = evolve_with(at, &[(0, 1.0)], schedule, CONTROL).unwrap();
    assert_eq!(found.probabilities, run.into_trajectory().probabilities);
    for step in 1..=6 {
        let start: Vec<_> =
            found.probabilities[step - 1].iter().map(|p| p.to_f64_lossy()).enumerate().collect();
        let one =
            evolve(&at(step as f64).unwrap(), &start, Schedule::new(1.0, 1), CONTROL).unwrap();
        one.probabilities[1]
            .iter()
            .zip(&found.probabilities[step])
            .for_each(|(&a, &b)| assert_close(a, b, 1e-12));
    }
}

#[test]
fn rates_are_interpolated_between_their_own_times_and_held_outside() {
    let mut entries = Entries::new(2);
    [(0, 1, 100.0), (0, 1, 1.0), (1, 0, 7.0)]
        .into_iter()
        .for_each(|(i, j, rate)| entries.push(i, j, rate).unwrap());
    for (interpolation, halfway) in [(Interpolation::Linear, 50.5), (Interpolation::Log, 10.0)] {
        let rates = VaryingRates::new(&entries, &[4.0, 2.0, 3.0], interpolation).unwrap();
        for (time, expected) in [(0.0, 1.0), (2.0, 1.0), (3.0, halfway), (4.0, 100.0), (1e9, 100.0)]
        {
            assert_eq!(
                Vec::from_iter(rates.at(time).unwrap().digraph().arcs().map(|arc| arc.weight)),
                [expected, 7.0]
            );
        }
        assert!(rates.warning().unwrap().contains("2 of the 3 times"));
    }
    assert!(VaryingRates::new(&entries, &[0.0, f64::NAN, 0.0], Interpolation::Log).is_err());
}
