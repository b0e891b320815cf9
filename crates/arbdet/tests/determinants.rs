//! Every method, and the proofs of truncated sums, against exact arithmetic.

use std::ops::ControlFlow;

use arbdet::{
    Control, Determinant, Digraph, Error, Extended, Family, Generator, Method, Options, Status,
    Warning, det, det_with,
};
use arbdet_oracle::{self as oracle, RBig, Random};

fn generate(family: Family, n: usize) -> Digraph {
    Generator::new(family, n).digraph().unwrap()
}

#[track_caller]
fn assert_proven(result: &Determinant, truth: &RBig) {
    let enclosure = result.enclosure.unwrap();
    assert!(
        oracle::exact(enclosure.lower) <= *truth && *truth <= oracle::exact(enclosure.upper),
        "{result:?}"
    );
    let proven = result.proven_error.unwrap();
    assert!(oracle::error(result.value, truth) <= proven, "{result:?}");
    // The bound may be infinite only where the enclosure cannot tell the determinant from 0.
    let holds_zero = enclosure.lower.sign() <= 0 && enclosure.upper.sign() >= 0;
    assert!(proven.is_finite() || holds_zero, "{result:?}");
    if result.exact.is_some() || (result.arborescences.is_none() && result.enclosure.is_some()) {
        assert!(proven < 1e-11, "{result:?}");
    }
}

#[test]
fn every_method_gives_the_paper_its_42() {
    for &method in Method::ALL {
        let result = det_with(&oracle::paper_example(), &Options::new().method(method)).unwrap();
        oracle::assert_close(result.value, Extended::new(42.0), 1e-15);
        assert!(result.warnings.is_empty());
    }
}

#[test]
fn every_enclosure_holds_the_exact_determinant() {
    let mut random = Random::new(1);
    for _ in 0..400 {
        let graph = random.small_digraph(7);
        let (truth, k) = (oracle::det(&graph), 1 + random.below(300) as u64);
        let truncated = [Options::new().count(k), Options::new().count(k).tolerance(1e-3)];
        for options in truncated.into_iter().chain(
            [Method::Auto, Method::Enumerate, Method::Exact].map(|m| Options::new().method(m)),
        ) {
            assert_proven(&det_with(&graph, &options).unwrap(), &truth);
        }
        let (row, column) =
            ([random.below(graph.vertex_count())], [random.below(graph.vertex_count())]);
        for options in
            [Options::new(), Options::new().count(k), Options::new().method(Method::Enumerate)]
        {
            assert_proven(
                &arbdet::minor(&graph, &row, &column, &options).unwrap(),
                &oracle::reduced_det(&graph, &row, &column),
            );
        }
    }
}

#[test]
fn a_tolerance_is_met_by_the_queue_and_by_a_threshold() {
    for (family, n, tolerance) in [
        (Family::Spread, 10, 1e-9),
        (Family::Signed, 7, 1e-2),
        (Family::Stiff, 8, 1e-6),
        (Family::Uniform, 7, 1e-14),
    ] {
        let graph = generate(family, n);
        let [queue, threshold] = [Method::KBest, Method::Threshold].map(|method| {
            let result =
                det_with(&graph, &Options::new().method(method).tolerance(tolerance)).unwrap();
            assert_proven(&result, &oracle::det(&graph));
            assert!(
                result.status == Status::Complete && result.proven_error <= Some(tolerance),
                "{result:?}"
            );
            result
        });
        assert_eq!(threshold.method, Method::Threshold);
        assert!(threshold.arborescences.unwrap() <= 2 * queue.arborescences.unwrap());
    }
}

#[test]
fn auto_sweeps_a_short_run_and_searches_a_long_one() {
    let graph = generate(Family::Uniform, 8);
    for (tolerance, method) in [(0.8, Method::KBest), (0.01, Method::Threshold)] {
        let result = det_with(&graph, &Options::new().tolerance(tolerance)).unwrap();
        assert_proven(&result, &oracle::det(&graph));
        assert!(result.method == method && result.arborescences > Some(20_000), "{result:?}");
    }
}

