//! A label is never dropped in favour of a position, and a guess is always said.

mod common;

use arbdet_io::{Meaning, ReadOptions, read};
use common::{gzip, npy, refusal, shown};

#[track_caller]
fn assert_read(file: &str, meaning: Meaning, entries: &str, warning: &str) {
    let (found, warnings) = shown(file, &ReadOptions::new().meaning(meaning));
    assert_eq!(found, entries, "{file}");
    assert!(warnings.contains(warning), "{warnings:?} for {file}");
    assert_eq!(warnings.is_empty(), warning.is_empty(), "{warnings:?} for {file}");
}

#[test]
fn edge_lists_of_other_programs_keep_their_direction_and_weights() {
    for (file, warning) in [
        ("EndNodes_1,EndNodes_2,Weight\na,b,2\nb,c,3\n", ""),
        ("Source,Target,Type,Id,Weight\na,b,Directed,0,2\nb,c,Directed,1,3\n", "Weight"),
        ("a b {'weight': 2.0}\nb c {'colour': 'red, dark', 'weight': 3}\n", ""),
        ("a -> b 2\nb -> c 3\n", ""),
        ("\"from\" \"to\" \"weight\"\n\"1\" \"a\" \"b\" 2\n\"2\" \"b\" \"c\" 3\n", ""),
    ] {
        let (found, warnings) = shown(file, &ReadOptions::new().meaning(Meaning::Arcs));
        assert_eq!(found, "a→b=2 b→c=3", "{file}");
        assert!(!warning.is_empty() || warnings.is_empty(), "{warnings} for {file}");
    }
}

#[test]
fn a_column_that_only_numbers_the_rows_is_no_weight() {
    for file in [
        "source,target,key\na,b,0\nb,c,0\n",
        "Source,Target,Id\na,b,7\nb,c,8\n",
        "\"from\" \"to\"\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n",
    ] {
        assert_read(file, Meaning::Arcs, "a→b=1 b→c=1", "weighs 1");
    }
}

#[test]
fn the_meaning_chooses_between_weight_and_rate() {
    let file = "from,to,weight,rate\na,b,1,5\nb,a,2,6\n";
    assert_read(file, Meaning::Rates, "a→b=5 b→a=6", "from \"rate\"");
    assert_read(file, Meaning::Arcs, "a→b=1 b→a=2", "from \"weight\"");
    let named = ReadOptions::new().meaning(Meaning::Arcs).weight("rate");
    assert_eq!(shown(file, &named), ("a→b=5 b→a=6".into(), String::new()));
}

#[test]
fn a_pivoted_table_is_read_by_the_union_of_its_labels() {
    let square = ",b,c\na,1,\nb,,2\n";
    assert_read(square, Meaning::Rates, "a→b=1 b→c=2", "each label is a vertex");
    let wide = "from,b,c,d\na,1,,4\nb,,2,\n";
    assert_read(wide, Meaning::Arcs, "a→b=1 a→d=4 b→c=2", "each label is a vertex");
    assert_read(",b,a\na,1,\nb,,2\n", Meaning::Rates, "a→b=1 b→a=2", "matched by label");
}

#[test]
fn totals_and_notes_are_no_vertices() {
    let entries = "a→a=1 a→b=2 b→a=3 b→b=4";
    assert_read(",a,b\na,1,2\nb,3,4\nTotal,4,6\n", Meaning::Matrix, entries, "totals");
    assert_read(",a,b,Sum\na,1,2,3\nb,3,4,7\nSum,4,6,10\n", Meaning::Matrix, entries, "totals");
    assert_read(",a,b,notes\na,1,2,fast\nb,3,4,\n", Meaning::Matrix, entries, "notes");
}

#[test]
fn labels_keep_their_spelling() {
    let states = "from,to,rate\n00,01,1\n01,10,2\n10,00,3\n10,01,4\n";
    assert_read(states, Meaning::Rates, "00→01=1 01→10=2 10→00=3 10→01=4", "");
    assert_read("from,to,rate\n01,1,1\n1,01,2\n", Meaning::Rates, "01→1=1 1→01=2", "look alike");
}

#[test]
fn one_name_in_two_unicode_forms_is_one_vertex_and_other_likenesses_are_said() {
    let file = "from,to,rate\ncaf\u{e9},b,1\nb,cafe\u{301},2\n";
    assert_read(file, Meaning::Rates, "b→caf\u{e9}=2 caf\u{e9}→b=1", "");
    for other in ["open", "Open.", "Ｏｐｅｎ"] {
        let file = format!("from,to,rate\nOpen,shut,1\nshut,{other},2\n");
        let (_, warnings) = shown(file, &ReadOptions::new().meaning(Meaning::Rates));
        assert!(warnings.contains(&format!("\"Open\" and \"{other}\"")), "{warnings}");
    }
}

#[test]
fn graph_formats_are_refused_by_name() {
    for (file, name) in [
        ("<?xml version=\"1.0\"?>\n<graphml>\n</graphml>\n", "GraphML"),
        ("<?xml version=\"1.0\"?>\n<gexf version=\"1.2\">\n</gexf>\n", "GEXF"),
        ("graph [\n  node [\n    id 0\n  ]\n]\n", "GML"),
        ("digraph {\n a -> b;\n}\n", "DOT"),
        ("{\"nodes\": [], \"links\": []}", "JSON"),
    ] {
        let message = refusal(file, Meaning::Arcs);
        assert!(message.contains(name) && message.contains("edgelist"), "{message}");
    }
}

#[test]
fn three_rows_of_three_are_doubted_in_any_format() {
    let numbers = [1.0, 2.0, 5.0, 2.0, 3.0, 6.0, 3.0, 1.0, 7.0];
    let array = npy("<f8", false, "3, 3", numbers.into_iter().flat_map(f64::to_le_bytes));
    for file in [array, b"u,v,w\n1,2,5\n2,3,6\n3,1,7\n".to_vec()] {
        let (_, warnings) = shown(file, &ReadOptions::new().meaning(Meaning::Rates));
        assert!(warnings.contains("--format"), "{warnings:?}");
    }
}

#[test]
fn a_gzip_stream_is_checked_to_its_end_and_may_be_padded() {
    let array = npy("<f8", false, "1, 1", 2.0_f64.to_le_bytes());
    for mut file in [gzip(&array), gzip(b"2\n")] {
        let padded = [&file[..], &[0; 512]].concat();
        assert_eq!(shown(padded, &ReadOptions::new()).0, "1→1=2");
        let checksum = file.len() - 8;
        file[checksum] ^= 1;
        assert!(read(&file[..], "f", &ReadOptions::new()).is_err());
    }
}

#[test]
fn a_bad_value_in_the_first_row_is_never_passed_over_in_silence() {
    for value in ["n/a", "", "#DIV/0!", "about 2"] {
        let message = refusal(format!("from,to,rate\na,b,{value}\nb,a,3\n"), Meaning::Rates);
        assert!(message.contains("line 2") && message.contains(value), "{message}");
    }
    assert_read("from,to,rate\nx,y,n/a\nb,a,3\n", Meaning::Rates, "b→a=3", "line 2");
    assert_read("from,to,rate\n-,-,Hz\nb,a,3\n", Meaning::Rates, "b→a=3", "");
    let message = refusal("from,a,b,c\na,,n/a,\nb,3,,1\nc,2,,\n", Meaning::Rates);
    assert!(message.contains("line 2") && message.contains("n/a"), "{message}");
}
