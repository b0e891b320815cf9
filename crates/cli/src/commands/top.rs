//! `top`.

use std::io::Write;

use arbdet::io::Meaning;
use arbdet::{Arc, Determinant, Digraph, Ensemble, Options, RankOptions, Ranked, Status};
use arbdet_chart::Tree;
use serde_json::json;

use crate::args::{Best, Top};
use crate::failure::{Failure, Outcome};
use crate::input::{Purpose, Weighed};
use crate::json::Destination;
use crate::listing::{Arrows, Listing, heaviest};
use crate::session::Session;
use crate::values::list;
use crate::{input, summary};

const USUAL_COUNT: u64 = 10;

pub fn run(args: &Top, session: &mut Session) -> Outcome {
    args.csv.check(std::slice::from_ref(&args.file), session)?;
    let purpose = match (args.score, &args.draw) {
        (Some(_), _) => Purpose::Scores,
        (None, Some(_)) => Purpose::Pictures,
        (None, None) => Purpose::Trees,
    };
    let input = input::weighed_with(&args.file, &args.source, purpose, session)?;
    let graph = &input.graph;
    let ensemble = if args.score.is_some() { Ensemble::new(graph) } else { input.ensemble()? };
    let options = Options::new()
        .count(args.k.or(args.tol.is_none().then_some(USUAL_COUNT)))
        .tolerance(args.tol);
    let options =
        options.limit(args.max_arborescences).ranker(args.ranker).control(session.control.clone());
    if args.tol.is_some() {
        input.truncating(session, |ensemble| ensemble.check_tolerance(&options))?;
    }
    let ranking = ranking(args, &input)?;
    let after = |sum: &Determinant| {
        let mut keys = json!({
            "sum": summary::json(sum, Some(graph)),
            "status": sum.status.name(),
            "partial": sum.status != Status::Complete,
        });
        if args.score.is_some() {
            keys["sum"].take();
        }
        keys
    };
    let arrows = if is_headed(args, &input) { Arrows::FromHead } else { Arrows::AlongArcs };
    let listing = Listing::new(graph, arrows, args.draw.as_deref(), session)?
        .of(&input, &args.csv, session)?
        .ranks_only(args.score.is_some());
    let produce = |sink: Destination<'_, Tree>| match &ranking {
        None => heaviest(ensemble, &options, sink),
        Some(ranking) => {
            ensemble.top_among(ranking, &options, |Ranked { rank, share, arborescence, .. }| {
                sink(Tree { rank, share, path: Vec::new(), arborescence })
            })
        }
    };
    let sum = listing.write(json!({ "n": graph.vertex_count() }), produce, after, session)?;
    if ranking.is_some() {
        if sum.arborescences == Some(0) {
            session.note("no tree meets these conditions");
        }
    } else if args.csv.leaves_report(session) {
        writeln!(session.out())?;
        summary::facts(&sum, Some(graph)).write(session.out())?;
    }
    summary::conclude(&sum, Some(graph), session);
    summary::suggest_grouping(sum.captured, session);
    Ok(())
}

/// Whether each tree is headed by a vertex of the input, and its root arc only says which.
fn is_headed(args: &Top, input: &Weighed) -> bool {
    args.score.is_some() && (input.meaning != Meaning::Scores || args.source.source.root.is_some())
}

/// The order and the constraints, unless all trees are wanted by their weights.
fn ranking(args: &Top, input: &Weighed) -> Outcome<Option<RankOptions>> {
    if args.score.is_none() && args.require.is_empty() && args.forbid.is_empty() {
        return Ok(None);
    }
    let graph = &input.graph;
    let mut ranking = RankOptions::new().ranker(args.ranker);
    if let Some((best, scores)) = args.score.zip(input.scores.as_ref()) {
        let sign = if best == Best::Min { -1.0 } else { 1.0 };
        ranking = ranking
            .scores(scores.iter().map(|score| sign * score))
            .single_root_arc(is_headed(args, input) || input.single_root);
    }
    let (mut required, mut forbidden) = (Vec::new(), Vec::new());
    for ends in &args.require {
        match named_arcs(input, ends, "--require")?[..] {
            [only] => required.push(only.id),
            [] => return Err(Failure::refusal(format!("--require: no tree could have {ends}"))),
            _ => {
                return Err(Failure::refusal(format!(
                    "--require: {ends} names several parallel lines"
                )));
            }
        }
    }
    for ends in &args.forbid {
        forbidden.extend(named_arcs(input, ends, "--forbid")?.iter().map(|arc| arc.id));
    }
    let edges = |arcs: Vec<_>| arcs.into_iter().filter_map(|arc| graph.position(arc));
    Ok(Some(match graph.is_undirected() {
        true => ranking.require_edges(edges(required)).forbid_edges(edges(forbidden)),
        false => ranking.require(required).forbid(forbidden),
    }))
}

/// The arcs between two labels, as they are listed. Of an undirected graph, it gives one arc for each edge.
fn named_arcs(input: &Weighed, ends: &str, flag: &str) -> Outcome<Vec<Arc>> {
    let graph: &Digraph = &input.graph;
    let [from, to] = <[String; 2]>::try_from(list(ends))
        .map_err(|_| Failure::usage(format!("{flag} takes two labels, such as A,B")))?;
    let from =
        (from != graph.root_label()).then(|| input::vertex(graph, &from, flag)).transpose()?;
    let to = input::vertex(graph, &to, flag)?;
    let between = |from, to| Vec::from_iter(graph.arcs_into(to).filter(|arc| arc.source == from));
    Ok(match (between(from, to), from) {
        (arcs, Some(from)) if arcs.is_empty() && graph.is_undirected() => between(Some(to), from),
        (arcs, _) => arcs,
    })
}
