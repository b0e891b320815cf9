//! `forecast`.

use arbdet::{Enumeration, Extended, Warning};
use arbdet_chart::significant;
use serde_json::json;

use crate::args::Forecast;
use crate::failure::Outcome;
use crate::json::Wide;
use crate::report::Facts;
use crate::session::Session;
use crate::{input, summary};

pub fn run(args: &Forecast, session: &mut Session) -> Outcome {
    let input = input::weighed(&args.file, &args.source, session)?;
    let graph = &input.graph;
    input.warn_if_unoriented(session);
    let forecast = input.ensemble()?.forecast(args.tol, &session.control)?;
    summary::warn(forecast.is_rough.then_some(Warning::RoughForecast).as_slice(), session);
    if let Some(vertex) = graph.unreachable_vertex().filter(|_| !graph.is_undirected()) {
        session.note(format!(
            "the root cannot reach vertex {}, so there is no arborescence",
            graph.label(vertex)
        ));
    }
    if session.json {
        return session.print_json(&json!({
            "n": graph.vertex_count(),
            "tol": args.tol,
            "log10_k": forecast.k.log10_abs(),
            "log10_k_at_least": forecast.at_least.log10_abs(),
            "log10_k_unproven": forecast.unproven_k.map(Extended::log10_abs),
            "k": Wide(forecast.k),
            "counted": forecast.counted,
            "rough": forecast.is_rough,
            "orientation": input.orientation.map(|change| change.to_string()),
            "total": Wide(forecast.total),
        }));
    }
    let mut facts = Facts::default();
    facts.add("tolerance", significant(Extended::new(args.tol), 6));
    if forecast.counted {
        facts.add("arborescences", format!("{} (counted)", significant(forecast.k, 9)));
    } else {
        let kind = if forecast.is_rough { "a rough estimate" } else { "an estimate" };
        facts.add("arborescences", format!("about {} ({kind})", significant(forecast.k, 2)));
        // Lowered by half a unit of its last digit, so that the rounded floor is still one.
        facts.add("at least", format!("{} (proven)", significant(forecast.at_least * 0.995, 3)));
    }
    if let Some(k) = forecast.unproven_k {
        let k = significant(k, 2);
        facts.add("without proof", format!("about {k}; the rest is for the proof's rounding"));
    }
    facts.add("out of", significant(forecast.total, 10));
    if forecast.k > Extended::new(Enumeration::DEFAULT_LIMIT as f64) {
        facts.add(
            "advice",
            "too many to sum: `arbdet det` without --tol gives the whole determinant",
        );
    }
    Ok(facts.write(session.out())?)
}
