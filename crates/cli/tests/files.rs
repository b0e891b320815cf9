//! The flags that say how to read a file, and the places that output can go.

mod common;

use std::fs;

use common::{Folder, assert_near, streams};

#[test]
fn weight_names_the_column_and_a_choice_is_said() {
    let folder = Folder::new();
    folder.write("two.csv", "from,to,weight,rate\na,b,1,1\nb,a,1,3\n");
    let (_, warnings) = folder.run("equilibrium two.csv", 0);
    assert!(warnings.contains("\"rate\"") && warnings.contains("--weight"), "{warnings}");
    assert_near(&folder.json("equilibrium two.csv")["probabilities"][0], 0.75);
    assert_near(&folder.json("equilibrium two.csv --weight weight")["probabilities"][0], 0.5);
    let (_, refusal) = folder.run("equilibrium two.csv --weight flux", 1);
    assert!(refusal.contains("flux") && refusal.contains("rate"), "{refusal}");
}

#[test]
fn undirected_edges_count_spanning_trees() {
    let folder = Folder::new();
    folder.write("k4.txt", "a b\na c\na d\nb c\nb d\nc d\n");
    assert_eq!(folder.json("det k4.txt --as arcs --root a --undirected")["exact"], "16");
    assert_eq!(folder.json("det k4.txt --as arcs --root a")["exact"], "6");
}

#[test]
fn generate_writes_what_the_name_says() {
    let folder = Folder::new();
    folder.run("generate signed -n 5 -o plain.mtx", 0);
    let det: f64 = folder.json("det plain.mtx")["det"].as_str().unwrap().parse().unwrap();
    let names: [(&str, &[u8]); 5] = [
        ("x.npy", b"\x93NUMPY"),
        ("x.npz", b"PK"),
        ("x.mtx.gz", b"\x1f\x8b"),
        ("x.npy.gz", b"\x1f\x8b"),
        ("x.csv", b""),
    ];
    for (name, start) in names {
        folder.run(&format!("generate signed -n 5 -o {name}"), 0);
        assert!(fs::read(folder.0.path().join(name)).unwrap().starts_with(start), "{name}");
        assert_near(&folder.json(&format!("det {name}"))["det"], det);
    }
}

#[test]
fn a_dash_is_standard_output() {
    let folder = Folder::new();
    folder.run("curve paper.csv --csv curve.csv", 0);
    assert_eq!(folder.run("curve paper.csv --csv -", 0).0, folder.read("curve.csv"));
    assert!(!folder.0.path().join("-").exists());
}

#[cfg(unix)]
#[test]
fn a_descriptor_is_written_in_place() {
    let folder = Folder::new();
    folder.write("log", "earlier\n");
    folder.run("curve paper.csv --csv curve.csv", 0);
    let log = fs::OpenOptions::new().append(true).open(folder.0.path().join("log")).unwrap();
    streams(folder.command("curve paper.csv --csv /dev/stdout").stdout(log).output().unwrap(), 0);
    let log = folder.read("log");
    assert!(log.starts_with("earlier\n") && log.contains(&folder.read("curve.csv")), "{log}");
}
