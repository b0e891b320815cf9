//! Forecasts against real runs, closed forms, and exact curves for weights on a lattice.

use arbdet::{
    Control, Curve, Ensemble, Extended, Family, Generator, Method, Options, Prediction, Warning,
    curve, det_with, forecast,
};
use arbdet_oracle::{self as oracle, Lattice, Random};

/// Few or many levels, near or far apart, with root arcs or one path that may be far heavier or lighter.
fn lattice(random: &mut Random, negative: f64) -> Lattice {
    let (n, levels) = (8 + random.below(5), [2, 3, 6, 24][random.below(4)]);
    let (density, shape) = ([1.0, 0.5][random.below(2)], random.below(4));
    let mut arcs = Vec::new();
    for (u, v) in (0..=n).flat_map(|u| (0..n).map(move |v| (u.checked_sub(1), v))) {
        let is_on_path = u == v.checked_sub(1);
        let cost = match shape {
            1 if u.is_some() => 2 * levels,
            2 if u.is_none() => 2 * levels,
            3 if !is_on_path => 2 * levels,
            _ => 0,
        } + random.below(levels);
        let sign = if random.unit() < negative { -1 } else { 1 };
        let exists = u != Some(v) && (u.is_none() || is_on_path || random.unit() < density);
        arcs.extend(exists.then_some((u, v, cost, sign)));
    }
    Lattice { n, arcs, step: 2.0 * random.spread(3.5) / levels as f64 }
}

/// The signed share that `k` leave, by an exact curve.
fn left_after(exact: &[(f64, f64)], k: f64) -> f64 {
    let next = exact.partition_point(|point| point.0 < k).max(1);
    let (before, Some(after)) = (exact[next - 1], exact.get(next)) else { return 0.0 };
    after.1 + (before.1 - after.1) * ((after.0 - k) / (after.0 - before.0))
}

/// Whether a move of `share` along both axes takes a point to the exact curve.
fn is_near(exact: &[(f64, f64)], (k, error): (f64, f64), share: f64) -> bool {
    let (low, high) = (k / (1.0 + share), k * (1.0 + share));
    let corners = exact.iter().map(|point| point.0).filter(|own| (low..high).contains(own));
    let near = corners.chain([low, high]).map(|k| left_after(exact, k).abs());
    near.clone().any(|own| own <= error * (1.0 + share))
        && near.clone().any(|own| error <= own * (1.0 + share))
}

/// The points of a forecast and the middles of its lines, between errors of 0.9 and 1e-9.
fn drawn(curve: &Curve) -> Vec<(f64, f64)> {
    let place = |own: &Prediction| Some((own.k.to_f64_lossy(), own.error?.to_f64_lossy()));
    let lines =
        curve.forecast.windows(2).skip(1).filter_map(|pair| place(&pair[0]).zip(place(&pair[1])));
    let points = lines.flat_map(|(a, b)| [a, ((a.0 * b.0).sqrt(), (a.1 * b.1).sqrt())]);
    points.filter(|point| (1e-9..0.9).contains(&point.1)).collect()
}

#[test]
fn the_forecast_is_the_exact_curve_and_agrees_with_that_of_a_tolerance() {
    let mut estimated = 0;
    for seed in oracle::seeds(60, 3000) {
        let lattice = lattice(&mut Random::new(seed), 0.0);
        let (graph, exact) = (lattice.digraph(), lattice.curve());
        let found = curve(&graph, &Options::new().count(1).forecast(true)).unwrap();
        assert_eq!(found.warnings, [], "seed {seed}");
        let points = drawn(&found);
        assert!(points.len() >= 60 || found.points[0].error.to_f64_lossy() < 1e-3, "seed {seed}");
        assert!(points.iter().all(|&point| is_near(&exact, point, 0.01)), "seed {seed}");
        for tolerance in [0.9, 0.3, 1e-3, 1e-8] {
            let needs = forecast(&graph, tolerance, &Control::new()).unwrap();
            if !needs.counted {
                let k = needs.k.to_f64_lossy();
                let (fewer, more) = (left_after(&exact, k / 1.02), left_after(&exact, k * 1.02));
                assert!(more <= tolerance && tolerance <= fewer, "seed {seed} at {tolerance}");
                oracle::assert_close(found.forecast_for(tolerance).unwrap(), needs.k, 0.01);
                estimated += 1;
            }
        }
    }
    assert!(estimated > 100, "{estimated}");
}

#[test]
fn the_error_of_a_signed_sum_is_forecast_or_said_not_to_be() {
    let mut checked = 0;
    for seed in oracle::seeds(24, 1000) {
        let lattice = lattice(&mut Random::new(seed), [0.03, 0.15, 0.5][seed as usize % 3]);
        let (graph, exact) = (lattice.digraph(), lattice.curve());
        let found = curve(&graph, &Options::new().count(1).forecast(true)).unwrap();
        if found.warnings.is_empty() && exact[0].1.is_finite() {
            let points = drawn(&found);
            // As few as these are measured, and not forecast.
            let points = Vec::from_iter(points.into_iter().filter(|point| point.0 >= 1000.0));
            let stray = points.iter().find(|&&point| !is_near(&exact, point, 0.05));
            assert_eq!(stray, None, "seed {seed}");
            checked += usize::from(points.len() > 60);
        }
    }
    assert!(checked >= 16, "{checked}");
}

