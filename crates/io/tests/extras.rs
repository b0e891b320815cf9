//! Names and times beside the numbers, and the short way through a plain `.npy` file.

mod common;

use arbdet_io::rules::Extra;
use arbdet_io::{Meaning, ReadOptions, read, read_path, read_plain_rates};

/// Each entry as `from>to:name=value`, without the parts that it has not.
fn named(file: &str, meaning: Meaning) -> String {
    let input =
        read(file.as_bytes(), "f", &ReadOptions::new().meaning(meaning).extra(Extra::Names));
    let input = input.unwrap_or_else(|error| panic!("{error} in {file:?}"));
    let (entries, names) = (input.entries, input.names.unwrap_or_default());
    let show = |(at, (i, j, x)): (usize, (usize, usize, f64))| {
        let name = names.get(at).and_then(Option::as_ref);
        let text = name.map_or(String::new(), |name| {
            format!(":{}{}", if name.is_negated { "-" } else { "" }, name.text)
        });
        let value =
            if name.is_none_or(|name| name.has_value) { format!("={x}") } else { String::new() };
        format!("{}>{}{text}{value}", entries.label(i), entries.label(j))
    };
    let mut shown: Vec<String> = entries.iter().enumerate().map(show).collect();
    shown.sort();
    shown.join(" ")
}

#[test]
fn names_stand_in_place_of_rates_in_every_layout() {
    for file in [
        "A,B,k1\nB,A,k2\n",
        "A B k1\nB A k2",
        "from,to,rate\nA,B,k1\nB,A,k2\n",
        "A scheme\n\nsymbol;target;source\r\nk1;B;A\r\nk2;A;B\r\n",
        "from\tto\tconstant\nA\tB\tk1\nB\tA\tk2\n",
        "from,to,name,rate\nA,B,k1,\nB,A,k2,\n",
        "A -> B k1\nB -> A: k2\n",
        "A B {'name': 'k1'}\nB A {'name': 'k2'}\n",
        ",A,B\nA,0,k1\nB,k2,0\n",
        "state,B,A\nA,k1,\nB,-k2,k2\n",
        "A B\nA - k1\nB k2 -\n",
        "A,B\n0,k1\nk2,0\n",
    ] {
        let found = named(file, Meaning::Rates);
        assert_eq!(found, "A>B:k1 B>A:k2", "{file:?}");
    }
}

#[test]
fn names_stand_beside_numbers_and_among_them() {
    for file in [
        "from,to,name,rate\nA,B,k1,2\nB,A,k2,0.5\n",
        "Rate constant (1/s);From;To;Rate name\n2;A;B;k1\n0,5;B;A;k2\n",
        "A B k1 2\nB A k2 0.5\n",
        "A,B,2,k1\nB,A,0.5,k2\n",
        "A B {'rate': 2, 'name': 'k1'}\nB A {'name': 'k2', 'rate': 0.5}\n",
    ] {
        assert_eq!(named(file, Meaning::Rates), "A>B:k1=2 B>A:k2=0.5", "{file:?}");
    }
    assert_eq!(named("from,to,rate,name\nA,B,2,\nB,A,0,k\n", Meaning::Rates), "A>B=2 B>A:k=0");
    assert_eq!(named("0 1 a\n0 2 3\n1 2 -b\n", Meaning::Arcs), "0>1:a 0>2=3 1>2:-b");
    assert_eq!(named("start,end,k\nend,start,2\n", Meaning::Rates), "end>start=2 start>end:k");
    assert_eq!(named("0 a 0\nb 0 c\n0 d 0\n", Meaning::Rates), "1>2:a 2>1:b 2>3:c 3>2:d");
}

#[test]
fn a_matrix_has_names_for_entries() {
    for file in [
        "a -b\n2 d\n",
        "[[a, -b], [2, d]]",
        "1 1 a\n1 2 -b\n2 1 2\n2 2 d\n",
        ",1,2\n1,a,-b\n2,2,d\n",
    ] {
        assert_eq!(named(file, Meaning::Matrix), "1>1:a 1>2:-b 2>1=2 2>2:d", "{file:?}");
    }
    assert_eq!(named("a b\nb c\n", Meaning::Matrix), "1>1:a 1>2:b 2>1:b 2>2:c");
    assert_eq!(named("x\n", Meaning::Matrix), "1>1:x");
}

#[test]
fn a_file_without_names_reads_as_it_always_does() {
    for file in common::matrices() {
        let usual = common::shown(&file, &ReadOptions::new());
        assert_eq!(
            common::shown(&file, &ReadOptions::new().extra(Extra::Names)),
            usual,
            "{}",
            String::from_utf8_lossy(&file)
        );
    }
    let rates = ReadOptions::new().meaning(Meaning::Rates);
    for file in [
        "x,y,z\nA,B,1\nB,A,2\n",
        "id,A,B\nA,0,1\nB,2,0\n",
        "State A -> State B\nState B -> State A\n",
        "s,t,w\nA,B,1\nB,A,2\n",
    ] {
        let show = |options: &ReadOptions| format!("{:?}", read(file.as_bytes(), "f", options));
        for extra in [Extra::Names, Extra::Times] {
            assert_eq!(show(&rates.clone().extra(extra)), show(&rates), "{file:?}");
        }
    }
}

#[test]
fn a_mistyped_number_is_no_name() {
    for cell in ["1.2.3", "3e", "inf", "#N/A"] {
        let file = format!("from,to,rate\nA,B,k\nB,A,{cell}\n");
        let options = ReadOptions::new().meaning(Meaning::Rates).extra(Extra::Names);
        assert!(
            read(file.as_bytes(), "f", &options).unwrap_err().to_string().contains("line 3"),
            "{cell}"
        );
    }
}

#[test]
fn a_time_column_is_found_by_its_name() {
    let options = ReadOptions::new().meaning(Meaning::Rates).extra(Extra::Times);
    for file in [
        "time,from,to,rate\n0,A,B,1\n2.5,A,B,3\n",
        "from;to;k;Time (s)\nA;B;1;0\nA;B;3;2,5\n",
        "t source target x\n0 A B 1\n2.5 A B 3\n",
        "A B {'time': 0, 'rate': 1}\nA B {'time': 2.5, 'rate': 3}\n",
    ] {
        let input = read(file.as_bytes(), "f", &options).unwrap();
        assert_eq!(input.times, Some(vec![0.0, 2.5]), "{file:?}");
        assert_eq!(Vec::from_iter(input.entries.iter()), [(0, 1, 1.0), (0, 1, 3.0)]);
    }
}

#[test]
fn the_short_way_agrees_with_the_usual_one_or_declines() {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    for (odd_one, is_plain) in [(0.0, true), (-1.0, false), (f64::NAN, false), (1e-310, false)] {
        for (by_columns, transpose) in [(false, false), (true, false), (false, true)] {
            let cells = (0..25).map(|k| if k == 7 { odd_one } else { f64::from(k * k % 11) });
            std::fs::write(
                &path,
                common::npy("<f8", by_columns, "5, 5", cells.flat_map(f64::to_le_bytes)),
            )
            .unwrap();
            let options = ReadOptions::new().meaning(Meaning::Rates).transpose(transpose);
            let short = read_plain_rates(&path, &options);
            assert_eq!(short.is_some(), is_plain);
            if let Some(short) = short {
                let usual = read_path(&path, &options).unwrap().entries.into_rates().unwrap();
                assert!(
                    short.digraph().arcs().eq(usual.digraph().arcs())
                        && short.digraph().label(0) == "1"
                );
            }
        }
    }
}
