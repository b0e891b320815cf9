//! `equilibrium`.

use std::io::Write;

use arbdet::{Cluster, Determinant, Digraph, Ensemble, Extended, Number, Options, Status};
use arbdet_chart::printable;
use serde::Serialize;
use serde_json::json;

use crate::args::Equilibrium;
use crate::failure::{Failure, Outcome};
use crate::listing::{Arrows, Listing, heaviest};
use crate::report::labels;
use crate::session::Session;
use crate::tables::{Cell, Table};
use crate::{input, json, summary};

#[derive(Serialize)]
struct Keys<'a, P> {
    states: &'a [String],
    probabilities: P,
    #[serde(skip_serializing_if = "Option::is_none")]
    state: Option<&'a str>,
}

fn cluster(graph: &Digraph, text: &str) -> Outcome<Cluster> {
    let parts = text
        .rsplit_once('=')
        .and_then(|(states, share)| Some((states, share.trim().parse::<Number>().ok()?)));
    let (states, share) = parts.ok_or_else(|| {
        Failure::usage(format!(
            "--cluster takes states and a share, such as A,B=0.2, and not {text:?}"
        ))
    })?;
    Ok(Cluster::new(input::vertices(graph, states, "--cluster")?, share))
}

fn clusters(args: &Equilibrium, graph: &Digraph) -> Outcome<Vec<Cluster>> {
    args.cluster.iter().map(|text| cluster(graph, text)).collect()
}

fn show(
    states: &[String],
    probabilities: &[Extended],
    args: &Equilibrium,
    session: &mut Session,
) -> Outcome {
    let rows = states.iter().zip(probabilities).map(|(state, &x)| Cell::row(state, &[x], 12));
    Table::new(["state", "probability"], rows).show(&args.csv, session)
}

fn of_logarithms(args: &Equilibrium, session: &mut Session) -> Outcome {
    let (logarithms, states) = input::log_rates(&args.file, &args.reading, session)?;
    let probabilities = arbdet::equilibrium_of_logs(
        &logarithms,
        &clusters(args, states.digraph())?,
        &session.control,
    )?;
    let states = labels(states.digraph());
    show(&states, &probabilities, args, session)?;
    let keys = Keys { states: &states, probabilities: json::numbers(&probabilities), state: None };
    if session.json { session.print_json(&keys) } else { Ok(()) }
}

pub fn run(args: &Equilibrium, session: &mut Session) -> Outcome {
    args.csv.check_beside(args.explain.explain, &args.file, session)?;
    if args.log_rates {
        return of_logarithms(args, session);
    }
    let network = input::network(&args.file, &args.reading, session)?;
    let (graph, states) = (network.digraph(), labels(network.digraph()));
    let clusters = clusters(args, graph)?;
    let chosen =
        args.state.as_ref().map(|label| input::vertex(graph, label, "--state")).transpose()?;
    let probabilities = arbdet::equilibrium(&network, &clusters, &session.control)?;
    let keys = Keys { states: &states, probabilities: json::numbers(&probabilities), state: None };
    show(&states, &probabilities, args, session)?;
    let Some(count) = args.explain.explain else {
        return if session.json { session.print_json(&keys) } else { Ok(()) };
    };
    let state = chosen
        .or_else(|| (0..states.len()).rev().max_by_key(|&state| probabilities[state]))
        .unwrap_or(0);
    let trees = arbdet::draining_into(&network, &clusters, state)?;
    if !session.json {
        let heading = if trees.unreachable_vertex().is_some() {
            "No tree drains into the transient state"
        } else {
            "The heaviest trees that drain into"
        };
        writeln!(session.out(), "\n{heading} {}", printable(&states[state]))?;
    }
    let options = Options::new().count(count).control(session.control.clone());
    let sum = Listing::new(&trees, Arrows::WithFlow, args.explain.draw.as_deref(), session)?
        .write(
            Keys { state: Some(&states[state]), ..keys },
            |sink| heaviest(Ensemble::new(&trees), &options, sink),
            |sum: &Determinant| json!({ "partial": sum.status != Status::Complete }),
            session,
        )?;
    summary::conclude(&sum, None, session);
    summary::suggest_grouping(sum.captured, session);
    Ok(())
}
