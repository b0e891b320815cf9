//! From a file and its flags to a digraph or a network.

use std::borrow::Cow;
use std::path::Path;

use arbdet::io::rules::{Data, Extra, Interpretation, Interpreted, Root, Spelling, find_label};
use arbdet::io::{self, DecimalMark, Input, Meaning, ReadOptions};
use arbdet::{
    Arc, Digraph, Ensemble, Entries, Error, Interpolation, Network, Orientation, Symbolic,
    VaryingRates, Warning,
};

use crate::args::{As, Decimal, Format, Formula, Reading, Source, WeighedSource};
use crate::failure::{Failure, Outcome};
use crate::session::Session;
use crate::summary;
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

fn read_options(reading: &Reading, meaning: Meaning, session: &Session) -> ReadOptions {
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
    let mut options = ReadOptions::new()
        .meaning(meaning)
        .format(format)
        .decimal(decimal)
        .transpose(reading.transpose)
        .undirected(reading.undirected);
    if session.has_budget {
        options = options.memory(session.control.memory_budget());
    }
    if let Some(encoding) = &reading.encoding {
        options = options.encoding(encoding);
    }
    if let Some(weight) = &reading.weight {
        options = options.weight(weight);
    }
    options
}

fn read(path: &Path, options: ReadOptions, session: &mut Session) -> Outcome<Input> {
    let input = if path == Path::new("-") {
        io::read(std::io::stdin(), &name(path), &options)
    } else {
        io::read_path(path, &options)
    }?;
    input.warnings.iter().for_each(|warning| session.warn(format!("{}: {warning}", name(path))));
    Ok(input)
}

/// What the entries become under `interpret`, with its remarks and its faults told by label.
fn interpreted<T>(
    path: &Path,
    entries: Entries,
    interpret: impl FnOnce(Entries) -> arbdet::Result<Interpreted<T>>,
    session: &mut Session,
) -> Outcome<Interpreted<T>> {
    let labels = entries.labels_only();
    let found = interpret(entries).map_err(|error| {
        let fault = error.describe(|vertex| labels.label(vertex).into_owned());
        Failure::refusal(format!("{}: {fault}{}", name(path), Spelling::FLAGS.advice(&error)))
    })?;
    found.remarks.iter().for_each(|remark| {
        session.warn(format!("{}: {}", name(path), remark.text(&Spelling::FLAGS)))
    });
    Ok(found)
}

fn rate_options(reading: &Reading, session: &Session) -> Outcome<ReadOptions> {
    if reading.meaning.is_some_and(|meaning| meaning != As::Rates) {
        return Err(Failure::usage("this command works on a rate network: give --as rates"));
    }
    Ok(read_options(reading, Meaning::Rates, session))
}

fn network_of(
    path: &Path,
    rates: Entries,
    reading: &Reading,
    session: &mut Session,
) -> Outcome<Network> {
    let interpretation = Interpretation::new(Meaning::Rates).undirected(reading.undirected);
    let found =
        interpreted(path, rates, |rates| interpretation.network(Data::Read(rates)), session)?;
    session.hold(found.built.digraph().memory_usage()).map(|()| found.built)
}

pub fn network(path: &Path, reading: &Reading, session: &mut Session) -> Outcome<Network> {
    let options = rate_options(reading, session)?;
    match (path != Path::new("-")).then(|| io::read_plain_rates(path, &options)).flatten() {
        Some(network) => session.hold(network.digraph().memory_usage()).map(|()| network),
        None => network_of(path, read(path, options, session)?.entries, reading, session),
    }
}

/// Rates that may change with time.
pub enum Rates {
    Constant(Network),
    Varying(VaryingRates),
}

pub fn rates(
    path: &Path,
    reading: &Reading,
    interpolation: Interpolation,
    session: &mut Session,
) -> Outcome<Rates> {
    let Input { entries, times, .. } =
        read(path, rate_options(reading, session)?.extra(Extra::Times), session)?;
    let Some(times) = times else {
        return network_of(path, entries, reading, session).map(Rates::Constant);
    };
    let new = if reading.undirected { VaryingRates::undirected } else { VaryingRates::new };
    let rates = new(&entries, &times, interpolation)
        .map_err(|error| Failure::refusal(format!("{}: {error}", name(path))))?;
    rates
        .warning()
        .into_iter()
        .for_each(|warning| session.warn(format!("{}: {warning}", name(path))));
    Ok(Rates::Varying(rates))
}

