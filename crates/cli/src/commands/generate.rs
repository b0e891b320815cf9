//! `generate`.

use std::io::{self, Write};
use std::path::Path;

use arbdet::io::{write_arcs, write_csv, write_market, write_npy, write_npz, write_triplets};
use arbdet::{Digraph, Generator, Warning};
use serde::Serialize;

use crate::args::{Generate, OutputFormat};
use crate::failure::{Failure, Outcome};
use crate::files;
use crate::json::List;
use crate::listing::Arrow;
use crate::report::labels;
use crate::session::Session;

type Writer = fn(&Digraph, &mut dyn Write) -> io::Result<()>;

/// Names that promise what cannot be written.
const UNWRITTEN: [&str; 12] =
    ["xz", "bz2", "zst", "zip", "tar", "xls", "xlsx", "ods", "mat", "parquet", "json", "h5"];

/// The extension of a name in lower case, before any `.gz`.
fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, extension)| extension).into()
}

fn writer(layout: Option<OutputFormat>, extension: &str) -> Outcome<Writer> {
    Ok(match (layout, extension) {
        (None, "npy") => write_npy,
        (None, "npz") => write_npz,
        (Some(_), "npy" | "npz") => {
            return Err(Failure::usage(format!(
                "--format names a layout of text; leave it out for .{extension}"
            )));
        }
        _ if UNWRITTEN.contains(&extension) => {
            return Err(Failure::usage(format!(
                "cannot write .{extension}; give --output a name in .mtx, .csv, .tsv, .npy or .npz, with or without .gz"
            )));
        }
        (None | Some(OutputFormat::List), "csv") => |graph, out| write_csv(graph, ',', out),
        (None | Some(OutputFormat::List), "tsv") => |graph, out| write_csv(graph, '\t', out),
        (None | Some(OutputFormat::Mtx), _) => write_market,
        (Some(OutputFormat::List), _) => write_triplets,
        (Some(OutputFormat::Arcs), _) => write_arcs,
    })
}

/// Warns if the matrix, rounded to doubles, no longer holds its root arcs.
fn check_rounding(graph: &Digraph, session: &mut Session) -> Outcome {
    let rounded = Digraph::from_triplets(graph.vertex_count(), graph.to_triplets())?;
    let has_lost_them =
        rounded.unreachable_vertex().is_some() && graph.unreachable_vertex().is_none();
    if has_lost_them || !Warning::for_result(&rounded, None).is_empty() {
        session.warn("a diagonal of doubles cannot hold these root arcs; .mtx and .csv keep them");
    }
    Ok(())
}

#[derive(Serialize)]
struct Keys<A> {
    family: &'static str,
    n: u64,
    seed: u64,
    arcs: A,
}

pub fn run(args: &Generate, session: &mut Session) -> Outcome {
    files::check([&args.output], &[], session.json)?;
    let extension = args.output.as_deref().map(extension).unwrap_or_default();
    let write = writer(args.format, &extension)?;
    if extension == "npy" {
        session.control.check_memory("a dense array", 8.0 * (args.n as f64).powi(2))?;
    }
    let generator =
        Generator::new(args.family, args.n as usize).seed(args.seed).decades(args.decades);
    let graph = generator.column_sum(args.column_sum).control(session.control.clone()).digraph()?;
    if extension.starts_with("np") {
        check_rounding(&graph, session)?;
    }
    match &args.output {
        Some(path) => files::write(path, |out| write(&graph, out))?,
        None if !session.json => write(&graph, session.out())?,
        None => {}
    }
    if !session.json {
        return Ok(());
    }
    let labels = labels(&graph);
    let arrows = (0..labels.len()).flat_map(|v| graph.arcs_into(v)).map(|arc| Arrow {
        from: arc.source.map_or("0", |v| &labels[v]),
        to: &labels[arc.target],
        weight: Some(arc.weight),
        score: None,
    });
    session.print_json(&Keys {
        family: args.family.name(),
        n: args.n,
        seed: args.seed,
        arcs: List(arrows),
    })
}
