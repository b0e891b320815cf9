//! `inverse`.

use std::io::Write;

use arbdet::{Digraph, Extended, Select};
use arbdet_chart::{Tree, significant};
use serde::Serialize;
use serde_json::json;

use crate::args::Inverse;
use crate::failure::{Failure, Outcome};
use crate::json::{Destination, Wide};
use crate::listing::{Arrows, Listing};
use crate::report::{Facts, digits, labels};
use crate::session::Session;
use crate::tables::{Cell, Table};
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
    args.csv.check(std::slice::from_ref(&args.file), session)?;
    let graph = input::invertible(&args.file, &args.source, session)?;
    match (&args.entry, args.select) {
        (Some(_), _) if args.csv.csv.is_some() => {
            Err(Failure::usage("one --entry makes no table for --csv"))
        }
        (Some(entry), _) => one_entry(args, entry, &graph, session),
        (None, Some(select)) => selected(args, select, &graph, session),
        (None, None) => whole(args, &graph, session),
    }
}

fn selected(args: &Inverse, select: Select, graph: &Digraph, session: &mut Session) -> Outcome {
    let (found, labels) =
        (arbdet::selected_inverse(graph, select, &session.control)?, labels(graph));
    summary::warn(&found.warnings, session);
    let entries =
        found.places.iter().zip(&found.values).map(|(&(i, j), &x)| (&labels[i], &labels[j], x));
    let shown = digits(found.estimated_error).min(12);
    let cells = entries.clone().map(|(i, j, x)| {
        vec![Cell::Label(i.clone()), Cell::Label(j.clone()), Cell::Number(x, shown)]
    });
    Table::new(["row", "column", "value"], cells).show(&args.csv, session)?;
    if session.json {
        let entries = json::List(
            entries
                .map(|(row, column, x)| json!({ "row": row, "column": column, "value": Wide(x) })),
        );
        session.print_json(&json!({ "n": labels.len(), "estimated_error": found.estimated_error, "entries": entries }))?;
    }
    Ok(())
}

fn whole(args: &Inverse, graph: &Digraph, session: &mut Session) -> Outcome {
    let (inverse, labels) = (arbdet::inverse(graph, &session.control)?, labels(graph));
    summary::warn(&inverse.warnings, session);
    let shown = digits(inverse.estimated_error).min(10);
    let cells = labels.iter().zip(&inverse.rows).map(|(label, row)| Cell::row(label, row, shown));
    Table::new(std::iter::once("").chain(labels.iter().map(String::as_str)), cells)
        .show(&args.csv, session)?;
    if session.json {
        return session.print_json(&Keys {
            n: labels.len(),
            labels: &labels,
            estimated_error: inverse.estimated_error,
            inverse: json::rows(&inverse.rows),
        });
    }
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
