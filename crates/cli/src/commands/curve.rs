//! `curve`.

use std::io::{self, Write};
use std::path::Path;

use arbdet::{Curve, Digraph, Extended, Point, Route, RouteEnds, Status, Timing, Warning};
use arbdet_chart::{Against, Framing, Traces, accuracy_figure, printable, significant};
use serde_json::{Value, json};

use crate::failure::Outcome;
use crate::input::Weighed;
use crate::json::Wide;
use crate::report::{Facts, at_most, digits, grouped, seconds, table};
use crate::session::Session;
use crate::{args, files, input, summary};

pub fn run(args: &args::Curve, session: &mut Session) -> Outcome {
    let mut options = super::options(args.method, &args.stop, session)?.forecast(args.forecast);
    if args.all {
        options = options.count(u64::MAX);
    }
    if let Some(counts) = &args.at {
        options = options.at(counts.iter().copied());
    }
    let output = &args.output;
    let framing = output.framing(args.against, args.files.len())?;
    files::check_output(output, &args.files, session.json)?;
    let inputs: Vec<Weighed> = args
        .files
        .iter()
        .map(|path| input::weighed(path, &args.source, session))
        .collect::<Outcome<_>>()?;
    let options = options.timed(args.against == Against::Time).control(session.control.clone());
    let (names, mut curves) = (names(args), Vec::new());
    let graphs: Vec<&Digraph> = inputs.iter().map(|input| &input.graph).collect();
    for (input, path) in inputs.iter().zip(&args.files) {
        let graph = &input.graph;
        session.subject = Some(input::name(path));
        let end = args.routes.as_ref().map(|label| input::vertex(graph, label, "--routes"));
        let options = options.clone().routes(end.transpose()?.map(RouteEnds::To));
        let curve = input.truncating(session, |ensemble| ensemble.curve(&options))?;
        curve.routes.iter().for_each(|found| super::routes::conclude(found, session));
        let is_new = |warning: &&Warning| !curve.sum.warnings.contains(warning);
        let others = curve.reference.warnings.iter().filter(is_new).chain(&curve.warnings);
        summary::warn(&Vec::from_iter(others.cloned()), session);
        summary::conclude(&curve.sum, Some(graph), session);
        session.subject = None;
        curves.push(curve);
        if session.was_interrupted() {
            break;
        }
    }
    let named: Vec<(&str, &Curve)> = names.iter().map(String::as_str).zip(&curves).collect();
    if let Some(path) = &output.csv {
        write_csv(path, &named)?;
    }
    if let Some(path) = &output.plot {
        let traces = Vec::from_iter(named.iter().map(|(name, curve)| Traces::new(name, curve)));
        // A run that was interrupted may lack the curves or the times that the framing needs.
        let figure = accuracy_figure(&traces, &framing)
            .or_else(|_| accuracy_figure(&traces, &Framing::new()))?;
        files::write_text(path, &figure.to_svg())?;
    }
    if files::take_the_report([&output.csv, &output.plot]) {
        return Ok(());
    }
    if session.json {
        let mut all: Vec<Value> = named
            .iter()
            .zip(&inputs)
            .map(|(&(name, curve), input)| json(name, curve, input))
            .collect();
        return session.print_json(&if graphs.len() == 1 {
            all.remove(0)
        } else {
            json!({ "curves": all })
        });
    }
    for (index, (&(name, curve), graph)) in named.iter().zip(&graphs).enumerate() {
        if named.len() > 1 {
            writeln!(session.out(), "{}{}", if index == 0 { "" } else { "\n" }, printable(name))?;
        }
        report(curve, graph, args.at.is_some(), session.out())?;
    }
    output.plot.iter().for_each(|path| session.note(format!("the chart is in {}", path.display())));
    Ok(())
}

