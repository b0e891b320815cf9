//! Marginals, routes and draws, against brute force and against one plain elimination for each answer.

use std::collections::HashMap;

use arbdet::{Accuracy, Control, Digraph, Ensemble, Error, Extended, Options, RouteEnds, Status};
use arbdet_oracle::{self as oracle, Random, assert_close};

const CONTROL: &Control = &Control::new();

/// The |weight| and the arcs of each arborescence that counts.
fn trees(graph: &Digraph, single_root: bool) -> Vec<(Extended, Vec<usize>)> {
    let sources: Vec<_> = graph.arcs().map(|arc| arc.source).collect();
    let counts = |arcs: &[usize]| {
        !single_root || arcs.iter().filter(|&&arc| sources[arc].is_none()).count() == 1
    };
    let all = oracle::arborescences(graph).into_iter();
    all.filter(|(_, arcs)| counts(arcs)).map(|(weight, arcs)| (weight.abs(), arcs)).collect()
}

fn total(trees: &[(Extended, Vec<usize>)]) -> Extended {
    trees.iter().map(|tree| tree.0).sum()
}

/// A grid with rates over many decades, rooted at a corner.
fn grid(rows: usize, columns: usize, decades: f64, random: &mut Random) -> Digraph {
    let n = rows * columns;
    let right = (0..n).filter(|v| (v + 1) % columns > 0).map(|v| (v, v + 1));
    let edges = right.chain((columns..n).map(|v| (v - columns, v)));
    let arcs = edges.flat_map(|(u, v)| [(Some(u), v), (Some(v), u)]).chain([(None, 0)]);
    Digraph::from_arcs(n, arcs.map(|(u, v)| (u, v, random.spread(decades)))).unwrap()
}

/// The total weight of the arborescences that have these arcs, given by their ends.
fn total_with(graph: &Digraph, required: &[(Option<usize>, usize)]) -> Extended {
    let allowed =
        |arc: &arbdet::Arc| required.iter().all(|&(u, v)| v != arc.target || u == arc.source);
    let arcs = graph.arcs().filter(allowed).map(|arc| (arc.source, arc.target, arc.weight));
    arbdet::det(&Digraph::from_arcs(graph.vertex_count(), arcs).unwrap()).unwrap().value
}

/// The share of the arborescences that have this path from the root.
fn share_of(graph: &Digraph, path: &[usize]) -> Extended {
    let sources = [None].into_iter().chain(path.iter().copied().map(Some));
    let required: Vec<_> = sources.zip(path.iter().copied()).collect();
    total_with(graph, &required) / total_with(graph, &[])
}

#[test]
fn marginals_and_entropy_are_those_of_brute_force() {
    let mut random = Random::new(1);
    for round in 0..oracle::quick_or_long(600, 60_000) {
        let (graph, single_root) = (random.small_digraph(6), round % 3 == 0);
        let ensemble = Ensemble::new(&graph).single_root(single_root);
        let trees = trees(&graph, single_root);
        if trees.is_empty() {
            assert!(matches!(ensemble.marginals(CONTROL), Err(Error::Singular(_))));
            continue;
        }
        let found = ensemble.marginals(CONTROL).unwrap();
        let rough = ensemble.marginals_with(Accuracy::Absolute, CONTROL).unwrap();
        for arc in 0..graph.arc_count() {
            let own = trees.iter().filter(|tree| tree.1.contains(&arc));
            let share = own.map(|tree| tree.0).sum::<Extended>() / total(&trees);
            assert_close(found.shares[arc], share, 1e-13);
            assert!((rough.shares[arc] - share).abs().to_f64_lossy() < 1e-13, "round {round}");
        }
        let shares = trees.iter().map(|tree| tree.0 / total(&trees));
        let entropy: f64 = shares.map(|share| -share.to_f64_lossy() * share.ln_abs()).sum();
        assert!((found.entropy - entropy).abs() < 1e-10, "round {round}");
        assert!((found.log_total - total(&trees).ln_abs()).abs() < 1e-11);
    }
}

