//! From a file and its flags to a digraph or a network.

mod file;
mod vertices;
mod weighed;
mod workbook;

use std::path::Path;

use arbdet::io::rules::{Data, Extra, Interpretation, Interpreted, Root, Spelling};
use arbdet::io::{self, Input, Meaning, ReadOptions};
use arbdet::{Digraph, Entries, Interpolation, Network, Symbolic, VaryingRates};
use file::{meaning, read, read_options};
pub use file::{name, sides};
use vertices::labelled;
pub use vertices::{each_vertex, set, vertex, vertices};
pub use weighed::{Weighed, numbers_of};

use crate::args::{As, Formula, Reading, Source, WeighedSource};
use crate::failure::{Failure, Outcome};
use crate::session::Session;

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
    match (path != Path::new("-") && reading.sheet.is_none())
        .then(|| io::read_plain_rates(path, &options))
        .flatten()
    {
        Some(network) => session.hold(network.digraph().memory_usage()).map(|()| network),
        None => network_of(path, read(path, reading, options, session)?.entries, reading, session),
    }
}

/// Logarithms of rates, and a network with their states and no transition.
pub fn log_rates(
    path: &Path,
    reading: &Reading,
    session: &mut Session,
) -> Outcome<(Entries, Network)> {
    let mut entries =
        read(path, reading, rate_options(reading, session)?.scored(true), session)?.entries;
    if reading.undirected {
        entries.mirror();
    }
    let states = entries.labels_only().into_rates()?;
    Ok((entries, states))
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
        read(path, reading, rate_options(reading, session)?.extra(Extra::Times), session)?;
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
    let options = read_options(&args.reading, meaning, session)
        .follows_header(args.reading.meaning.is_none() && args.state.is_none())
        .extra(Extra::Names);
    if meaning == Meaning::Scores {
        return Err(Failure::usage("a formula is in weights, and not in scores"));
    }
    let Input { entries, names, meaning, .. } = read(&args.file, &args.reading, options, session)?;
    let wanted = args
        .state
        .as_ref()
        .map(|state| (state, "--state"))
        .or(args.root.as_ref().map(|root| (root, "--root")));
    match meaning {
        Meaning::Rates if wanted.is_none() && args.rows.is_none() => {
            return Err(Failure::usage("for rates, give --state, or --rows and --cols"));
        }
        Meaning::Matrix | Meaning::Arcs | Meaning::Edges if args.state.is_some() => {
            return Err(Failure::usage("--state is for rates; for a matrix or arcs give --root"));
        }
        _ => {}
    }
    let interpretation = Interpretation::new(meaning)
        .root(root(wanted, &entries)?)
        .undirected(args.reading.undirected)
        .needs_root(args.rows.is_none());
    let build = |entries| Symbolic::new(entries, &names.unwrap_or_default(), &interpretation);
    Ok(interpreted(&args.file, entries, build, session)?.built)
}

/// What a digraph is read for, which decides its root and its default meaning.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Trees,
    /// Trees that are drawn, on which rates have their names.
    Pictures,
    /// A whole determinant, which may be complex.
    Determinant,
    /// A ranking by sums of scores, under any root.
    Scores,
    /// A minor makes its own roots, and so does a route from a given vertex.
    Minor,
    /// Routes from the root, unless they are among rates or edges.
    Routes,
}

/// The digraph for a determinant, which needs root arcs.
pub fn rooted_digraph(path: &Path, source: &Source, session: &mut Session) -> Outcome<Digraph> {
    plain_digraph(path, source, Purpose::Trees, session)
}

/// The same for an inverse or a solve.
pub fn invertible(path: &Path, source: &Source, session: &mut Session) -> Outcome<Digraph> {
    if source.reading.meaning == Some(As::Edges) {
        return Err(Failure::usage(
            "the Laplacian of a graph is singular; --as arcs --undirected --root V grounds it at V",
        ));
    }
    rooted_digraph(path, source, session)
}

/// The digraph for a minor, which makes its own root arcs.
pub fn digraph(path: &Path, source: &Source, session: &mut Session) -> Outcome<Digraph> {
    plain_digraph(path, source, Purpose::Minor, session)
}