/// The digraph in symbols, for a formula.
pub fn symbolic(args: &Formula, session: &mut Session) -> Outcome<Symbolic> {
    let usual = if args.state.is_some() { Meaning::Rates } else { Meaning::Matrix };
    let meaning = args.reading.meaning.map_or(usual, meaning);
    let wanted = args
        .state
        .as_ref()
        .map(|state| (state, "--state"))
        .or(args.root.as_ref().map(|root| (root, "--root")));
    match meaning {
        Meaning::Scores => {
            return Err(Failure::usage("a formula is in weights, and not in scores"));
        }
        Meaning::Rates if wanted.is_none() && args.rows.is_none() => {
            return Err(Failure::usage("for rates, give --state, or --rows and --cols"));
        }
        Meaning::Matrix | Meaning::Arcs if args.state.is_some() => {
            return Err(Failure::usage("--state is for rates; for a matrix or arcs give --root"));
        }
        _ => {}
    }
    let options = read_options(&args.reading, meaning, session).extra(Extra::Names);
    let Input { entries, names, .. } = read(&args.file, options, session)?;
    let interpretation = Interpretation::new(meaning)
        .root(root(wanted, &entries)?)
        .undirected(args.reading.undirected)
        .needs_root(args.rows.is_none());
    let build = |entries| Symbolic::new(entries, &names.unwrap_or_default(), &interpretation);
    Ok(interpreted(&args.file, entries, build, session)?.built)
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
    score_remainders: Option<Vec<f64>>,
    pub is_rates: bool,
    single_root: bool,
    /// What `--orient` did.
    pub orientation: Option<Orientation>,
}

impl Weighed {
    /// Does `work` on the ensemble. If a tolerance is refused, it says whether orienting would help.
    pub fn truncating<T>(
        &self,
        session: &mut Session,
        work: impl FnOnce(Ensemble<'_>) -> arbdet::Result<T>,
    ) -> arbdet::Result<T> {
        let found = work(self.ensemble()?);
        if let Err(Error::ToleranceTooCostly { .. } | Error::ToleranceTooTight(_)) = found {
            self.warn_if_unoriented(session);
        }
        found
    }

    pub fn warn_if_unoriented(&self, session: &mut Session) {
        let is_plain = self.scores.is_none() && !self.single_root;
        let warning = is_plain.then(|| Warning::for_truncating(&self.graph, &session.control));
        summary::warn(warning.flatten().as_slice(), session);
    }

    pub fn ensemble(&self) -> arbdet::Result<Ensemble<'_>> {
        let all = Ensemble::new(&self.graph).single_root(self.single_root);
        let all = self.scores.as_deref().map_or(Ok(all), |scores| all.scores(scores))?;
        self.score_remainders.as_deref().map_or(Ok(all), |rests| all.score_remainders(rests))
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
    let Interpreted { built, scores, score_remainders, .. } =
        digraph_with(path, &source.source, needs_root, session)?;
    let oriented = source.orient.then(|| arbdet::orient(&built, &session.control));
    if let Some(found) = &oriented {
        let done = match found {
            Some((_, change)) => format!("the matrix was {change}, which keeps its determinant"),
            None if built.arcs().all(|arc| arc.weight >= 0.0) => {
                "no arc is negative, so nothing was changed".into()
            }
            None => "no transposition or change of signs helps, so nothing was changed".into(),
        };
        session.note(format!("{}: --orient: {done}", name(path)));
    }
    let (graph, orientation) =
        oriented.flatten().map_or((built, None), |(graph, change)| (graph, Some(change)));
    let is_rates = source.source.reading.meaning == Some(As::Rates);
    Ok(Weighed {
        graph,
        orientation,
        scores,
        score_remainders,
        is_rates,
        single_root: source.single_root,
    })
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
    let entries = read(path, read_options(&source.reading, meaning, session), session)?.entries;
    let interpretation = Interpretation::new(meaning)
        .root(root(source.root.as_ref().map(|label| (label, "--root")), &entries)?)
        .step(source.dt.clone())
        .undirected(source.reading.undirected)
        .needs_root(needs_root);
    let found =
        interpreted(path, entries, |entries| interpretation.digraph(Data::Read(entries)), session)?;
    let scores =
        found.scores.iter().chain(&found.score_remainders).map(|own| size_of_val(&own[..]));
    session.hold(found.built.memory_usage() + scores.sum::<usize>()).map(|()| found)
}

/// The root for a label, with the flag that gave it.
fn root(wanted: Option<(&String, &str)>, entries: &Entries) -> Outcome<Root> {
    wanted.map_or(Ok(Root::Implied), |(label, flag)| {
        labelled(label, flag, entries.size(), |v| entries.label(v)).map(Root::JoinedTo)
    })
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

/// The states of a flag that takes a set. A label with a comma in it needs no quotes by itself.
pub fn set(graph: &Digraph, labels: &str, flag: &str) -> Outcome<Vec<usize>> {
    graph.vertex(labels).map_or_else(|| vertices(graph, labels, flag), |only| Ok(vec![only]))
}
