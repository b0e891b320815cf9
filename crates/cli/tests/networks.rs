//! Passage times, fates, reduction, changing rates and formulas on the command line.

mod common;

use common::{Folder, assert_near};
use serde_json::json;

fn with_leaky_chain() -> Folder {
    let folder = Folder::new();
    folder.write("chain.csv", ".9,.1,1e-20,0\n.3,.7,0,1e-20\n0,0,1,0\n0,0,0,1\n");
    folder
}

#[test]
fn a_stochastic_matrix_has_fates_and_times_in_steps() {
    let folder = with_leaky_chain();
    let found = folder.json("fates chain.csv --explain 2 --from 1");
    assert_eq!(found["targets"], json!([["3"], ["4"]]));
    assert_near(&found["probabilities"][0][0], 0.75);
    assert_near(&found["probabilities"][0][1], 0.25);
    assert_eq!(found["explanations"][1]["routes"][0]["path"], json!(["1", "2", "4"]));
    let either = folder.json("passage chain.csv --to 3,4 --explain 2 --from 1");
    assert_near(&either["times"][0], 1e20);
    assert_near(&either["routes"][0]["share"], 0.75);
    assert!(folder.run("equilibrium chain.csv", 1).1.contains("arbdet fates"));
}

#[test]
fn a_state_that_may_never_arrive_is_said_to_be_so() {
    let folder = with_leaky_chain();
    assert!(folder.json("passage chain.csv --to 3")["times"][0].is_null());
    let (report, notes) = folder.run("passage chain.csv --to 3 --explain 1 --from 4", 0);
    assert!(report.contains("may never arrive") && notes.contains("no route from 4 to 3"));
    assert_near(&folder.json("fates chain.csv --to 3")["never"][0], 0.25);
    assert!(folder.run("reduce chain.csv --keep 1,3", 0).1.contains("never reach a kept state"));
    assert!(folder.run("fates chain.csv --to 3 --to 3,4", 1).1.contains("state 3"));
}

#[test]
fn reduced_rates_read_back_with_their_labels() {
    let folder = Folder::new();
    folder.write(
        "odd.csv",
        "from,to,rate\n\"#a;b\",m,8\nm,\"#a;b\",3\nm,=c,1\n=c,m,4\nalone,alone,0\n",
    );
    folder.run("reduce odd.csv --keep #a;b,=c,alone -o few.csv", 0);
    assert!(folder.read("few.csv").contains("\"'=c\"") && !folder.read("few.csv").contains("\"=c"));
    let again = folder.json("reduce few.csv --keep #a;b,=c,alone");
    assert_eq!(again["states"], json!(["#a;b", "=c", "alone"]));
    assert_near(&again["rates"][0]["rate"], 2.0);
    assert_near(&again["rates"][1]["rate"], 3.0);
}

#[test]
fn a_time_column_changes_the_rates() {
    let folder = Folder::new();
    folder.write("ramp.csv", "time,from,to,rate\n0,a,b,1\n2,a,b,9\n");
    for (how, left) in [("linear", 1.0 / 600.0), ("log", 1.0 / 400.0)] {
        let found =
            folder.json(&format!("evolve ramp.csv --dt 1 --steps 3 --start a --interpolate {how}"));
        assert_near(&found["probabilities"][3][0], left);
        assert_eq!(found["interpolation"], how);
    }
}

#[test]
fn coefficients_are_exact_as_written() {
    let folder = Folder::new();
    folder.write("two.csv", "a,b,0.1\nb,a,0.2\n");
    let found = folder.json("coefficients two.csv --entry b,a --exact");
    assert_eq!(
        (&found["exact"], &found["exact_denominator"]),
        (&json!(["0", "1/10"]), &json!(["1", "3/10"]))
    );
}

#[test]
fn a_formula_has_its_symbols_and_no_markup_from_a_name() {
    let folder = Folder::new();
    let paper = folder.json("formula paper.csv --expand");
    assert_eq!((&paper["terms"], &paper["symbols"]["v_2_3"]), (&json!(16), &json!(3.0)));
    assert_near(&paper["value"], 42.0);
    folder.write("named.csv", "from,to,name\nA,B,\\input{x}$\nB,C,lambda\nC,A,k\u{1b}1\n");
    let (latex, warning) = folder.run("formula named.csv --state C --expand --syntax latex", 0);
    assert_eq!(latex, "\\mathit{input}_{x} \\, \\lambda\n");
    assert!(warning.contains("is input_x"));
    assert_eq!(
        folder.run("formula named.csv --state A --syntax python", 0).0,
        "total = lambda_*k_1\n"
    );
    assert!(folder.run("formula named.csv --state A -k 1", 1).1.contains("has none"));
    assert!(folder.run("formula dense.mtx --expand", 1).1.contains("e15 arborescences"));
    assert!(folder.run("formula dense.mtx -k 2", 0).0.contains("(proven)"));
    folder.run("formula dense.mtx --tol 1e-9", 1);
}