fn plain_digraph(
    path: &Path,
    source: &Source,
    purpose: Purpose,
    session: &mut Session,
) -> Outcome<Digraph> {
    if source.reading.meaning == Some(As::Scores) {
        return Err(Failure::usage(
            "--as scores serves det without --shard, top, routes, marginals, sample, curve and forecast",
        ));
    }
    let input = read_source(path, source, purpose, session)?;
    Ok(digraph_of(path, input, source, purpose, session)?.built)
}

pub fn weighed(path: &Path, source: &WeighedSource, session: &mut Session) -> Outcome<Weighed> {
    weighed_with(path, source, Purpose::Trees, session)
}

pub fn weighed_with(
    path: &Path,
    source: &WeighedSource,
    purpose: Purpose,
    session: &mut Session,
) -> Outcome<Weighed> {
    let input = read_source(path, &source.source, purpose, session)?;
    weighed_of(path, input, source, purpose, session)
}

pub fn weighed_of(
    path: &Path,
    input: Input,
    source: &WeighedSource,
    purpose: Purpose,
    session: &mut Session,
) -> Outcome<Weighed> {
    if input.meaning == Meaning::Edges && (source.single_root || source.orient) {
        return Err(Failure::usage(
            "spanning trees have no root and no direction: leave out --single-root and --orient",
        ));
    }
    let (meaning, names) =
        (input.meaning, weighed::rate_names(&input, source.source.reading.undirected));
    let Interpreted { built, scores, score_remainders, .. } =
        digraph_of(path, input, &source.source, purpose, session)?;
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
    Ok(Weighed {
        graph,
        orientation,
        scores,
        score_remainders,
        meaning,
        names,
        single_root: source.single_root,
    })
}

pub fn read_source(
    path: &Path,
    source: &Source,
    purpose: Purpose,
    session: &mut Session,
) -> Outcome<Input> {
    let (reading, scored) = (&source.reading, purpose == Purpose::Scores);
    let usual = if scored { Meaning::Arcs } else { Meaning::Matrix };
    let given = reading.meaning.map_or(usual, meaning);
    if scored && matches!(given, Meaning::Matrix | Meaning::Rates) {
        return Err(Failure::usage("--score ranks arcs or edges: give --as arcs or --as edges"));
    }
    let check_step = |meaning| match source.dt.is_some() && meaning != Meaning::Rates {
        true => Err(Failure::usage("--dt needs --as rates")),
        false => Ok(()),
    };
    reading.meaning.map_or(Ok(()), |_| check_step(given))?;
    let options = read_options(reading, given, session)
        .scored(scored)
        .complex(purpose == Purpose::Determinant)
        .follows_header(reading.meaning.is_none() && !scored);
    let may_have_names =
        purpose == Purpose::Pictures && matches!(reading.meaning, None | Some(As::Rates));
    let input = read(
        path,
        reading,
        if may_have_names { options.extra(Extra::Names) } else { options },
        session,
    )?;
    if let Some(bare) = input.names.iter().flatten().flatten().find(|name| !name.has_value) {
        return Err(Failure::refusal(format!(
            "{}: {:?} has no number; only `arbdet formula` takes a name alone",
            name(path),
            bare.text
        )));
    }
    check_step(input.meaning).map(|()| input)
}

fn digraph_of(
    path: &Path,
    Input { entries, meaning, .. }: Input,
    source: &Source,
    purpose: Purpose,
    session: &mut Session,
) -> Outcome<Interpreted<Digraph>> {
    let scored = purpose == Purpose::Scores;
    let root = match root(source.root.as_ref().map(|label| (label, "--root")), &entries)? {
        Root::Implied if scored && meaning != Meaning::Scores => Root::Any,
        root => root,
    };
    let needs_root = match purpose {
        Purpose::Trees | Purpose::Pictures | Purpose::Determinant | Purpose::Scores => true,
        Purpose::Minor => false,
        Purpose::Routes => !matches!(meaning, Meaning::Rates | Meaning::Edges),
    };
    let interpretation = Interpretation::new(meaning)
        .root(root)
        .step(source.dt.clone())
        .undirected(source.reading.undirected)
        .scored(scored)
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