#[test]
fn tiny_shares_keep_their_digits_on_dense_and_sparse_digraphs() {
    let mut random = Random::new(2);
    for decades in [1.0, 30.0, 500.0] {
        let dense = [41, 130].map(|n| random.band(n, n, |random| random.spread(decades)));
        let sparse = [(7, 7), (30, 30), (2, 700)].map(|(r, c)| grid(r, c, decades, &mut random));
        for graph in dense.iter().chain(&sparse) {
            let found = Ensemble::new(graph).marginals(CONTROL).unwrap();
            let rough = Ensemble::new(graph).marginals_with(Accuracy::Absolute, CONTROL).unwrap();
            assert_eq!((found.accuracy, rough.accuracy), (Accuracy::Relative, Accuracy::Absolute));
            let gaps = found.shares.iter().zip(&rough.shares).map(|(&a, &b)| (a - b).abs());
            assert!(gaps.max().unwrap().to_f64_lossy() < 1e-12);
            let (order, all) = (found.largest(usize::MAX), total_with(graph, &[]));
            for &id in order.iter().rev().step_by(order.len() / 12) {
                let arc = graph.arc(id);
                let share = total_with(graph, &[(arc.source, arc.target)]) / all;
                assert_close(found.shares[id.index()], share, 1e-11);
            }
        }
    }
}

#[test]
fn the_accuracy_follows_the_size_and_the_budget() {
    // On a cycle with one root arc, each arborescence lacks one edge.
    for (n, accuracy) in [(5000, Accuracy::Relative), (5001, Accuracy::Absolute)] {
        let arcs = (0..n).flat_map(|v| [(Some(v), (v + 1) % n, 1.0), (Some((v + 1) % n), v, 1.0)]);
        let cycle = Digraph::from_arcs(n, arcs.chain([(None, 0, 1.0)])).unwrap();
        let found = Ensemble::new(&cycle).marginals(CONTROL).unwrap();
        let forward = cycle.arcs_into(100).next().unwrap().id.index();
        assert_eq!(found.accuracy, accuracy);
        assert_close(found.shares[forward], Extended::new(1.0 - 100.0 / n as f64), 1e-11);
        assert_close(found.effective_count(), Extended::new(n as f64), 1e-9);
    }
    let found = Ensemble::new(&oracle::complete(100)).marginals(&Control::new().memory(300_000));
    assert_eq!(found.unwrap().accuracy, Accuracy::Absolute);
}

#[test]
fn routes_are_those_of_brute_force_in_order() {
    let mut random = Random::new(3);
    for round in 0..oracle::quick_or_long(900, 90_000) {
        let (graph, single_root) = (random.small_digraph(6), round % 3 == 0);
        let n = graph.vertex_count();
        if n == 0 {
            continue;
        }
        let (start, end) = ((round % 2 == 0).then(|| random.below(n)), random.below(n));
        let rooted = start.map_or(graph.clone(), |start| graph.rooted_at(start).unwrap());
        let sources: Vec<_> = rooted.arcs().map(|arc| arc.source).collect();
        let mut expected: HashMap<Vec<usize>, Extended> = HashMap::new();
        for (weight, arcs) in trees(&rooted, single_root) {
            let mut path: Vec<usize> =
                std::iter::successors(Some(end), |&v| sources[arcs[v]]).collect();
            path.reverse();
            if start.is_none_or(|start| start == path[0]) {
                *expected.entry(path).or_default() += weight;
            }
        }
        let all: Extended = expected.values().copied().sum();
        let ends = RouteEnds::new(start, end, false).unwrap();
        let found: Vec<_> =
            Ensemble::new(&graph).single_root(single_root).routes(ends, CONTROL).unwrap().collect();
        assert_eq!(found.len(), expected.len(), "round {round}");
        assert!(found.is_sorted_by(|a, b| a.share >= b.share));
        for route in found {
            assert_close(route.share, expected.remove(&route.path).unwrap() / all, 1e-13);
            assert_close(
                route.uncaptured,
                expected.values().copied().sum::<Extended>() / all,
                1e-13,
            );
            assert_close(route.captured + route.uncaptured, Extended::ONE, 1e-13);
        }
    }
}

