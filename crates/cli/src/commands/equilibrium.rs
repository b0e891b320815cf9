//! `equilibrium`.

use std::io::Write;

use arbdet::{Cluster, Determinant, Digraph, Ensemble, Number, Options, Status};
use arbdet_chart::{printable, significant};
use serde::Serialize;
use serde_json::json;

use crate::args::Equilibrium;
use crate::failure::{Failure, Outcome};
use crate::listing::{Arrows, Listing, heaviest};
use crate::report::{labels, table};
use crate::session::Session;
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

pub fn run(args: &Equilibrium, session: &mut Session) -> Outcome {
    let network = input::network(&args.file, &args.reading, session)?;
    let (graph, states) = (network.digraph(), labels(network.digraph()));
    let clusters: Vec<Cluster> =
        args.cluster.iter().map(|text| cluster(graph, text)).collect::<Outcome<_>>()?;
    let chosen =
        args.state.as_ref().map(|label| input::vertex(graph, label, "--state")).transpose()?;
    let probabilities = arbdet::equilibrium(&network, &clusters, &session.control)?;
    let keys = Keys { states: &states, probabilities: json::numbers(&probabilities), state: None };
    if !session.json {
        let rows = states
            .iter()
            .zip(&probabilities)
            .map(|(state, &probability)| vec![state.clone(), significant(probability, 12)]);
        table(
            session.out(),
            &std::iter::once(vec!["state".into(), "probability".into()])
                .chain(rows)
                .collect::<Vec<_>>(),
        )?;
    }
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
