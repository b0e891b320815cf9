//! `passage` and `fates`.

use std::io::Write;

use arbdet::{Extended, Network, Options, Route, RouteList};
use arbdet_chart::printable;
use serde::Serialize;

use super::routes;
use crate::args::{Arrival, Fates, Passage};
use crate::failure::Outcome;
use crate::json::{List, Wide};
use crate::report::labels;
use crate::session::Session;
use crate::tables::{Cell, Table};
use crate::{input, json};

#[derive(Serialize)]
struct PassageKeys<'a, T, R> {
    states: &'a [String],
    times: T,
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<&'a str>,
    #[serde(flatten)]
    routes: Option<R>,
}

#[derive(Serialize)]
struct FateKeys<'a, P, N, R> {
    states: &'a [String],
    targets: Vec<Vec<&'a str>>,
    probabilities: P,
    never: N,
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    explanations: Vec<R>,
}

/// The routes from one state to each target.
struct Explanation {
    start: usize,
    lists: Vec<RouteList>,
}

/// The routes that the flags ask for, from the `usual` state if they name none.
fn explain(
    network: &Network,
    targets: &[Vec<usize>],
    (args, usual): (&Arrival, Option<usize>),
    session: &Session,
) -> Outcome<Option<Explanation>> {
    let Some(count) = args.explain else { return Ok(None) };
    let given = args.from.as_ref().map(|label| input::vertex(network.digraph(), label, "--from"));
    let start = given.transpose()?.or(usual).unwrap_or(0);
    let options = Options::new().count(count).control(session.control.clone());
    let to_target = |k: usize| {
        let others = [&targets[..k], &targets[k + 1..]].concat().concat();
        arbdet::arrival_routes(network, start, &targets[k], &others, &options)
    };
    Ok(Some(Explanation {
        start,
        lists: (0..targets.len()).map(to_target).collect::<arbdet::Result<_>>()?,
    }))
}

fn path<'a>(states: &'a [String]) -> impl Fn(&Route) -> Vec<&'a str> + Clone {
    |route| route.path.iter().map(|&state| states[state].as_str()).collect()
}

/// The first few states of a set.
fn set_name(set: &[usize], states: &[String]) -> String {
    const SHOWN: usize = 3;
    let mut names: Vec<&str> =
        set.iter().take(SHOWN).map(|&state| states[state].as_str()).collect();
    names.extend((set.len() > SHOWN).then_some("…"));
    names.join(",")
}

fn conclude(
    found: Option<Explanation>,
    targets: &[Vec<usize>],
    states: &[String],
    session: &mut Session,
) -> Outcome {
    let Some(Explanation { start, lists }) = found else { return Ok(()) };
    for (list, target) in lists.iter().zip(targets) {
        let ends = printable(&format!("from {} to {}", states[start], set_name(target, states)));
        if list.routes.is_empty() && list.status == arbdet::Status::Complete {
            session.note(format!("there is no route {ends}"));
            continue;
        }
        if !session.json {
            writeln!(session.out(), "\nThe likeliest routes {ends}, without their loops")?;
            routes::report(list, path(states), "the walks that arrive", session)?;
        }
        routes::conclude(list, session);
    }
    Ok(())
}

pub fn passage(args: &Passage, session: &mut Session) -> Outcome {
    args.csv.check_beside(args.arrival.explain, &args.file, session)?;
    let network = input::network(&args.file, &args.reading, session)?;
    let (graph, states) = (network.digraph(), labels(network.digraph()));
    let sets: Outcome<Vec<_>> = args.to.iter().map(|set| input::set(graph, set, "--to")).collect();
    let targets = [sets?.concat()];
    let times = arbdet::passage_times(&network, &targets[0], &session.control)?;
    let slowest = (0..states.len()).rev().max_by_key(|&state| times[state]);
    let found = explain(&network, &targets, (&args.arrival, slowest), session)?;
    if session.json {
        session.print_json(&PassageKeys {
            states: &states,
            times: List(times.iter().map(|time| time.map(Wide))),
            from: found.as_ref().map(|found| states[found.start].as_str()),
            routes: found
                .as_ref()
                .map(|found| routes::keys(&found.lists[0], states.len(), path(&states))),
        })?;
    }
    let row = |(state, time): (&String, &Option<Extended>)| {
        let never = || Cell::Word("inf".into(), "may never arrive".into());
        vec![Cell::Label(state.clone()), time.map_or_else(never, |time| Cell::Number(time, 12))]
    };
    Table::new(["state", "mean time"], states.iter().zip(&times).map(row))
        .show(&args.csv, session)?;
    if let Some(first) = times.iter().position(Option::is_none) {
        let count = times.iter().filter(|time| time.is_none()).count();
        session.note(format!(
            "from {count} of the states, such as {}, a walk may never arrive, so the mean time is \
             infinite; `arbdet fates` gives the probability that it does",
            states[first]
        ));
    }
    conclude(found, &targets, &states, session)
}

pub fn fates(args: &Fates, session: &mut Session) -> Outcome {
    args.csv.check_beside(args.arrival.explain, &args.file, session)?;
    let network = input::network(&args.file, &args.reading, session)?;
    let (graph, states) = (network.digraph(), labels(network.digraph()));
    let sets: Outcome<Vec<_>> = args.to.iter().map(|set| input::set(graph, set, "--to")).collect();
    let arbdet::Fates { targets, probabilities, never, .. } =
        arbdet::fates(&network, &sets?, &session.control)?;
    let mut is_open: Vec<bool> = never.iter().map(|&never| never < Extended::ONE).collect();
    targets.iter().flatten().for_each(|&state| is_open[state] = false);
    let surest = |state: &usize| probabilities[*state].iter().copied().max();
    let least_decided = (0..states.len()).filter(|&state| is_open[state]).min_by_key(surest);
    let found = explain(&network, &targets, (&args.arrival, least_decided), session)?;
    let may_miss = never.iter().any(|never| !never.is_zero());
    if session.json {
        let lists = found.iter().flat_map(|found| &found.lists);
        session.print_json(&FateKeys {
            states: &states,
            targets: targets
                .iter()
                .map(|set| set.iter().map(|&state| &*states[state]).collect())
                .collect(),
            probabilities: json::rows(&probabilities),
            never: json::numbers(&never),
            from: found.as_ref().map(|found| states[found.start].as_str()),
            explanations: lists
                .map(|list| routes::keys(list, states.len(), path(&states)))
                .collect(),
        })?;
    }
    let names = targets.iter().map(|set| format!("to {}", set_name(set, &states)));
    let header = ["state".into()].into_iter().chain(names).chain(may_miss.then(|| "never".into()));
    let row = |state: usize| {
        let chances = probabilities[state].iter().chain(may_miss.then_some(&never[state]));
        Cell::row(&states[state], &Vec::from_iter(chances.copied()), 12)
    };
    Table::new(header, (0..states.len()).map(row)).show(&args.csv, session)?;
    if may_miss {
        session.note("from some states a walk may never reach a target, so their probabilities sum to less than 1");
    }
    conclude(found, &targets, &states, session)
}