#[test]
fn long_and_stiff_routes_have_their_exact_shares() {
    let mut random = Random::new(4);
    let dense = random.band(150, 150, |random| random.spread(500.0));
    let sparse = [(12, 12, 100.0), (25, 25, 500.0), (2, 150, 400.0), (1, 3000, 9.0)];
    for graph in
        sparse.map(|(r, c, decades)| grid(r, c, decades, &mut random)).iter().chain([&dense])
    {
        let end = graph.vertex_count() - 1;
        let found = Ensemble::new(graph).top_routes(RouteEnds::To(end), &Options::new()).unwrap();
        assert_eq!(found.status, Status::Complete);
        assert!(!found.routes.is_empty());
        for route in &found.routes {
            assert_close(route.share, share_of(graph, &route.path), 1e-10);
        }
    }
}

#[test]
fn a_search_that_runs_out_still_gives_routes_with_their_exact_shares() {
    let mut random = Random::new(8);
    for (side, steps, count) in [(20, 300, 1), (12, 0, 4), (4, 60, 100)] {
        let graph = grid(side, side, 0.5, &mut random);
        let options = Options::new().steps(steps).count(count);
        let found =
            Ensemble::new(&graph).top_routes(RouteEnds::To(side * side - 1), &options).unwrap();
        assert_eq!(found.status, Status::OutOfSteps);
        let unproven = &found.routes[found.routes.partition_point(|route| route.is_proven)..];
        assert_eq!(unproven.len(), count.min(10) as usize);
        assert!(unproven.iter().all(|route| !route.is_proven));
        assert!(found.routes.is_sorted_by(|a, b| a.share >= b.share && a.rank + 1 == b.rank));
        for route in &found.routes {
            assert_close(route.share, share_of(&graph, &route.path), 1e-10);
            assert_close(route.captured + route.uncaptured, Extended::ONE, 1e-12);
        }
    }
}

#[test]
fn a_search_says_why_it_stopped() {
    let flat = grid(20, 20, 0.0, &mut Random::new(5));
    let status = |graph: &Digraph, options: Options| {
        let found = Ensemble::new(graph)
            .top_routes(RouteEnds::To(graph.vertex_count() - 1), &options)
            .unwrap();
        assert_close(found.captured + found.uncaptured, Extended::ONE, 1e-12);
        (found.status, found.routes.len())
    };
    assert_eq!(status(&flat, Options::new().steps(300)), (Status::OutOfSteps, 10));
    assert_eq!(
        status(&flat, Options::new().control(Control::new().memory(200_000))),
        (Status::OutOfMemory, 0)
    );
    let stopped = Control::new().hook(|_| std::ops::ControlFlow::Break(()));
    assert_eq!(status(&flat, Options::new().control(stopped)), (Status::Interrupted, 0));
    // The direct route holds 1/2, and the two through one other vertex 3/16 each.
    let small = oracle::complete(3);
    assert_eq!(status(&small, Options::new().tolerance(0.2)), (Status::Complete, 3));
    assert_eq!(
        status(&small, Options::new().tolerance(0.2).count(2)),
        (Status::ToleranceNotMet, 2)
    );
}

/// Fails if `seen` of `draws` is over five standard deviations from its expected share.
#[track_caller]
fn assert_likely(seen: usize, draws: usize, share: Extended) {
    let expected = share.to_f64_lossy() * draws as f64;
    let spread = if expected < 1e-9 { 0.5 } else { 5.0 * expected.sqrt() + 3.0 };
    assert!((seen as f64 - expected).abs() < spread, "{seen} for {expected}");
}

