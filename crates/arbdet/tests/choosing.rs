//! The steps that each kind of matrix takes, by the record in its result.

use arbdet::faer::Mat;
use arbdet::{Determinant, Digraph, Method, Options, Outcome, Reason, Step, det_with};
use arbdet_oracle::{self as oracle, Random};

/// Each step's name, after a `-` if it declined.
fn route(result: arbdet::Result<Determinant>) -> String {
    let word = |attempt: &arbdet::Attempt| match attempt.outcome {
        Outcome::Declined(_) => format!("-{}", attempt.step.name()),
        _ => attempt.step.name().into(),
    };
    Vec::from_iter(result.unwrap().attempts.iter().map(word)).join(" ")
}

const SIGNED: &str = "-exact -blocks -subtraction-free -m-matrix";

#[test]
fn a_digraph_takes_the_first_step_that_answers() {
    let (mut random, auto) = (Random::new(1), |graph: &Digraph| route(arbdet::det(graph)));
    let mut mesh = |side, dimensions, diagonal: f64, signs: f64| {
        let entry = |i, j| if i == j { diagonal } else { (random.unit() - signs) / 3.0 };
        oracle::mesh(side, dimensions, entry)
    };
    assert_eq!(auto(&mesh(40, 2, 2.1, 1.0)), "subtraction-free");
    assert_eq!(auto(&mesh(2, 2, 0.1, 0.5)), "exact");
    assert_eq!(auto(&mesh(40, 2, 2.1, 0.0)), "-exact -blocks -subtraction-free m-matrix");
    assert_eq!(auto(&mesh(40, 2, 2.1, 0.5)), format!("{SIGNED} frontal-lu"));
    assert_eq!(auto(&mesh(9000, 1, 0.3, 0.5)), format!("{SIGNED} band-lu"));
    let proven = det_with(&mesh(20, 2, 2.1, 0.5), &Options::new().prove(true));
    assert_eq!(route(proven), format!("{SIGNED} proven-lu"));
    assert_eq!(auto(&Digraph::from_arcs(2, [(None, 0, 1.0)]).unwrap()), "reachability");
}

#[test]
fn a_poor_answer_is_followed_by_slower_steps() {
    let mut random = Random::new(2);
    let mut rows: Vec<Vec<f64>> =
        (0..140).map(|_| (0..140).map(|_| random.unit() - 0.5).collect()).collect();
    rows[0] = rows[1].clone();
    let found = arbdet::det(&Digraph::from_rows(&rows).unwrap());
    assert_eq!(route(found), format!("{SIGNED} pivoted-lu matched-pivoted-lu exact"));
}

#[test]
fn blocks_share_their_lines() {
    let block = |at: usize| {
        [(0, 0, 0.1), (0, 1, 0.7), (1, 0, 0.9), (1, 1, 0.3)].map(|(i, j, x)| (at + i, at + j, x))
    };
    let graph = Digraph::from_triplets(6000, (0..6000).step_by(2).flat_map(block)).unwrap();
    let attempts = arbdet::det(&graph).unwrap().attempts;
    let by_lu = attempts.iter().find(|attempt| attempt.step == Step::PivotedLu).unwrap();
    assert!(by_lu.times == 3000 && attempts.len() < 8, "{attempts:?}");
    assert_eq!(attempts[0].outcome, Outcome::Declined(Reason::TooSlow));
    assert_eq!(attempts.last().unwrap().step, Step::Blocks);
}

#[test]
fn arrays_bands_minors_and_named_methods_have_records_too() {
    let (mut random, options) = (Random::new(3), Options::new());
    let signed = Mat::from_fn(200, 200, |_, _| random.unit() - 0.5);
    assert_eq!(route(arbdet::det_matrix(&signed, &options)), "array-lu");
    let dominant = Mat::from_fn(200, 200, |i, j| if i == j { 200.5 } else { -random.unit() });
    assert_eq!(route(arbdet::det_matrix(&dominant, &options)), "-array-lu subtraction-free");

    let band =
        |off: f64, main: f64| route(arbdet::det_tridiagonal(&[off; 8], &[main; 9], &[off; 8]));
    assert_eq!(band(-0.1, 0.3), "subtraction-free");
    assert_eq!(band(0.1, 0.3), "-subtraction-free m-matrix");
    assert_eq!(band(0.3, 0.1), "-subtraction-free -m-matrix band-lu");

    let graph = oracle::paper_example();
    assert_eq!(route(arbdet::minor(&graph, &[1], &[2], &options)), "subtraction-free");
    assert_eq!(route(det_with(&graph, &options.clone().count(3))), "ranking");
    assert_eq!(route(det_with(&graph, &options.method(Method::Enumerate))), "enumeration");
}
