//! `routes`, `marginals` and `sample`, and scores as input.

mod common;

use common::{Folder, assert_near};
use serde_json::{Value, json};

fn with_chain() -> Folder {
    let folder = Folder::new();
    folder.write("chain.csv", "from,to,rate\na,b,3\nb,c,1\na,c,1\nc,a,1\n");
    folder
}

#[test]
fn routes_start_at_the_root_or_follow_the_probability() {
    let folder = with_chain();
    // The root arc into vertex 1 weighs 2, its cofactor is 14, and the determinant 42.
    let first = &folder.json("routes paper.csv --to 1")["routes"][0];
    assert_eq!(first["path"], json!(["0", "1"]));
    assert_near(&first["share"], 28.0 / 42.0);
    // Entry (3, 2) of the inverse is 9/42, of which the direct arc gives 2·4.
    let first = &folder.json("routes paper.csv --from 3 --to 2")["routes"][0];
    assert_eq!(first["path"], json!(["0", "3", "2"]));
    assert_near(&first["share"], 8.0 / 9.0);
    let settled = folder.json("routes chain.csv --as rates --from a --to c -k 1");
    assert_eq!(settled["routes"][0]["path"], json!(["a", "b", "c"]));
    assert_near(&settled["uncaptured"], 0.25);
    // In a step of 1, half of what reaches b stays there.
    assert_near(
        &folder.json("routes chain.csv --as rates --dt 1 --from a --to c -k 1")["captured"],
        0.6,
    );
    assert!(folder.run("routes chain.csv --as rates --to c", 2).1.contains("--from"));
    let curve = folder.json("curve chain.csv --as rates --root c --routes a");
    assert_near(&curve["routes"][0]["uncaptured"], 0.25);
}

#[test]
fn a_search_that_ends_at_its_budget_says_so() {
    let (out, errors) =
        Folder::new().run("routes dense.mtx --to 1 -k 1e6 --max-steps 50 --json", 3);
    assert_eq!(serde_json::from_str::<Value>(&out).unwrap()["status"], "out-of-steps");
    assert!(errors.contains("no few routes dominate"), "{errors}");
}

#[test]
fn marginals_of_rates_follow_the_probability_and_are_drawn() {
    let folder = with_chain();
    let found = folder.json("marginals chain.csv --as rates --root c --draw shares.svg");
    let ends: Vec<_> = found["arcs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|arc| json!([arc["from"], arc["to"]]))
        .collect();
    assert_eq!(ends, [json!(["b", "c"]), json!(["a", "b"]), json!(["a", "c"])]);
    assert_near(&found["arcs"][1]["share"], 0.75);
    assert_eq!(folder.read("shares.svg").matches("<polygon").count(), 3);
}

#[test]
fn draws_depend_on_the_seed_and_not_on_the_threads() {
    let folder = Folder::new();
    let draws = |flags: &str| {
        folder.json(&format!("sample dense.mtx -k 50 {flags}"))["arborescences"].clone()
    };
    assert_eq!(draws("--seed 5 --threads 1"), draws("--seed 5 --threads 3"));
    assert_ne!(draws("--seed 5"), draws("--seed 6"));
}

#[test]
fn scores_keep_their_zeros_and_lose_their_minus_infinities_in_every_layout() {
    let folder = Folder::new();
    folder.write("list.txt", "0 1 0\n0 2 9000\n1 2 -1e32\n2 1 2\n2 0 -inf\n");
    folder.write("table.csv", ",0,1,2\n0,0,0,9000\n1,-Inf,0,-1e32\n2,−inf,2,0\n");
    folder.write(
        "dict.txt",
        "0 1 {'score': 0}\n0 2 {'score': 9000}\n1 2 {'score': -1e32}\n2 1 {'score': 2}\n",
    );
    for file in ["list.txt", "table.csv", "dict.txt"] {
        let trees = &folder.json(&format!("top {file} --as scores"))["arborescences"];
        let scores: Vec<_> =
            trees.as_array().unwrap().iter().map(|tree| tree["score"].clone()).collect();
        assert_eq!(scores, [json!(9002.0), json!(9000.0), json!(-1e32)], "{file}");
        assert!(trees[2]["weight"].is_null());
        let log = folder.json(&format!("det {file} --as scores --single-root"))["ln_abs"].as_f64();
        assert!((log.unwrap() - 9002.0).abs() < 1e-11);
    }
    assert!(folder.run("inverse list.txt --as scores", 2).1.contains("--as scores serves"));
    assert!(folder.run("det list.txt --as arcs", 1).1.contains("-inf"));
}

#[test]
fn a_large_tree_is_shown_by_its_difference_and_a_small_share_points_onwards() {
    let folder = Folder::new();
    let (out, notes) = folder.run("top dense.mtx -k 2 --draw trees", 0);
    assert_eq!(out.matches("as the first, with").count(), 1, "{out}");
    assert!(notes.contains("arbdet routes") && notes.contains("arbdet marginals"), "{notes}");
    assert!(folder.read("trees/arborescence-002.svg").contains("changed (green)"));
    assert_eq!(folder.run("top paper.csv -k 16", 0).1, "");
}
