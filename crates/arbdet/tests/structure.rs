//! Structure that makes a matrix easy: blocks, disguises and whole numbers.

use arbdet::{Control, Digraph, Entries, Extended, Method, Network, Options, det, det_with};
use arbdet_oracle::{self as oracle, RBig, Random, assert_close};

const CONTROL: &Control = &Control::new();

/// The entries of a generator on a square grid, stored by rows, plus `shift` on its diagonal.
fn generator_by_rows(random: &mut Random, side: usize, shift: f64) -> Vec<(usize, usize, f64)> {
    let mut entries: Vec<_> = (0..side * side).map(|v| (v, v, shift)).collect();
    for (v, w) in (0..side * side).flat_map(|v| [(v, v + 1), (v, v + side)]) {
        for (from, to) in [(v, w), (w, v)].into_iter().filter(|_| w < side * side) {
            let rate = 1.0 + random.below(8) as f64;
            entries.extend([(from, to, -rate), (from, from, rate)]);
        }
    }
    entries
}

#[test]
fn a_triangular_matrix_has_the_product_of_its_diagonal() {
    let mut random = Random::new(1);
    for n in [100, 600] {
        let mut entry = |i, j| if i > j { 4.0 * random.unit() - 2.0 } else { f64::from(i == j) };
        let rows: Vec<Vec<f64>> = (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect();
        let reversed: Vec<Vec<f64>> = rows.iter().rev().cloned().collect();
        for (rows, method) in [&rows, &random.relabelled(&rows), &reversed]
            .into_iter()
            .flat_map(|rows| [(rows, Method::Auto), (rows, Method::Lu)])
        {
            let result =
                det_with(&Digraph::from_rows(rows).unwrap(), &Options::new().method(method))
                    .unwrap();
            // With its rows reversed, only a second try finds the blocks.
            assert_close(result.value, Extended::ONE, if *rows == reversed { 1e-9 } else { 0.0 });
            assert_eq!(result.warnings, []);
        }
    }
}

#[test]
fn an_acyclic_digraph_takes_linear_memory() {
    let (n, mut random) = (100_000, Random::new(2));
    let mut arcs: Vec<_> = (0..n).map(|v| (None, v, 1.0)).collect();
    arcs.extend((3..3 * n).map(|k| (Some(random.below(k / 3)), k / 3, 1.0)));
    let graph = Digraph::from_arcs(n, arcs).unwrap();
    let options = Options::new().control(Control::new().memory(64 << 20));
    let expected = Extended::from_parts(1.0, 2 * (n as i64 - 1));
    assert_eq!(det_with(&graph, &options).unwrap().value, expected);
    assert_eq!(arbdet::top(&graph, 1).unwrap()[0].share, Some(Extended::ONE / expected));
    assert_eq!(arbdet::inverse_entry(&graph, 0, 1, CONTROL).unwrap().value.to_f64(), Some(0.75));
}

#[test]
fn a_generator_is_singular_however_it_is_stored() {
    let entries = generator_by_rows(&mut Random::new(3), 60, 0.0);
    for sign in [1.0, -1.0] {
        let graph = Digraph::from_triplets(3600, entries.iter().map(|&(i, j, x)| (i, j, sign * x)))
            .unwrap();
        let result = det(&graph).unwrap();
        assert_eq!((result.exact.unwrap().to_string(), result.warnings), ("0".into(), vec![]));
    }
}

#[test]
fn a_stiff_m_matrix_with_changed_signs_keeps_its_digits_and_its_proof() {
    let mut random = Random::new(4);
    let (n, entries) = (900, generator_by_rows(&mut random, 30, 2_f64.powi(-40)));
    let plain = Digraph::from_triplets(n, entries.iter().map(|&(i, j, x)| (j, i, x))).unwrap();
    let signs: Vec<f64> = (0..2 * n).map(|_| random.sign()).collect();
    let signed = entries.iter().map(|&(i, j, x)| (i, j, signs[i] * x * signs[n + j]));
    let graph = Digraph::from_triplets(n, signed).unwrap();
    let result = det(&graph).unwrap();
    assert_close(result.value, oracle::eliminate(&plain) * signs.iter().product::<f64>(), 1e-12);
    assert!(
        result.method == Method::Eliminate
            && result.proven_error < Some(1e-8)
            && result.warnings.is_empty()
    );

    let entry = arbdet::inverse_entry(&graph, 5, 800, CONTROL).unwrap();
    let expected =
        arbdet::inverse_entry(&plain, 800, 5, CONTROL).unwrap().value * (signs[n + 5] * signs[800]);
    assert_eq!((entry.value, entry.estimated_error), (expected, None));
    let minor = arbdet::minor(&graph, &[800], &[5], &Options::new()).unwrap();
    assert_close(minor.value, expected * result.value, 1e-12);
    assert!(minor.proven_error.is_some());
}

#[test]
fn the_second_difference_keeps_its_digits_with_any_signs() {
    let n = 1_000_000;
    for (off, main) in [(1.0, -2.0), (1.0, 2.0), (-1.0, -2.0)] {
        let (off, main) = (vec![off; n - 1], vec![main; n]);
        let result = arbdet::det_tridiagonal(&off, &main, &off).unwrap();
        assert_eq!((result.value.to_f64(), result.method), (Some(1_000_001.0), Method::Banded));
    }
    // Dominant by rows only: the transpose of a stiff chain.
    let (lower, upper, main) = (
        vec![-3.0; 99_999],
        vec![-1.0; 99_999],
        [vec![1.5], vec![4.0; 99_998], vec![3.0]].concat(),
    );
    let by_rows = arbdet::det_tridiagonal(&lower, &main, &upper).unwrap();
    assert_eq!(by_rows.value, arbdet::det_tridiagonal(&upper, &main, &lower).unwrap().value);
    assert!(by_rows.proven_error.is_some_and(|error| error < 1e-9));
}

#[test]
fn whole_numbers_stay_whole() {
    for n in 1..=40_usize {
        let cayley = (1..n).fold(RBig::ONE, |count, _| count * RBig::from(n + 1));
        let result = det(&oracle::complete(n)).unwrap();
        assert_eq!(result.exact.unwrap().to_string(), cayley.to_string());
        let minor = arbdet::minor(&oracle::complete(n + 1), &[0], &[0], &Options::new()).unwrap();
        assert_eq!(
            minor.exact.unwrap().to_string(),
            oracle::reduced_det(&oracle::complete(n + 1), &[0], &[0]).to_string()
        );
    }
    let named = det_with(&oracle::complete(4), &Options::new().method(Method::Eliminate)).unwrap();
    assert_eq!((named.value.to_f64(), named.method), (Some(125.0), Method::Eliminate));
    let in_doubles =
        det_with(&oracle::complete(30), &Options::new().exact_integers(false)).unwrap();
    assert_eq!((in_doubles.exact, in_doubles.method), (None, Method::Eliminate));
    let fibonacci = arbdet::det_tridiagonal(&[-1.0; 99], &[1.0; 100], &[1.0; 99]).unwrap();
    assert_eq!(fibonacci.exact.unwrap().to_string(), "573147844013817084101");
}

#[test]
fn a_number_that_only_rounds_to_an_integer_is_not_taken_for_one() {
    let mut entries = Entries::new(1);
    entries.push(0, 0, "3.000000000000000000001".parse::<arbdet::Number>().unwrap()).unwrap();
    assert_eq!(det(&entries.into_matrix().unwrap()).unwrap().exact, None);
}

#[test]
fn exact_arithmetic_rounds_nothing_on_the_way_in() {
    let exactly = |graph: &Digraph| {
        det_with(graph, &Options::new().method(Method::Exact)).unwrap().exact.unwrap().to_string()
    };
    let [tenth, fifth, tiny] = [0.1, 0.2, 1e-200].map(|x| RBig::try_from(x).unwrap());
    let step = Network::from_rates(2, [(0, 1, 0.1)]).unwrap().step_digraph(0.1).unwrap();
    assert_eq!(exactly(&step), (RBig::ONE + &tenth * &tenth).to_string());
    let repeats = [(0, 1, 0.1), (0, 1, 0.2), (1, 0, 0.1), (1, 0, 0.2), (1, 0, 1e-200)];
    let sum = tenth + fifth;
    assert_eq!(
        exactly(&Digraph::from_triplets(2, repeats).unwrap()),
        (-&sum * (&sum + tiny)).to_string()
    );
}
