//! `fluxes`.

use arbdet::{Extended, Flux};
use arbdet_chart::fluxes_picture;
use serde::Serialize;

use crate::args::Fluxes;
use crate::failure::Outcome;
use crate::json::{Lines, List, Wide};
use crate::report::{digits, grouped, labels};
use crate::session::Session;
use crate::tables::{Cell, SHOWN_ROWS, Table};
use crate::{files, input, json};

const DIGITS: usize = 10;

#[derive(Serialize)]
struct Keys<'a, P, F> {
    states: &'a [String],
    probabilities: P,
    fluxes: F,
}

#[derive(Serialize)]
struct FluxKeys<'a> {
    from: &'a str,
    to: &'a str,
    net: Wide,
    forward: Wide,
    backward: Wide,
    error: Wide,
}

pub fn run(args: &Fluxes, session: &mut Session) -> Outcome {
    files::check_chart(args.draw.as_ref(), "--draw")?;
    files::check([&args.draw, &args.csv.csv], std::slice::from_ref(&args.file), session.json)?;
    let network = input::network(&args.file, &args.reading, session)?;
    let (found, states) = (arbdet::fluxes(&network, &session.control)?, labels(network.digraph()));
    found.warning().inspect(|warning| session.warn(warning));
    if let Some(path) = &args.draw {
        files::write_text(path, &fluxes_picture(&network, &found))?;
    }
    let listed = |usual: u64| found.pairs.iter().take(args.k.unwrap_or(usual) as usize);
    let row = |flux: &Flux| {
        let error = (!flux.net.is_zero()).then(|| (flux.error / flux.net).to_f64_lossy());
        let number = |x: Extended| Cell::Number(x, DIGITS);
        let ends = [flux.from, flux.to].map(|state| Cell::Label(states[state].clone()));
        let net = Cell::Number(flux.net, digits(error).min(DIGITS));
        ends.into_iter().chain([net, number(flux.forward), number(flux.backward)]).collect()
    };
    let table =
        |usual| Table::new(["from", "to", "net", "forward", "backward"], listed(usual).map(row));
    table(u64::MAX).write_csv(&args.csv)?;
    if session.json {
        let keys = |flux: &Flux| FluxKeys {
            from: &states[flux.from],
            to: &states[flux.to],
            net: Wide(flux.net),
            forward: Wide(flux.forward),
            backward: Wide(flux.backward),
            error: Wide(flux.error),
        };
        let (probabilities, fluxes) =
            (json::numbers(&found.probabilities), List(listed(u64::MAX).map(keys)));
        return session.print_json_lines(
            &Keys { states: &states, probabilities, fluxes },
            Lines::OneForEachItem,
        );
    }
    if files::take_the_report([&args.draw, &args.csv.csv]) {
        return Ok(());
    }
    table(SHOWN_ROWS).print(session)?;
    if listed(SHOWN_ROWS).len() < found.pairs.len() {
        session.note(format!(
            "these are the largest of {}; -k lists more",
            grouped(found.pairs.len() as u64)
        ));
    }
    if found.pairs.iter().all(|flux| flux.error.is_zero() && flux.net.is_zero()) {
        session.note("the network is in detailed balance: every net flux is exactly 0");
    }
    Ok(())
}
