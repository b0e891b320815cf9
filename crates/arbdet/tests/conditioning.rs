//! LU's error estimate, on matrices that are made to fool it. The long mode runs over a million of them.

use arbdet::{Band, Control, Determinant, Digraph, Error, Extended, Method, Options, det_with};
use arbdet_core::engine::attempt::Estimate;
use arbdet_oracle::{self as oracle, RBig, Random, Rows};
use rayon::prelude::*;

const CONTROL: &Control = &Control::new();

fn by(method: Method, graph: &Digraph) -> Determinant {
    det_with(graph, &Options::new().method(method)).unwrap()
}

/// Beside an identity matrix that makes it large enough for sparse LU.
fn padded(rows: &Rows) -> Digraph {
    let n = rows.len();
    let entries = (0..n * n).map(|k| (k / n, k % n, rows[k / n][k % n]));
    Digraph::from_triplets(n + 500, entries.chain((n..n + 500).map(|v| (v, v, 1.0)))).unwrap()
}

fn as_band(rows: &Rows, half_width: usize) -> Determinant {
    let n = rows.len();
    let diagonal = |down: usize, right: usize| -> Vec<f64> {
        (0..n.saturating_sub(down + right)).map(|k| rows[k + down][k + right]).collect()
    };
    let lower: Vec<Vec<f64>> = (1..=half_width).map(|k| diagonal(k, 0)).collect();
    let upper: Vec<Vec<f64>> = (1..=half_width).map(|k| diagonal(0, k)).collect();
    let [lower, upper] =
        [&lower, &upper].map(|side| Vec::from_iter(side.iter().map(Vec::as_slice)));
    arbdet::det_band(&Band::from_diagonals(&lower, &diagonal(0, 0), &upper).unwrap(), CONTROL)
        .unwrap()
}

/// Every way to a determinant that may end in LU.
fn results(rows: &Rows, half_width: usize, round: u64) -> Vec<Determinant> {
    let graph = Digraph::from_rows(rows).unwrap();
    let mut results =
        vec![by(Method::Lu, &graph), by(Method::BandLu, &graph), as_band(rows, half_width)];
    let array = arbdet::faer::Mat::from_fn(rows.len(), rows.len(), |i, j| rows[i][j]);
    results.push(arbdet::det_matrix(&array, &Options::new().exact_integers(false)).unwrap());
    results.push(det_with(&graph, &Options::new().method(Method::Lu).prove(true)).unwrap());
    if round.is_multiple_of(4) {
        results.extend([Method::Lu, Method::Auto].map(|method| by(method, &padded(rows))));
    }
    results
}

#[track_caller]
fn assert_honest(result: &Determinant, truth: &RBig, rows: &Rows) {
    let error = oracle::error(result.value, truth);
    let claimed = result.proven_error.or(result.estimated_error.map(|estimate| 10.0 * estimate));
    assert!(error <= claimed.unwrap(), "{error:e} in {result:?} for {rows:?}");
    assert!(error <= 1e-6 || !result.warnings.is_empty(), "{error:e} in {result:?} for {rows:?}");
}

fn size_and_half_width(random: &mut Random, round: u64) -> (usize, usize) {
    // Over 16 rows, the estimate starts from probes.
    let n = if round % 64 == 1 { 17 + random.below(8) } else { 2 + random.below(8) };
    (n, [1, 2, 2, 3, n][random.below(5)])
}

#[test]
fn no_error_is_over_ten_times_its_estimate_or_large_without_a_warning() {
    // In these rounds two roundings matter only together, which no first-order estimate sees.
    let second_order = [253_580, 293_734, 302_715, 308_872, 313_665, 543_745, 604_756, 853_280];
    oracle::seeds(12_000, 1_200_000).into_par_iter().chain(second_order).for_each(|round| {
        let mut random = Random::new(round);
        let (n, half_width) = size_and_half_width(&mut random, round);
        let rows = random.hostile(n, half_width);
        let truth = oracle::matrix_det(&oracle::exact_rows(&rows));
        results(&rows, half_width, round)
            .iter()
            .for_each(|result| assert_honest(result, &truth, &rows));
        let stack = arbdet::det_stack(&rows.concat(), 1, n, &Options::new()).unwrap();
        let error = oracle::error(stack.values[0], &truth);
        assert!(error <= 1e-8 || !stack.doubtful.is_empty(), "{error:e} for {rows:?}");
    });
}

