//! `coefficients`.

use arbdet::{Digraph, Exact};
use serde_json::{Value, json};

use crate::args::Coefficients;
use crate::failure::{Failure, Outcome};
use crate::input;
use crate::json::Wide;
use crate::session::Session;
use crate::tables::{Cell, Table};

fn entry(graph: &Digraph, text: &str) -> Outcome<(usize, usize)> {
    match input::vertices(graph, text, "--entry")?[..] {
        [i, j] => Ok((i, j)),
        _ => Err(Failure::usage("--entry takes two states, such as A,B")),
    }
}

pub fn run(args: &Coefficients, session: &mut Session) -> Outcome {
    args.csv.check(std::slice::from_ref(&args.file), session)?;
    let network = input::network(&args.file, &args.reading, session)?;
    let entry = args.entry.as_ref().map(|text| entry(network.digraph(), text)).transpose()?;
    let found = arbdet::coefficients(&network, entry, &session.control)?;
    // Each list, with its two keys and its heading.
    let lists: Vec<(&[Exact], [&str; 3])> = match &found.entry {
        Some(entry) => vec![
            (entry, ["coefficients", "exact", "numerator"]),
            (&found.all, ["denominator", "exact_denominator", "denominator"]),
        ],
        None => vec![(&found.all, ["coefficients", "exact", "coefficient"])],
    };
    if session.json {
        let mut keys = json!({ "n": network.state_count() });
        for (list, [rounded, exact, _]) in &lists {
            keys[rounded] = list.iter().map(|b| json!(Wide(b.to_extended()))).collect::<Value>();
            if args.exact {
                keys[exact] = list.iter().map(Exact::to_string).collect::<Value>();
            }
        }
        session.print_json(&keys)?;
    }
    let word = |text: String| Cell::Word(text.clone(), text);
    let cell = |b: &Exact| {
        if args.exact { word(b.to_string()) } else { Cell::Number(b.to_extended(), 15) }
    };
    let row = |m: usize| {
        [word(m.to_string())]
            .into_iter()
            .chain(lists.iter().map(|(list, _)| cell(&list[m])))
            .collect()
    };
    let header = ["power"].into_iter().chain(lists.iter().map(|(_, [.., heading])| *heading));
    Table::new(header, (0..found.all.len()).map(row)).show(&args.csv, session)
}
