//! Passage times, fates and effective rates against exact arithmetic and closed forms.

use arbdet_core::{Control, Extended, Network};
use arbdet_markov::{closed_classes, effective_rates, equilibrium, fates, passage_times};
use arbdet_oracle::{self as oracle, RBig, Random, assert_close};

const CONTROL: &Control = &Control::new();

/// A small network, with its rates exactly.
fn network(random: &mut Random, round: usize) -> (Network, Vec<Vec<RBig>>) {
    let (n, decades) = (1 + random.below(7), [2.0, 300.0][round % 2]);
    let listed: Vec<_> = (0..round % 22)
        .map(|_| (random.below(n), random.below(n), random.spread(decades)))
        .collect();
    let mut rates = vec![vec![RBig::ZERO; n]; n];
    for &(i, j, rate) in listed.iter().filter(|(i, j, _)| i != j) {
        rates[i][j] += oracle::exact(Extended::new(rate));
    }
    (Network::from_rates(n, listed).unwrap(), rates)
}

fn sum<'a>(terms: impl IntoIterator<Item = &'a RBig>) -> RBig {
    terms.into_iter().fold(RBig::ZERO, |sum, term| sum + term)
}

/// Solves L·x = b by Cramer's rule, among the states that can reach one of `ends`. Others get 0.
fn solve(rates: &[Vec<RBig>], ends: &[usize], b: impl Fn(usize) -> RBig) -> Vec<RBig> {
    let (n, mut reaching) = (rates.len(), ends.to_vec());
    while let Some(state) =
        (0..n).find(|i| !reaching.contains(i) && reaching.iter().any(|&j| !rates[*i][j].is_zero()))
    {
        reaching.push(state);
    }
    let inner = &reaching[ends.len()..];
    let det = |replaced: Option<usize>| {
        let entry = |i: usize, j: usize| match i == j {
            _ if Some(j) == replaced => b(i),
            true => sum(&rates[i]),
            false => -rates[i][j].clone(),
        };
        oracle::matrix_det(&Vec::from_iter(
            inner.iter().map(|&i| inner.iter().map(|&j| entry(i, j)).collect()),
        ))
    };
    (0..n)
        .map(|state| if inner.contains(&state) { det(Some(state)) / det(None) } else { RBig::ZERO })
        .collect()
}

/// The probability of reaching `wanted` first among `ends`.
fn chances(rates: &[Vec<RBig>], ends: &[usize], wanted: &[usize]) -> Vec<RBig> {
    let mut found = solve(rates, ends, |i| sum(wanted.iter().map(|&j| &rates[i][j])));
    wanted.iter().for_each(|&state| found[state] = RBig::ONE);
    found
}

fn some_states(random: &mut Random, n: usize) -> Vec<usize> {
    random.permutation(n)[..1 + random.below(n.min(3))].to_vec()
}

#[test]
fn passage_times_are_accurate_or_said_to_be_infinite() {
    let (mut random, mut infinite) = (Random::new(1), 0);
    for round in 0..400 {
        let (network, rates) = network(&mut random, round);
        let targets = some_states(&mut random, rates.len());
        let (arrives, times) =
            (chances(&rates, &targets, &targets), solve(&rates, &targets, |_| RBig::ONE));
        for (state, time) in
            passage_times(&network, &targets, CONTROL).unwrap().into_iter().enumerate()
        {
            assert_eq!(time.is_some(), arrives[state] == RBig::ONE);
            assert!(time.is_none_or(|time| oracle::error(time, &times[state]) < 1e-14));
            infinite += usize::from(time.is_none());
        }
    }
    assert!(infinite > 50);
}

