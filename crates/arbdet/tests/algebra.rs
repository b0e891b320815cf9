//! Sparse, definite and complex determinants, solves and selected inverses, against exact arithmetic.

use arbdet::faer::{Mat, c64};
use arbdet::{Attempt, Control, Digraph, Error, Extended, Options, Select, SparseMatrix, Step};
use arbdet_oracle::{RBig, Random, Rows, error, exact, exact_rows, matrix_det, quick_or_long};

fn in_doubles() -> Options {
    Options::new().exact_integers(false)
}

fn took(attempts: &[Attempt], step: Step) -> usize {
    usize::from(attempts.iter().any(|attempt| attempt.step == step))
}

fn cells(n: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..n * n).map(move |k| (k / n, k % n))
}

fn sparse(rows: &Rows) -> SparseMatrix {
    SparseMatrix::from_triplets(rows.len(), cells(rows.len()).map(|(i, j)| (i, j, rows[i][j])))
        .unwrap()
}

/// A band, a relabelled band or a reducible matrix; benign or hostile.
fn any_matrix(random: &mut Random, n: usize) -> Rows {
    let half_width = 1 + random.below(4);
    let band = match random.below(5) {
        0 if n > 4 => random.with_singular_block(n),
        1 | 2 => random.benign(n, half_width),
        _ => random.hostile(n, half_width),
    };
    if random.below(4) > 0 { random.relabelled(&band) } else { band }
}

#[track_caller]
fn assert_within_estimate(found: &arbdet::Determinant, rows: &Rows) {
    let off = error(found.value, &matrix_det(&exact_rows(rows)));
    let promised = found.estimated_error.unwrap_or(1e-12);
    assert!(off <= 10.0 * promised + 1e-15, "{off:e} for {found:?} of {rows:?}");
    assert!(off < 1e-5 || !found.warnings.is_empty(), "{off:e} for {found:?}");
}

#[test]
fn a_sparse_determinant_is_within_its_estimate() {
    let (mut random, mut by_columns, mut corrected) = (Random::new(1), 0, 0);
    for _ in 0..quick_or_long(500, 30_000) {
        let n = 9 + random.below(14);
        let rows = any_matrix(&mut random, n);
        let found = arbdet::det_sparse(&sparse(&rows), &in_doubles()).unwrap();
        assert_within_estimate(&found, &rows);
        by_columns += took(&found.attempts, Step::CompressedLu);
        corrected += took(&found.attempts, Step::Correction);
    }
    assert!(by_columns > 200 && corrected > 10, "{by_columns} and {corrected}");
}

#[test]
fn an_order_for_the_diagonal_is_given_up_where_no_pivot_is_there() {
    let (tall, wide, shift) = (30, 36, 1e-4);
    // In no order, so that it is not taken for a band.
    let place = |i: usize, j: usize| (i * wide + j) * 7 % (tall * wide);
    let mut entries = Vec::new();
    for (i, j) in (0..tall).flat_map(|i| (0..wide).map(move |j| (i, j))) {
        entries.push((place(i, j), place(i, j), shift));
        let before = [(i > 0).then(|| place(i - 1, j)), (j > 0).then(|| place(i, j - 1))];
        let both_ways = |u| [(u, place(i, j), 1.0), (place(i, j), u, 1.0)];
        entries.extend(before.into_iter().flatten().flat_map(both_ways));
    }
    let matrix = SparseMatrix::from_triplets(tall * wide, entries.into_iter()).unwrap();
    let found = arbdet::det_sparse(&matrix, &in_doubles()).unwrap();
    let path = |n: usize| {
        (1..=n).map(move |k| 2.0 * (std::f64::consts::PI * k as f64 / (n + 1) as f64).cos())
    };
    let ln_abs: f64 =
        path(tall).flat_map(|a| path(wide).map(move |b| (a + b + shift).abs().ln())).sum();
    assert!((found.value.ln_abs() - ln_abs).abs() < 1e-8);
    let outcomes = Vec::from_iter(found.attempts.iter().map(ToString::to_string));
    assert!(outcomes[0].starts_with("compressed-lu: declined"), "{outcomes:?}");
    assert!(outcomes[1].starts_with("compressed-lu: answered"), "{outcomes:?}");
}

