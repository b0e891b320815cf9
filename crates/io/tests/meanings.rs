//! Whatever in a file says what it means is used, or the reader says that it was not.

mod common;

use std::io::{Cursor, Write};

use arbdet_io::{Meaning, ReadOptions, read};
use common::{npy, refusal, shown};

fn rates() -> ReadOptions {
    ReadOptions::new().meaning(Meaning::Rates)
}

#[test]
fn the_same_two_rates_in_many_forms() {
    for (file, warning) in [
        ("from,to,kf,kr\na,b,1,3\n", ""),
        ("state 1;state 2;k_off;k_on\na;b;3;1\n", ""),
        ("from,to,rate,reverse rate\na,b,1,\nb,a,3,\n", ""),
        ("a <-> b 1 3\n", ""),
        ("b ⇌ a, 3, 1\n", ""),
        ("to\\from,a,b\na,0,3\nb,1,0\n", ""),
        ("to,a,b\na,,3\nb,1,\n", ""),
        ("From → / To ↓,a,b\na,0,3\nb,1,0\n", ""),
        ("from\\to,a,b\na,0,1\nb,3,0\n", ""),
        ("a,b,state\n0,1,a\n3,0,b\n", ""),
        ("Rates\na,b,\n0,1,a\n3,0,b\n", ""),
        ("a b to\n0 3 a\n1 0 b\n", ""),
        ("       a b\n[1,] 0.0 1\n[2,] 3.0 0\n", ""),
        ("from,to,rate\na,b,1\nb,a,3\nTotal,,4\n", "total"),
        ("from to rate\na b 1\nb a 3\nSum 4\n", "total"),
        (",from,to,rate\n0,a,b,1\n1,b,a,3\nTotal,ab,ba,4\n", "total"),
        ("from,to,rate,unit\na,b,1,1/s\nb,a,3,\n", ""),
    ] {
        let (found, warnings) = shown(file, &rates());
        assert_eq!(found, "a→b=1 b→a=3", "{file}");
        assert!(
            warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{warnings} for {file}"
        );
    }
    let turned = shown("to\\from,a,b\na,0,3\nb,1,0\n", &rates().transpose(true));
    assert_eq!(turned.0, "a→b=1 b→a=3");
}

#[test]
fn what_would_be_a_wrong_number_is_refused() {
    for (file, meaning, cause) in [
        ("from,to,rate,unit\na,b,1,1/ms\nb,a,3,1/s\n", Meaning::Rates, "unit"),
        ("a b {'rate': 1, 'time': 0}\na b {'rate': 2, 'time': 1}\n", Meaning::Rates, "time"),
        ("t (s),from,to,rate\n0,a,b,1\n5,a,b,9\n", Meaning::Rates, "more than one time"),
        ("from,to,rate\na,b,1\nb,a,3\nTotal,,5\n", Meaning::Rates, "line 4"),
        (",a,b,c\na,1,0,30\nb,0,2,70\nc,1,2,100\n", Meaning::Rates, "by columns"),
        ("time,to,rate\n0,1,0\n0,2,1\n10,1,9\n10,2,1\n", Meaning::Rates, "holds times"),
        ("from,Time (s),rate\n1,0,0\n2,0,1\n1,10,9\n2,10,1\n", Meaning::Rates, "holds times"),
        ("-1,0\n1,-0.5\n", Meaning::Rates, "by columns"),
        ("to\\from,a,b\na,-1,1\nb,3,-3\n", Meaning::Rates, "corner"),
        ("S 1 <-> S 2 5\n", Meaning::Rates, "quotes"),
        ("#DIV/0!,2,3\n2,4,-3\n3,-2,5\n", Meaning::Matrix, "line 1"),
        ("#WERT!;2;3\n2;4;-3\n3;-2;5\n", Meaning::Matrix, "line 1"),
        ("NaN,-1,-1\n-1,4,-3\n-1,-2,5\n", Meaning::Matrix, "line 1"),
        ("NA,7,1\n2,4,-3\n6,-2,5\n", Meaning::Matrix, "line 1"),
        ("0,1\n2,0\n", Meaning::Edges, "(1, 2) and (2, 1) differ"),
    ] {
        let message = refusal(file, meaning);
        assert!(
            message.contains(cause) && !message.starts_with("accepted"),
            "{message} for {file}"
        );
    }
}

