//! `evolve`.

use std::path::Path;

use arbdet::{Digraph, Extended, Number, Schedule, Trajectory};
use arbdet_chart::{evolution_chart, significant};
use serde::Serialize;

use crate::args::Evolve;
use crate::failure::{Failure, INTERRUPTED, Outcome};
use crate::input::Rates;
use crate::report::{labels, table};
use crate::session::Session;
use crate::values::list;
use crate::{files, input, json};

/// The most that a report shows.
const MOST_TIMES: usize = 20;
const MOST_STATES: usize = 8;

#[derive(Serialize)]
struct Keys<'a, P> {
    states: &'a [String],
    times: &'a [f64],
    partial: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    interpolation: Option<&'a str>,
    probabilities: P,
}

fn start(graph: &Digraph, text: &str) -> Outcome<Vec<(usize, f64)>> {
    if graph.vertex(text).is_some() || !text.contains('=') {
        return Ok(vec![(input::vertex(graph, text, "--start")?, 1.0)]);
    }
    let part = |item: &String| {
        let parts = item
            .rsplit_once('=')
            .and_then(|(state, share)| Some((state, share.trim().parse::<Number>().ok()?)));
        let (state, share) = parts.ok_or_else(|| {
            Failure::usage(format!(
                "--start takes a state, or pairs such as A=0.25,B=0.75, and not {item:?}"
            ))
        })?;
        Ok((input::vertex(graph, state.trim(), "--start")?, share.to_f64()))
    };
    list(text).iter().map(part).collect()
}

pub fn run(args: &Evolve, session: &mut Session) -> Outcome {
    files::check_chart(args.plot.as_ref(), "--plot")?;
    files::check([&args.csv, &args.plot], std::slice::from_ref(&args.file), session.json)?;
    let rates = input::rates(&args.file, &args.reading, args.interpolate, session)?;
    let network = match &rates {
        Rates::Constant(network) => network,
        Rates::Varying(rates) => rates.pattern(),
    };
    let (states, start) = (labels(network.digraph()), start(network.digraph(), &args.start)?);
    let schedule = Schedule::new(args.dt, args.steps as usize).growth(args.growth);
    let (trajectory, interpolation) = match &rates {
        Rates::Constant(_) => (arbdet::evolve(network, &start, schedule, &session.control)?, None),
        Rates::Varying(rates) => {
            (rates.evolve(&start, schedule, &session.control)?, Some(args.interpolate.name()))
        }
    };
    if let Some(name) = interpolation.filter(|_| !session.json) {
        session.note(format!(
            "each step takes the rates at its end, by {name} interpolation (--interpolate); before and after \
             its listed times a rate is constant"
        ));
    }
    let Trajectory { times, probabilities, complete, .. } = &trajectory;
    if !complete {
        session.fall_short(
            INTERRUPTED,
            format!("interrupted after {} steps; the result is partial", times.len() - 1),
        );
    }
    if let Some(path) = &args.csv {
        write_csv(path, &states, &trajectory)?;
    }
    if let Some(path) = &args.plot {
        files::write_text(path, &evolution_chart(network, &trajectory))?;
    }
    if session.json {
        let probabilities = json::rows(probabilities);
        session.print_json(&Keys {
            states: &states,
            times,
            partial: !complete,
            interpolation,
            probabilities,
        })
    } else if files::take_the_report([&args.csv, &args.plot]) {
        Ok(())
    } else {
        report(&states, &trajectory, session)
    }
}

fn write_csv(path: &Path, states: &[String], trajectory: &Trajectory) -> Outcome {
    let header =
        std::iter::once("time".into()).chain(states.iter().map(|state| files::text_cell(state)));
    let row = |(time, row): (&f64, &Vec<Extended>)| {
        std::iter::once(format!("{time:e}")).chain(row.iter().map(Extended::to_string)).collect()
    };
    let rows = trajectory.times.iter().zip(&trajectory.probabilities).map(row);
    files::write_csv(path, std::iter::once(header.collect()).chain(rows))
}

/// A table of the states that are ever the likeliest, at evenly spaced steps.
fn report(states: &[String], trajectory: &Trajectory, session: &mut Session) -> Outcome {
    let Trajectory { times, probabilities, .. } = trajectory;
    let mut shown: Vec<usize> = (0..states.len()).collect();
    shown.sort_by_cached_key(|&state| {
        std::cmp::Reverse(probabilities.iter().map(|row| row[state]).max())
    });
    shown.truncate(MOST_STATES);
    shown.sort_unstable();
    let last = times.len() - 1;
    let stride = last.div_ceil(MOST_TIMES).max(1);
    let mut rows = vec![
        std::iter::once("time".into())
            .chain(shown.iter().map(|&state| states[state].clone()))
            .collect(),
    ];
    for step in (0..last).step_by(stride).chain([last]) {
        let values = std::iter::once(Extended::new(times[step]))
            .chain(shown.iter().map(|&state| probabilities[step][state]));
        rows.push(values.map(|value| significant(value, 6)).collect());
    }
    table(session.out(), &rows)?;
    if stride > 1 || shown.len() < states.len() {
        session.note("the table is a selection; --csv and --json have every time and state");
    }
    Ok(())
}
