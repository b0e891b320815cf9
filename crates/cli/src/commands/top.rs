//! `top`.

use std::io::Write;

use arbdet::{Options, Status};
use serde_json::json;

use crate::args::Top;
use crate::failure::Outcome;
use crate::listing::Listing;
use crate::session::Session;
use crate::{input, summary};

pub fn run(args: &Top, session: &mut Session) -> Outcome {
    let graph = input::rooted_digraph(&args.file, &args.source, session)?;
    let options = Options::new().count(args.k).ranker(args.ranker).control(session.control.clone());
    let (mut listing, keys) = (
        Listing::new(&graph, false, args.draw.as_deref(), session)?,
        json!({ "n": graph.vertex_count() }),
    );
    let sum = listing.rank(&options, &keys, session)?;
    let after = json!({ "sum": summary::json(&sum, Some(&graph)), "status": sum.status.name(), "partial": sum.status != Status::Complete });
    listing.finish(&keys, &after, session)?;
    if !session.json {
        writeln!(session.out())?;
        summary::facts(&sum, Some(&graph)).write(session.out())?;
    }
    summary::conclude(&sum, Some(&graph), session);
    Ok(())
}