#[test]
fn a_periodic_band_is_interleaved() {
    for n in [200, 201, 3000] {
        let ring = (0..n).flat_map(|k| [(k, k, 0.7), (k, (k + 1) % n, 1.0), ((k + 1) % n, k, 1.0)]);
        let found =
            arbdet::det_sparse(&SparseMatrix::from_triplets(n, ring).unwrap(), &in_doubles())
                .unwrap();
        let eigenvalue = |k: usize| 0.7 + 2.0 * (std::f64::consts::TAU * k as f64 / n as f64).cos();
        let ln_abs: f64 = (0..n).map(|k| eigenvalue(k).abs().ln()).sum();
        assert!((found.value.ln_abs() - ln_abs).abs() < 1e-8);
        assert_eq!(found.method, arbdet::Method::BandLu);
    }
}

#[test]
fn a_kernel_is_corrected_and_an_indefinite_matrix_goes_on_to_lu() {
    let (mut random, mut definite, mut corrected) = (Random::new(2), 0, 0);
    for round in 0..quick_or_long(30, 2000) {
        // Cholesky is tried from 64 rows on. Entries on a grid of 2^−45 keep the exact determinant short.
        let n = 62 + random.below(10);
        let points = Vec::from_iter((0..n).map(|_| 4.0 * random.unit()));
        let on_grid = |x: f64| (x * 2_f64.powi(45)).round() / 2_f64.powi(45);
        let jitter = [1.0, 1e-4, 1e-8, 1e-11, -1e-3][round % 5];
        let entry = |i: usize, j: usize| {
            on_grid((-(points[i] - points[j]).powi(2)).exp() + f64::from(i == j) * jitter)
        };
        let matrix = Mat::from_fn(n, n, entry);
        let found = arbdet::det_matrix(&matrix, &in_doubles()).unwrap();
        let truth = arbdet::det_matrix(&matrix, &Options::new().method(arbdet::Method::Exact))
            .unwrap()
            .value;
        assert!(
            error(found.value, &exact(truth)) <= 10.0 * found.estimated_error.unwrap_or(1e-15),
            "{found:?}"
        );
        definite += took(&found.attempts, Step::Cholesky);
        corrected += took(&found.attempts, Step::Correction);
    }
    assert!(definite > 15 && corrected > 5, "{definite} and {corrected}");
}

/// The real and imaginary parts of a determinant, by elimination over the Gaussian rationals.
fn complex_det(real: &Rows, imaginary: &Rows) -> (RBig, RBig) {
    type Pair = (RBig, RBig);
    let times = |a: &Pair, b: &Pair| (&a.0 * &b.0 - &a.1 * &b.1, &a.0 * &b.1 + &a.1 * &b.0);
    let pairs = |(re, im): (Vec<RBig>, Vec<RBig>)| Vec::from_iter(re.into_iter().zip(im));
    let mut rows =
        Vec::from_iter(exact_rows(real).into_iter().zip(exact_rows(imaginary)).map(pairs));
    let (zero, mut det) = ((RBig::ZERO, RBig::ZERO), (RBig::ONE, RBig::ZERO));
    for k in 0..rows.len() {
        let Some(place) = (k..rows.len()).find(|&i| rows[i][k] != zero) else { return zero };
        rows.swap(k, place);
        let pivots = rows[k].clone();
        let (re, im) = &pivots[k];
        det = times(&det, &if place == k { (re.clone(), im.clone()) } else { (-re, -im) });
        let norm = re * re + im * im;
        for row in rows[k + 1..].iter_mut().filter(|row| row[k] != zero) {
            let factor = times(&row[k], &(re / &norm, -im / &norm));
            for (own, pivot) in row.iter_mut().zip(&pivots).skip(k) {
                let less = times(&factor, pivot);
                *own = (&own.0 - less.0, &own.1 - less.1);
            }
        }
    }
    det
}

