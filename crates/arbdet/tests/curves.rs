//! Curves and forecasts against real enumeration.

use arbdet::{Control, Extended, Family, Generator, Options, curve, det_with, forecast};
use arbdet_oracle as oracle;

#[test]
fn a_whole_curve_stays_under_its_bound_and_ends_at_the_determinant() {
    for &family in Family::ALL {
        let graph = Generator::new(family, 8).digraph().unwrap();
        let (curve, truth) =
            (curve(&graph, &Options::new().count(u64::MAX)).unwrap(), oracle::det(&graph));
        assert!(curve.points.windows(2).all(|pair| pair[0].k < pair[1].k));
        for point in &curve.points {
            assert!(
                oracle::error(point.sum, &truth) <= point.bound.to_f64_lossy(),
                "{family:?} at {}",
                point.k
            );
        }
        let (last, all) = (
            curve.points.last().unwrap(),
            arbdet::Enumeration::new(&graph, &Control::new()).unwrap(),
        );
        assert_eq!(last.k, all.count());
        assert!(last.bound.to_f64_lossy() < 1e-9);
    }
}

#[test]
fn a_curve_sees_when_lu_is_wrong() {
    let stiff = Generator::new(Family::Stiff, 6).decades(25.0).digraph().unwrap();
    assert!(curve(&stiff, &Options::new().count(5)).unwrap().lu_is_wrong());
    assert!(!curve(&oracle::paper_example(), &Options::new()).unwrap().lu_is_wrong());
}

#[test]
fn the_forecast_is_within_a_quarter_and_its_floor_is_a_floor() {
    let sizes = |family| match family {
        Family::Tridiagonal => 15,
        Family::Pentadiagonal => 10,
        _ => 8,
    };
    for (&family, seed) in Family::ALL.iter().flat_map(|family| [(family, 1), (family, 2)]) {
        let graph = Generator::new(family, sizes(family)).seed(seed).digraph().unwrap();
        for tolerance in [0.5, 0.1, 1e-3, 1e-6, 1e-9] {
            let truth = det_with(&graph, &Options::new().tolerance(tolerance))
                .unwrap()
                .arborescences
                .unwrap() as f64;
            let forecast = forecast(&graph, tolerance, &Control::new()).unwrap();
            let ratio = forecast.k.to_f64_lossy() / truth;
            assert!(
                (0.8..=1.25).contains(&ratio),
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
    let line = curve(&graph, &Options::new().count(100).forecast(true)).unwrap().forecast;
    let measured = curve(&graph, &Options::new().count(3_000_000)).unwrap().points;
    let shared: Vec<_> = line.iter().filter(|point| point.k.to_f64_lossy() < 3e6).collect();
    assert!(shared.len() > 8);
    for point in shared {
        let near = measured.iter().find(|near| near.k as f64 >= point.k.to_f64_lossy()).unwrap();
        oracle::assert_close(point.bound, near.bound, 0.3);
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