/// The files' own names, or their whole paths if two names are the same.
fn names(args: &args::Curve) -> Vec<String> {
    let short: Vec<String> = args
        .files
        .iter()
        .map(|path| input::name(path.file_name().map_or(path, AsRef::as_ref)))
        .collect();
    let distinct = short.iter().collect::<std::collections::HashSet<_>>().len() == short.len();
    if distinct { short } else { args.files.iter().map(|path| input::name(path)).collect() }
}

fn write_csv(path: &Path, named: &[(&str, &Curve)]) -> Outcome {
    let header =
        ["file", "kind", "k", "sum", "error_vs_lu", "error", "bound", "n", "lu_error", "seconds"];
    let header = header.map(String::from).to_vec();
    files::write_csv(
        path,
        std::iter::once(header)
            .chain(named.iter().flat_map(|&(name, curve)| csv_rows(name, curve))),
    )
}

fn csv_rows(name: &str, curve: &Curve) -> Vec<Vec<String>> {
    let cell = |value: Option<Extended>| value.map_or(String::new(), |value| value.to_string());
    let row = |kind: &str, k: String, values: [Option<Extended>; 4], seconds: Option<f64>| {
        let seconds = seconds.map_or(String::new(), |own| format!("{own:.3e}"));
        let after = [curve.sum.n.to_string(), cell(curve.lu_error), seconds];
        [files::text_cell(name), kind.into(), k]
            .into_iter()
            .chain(values.map(cell))
            .chain(after)
            .collect()
    };
    let kind = if curve.sum.status == Status::Interrupted { "partial" } else { "measured" };
    let measured = curve.points.iter().map(|p| {
        row(kind, p.k.to_string(), [Some(p.sum), p.error_vs_lu, Some(p.error), Some(p.bound)], None)
    });
    let forecast = curve.forecast.iter().skip(1);
    let forecast = forecast.map(|p| {
        row("forecast", format!("{:.8}", p.k), [None, None, p.error, Some(p.bound)], None)
    });
    let routes = routes(curve).map(|route| {
        row("routes", route.rank.to_string(), [None, None, Some(route.uncaptured), None], None)
    });
    let timed = timings(curve).map(|own| {
        row("timed", own.k.to_string(), [None, None, Some(own.error), None], Some(own.seconds))
    });
    let lu_time = curve.timings.as_ref().and_then(|timings| timings.lu);
    let lu = lu_time
        .map(|time| row("lu", String::new(), [curve.lu, None, curve.lu_error, None], Some(time)));
    measured.chain(forecast).chain(routes).chain(timed).chain(lu).collect()
}

fn timings(curve: &Curve) -> impl Iterator<Item = &Timing> {
    curve.timings.iter().flat_map(|timings| &timings.sums)
}

fn routes(curve: &Curve) -> impl Iterator<Item = &Route> {
    curve.routes.iter().flat_map(|found| &found.routes)
}

fn json(name: &str, curve: &Curve, input: &Weighed) -> Value {
    let point = |p: &Point| json!({ "k": p.k, "sum": Wide(p.sum), "error_vs_lu": p.error_vs_lu.map(Wide), "error": Wide(p.error), "bound": Wide(p.bound), "error_joins": p.error_joins, "bound_joins": p.bound_joins });
    let timing =
        |own: &Timing| json!({ "k": own.k, "seconds": own.seconds, "error": Wide(own.error) });
    let forecast = curve
        .forecast
        .iter()
        .map(|p| json!({ "log10_k": p.k.log10_abs(), "bound": Wide(p.bound), "error": p.error.map(Wide) }));
    let route = |route: &Route| json!({ "k": route.rank, "uncaptured": Wide(route.uncaptured) });
    json!({
        "file": name,
        "n": curve.sum.n,
        "method": curve.sum.method.name(),
        "status": curve.sum.status.name(),
        "partial": curve.sum.status != Status::Complete,
        "lu": curve.lu.map(Wide),
        "lu_error": curve.lu_error.map(Wide),
        "lu_is_wrong": curve.lu_is_wrong(),
        "reference": Wide(curve.reference.value),
        "reference_method": curve.reference.method.name(),
        "sum": summary::json(&curve.sum, Some(&input.graph)),
        "orientation": input.orientation.map(|change| change.to_string()),
        "points": curve.points.iter().map(point).collect::<Value>(),
        "forecast": forecast.collect::<Value>(),
        "forecast_is_rough": curve.warnings.contains(&Warning::RoughForecast),
        "forecast_error_is_rough": !curve.warnings.is_empty(),
        "times": timings(curve).map(timing).collect::<Value>(),
        "lu_seconds": curve.timings.as_ref().and_then(|timings| timings.lu),
        "routes": routes(curve).map(route).collect::<Value>(),
    })
}