#[test]
fn a_complex_determinant_is_within_its_estimate() {
    let (mut random, control, mut sure) = (Random::new(3), Control::new(), 0);
    for round in 0..quick_or_long(400, 20_000) {
        let n = 1 + random.below(9);
        let real = any_matrix(&mut random, n);
        // A common phase keeps a matrix as near to singular as it was.
        let imaginary = match round % 2 {
            0 => any_matrix(&mut random, n),
            _ => Vec::from_iter(real.iter().map(|row| Vec::from_iter(row.iter().map(|x| 0.3 * x)))),
        };
        let entry = |i: usize, j: usize| c64::new(real[i][j], imaginary[i][j]);
        let compressed =
            SparseMatrix::from_triplets(n, cells(n).map(|(i, j)| (i, j, entry(i, j)))).unwrap();
        let (re, im) = complex_det(&real, &imaginary);
        for found in [
            arbdet::det_complex(Mat::from_fn(n, n, entry), &control).unwrap(),
            arbdet::det_complex_sparse(&compressed, &control).unwrap(),
        ] {
            assert!(found.estimated_error < 1e-5 || !found.warnings.is_empty());
            if found.estimated_error.is_finite() {
                let (re_off, im_off) = (exact(found.parts().0) - &re, exact(found.parts().1) - &im);
                let allowed = exact(found.magnitude * (10.0 * found.estimated_error + 1e-15));
                assert!(
                    re_off.sqr() + im_off.sqr() <= allowed.sqr(),
                    "{found:?} of {real:?} and {imaginary:?}"
                );
                sure += 1;
            }
        }
    }
    assert!(sure > 600, "{sure}");
}

/// Cramer's rule.
fn exact_solution(rows: &Rows, side: &[f64]) -> Option<Vec<RBig>> {
    let det = matrix_det(&exact_rows(rows));
    let entry = |j: usize| {
        let mut replaced = rows.clone();
        replaced.iter_mut().zip(side).for_each(|(row, &x)| row[j] = x);
        matrix_det(&exact_rows(&replaced)) / &det
    };
    (det != RBig::ZERO).then(|| (0..rows.len()).map(entry).collect())
}

/// The largest error, over the largest entry.
fn distance(found: &[Extended], truth: &[RBig]) -> f64 {
    let size = |x: RBig| x.clone().max(-x);
    let off = found.iter().zip(truth).map(|(&x, truth)| size(exact(x) - truth)).max().unwrap();
    let largest = truth.iter().cloned().map(size).max().unwrap();
    if off == RBig::ZERO { 0.0 } else { (off / largest).to_f64().value() }
}

/// Whole numbers that span up to twelve decades, so that the sums on the diagonal are exact.
fn m_matrix(random: &mut Random, n: usize) -> Rows {
    let mut size = || (1_u64 << random.below(40)) as f64 * f64::from(random.below(2) == 0);
    let mut rows = Vec::from_iter((0..n).map(|_| Vec::from_iter((0..n).map(|_| -size()))));
    for j in 0..n {
        rows[j][j] = 1.0 - (0..n).filter(|&i| i != j).map(|i| rows[i][j]).sum::<f64>();
    }
    match random.below(2) {
        0 => rows,
        _ => Vec::from_iter((0..n).map(|j| Vec::from_iter(rows.iter().map(|row| row[j])))),
    }
}