#[test]
fn minors_and_inverses_are_as_honest() {
    // In these rounds an unknown underflows, or cancels to zero.
    let vanishing = [1684, 15_560, 61_770, 72_437, 90_057, 107_712, 108_232, 108_815, 129_672];
    oracle::seeds(1500, 150_000).into_par_iter().chain(vanishing).for_each(|round| {
        let mut random = Random::new(round);
        let (n, half_width) = size_and_half_width(&mut random, 0);
        let rows = random.hostile(n, half_width);
        let (exact, i, j) = (oracle::exact_rows(&rows), random.below(n), random.below(n));
        let graph = Digraph::from_rows(&rows).unwrap();
        let cofactor = oracle::reduced_matrix_det(&exact, &[j], &[i]);
        let minor = arbdet::minor(&graph, &[j], &[i], &Options::new().method(Method::Lu)).unwrap();
        assert_honest(&minor, &cofactor, &rows);

        // The public inverse would be exact at this size, so LU is asked directly.
        let det = oracle::matrix_det(&exact);
        let all: Vec<usize> = (0..n).collect();
        for graph in [graph, padded(&rows)] {
            let plan = arbdet_order::Plan::new(&graph, CONTROL).unwrap();
            let lu = arbdet_lu::Problem::new(&graph, CONTROL, &Default::default());
            let [entry, column] =
                [&[i][..], &all].map(|rows| lu.inverse(&plan, rows, &[j]).unwrap());
            if det.is_zero() {
                let is_seen = |det: Estimate| det.error > 0.01 || det == Estimate::SINGULAR;
                assert!(is_seen(entry.det) && is_seen(column.det), "{rows:?}");
                continue;
            }
            for (solution, place) in [(entry, 0), (column, i)]
                .into_iter()
                .filter(|(s, _)| s.error < 0.01 && s.det.error < 0.01)
            {
                let size = solution.entries.iter().map(|x| x.abs()).max().unwrap();
                let error = (oracle::exact(solution.entries[place]) - &cofactor / &det)
                    / oracle::exact(size);
                assert!(
                    error.to_f64().value().abs() <= 10.0 * solution.error,
                    "({i}, {j}) of {rows:?}"
                );
            }
        }
    });
}

#[test]
fn a_well_conditioned_matrix_draws_no_alarm_however_it_is_scaled() {
    oracle::seeds(1500, 100_000).into_par_iter().for_each(|round| {
        let mut random = Random::new(round);
        let n = if round % 16 == 0 { 20 + random.below(200) } else { 1 + random.below(20) };
        let half_width = [1, 2, 5, n.min(60)][random.below(4)];
        let benign = random.benign(n, half_width);
        let decades = [0.0, 10.0, 40.0, 280.0][random.below(4)];
        let rows = random.scaled(&benign, decades);
        for result in results(&rows, half_width, round) {
            assert!(
                result.warnings.is_empty() && result.estimated_error < Some(1e-8),
                "{result:?} for {rows:?}"
            );
        }
        if round % 16 == 0 {
            let inverse = arbdet::inverse(&Digraph::from_rows(&rows).unwrap(), CONTROL);
            let warnings =
                inverse.map(|inverse| inverse.warnings).map_err(|error| error.to_string());
            assert_eq!(warnings, Ok(vec![]), "round {round}");
        }
    });
}

