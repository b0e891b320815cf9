//! Reduced matrices and pathways against exact arithmetic.

use arbdet_core::{Control, Digraph, Extended};
use arbdet_forest::{Forests, Minor, pathways};
use arbdet_kbest::Ranker;
use arbdet_oracle::{self as oracle, RBig, Random, assert_close};

const CONTROL: &Control = &Control::new();

/// Every ordered choice of `length` different indices under `n`.
fn lists(n: usize, length: usize) -> Vec<Vec<usize>> {
    let grow = |lists: Vec<Vec<usize>>, _| {
        lists
            .iter()
            .flat_map(|list| {
                (0..n).filter(|v| !list.contains(v)).map(|v| [&list[..], &[v]].concat())
            })
            .collect()
    };
    (0..length).fold(vec![Vec::new()], grow)
}

#[test]
fn the_forest_theorem_holds_for_all_rows_and_columns() {
    let graph = Random::new(1).band(4, 4, |random| random.below(9) as f64 - 3.0);
    for choices in (0..=4).map(|length| lists(4, length)) {
        for (rows, columns) in
            choices.iter().flat_map(|rows| choices.iter().map(move |columns| (rows, columns)))
        {
            let (minor, truth) = (
                Minor::new(&graph, rows, columns).unwrap(),
                oracle::reduced_det(&graph, rows, columns),
            );
            let terms: Vec<Extended> =
                Forests::new(&minor, Ranker::default()).map(|tree| tree.weight()).collect();
            let total = minor.enumerate(1000, CONTROL).unwrap();
            assert_eq!(
                (oracle::exact(total.sum), total.count),
                (truth.clone(), terms.len() as u64)
            );
            assert_eq!(oracle::exact(terms.into_iter().sum()), truth);
            assert_eq!(oracle::det(&minor.reduced_digraph()), truth);
            let (matrix, kept) = (oracle::matrix(&graph), |list: &[usize]| {
                (0..4).filter(|v| !list.contains(v)).collect::<Vec<_>>()
            });
            let struck: Vec<Vec<RBig>> = kept(rows)
                .iter()
                .map(|&i| kept(columns).iter().map(|&j| matrix[i][j].clone()).collect())
                .collect();
            assert_eq!(oracle::matrix_det(&struck), truth * RBig::from(minor.cofactor_sign()));
        }
    }
}

#[test]
fn terms_come_in_order_and_within_their_bound() {
    let mut random = Random::new(2);
    for _ in 0..400 {
        let graph = random.small_digraph(7);
        let choices = lists(graph.vertex_count(), 1 + random.below(graph.vertex_count().min(3)));
        let [rows, columns] = [(); 2].map(|()| &choices[random.below(choices.len())]);
        let minor = Minor::new(&graph, rows, columns).unwrap();
        let sizes: Vec<Extended> =
            Forests::new(&minor, Ranker::default()).map(|tree| tree.weight().abs()).collect();
        assert_eq!(sizes.len() as u64, minor.enumerate(1 << 20, CONTROL).unwrap().count);
        assert!(sizes.windows(2).all(|pair| pair[1] <= pair[0] * (1.0 + 1e-11)));
        let (sum, (bound, error)) =
            (sizes.into_iter().sum::<Extended>(), minor.total_weight(CONTROL).unwrap());
        assert!(sum <= bound * (1.0 + error));
        if minor.common_sign().is_some() {
            assert_close(bound, sum, error);
        }
    }
}

#[test]
fn the_pathways_of_the_paper_inverse() {
    let graph = oracle::paper_example();
    let found = pathways(&graph, 2, 1, 10, CONTROL).unwrap();
    assert_eq!(
        found
            .iter()
            .map(|pathway| pathway.arborescence.weight().to_f64_lossy())
            .collect::<Vec<_>>(),
        [4.0, 2.0, 2.0, 1.0]
    );
    assert_eq!((&found[0].path[..], &found[3].path[..]), (&[2, 1][..], &[2, 0, 1][..]));
    assert_close(found[0].share, Extended::new(4.0 / 9.0), 1e-15);
}

#[test]
fn a_tiny_entry_among_masses_of_ties_does_not_stall() {
    // Opposite corners of a grid: 1e10 equal paths, each 1e-114 of the heaviest arborescence.
    let side = 20;
    let mut arcs: Vec<_> = (0..side * side).map(|v| (None, v, 1.0)).collect();
    for (v, step) in (0..side * side).flat_map(|v| [(v, 1), (v, side)]) {
        if v + step < side * side && (step == side || v % side + 1 < side) {
            arcs.extend([(Some(v), v + step, 1e-3), (Some(v + step), v, 1e-3)]);
        }
    }
    let found =
        pathways(&Digraph::from_arcs(side * side, arcs).unwrap(), 0, side * side - 1, 20, CONTROL)
            .unwrap();
    assert_eq!(found.len(), 20);
    found.iter().for_each(|pathway| {
        assert_close(pathway.arborescence.weight(), Extended::new(1e-114), 1e-13)
    });
}

#[test]
fn bad_rows_and_columns_are_named() {
    let graph = oracle::paper_example();
    let refusal = |rows: &[usize], columns: &[usize]| {
        Minor::new(&graph, rows, columns).unwrap_err().to_string()
    };
    assert!(refusal(&[0], &[0, 1]).contains("1 and 2"));
    assert!(refusal(&[0, 1], &[2, 2]).contains("column 3 is repeated"));
    assert!(refusal(&[3], &[0]).contains("out of range"));
}
