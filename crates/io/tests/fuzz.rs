//! Seeded mutations of good files: each is read or refused, and none panics.
//!
//! `ARBDET_FUZZ_ROUNDS` sets a longer run.

mod common;

use arbdet_io::rules::Extra;
use arbdet_io::{Format, Meaning, ReadOptions, read};
use arbdet_oracle::Random;

const PIECES: [&str; 28] = [
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\r",
    "\"",
    "'",
    "[",
    "]",
    "(",
    ")",
    "#",
    "%",
    "-",
    "−",
    ".",
    "/",
    "e",
    "0",
    "1",
    "a",
    "é",
    "nan",
    "999999999999999999999",
    "1e308",
    "from,to,rate\n",
    "\0",
];

#[test]
fn no_mutation_panics() {
    let rounds =
        std::env::var("ARBDET_FUZZ_ROUNDS").map_or(20_000, |rounds| rounds.parse().unwrap());
    let (mut seeds, mut random, mut accepted) = (common::matrices(), Random::new(1), 0);
    seeds.extend(
        ["from,to,rate\na,b,1\nb,a,2\n", "1", "1 2\n3 4", "a b\nb c", "0 1 2\n0 2 1\n1 2 3"]
            .map(Vec::from),
    );
    seeds.extend(
        ["a b {'weight': 2.0}\nb a {}\n", "a -> b 2\nb -> c 1\n", ",x,y,Total\nx,,1,1\nz,2,3,5\n"]
            .map(Vec::from),
    );
    seeds.extend(
        [
            "time,from,to,name,rate\n0,a,b,k,1\n1,b,a,q,2\n",
            ",x,y\nx,a,-b\ny,0,d\n",
            "a b k\nb a 2\n",
        ]
        .map(Vec::from),
    );
    let (identity, mut archive) = (arbdet_core::Digraph::from_rows(&[[1.0]]).unwrap(), Vec::new());
    arbdet_io::write_npz(&identity, &mut archive).unwrap();
    seeds.push(archive);
    for _ in 0..rounds {
        let mut file = seeds[random.below(seeds.len())].clone();
        for _ in 0..=random.below(4) {
            let at = random.below(file.len() + 1);
            let end = file.len().min(at + [0, 1, 3, 20, 200][random.below(5)]);
            let piece = match random.below(4) {
                0 => Vec::new(),
                1 => vec![random.below(256) as u8],
                2 => file[random.below(at + 1)..at].to_vec(),
                _ => PIECES[random.below(PIECES.len())].into(),
            };
            file.splice(at..end, piece);
        }
        let meaning = [Meaning::Matrix, Meaning::Arcs, Meaning::Rates][random.below(3)];
        let options = ReadOptions::new()
            .meaning(meaning)
            .extra([None, Some(Extra::Names), Some(Extra::Times)][random.below(3)])
            .format([None, None, Some(Format::List), Some(Format::Table)][random.below(4)]);
        let outcome = std::panic::catch_unwind(|| match read(&file[..], "f", &options) {
            Ok(input)
                if input.names.as_ref().is_some_and(|names| names.len() != input.entries.len()) =>
            {
                panic!("the names are not those of the entries")
            }
            Ok(input) if input.entries.size() > 1000 => true,
            Ok(input) => input.entries.size() > 0 && input.entries.into_matrix().is_ok(),
            Err(_) => false,
        });
        accepted += usize::from(
            outcome
                .unwrap_or_else(|_| panic!("{options:?} on {:?}", String::from_utf8_lossy(&file))),
        );
    }
    assert!(accepted > rounds / 50, "the mutations should often leave a file valid");
}
