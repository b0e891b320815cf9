//! `sample`.

use arbdet::Arborescence;
use arbdet_chart::Tree;
use serde_json::json;

use crate::args::Sample;
use crate::failure::{INTERRUPTED, Outcome};
use crate::input::Purpose;
use crate::json::Destination;
use crate::listing::{Arrows, Listing};
use crate::session::Session;
use crate::{input, summary};

/// Draws are made in parallel, about this many arcs at a time.
const ARCS_AT_A_TIME: u64 = 1 << 16;

pub fn run(args: &Sample, session: &mut Session) -> Outcome {
    args.csv.check(std::slice::from_ref(&args.file), session)?;
    let purpose = if args.draw.is_some() { Purpose::Pictures } else { Purpose::Trees };
    let input = input::weighed_with(&args.file, &args.source, purpose, session)?;
    let graph = &input.graph;
    let control = session.control.clone();
    let sampler = input.ensemble()?.sampler(&control)?;
    summary::warn_of_input(&input.graph, session);
    let at_a_time = (ARCS_AT_A_TIME / (graph.vertex_count() as u64 + 1))
        .max(rayon::current_num_threads() as u64);
    let tree = |(arborescence, index): (Arborescence, u64)| Tree {
        rank: index + 1,
        share: Some(sampler.share(&arborescence)),
        path: Vec::new(),
        arborescence,
    };
    let produce = |sink: Destination<'_, Tree>| {
        let mut done = 0;
        while done < args.k && control.report("drawing", done, Some(args.k)).is_ok() {
            let indices = done..args.k.min(done.saturating_add(at_a_time));
            done = indices.end;
            let mut trees =
                sampler.draws(args.seed, indices.clone()).into_iter().zip(indices).map(tree);
            if trees.try_for_each(&mut *sink).is_break() {
                break;
            }
        }
        Ok(done)
    };
    let listing = Listing::new(graph, Arrows::AlongArcs, args.draw.as_deref(), session)?
        .of(&input, &args.csv, session)?;
    let before = json!({ "n": graph.vertex_count(), "seed": args.seed });
    let done =
        listing.write(before, produce, |&done| json!({ "partial": done < args.k }), session)?;
    if done < args.k {
        session.fall_short(
            INTERRUPTED,
            format!("interrupted after {done} draws; the result is partial"),
        );
    }
    Ok(())
}
