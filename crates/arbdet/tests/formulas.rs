//! Formulas, read back and evaluated in exact arithmetic.

use std::collections::HashMap;

use arbdet::io::rules::{Interpretation, Meaning, Name};
use arbdet::{
    Digraph, Entries, Error, Extended, Formula, FormulaOptions, Network, Options, Symbolic,
};
use arbdet_oracle::{self as oracle, RBig, Random};

/// The value of a formula in plain text, with these values for its symbols.
fn evaluate(formula: &Formula<'_>, value: impl Fn(&arbdet::Symbol) -> f64) -> RBig {
    let exact = |symbol| oracle::exact(Extended::new(value(symbol)));
    let mut known: HashMap<String, RBig> =
        formula.symbols().map(|(name, symbol)| (name.into(), exact(symbol))).collect();
    known.extend([("0".into(), RBig::ZERO), ("1".into(), RBig::ONE)]);
    let text = formula.text().unwrap();
    let text = if formula.terms().is_some() {
        format!("all terms = {}", text.replace('\n', " "))
    } else {
        text
    };
    let mut last = RBig::ZERO;
    for (name, sum) in text.lines().map(|line| line.split_once(" = ").unwrap()) {
        let term = |term: &str| {
            let (product, divisor) = term
                .trim_start_matches('-')
                .split_once('/')
                .unwrap_or((term.trim_start_matches('-'), "1"));
            let size =
                product.split('*').fold(RBig::ONE, |product, factor| product * &known[factor])
                    / &known[divisor];
            if term.starts_with('-') { -size } else { size }
        };
        last = sum
            .replace(" - ", " + -")
            .split(" + ")
            .map(term)
            .fold(RBig::ZERO, |sum, term| sum + term);
        assert!(known.insert(name.into(), last.clone()).is_none(), "{name} is named twice");
    }
    last
}

fn at_its_values(formula: &Formula<'_>) -> RBig {
    evaluate(formula, |symbol| symbol.value.unwrap())
}

fn some_minor(random: &mut Random, n: usize) -> [Vec<usize>; 2] {
    let size = random.below(n.min(3) + 1);
    [(); 2].map(|()| random.permutation(n)[..size].to_vec())
}

#[test]
fn nested_and_expanded_formulas_are_the_exact_minor() {
    let mut random = Random::new(1);
    for round in 0..500 {
        let n = 1 + random.below(5);
        let graph = random.digraph(n, 1 + round % 4, |random| match round % 3 {
            0 => random.spread(3.0),
            1 => random.spread(3.0) * random.sign(),
            _ => random.sign(),
        });
        let ([rows, columns], symbolic) =
            (some_minor(&mut random, n), Symbolic::of_digraph(&graph).unwrap());
        let expected = oracle::reduced_det(&graph, &rows, &columns);
        for expand in [false, true] {
            let formula = Formula::new(
                &symbolic,
                &FormulaOptions::new().minor(&rows, &columns).expand(expand),
            )
            .unwrap();
            match formula.warnings().is_empty() {
                true => {
                    assert_eq!(at_its_values(&formula), expected, "{}", formula.text().unwrap())
                }
                false => assert!(round % 3 == 2 && expected.is_zero()),
            }
            assert!(oracle::error(formula.value().unwrap().value, &expected) < 1e-12);
            let is_plain = round % 3 == 0 && rows.len() < 2;
            assert!(!is_plain || !formula.text().unwrap().contains('-'));
        }
    }
}

