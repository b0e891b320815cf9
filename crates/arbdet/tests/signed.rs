//! The quick ways to a signed determinant, its proof and its exact value, on larger matrices.

use arbdet::faer::Mat;
use arbdet::{Band, Control, Determinant, Digraph, Error, Extended, Method, Options, det_with};
use arbdet_oracle::{self as oracle, RBig, Random, Rows, assert_close, mesh};

const CONTROL: &Control = &Control::new();

fn by(method: Method, graph: &Digraph) -> Determinant {
    det_with(graph, &Options::new().method(method)).unwrap()
}

fn exact(graph: &Digraph) -> RBig {
    by(Method::Exact, graph).exact.unwrap().to_string().parse().unwrap()
}

fn square(n: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Rows {
    (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect()
}

fn in_pool<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

#[track_caller]
fn assert_within_estimate(result: &Determinant, truth: &RBig) {
    let error = oracle::error(result.value, truth);
    let claimed = result.proven_error.or(result.estimated_error.map(|estimate| 10.0 * estimate));
    assert!(error <= claimed.unwrap(), "{error:e} in {result:?}");
}

#[test]
fn a_dense_exact_value_is_that_of_fractions() {
    let mut random = Random::new(1);
    // On both sides of the size from which a divisor is sought, and of the entries that allow one.
    for (n, kind) in [6, 24, 25, 33].into_iter().flat_map(|n| (0..8).map(move |kind| (n, kind))) {
        let mut rows = square(n, |i, j| match kind {
            0 | 1 => random.digit(),
            2 => 6.0 * random.digit() * (1 + i % 3) as f64,
            3 => (random.unit() * 3e7).round() * random.sign(),
            4 => (random.unit() * 2e15).round() * random.sign(),
            5 => random.digit() * 2_f64.powi(random.below(70) as i32),
            6 => f64::from(i == j) * n as f64 - f64::from(i != j),
            _ => random.digit() / 8.0,
        });
        if kind == 1 {
            rows[n - 1] = (0..n).map(|j| 3.0 * rows[0][j] - rows[1][j]).collect();
        }
        let truth = oracle::matrix_det(&oracle::exact_rows(&rows));
        assert_eq!(exact(&Digraph::from_rows(&rows).unwrap()), truth, "kind {kind} of {n}");
    }
}

#[test]
fn a_large_exact_value_is_the_product_of_its_factors_diagonals() {
    let (mut random, n) = (Random::new(2), 200);
    // The first pivot is the first prime that is tried, so that the matrix is singular modulo it.
    for first in [1.0, 13_355_123.0] {
        let pivots: Vec<f64> =
            (0..n).map(|k| if k == 0 { first } else { 1.0 + random.below(5) as f64 }).collect();
        let lower = square(n, |i, j| if i > j { random.digit() } else { f64::from(i == j) });
        let upper =
            square(n, |i, j| if i < j { random.digit() } else { pivots[i] * f64::from(i == j) });
        let rows = square(n, |i, j| (0..n).map(|k| lower[i][k] * upper[k][j]).sum());
        let truth = pivots.iter().fold(RBig::ONE, |product, &x| product * RBig::from(x as i64));
        assert_eq!(exact(&Digraph::from_rows(&random.relabelled(&rows)).unwrap()), truth);
    }
}

#[test]
fn an_array_needs_no_digraph_and_keeps_its_estimate() {
    let mut random = Random::new(3);
    for n in [2, 16, 17, 64, 65, 129, 190, 401] {
        let rows = square(n, |_, _| random.digit() + 0.5);
        let (graph, array) =
            (Digraph::from_rows(&rows).unwrap(), Mat::from_fn(n, n, |i, j| rows[i][j]));
        let (truth, in_doubles) = (exact(&graph), Options::new().exact_integers(false));
        for view in [array.as_ref(), array.transpose(), array.as_ref().reverse_rows_and_cols()] {
            let result = arbdet::det_matrix(view, &in_doubles).unwrap();
            assert!(result.warnings.is_empty() && (n == 2 || result.method == Method::Lu));
            assert_within_estimate(&result, &truth);
        }
        assert_eq!(
            arbdet::det_matrix(&array, &Options::new()).unwrap().method,
            by(Method::Auto, &graph).method
        );
    }
}

#[test]
fn a_stiff_member_of_a_stack_is_still_subtraction_free() {
    let mut random = Random::new(4);
    for n in [1, 3, 16, 17, 30] {
        let member = |at: usize| {
            let mut rows = square(n, |_, _| {
                if at % 5 == 1 { -(1.0 + random.below(9) as f64) } else { random.digit() + 0.5 }
            });
            for j in (0..n).filter(|_| at % 5 == 1) {
                rows[j][j] -= (0..n).map(|i| rows[i][j]).sum::<f64>() - 2_f64.powi(-36);
            }
            if at % 7 == 6 && n > 1 {
                rows[0] = rows[1].clone();
            }
            rows
        };
        let members: Vec<Rows> = (0..43).map(member).collect();
        let cells = members.concat().concat();
        let [one, many] = [1, 5].map(|threads| {
            in_pool(threads, || arbdet::det_stack(&cells, 43, n, &Options::new()).unwrap())
        });
        assert_eq!(one.values, many.values);
        for (at, (rows, &value)) in members.iter().zip(&one.values).enumerate() {
            let error = oracle::error(value, &exact(&Digraph::from_rows(rows).unwrap()));
            assert!(error <= if at % 5 == 1 { 1e-13 } else { 1e-9 }, "member {at} of size {n}");
        }
        assert!(one.doubtful.iter().all(|&(at, _)| at % 7 == 6));
    }
    assert_eq!(arbdet::det_stack(&[], 2, 0, &Options::new()).unwrap().values, [Extended::ONE; 2]);
    let fault = arbdet::det_stack(&[1.0, f64::NAN], 2, 1, &Options::new()).unwrap_err();
    assert!(fault.to_string().contains("member 1"), "{fault}");
}

#[test]
fn shuffled_or_badly_scaled_rows_change_only_the_sign_and_the_size() {
    let mut random = Random::new(10);
    let graph = mesh(45, 2, |i, j| random.unit() - 0.5 + 2.0 * f64::from(i == j));
    let (n, plain) = (graph.vertex_count(), by(Method::Lu, &graph).value);
    // Multiplying by 2 modulo 2025 is a permutation, whose sign is the Jacobi symbol (2 | 45²) = 1.
    // Exchanging two rows afterwards makes it odd.
    let row = |i: usize| (0..9).fold(if i < 2 { 1 - i } else { i }, |i, _| 2 * i % n);
    let shifts: Vec<i32> = (0..2 * n).map(|_| random.below(60) as i32).collect();
    for (moves, scales) in [(true, 0), (false, 1), (true, 1)] {
        let entry = |(i, j, x): (usize, usize, f64)| {
            (
                if moves { row(i) } else { i },
                j,
                x * 2_f64.powi(scales * (shifts[i] + shifts[n + j])),
            )
        };
        let result = by(
            Method::Lu,
            &Digraph::from_triplets(n, graph.to_triplets().into_iter().map(entry)).unwrap(),
        );
        let size = plain.times_power_of_two(i64::from(scales * shifts.iter().sum::<i32>()));
        assert!(result.warnings.is_empty());
        assert_close(result.value, if moves { -size } else { size }, 1e-10);
    }
    let rows = square(40, |_, _| random.digit() + 0.5);
    let rows = random.scaled(&rows, 100.0);
    let array = Mat::from_fn(40, 40, |i, j| rows[i][j]);
    let result = arbdet::det_matrix(&array, &Options::new().exact_integers(false)).unwrap();
    assert_within_estimate(&result, &exact(&Digraph::from_rows(&rows).unwrap()));
}

#[test]
fn a_dissected_mesh_has_the_product_of_its_eigenvalues_on_any_number_of_threads() {
    // On both sides of the size at which a mesh is cut, and large enough to be cut twice.
    for (side, dimensions) in [(77, 2), (78, 2), (120, 2), (19, 3), (13_000, 1)] {
        for diagonal in [2.0 * dimensions as f64 + 0.01, 1.37] {
            let graph = mesh(side, dimensions, |i, j| if i == j { diagonal } else { -1.0 });
            let wave = |k: usize| {
                2.0 * (std::f64::consts::PI * (k % side + 1) as f64 / (side + 1) as f64).cos()
            };
            let eigenvalue = |v: usize| {
                diagonal - (0..dimensions).map(|axis| wave(v / side.pow(axis))).sum::<f64>()
            };
            let expected =
                (0..graph.vertex_count()).map(|v| Extended::new(eigenvalue(v))).product();
            let method = if diagonal > 2.0 { Method::Eliminate } else { Method::Lu };
            let [one, many] = [1, 6].map(|threads| in_pool(threads, || by(method, &graph)));
            assert!(one.warnings.is_empty(), "{one:?}");
            assert_close(one.value, expected, 1e-8);
            assert_close(many.value, one.value, 1e-10);
        }
    }
}

#[test]
fn a_narrow_band_has_the_determinant_of_its_digraph() {
    let mut random = Random::new(6);
    for (below, above) in [(1, 1), (3, 3), (0, 7), (9, 2), (8, 8), (16, 17)] {
        // Around a window, a stretch of columns, and for a tridiagonal a stretch of rows.
        let lengths: &[usize] =
            if below == 1 { &[2, 16_384, 16_385, 40_000] } else { &[18, 41, 255, 257, 530] };
        for (&n, kind) in lengths.iter().flat_map(|n| (0..4).map(move |kind| (n, kind))) {
            let dominant = (below + above) as f64 * f64::from(kind != 2);
            let main: Vec<f64> = (0..n).map(|_| dominant + random.unit()).collect();
            let mut entry = |_| match kind {
                0 => -random.unit(),
                3 => -random.unit() * 1e-120_f64.powi(random.below(3) as i32),
                _ => random.unit() * random.sign(),
            };
            let sides = [below, above].map(|width| {
                Vec::from_iter((1..=width).map(|k| Vec::from_iter((k..n).map(&mut entry))))
            });
            let [lower, upper] =
                sides.each_ref().map(|side| Vec::from_iter(side.iter().map(Vec::as_slice)));
            let band = Band::from_diagonals(&lower, &main, &upper).unwrap();
            let (result, other) = (
                arbdet::det_band(&band, CONTROL).unwrap(),
                by(Method::Lu, &band.to_digraph().unwrap()),
            );
            assert!(kind % 3 != 0 || result.enclosure.is_some());
            let allowed = result.estimated_error.unwrap_or(0.0) + other.estimated_error.unwrap();
            assert_close(result.value, other.value, 10.0 * allowed.min(1e-8));
        }
    }
}

#[test]
fn a_proof_holds_the_exact_value_at_any_condition_and_scale() {
    let (mut random, prove) = (Random::new(7), Options::new().method(Method::Lu).prove(true));
    let mut by_lu = 0;
    // In round 88 only the scaling makes the first bound loose.
    for round in 0..oracle::quick_or_long(90, 2000) {
        let (n, gap) = (20 + random.below(50), 2_f64.powi(-(round % 8) * 7));
        let mut rows = square(n, |_, _| random.digit());
        rows[0] = (0..n).map(|j| rows[1][j] + gap * random.digit()).collect();
        let decades = [0.0, 30.0, 290.0][round as usize % 3];
        let graph = Digraph::from_rows(&random.scaled(&rows, decades)).unwrap();
        let (result, truth) = (det_with(&graph, &prove).unwrap(), exact(&graph));
        let range = result.enclosure.unwrap();
        assert!(oracle::exact(range.lower) <= truth && truth <= oracle::exact(range.upper));
        assert!(
            result.proven_error < Some(1e-6) && (gap < 1.0 || result.method == Method::Lu),
            "round {round}: {result:?}"
        );
        by_lu += usize::from(result.method == Method::Lu);
    }
    assert!(by_lu >= 10);
}

#[test]
fn a_proof_covers_decimals_as_written_or_is_refused_with_its_reason() {
    // As written the first two rows are parallel. As doubles they are not.
    let (mut random, n) = (Random::new(8), 30);
    let mut entries = arbdet::Entries::new(n);
    let digits = square(n, |_, _| random.digit());
    for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
        let tenths = if i == 1 { 3.0 * digits[0][j] } else { digits[i][j] };
        entries.push(i, j, format!("{tenths}e-1").parse::<arbdet::Number>().unwrap()).unwrap();
    }
    let prove = Options::new().method(Method::Lu).prove(true);
    assert!(det_with(&entries.into_matrix().unwrap(), &prove).unwrap().value.is_zero());

    let large = mesh(200, 2, |_, _| random.unit() - 0.5);
    let refusal = det_with(&large, &Options::new().prove(true)).unwrap_err();
    assert!(matches!(&refusal, Error::NoProof(why) if why.contains("budget")), "{refusal}");
}

#[test]
fn a_dense_inverse_in_blocks_has_every_entry_of_the_single_solves() {
    let mut random = Random::new(9);
    // The last weights are so far apart that entries underflow, and the blocks must give way.
    for (n, decay, root) in
        [(33, 1.0, 1.0), (60, 1.0, 1e-60), (390, 0.9, 1e-3), (40, 1e-7, 1.0), (36, 1e-8, 1e-200)]
    {
        let places = (0..n).flat_map(|j| (0..n).map(move |i| (i, j)));
        let arc = |(i, j): (usize, usize)| match i == j {
            true => (None, j, root * random.unit()),
            false => (Some(i), j, random.unit() * f64::powi(decay, i.abs_diff(j) as i32)),
        };
        let graph = Digraph::from_arcs(n, places.map(arc)).unwrap();
        let inverse = arbdet::inverse(&graph, CONTROL).unwrap();
        for (i, j) in [(0, n - 1), (n - 1, 0), (n / 2, n / 2), (1, n - 2)] {
            assert_close(
                inverse.rows[i][j],
                arbdet::inverse_entry(&graph, i, j, CONTROL).unwrap().value,
                1e-13,
            );
        }
    }
}
