//! Exhaustive enumeration against brute force, exact arithmetic and closed forms.

use std::ops::ControlFlow;

use arbdet_core::{Control, Digraph, Error, Extended};
use arbdet_enumerate::{Enumeration, Part, merge};
use arbdet_oracle::{self as oracle, Random};

fn all(graph: &Digraph) -> Enumeration<'_> {
    Enumeration::new(graph, &Control::new()).unwrap()
}

#[test]
fn the_fold_visits_what_brute_force_finds() {
    let mut random = Random::new(1);
    for _ in 0..400 {
        let graph = random.small_digraph(6);
        let mut expected: Vec<_> =
            oracle::arborescences(&graph).into_iter().map(|(_, arcs)| arcs).collect();
        let keep = |trees: &mut Vec<Vec<usize>>, tree: &arbdet_enumerate::Visit<'_>| {
            trees.push(tree.arcs().iter().map(|arc| arc.index()).collect());
        };
        let mut found = all(&graph).fold(Vec::new, keep, |a, b| [a, b].concat()).unwrap();
        expected.sort();
        found.sort();
        assert_eq!(found, expected);
        assert_eq!(all(&graph).sum().count, expected.len() as u64);
    }
}

#[test]
fn the_sum_is_within_its_bound_of_the_exact_determinant() {
    let mut random = Random::new(2);
    for round in 0..48 {
        let decades = [1.0, 40.0, 150.0, 600.0][round % 4];
        let weight = |random: &mut Random| {
            random.spread(decades) * if round % 3 == 0 { random.sign() } else { 1.0 }
        };
        let graph =
            if round < 24 { random.band(7, 7, weight) } else { random.digraph(12, 3, weight) };
        let (total, truth) = (all(&graph).sum(), oracle::det(&graph));
        assert_eq!(total.count, all(&graph).count());
        let (sum, rounding) = (oracle::exact(total.sum), oracle::exact(total.rounding));
        assert!(&sum - &rounding <= truth && truth <= sum + rounding, "round {round}");
        assert!(total.rounding <= total.total_weight * 1e-13);
    }
}

#[test]
fn cayley_counts_the_complete_digraph() {
    for n in 1..=9 {
        let (total, count) = (all(&oracle::complete(n)).sum(), (n as u64 + 1).pow(n as u32 - 1));
        assert_eq!((total.count, total.sum), (count, Extended::new(count as f64)));
    }
}

#[test]
fn long_sparse_digraphs_have_no_dead_ends() {
    // Two rings in a row: each is cut at one of its 300 places.
    let ring = |first: usize| {
        (0..300).flat_map(move |v| {
            [(v, (v + 1) % 300), ((v + 1) % 300, v)].map(|(a, b)| (Some(first + a), first + b, 1.0))
        })
    };
    let graph = Digraph::from_arcs(
        600,
        ring(0).chain(ring(300)).chain([(None, 0, 1.0), (Some(150), 300, 2.0)]),
    )
    .unwrap();
    let total = all(&graph).sum();
    assert_eq!((total.count, total.sum), (90_000, Extended::new(180_000.0)));
}

#[test]
fn threads_and_shards_change_no_bit() {
    let graph = Random::new(3).band(8, 8, |random| random.sign() * random.spread(5.0));
    let whole = all(&graph).sum();
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert_eq!(pool.install(|| all(&graph).sum()), whole);
    }
    let stored = |index| Part::from_json(&all(&graph).part(index, 5).unwrap().to_json()).unwrap();
    let parts: Vec<Part> = (0..5).rev().map(stored).collect();
    assert_eq!(merge(&parts).unwrap(), whole);
    assert!(
        parts.iter().all(|part| part.total().count.abs_diff(whole.count / 5) < whole.count / 50)
    );
}