#[test]
fn a_solution_is_within_its_estimate() {
    let (mut random, mut solved, mut subtraction_free) = (Random::new(4), 0, 0);
    for round in 0..quick_or_long(450, 20_000) {
        let n = 1 + random.below(8);
        let rows =
            if round % 3 == 0 { m_matrix(&mut random, n) } else { any_matrix(&mut random, n) };
        let side = Vec::from_iter((0..n).map(|_| random.unit() - f64::from(round % 2) / 2.0));
        let graph = Digraph::from_rows(&rows).unwrap();
        let found = match arbdet::solve(
            &graph,
            Mat::from_fn(n, 2, |i, k| side[i] * k as f64),
            &Control::new(),
        ) {
            Err(Error::Singular(_)) if round % 3 > 0 => continue,
            found => found.unwrap(),
        };
        let truth = exact_solution(&rows, &side).expect("a singular matrix is refused");
        assert!(found.columns[0].iter().all(|x| x.is_zero()));
        match found.estimated_error {
            Some(promised) => assert!(
                distance(&found.columns[1], &truth) <= 10.0 * promised + 1e-15,
                "{found:?} of {rows:?}"
            ),
            None => assert!(
                found.columns[1].iter().zip(&truth).all(|(&x, truth)| error(x, truth) < 1e-13)
            ),
        }
        assert!(round % 6 > 0 || found.estimated_error.is_none());
        solved += 1;
        subtraction_free += usize::from(found.estimated_error.is_none());
    }
    assert!(solved > 300 && subtraction_free >= 75, "{solved} and {subtraction_free}");
}

#[test]
fn selected_entries_are_those_of_the_inverse() {
    let mut random = Random::new(5);
    for round in 0..quick_or_long(200, 5000) {
        let (n, half_width) = (1 + random.below(7), random.below(4));
        let rows =
            if round % 2 == 0 { m_matrix(&mut random, n) } else { random.benign(n, half_width) };
        let unit = |j: usize| Vec::from_iter((0..n).map(|i| f64::from(i == j)));
        let columns = Vec::from_iter((0..n).map(|j| exact_solution(&rows, &unit(j)).unwrap()));
        for &select in Select::ALL {
            let found = arbdet::selected_inverse(
                &Digraph::from_rows(&rows).unwrap(),
                select,
                &Control::new(),
            )
            .unwrap();
            let is_wanted = |&(i, j): &(usize, usize)| {
                if select == Select::Diagonal { i == j } else { rows[j][i] != 0.0 }
            };
            let mut places = found.places.clone();
            places.sort_unstable();
            assert_eq!(places, Vec::from_iter(cells(n).filter(is_wanted)));
            for (&(i, j), &x) in found.places.iter().zip(&found.values) {
                let off = (exact(x) - &columns[j][i]).to_f64().value().abs();
                assert!(
                    off < 1e-12 + 10.0 * found.estimated_error.unwrap_or(0.0),
                    "{found:?} of {rows:?}"
                );
            }
        }
    }
}

/// Scaled by its largest entries, this matrix has a last pivot of 1e-16 that should be far smaller.
#[test]
fn a_solution_does_not_rest_on_a_pivot_that_is_only_rounding() {
    let digits = [
        [6, 2, -8, 5, -6, -2, 8],
        [-9, -3, 7, 6, -4, -2, 0],
        [-6, 3, 6, -7, 0, 4, 3],
        [-2, -5, -1, 3, 2, 9, 0],
        [8, 3, 0, -1, -8, 9, 0],
        [6, 7, 4, -6, -6, 0, 7],
        [1, 3, 6, 0, 0, -4, 5],
    ];
    let powers = [
        [-2, 1, -2, 1, 2, 0, -2],
        [2, -2, 0, -1, -2, -1, 0],
        [2, -1, -2, 2, 0, 2, 2],
        [-2, 0, -1, -2, 0, 0, 0],
        [2, 0, 0, -1, 1, -1, 0],
        [1, -2, -2, 1, 0, 0, 1],
        [2, 1, 1, 0, 0, -1, 0],
    ];
    let entry = |i: usize, j: usize| f64::from(digits[i][j]) * 2_f64.powi(60 * powers[i][j]);
    let rows = Vec::from_iter((0..7).map(|i| Vec::from_iter((0..7).map(|j| entry(i, j)))));
    let (graph, side) = (Digraph::from_rows(&rows).unwrap(), [0.3, 0.7, 0.1, 0.9, 0.4, 0.6, 0.2]);
    let found = arbdet::solve(&graph, Mat::from_fn(7, 1, |i, _| side[i]), &Control::new()).unwrap();
    let off = distance(&found.columns[0], &exact_solution(&rows, &side).unwrap());
    assert!(off <= 10.0 * found.estimated_error.unwrap() + 1e-15, "{off:e} for {found:?}");
}
