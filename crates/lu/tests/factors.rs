//! Each step of LU, and each query on its factors, against exact arithmetic and faer.

use std::collections::HashSet;

use arbdet_core::engine::attempt::{Estimate, Record};
use arbdet_core::{Attempt, Control, Digraph, Error, Extended, Outcome, Step};
use arbdet_lu::{Keep, Lu, Problem, faer_lu};
use arbdet_oracle::{self as oracle, RBig, Random, assert_close};
use arbdet_order::Plan;

const CONTROL: &Control = &Control::new();

fn factor(graph: &Digraph, keep: Keep) -> (Lu<'_>, Vec<Attempt>) {
    let (plan, record) = (Plan::new(graph, CONTROL).unwrap(), Record::default());
    (Problem::new(graph, CONTROL, &record).factor(&plan, keep).unwrap(), record.take())
}

#[test]
fn lu_neither_overflows_nor_minds_scaled_rows() {
    let mut random = Random::new(5);
    for graph in
        [random.band(300, 300, |random| 1e3 * random.unit()), random.band(3000, 2, Random::unit)]
    {
        let (lu, _) = factor(&graph, Keep::Factors);
        let Estimate { value, error } = lu.det();
        assert_close(value, oracle::eliminate(&graph), error + 1e-12);
        assert!(error < 1e-9, "{error:e}");
        let solution = lu.solve(&[vec![(5, 1.0)]], &[5], CONTROL).unwrap();
        assert_close(
            solution.entries[0],
            oracle::eliminate(&graph.rooted_at(5).unwrap()) / value,
            1e-10,
        );
    }
    let graded = Digraph::from_rows(&[[1e-250, 2e-250], [3e250, 4e250]]).unwrap();
    assert_close(faer_lu(&graded, CONTROL).unwrap(), Extended::new(-2.0), 1e-14);
    let dense = random.band(400, 400, Random::unit);
    assert!(matches!(
        faer_lu(&dense, &Control::new().memory(1 << 20)),
        Err(Error::OverMemoryBudget { .. })
    ));
}

#[test]
fn the_estimate_of_lu_error_is_not_fooled() {
    let mut random = Random::new(6);
    for round in 0..100 {
        let n = 3 + random.below(8);
        let mut rows: Vec<Vec<f64>> =
            (0..n).map(|_| (0..n).map(|_| random.unit() - 0.5).collect()).collect();
        let gap = 10_f64.powi(-(round % 20));
        rows[0] = (0..n).map(|j| rows[1][j] - rows[2][j] + gap * random.unit()).collect();
        let graph = Digraph::from_rows(&rows).unwrap();
        let Estimate { value, error: estimate } = factor(&graph, Keep::Nothing).0.det();
        let truth = oracle::matrix_det(&oracle::exact_rows(&rows));
        if value.is_zero() {
            assert!(estimate == f64::INFINITY && gap < 1e-14);
            continue;
        }
        // Relative to the value, so that the error is finite even for a singular matrix.
        let error = (truth / oracle::exact(value) - oracle::RBig::ONE).to_f64().value().abs();
        assert!(error <= 2.0 * estimate, "{error:e} against {estimate:e}");
        assert!(estimate * gap < 1e-11, "{estimate:e} for a gap of {gap:e}");
    }
}

#[test]
fn fronts_are_honest_however_many_pivots_are_delayed() {
    let (mut regular, mut by_fronts) = (0, 0);
    for round in oracle::seeds(200, 6000) {
        let mut random = Random::new(round);
        let (side, dimensions) = [(12, 2), (6, 3), (14, 2)][round as usize % 3];
        // The shifts bring the mesh near to singular, or all the way.
        let shift = [0.0, 2_f64.powi(-(random.below(45) as i32)), 3.0][random.below(3)];
        let graph = oracle::mesh(side, dimensions, |i, j| match (round % 5, i == j) {
            (0, _) | (1, false) => random.digit(),
            (2, false) => random.digit() * 4_f64.powi(random.below(9) as i32),
            (3, false) => 1.0,
            (_, false) => random.sign(),
            (_, true) => shift,
        });
        let exact = arbdet_exact::exact(&Plan::new(&graph, CONTROL).unwrap(), &graph, CONTROL);
        let truth: RBig = exact.unwrap().to_string().parse().unwrap();
        let (lu, attempts) = factor(&graph, Keep::Nothing);
        let Estimate { value, error } = lu.det();
        assert!(error > 0.01 || oracle::error(value, &truth) <= 10.0 * error, "round {round}");
        regular += usize::from(!truth.is_zero());
        by_fronts += usize::from(
            attempts.len() == 1 && attempts[0].step == Step::FrontalLu && error <= 1e-9,
        );
    }
    assert!(2 * by_fronts > regular, "fronts alone gave nine digits in {by_fronts} of {regular}");
}