#[test]
fn missing_repeated_and_foreign_parts_are_refused() {
    let (graph, other) = (oracle::paper_example(), oracle::complete(3));
    let [a, b] = [0, 1].map(|index| all(&graph).part(index, 2).unwrap());
    let refusal = |parts: &[&Part]| merge(parts.iter().copied()).unwrap_err().to_string();
    assert!(refusal(&[&a]).contains("1/2 is missing"));
    assert!(refusal(&[&a, &b, &b]).contains("1/2 is repeated"));
    assert!(refusal(&[&a, &all(&other).part(1, 2).unwrap()]).contains("another input"));
    assert!(refusal(&[&a, &all(&graph).part(1, 3).unwrap()]).contains("differently"));
    let later = a.to_json().replace("\"version\":1", "\"version\":2");
    assert!(Part::from_json(&later).unwrap_err().to_string().contains("version 2"));
}

#[test]
fn a_version_1_part_file_still_reads() {
    let text = r#"{"format":"arbdet-part","version":1,"input_sha256":"ab","plan_sha256":"cd","n":3,"shard":0,
        "shards":1,"all_pieces":2,"total_weight":"43p0","rounding":"1p-40",
        "pieces":[{"piece":0,"count":10,"sum":"15p1"},{"piece":1,"count":6,"sum":"3p2"}]}"#;
    let total = merge([&Part::from_json(text).unwrap()]).unwrap();
    assert_eq!((total.count, total.sum), (16, Extended::new(42.0)));
}

#[test]
fn too_many_are_refused_and_a_hook_can_stop_the_rest() {
    let refusal = Enumeration::new(&oracle::complete(13), &Control::new()).map(drop);
    assert!(matches!(refusal, Err(Error::TooManyArborescences { .. })));
    let control = Control::new().hook(|progress| {
        if progress.done > 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let total = Enumeration::new(&oracle::complete(10), &control).unwrap().sum();
    assert!(!total.complete && total.count > 0 && total.sum == Extended::new(total.count as f64));
}

/// Paths of these numbers of steps, in both directions, from vertex 0 under the root to vertex 1.
fn parallel_paths(random: &mut Random, lengths: &[usize]) -> Digraph {
    let (mut arcs, mut n) = (vec![(None, 0, 1.0)], 2);
    for &length in lengths {
        let path: Vec<usize> = [0].into_iter().chain(n..n + length - 1).chain([1]).collect();
        for (u, v) in path.windows(2).flat_map(|step| [(step[0], step[1]), (step[1], step[0])]) {
            arcs.push((Some(u), v, 1.0 + 0.01 * random.unit()));
        }
        n += length - 1;
    }
    Digraph::from_arcs(n, arcs).unwrap()
}

#[test]
fn long_chains_are_halved_and_lose_no_arborescence() {
    let mut random = Random::new(9);
    // Cycles on both sides of the size at which the division changes, and then several chains.
    for lengths in [&[128, 129][..], &[129, 129], &[1, 400], &[150, 40, 90], &[300, 2, 3, 1, 2]] {
        let graph = parallel_paths(&mut random, lengths);
        // One path stays whole, and each other is cut at one of its steps.
        let product: usize = lengths.iter().product();
        let count: usize = lengths.iter().map(|length| product / length).sum();
        let (all, expected) = (all(&graph), oracle::eliminate(&graph));
        let total = all.sum();
        assert_eq!(total.count, count as u64);
        oracle::assert_close(total.sum, expected, 1e-12);
        let parts: Vec<Part> = (0..3).map(|index| all.part(index, 3).unwrap()).collect();
        assert_eq!(merge(&parts).unwrap().sum, total.sum);
        let keep = |trees: &mut Vec<_>, tree: &arbdet_enumerate::Visit<'_>| {
            let tree = tree.to_arborescence();
            let product = tree.arcs().iter().map(|arc| Extended::new(arc.weight)).product();
            oracle::assert_close(tree.weight(), product, 1e-12);
            trees.push(tree.weight());
        };
        let mut weights = all.fold(Vec::new, keep, |a, b| [a, b].concat()).unwrap();
        oracle::assert_close(weights.iter().copied().sum(), expected, 1e-11);
        weights.sort();
        weights.dedup();
        assert_eq!(weights.len(), count);
    }
}
