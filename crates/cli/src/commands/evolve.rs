//! `evolve`.

use std::io::Write;

use arbdet::{Digraph, Extended, Number, Schedule, Trajectory};
use arbdet_chart::{evolution_chart, significant};
use serde_json::json;

use crate::args::Evolve;
use crate::failure::{Failure, INTERRUPTED, Outcome};
use crate::report::{json_open, json_rows, labels, table};
use crate::session::Session;
use crate::values::list;
use crate::{files, input};

/// A report shows at most this many times, and states.
const MOST_SHOWN: (usize, usize) = (20, 8);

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
    files::check_chart(args.plot.as_ref())?;
    files::check([&args.csv, &args.plot], std::slice::from_ref(&args.file))?;
    let network = input::network(&args.file, &args.reading, session)?;
    let (states, start) = (labels(network.digraph()), start(network.digraph(), &args.start)?);
    let schedule = Schedule::new(args.dt, args.steps as usize).growth(args.growth);
    let trajectory = arbdet::evolve(&network, &start, schedule, &session.control)?;
    let Trajectory { times, probabilities, complete, .. } = &trajectory;
    if !complete {
        session.fall_short(
            INTERRUPTED,
            format!("interrupted after {} steps; the result is partial", times.len() - 1),
        );
    }
    if let Some(path) = &args.csv {
        let header = std::iter::once("time".into())
            .chain(states.iter().map(|state| files::text_cell(state)))
            .collect();
        let row = |(time, row): (&f64, &Vec<Extended>)| {
            std::iter::once(format!("{time:e}"))
                .chain(row.iter().map(Extended::to_string))
                .collect()
        };
        files::write_csv(
            path,
            std::iter::once(header).chain(times.iter().zip(probabilities).map(row)),
        )?;
    }
    if let Some(path) = &args.plot {
        files::write_text(path, &evolution_chart(&network, &trajectory))?;
    }
    if session.json {
        let out = session.out();
        json_open(
            out,
            &json!({ "states": states, "times": times, "partial": !complete }),
            "probabilities",
        )?;
        json_rows(out, probabilities)?;
        return Ok(writeln!(out, "}}")?);
    }
    let mut shown: Vec<usize> = (0..states.len()).collect();
    shown.sort_by_cached_key(|&state| {
        std::cmp::Reverse(probabilities.iter().map(|row| row[state]).max())
    });
    shown.truncate(MOST_SHOWN.1);
    shown.sort_unstable();
    let (last, stride) = (times.len() - 1, (times.len() - 1).div_ceil(MOST_SHOWN.0).max(1));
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