#[test]
fn each_arborescence_is_drawn_as_often_as_its_weight_says() {
    const DRAWS: usize = 20_000;
    let mut random = Random::new(6);
    for round in 0..oracle::quick_or_long(40, 2000) {
        let graph = match round % 2 {
            0 => random.small_digraph(5),
            _ => random.band(4, 4, |random| random.sign() * random.spread(2.0)),
        };
        let trees = trees(&graph, round % 3 == 0);
        let Ok(sampler) = Ensemble::new(&graph).single_root(round % 3 == 0).sampler(CONTROL) else {
            assert!(trees.is_empty());
            continue;
        };
        let mut seen: HashMap<Vec<usize>, usize> = HashMap::new();
        for tree in sampler.draws(round, 0..DRAWS as u64) {
            *seen.entry(tree.arcs().iter().map(|arc| arc.id.index()).collect()).or_default() += 1;
        }
        let all = total(&trees);
        trees.iter().for_each(|(weight, arcs)| {
            assert_likely(seen.remove(arcs).unwrap_or(0), DRAWS, *weight / all)
        });
        assert!(seen.is_empty(), "round {round} drew {seen:?}");
    }
}

#[test]
fn draws_follow_the_marginals_on_large_digraphs_on_any_number_of_threads() {
    const DRAWS: usize = 4000;
    let mut random = Random::new(7);
    // Ladders that follow one another are components of their own.
    let ladder = grid(40, 2, 3.0, &mut random);
    let one_way = ladder.arcs().filter(|arc| arc.source.is_none_or(|u| u / 10 <= arc.target / 10));
    let blocks =
        Digraph::from_arcs(80, one_way.map(|arc| (arc.source, arc.target, arc.weight))).unwrap();
    for graph in [grid(9, 9, 1.0, &mut random), grid(9, 9, 300.0, &mut random), blocks] {
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                Ensemble::new(&graph).sampler(CONTROL).unwrap().draws(1, 0..DRAWS as u64)
            })
        };
        let draws = on(1);
        assert_eq!(draws, on(3));
        let shares = Ensemble::new(&graph).marginals(CONTROL).unwrap().shares;
        for arc in graph.arcs() {
            let seen = draws.iter().filter(|tree| tree.arcs()[arc.target].id == arc.id).count();
            assert_likely(seen, DRAWS, shares[arc.id.index()]);
        }
    }
}

#[test]
fn walks_make_the_draws_where_they_end_soon_and_follow_the_marginals() {
    const DRAWS: usize = 2000;
    let mut random = Random::new(9);
    // In a trap, two vertices pass a walk back and forth a billion times.
    for (n, trap, walks) in [(499, 1.0, false), (500, 1.0, true), (500, 1e9, false)] {
        let mut arcs = vec![(Some(0), 1, trap), (Some(1), 0, trap)];
        for v in 0..n {
            arcs.push((None, v, 0.05));
            arcs.extend(
                [0; 3].map(|_| (Some((v + 1 + random.below(n - 1)) % n), v, random.spread(1.0))),
            );
        }
        let graph = Digraph::from_arcs(n, arcs).unwrap();
        let all = Ensemble::new(&graph);
        let sampler = all.lazy_sampler(CONTROL).unwrap();
        assert_eq!(sampler.has_total(), !walks);
        let draws = sampler.draws(1, 0..DRAWS as u64);
        assert_eq!(draws[7], all.sampler(CONTROL).unwrap().draw(1, 7));
        assert_close(sampler.share(&draws[0]), draws[0].weight() / total_with(&graph, &[]), 1e-11);
        let shares = all.marginals(CONTROL).unwrap().shares;
        for arc in graph.arcs() {
            let seen = draws.iter().filter(|tree| tree.arcs()[arc.target].id == arc.id).count();
            assert_likely(seen, DRAWS, shares[arc.id.index()]);
        }
    }
}

