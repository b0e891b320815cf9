//! `det --shard` and `merge`.

use std::path::PathBuf;

use arbdet::{Determinant, Enumeration, Method, Part};
use arbdet_chart::significant;
use serde::Serialize;

use crate::args::Det;
use crate::failure::{Failure, Outcome};
use crate::json::Wide;
use crate::report::{Facts, grouped};
use crate::session::Session;
use crate::{files, input, summary};

/// The part file with a few more keys, so that this output can be merged too.
#[derive(Serialize)]
struct Keys<'a> {
    #[serde(flatten)]
    part: &'a Part,
    method: &'static str,
    partial: bool,
    det: Wide,
    sign: i8,
    ln_abs: f64,
    arborescences: u64,
}

pub fn part(args: &Det, (index, shards): (usize, usize), session: &mut Session) -> Outcome {
    if !matches!(args.choice.method, Method::Auto | Method::Enumerate) {
        return Err(Failure::usage("--shard divides an enumeration: give --method enumerate"));
    }
    files::check([&args.output], std::slice::from_ref(&args.file), session.json)?;
    let graph = input::rooted_digraph(&args.file, &args.source.source, session)?;
    let part =
        Enumeration::with_limit(&graph, args.choice.stop.max_arborescences, &session.control)?
            .part(index, shards)?;
    let total = part.total();
    if let Some(path) = &args.output {
        files::write_text(path, &(part.to_json() + "\n"))?;
    }
    if files::take_the_report([&args.output]) {
        return Ok(());
    }
    if session.json {
        return session.print_json(&Keys {
            part: &part,
            method: Method::Enumerate.name(),
            partial: shards > 1,
            det: Wide(total.sum),
            sign: total.sum.sign(),
            ln_abs: total.sum.ln_abs(),
            arborescences: total.count,
        });
    }
    let mut facts = Facts::default();
    facts.add("shard", format!("{index}/{shards}"));
    facts.add("partial sum", significant(total.sum, 15));
    facts.add("arborescences", grouped(total.count));
    facts.write(session.out())?;
    if args.output.is_none() {
        session.note("to merge the shards, keep each with --output FILE or --json");
    }
    Ok(())
}

pub fn merge(paths: &[PathBuf], session: &mut Session) -> Outcome {
    let parts: Vec<Part> = paths
        .iter()
        .map(|path| files::read_stored(path, Part::from_json))
        .collect::<Outcome<_>>()?;
    let result = Determinant::from(arbdet::merge(&parts)?);
    if session.json {
        session.print_json(&summary::json(&result, None))?
    } else {
        summary::facts(&result, None).write(session.out())?
    }
    summary::conclude(&result, None, session);
    Ok(())
}