#[test]
fn shared_and_negated_names_give_the_minor_at_any_values() {
    let mut random = Random::new(2);
    for round in 0..400 {
        let (n, meaning) = (1 + random.below(4), [Meaning::Matrix, Meaning::Arcs][round % 2]);
        let size = n + round % 2;
        let (mut bare, mut valued, mut names) =
            (Entries::new(size).numbered_from(0), Entries::new(size), Vec::new());
        // The values are short, so that the digraph holds their sums exactly.
        let value = |name: &str| f64::from(u32::from(name.as_bytes()[0]).pow(3) % 1009) / 128.0;
        for _ in 0..3 * n {
            let name =
                Name::alone(["a", "-a", "b", "c", "-d", "p1", "total"][random.below(7)]).unwrap();
            let (i, j) = (random.below(size), size - 1 - random.below(n));
            bare.push(i, j, name.placeholder()).unwrap();
            valued.push(i, j, name.placeholder() * value(&name.text)).unwrap();
            names.push(Some(name));
        }
        let graph = if meaning == Meaning::Matrix {
            valued.into_matrix()
        } else {
            valued.into_arcs(Some(0))
        }
        .unwrap();
        let symbolic = Symbolic::new(bare, &names, &Interpretation::new(meaning)).unwrap().built;
        let [rows, columns] = some_minor(&mut random, n);
        for expand in [false, true] {
            let formula = Formula::new(
                &symbolic,
                &FormulaOptions::new().minor(&rows, &columns).expand(expand),
            )
            .unwrap();
            assert_eq!(
                evaluate(&formula, |symbol| value(&symbol.name)),
                oracle::reduced_det(&graph, &rows, &columns)
            );
            assert!(formula.value().is_none());
        }
    }
}

#[test]
fn dominant_terms_are_within_their_proven_error() {
    let mut random = Random::new(3);
    for round in 0..100 {
        let graph = random.digraph(6, 5, |random| random.spread(9.0));
        let ([rows, columns], symbolic) =
            (some_minor(&mut random, 6), Symbolic::of_digraph(&graph).unwrap());
        let options =
            if round % 2 == 0 { Options::new().count(3) } else { Options::new().tolerance(1e-4) };
        let formula =
            Formula::new(&symbolic, &FormulaOptions::new().minor(&rows, &columns).options(options))
                .unwrap();
        let (sum, whole) = (formula.value().unwrap(), oracle::reduced_det(&graph, &rows, &columns));
        assert!(oracle::error(sum.value, &at_its_values(&formula)) < 1e-10);
        assert!(oracle::error(sum.value, &whole) <= sum.proven_error.unwrap());
        assert!(if round % 2 == 0 {
            formula.terms() <= Some(3)
        } else {
            whole.is_zero() || sum.proven_error <= Some(1e-4)
        });
    }
}

#[test]
fn a_complete_network_is_short_nested_and_refused_expanded() {
    let n = 30;
    let network = Network::from_rates(n, (0..n * n).map(|k| (k / n, k % n, 1.0))).unwrap();
    let symbolic = Symbolic::of_network(&network).unwrap().rooted_at(4).unwrap();
    let nested = Formula::new(&symbolic, &FormulaOptions::new()).unwrap();
    assert_eq!(at_its_values(&nested), RBig::from(n).pow(28));
    assert!(nested.text().unwrap().matches('*').count() < n * n * n / 3);
    let refusal = Formula::new(&symbolic, &FormulaOptions::new().expand(true)).unwrap_err();
    assert!(
        matches!(refusal, Error::TooManyArborescences { count, .. } if format!("{count:.3}") == "2.288e41")
    );
}

#[test]
fn a_name_has_one_value_and_keeps_its_terms_at_zero() {
    let read = |values: [f64; 2]| {
        let mut entries = Entries::new(2).numbered_from(0);
        values.into_iter().for_each(|x| entries.push(0, 1, x).unwrap());
        Symbolic::new(
            entries,
            &[Name::beside_a_number("k"), Name::beside_a_number("k")],
            &Interpretation::new(Meaning::Arcs),
        )
    };
    assert!(read([1.0, 2.0]).unwrap_err().to_string().contains("\"k\" has the value 1"));
    let symbolic = read([0.0, 0.0]).unwrap().built;
    assert_eq!(
        Formula::new(&symbolic, &FormulaOptions::new().expand(true)).unwrap().text().unwrap(),
        "k\n+ k"
    );
    let empty = Symbolic::of_digraph(&Digraph::from_arcs(0, []).unwrap()).unwrap();
    for expand in [false, true] {
        assert_eq!(
            at_its_values(&Formula::new(&empty, &FormulaOptions::new().expand(expand)).unwrap()),
            RBig::ONE
        );
    }
}
