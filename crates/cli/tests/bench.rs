//! `bench`. No test here depends on how long anything takes.

mod common;

use common::Folder;
use serde_json::{Value, json};

/// As version 1 of the format was first written.
const STORED: &str = include_str!("released/bench-1.json");

fn list<'a>(keys: &'a Value, name: &str) -> &'a [Value] {
    keys[name].as_array().unwrap()
}

fn texts<'a>(keys: &'a Value, list_name: &str, name: &str) -> Vec<&'a str> {
    list(keys, list_name).iter().map(|item| item[name].as_str().unwrap()).collect()
}

/// A record in which every job took `factor` times as long.
fn scaled(record: &Value, factor: f64) -> String {
    let mut record = record.clone();
    for job in record["jobs"].as_array_mut().unwrap() {
        let repeats = job["repeats"].as_array_mut().unwrap();
        for time in repeats.iter_mut().flat_map(|own| own.as_array_mut().unwrap()) {
            *time = json!(time.as_f64().unwrap() * factor);
        }
    }
    record.to_string()
}

#[test]
fn a_file_is_timed_on_each_number_of_threads_and_stored() {
    let folder = Folder::new();
    let outputs = "--output run.json --plot run.svg --csv run.csv";
    let (report, _) = folder.run(&format!("bench paper.csv --quick --threads 3 {outputs}"), 0);
    assert!(report.contains("ranking, paper.csv, all 16") && report.contains("spread"), "{report}");
    let record: Value = serde_json::from_str(&folder.read("run.json")).unwrap();
    assert_eq!((&record["version"], &record["partial"]), (&json!(1), &json!(false)));
    assert!(record["machine"]["cores"].as_u64().unwrap() > 0);
    let works = ["threshold", "ranking", "exhaustive", "determinant", "faer-lu"];
    assert_eq!(texts(&record, "jobs", "work"), works);
    for job in &list(&record, "jobs")[..4] {
        assert_eq!(job["threads"], json!([1, 2, 3]));
        assert!(list(job, "repeats").iter().all(|own| own.as_array().unwrap().len() == 5));
        assert!(
            list(job, "seconds").iter().chain(list(job, "over_lu")).all(|x| x.as_f64() > Some(0.0))
        );
    }
    assert_eq!(folder.read("run.csv").lines().count(), 1 + 4 * 3 + 1);
    assert_eq!(folder.read("run.svg").matches(" on 3<").count(), 4);
}

#[test]
fn a_matrix_is_compared_with_itself_under_any_name_and_with_no_other() {
    let folder = Folder::new();
    let run = "--quick --threads 1 --only ranking";
    let record = folder.json(&format!("bench paper.csv {run}"));
    folder.write("renamed.csv", &folder.read("paper.csv"));
    for (factor, verdict) in [(1e6, "faster"), (1e-6, "slower")] {
        folder.write("earlier.json", &format!("\u{feff}{}", scaled(&record, factor)));
        let found = folder.json(&format!("bench renamed.csv {run} --against earlier.json"));
        assert!(list(&found, "jobs").iter().all(|job| job["changes"][0]["verdict"] == verdict));
    }
    folder.write("paper.csv", "4 -1 -1\n-1 4 -3\n-1 -2 6\n");
    let (_, said) = folder.run(&format!("bench paper.csv {run} --against earlier.json"), 0);
    assert!(said.contains("nothing was compared"), "{said}");
}

#[test]
fn a_stored_record_of_version_1_is_read_whole() {
    let folder = Folder::new();
    folder.write("stored.json", STORED);
    let stored: Value = serde_json::from_str(STORED).unwrap();
    let found = folder.json("bench --quick --only bands --threads 2 --against stored.json");
    assert_eq!(found["earlier_machine"], stored["machine"]);
    assert_eq!(texts(&found, "jobs", "name"), texts(&stored, "jobs", "name"));
    for (job, before) in list(&found, "jobs").iter().zip(list(&stored, "jobs")) {
        assert!(before.as_object().unwrap().keys().all(|key| job.get(key).is_some()));
        for (change, seconds) in list(job, "changes").iter().zip(list(before, "seconds")) {
            let ratio = change["earlier_seconds"].as_f64().unwrap() / seconds.as_f64().unwrap();
            assert!((ratio - 1.0).abs() < 1e-12);
        }
    }
}

#[test]
fn what_cannot_be_timed_is_left_out_and_named() {
    let folder = Folder::new();
    folder.write("unreached.txt", "1 -1\n-1 1\n");
    let found = folder.json("bench dense.mtx unreached.txt --quick --threads 1 --only exhaustive");
    assert_eq!(
        texts(&found, "omitted", "name"),
        ["exhaustive sum, dense.mtx", "every job, unreached.txt"]
    );
    let (_, said) = folder.run("bench --quick --only bands --memory 1M", 1);
    assert!(said.contains("budget") && said.contains("nothing to time"), "{said}");
}

#[test]
fn bad_input_is_refused_before_any_work() {
    let folder = Folder::new();
    for (text, why) in [
        (STORED[..300].into(), "not the JSON of a benchmark"),
        ("{\"det\": \"42\"}".into(), "not the JSON of a benchmark"),
        (STORED.replace("\"version\": 1", "\"version\": 2"), "version 2"),
        (STORED.replace("\"threads\": [", "\"threads\": [7, "), "damaged"),
        (scaled(&serde_json::from_str(STORED).unwrap(), -1.0), "damaged"),
    ] {
        folder.write("bad.json", &text);
        let (_, said) = folder.run("bench --against bad.json", 1);
        assert!(said.contains("bad.json") && said.contains(why), "{said}");
    }
    assert!(folder.run("bench missing.mtx", 1).1.contains("missing.mtx"));
    assert!(
        folder.run("bench --against bad.json --output bad.json", 1).1.contains("it is the input")
    );
    assert!(folder.run("bench --as rates", 2).1.contains("FILE"));
    folder.run("bench --plot chart.png", 2);
}
