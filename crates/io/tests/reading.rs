//! Ordinary files give the right entries, and bad ones a message that names the place.

mod common;

use arbdet_core::engine::matrix::exact_column;
use arbdet_io::{
    DecimalMark, Format, Meaning, ReadOptions, read, write_arcs, write_market, write_whole,
};
use arbdet_oracle::Random;
use common::{gzip, matrices, npy, refusal, shown};

#[test]
fn every_saved_form_gives_the_same_matrix() {
    let expected = [
        [2.5, -1.0, 0.0, 3.0],
        [-0.5, 4.0, 1.0, 0.0],
        [0.0, 2.0, 6.0, -1.25],
        [1.0, 0.0, -3.0, 7.0],
    ];
    let expected = arbdet_core::Digraph::from_rows(&expected).unwrap().to_triplets();
    for file in matrices() {
        let found = read(&file[..], "f", &ReadOptions::new())
            .map(|input| input.entries.into_matrix().unwrap().to_triplets());
        assert_eq!(
            found.map_err(|error| error.to_string()),
            Ok(expected.clone()),
            "{}",
            String::from_utf8_lossy(&file)
        );
    }
}

#[test]
fn lists_and_tables_keep_their_labels() {
    let rates = ReadOptions::new().meaning(Meaning::Rates);
    for file in [
        "from,to,rate\nα 1,\"b, 2\",1.5\n\"b, 2\",α 1,3\n",
        "Rate (1/s);To state;From state\n1,5;b, 2;α 1\n3;α 1;b, 2\n",
        "\"α 1\" \"b, 2\" 1.5\n\"b, 2\"  \"α 1\" 3\n",
        "Title\n\nid\tsource\ttarget\tnote\tweight\n7\tα 1\tb, 2\t\t1.5\n8\tb, 2\tα 1\tx\t3\n",
        "\"from\" \"to\" \"k\"\n\"1\" \"α 1\" \"b, 2\" 1.5\n\"2\" \"b, 2\" \"α 1\" 3\n",
        ";α 1;b, 2\nα 1;;1,5\nb, 2;3;-\n",
        ";α 1;b, 2\nb, 2;3;0\nα 1;0;1,5\n",
        "to,from,rate\n-,-,1/s\n\"b, 2\",α\u{a0}1,1.5\n\nα 1,\"b, 2\",3\n",
        "[('α 1', 'b, 2', 1.5), ('b, 2', 'α 1', 3)]",
    ] {
        assert_eq!(shown(file, &rates).0, "b, 2→α 1=3 α 1→b, 2=1.5", "{file}");
    }
    let entries = read(&b"10 2.0 1\n2 7 1\n"[..], "f", &rates).unwrap().entries;
    assert_eq!([0, 1, 2].map(|v| entries.label(v).into_owned()), ["2", "7", "10"]);
    assert_eq!(
        shown("a b\nb c\nc a\n", &ReadOptions::new().meaning(Meaning::Arcs)).0,
        "a→b=1 b→c=1 c→a=1"
    );
}

#[test]
fn matrix_market_symmetries_and_integer_arrays() {
    let market = |kind: &str, body: &str| {
        shown(format!("%%MatrixMarket matrix {kind}\n{body}"), &ReadOptions::new()).0
    };
    assert_eq!(market("coordinate pattern symmetric", "2 2 2\n1 1\n2 1\n"), "1→1=1 1→2=1 2→1=1");
    assert_eq!(market("coordinate integer skew-symmetric", "2 2 1\n2 1 3\n"), "1→2=-3 2→1=3");
    assert_eq!(market("array real symmetric", "2 2\n1\n2\n3\n"), "1→1=1 1→2=2 2→1=2 2→2=3");
    assert_eq!(market("array real skew-symmetric", "2 2\n5\n"), "1→2=-5 2→1=5");
    assert_eq!(
        shown(npy("<i2", true, "2, 2", [255, 255, 2, 0, 0, 0, 0, 1]), &ReadOptions::new()).0,
        "1→1=-1 2→1=2 2→2=256"
    );
    assert_eq!(shown(npy("<f2", false, "1, 1", [0, 0xbe]), &ReadOptions::new()).0, "1→1=-1.5");
}

#[test]
fn what_is_ambiguous_names_the_flag_that_settles_it() {
    let (plain, arcs) = (ReadOptions::new(), ReadOptions::new().meaning(Meaning::Arcs));
    let three = "1 1 2\n1 2 1\n2 2 3\n";
    assert!(shown(three, &plain).1.contains("--format list"));
    assert_eq!(
        shown(three, &plain.clone().format(Format::List)),
        ("1→1=2 1→2=1 2→2=3".into(), String::new())
    );
    assert!(shown("0 1 2\n0 2 1\n1 2 3\n", &arcs).1.contains("--format table"));
    let grouped = "1,234\t2\n3\t4\n";
    assert!(refusal(grouped, Meaning::Matrix).contains("--decimal"));
    assert!(shown(grouped, &plain.clone().decimal(DecimalMark::Point)).0.starts_with("1→1=1234 "));
    assert!(shown("1.234;2,5\n3;4\n", &plain).0.starts_with("1→1=1234 1→2=2.5"));
    assert!(shown(b"0 \xe4 1\n", &arcs).1.contains("--encoding"));
    assert_eq!(shown(b"0 \xe4 1\n", &arcs.encoding("windows-1251")).0, "0→д=1");
    assert!(refusal("-1,3\n1,-3\n", Meaning::Rates).contains("give --transpose"));
}