/// A signed mesh: as it is, with a weak diagonal that delays pivots, or with its rows shuffled and scaled.
fn signed_mesh(side: usize, random: &mut Random) -> Digraph {
    let (kind, n) = (random.below(3), side * side);
    let diagonal = [3.0, 0.0, 3.0][kind];
    let mesh = oracle::mesh(side, 2, |i, j| random.unit() - 0.5 + diagonal * f64::from(i == j));
    let (rows, scales) =
        (random.permutation(n), Vec::from_iter((0..n).map(|_| random.spread(20.0))));
    let moved = mesh.to_triplets().into_iter().map(|(i, j, x)| (rows[i], j, x * scales[i]));
    if kind < 2 { mesh } else { Digraph::from_triplets(n, moved).unwrap() }
}

#[test]
fn kept_factors_solve_any_system_and_give_the_selected_inverse() {
    let mut answered = HashSet::new();
    for seed in oracle::seeds(120, 3000) {
        let mut random = Random::new(seed);
        let graph = signed_mesh([2, 9, 22, 23, 40, 50][seed as usize % 6], &mut random);
        let (n, entries) = (graph.vertex_count(), graph.to_triplets());
        let (lu, attempts) = factor(&graph, Keep::Factors);
        answered.extend(
            attempts
                .last()
                .filter(|last| last.outcome == Outcome::Answered(lu.det().error))
                .map(|last| last.step.name()),
        );
        let without = factor(&graph, Keep::Nothing).0;
        assert_close(
            lu.det().value,
            without.det().value,
            10.0 * (lu.det().error + without.det().error),
        );
        assert!(without.solve(&[vec![(0, 1.0)]], &[0], CONTROL).is_err());

        // The right-hand side is made from a known solution, and is itself rounded.
        let (known, mut side) = (Vec::from_iter((0..n).map(|_| random.sign())), vec![0.0; n]);
        entries.iter().for_each(|&(i, j, x)| side[i] += x * known[j]);
        let all = Vec::from_iter(0..n);
        let solution = lu.solve(&[side.into_iter().enumerate().collect()], &all, CONTROL).unwrap();
        assert!(solution.error < 1e-6, "seed {seed}: {:e}", solution.error);
        for (&found, &x) in solution.entries.iter().zip(&known) {
            assert_close(found, Extended::new(x), 10.0 * solution.error);
        }

        // Each column of the matrix, times its row of the inverse, is 1.
        let wanted = Vec::from_iter(entries.iter().map(|&(i, j, _)| (j, i)));
        let (found, mut sums) =
            (lu.selected_inverse(&wanted, CONTROL).unwrap().entries, vec![0.0; n]);
        let selected = Vec::from_iter(wanted.iter().zip(found).map(|(&(j, i), x)| (i, j, x)));
        let matrix = graph.to_matrix();
        selected.iter().for_each(|&(i, j, x)| sums[j] += (x * matrix[(i, j)]).to_f64_lossy());
        assert!(selected.len() == entries.len() && sums.iter().all(|sum| (sum - 1.0).abs() < 1e-7));
        let (i, j, x) = selected[random.below(selected.len())];
        let column = lu.solve(&[vec![(i, 1.0)]], &[j], CONTROL).unwrap();
        assert_close(x, column.entries[0], 1e-9 + 100.0 * column.error);
    }
    for step in [Step::FrontalLu, Step::MatchedFrontalLu, Step::PivotedLu] {
        assert!(answered.contains(step.name()), "{answered:?}");
    }
}
