//! The command as a user meets it: keys, exit statuses, files and signals.

mod common;

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Command;

use common::{Folder, assert_near, streams};
use serde_json::{Value, json};

#[test]
fn each_command_gives_the_paper_s_numbers() {
    let folder = Folder::new();
    let det = folder.json("det paper.csv --method exact --compare");
    assert_eq!(
        (&det["det"], &det["exact"], &det["sign"]),
        (&json!("4.2000000000000000e1"), &json!("42"), &json!(1))
    );
    assert_near(&det["lu"], 42.0);
    let top = folder.json("top paper.csv -k 99");
    assert_eq!(top["arborescences"].as_array().unwrap().len(), 16);
    assert_eq!(
        top["arborescences"][0]["arcs"][0],
        json!({ "from": "0", "to": "1", "weight": 2.0 })
    );
    assert_near(&top["arborescences"][0]["share"], 6.0 / 42.0);
    assert_near(&folder.json("curve paper.csv -k 2")["points"][1]["error_vs_lu"], 30.0 / 42.0);
    assert_eq!(folder.json("forecast paper.csv --tol 0.8")["log10_k"], json!(2_f64.log10()));
    assert_near(&folder.json("minor paper.csv --rows 2 --cols 3")["det"], 9.0);
    assert_near(&folder.json("inverse paper.csv")["inverse"][1][2], 13.0 / 42.0);
    assert_eq!(
        folder.json("inverse paper.csv --entry 3,2 --explain 9")["arborescences"][3]["path"],
        json!(["3", "1", "2"])
    );
    let settled = folder.json("equilibrium rates.csv --explain 1");
    assert_near(&settled["probabilities"][0], 0.75);
    assert_eq!(
        settled["arborescences"][0]["arcs"],
        json!([{ "from": "b\u{1b}\u{9b}", "to": "=a", "weight": 3.0 }])
    );
    assert_near(
        &folder.json("evolve rates.csv --dt 1 --steps 1 --start =a")["probabilities"][1][1],
        0.2,
    );
}

#[test]
fn a_generated_matrix_reads_back_from_standard_input() {
    let folder = Folder::new();
    let matrix = folder
        .command("generate tridiagonal -n 3000 --column-sum 0 --format list")
        .spawn()
        .unwrap()
        .stdout
        .unwrap();
    let (out, errors) = streams(folder.command("det -").stdin(matrix).output().unwrap(), 0);
    assert!(
        out.starts_with("determinant  0\n") && errors.contains("cannot reach vertex 1"),
        "{out}{errors}"
    );
    assert_eq!(folder.run("generate uniform -n 14", 0).0, folder.read("dense.mtx"));
}

#[test]
fn exit_statuses_tell_refusals_usage_and_budgets_apart() {
    let folder = Folder::new();
    for (arguments, status, message) in [
        ("det missing.csv", 1, "missing.csv"),
        ("det dense.mtx --method enumerate", 1, "--max-arborescences"),
        ("det dense.mtx --tol 1e-3", 1, "--method auto"),
        ("det rates.csv --as rates", 1, "--root"),
        ("minor paper.csv --rows 1,4 --cols 1,2", 1, "\"4\""),
        ("equilibrium rates.csv --cluster =a=1.5", 1, "1.5"),
        ("curve paper.csv --csv paper.csv", 1, "it is the input"),
        ("curve paper.csv --plot no/such.svg", 1, "folder"),
        ("det paper.csv -k 0", 2, "at least 1"),
        ("det paper.csv --method lu -k 5", 2, "takes no -k"),
        ("det dense.mtx --tol 1e-3 -k 10", 3, "--tol"),
        ("det dense.mtx --method kbest -k 1e8 --memory 1M", 3, "--memory"),
    ] {
        let (out, errors) = folder.run(arguments, status);
        assert!(errors.contains(message), "{arguments}: {errors}");
        assert_eq!(out.contains("partial sum"), status == 3, "{arguments}");
    }
}

#[test]
fn files_are_written_with_labels_as_text_and_nothing_else_is_touched() {
    let folder = Folder::new();
    folder.run("evolve rates.csv --dt 1 --steps 3 --start =a --csv steps.csv --plot steps.svg", 0);
    assert!(
        folder.read("steps.csv").starts_with("time,'=a,b\\u{1b}")
            && folder.read("steps.svg").contains(">=a<")
    );
    folder.run("curve paper.csv dense.mtx -k 16 --csv points.csv", 0);
    assert_eq!(folder.read("points.csv").lines().count(), 1 + 2 * 16);
    fs::create_dir(folder.0.path().join("trees")).unwrap();
    folder.write("trees/notes.txt", "mine");
    folder.run("top paper.csv -k 2 --draw trees", 0);
    assert_eq!(
        (
            fs::read_dir(folder.0.path().join("trees")).unwrap().count(),
            folder.read("trees/notes.txt")
        ),
        (6, "mine".into())
    );
}

#[test]
fn shards_counted_from_one_merge_to_the_bits_of_one_run() {
    let folder = Folder::new();
    folder.run("generate signed -n 7 -o signed.mtx", 0);
    folder.write("1.json", &folder.json("det signed.mtx --shard 1/3").to_string());
    (2..=3).for_each(|shard| {
        drop(folder.run(&format!("det signed.mtx --shard {shard}/3 -o {shard}.json"), 0))
    });
    assert_eq!(
        folder.json("merge 3.json 1.json 2.json"),
        folder.json("det signed.mtx --method enumerate")
    );
    assert!(folder.run("merge 3.json 1.json", 1).1.contains("2/3 is missing"));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    let mut child = folder.command("top dense.mtx -k 1e9").spawn().unwrap();
    assert!(
        BufReader::new(child.stdout.take().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap()
            .starts_with("rank")
    );
    assert_eq!(streams(child.wait_with_output().unwrap(), 0).1, "");
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_valid_json_marked_as_partial() {
    interrupt_with("INT");
}

#[cfg(unix)]
#[test]
fn a_time_limit_s_signal_acts_as_ctrl_c_does() {
    interrupt_with("TERM");
}

#[cfg(unix)]
fn interrupt_with(signal: &str) {
    let folder = Folder::new();
    let mut child = folder.command("top dense.mtx -k 1e9 --json").spawn().unwrap();
    let mut out = BufReader::new(child.stdout.take().unwrap());
    // Output shows that the run is under way.
    out.fill_buf().unwrap();
    Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
    let result: Value = serde_json::from_reader(out).unwrap();
    assert_eq!((&result["partial"], &result["status"]), (&json!(true), &json!("interrupted")));
    assert!(streams(child.wait_with_output().unwrap(), 130).1.contains("partial"));
}

#[test]
fn verbose_tells_what_was_tried() {
    let folder = Folder::new();
    folder.write("signed.csv", "1,2\n3,4\n");
    let (out, _) = folder.run("det signed.csv --method banded --verbose", 0);
    assert!(
        out.contains("subtraction-free: declined, because the arborescences have both signs"),
        "{out}"
    );
    let attempts = &folder.json("det signed.csv --verbose")["attempts"];
    assert_eq!(*attempts, serde_json::json!([{ "step": "exact", "times": 1, "error": 0.0 }]));
    assert!(folder.json("det signed.csv")["attempts"].is_null());
}
