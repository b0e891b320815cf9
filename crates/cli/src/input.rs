//! From a file and its flags to a digraph or a network.

use std::borrow::Cow;
use std::path::Path;

use arbdet::io::rules::{Data, Interpretation, Interpreted, Root, Spelling, find_label};
use arbdet::io::{self, DecimalMark, Meaning, ReadOptions};
use arbdet::{Arc, Digraph, Ensemble, Entries, Network};

use crate::args::{As, Decimal, Format, Reading, Source, WeighedSource};
use crate::failure::{Failure, Outcome};
use crate::session::Session;
use crate::values::list;

pub fn name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

fn meaning(meaning: As) -> Meaning {
    match meaning {
        As::Matrix => Meaning::Matrix,
        As::Arcs => Meaning::Arcs,
        As::Rates => Meaning::Rates,
        As::Scores => Meaning::Scores,
    }
}

fn read(
    path: &Path,
    reading: &Reading,
    meaning: Meaning,
    session: &mut Session,
) -> Outcome<Entries> {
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
        .transpose(reading.transpose)
        .undirected(reading.undirected);
    let mut options = options.memory(session.control.memory_budget());
    if let Some(encoding) = &reading.encoding {
        options = options.encoding(encoding);
    }
    if let Some(weight) = &reading.weight {
        options = options.weight(weight);
    }
    let input = if path == Path::new("-") {
        io::read(std::io::stdin(), &name(path), &options)
    } else {
        io::read_path(path, &options)
    }?;
    input.warnings.iter().for_each(|warning| session.warn(format!("{}: {warning}", name(path))));
    Ok(input.entries)
}

/// What the entries become under `interpret`, with its remarks and its faults told by label.
fn interpreted<T>(
    path: &Path,
    entries: Entries,
    interpret: impl FnOnce(Data<'_>) -> arbdet::Result<Interpreted<T>>,
    session: &mut Session,
) -> Outcome<Interpreted<T>> {
    let labels = entries.labels_only();
    let found = interpret(Data::Read(entries)).map_err(|error| {
        let fault = error.describe(|vertex| labels.label(vertex).into_owned());
        Failure::refusal(format!("{}: {fault}{}", name(path), Spelling::FLAGS.advice(&error)))
    })?;
    found.remarks.iter().for_each(|remark| {
        session.warn(format!("{}: {}", name(path), remark.text(&Spelling::FLAGS)))
    });
    Ok(found)
}

pub fn network(path: &Path, reading: &Reading, session: &mut Session) -> Outcome<Network> {
    if reading.meaning.is_some_and(|meaning| meaning != As::Rates) {
        return Err(Failure::usage("this command works on a rate network: give --as rates"));
    }
    let rates = read(path, reading, Meaning::Rates, session)?;
    let interpretation = Interpretation::new(Meaning::Rates).undirected(reading.undirected);
    Ok(interpreted(path, rates, |data| interpretation.network(data), session)?.built)
}

/// The digraph for a determinant, which needs root arcs.
pub fn rooted_digraph(path: &Path, source: &Source, session: &mut Session) -> Outcome<Digraph> {
    plain_digraph(path, source, true, session)
}

/// The digraph for a minor, which makes its own root arcs.
pub fn digraph(path: &Path, source: &Source, session: &mut Session) -> Outcome<Digraph> {
    plain_digraph(path, source, false, session)
}

fn plain_digraph(
    path: &Path,
    source: &Source,
    needs_root: bool,
    session: &mut Session,
) -> Outcome<Digraph> {
    if source.reading.meaning == Some(As::Scores) {
        return Err(Failure::usage(
            "--as scores serves det without --shard, top, routes, marginals, sample, curve and forecast",
        ));
    }
    Ok(digraph_with(path, source, needs_root, session)?.built)
}

/// A digraph, with the way that its arborescences are weighed.
pub struct Weighed {
    pub graph: Digraph,
    pub scores: Option<Vec<f64>>,
    pub is_rates: bool,
    single_root: bool,
}

impl Weighed {
    pub fn ensemble(&self) -> arbdet::Result<Ensemble<'_>> {
        let all = Ensemble::new(&self.graph).single_root(self.single_root);
        self.scores.as_deref().map_or(Ok(all), |scores| all.scores(scores))
    }
}

/// An arc's weight, unless no double holds it, and its score if there are scores.
pub fn numbers_of(arc: &Arc, scores: Option<&[f64]>) -> (Option<f64>, Option<f64>) {
    match scores.map(|scores| scores[arc.id.index()]) {
        Some(score) => (Some(score.exp()).filter(|weight| weight.is_normal()), Some(score)),
        None => (Some(arc.weight), None),
    }
}

pub fn weighed(path: &Path, source: &WeighedSource, session: &mut Session) -> Outcome<Weighed> {
    weighed_with(path, source, true, session)
}

pub fn weighed_with(
    path: &Path,
    source: &WeighedSource,
    needs_root: bool,
    session: &mut Session,
) -> Outcome<Weighed> {
    let Interpreted { built, scores, .. } =
        digraph_with(path, &source.source, needs_root, session)?;
    let is_rates = source.source.reading.meaning == Some(As::Rates);
    Ok(Weighed { graph: built, scores, is_rates, single_root: source.single_root })
}

fn digraph_with(
    path: &Path,
    source: &Source,
    needs_root: bool,
    session: &mut Session,
) -> Outcome<Interpreted<Digraph>> {
    let meaning = source.reading.meaning.map_or(Meaning::Matrix, meaning);
    if source.dt.is_some() && meaning != Meaning::Rates {
        return Err(Failure::usage("--dt needs --as rates"));
    }
    let entries = read(path, &source.reading, meaning, session)?;
    let root = match &source.root {
        Some(label) => {
            Root::JoinedTo(labelled(label, "--root", entries.size(), |v| entries.label(v))?)
        }
        None => Root::Implied,
    };
    let interpretation = Interpretation::new(meaning)
        .root(root)
        .step(source.dt.clone())
        .undirected(source.reading.undirected)
        .needs_root(needs_root);
    interpreted(path, entries, |data| interpretation.digraph(data), session)
}

/// The one of `count` vertices with the label that a flag gives.
fn labelled<'a>(
    wanted: &str,
    flag: &str,
    count: usize,
    label: impl Fn(usize) -> Cow<'a, str>,
) -> Outcome<usize> {
    const SHOWN: usize = 6;
    find_label(wanted, count, &label).ok_or_else(|| {
        let mut known: Vec<Cow<'_, str>> = (0..count.min(SHOWN)).map(&label).collect();
        known.extend((count > SHOWN + 1).then(|| "…".into()));
        known.extend((count > SHOWN).then(|| label(count - 1)));
        Failure::refusal(format!(
            "{flag}: unknown state or vertex {wanted:?}; the labels are {}",
            known.join(", ")
        ))
    })
}

/// The vertex or state that a flag names.
pub fn vertex(graph: &Digraph, label: &str, flag: &str) -> Outcome<usize> {
    graph
        .vertex(label)
        .map_or_else(|| labelled(label, flag, graph.vertex_count(), |v| graph.label(v)), Ok)
}

pub fn vertices(graph: &Digraph, labels: &str, flag: &str) -> Outcome<Vec<usize>> {
    list(labels).iter().map(|label| vertex(graph, label, flag)).collect()
}
