//! `reduce`.

use std::io::Write;
use std::path::Path;

use arbdet::{EffectiveRates, Extended};
use arbdet_chart::significant;
use serde::Serialize;

use crate::args::Reduce;
use crate::failure::Outcome;
use crate::json::{Lines, List, Wide};
use crate::session::Session;
use crate::{files, input, json};

#[derive(Serialize)]
struct Keys<'a, L, R> {
    states: &'a [String],
    lost: L,
    rates: R,
}

#[derive(Serialize)]
struct RateKeys<'a> {
    from: &'a str,
    to: &'a str,
    rate: Wide,
}

pub fn run(args: &Reduce, session: &mut Session) -> Outcome {
    files::check([&args.output], std::slice::from_ref(&args.file), session.json)?;
    let network = input::network(&args.file, &args.reading, session)?;
    let graph = network.digraph();
    let keep: Outcome<Vec<_>> =
        args.keep.iter().map(|set| input::set(graph, set, "--keep")).collect();
    let found = arbdet::effective_rates(&network, &keep?.concat(), &session.control)?;
    let states: Vec<String> = found.states.iter().map(|&state| graph.label(state).into()).collect();
    if let Some(state) = found.lost.iter().position(|rate| !rate.is_zero()) {
        session.warn(format!(
            "from {}, some walks never reach a kept state again (at the rate {}), and the effective \
             rates leave those out; keep a state of each closed class",
            states[state],
            significant(found.lost[state], 3)
        ));
    }
    if let Some(path) = args.output.as_deref().or((!session.json).then_some(Path::new("-"))) {
        if let Err(error) = found.to_network() {
            session.warn(format!(
                "{error}, so this file cannot be read again; change the unit of time"
            ));
        }
        files::write(path, |out| write_list(out, &found, &states))?;
    }
    if !session.json {
        return Ok(());
    }
    let rate = |&(from, to, rate): &(usize, usize, Extended)| RateKeys {
        from: &states[from],
        to: &states[to],
        rate: Wide(rate),
    };
    let keys = Keys {
        states: &states,
        lost: json::numbers(&found.lost),
        rates: List(found.rates.iter().map(rate)),
    };
    session.print_json_lines(&keys, Lines::OneForEachItem)
}

/// A label that reads back as itself, whatever separators or comment marks it has, and that no
/// spreadsheet takes for a formula.
fn cell(label: &str) -> String {
    match label.chars().all(|c| c.is_alphanumeric() || c == '_') {
        true => label.into(),
        false => format!("\"{}\"", files::text_cell(label).replace('"', "\"\"")),
    }
}

/// A state without a rate has a line of its own, so that it is still there.
fn write_list(
    out: &mut dyn Write,
    found: &EffectiveRates,
    states: &[String],
) -> std::io::Result<()> {
    let cells: Vec<String> = states.iter().map(|state| cell(state)).collect();
    let mut is_listed = vec![false; states.len()];
    writeln!(out, "from,to,rate")?;
    for &(from, to, rate) in &found.rates {
        (is_listed[from], is_listed[to]) = (true, true);
        writeln!(out, "{},{},{rate}", cells[from], cells[to])?;
    }
    let mut unlisted = cells.iter().zip(is_listed).filter(|&(_, is_listed)| !is_listed);
    unlisted.try_for_each(|(cell, _)| writeln!(out, "{cell},{cell},0"))
}
