//! Proven ranges for numbers at the edges of what doubles hold, as they are written in files.

mod common;

use arbdet_oracle::RBig;
use serde_json::Value;

use crate::common::Folder;

fn decimal(text: &str) -> RBig {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let digits: RBig = mantissa.replace('.', "").parse().unwrap();
    let exponent = exponent.parse::<i64>().unwrap() - decimals as i64;
    let power = RBig::from(10).pow(exponent.abs() as isize);
    if exponent < 0 { digits / power } else { digits * power }
}

/// The relative width of the proven range, which must hold the truth.
#[track_caller]
fn assert_holds(result: &Value, truth: &str) -> f64 {
    let [lower, upper] = ["lower", "upper"].map(|end| decimal(result[end].as_str().unwrap()));
    let truth = decimal(truth);
    assert!(lower <= truth && truth <= upper, "{result}");
    ((upper - lower) / truth).to_f64().value()
}

#[test]
fn a_score_is_proven_as_it_is_written() {
    let folder = Folder::new();
    folder.write("one.csv", "from,to,score\nr,a,700.1\n");
    for how in ["", " -k 1", " --single-root"] {
        let result = folder.json(&format!("det one.csv --as scores --root r{how}"));
        assert!(assert_holds(&result, "1.12089977107323542639748742623e304") < 1e-13);
    }
}

#[test]
fn huge_scores_that_cancel_leave_what_is_between_them() {
    let folder = Folder::new();
    folder.write("star.csv", "from,to,score\nr,a,1e30\nr,b,2\nr,c,-1e30\n");
    assert_holds(&folder.json("det star.csv --as scores --root r"), "7.389056098930650227230427");
    folder.write("star.csv", "from,to,score\nr,a,1e30\nr,b,2e13\nr,c,-1e30\n");
    let (_, refusal) = folder.run("det star.csv --as scores --root r", 1);
    assert!(refusal.contains("logarithm is 2e13"), "{refusal}");
}

#[test]
fn subnormal_sums_and_products_keep_their_proofs() {
    let folder = Folder::new();
    folder.write("twice.csv", "from,to,weight\nr,a,3.00000000001e-308\nr,a,-3e-308\n");
    assert_holds(&folder.json("det twice.csv --as arcs --root r"), "1e-319");
    folder.write("slow.csv", "from,to,rate\na,b,1e-319\n");
    let result = folder.json("minor slow.csv --as rates --dt 1e300 --rows a --cols b");
    assert_holds(&result, "1e-19");
}

#[test]
fn a_truncated_sum_is_compared_as_its_proof_is_stated() {
    let result = Folder::new().json("det paper.csv -k 2 --compare");
    let number = |key: &str| decimal(result[key].as_str().unwrap()).to_f64().value();
    let share_missing = 1.0 - number("det") / number("lu");
    assert!((number("lu_difference") / share_missing - 1.0).abs() < 1e-12);
    assert!(number("lu_difference") <= result["proven_error"].as_f64().unwrap());
}

#[test]
fn top_lists_the_fewest_for_a_tolerance_or_refuses_it_at_once() {
    let folder = Folder::new();
    // The heaviest of the paper's sixteen weigh 6, 6 and 4 of 42.
    let listed = folder.json("top paper.csv --tol 0.65");
    assert_eq!(listed["arborescences"].as_array().unwrap().len(), 3);
    folder.run("top paper.csv --tol 0.65 -k 2", 3);
    let (printed, refusal) = folder.run("top dense.mtx --tol 0.1", 1);
    assert!(printed.is_empty() && refusal.contains("would take about"), "{refusal}");
}
