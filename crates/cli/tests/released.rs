//! What commits 14c261f and b8fbd3d accepted, printed and stored. The first wrote the part files in
//! `released/`, and the lists there were taken from the help and the output of both. Only add to them.

mod common;

use common::Folder;
use serde_json::Value;

fn with_released_files() -> Folder {
    let folder = Folder::new();
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released")).unwrap();
    for file in files.map(Result::unwrap) {
        std::fs::copy(file.path(), folder.0.path().join(file.file_name())).unwrap();
    }
    folder
}

/// The lines `command => word word …` of a list.
fn listed(text: &str) -> impl Iterator<Item = (&str, impl Iterator<Item = &str>)> {
    text.lines().map(|line| line.split_once(" => ").unwrap()).map(|(a, b)| (a, b.split(' ')))
}

#[test]
fn released_part_files_merge_alone_and_with_new_ones() {
    let folder = with_released_files();
    for renewed in [None, Some(0), Some(2)] {
        if let Some(shard) = renewed {
            let shard = format!("--shard {shard}/3 --output part-{shard}.json");
            folder.run(&format!("det matrix.mtx --method enumerate {shard}"), 0);
        }
        let merged = folder.json("merge part-2.json part-0.json part-1.json");
        assert_eq!(merged["det"], "-9.5703411444599251e-1");
        assert_eq!(merged["arborescences"], 1296);
    }
}

#[test]
fn released_flags_and_their_values_remain() {
    let folder = Folder::new();
    for (command, words) in listed(include_str!("released/flags.txt")) {
        let help = folder.run(&format!("{command} --help"), 0).0;
        let known: Vec<&str> = help.split(|c: char| !c.is_alphanumeric() && c != '-').collect();
        words.for_each(|word| assert!(known.contains(&word), "{command} has lost {word}"));
    }
}

#[test]
fn released_json_keys_keep_their_types() {
    let folder = with_released_files();
    for (command, keys) in listed(include_str!("released/keys.txt")) {
        let output = folder.json(command);
        for (path, expected) in keys.map(|key| key.split_once(':').unwrap()) {
            let found = match output.pointer(path) {
                None => "missing",
                Some(Value::Null) => "null",
                Some(Value::Bool(_)) => "bool",
                Some(Value::Number(_)) => "number",
                Some(Value::String(_)) => "string",
                Some(Value::Array(_)) => "array",
                Some(Value::Object(_)) => "object",
            };
            assert_eq!(found, expected, "{path} of {command}");
        }
    }
}