#[test]
fn a_forecast_without_the_memory_to_integrate_says_that_it_is_rough() {
    let two_levels = |random: &mut Random| [1.0, 0.01][random.below(2)];
    let graph = Random::new(1).band(30, 30, two_levels);
    let at = |control: &Control| forecast(&graph, 1e-3, control).unwrap();
    let (rough, fine) = (at(&Control::new().memory(100_000)), at(&Control::new()));
    assert!(rough.is_rough && !fine.is_rough);
    assert!((rough.k / fine.k).log10_abs().abs() < 1.0);
    let options = Options::new().count(1).forecast(true).control(Control::new().memory(100_000));
    assert_eq!(curve(&graph, &options).unwrap().warnings, [Warning::RoughForecast]);
}

#[test]
fn scores_far_beyond_a_double_and_a_single_root_are_forecast() {
    let graph = oracle::complete(8);
    let mut random = Random::new(2);
    // Root arcs so heavy that the arborescences with several would swamp those with one.
    let score =
        |arc: arbdet::Arc| 6.0 * random.unit() + if arc.source.is_none() { 3000.0 } else { -900.0 };
    let scores = Vec::from_iter(graph.arcs().map(score));
    let parses = Ensemble::new(&graph).scores(&scores).unwrap().single_root(true);
    let needs = parses.forecast(0.1, &Control::new()).unwrap();
    let real = parses.det(&Options::new().tolerance(0.1)).unwrap().arborescences.unwrap();
    assert!(!needs.counted && !needs.is_rough);
    oracle::assert_close(needs.k, Extended::new(real as f64), 0.01);
}

#[test]
fn the_forecast_is_that_of_a_real_run_and_its_floor_is_a_floor() {
    let sizes = |family| match family {
        Family::Tridiagonal => 15,
        Family::Pentadiagonal => 10,
        _ => 8,
    };
    for (&family, seed) in Family::ALL.iter().flat_map(|family| [(family, 1), (family, 2)]) {
        let graph = Generator::new(family, sizes(family)).seed(seed).digraph().unwrap();
        for tolerance in [0.5, 0.1, 1e-3, 1e-6, 1e-9] {
            let truth = det_with(&graph, &Options::new().method(Method::KBest).tolerance(tolerance))
                .unwrap()
                .arborescences
                .unwrap() as f64;
            let forecast = forecast(&graph, tolerance, &Control::new()).unwrap();
            let ratio = forecast.k.to_f64_lossy() / truth;
            assert!(
                (0.97..=1.03).contains(&ratio),
                "{family:?}, seed {seed}, at {tolerance:e}: {ratio}"
            );
            assert!(forecast.at_least.to_f64_lossy() <= truth);
        }
    }
}

#[test]
fn a_signed_floor_is_a_floor_where_lu_has_few_digits() {
    let mut proven = 0;
    for seed in 0..300 {
        let mut random = arbdet_oracle::Random::new(seed);
        let graph = arbdet::Digraph::from_rows(&random.hostile(5, 5)).unwrap();
        let (Ok(forecast), Ok(sum)) = (
            forecast(&graph, 0.1, &Control::new()),
            det_with(&graph, &Options::new().tolerance(0.1)),
        ) else {
            continue;
        };
        if let Some(k) = sum.arborescences.filter(|_| sum.proven_error.is_some_and(|e| e <= 0.1)) {
            assert!(forecast.at_least.to_f64_lossy() <= k as f64, "seed {seed}");
            proven += 1;
        }
    }
    assert!(proven > 50, "{proven}");
}

#[test]
fn the_forecast_line_follows_the_measured_curve() {
    let graph = Generator::new(Family::Spread, 12).digraph().unwrap();
    let line = curve(&graph, &Options::new().count(1000).forecast(true)).unwrap().forecast;
    let counts = line.iter().map(|point| point.k.to_f64_lossy().round() as u64);
    let measured = curve(&graph, &Options::new().at(counts.filter(|&k| k < 900_000))).unwrap();
    assert!(measured.points.len() > 30);
    for (point, truth) in line.iter().zip(&measured.points) {
        oracle::assert_close(point.bound, truth.bound, 0.01);
        oracle::assert_close(point.error.unwrap(), truth.error, 0.01);
    }
}

#[test]
fn equal_weights_are_forecast_in_closed_form() {
    let graph = oracle::complete(24);
    let (found, all) =
        (forecast(&graph, 0.25, &Control::new()).unwrap(), Extended::new(25_f64.powi(23)));
    oracle::assert_close(found.k, all * 0.75, 1e-3);
    assert!(found.at_least <= all * 0.75 && found.at_least > all * 0.7);
    let line = curve(&graph, &Options::new().count(10).forecast(true)).unwrap().forecast;
    oracle::assert_close(line.last().unwrap().k, all, 1e-12);
    assert!(line.windows(2).all(|pair| pair[0].k < pair[1].k && pair[0].bound >= pair[1].bound));
}

#[test]
fn the_forecast_says_when_the_rounding_of_the_proof_sets_k() {
    // Each vertex has two root arcs, of 1 and 1e-3, so the weights are binomial.
    const N: usize = 60;
    let arcs = (0..N).flat_map(|v| [(None, v, 1.0), (None, v, 1e-3)]);
    let graph = arbdet::Digraph::from_arcs(N, arcs).unwrap();
    let at = |tolerance| forecast(&graph, tolerance, &Control::new()).unwrap();
    assert!(at(1e-9).unproven_k.is_none());

    // Those with over 7 light arcs weigh 2.4e-15 of all, and those with over 6 weigh 3.7e-13.
    let with_up_to = |most: usize| {
        let ways = |k: usize| (0..k).map(|i| (N - i) as f64 / (i + 1) as f64).product::<f64>();
        Extended::new((0..=most).map(ways).sum())
    };
    let tight = at(5e-14);
    let unproven = tight.unproven_k.unwrap();
    assert!(with_up_to(6) < unproven && unproven < with_up_to(8), "{unproven}");
    assert!(tight.k > with_up_to(30));
}
