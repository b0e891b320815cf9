//! Exact determinants against fraction-free elimination and closed forms.

use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Control, Digraph, Error, Result};
use arbdet_exact::Exact;
use arbdet_oracle::{self as oracle, RBig, Random};
use arbdet_order::Plan;

fn exact(graph: &Digraph) -> Result<Exact> {
    arbdet_exact::exact(&Plan::new(graph, &Control::new())?, graph, &Control::new())
}

#[test]
fn exact_arithmetic_matches_fraction_free_elimination() {
    let mut random = Random::new(4);
    for round in 0..200 {
        let graph = match round {
            0..4 => {
                let arc = |k: usize| {
                    ((k >= 50).then(|| random.below(50)), k % 50, random.below(5) as f64 - 2.0)
                };
                Digraph::from_arcs(50, (0..200).map(arc)).unwrap()
            }
            _ => random.small_digraph(7),
        };
        let value = exact(&graph).unwrap();
        let truth = oracle::det(&graph);
        assert_eq!(value.to_string(), truth.to_string());
        assert!(oracle::error(value.to_extended(), &truth) <= ROUNDOFF);
    }
}

#[test]
fn cayley_counts_the_complete_digraph() {
    assert_eq!(
        exact(&oracle::complete(60)).unwrap().to_string(),
        RBig::from(61).pow(59).to_string()
    );
}

#[test]
fn hours_of_work_are_refused() {
    let long = Random::new(8).band(200_000, 1, Random::unit);
    assert!(matches!(exact(&long), Err(Error::TooSlow { .. })));
}