#[test]
fn bad_files_are_refused_with_their_line() {
    let market = |rest: &str| format!("%%MatrixMarket matrix coordinate real {rest}").into_bytes();
    let long =
        [market("general\n9 9 90000\n"), "1 1 1\n".repeat(89_000).into_bytes(), b"1 x 1\n".into()]
            .concat();
    let cases: [(Vec<u8>, &str); 26] = [
        (",a,b,c,d\na,5,2,3,\nb,4,5,6,\nc,7,8,9,\nd,1,1,1,\n".into(), "a cell is empty"),
        ("a,5,2,3\nb,4,5,6\nc,7,8,9\nd,1,1,1\n".into(), "line "),
        (" \n# nothing\n".into(), "empty"),
        ("1,2\n3\n".into(), "line 2: expected 2 fields"),
        ("1,2\r\n\r\n3,inf\r\n".into(), "line 3: expected a number"),
        ("1,x\n3,4\n".into(), "line "),
        (
            "1,,3,4\n1,2,3,4\n1,2,3,4\n1,2,3,4\n".into(),
            "line 1: expected a number, but a cell is empty",
        ),
        ("1,2,3,4\n5,6,7,8\n".into(), "square"),
        (",a,b,c\na,1,2,3\nb,4,5,6\n".into(), "square"),
        ("1,2+3j\n3,4\n".into(), "complex"),
        ("1,1e999\n3,4\n".into(), "range of a double"),
        ("1 1 x\n1 2 1\n2 1 1\n2 2 1\n".into(), "line 1"),
        ("1 1 1\n1 -2 1\n2 1 1\n2 2 1\n".into(), "line 2"),
        ("1 1 1\n99999999999 1 1\n".into(), "line 2: the dimension"),
        ("[[1, 2],\n [3, 4".into(), "truncated"),
        ("[[1 ... 2]\n ...\n [3 ... 4]]".into(), "line "),
        ("1.0e+03 *\n1 2\n3 4\n".into(), "line 1"),
        (market("general\n2 2 3\n1 1 1\n"), "expected 3 entries"),
        (market("general\n2 2 1\n1 1 1\n\n2 2 1\n"), "line 5: expected 1 entries"),
        (market("general\n90000000 90000000 1\n1 1 1\n"), "limit"),
        (market("symmetric\n2 2 2\n1 2 1\n2 1 1\n"), "both"),
        (long, "line 89003"),
        (b"PK\x03\x04....".into(), "spreadsheet"),
        (gzip(b"1,2\n3,4\n")[..20].into(), "truncated"),
        (npy("<c16", false, "1, 1", [0; 16]), "complex"),
        (npy("<f8", false, "900000, 900000", []), "limit"),
    ];
    for (file, expected) in cases {
        let message = refusal(&file, Meaning::Matrix);
        assert!(message.contains(expected), "{message:?} lacks {expected:?}");
    }
    assert!(
        refusal("a,b,1\nb,a,-2\n", Meaning::Rates)
            .contains("line 2: the rate from b to a is negative")
    );
    assert!(refusal("a,b,?\nb,a,2\na,c,1\nc,a,1\nc,b,1\n", Meaning::Rates).contains("line 1"));
}

#[test]
fn written_digraphs_read_back_with_every_root_arc() {
    let graph = Random::new(1).band(3000, 3, |random| random.sign() * random.spread(80.0));
    let (mut matrix, mut arcs) = (Vec::new(), Vec::new());
    write_market(&graph, &mut matrix).unwrap();
    write_arcs(&graph, &mut arcs).unwrap();
    let from_matrix =
        read(&matrix[..], "f", &ReadOptions::new()).unwrap().entries.into_matrix().unwrap();
    let from_arcs = read(&arcs[..], "f", &ReadOptions::new().meaning(Meaning::Arcs))
        .unwrap()
        .entries
        .into_arcs(Some(0))
        .unwrap();
    assert!(from_matrix.arcs().eq(graph.arcs()) && from_arcs.arcs().eq(graph.arcs()));
}

#[test]
fn a_failed_write_leaves_the_folder_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.txt");
    write_whole(&path, |out| out.write_all(b"old")).unwrap();
    assert!(
        write_whole(&path, |out| out.write_all(b"new").and(Err(std::io::Error::other("full"))))
            .is_err()
    );
    assert_eq!(
        (std::fs::read(&path).unwrap(), std::fs::read_dir(&folder).unwrap().count()),
        (b"old".into(), 1)
    );
}

#[test]
fn a_list_of_large_integers_in_an_array_is_not_rounded() {
    let odd = (1_i64 << 60) + 1;
    let cells = [0, 0, odd, 0, 1, odd - 1, 1, 0, 1, 1, 1, 1];
    let file = npy("<i8", false, "4, 3", cells.into_iter().flat_map(i64::to_le_bytes));
    let graph = read(&file[..], "f", &ReadOptions::new()).unwrap().entries.into_matrix().unwrap();
    assert_eq!(exact_column(&graph, 0)[..].iter().map(|(_, x)| x).max(), Some(&odd.into()));
}

#[test]
fn a_long_line_and_many_labels_count_against_the_budget() {
    let within = ReadOptions::new().meaning(Meaning::Rates).memory(16 << 20);
    let line = "1 ".repeat(2 << 20);
    let pairs: String = (0..20_000).map(|v| format!("a{v:0>300},b{v:0>300},1\n")).collect();
    for (file, cause) in [(&line, "long a line"), (&pairs, "labels")] {
        let refusal = read(file.as_bytes(), "f", &within).unwrap_err().to_string();
        assert!(refusal.contains(cause) && refusal.contains("--memory"), "{refusal}");
    }
    assert!(read(pairs.as_bytes(), "f", &within.memory(200 << 20)).is_ok());
}