#[test]
fn every_fate_has_a_small_relative_error() {
    let mut random = Random::new(2);
    for round in 0..400 {
        let (network, rates) = network(&mut random, round);
        let given: Vec<Vec<usize>> =
            some_states(&mut random, rates.len()).chunks(1 + round % 2).map(Vec::from).collect();
        let given = if round % 3 == 0 { Vec::new() } else { given };
        let found = fates(&network, &given, CONTROL).unwrap();
        assert_eq!(found.targets, if given.is_empty() { closed_classes(&network) } else { given });
        let ends = found.targets.concat();
        for (k, target) in found.targets.iter().enumerate() {
            let expected = chances(&rates, &ends, target);
            assert!(
                found
                    .probabilities
                    .iter()
                    .zip(&expected)
                    .all(|(row, chance)| oracle::error(row[k], chance) < 1e-14)
            );
        }
        for (&never, arrives) in found.never.iter().zip(chances(&rates, &ends, &ends)) {
            assert!(oracle::error(never, &(RBig::ONE - arrives)) < 1e-14);
        }
    }
}

#[test]
fn effective_rates_follow_their_definition() {
    let mut random = Random::new(3);
    for round in 0..400 {
        let (network, rates) = network(&mut random, round);
        let found =
            effective_rates(&network, &some_states(&mut random, rates.len()), CONTROL).unwrap();
        let kept = &found.states;
        let through = |from: usize, onward: &[RBig]| {
            sum(&Vec::from_iter(rates[from].iter().zip(onward).map(|(a, b)| a * b)))
        };
        for (i, j) in (0..kept.len()).flat_map(|i| (0..kept.len()).map(move |j| (i, j))) {
            let listed =
                found.rates.iter().find(|rate| (rate.0, rate.1) == (i, j)).map(|rate| rate.2);
            let (rate, expected) = match i == j {
                true => (
                    found.lost[i],
                    sum(&rates[kept[i]]) - through(kept[i], &chances(&rates, kept, kept)),
                ),
                false => (
                    listed.unwrap_or_default(),
                    through(kept[i], &chances(&rates, kept, &kept[j..=j])),
                ),
            };
            assert!(oracle::error(rate, &expected) < 1e-14);
        }
    }
}

/// Large enough for sparse fronts, dense ones and the product in extended range.
#[test]
fn large_networks_keep_kacs_formula_and_their_equilibrium() {
    let mut random = Random::new(4);
    for (n, degree, decades) in
        [(90, 2, 1.0), (700, 2, 100.0), (150, 150, 1.0), (150, 150, 300.0), (300, 9, 300.0)]
    {
        let ring = (0..n).map(|i| (i, (i + 1) % n));
        let ends: Vec<_> = ring.chain((0..n * degree).map(|k| (k % n, random.below(n)))).collect();
        let rates: Vec<_> = ends.into_iter().map(|(i, j)| (i, j, random.spread(decades))).collect();
        let network = Network::from_rates(n, rates.clone()).unwrap();
        let settled = equilibrium(&network, &[], CONTROL).unwrap();
        let times = passage_times(&network, &[5], CONTROL).unwrap();
        let away =
            rates.iter().filter(|rate| rate.0 == 5).map(|&(_, to, rate)| times[to].unwrap() * rate);
        assert_close((away.sum::<Extended>() + Extended::ONE) * settled[5], Extended::ONE, 1e-12);

        let reduced = effective_rates(&network, &[1, 2, 30, 77], CONTROL).unwrap();
        for state in 0..4 {
            let flow = |of: fn(&(usize, usize, Extended)) -> usize| {
                let own = reduced.rates.iter().filter(|rate| of(rate) == state);
                own.map(|&(from, _, rate)| settled[reduced.states[from]] * rate).sum::<Extended>()
            };
            assert_close(flow(|rate| rate.0), flow(|rate| rate.1), 1e-12);
        }
    }
}

#[test]
fn sets_are_checked() {
    let network = Network::from_rates(2, [(0, 1, 1.0)]).unwrap();
    assert!(passage_times(&network, &[], CONTROL).unwrap_err().to_string().contains("empty"));
    assert!(effective_rates(&network, &[2], CONTROL).is_err());
    let overlap = fates(&network, &[vec![0, 1], vec![1]], CONTROL).unwrap_err();
    assert!(overlap.to_string().contains("two of the targets"));
    assert!(
        fates(&Network::from_rates(0, []).unwrap(), &[], CONTROL).unwrap().probabilities.is_empty()
    );
}
