//! `det` and `minor`.

use std::time::Instant;

use arbdet::{Attempt, Determinant, Digraph, Extended, Method, Status};
use arbdet_chart::significant;
use serde_json::json;

use crate::args::{Det, Minor};
use crate::failure::{Failure, Outcome};
use crate::input::Purpose;
use crate::json::Wide;
use crate::report::seconds;
use crate::session::Session;
use crate::{input, summary};

pub fn det(args: &Det, session: &mut Session) -> Outcome {
    let options = super::options(args.choice.method, &args.choice.stop, session)?.prove(args.prove);
    let purpose = if is_plain_lu(args) { Purpose::Determinant } else { Purpose::Trees };
    let read = input::read_source(&args.file, &args.source.source, purpose, session)?;
    if let Some(imaginary) = &read.imaginary {
        return super::complex::det(&read.entries, imaginary, args.choice.verbose, session);
    }
    let input = input::weighed_of(&args.file, read, &args.source, purpose, session)?;
    let (graph, ensemble) = (&input.graph, input.ensemble()?);
    let options = options.control(session.control.clone());
    if args.choice.compare && !ensemble.is_plain() {
        return Err(Failure::usage(
            "LU takes neither scores nor --single-root, so leave out --compare",
        ));
    }
    let (result, time) = timed(|| input.truncating(session, |ensemble| ensemble.det(&options)));
    let extra = input.scores.as_ref().map_or(Extra::Nothing, |_| Extra::Logarithm);
    show(
        (&result?, time),
        graph,
        args.choice.compare.then_some(graph),
        (extra, args.choice.verbose),
        session,
    )
}

/// Whether the flags ask for nothing that a complex matrix lacks.
fn is_plain_lu(Det { choice, prove, source, .. }: &Det) -> bool {
    let is_whole = matches!(choice.method, Method::Auto | Method::Lu)
        && choice.stop.k.is_none()
        && choice.stop.tol.is_none();
    let is_changed = source.single_root
        || source.orient
        || source.source.root.is_some()
        || source.source.reading.undirected;
    is_whole && !(is_changed || *prove || choice.compare)
}

/// A line that a report has beside the usual.
enum Extra {
    Nothing,
    Logarithm,
    CofactorSign(i8),
}

pub fn minor(args: &Minor, session: &mut Session) -> Outcome {
    let options = super::options(args.choice.method, &args.choice.stop, session)?;
    let graph = input::digraph(&args.file, &args.source, session)?;
    let (rows, columns) = (
        input::vertices(&graph, &args.rows, "--rows")?,
        input::vertices(&graph, &args.cols, "--cols")?,
    );
    let options = options.control(session.control.clone());
    let minor = arbdet::Minor::new(&graph, &rows, &columns)?;
    let (result, time) = timed(|| arbdet::minor(&graph, &rows, &columns, &options));
    let reduced = args.choice.compare.then(|| minor.reduced_digraph());
    show(
        (&result?, time),
        &graph,
        reduced.as_ref(),
        (Extra::CofactorSign(minor.cofactor_sign()), args.choice.verbose),
        session,
    )
}

pub fn attempt_keys(attempt: &Attempt) -> serde_json::Value {
    let mut keys = json!({ "step": attempt.step.name(), "times": attempt.times });
    match attempt.outcome {
        arbdet::Outcome::Answered(error) => keys["error"] = error.into(),
        arbdet::Outcome::Declined(reason) => keys["declined"] = reason.text().into(),
        _ => {}
    }
    keys
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

/// Prints a result, beside faer's LU of `compared` if that is given.
fn show(
    (result, time): (&Determinant, f64),
    graph: &Digraph,
    compared: Option<&Digraph>,
    (extra, verbose): (Extra, bool),
    session: &mut Session,
) -> Outcome {
    let (mut keys, mut facts) =
        (summary::json(result, Some(graph)), summary::facts(result, Some(graph)));
    if result.method == Method::Lu {
        keys["lu"] = json!(Wide(result.value));
    }
    if let Extra::Logarithm = extra {
        facts.add("its logarithm", result.value.ln_abs());
    }
    if let Extra::CofactorSign(sign) = extra {
        keys["cofactor_sign"] = sign.into();
        facts.add(
            "ordinary minor",
            if sign > 0 { "the same" } else { "the same, with the other sign" },
        );
    }
    match compared
        .filter(|_| result.status != Status::Interrupted)
        .map(|graph| timed(|| arbdet::faer_lu(graph, &session.control)))
    {
        Some((Ok(lu), lu_time)) => {
            // A truncated sum is no reference: its proven error is relative to the determinant.
            let is_truncated = result.captured.is_some_and(|share| share < Extended::ONE);
            let (difference, if_undefined) = match is_truncated {
                true => (result.value.relative_error(lu), "LU is 0"),
                false => (lu.relative_error(result.value), "LU is not 0"),
            };
            keys["lu"] = json!(Wide(lu));
            keys["lu_difference"] = json!(difference.map(Wide));
            (keys["seconds"], keys["lu_seconds"]) = (time.into(), lu_time.into());
            facts.add("faer's LU", significant(lu, 15));
            facts.add(
                "difference",
                difference.map_or(if_undefined.into(), |difference| {
                    significant(difference, 2) + " (relative)"
                }),
            );
            facts.add("time", format!("{}, and LU {}", seconds(time), seconds(lu_time)));
        }
        Some((Err(error), _)) => session.warn(format!("there is no comparison: {error}")),
        None => {}
    }
    if verbose {
        keys["attempts"] = result.attempts.iter().map(attempt_keys).collect();
        result.attempts.iter().for_each(|attempt| facts.add("tried", attempt));
    }
    if session.json {
        session.print_json(&keys)?
    } else {
        facts.write(session.out())?
    }
    summary::conclude(result, Some(graph), session);
    Ok(())
}
