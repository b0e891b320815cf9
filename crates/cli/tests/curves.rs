//! `curve`, `study` and `--orient`.

mod common;

use crate::common::{Folder, assert_near};

#[test]
fn a_curve_has_the_counts_and_the_columns_that_were_asked_for() {
    let folder = Folder::new();
    let curve = folder.json("curve paper.csv --at 3,1,99");
    assert_eq!(curve["points"].as_array().unwrap().len(), 3);
    assert_near(&curve["points"][1]["sum"], 16.0);
    assert_eq!(
        (&curve["points"][2]["k"], &curve["points"][2]["error_joins"]),
        (&16.into(), &false.into())
    );

    let (table, _) = folder.run("curve paper.csv -k 2 --forecast --against time --csv -", 0);
    let rows = Vec::from_iter(table.lines().map(|line| Vec::from_iter(line.split(','))));
    assert_eq!(rows[0][6..], ["bound", "n", "lu_error", "seconds"]);
    assert!(rows[1..].iter().all(|row| row[7] == "3" && row[8].parse::<f64>().unwrap() < 1e-15));
    let mut kinds = Vec::from_iter(rows[1..].iter().map(|row| row[1]));
    kinds.dedup();
    assert_eq!(kinds, ["measured", "forecast", "timed", "lu"]);
    for bad in [
        "--at 0",
        "--at 2 -k 5",
        "--plot c.svg --names a,b",
        "--plot c.svg --ylim 1,0.1",
        "--title t",
    ] {
        folder.run(&format!("curve paper.csv {bad}"), 2);
    }
}

#[test]
fn a_warning_names_its_file_and_orient_says_what_it_did() {
    let folder = Folder::new();
    folder.write("rows.csv", "100.001,-100\n-1,1\n");
    let (_, said) = folder.run("curve paper.csv rows.csv -k 1", 0);
    assert!(said.starts_with("warning: rows.csv: ") && said.contains("--orient"), "{said}");
    for command in ["top rows.csv -k 1", "det rows.csv -k 1", "forecast rows.csv --tol 0.1"] {
        assert!(folder.run(command, 0).1.contains("were transposed; --orient"), "{command}");
        let (_, said) = folder.run(&format!("{command} --orient"), 0);
        assert!(said.contains("was transposed") && !said.contains("warning"), "{said}");
    }
    assert_near(&folder.json("det rows.csv -k 1 --orient")["det"], 0.001);
    assert!(folder.run("det paper.csv --orient", 0).1.contains("nothing was changed"));
}

#[test]
fn a_study_has_the_curves_of_generated_matrices() {
    let folder = Folder::new();
    folder.run("generate spread -n 6 --decades 5 -o one.mtx", 0);
    let error = &folder.json("curve one.mtx --at 30")["points"][0]["error"];
    let study = folder.json("study spread -n 6 --decades 5 --seeds 1 --at 30 --tol 0.01");
    assert_near(&study["groups"][0]["median"][0], error.as_str().unwrap().parse().unwrap());
    let needed = &folder.json("forecast one.mtx --tol 0.01")["log10_k"];
    assert_eq!(&study["groups"][0]["log10_k_needed"]["median"], needed);

    folder.run(
        "study spread hubs -n 4,5 --seeds 3 --at 1,5 --csv s.csv --plot s.svg --title Mine",
        0,
    );
    assert_eq!(folder.read("s.csv").lines().count(), 1 + 2 * 2 * 3 * 2);
    assert!(folder.read("s.svg").contains("Mine") && folder.read("s.svg").contains("hubs, n = 5"));
    for bad in ["--against n", "--quantile 0.9", "--seeds 0", "--plot s.svg --names a,b"] {
        folder.run(&format!("study spread -n 4 {bad}"), 2);
    }
}
