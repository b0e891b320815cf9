//! `generate`.

use std::io::Write;

use arbdet::Generator;
use arbdet::io::{write_arcs, write_market, write_triplets};
use serde_json::json;

use crate::args::{Generate, Layout};
use crate::failure::Outcome;
use crate::files;
use crate::report::json_open;
use crate::session::Session;

pub fn run(args: &Generate, session: &mut Session) -> Outcome {
    files::check([&args.output], &[])?;
    let generator =
        Generator::new(args.family, args.n as usize).seed(args.seed).decades(args.decades);
    let graph = generator.column_sum(args.column_sum).control(session.control.clone()).digraph()?;
    let write = match args.format {
        Layout::Mtx => write_market,
        Layout::List => write_triplets,
        Layout::Arcs => write_arcs,
    };
    if let Some(path) = &args.output {
        files::write(path, |out| write(&graph, out))?;
    }
    if !session.json {
        return if args.output.is_none() { Ok(write(&graph, session.out())?) } else { Ok(()) };
    }
    let out = session.out();
    json_open(
        out,
        &json!({ "family": args.family.name(), "n": args.n, "seed": args.seed }),
        "arcs",
    )?;
    write!(out, "[")?;
    for arc in graph.arcs() {
        let (comma, from) =
            (if arc.id.index() == 0 { "" } else { "," }, arc.source.map_or(0, |v| v + 1));
        write!(
            out,
            "{comma}{{\"from\":\"{from}\",\"to\":\"{}\",\"weight\":{:e}}}",
            arc.target + 1,
            arc.weight
        )?;
    }
    Ok(writeln!(out, "]}}")?)
}
