//! `inverse`.

use std::io::Write;

use arbdet::{Digraph, Extended};
use arbdet_chart::{Tree, significant};
use serde::Serialize;
use serde_json::json;

use crate::args::{As, Inverse};
use crate::failure::{Failure, Outcome};
use crate::json::{Destination, Wide};
use crate::listing::{Arrows, Listing};
use crate::report::{Facts, digits, labels, table};
use crate::session::Session;
use crate::{input, json, summary};

#[derive(Serialize)]
struct Keys<'a, R> {
    n: usize,
    labels: &'a [String],
    estimated_error: Option<f64>,
    inverse: R,
}

pub fn run(args: &Inverse, session: &mut Session) -> Outcome {
    if args.explain.explain.is_some() && args.entry.is_none() {
        return Err(Failure::usage("--explain needs --entry I,J"));
    }
    if args.source.reading.meaning == Some(As::Edges) {
        return Err(Failure::usage(
            "the Laplacian of a graph is singular; --as arcs --undirected --root V grounds it at V",
        ));
    }
    let graph = input::rooted_digraph(&args.file, &args.source, session)?;
    match &args.entry {
        Some(entry) => one_entry(args, entry, &graph, session),
        None => whole(&graph, session),
    }
}

fn whole(graph: &Digraph, session: &mut Session) -> Outcome {
    let (inverse, labels) = (arbdet::inverse(graph, &session.control)?, labels(graph));
    summary::warn(&inverse.warnings, session);
    if session.json {
        return session.print_json(&Keys {
            n: labels.len(),
            labels: &labels,
            estimated_error: inverse.estimated_error,
            inverse: json::rows(&inverse.rows),
        });
    }
    let shown = digits(inverse.estimated_error).min(10);
    let mut rows = vec![std::iter::once(String::new()).chain(labels.iter().cloned()).collect()];
    for (label, row) in labels.into_iter().zip(&inverse.rows) {
        rows.push(
            std::iter::once(label)
                .chain(row.iter().map(|&entry| significant(entry, shown)))
                .collect(),
        );
    }
    table(session.out(), &rows)?;
    if let Some(error) =
        inverse.estimated_error.map(|error| significant(Extended::new(error.min(1.0)), 1))
    {
        session.note(format!(
            "by LU: each entry is good to about {error} of the largest in its column"
        ));
    }
    Ok(())
}

fn one_entry(args: &Inverse, entry: &str, graph: &Digraph, session: &mut Session) -> Outcome {
    let [i, j] = input::vertices(graph, entry, "--entry")?[..] else {
        return Err(Failure::usage(format!(
            "--entry takes a row and a column, such as 3,2, and not {entry:?}"
        )));
    };
    let found = arbdet::inverse_entry(graph, i, j, &session.control)?;
    summary::warn(&found.warnings(graph), session);
    let (row, column) = (graph.label(i), graph.label(j));
    let keys = json!({ "row": row, "column": column, "value": Wide(found.value), "estimated_error": found.estimated_error });
    let pathways = args
        .explain
        .explain
        .map(|count| arbdet::pathways(graph, i, j, count as usize, &session.control))
        .transpose()?;
    if !session.json {
        let mut facts = Facts::default();
        facts.add(
            &format!("entry ({row}, {column})"),
            significant(found.value, digits(found.estimated_error)),
        );
        facts.write(session.out())?;
    }
    let Some(pathways) = pathways else {
        return if session.json { session.print_json(&keys) } else { Ok(()) };
    };
    if !session.json {
        let line = if pathways.is_empty() {
            "no arborescence has a path from the row to the column"
        } else {
            ""
        };
        writeln!(session.out(), "{line}")?;
    }
    let rooted = graph.rooted_at(i)?;
    let captured =
        (!pathways.is_empty()).then(|| pathways.iter().map(|pathway| pathway.share).sum());
    let produce = |sink: Destination<'_, Tree>| {
        let mut trees = pathways.into_iter().zip(1..).map(|(pathway, rank)| Tree {
            rank,
            share: Some(pathway.share),
            path: pathway.path,
            arborescence: pathway.arborescence,
        });
        // The sink breaks only when the output has failed, which the listing reports.
        let _ = trees.try_for_each(sink);
        Ok(())
    };
    Listing::new(&rooted, Arrows::AlongArcs, args.explain.draw.as_deref(), session)?.write(
        keys,
        produce,
        |()| json!({}),
        session,
    )?;
    summary::suggest_grouping(captured, session);
    Ok(())
}
