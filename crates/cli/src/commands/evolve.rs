//! `evolve`.

use std::io::Write;
use std::path::Path;

use arbdet::{Digraph, Extended, Number, Promise, Schedule, Times, Trajectory};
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
/// With a larger error of the steps, the report points to `--times`.
const LARGE_ERROR: f64 = 1e-3;

#[derive(Serialize)]
struct Keys<'a, P> {
    states: &'a [String],
    times: &'a [f64],
    partial: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    interpolation: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    promise: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    step_error: Option<f64>,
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

fn follow(
    args: &Evolve,
    rates: &Rates,
    start: &[(usize, f64)],
    session: &Session,
) -> arbdet::Result<Trajectory> {
    let control = &session.control;
    let schedule = args
        .dt
        .zip(args.steps)
        .map(|(dt, steps)| Schedule::new(dt, steps as usize).growth(args.growth));
    let times = args.tol.into_iter().fold(Times::new(args.times.iter().copied()), Times::tolerance);
    match (rates, schedule) {
        (Rates::Constant(network), Some(schedule)) => {
            arbdet::evolve(network, start, schedule, control)
        }
        (Rates::Constant(network), None) => arbdet::course(network, start, &times, control),
        (Rates::Varying(rates), Some(schedule)) => rates.evolve(start, schedule, control),
        (Rates::Varying(rates), None) => rates.course(start, &times, control),
    }
}

/// The steps stand without it, so a failure is only noted.
fn step_error(rates: &Rates, trajectory: &Trajectory, session: &mut Session) -> Option<f64> {
    let found = match rates {
        Rates::Constant(network) => trajectory.step_error(network, &session.control),
        Rates::Varying(rates) => rates.step_error(trajectory, &session.control),
    };
    found
        .inspect_err(|error| session.note(format!("the error of the steps is not known: {error}")))
        .ok()
}

/// What a person is told of the error.
fn accuracy(promise: Option<Promise>, step_error: Option<f64>) -> Option<String> {
    Some(match (promise, step_error) {
        (Some(Promise::Relative(error)), _) => {
            format!("each probability has a relative error under {error:e}")
        }
        (Some(promise), _) => {
            format!(
                "each probability has an absolute error under {:e} (--tol), so smaller ones have no digits",
                promise.parts().1
            )
        }
        (None, error) => {
            let advice =
                if error? > LARGE_ERROR { "; --times T,T gives the true course" } else { "" };
            format!(
                "the steps' error is up to about {} in a probability{advice}",
                significant(Extended::new(error?), 2)
            )
        }
    })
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
    let trajectory = follow(args, &rates, &start, session)?;
    let Trajectory { times, probabilities, complete, promise, .. } = &trajectory;
    let interpolation = matches!(rates, Rates::Varying(_)).then(|| args.interpolate.name());
    if let Some(name) = interpolation.filter(|_| !session.json) {
        let taken = if promise.is_some() {
            "rates change"
        } else {
            "each step takes the rates at its end,"
        };
        session.note(format!(
            "{taken} by {name} interpolation (--interpolate); before and after its listed times a rate is constant"
        ));
    }
    trajectory.warning().inspect(|warning| session.warn(warning));
    if !complete {
        let done = if promise.is_some() {
            format!("{} times", times.len())
        } else {
            format!("{} steps", times.len() - 1)
        };
        session.fall_short(INTERRUPTED, format!("interrupted after {done}; the result is partial"));
    }
    let is_estimated = *complete && promise.is_none() && !args.no_step_error;
    let step_error = is_estimated.then(|| step_error(&rates, &trajectory, session)).flatten();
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
            promise: promise.map(|promise| promise.parts().0),
            error: promise.map(|promise| promise.parts().1),
            step_error,
            probabilities,
        })
    } else if files::take_the_report([&args.csv, &args.plot]) {
        accuracy(*promise, step_error).inspect(|text| session.note(text));
        Ok(())
    } else {
        report(&states, &trajectory, session)?;
        accuracy(*promise, step_error)
            .map_or(Ok(()), |text| Ok(writeln!(session.out(), "\n{text}")?))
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

/// Up to six digits of a probability, and none that an absolute error could change by more than one.
fn known_digits(x: Extended, promise: Option<Promise>) -> String {
    match promise {
        Some(Promise::Absolute(error)) if x < Extended::new(error) => format!("<{:e}", 2.0 * error),
        Some(Promise::Absolute(error)) => {
            significant(x, ((x.log10_abs().floor() - error.log10()) as usize + 1).min(6))
        }
        _ => significant(x, 6),
    }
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
    let Some(last) = times.len().checked_sub(1) else { return Ok(()) };
    let stride = last.div_ceil(MOST_TIMES).max(1);
    let mut rows = vec![
        std::iter::once("time".into())
            .chain(shown.iter().map(|&state| states[state].clone()))
            .collect(),
    ];
    for step in (0..last).step_by(stride).chain([last]) {
        let values =
            shown.iter().map(|&state| known_digits(probabilities[step][state], trajectory.promise));
        rows.push(
            std::iter::once(significant(Extended::new(times[step]), 6)).chain(values).collect(),
        );
    }
    table(session.out(), &rows)?;
    if stride > 1 || shown.len() < states.len() {
        session.note("the table is a selection; --csv and --json have every time and state");
    }
    Ok(())
}
