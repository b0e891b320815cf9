//! Spanning trees of undirected graphs, against every choice of n − 1 edges.

use std::collections::BTreeMap;

use arbdet::{Control, Digraph, Ensemble, Extended, RankOptions, Ranker, Ranking};
use arbdet_oracle::{Random, assert_close};

type Edges = Vec<(usize, usize, f64)>;

/// The weight of each spanning tree, by the set of its edges as bits.
fn spanning_trees(n: usize, edges: &Edges) -> BTreeMap<u32, f64> {
    let members = |set: u32| (0..edges.len()).filter(move |k| set >> k & 1 == 1).map(|k| edges[k]);
    let is_tree = |&set: &u32| {
        let mut part = Vec::from_iter(0..n);
        members(set).all(|(u, v, weight)| {
            let (from, into) = (part[u], part[v]);
            part.iter_mut().filter(|own| **own == from).for_each(|own| *own = into);
            from != into && weight != 0.0
        })
    };
    let sets = (0..1_u32 << edges.len()).filter(|set| set.count_ones() as usize == n - 1);
    sets.filter(is_tree).map(|set| (set, members(set).map(|edge| edge.2).product())).collect()
}

fn random_graph(random: &mut Random) -> (usize, Edges) {
    let n = 1 + random.below(6);
    let count = random.below(13);
    let mut edge = |_| {
        (random.below(n), random.below(n), random.spread(3.0) * f64::from(random.below(12) > 0))
    };
    (n, (0..count).map(&mut edge).collect())
}

#[test]
fn each_tree_that_meets_the_constraints_is_ranked_once() {
    let (mut random, mut contracted) = (Random::new(1), 0);
    for round in 0..2500 {
        let (n, edges) = random_graph(&mut random);
        let graph = Digraph::from_edges(n, edges.iter().copied()).unwrap();
        let mut some = |most: usize| {
            Vec::from_iter(
                (0..random.below(most).min(edges.len())).map(|_| random.below(edges.len())),
            )
        };
        let (required, forbidden) = (some(4), some(3));
        let mut expected = spanning_trees(n, &edges);
        let has = |set: u32, edge: &usize| set >> edge & 1 == 1;
        expected.retain(|&set, _| {
            required.iter().all(|k| has(set, k)) && !forbidden.iter().any(|k| has(set, k))
        });
        contracted += usize::from(
            !expected.is_empty() && required.iter().any(|&k| edges[k].0 * edges[k].1 > 0),
        );
        let mut options = RankOptions::new()
            .require_edges(required)
            .forbid_edges(forbidden)
            .ranker(Ranker::ALL[round % 4]);
        if round % 3 == 0 {
            options = options.scores(graph.arcs().map(|arc| arc.weight.ln()));
        }
        let mut before = f64::INFINITY;
        for tree in Ranking::with_options(&graph, &options).unwrap() {
            assert!((0..n).all(|v| tree.path_to(v)[0] == 0));
            let set = tree
                .arcs()
                .iter()
                .filter_map(|arc| graph.edge(arc.id))
                .map(|edge| 1 << edge.position)
                .sum();
            let weight = expected.remove(&set).expect("a tree that is allowed and new");
            assert_close(tree.weight(), Extended::new(weight), 1e-14);
            assert!(weight <= before * (1.0 + 1e-12));
            before = weight;
        }
        assert!(expected.is_empty(), "round {round}");
    }
    assert!(contracted > 100, "only {contracted} graphs had an edge contracted");
}

#[test]
fn the_count_and_the_shares_of_edges() {
    let mut random = Random::new(2);
    for _ in 0..300 {
        let (n, edges) = random_graph(&mut random);
        let (graph, trees) =
            (Digraph::from_edges(n, edges.iter().copied()).unwrap(), spanning_trees(n, &edges));
        let total: f64 = trees.values().sum();
        assert_close(arbdet::det(&graph).unwrap().value, Extended::new(total), 1e-13);
        let Ok(found) = Ensemble::new(&graph).marginals(&Control::new()) else {
            assert!(trees.is_empty());
            continue;
        };
        let shares = found.of_edges(&graph);
        assert_eq!(
            shares.len(),
            edges.iter().filter(|(u, v, weight)| u != v && *weight != 0.0).count()
        );
        for (edge, share) in shares {
            let having = trees.iter().filter(|(set, _)| *set >> edge.position & 1 == 1);
            assert_close(
                share,
                Extended::new(having.map(|(_, weight)| weight).sum::<f64>() / total),
                1e-12,
            );
            assert_eq!(edge.ends, [edges[edge.position].0, edges[edge.position].1]);
        }
    }
}