#[test]
fn budgets_and_hooks_end_a_run_with_a_valid_result() {
    let graph = generate(Family::Uniform, 12);
    let stop = Control::new()
        .hook(|at| if at.done > 1000 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) });
    let long = Options::new().method(Method::KBest).count(100_000_000);
    for (options, status) in [
        (Options::new().tolerance(1e-3).count(1000), Status::ToleranceNotMet),
        (long.clone().control(Control::new().memory(1 << 20)), Status::OutOfMemory),
        (long.control(stop), Status::Interrupted),
    ] {
        let result = det_with(&graph, &options).unwrap();
        assert_eq!(result.status, status);
        assert_proven(&result, &oracle::det(&graph));
    }
}

#[test]
fn an_interrupted_enumeration_of_one_sign_is_bounded_by_its_sum() {
    let plain = generate(Family::Uniform, 11);
    let arcs = plain.arcs().map(|arc| (arc.source, arc.target, -arc.weight));
    for graph in [&plain, &Digraph::from_arcs(11, arcs).unwrap()] {
        let stop = Control::new().hook(|at| {
            if at.done > 1000 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let result = det_with(graph, &Options::new().method(Method::Enumerate).control(stop));
        let result = result.unwrap();
        assert_eq!(result.status, Status::Interrupted);
        assert_proven(&result, &oracle::det(graph));
        let enclosure = result.enclosure.unwrap();
        assert_eq!([enclosure.lower.sign(), enclosure.upper.sign()], [result.value.sign(); 2]);
    }
}

#[test]
fn hopeless_tolerances_are_refused() {
    let refusal = |graph: &Digraph, tolerance| {
        det_with(graph, &Options::new().tolerance(tolerance)).unwrap_err()
    };
    assert!(matches!(
        refusal(&generate(Family::Uniform, 20), 1e-3),
        Error::ToleranceTooCostly { .. }
    ));
    assert!(matches!(refusal(&generate(Family::Uniform, 8), 1e-18), Error::ToleranceTooTight(_)));
}

#[test]
fn auto_picks_by_sign_shape_and_size() {
    let signed_band = Random::new(2).band(30_000, 2, |random| random.unit() - 0.3);
    let cases = [
        (generate(Family::Stiff, 30), Method::Eliminate),
        (generate(Family::Sparse, 500), Method::Eliminate),
        (generate(Family::Pentadiagonal, 500), Method::Banded),
        (generate(Family::Signed, 12), Method::Exact),
        (generate(Family::Signed, 200), Method::Lu),
        (signed_band, Method::BandLu),
    ];
    for (graph, method) in cases {
        assert_eq!(det(&graph).unwrap().method, method);
    }
}

#[test]
fn a_singular_integer_matrix_is_exactly_zero_or_warned_of() {
    let mut random = Random::new(3);
    for n in [3, 120] {
        let mut rows: Vec<Vec<f64>> =
            (0..n).map(|_| (0..n).map(|_| random.below(19) as f64 - 9.0).collect()).collect();
        rows[0] = (0..n).map(|j| 3.0 * rows[1][j] - 7.0 * rows[2][j]).collect();
        let graph = Digraph::from_rows(&rows).unwrap();
        assert!(det(&graph).unwrap().value.is_zero());
        let lu = det_with(&graph, &Options::new().method(Method::Lu)).unwrap();
        assert!(matches!(lu.warnings[..], [Warning::FewDigits(_)]));
    }
}

#[test]
fn an_unreachable_vertex_is_named() {
    let graph =
        Digraph::from_arcs(3, [(None, 0, 1.0), (Some(1), 2, 1.0), (Some(2), 1, 1.0)]).unwrap();
    for &method in Method::ALL {
        let result = det_with(&graph, &Options::new().method(method)).unwrap();
        assert_eq!((result.value, result.unreachable), (Extended::ZERO, Some(1)));
    }
}

#[test]
fn a_recursion_that_cancels_says_so() {
    // Huge weights of both signs stand around a small diagonal.
    let rows = [[1.0, 1e18, 0.0], [0.0, 1.0, 1e18], [0.0, 0.0, 1.0]];
    let graph = Digraph::from_rows(&rows).unwrap();
    let banded = det_with(&graph, &Options::new().method(Method::Banded)).unwrap();
    assert!(banded.warnings.iter().any(|warning| matches!(warning, Warning::FewDigits(_))));
    assert_eq!(det(&graph).unwrap().value, Extended::ONE);
    assert_eq!(
        arbdet::det_tridiagonal(&[0.0; 2], &[1.0; 3], &[1e18; 2]).unwrap().value,
        Extended::ONE
    );
}