#[test]
fn rounding_that_repeats_is_not_taken_for_noise() {
    // a·I + b·J has the determinant a^(n−1)·(a + n·b), and rounds the same way in every entry.
    for round in oracle::seeds(24, 600) {
        let (mut random, n) = (Random::new(round), [40, 150, 400][round as usize % 3]);
        let b = -random.unit();
        let diagonal = -b * (n - 1) as f64 * (1.0 - 10_f64.powi(-(random.below(10) as i32)));
        let rows: Rows =
            (0..n).map(|i| (0..n).map(|j| if i == j { diagonal } else { b }).collect()).collect();
        let [b, diagonal] = [b, diagonal].map(|x| oracle::exact(Extended::new(x)));
        let a = diagonal - &b;
        let truth = (0..n - 1).fold(&a + b * RBig::from(n), |product, _| product * &a);
        assert_honest(&by(Method::Lu, &Digraph::from_rows(&rows).unwrap()), &truth, &vec![]);
    }
    // An arrow matrix adds the same product to its corner again and again.
    for round in oracle::seeds(6, 60) {
        let (n, arm) = (30_000, Random::new(round).unit());
        let corner = arm * arm * n as f64 * (1.0 + 10_f64.powi(-(round as i32 % 8)));
        let arms = (0..n).flat_map(|v| [(v, v, 1.0), (v, n, arm), (n, v, arm)]);
        let graph = Digraph::from_triplets(n + 1, arms.chain([(n, n, corner)])).unwrap();
        let [arm, corner] = [arm, corner].map(|x| oracle::exact(Extended::new(x)));
        assert_honest(&by(Method::Lu, &graph), &(corner - &arm * &arm * RBig::from(n)), &vec![]);
    }
}

#[test]
fn updates_that_each_round_away_are_counted() {
    // An identity, bordered so that each pivot takes under half a unit from the last entry.
    for round in oracle::seeds(40, 2000) {
        let mut random = Random::new(round);
        let n = [20, 60, 180, 400, 20_000][round as usize % 5];
        let border = 1.05e-8 * (1.0 - 0.3 * random.unit());
        let corner = 1.0 + n as f64 * 10_f64.powf(-12.0 + 3.0 * random.unit());
        let arms = (0..n).flat_map(|v| [(v, v, 1.0), (v, n + 1, border), (n + 1, v, border)]);
        let block = [(n, n, 1.0), (n, n + 1, 1.0), (n + 1, n, 1.0), (n + 1, n + 1, corner)];
        let graph = Digraph::from_triplets(n + 2, arms.chain(block)).unwrap();
        let [border, corner] = [border, corner].map(|x| oracle::exact(Extended::new(x)));
        let truth = corner - RBig::ONE - &border * &border * RBig::from(n);
        let results = match n < 1000 {
            true => {
                let mut rows = vec![vec![0.0; n + 2]; n + 2];
                graph.to_triplets().into_iter().for_each(|(i, j, x)| rows[i][j] = x);
                let array = arbdet::faer::Mat::from_fn(n + 2, n + 2, |i, j| rows[i][j]);
                let in_doubles = Options::new().exact_integers(false);
                let mut all = if n < 63 {
                    results(&rows, n + 1, round)
                } else {
                    vec![by(Method::Lu, &graph)]
                };
                all.push(arbdet::det_matrix(&array, &in_doubles).unwrap());
                all
            }
            false => vec![by(Method::Lu, &graph)],
        };
        results.iter().for_each(|result| assert_honest(result, &truth, &vec![]));
    }
}

#[test]
fn an_entry_that_scaling_would_flush_to_zero_is_kept() {
    // The corner's cofactor grows like the Fibonacci numbers, and outweighs all the rest.
    for (n, huge) in [(1700, 1e165), (1900, 1e180), (1500, 1e155)] {
        let steps = (0..n).flat_map(|v| [(v, v, 1.0), (v + 1, v, -1.0), (v + 2, v, -1.0)]);
        let last = n - 1;
        let own =
            [(0, 1, 0.5), (last, last, huge), (n - 2, last, huge / 2.0), (0, last, -1.0 / huge)];
        let entries = steps.filter(|&(i, j, _)| i < n && j < last).chain(own);
        let graph = Digraph::from_triplets(n, entries).unwrap();
        let truth = by(Method::Exact, &graph).exact.unwrap().to_string().parse().unwrap();
        for method in [Method::Lu, Method::Auto] {
            assert_honest(&by(method, &graph), &truth, &vec![]);
        }
    }
}

