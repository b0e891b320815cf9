//! From a file and its flags to a digraph or a network.

use std::path::Path;

use arbdet::io::{self, DecimalMark, Meaning, ReadOptions};
use arbdet::{Digraph, Entries, Network};

use crate::args::{As, Decimal, Format, Reading, Source};
use crate::failure::{Failure, Outcome};
use crate::session::Session;
use crate::values::list;

pub fn name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

fn read(path: &Path, reading: &Reading, meaning: As, session: &mut Session) -> Outcome<Entries> {
    let meaning = match meaning {
        As::Matrix => Meaning::Matrix,
        As::Arcs => Meaning::Arcs,
        As::Rates => Meaning::Rates,
    };
    let format = reading.format.map(|format| match format {
        Format::Mtx => io::Format::MatrixMarket,
        Format::List => io::Format::List,
        Format::Table => io::Format::Table,
        Format::Npy => io::Format::Npy,
    });
    let decimal = reading.decimal.map(|mark| match mark {
        Decimal::Point => DecimalMark::Point,
        Decimal::Comma => DecimalMark::Comma,
    });
    let options = ReadOptions::new()
        .meaning(meaning)
        .format(format)
        .decimal(decimal)
        .transpose(reading.transpose);
    let mut options = options.memory(session.control.memory_budget());
    if let Some(encoding) = &reading.encoding {
        options = options.encoding(encoding);
    }
    let input = if path == Path::new("-") {
        io::read(std::io::stdin(), &name(path), &options)
    } else {
        io::read_path(path, &options)
    }?;
    input.warnings.iter().for_each(|warning| session.warn(format!("{}: {warning}", name(path))));
    Ok(input.entries)
}

pub fn network(path: &Path, reading: &Reading, session: &mut Session) -> Outcome<Network> {
    if reading.meaning.is_some_and(|meaning| meaning != As::Rates) {
        return Err(Failure::usage("this command works on a rate network: give --as rates"));
    }
    Ok(read(path, reading, As::Rates, session)?.into_rates()?)
}

/// The digraph for a determinant, which needs root arcs.
pub fn rooted_digraph(path: &Path, source: &Source, session: &mut Session) -> Outcome<Digraph> {
    let graph = digraph(path, source, session)?;
    let advice = match source.reading.meaning {
        Some(As::Rates) => {
            "the matrix of a rate network is singular; give --root V for the trees that drain into V, or --dt T for I + ΛT"
        }
        Some(As::Arcs) => "no arc leaves a vertex 0; give --root V to name the root",
        _ => return Ok(graph),
    };
    if graph.vertex_count() > 0 && graph.arcs().all(|arc| arc.source.is_some()) {
        return Err(Failure::refusal(format!("{}: {advice}", name(path))));
    }
    Ok(graph)
}

pub fn digraph(path: &Path, source: &Source, session: &mut Session) -> Outcome<Digraph> {
    let meaning = source.reading.meaning.unwrap_or(As::Matrix);
    if source.dt.is_some() && meaning != As::Rates {
        return Err(Failure::usage("--dt needs --as rates"));
    }
    let entries = read(path, &source.reading, meaning, session)?;
    let graph = match (meaning, &source.dt) {
        (As::Matrix, _) => entries.into_matrix(),
        (As::Rates, Some(dt)) => {
            entries.into_rates().and_then(|network| network.step_digraph(dt.clone()))
        }
        (As::Rates, None) => entries.into_rates().map(Network::into_digraph),
        (As::Arcs, _) => {
            let root = entries.vertex("0").filter(|_| source.root.is_none());
            let lost =
                entries.iter().filter(|&(i, j, x)| x != 0.0 && (i == j || Some(j) == root)).count();
            if lost > 0 {
                session.warn(format!("{}: {lost} loops or arcs into the root are in no arborescence, and were left out", name(path)));
            }
            entries.into_arcs(root)
        }
    };
    let graph = graph.map_err(|error| Failure::refusal(format!("{}: {error}", name(path))))?;
    match &source.root {
        Some(label) => Ok(graph.rooted_at(vertex(&graph, label, "--root")?)?),
        None => Ok(graph),
    }
}

/// The vertex or state that a flag names.
pub fn vertex(graph: &Digraph, label: &str, flag: &str) -> Outcome<usize> {
    graph.vertex(label).ok_or_else(|| {
        let n = graph.vertex_count();
        let mut known: Vec<String> = (0..n.min(6)).map(|v| graph.label(v).into_owned()).collect();
        known.extend(
            (n > 7)
                .then(|| "…".into())
                .into_iter()
                .chain((n > 6).then(|| graph.label(n - 1).into_owned())),
        );
        Failure::refusal(format!(
            "{flag}: unknown state or vertex {label:?}; the labels are {}",
            known.join(", ")
        ))
    })
}

pub fn vertices(graph: &Digraph, labels: &str, flag: &str) -> Outcome<Vec<usize>> {
    list(labels).iter().map(|label| vertex(graph, label, flag)).collect()
}
