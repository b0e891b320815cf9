//! `solve`.

use arbdet::faer::Mat;
use arbdet::io::Sides;
use arbdet::{Digraph, Extended};
use arbdet_chart::significant;
use serde_json::json;

use crate::args::Solve;
use crate::failure::{Failure, Outcome};
use crate::report::{digits, labels};
use crate::session::Session;
use crate::tables::{Cell, Table};
use crate::{input, json, summary};

/// With a row for each vertex. Labelled rows go by their labels, and a single line of n numbers is one side.
fn aligned(sides: &Sides, graph: &Digraph, name: &str) -> Outcome<Mat<f64>> {
    let (n, height, count) = (graph.vertex_count(), sides.columns[0].len(), sides.columns.len());
    let Some(labels) = &sides.labels else {
        return match (height, count) {
            _ if height == n => Ok(Mat::from_fn(n, count, |i, k| sides.columns[k][i])),
            (1, _) if count == n => Ok(Mat::from_fn(n, 1, |i, _| sides.columns[i][0])),
            _ => Err(Failure::refusal(format!(
                "{name}: expected {n} rows, as the matrix has, but found {height}"
            ))),
        };
    };
    let mut rows = vec![None; n];
    for (row, vertex) in input::each_vertex(graph, labels, name)?.into_iter().enumerate() {
        if rows[vertex].replace(row).is_some() {
            return Err(Failure::refusal(format!(
                "{name}: the label {:?} is used twice",
                labels[row]
            )));
        }
    }
    Ok(Mat::from_fn(n, count, |i, k| rows[i].map_or(0.0, |row| sides.columns[k][row])))
}

pub fn run(args: &Solve, session: &mut Session) -> Outcome {
    args.csv.check(&[args.file.clone(), args.sides.clone()], session)?;
    let graph = input::invertible(&args.file, &args.source, session)?;
    let sides = input::sides(&args.sides, &args.source.reading, session)?;
    let found = arbdet::solve(
        &graph,
        aligned(&sides, &graph, &input::name(&args.sides))?,
        &session.control,
    )?;
    summary::warn(&found.warnings, session);
    let (labels, count) = (labels(&graph), found.columns.len());
    let rows = Vec::from_iter(
        (0..labels.len()).map(|i| Vec::from_iter(found.columns.iter().map(|x| x[i]))),
    );
    let names = sides.names.filter(|names| names.len() == count).unwrap_or_else(|| match count {
        1 => vec!["x".into()],
        _ => (1..=count).map(|k| format!("x{k}")).collect(),
    });
    let shown = digits(found.estimated_error).min(12);
    let cells = labels.iter().zip(&rows).map(|(label, row)| Cell::row(label, row, shown));
    Table::new(std::iter::once(String::new()).chain(names), cells).show(&args.csv, session)?;
    if session.json {
        let solution = if count == 1 {
            json!(json::numbers(&found.columns[0]))
        } else {
            json!(json::rows(&rows))
        };
        let keys = json!({ "n": labels.len(), "labels": labels, "estimated_error": found.estimated_error, "solution": solution });
        return session.print_json(&keys);
    }
    if let Some(error) = found.estimated_error {
        let error = significant(Extended::new(error.min(1.0)), 1);
        session.note(format!("each entry is good to about {error} of the largest in its solution"));
    }
    Ok(())
}
