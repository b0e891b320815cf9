//! Inverses against exact arithmetic.

use arbdet::{Control, Digraph, Error, Extended, Warning, inverse, inverse_entry};
use arbdet_oracle::{self as oracle, Random, assert_close};

const CONTROL: &Control = &Control::new();

#[test]
fn the_paper_inverse() {
    let graph = oracle::paper_example();
    let expected = [14.0, 7.0, 7.0, 8.0, 19.0, 13.0, 6.0, 9.0, 15.0];
    for (&entry, expected) in inverse(&graph, CONTROL).unwrap().rows.iter().flatten().zip(expected)
    {
        assert_close(entry, Extended::new(expected / 42.0), 1e-15);
    }
}

#[test]
fn every_entry_of_an_inverse_is_accurate_or_it_is_singular() {
    let mut random = Random::new(3);
    for _ in 0..150 {
        let graph = random.small_digraph(5);
        let (n, det) = (graph.vertex_count(), oracle::det(&graph));
        if det.is_zero() {
            assert!(matches!(inverse(&graph, CONTROL), Err(Error::Singular(_))));
            continue;
        }
        let whole = inverse(&graph, CONTROL).unwrap();
        for (i, j) in (0..n * n).map(|k| (k / n, k % n)) {
            assert!(
                oracle::error(whole.rows[i][j], &(oracle::reduced_det(&graph, &[j], &[i]) / &det))
                    < 1e-14
            );
        }
        assert_eq!(inverse_entry(&graph, 0, n - 1, CONTROL).unwrap().value, whole.rows[0][n - 1]);
    }
}

#[test]
fn a_large_signed_inverse_multiplies_back() {
    let graph = Random::new(4).band(120, 120, |random| random.unit() - 0.5);
    let (whole, matrix) = (inverse(&graph, CONTROL).unwrap(), graph.to_matrix());
    assert!(whole.estimated_error.is_some_and(|error| error < 1e-8));
    for j in 0..120 {
        let product: f64 = (0..120).map(|k| whole.rows[7][k].to_f64_lossy() * matrix[(k, j)]).sum();
        assert!((product - f64::from(j == 7)).abs() < 1e-9);
    }
}

#[test]
fn an_inverse_that_is_only_rounding_warns() {
    for p in [[0.9, 0.1, 0.3, 0.7], [0.999, 0.001, 0.3, 0.7], [0.999_9, 0.000_1, 0.000_3, 0.999_7]]
    {
        let graph = Digraph::from_rows(&[[1.0 - p[0], -p[1]], [-p[2], 1.0 - p[3]]]).unwrap();
        assert_ne!(inverse(&graph, CONTROL).unwrap().warnings, [], "{p:?}");
        assert_ne!(inverse_entry(&graph, 0, 1, CONTROL).unwrap().warnings(&graph), []);
    }
    let by_rows = Digraph::from_rows(&[[1.0 - 0.9, -0.1], [-0.3, 1.0 - 0.7]]).unwrap();
    assert_eq!(arbdet::det(&by_rows).unwrap().warnings, [Warning::SwallowedRowSums("1".into())]);
    // Integers are meant as they stand, however ill-conditioned.
    let whole = Digraph::from_rows(&[[1e9 + 1.0, 1e9], [1e9, 1e9 - 1.0]]).unwrap();
    assert_eq!(inverse(&whole, CONTROL).unwrap().warnings, []);
}

#[test]
fn a_singular_block_leaves_no_inverse() {
    let mut random = Random::new(5);
    for _ in 0..100 {
        let graph = Digraph::from_rows(&random.with_singular_block(60)).unwrap();
        assert!(matches!(inverse(&graph, CONTROL), Err(Error::Singular(_))));
        assert!(matches!(inverse_entry(&graph, 3, 4, CONTROL), Err(Error::Singular(_))));
    }
}

#[test]
fn a_triangular_inverse_is_found_by_substitution() {
    let mut random = Random::new(6);
    for n in [200, 520] {
        let mut entry = |i, j| if i > j { 4.0 * random.unit() - 2.0 } else { f64::from(i == j) };
        let rows: Vec<Vec<f64>> = (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect();
        let graph = Digraph::from_rows(&rows).unwrap();
        let whole = inverse(&graph, CONTROL).unwrap();
        assert_eq!(whole.warnings, []);
        assert_eq!(whole.rows[n - 1][n - 1], Extended::ONE);
        assert_close(whole.rows[n - 1][n - 2], Extended::new(-rows[n - 1][n - 2]), 1e-15);
        let above = inverse_entry(&graph, 0, n - 1, CONTROL).unwrap();
        assert_eq!((above.value, above.warnings(&graph)), (Extended::ZERO, vec![]));
    }
}