fn report(curve: &Curve, graph: &Digraph, shows_all: bool, out: &mut impl Write) -> io::Result<()> {
    let mut rows =
        vec![["k", "sum", "error", "error vs LU", "proven bound"].map(String::from).to_vec()];
    let last = curve.points.last().map_or(1, |point| point.k);
    // Each power of ten, and in a short curve some counts between them.
    let (step, mut next) = ((last as f64).powf(1.0 / 10.0).max(1.2), 1.0);
    for point in &curve.points {
        let is_round = point.k == 10_u64.pow(point.k.ilog10()) || point.k == last;
        if shows_all || is_round || (last < 10_000 && point.k as f64 >= next) {
            let against_lu = point.error_vs_lu.map_or("-".into(), |error| significant(error, 2));
            rows.push(vec![
                grouped(point.k),
                significant(point.sum, 14),
                significant(point.error, 2),
                against_lu,
                at_most(point.bound),
            ]);
            next = point.k as f64 * step;
        }
    }
    table(out, &rows)?;
    writeln!(out)?;
    let (mut facts, reference) = (summary::facts(&curve.sum, Some(graph)), &curve.reference);
    facts.add(
        "reference",
        format!(
            "{}, by {}",
            significant(reference.value, digits(reference.estimated_error)),
            summary::describe(reference.method)
        ),
    );
    if let Some(lu) = curve.lu {
        let verdict = curve.lu_error.map_or(String::new(), |error| {
            format!(
                ", {} a relative error of {}",
                if curve.lu_is_wrong() { "which is WRONG, with" } else { "with" },
                significant(error, 2)
            )
        });
        facts.add("faer's LU", significant(lu, 15) + &verdict);
    }
    if let Some(last) = routes(curve).last() {
        facts.add(
            "routes",
            format!("{} leave out {}", grouped(last.rank), significant(last.uncaptured, 2)),
        );
    }
    if reference.value.is_zero() && !curve.points.is_empty() {
        facts.add("errors", "are relative to the total |weight|, since the determinant is 0");
    }
    if let Some((sum, lu)) = timings(curve).last().zip(curve.timings.as_ref()) {
        let beside =
            lu.lu.map_or(String::new(), |lu| format!(", and {} for faer's LU", seconds(lu)));
        facts.add(
            "time",
            format!("{} for {} arborescences{beside}", seconds(sum.seconds), grouped(sum.k)),
        );
    }
    add_forecast(curve, &mut facts);
    facts.write(out)
}

/// Where the forecast crosses some round tolerances.
fn add_forecast(curve: &Curve, facts: &mut Facts) {
    for (tolerance, name) in
        [(1e-3, "forecast, 1e-3"), (1e-6, "forecast, 1e-6"), (1e-12, "forecast, 1e-12")]
    {
        if let Some(k) = curve.forecast_for(tolerance) {
            let is_rough = curve.warnings.contains(&Warning::RoughForecast);
            let kind = if is_rough { "a rough estimate" } else { "an estimate" };
            facts.add(name, format!("about k = {} ({kind})", significant(k, 2)));
        }
    }
}