#[test]
fn growth_in_a_well_conditioned_matrix_costs_no_digits() {
    oracle::seeds(48, 1200).into_par_iter().for_each(|round| {
        let mut random = Random::new(round);
        let n = 2 * (30 + random.below(if round % 8 == 0 { 600 } else { 120 }));
        let (rows, truth) = if round % 3 == 0 { oracle::wilkinson(n) } else { oracle::wright(n) };
        let shift = random.below(n);
        let order: Vec<usize> = match round % 4 {
            0 => (0..n).rev().collect(),
            1 => (0..n).map(|v| (v + shift) % n).collect(),
            2 => random.permutation(n),
            _ => (0..n).collect(),
        };
        let array = arbdet::faer::Mat::from_fn(n, n, |i, j| rows[order[i]][order[j]]);
        let graph = Digraph::from_matrix(array.as_ref()).unwrap();
        let in_doubles = Options::new().exact_integers(false);
        for result in [by(Method::Lu, &graph), arbdet::det_matrix(&array, &in_doubles).unwrap()] {
            assert!(result.warnings.is_empty(), "round {round}: {result:?}");
            assert_honest(&result, &truth, &vec![]);
            assert!(oracle::error(result.value, &truth) < 1e-8, "round {round}: {result:?}");
        }
    });
}

#[test]
fn a_value_that_the_last_bits_of_doubles_decide_draws_a_warning() {
    let warns = |graph: &Digraph| !by(Method::Auto, graph).warnings.is_empty();
    for round in oracle::seeds(30, 600) {
        let mut random = Random::new(round);
        let n = 15 + random.below(20);
        let point = |i: usize| i as f64 / (n - 1) as f64;
        let factors: Vec<[f64; 3]> =
            (0..n).map(|_| [(); 3].map(|()| random.unit() - 0.5)).collect();
        let entry = |i: usize, j: usize| match round % 2 {
            0 => (-(point(i) - point(j)).powi(2) / 2.0).exp(),
            _ => (0..3).map(|k| factors[i][k] * factors[j][k]).sum(),
        };
        let rows: Rows = (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect();
        assert!(warns(&Digraph::from_rows(&rows).unwrap()), "round {round}");

        // The same numbers, given as decimals, are meant as they are written.
        let mut written = arbdet::Entries::new(n);
        for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
            written
                .push(i, j, format!("{:.20}", rows[i][j]).parse::<arbdet::Number>().unwrap())
                .unwrap();
        }
        assert!(!warns(&written.into_matrix().unwrap()), "round {round}");
    }
    let whole = [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 9.0]].map(Vec::from);
    assert!(!warns(&Digraph::from_rows(&whole).unwrap()));
    let stiff = [(None, 0, 1e-40), (Some(0), 1, 0.1), (Some(1), 0, 0.3)];
    assert!(!warns(&Digraph::from_arcs(2, stiff).unwrap()));
}

#[test]
fn a_pivot_that_is_only_rounding_is_seen() {
    let (lower, upper) = ([-4.0, 3.0, 0.0, 8.0], [6.0, 8.0, 0.0, -4.0]);
    let small = arbdet::det_tridiagonal(&lower, &[-5.0, 0.0, -5.0, 5.0, -5.0], &upper).unwrap();
    assert_eq!((small.value, small.method), (Extended::ZERO, Method::Exact));
    let mut random = Random::new(2);
    for _ in 0..200 {
        let graph = Digraph::from_rows(&random.with_singular_block(100)).unwrap();
        assert_eq!(by(Method::Lu, &graph).estimated_error, Some(f64::INFINITY));
        assert!(by(Method::Auto, &graph).value.is_zero());
    }
}

#[test]
fn sparse_lu_stops_at_its_budget_whatever_its_pivots_fill() {
    // The diagonal is weak, so row exchanges fill far more than a symmetric order would.
    let side = 100;
    let mut random = Random::new(3);
    let neighbours = (0..side * side).flat_map(|v| [(v, v + 1), (v, v + side)]);
    let entries = neighbours.filter(|&(_, w)| w < side * side).flat_map(|(v, w)| [(v, w), (w, v)]);
    let graph =
        Digraph::from_triplets(side * side, entries.map(|(i, j)| (i, j, random.unit() - 0.5)))
            .unwrap();
    let within = |bytes| Options::new().method(Method::Lu).control(Control::new().memory(bytes));
    assert!(matches!(det_with(&graph, &within(2 << 20)), Err(Error::OverMemoryBudget { .. })));
    assert!(matches!(
        arbdet::faer_lu(&graph, &Control::new().memory(8 << 20)),
        Err(Error::OverMemoryBudget { .. })
    ));
    let ours = det_with(&graph, &within(64 << 20)).unwrap();
    oracle::assert_close(ours.value, arbdet::faer_lu(&graph, CONTROL).unwrap(), 1e-7);
}
