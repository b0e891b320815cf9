//! A determinant as a report, as JSON, and as warnings and an exit status.

use arbdet::{Determinant, Digraph, Extended, Method, Status, Warning};
use arbdet_chart::{percent, significant};
use serde_json::{Value, json};

use crate::failure::{BUDGET_ENDED, INTERRUPTED};
use crate::json::Wide;
use crate::report::{Facts, at_most, digits, grouped};
use crate::session::Session;

pub fn describe(method: Method) -> String {
    let what = match method {
        Method::KBest => "the heaviest arborescences, in order",
        Method::Threshold => "the arborescences above a weight, in no order",
        Method::Enumerate => "every arborescence",
        Method::Banded => "along the band",
        Method::Eliminate => "subtraction-free elimination",
        Method::Lu => "LU with partial pivoting",
        Method::BandLu => "band LU with partial pivoting",
        Method::Exact => "exact arithmetic on the numbers as written",
        _ => return method.to_string(),
    };
    format!("{method} ({what})")
}

fn unreachable(result: &Determinant, graph: Option<&Digraph>) -> Option<String> {
    Some(graph?.label(result.unreachable?).into_owned())
}

pub fn json(result: &Determinant, graph: Option<&Digraph>) -> Value {
    let finite = |error: Option<f64>| error.map(|error| json!(error));
    let wide = |value: Extended| json!(Wide(value));
    let mut keys = json!({
        "n": result.n,
        "method": result.method.name(),
        "det": wide(result.value),
        "sign": result.value.sign(),
        "ln_abs": result.value.ln_abs(),
        "status": result.status.name(),
        "partial": result.status != Status::Complete,
    });
    let optional = [
        ("arborescences", result.arborescences.map(Value::from)),
        ("captured", result.captured.map(wide)),
        ("lower", result.enclosure.map(|enclosure| wide(enclosure.lower))),
        ("upper", result.enclosure.map(|enclosure| wide(enclosure.upper))),
        ("proven_error", finite(result.proven_error)),
        ("estimated_error", finite(result.estimated_error)),
        ("exact", result.exact.as_ref().map(|exact| exact.to_string().into())),
        ("unreachable", unreachable(result, graph).map(Value::from)),
    ];
    optional
        .into_iter()
        .for_each(|(key, value)| value.into_iter().for_each(|value| keys[key] = value));
    keys
}

pub fn facts(result: &Determinant, graph: Option<&Digraph>) -> Facts {
    let mut facts = Facts::default();
    let truncated = result.captured.is_some_and(|share| share < Extended::ONE);
    let name = match result.status {
        Status::Complete if truncated => "truncated sum",
        Status::Complete => "determinant",
        _ => "partial sum",
    };
    facts.add(name, significant(result.value, digits(result.estimated_error)));
    result.exact.iter().for_each(|exact| facts.add("exactly", exact));
    facts.add("n", result.n);
    facts.add("method", describe(result.method));
    if let Some(count) = result.arborescences {
        let share = result.captured.map_or(String::new(), |share| {
            format!(", with {} of the total |weight|", percent(share))
        });
        facts.add("arborescences", grouped(count) + &share);
    }
    if let Some(label) = unreachable(result, graph) {
        match graph.is_some_and(Digraph::is_undirected) {
            true => facts.add("reason", "the graph is not connected"),
            false => facts.add("reason", format!("the root cannot reach vertex {label}")),
        }
        return facts;
    }
    if let Some(enclosure) =
        result.enclosure.filter(|_| result.arborescences.is_some() || result.method == Method::Lu)
    {
        facts.add("proven range", format!("{} to {}", enclosure.lower, enclosure.upper));
    }
    let error =
        match (result.proven_error.filter(|_| result.exact.is_none()), result.estimated_error) {
            (Some(error), _) if error.is_finite() => {
                format!("at most {} (proven)", at_most(Extended::new(error)))
            }
            (Some(_), _) => "unknown: the range holds 0".into(),
            (_, Some(error)) => estimated(error),
            _ => return facts,
        };
    facts.add("relative error", error);
    facts
}

/// An estimate of a relative error, in words.
pub fn estimated(error: f64) -> String {
    match error < 1.0 {
        true => format!("about {} (estimated)", significant(Extended::new(error), 1)),
        false => "unknown: no digit can be trusted".into(),
    }
}

pub fn warn(warnings: &[Warning], session: &mut Session) {
    for warning in warnings {
        let advice = match warning {
            Warning::SwallowedRootArcs(_) | Warning::SwallowedRowSums(_) => {
                "; give the weights with --as arcs or --as rates, which lose nothing"
            }
            Warning::FewDigits(_) => "; `det --method exact` has no rounding",
            Warning::Unoriented(_) => "; --orient does that",
            Warning::NoShares => "; raise it with --memory",
            _ => "",
        };
        session.warn(format!("{warning}{advice}"));
    }
}

/// The warnings for any explanation of this input.
pub fn warn_of_input(graph: &Digraph, session: &mut Session) {
    warn(&Warning::for_result(graph, None), session);
    if graph.arcs().any(|arc| arc.weight < 0.0) {
        session.note("some arc weights are negative, and shares are of the total |weight|");
    }
}

/// Points to the commands that group arborescences, if those that were listed hold little.
pub fn suggest_grouping(captured: Option<Extended>, session: &mut Session) {
    if let Some(share) = captured.filter(|share| !session.json && share.to_f64_lossy() < 0.5) {
        session.note(format!(
            "these arborescences hold only {} of the weight; `arbdet routes` and `arbdet marginals` \
             weigh all of them, grouped by route or by arc",
            percent(share)
        ));
    }
}

/// Tells what there is to say about a result, and sets the exit status.
pub fn conclude(result: &Determinant, graph: Option<&Digraph>, session: &mut Session) {
    warn(&result.warnings, session);
    let count = grouped(result.arborescences.unwrap_or(0));
    // Of an undirected graph in several parts, reading it has warned.
    if let Some(label) = unreachable(result, graph.filter(|graph| !graph.is_undirected())) {
        session.note(format!(
            "the root cannot reach vertex {label}, so the determinant is 0; if the matrix has lost tiny \
             column sums to rounding, give the weights with --as arcs or --as rates"
        ));
    }
    if result.method == Method::Threshold {
        session.note(format!("{count} arborescences were summed above a threshold, in no order; --method kbest ranks exactly k"));
    }
    let reached = result.proven_error.filter(|error| error.is_finite());
    let reached = reached.map_or("none is proven".into(), |error| {
        format!("{} is proven", at_most(Extended::new(error)))
    });
    match result.status {
        Status::Complete => {}
        Status::ToleranceNotMet => session.fall_short(BUDGET_ENDED, format!("the tolerance (--tol) was not reached: after {count} arborescences, {reached}")),
        Status::OutOfMemory => session.fall_short(
            BUDGET_ENDED,
            format!("the memory budget ended the run after {count} arborescences, short of -k or --tol; the result is partial; raise it with --memory"),
        ),
        _ => session.fall_short(INTERRUPTED, format!("interrupted after {count} arborescences; the result is partial")),
    }
}
