//! `curve`.

use std::io::{self, Write};
use std::path::Path;

use arbdet::{Curve, Digraph, Extended, Point, Route, RouteEnds, Status};
use arbdet_chart::{accuracy_chart, printable, significant};
use serde_json::{Value, json};

use crate::failure::Outcome;
use crate::input::Weighed;
use crate::json::Wide;
use crate::report::{Facts, at_most, digits, grouped, table};
use crate::session::Session;
use crate::{args, files, input, summary};

pub fn run(args: &args::Curve, session: &mut Session) -> Outcome {
    let mut options = super::options(args.method, &args.stop, session)?.forecast(args.forecast);
    if args.all {
        options = options.count(u64::MAX);
    }
    files::check_chart(args.plot.as_ref(), "--plot")?;
    files::check([&args.csv, &args.plot], &args.files, session.json)?;
    let inputs: Vec<Weighed> = args
        .files
        .iter()
        .map(|path| input::weighed(path, &args.source, session))
        .collect::<Outcome<_>>()?;
    let options = options.control(session.control.clone());
    let (names, mut curves) = (names(args), Vec::new());
    let graphs: Vec<&Digraph> = inputs.iter().map(|input| &input.graph).collect();
    for input in &inputs {
        let graph = &input.graph;
        let end = args.routes.as_ref().map(|label| input::vertex(graph, label, "--routes"));
        let curve = input
            .ensemble()?
            .curve(&options.clone().routes(end.transpose()?.map(RouteEnds::To)))?;
        curve.routes.iter().for_each(|found| super::routes::conclude(found, session));
        summary::warn(&curve.reference.warnings, session);
        summary::conclude(&curve.sum, Some(graph), session);
        curves.push(curve);
        if session.was_interrupted() {
            break;
        }
    }
    let named: Vec<(&str, &Curve)> = names.iter().map(String::as_str).zip(&curves).collect();
    if let Some(path) = &args.csv {
        write_csv(path, &named)?;
    }
    if let Some(path) = &args.plot {
        files::write_text(path, &accuracy_chart(&named))?;
    }
    if files::take_the_report([&args.csv, &args.plot]) {
        return Ok(());
    }
    if session.json {
        let mut all: Vec<Value> = named
            .iter()
            .zip(&graphs)
            .map(|(&(name, curve), graph)| json(name, curve, graph))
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
        report(curve, graph, session.out())?;
    }
    args.plot.iter().for_each(|path| session.note(format!("the chart is in {}", path.display())));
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
        ["file", "kind", "k", "sum", "error_vs_lu", "error", "bound"].map(String::from).to_vec();
    files::write_csv(
        path,
        std::iter::once(header)
            .chain(named.iter().flat_map(|&(name, curve)| csv_rows(name, curve))),
    )
}

fn csv_rows(name: &str, curve: &Curve) -> Vec<Vec<String>> {
    let row = |kind: &str, k: String, values: [Option<Extended>; 4]| {
        let values = values.map(|value| value.map_or(String::new(), |value| value.to_string()));
        [files::text_cell(name), kind.into(), k].into_iter().chain(values).collect()
    };
    let kind = if curve.sum.status == Status::Interrupted { "partial" } else { "measured" };
    let measured = curve.points.iter().map(|p| {
        row(kind, p.k.to_string(), [Some(p.sum), p.error_vs_lu, Some(p.error), Some(p.bound)])
    });
    let forecast = curve
        .forecast
        .iter()
        .skip(1)
        .map(|p| row("forecast", format!("{:.3}", p.k), [None, None, None, Some(p.bound)]));
    let routes = routes(curve).map(|route| {
        row("routes", route.rank.to_string(), [None, None, Some(route.uncaptured), None])
    });
    measured.chain(forecast).chain(routes).collect()
}

fn routes(curve: &Curve) -> impl Iterator<Item = &Route> {
    curve.routes.iter().flat_map(|found| &found.routes)
}

fn json(name: &str, curve: &Curve, graph: &Digraph) -> Value {
    let point = |p: &Point| json!({ "k": p.k, "sum": Wide(p.sum), "error_vs_lu": p.error_vs_lu.map(Wide), "error": Wide(p.error), "bound": Wide(p.bound) });
    let forecast = curve
        .forecast
        .iter()
        .map(|p| json!({ "log10_k": p.k.log10_abs(), "bound": Wide(p.bound) }));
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
        "sum": summary::json(&curve.sum, Some(graph)),
        "points": curve.points.iter().map(point).collect::<Value>(),
        "forecast": forecast.collect::<Value>(),
        "routes": routes(curve).map(route).collect::<Value>(),
    })
}

fn report(curve: &Curve, graph: &Digraph, out: &mut impl Write) -> io::Result<()> {
    let mut rows =
        vec![["k", "sum", "error", "error vs LU", "proven bound"].map(String::from).to_vec()];
    let last = curve.points.last().map_or(1, |point| point.k);
    let (step, mut next) = ((last as f64).powf(1.0 / 14.0).max(1.2), 1.0);
    for point in &curve.points {
        if point.k as f64 >= next || point.k == last {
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
    add_forecast(curve, &mut facts);
    facts.write(out)
}

/// Where the forecast crosses some round tolerances.
fn add_forecast(curve: &Curve, facts: &mut Facts) {
    for (tolerance, name) in
        [(1e-3, "forecast, 1e-3"), (1e-6, "forecast, 1e-6"), (1e-12, "forecast, 1e-12")]
    {
        let crossing = curve.forecast.windows(2).find(|pair| {
            pair[0].bound.to_f64_lossy() > tolerance && pair[1].bound.to_f64_lossy() <= tolerance
        });
        if let Some([before, after]) = crossing {
            facts.add(
                name,
                format!(
                    "an estimate: between k = {} and {}",
                    significant(before.k, 2),
                    significant(after.k, 2)
                ),
            );
        }
    }
}
