//! `marginals`.

use std::io::{self, Write};

use arbdet::{Accuracy, ArcId, Extended, Marginals};
use arbdet_chart::{marginals_picture, percent, significant};
use serde::Serialize;

use crate::failure::Outcome;
use crate::input::Weighed;
use crate::json::{Lines, List, Wide};
use crate::report::{Facts, grouped, labels, table};
use crate::session::Session;
use crate::{args, files, input, summary};

/// Without `-k`, a report for a person has this many arcs.
const SHOWN: u64 = 50;

#[derive(Serialize)]
struct Keys<A> {
    n: usize,
    entropy: f64,
    effective_count: Wide,
    ln_total: f64,
    accuracy: &'static str,
    arcs: A,
}

#[derive(Clone, Serialize)]
struct ArcKeys<'a> {
    from: &'a str,
    to: &'a str,
    /// `None` for a score whose exponential no double holds.
    weight: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    score: Option<f64>,
    share: Wide,
}

pub fn run(args: &args::Marginals, session: &mut Session) -> Outcome {
    files::check_chart(args.draw.as_ref(), "--draw")?;
    files::check([&args.draw], std::slice::from_ref(&args.file), session.json)?;
    let input = input::weighed(&args.file, &args.source, session)?;
    let (graph, flow) = (&input.graph, input.is_rates());
    let found = input.ensemble()?.marginals(&session.control)?;
    summary::warn_of_input(&input.graph, session);
    if found.accuracy == Accuracy::Absolute {
        session.note(
            "on so large a digraph errors are absolute: a share under 1e-13 has no correct digit",
        );
    }
    if let Some(path) = &args.draw {
        files::write_text(path, &marginals_picture(graph, &found, flow))?;
    }
    if files::take_the_report([&args.draw]) {
        return Ok(());
    }
    let n = graph.vertex_count();
    let names: Vec<String> = labels(graph).into_iter().chain([graph.root_label()]).collect();
    let count = args.k.unwrap_or(if session.json { u64::MAX } else { SHOWN }) as usize;
    let keys = |id: ArcId, [from, to]: [usize; 2], share| {
        let (weight, score) = input::numbers_of(&graph.arc(id), input.scores.as_deref());
        ArcKeys { from: &names[from], to: &names[to], weight, score, share: Wide(share) }
    };
    if graph.is_undirected() {
        let mut edges = found.of_edges(graph);
        edges.sort_by_key(|&(_, share)| std::cmp::Reverse(share));
        let listed =
            edges.iter().take(count).map(|&(edge, share)| keys(edge.arc, edge.ends, share));
        return print(listed, edges.len(), &found, &input, session);
    }
    // The root arc of a state that trees drain into is no transition.
    let hides_root_arcs = flow && args.source.source.dt.is_none();
    let ids = found.largest(count.saturating_add(1));
    let arcs =
        ids.iter().map(|&id| graph.arc(id)).filter(|arc| arc.source.is_some() || !hides_root_arcs);
    let arcs = arcs.take(count).map(|arc| {
        let (source, target) = (arc.source.unwrap_or(n), arc.target);
        keys(
            arc.id,
            if flow { [target, source] } else { [source, target] },
            found.shares[arc.id.index()],
        )
    });
    print(arcs, graph.arc_count() - usize::from(hides_root_arcs), &found, &input, session)
}

/// Prints the listed arcs or edges, out of `all`.
fn print<'a>(
    arcs: impl Iterator<Item = ArcKeys<'a>> + Clone,
    all: usize,
    found: &Marginals,
    input: &Weighed,
    session: &mut Session,
) -> Outcome {
    if session.json {
        let keys = Keys {
            n: input.graph.vertex_count(),
            entropy: found.entropy,
            effective_count: Wide(found.effective_count()),
            ln_total: found.log_total,
            accuracy: found.accuracy.name(),
            arcs: List(arcs),
        };
        return session.print_json_lines(&keys, Lines::OneForEachItem);
    }
    Ok(report(arcs, all, found, input, session.out())?)
}

/// The listed arcs out of `all`, and the entropy, for a person.
fn report<'a>(
    arcs: impl Iterator<Item = ArcKeys<'a>>,
    all: usize,
    found: &Marginals,
    input: &Weighed,
    out: &mut impl Write,
) -> io::Result<()> {
    let number = if input.scores.is_some() {
        "score"
    } else if input.is_rates() {
        "rate"
    } else {
        "weight"
    };
    let mut rows = vec![["from", "to", number, "share"].map(String::from).to_vec()];
    rows.extend(arcs.map(|arc| {
        let number = significant(Extended::new(arc.score.or(arc.weight).unwrap_or(0.0)), 6);
        vec![arc.from.into(), arc.to.into(), number, percent(arc.share.0)]
    }));
    table(out, &rows)?;
    writeln!(out)?;
    let mut facts = Facts::default();
    if rows.len() <= all {
        let name = if input.graph.is_undirected() { "edges" } else { "arcs" };
        facts.add(name, format!("{} of {}; -k lists more", rows.len() - 1, grouped(all as u64)));
    }
    facts.add("entropy", format!("{} nats", significant(Extended::new(found.entropy), 6)));
    facts.add("in effect", format!("{} arborescences", significant(found.effective_count(), 4)));
    facts.add("errors", found.accuracy.name());
    facts.write(out)
}
