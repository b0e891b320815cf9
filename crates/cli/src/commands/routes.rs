//! `routes`.

use std::io::Write;

use arbdet::io::rules::{Meaning, Spelling};
use arbdet::{Options, Route, RouteEnds, RouteList, Status};
use arbdet_chart::{routes_picture, significant};
use serde::Serialize;

use crate::failure::{BUDGET_ENDED, Failure, INTERRUPTED, Outcome};
use crate::input::{Purpose, Weighed};
use crate::json::{Lines, List, Wide};
use crate::report::{at_most, labels};
use crate::session::Session;
use crate::tables::{Cell, Table};
use crate::{args, files, input, summary};

#[derive(Serialize)]
struct Keys<R> {
    n: usize,
    status: &'static str,
    partial: bool,
    captured: Wide,
    uncaptured: Wide,
    largest_left: Wide,
    routes: R,
}

#[derive(Serialize)]
struct RouteKeys<'a> {
    rank: u64,
    path: Vec<&'a str>,
    share: Wide,
    captured: Wide,
    proven: bool,
}

/// Whether routes are those of a walk. The path between two vertices in a spanning tree is one.
fn is_flow(input: &Weighed) -> bool {
    matches!(input.meaning, Meaning::Rates | Meaning::Edges)
}

fn ends(args: &args::Routes, input: &Weighed) -> Outcome<RouteEnds> {
    let to = input::vertex(&input.graph, &args.to, "--to")?;
    // The root has no row, and naming it is the same as naming no start.
    let from =
        args.from.as_ref().filter(|&from| is_flow(input) || *from != input.graph.root_label());
    let from = from.map(|from| input::vertex(&input.graph, from, "--from")).transpose()?;
    RouteEnds::new(from, to, is_flow(input))
        .map_err(|error| Failure::usage(format!("{error}{}", Spelling::FLAGS.advice(&error))))
}

pub fn run(args: &args::Routes, session: &mut Session) -> Outcome {
    files::check_chart(args.draw.as_ref(), "--draw")?;
    files::check([&args.draw, &args.csv.csv], std::slice::from_ref(&args.file), session.json)?;
    let purpose = if args.from.is_some() { Purpose::Minor } else { Purpose::Routes };
    let input = input::weighed_with(&args.file, &args.source, purpose, session)?;
    let graph = &input.graph;
    let options = Options::new().count(args.k).tolerance(args.tol).steps(args.max_steps);
    let found = input
        .ensemble()?
        .top_routes(ends(args, &input)?, &options.control(session.control.clone()))?;
    summary::warn_of_input(&input.graph, session);
    if let Some(path) = &args.draw {
        files::write_text(path, &routes_picture(graph, &found.routes, !is_flow(&input)))?;
    }
    let (names, root) = (labels(graph), graph.root_label());
    let path = |route: &Route| -> Vec<&str> {
        let start = (!is_flow(&input)).then_some(root.as_str());
        start.into_iter().chain(route.path.iter().map(|&v| names[v].as_str())).collect()
    };
    table(&found, path, "captured").write_csv(&args.csv)?;
    if session.json {
        let keys = keys(&found, graph.vertex_count(), path);
        session.print_json_lines(&keys, Lines::OneForEachItem)?;
    } else if !files::take_the_report([&args.draw, &args.csv.csv]) && !found.routes.is_empty() {
        report(&found, path, "the total |weight|", session)?;
    }
    conclude(&found, session);
    Ok(())
}

/// The JSON of some routes, each by the labels of its `path`.
pub fn keys<'a>(
    found: &'a RouteList,
    n: usize,
    path: impl Fn(&Route) -> Vec<&'a str> + Clone,
) -> impl Serialize {
    let route_keys = move |route: &Route| RouteKeys {
        rank: route.rank,
        path: path(route),
        share: Wide(route.share),
        captured: Wide(route.captured),
        proven: route.is_proven,
    };
    Keys {
        n,
        status: found.status.name(),
        partial: found.status != Status::Complete,
        captured: Wide(found.captured),
        uncaptured: Wide(found.uncaptured),
        largest_left: Wide(found.largest_left),
        routes: List(found.routes.iter().map(route_keys)),
    }
}

fn table<'a>(
    found: &RouteList,
    path: impl Fn(&Route) -> Vec<&'a str> + Clone,
    so_far: &str,
) -> Table<impl Iterator<Item = Vec<Cell>> + Clone> {
    let row = move |route: &Route| {
        let rank = format!("{}{}", route.rank, if route.is_proven { "" } else { "?" });
        vec![
            Cell::Word(rank.clone(), rank),
            Cell::Share(route.share),
            Cell::Share(route.captured),
            Cell::Label(path(route).join(" → ")),
        ]
    };
    Table::new(["rank", "share", so_far, "route"].map(String::from), found.routes.iter().map(row))
}

/// Their table, with shares of the `whole`.
pub fn report<'a>(
    found: &RouteList,
    path: impl Fn(&Route) -> Vec<&'a str> + Clone,
    whole: &str,
    session: &mut Session,
) -> Outcome {
    table(found, path, "so far").print(session)?;
    Ok(writeln!(session.out(), "\nleft out  {} of {whole}", significant(found.uncaptured, 3))?)
}

/// Says why a search ended early, or found nothing, and sets the exit status.
pub fn conclude(found: &RouteList, session: &mut Session) {
    let proven = found.routes.iter().filter(|route| route.is_proven).count();
    let after = match found.routes.len() - proven {
        0 => format!("after {proven} routes"),
        more => format!("after {proven} routes, and adds {more} that may not be the heaviest"),
    };
    let (status, message) = match found.status {
        Status::Complete if found.routes.is_empty() => {
            return session.note("no arborescence has a route between these ends");
        }
        Status::Complete => return,
        Status::ToleranceNotMet => {
            (BUDGET_ENDED, format!("the tolerance (--tol) was not reached {after}"))
        }
        Status::OutOfMemory => (
            BUDGET_ENDED,
            format!("the memory budget ended the search {after}; raise it with --memory"),
        ),
        Status::OutOfSteps => (
            BUDGET_ENDED,
            format!(
                "the search ended at its budget {after}: no few routes dominate, and none that is left \
                 has a share over {}; `arbdet marginals` weighs each arc, and `arbdet routes --max-steps` \
                 searches longer",
                at_most(found.largest_left)
            ),
        ),
        _ => (INTERRUPTED, format!("interrupted {after}; the result is partial")),
    };
    session.fall_short(status, message);
}