#[test]
fn what_is_not_used_is_told() {
    for (file, warning) in [
        ("run,from,to,rate\nx,a,b,1\ny,a,b,9\n", "add up"),
        (",a,b\na,-1,1\nb,0,-0.5\n", "state b loses probability"),
        (",a,b\na,0.5,0.5\nb,0.2,0.7\n", "state b loses probability"),
        ("a <-> b 2\n", "both directions"),
        ("NaN,2,3\n2,0,3\n3,2,0\n", "corner"),
    ] {
        let warnings = shown(file, &rates()).1;
        assert!(warnings.contains(warning), "{warnings:?} for {file}");
    }
    assert_eq!(shown("from,to,rate\na,b,1\nb,c,1\nb,d,1\nd,a,1\n", &rates()).1, "");
}

#[test]
fn only_a_default_meaning_follows_the_header() {
    for (header, meaning, warns) in [
        ("from,to,rate", Meaning::Rates, false),
        ("# source,target,k", Meaning::Rates, false),
        ("i,j,Rate (1/s)", Meaning::Rates, false),
        ("i,j,k", Meaning::Matrix, false),
        ("row,col,value", Meaning::Matrix, false),
        ("from,to,weight", Meaning::Matrix, true),
    ] {
        let file = format!("{header}\n1,2,1\n2,1,3\n3,1,2\n1,3,2\n");
        let found = read(file.as_bytes(), "f", &ReadOptions::new().follows_header(true)).unwrap();
        assert_eq!(
            (found.meaning, found.notes.len()),
            (meaning, usize::from(meaning == Meaning::Rates)),
            "{header}"
        );
        assert_eq!(!found.warnings.is_empty(), warns, "{header}");
        assert_eq!(
            read(file.as_bytes(), "f", &ReadOptions::new()).unwrap().meaning,
            Meaning::Matrix
        );
    }
}

#[test]
fn a_table_has_each_edge_twice_and_a_list_once() {
    let edges = ReadOptions::new().meaning(Meaning::Edges);
    for file in [
        ",a,b,c\na,0,2,0\nb,2,0,5\nc,0,5,0\n",
        ",a,b,c\na,,2,\nb,,,5\nc,,,\n",
        "a -- b 2\nb -- c 5\n",
    ] {
        assert_eq!(shown(file, &edges).0, "a→b=2 b→c=5", "{file}");
        assert_eq!(shown(file, &edges.clone().unweighted(true)).0, "a→b=1 b→c=1", "{file}");
    }
    assert_eq!(shown("a b 2\nb a 2\n", &edges).0, "a→b=2 b→a=2");
    let distances =
        read(&b",a,b,c\na,0,0,inf\nb,0,0,5\nc,inf,5,0\n"[..], "f", &edges.scored(true)).unwrap();
    assert_eq!(Vec::from_iter(distances.entries.iter()), [(0, 1, 0.0), (1, 2, 5.0)]);
}

fn npz(members: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive
            .start_file(format!("{name}.npy"), zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn arrays_as_numpy_and_scipy_store_them() {
    let integers = |all: &[i64]| {
        npy("<i8", false, &format!("{},", all.len()), all.iter().flat_map(|x| x.to_le_bytes()))
    };
    let sparse = |format: &str, members: &[(&str, Vec<u8>)]| {
        let usual =
            [("format", npy("|S3", false, "", format.bytes())), ("shape", integers(&[2, 2]))];
        npz(&[&usual[..], members].concat())
    };
    let diagonals = npy(
        "<f8",
        true,
        "2, 2",
        [f64::NAN, 3.0, 1.0, f64::NAN].iter().flat_map(|x| x.to_le_bytes()),
    );
    let dia = sparse("dia", &[("offsets", integers(&[1, -1])), ("data", diagonals)]);
    assert_eq!(shown(dia, &rates()).0, "1→2=1 2→1=3");
    let repeated = |data| {
        sparse(
            "coo",
            &[("row", integers(&[0, 1, 0])), ("col", integers(&[1, 0, 1])), ("data", data)],
        )
    };
    assert_eq!(shown(repeated(integers(&[2, 3, -1])), &rates()).0, "1→2=1 2→1=3");
    assert_eq!(
        shown(repeated(npy("|b1", false, "3,", [1, 1, 1])), &ReadOptions::new()).0,
        "1→2=1 2→1=1"
    );
    let halves = npy(
        "<f2",
        false,
        "2, 2",
        [0xfc00_u16, 0x3c00, 0xfc00, 0xfc00].iter().flat_map(|x| x.to_le_bytes()),
    );
    assert_eq!(shown(halves, &ReadOptions::new().meaning(Meaning::Scores)).0, "1→2=1");
}