#[test]
fn every_shape_is_explained_or_refused() {
    let mut random = Random::new(8);
    for shape in [0, 1, 2, 40, 41, 130].into_iter().flat_map(|n| oracle::gallery(&mut random, n)) {
        let graph = Digraph::from_rows(&shape.rows).unwrap();
        let (ensemble, n) = (Ensemble::new(&graph), graph.vertex_count());
        let routes = ensemble.top_routes(RouteEnds::To(n / 2), &Options::new().count(2).steps(150));
        assert_eq!(routes.is_ok(), n > 0, "{}", shape.name);
        if graph.unreachable_vertex().is_some() {
            assert!(ensemble.marginals(CONTROL).is_err() && ensemble.sampler(CONTROL).is_err());
            assert!(routes.unwrap().routes.is_empty());
            continue;
        }
        let [fine, rough] = [Accuracy::Relative, Accuracy::Absolute]
            .map(|accuracy| ensemble.marginals_with(accuracy, CONTROL).unwrap().shares);
        assert!(
            fine.iter().zip(rough).all(|(&a, b)| (a - b).abs().to_f64_lossy() < 1e-12),
            "{}",
            shape.name
        );
        let tree = ensemble.sampler(CONTROL).unwrap().draw(1, 0);
        let depth = |v: usize| {
            std::iter::successors(Some(v), |&v| tree.arcs()[v].source).take(n + 1).count()
        };
        assert!((0..n).all(|v| depth(v) <= n), "{}", shape.name);
    }
}

#[test]
fn a_listing_without_shares_has_the_same_trees_and_no_warning() {
    let graph = grid(4, 4, 3.0, &mut Random::new(11));
    let list = |options: Options| {
        let mut listed = Vec::new();
        let sum = arbdet::top_each(&graph, &options, |ranked| {
            listed.push(ranked);
            std::ops::ControlFlow::Continue(())
        });
        (listed, sum.unwrap())
    };
    let (with, _) = list(Options::new().count(50));
    let (without, sum) = list(Options::new().count(50).shares(false));
    assert!(sum.warnings.is_empty() && sum.enclosure.is_none() && without.len() == 50);
    for (with, without) in with.iter().zip(&without) {
        assert!(with.share.is_some() && without.share.is_none());
        assert_eq!(with.arborescence, without.arborescence);
    }
    let (proven, _) = list(Options::new().tolerance(0.9).shares(false));
    assert!(proven[0].share.is_some());
}

/// If each arc weighs what its source does, the walk from any vertex has the same law. An arc's share is then its
/// source's part of the whole weight, and a root arc also takes the part of its own target.
#[test]
fn dense_marginals_that_threads_share_have_their_closed_form() {
    use arbdet_core::engine::parallel::profile;

    let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
    for (n, decades) in [(47, 1.0), (49, 1.0), (199, 3.0), (301, 3.0), (97, 300.0), (260, 300.0)] {
        let mut random = arbdet_oracle::Random::new(n as u64);
        let weights = Vec::from_iter((0..=n).map(|_| 10_f64.powf(-decades * random.unit())));
        let whole: f64 = weights.iter().sum();
        let into = |v| (0..n).map(move |u| ((u != v).then_some(u), v));
        let arcs = (0..n).flat_map(into).map(|(u, v)| (u, v, weights[u.unwrap_or(n)]));
        let graph = Digraph::from_arcs(n, arcs).unwrap();
        let marginals = || Ensemble::new(&graph).marginals(&Control::new()).unwrap();
        let shares = pool.install(marginals).shares;
        for arc in graph.arcs() {
            let part = arc.weight + if arc.source.is_none() { weights[arc.target] } else { 0.0 };
            let ratio = shares[arc.id.index()] / (Extended::new(part) / Extended::new(whole));
            assert!((ratio.to_f64_lossy() - 1.0).abs() < 1e-12, "{n} over {decades} decades");
        }
        assert_eq!(profile(5, 1, || drop(marginals())).sections > 0, n >= 48);
    }
}
