//! `top`.

use std::io::Write;

use arbdet::{Determinant, Options, Status};
use serde_json::json;

use crate::args::Top;
use crate::failure::Outcome;
use crate::listing::{Arrows, Listing, heaviest};
use crate::session::Session;
use crate::{input, summary};

const USUAL_COUNT: u64 = 10;

pub fn run(args: &Top, session: &mut Session) -> Outcome {
    let input = input::weighed(&args.file, &args.source, session)?;
    let (graph, ensemble) = (&input.graph, input.ensemble()?);
    let options = Options::new()
        .count(args.k.or(args.tol.is_none().then_some(USUAL_COUNT)))
        .tolerance(args.tol);
    let options =
        options.limit(args.max_arborescences).ranker(args.ranker).control(session.control.clone());
    if args.tol.is_some() {
        input.truncating(session, |ensemble| ensemble.check_tolerance(&options))?;
    }
    let after = |sum: &Determinant| {
        let partial = sum.status != Status::Complete;
        json!({ "sum": summary::json(sum, Some(graph)), "status": sum.status.name(), "partial": partial })
    };
    let listing = Listing::new(graph, Arrows::AlongArcs, args.draw.as_deref(), session)?
        .scored(input.scores.as_deref());
    let before = json!({ "n": graph.vertex_count() });
    let sum = listing.write(before, |sink| heaviest(ensemble, &options, sink), after, session)?;
    if !session.json {
        writeln!(session.out())?;
        summary::facts(&sum, Some(graph)).write(session.out())?;
    }
    summary::conclude(&sum, Some(graph), session);
    summary::suggest_grouping(sum.captured, session);
    Ok(())
}
