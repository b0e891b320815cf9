//! `marginals`.

use std::io::Write;

use arbdet::{Accuracy, ArcId, Extended, Marginals};
use arbdet_chart::{marginals_picture, significant};
use serde::Serialize;

use crate::failure::Outcome;
use crate::input::Weighed;
use crate::json::{Lines, List, Wide};
use crate::report::{Facts, grouped, labels};
use crate::session::Session;
use crate::tables::{Cell, SHOWN_ROWS, Table};
use crate::{args, files, input, summary};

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
    files::check([&args.draw, &args.csv.csv], std::slice::from_ref(&args.file), session.json)?;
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
    let n = graph.vertex_count();
    let names: Vec<String> = labels(graph).into_iter().chain([graph.root_label()]).collect();
    let count = args.k.unwrap_or(if session.json || args.csv.csv.is_some() {
        u64::MAX
    } else {
        SHOWN_ROWS
    }) as usize;
    let keys = |id: ArcId, [from, to]: [usize; 2], share| {
        let (weight, score) = input::numbers_of(&graph.arc(id), input.scores.as_deref());
        ArcKeys { from: &names[from], to: &names[to], weight, score, share: Wide(share) }
    };
    if graph.is_undirected() {
        let mut edges = found.of_edges(graph);
        edges.sort_by_key(|&(_, share)| std::cmp::Reverse(share));
        let listed =
            edges.iter().take(count).map(|&(edge, share)| keys(edge.arc, edge.ends, share));
        return print(listed, edges.len(), &found, &input, args, session);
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
    print(arcs, graph.arc_count() - usize::from(hides_root_arcs), &found, &input, args, session)
}

/// Prints the listed arcs or edges, out of `all`.
fn print<'a>(
    arcs: impl Iterator<Item = ArcKeys<'a>> + Clone,
    all: usize,
    found: &Marginals,
    input: &Weighed,
    args: &args::Marginals,
    session: &mut Session,
) -> Outcome {
    table(arcs.clone(), input).write_csv(&args.csv)?;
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
    if files::take_the_report([&args.draw, &args.csv.csv]) {
        return Ok(());
    }
    report(arcs.take(args.k.unwrap_or(SHOWN_ROWS) as usize), all, found, input, session)
}

fn table<'a>(
    arcs: impl Iterator<Item = ArcKeys<'a>> + Clone,
    input: &Weighed,
) -> Table<impl Iterator<Item = Vec<Cell>> + Clone> {
    let number = match input.scores {
        Some(_) => "score",
        None if input.is_rates() => "rate",
        None => "weight",
    };
    let row = |arc: ArcKeys<'_>| {
        let number = Extended::new(arc.score.or(arc.weight).unwrap_or(0.0));
        vec![
            Cell::Label(arc.from.into()),
            Cell::Label(arc.to.into()),
            Cell::Number(number, 6),
            Cell::Share(arc.share.0),
        ]
    };
    Table::new(["from", "to", number, "share"], arcs.map(row))
}

/// The listed arcs out of `all`, and the entropy, for a person.
fn report<'a>(
    arcs: impl Iterator<Item = ArcKeys<'a>> + Clone,
    all: usize,
    found: &Marginals,
    input: &Weighed,
    session: &mut Session,
) -> Outcome {
    let (count, mut facts) = (arcs.clone().count(), Facts::default());
    table(arcs, input).print(session)?;
    writeln!(session.out())?;
    if count < all {
        let name = if input.graph.is_undirected() { "edges" } else { "arcs" };
        facts.add(name, format!("{count} of {}; -k lists more", grouped(all as u64)));
    }
    facts.add("entropy", format!("{} nats", significant(Extended::new(found.entropy), 6)));
    facts.add("in effect", format!("{} arborescences", significant(found.effective_count(), 4)));
    facts.add("errors", found.accuracy.name());
    Ok(facts.write(session.out())?)
}
