//! `forecast`.

use arbdet::{Enumeration, Extended};
use arbdet_chart::significant;
use serde_json::json;

use crate::args::Forecast;
use crate::failure::Outcome;
use crate::input;
use crate::json::Wide;
use crate::report::Facts;
use crate::session::Session;

pub fn run(args: &Forecast, session: &mut Session) -> Outcome {
    let input = input::weighed(&args.file, &args.source, session)?;
    let graph = &input.graph;
    let forecast = input.ensemble()?.forecast(args.tol, &session.control)?;
    if let Some(vertex) = graph.unreachable_vertex() {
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
            "total": Wide(forecast.total),
        }));
    }
    let mut facts = Facts::default();
    facts.add("tolerance", significant(Extended::new(args.tol), 6));
    if forecast.counted {
        facts.add("arborescences", format!("{} (counted)", significant(forecast.k, 9)));
    } else {
        facts.add("arborescences", format!("about {} (an estimate)", significant(forecast.k, 2)));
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
