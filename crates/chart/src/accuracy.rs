//! The accuracy curve: relative error against the number of arborescences.

use arbdet::{Curve, Extended, Status};

use crate::canvas::{COLOURS, MUTED, Point};
use crate::plot::{Pen, Plot};
use crate::text::{clipped, significant};

/// Errors under a double's precision, exact zeros among them, are drawn at this power of ten.
const FLOOR: f64 = -17.0;

const ERROR: Pen = Pen::new(MUTED, 1.8, "none");
/// Broad and pale, because with non-negative weights the error lies right on it.
const BOUND: Pen = Pen { opacity: 0.25, ..Pen::new(MUTED, 7.0, "none") };
const FORECAST: Pen = Pen::new(MUTED, 1.6, "7 4");
const ROUTES: Pen = Pen { width: 3.0, dashes: "16 4", ..ERROR };
const LU: Pen = Pen::new(MUTED, 1.3, "12 3 2 3");

fn height(error: Extended) -> f64 {
    error.log10_abs().max(FLOOR)
}

/// A log–log chart of named curves, with each one's proven bound and any forecast. Where faer's LU
/// is itself wrong, its error is a line across the chart, and a note says so.
pub fn accuracy_chart(curves: &[(&str, &Curve)]) -> String {
    let mut plot = Plot {
        title: "Error of the sum of the k heaviest arborescences",
        x_label: "arborescences summed, k",
        y_label: "relative error",
        legend: vec![
            Vec::new(),
            vec![(ERROR, "measured error".into()), (BOUND, "proven bound".into())],
        ],
        ..Plot::default()
    };
    for (&(name, curve), colour) in curves.iter().zip(COLOURS.into_iter().cycle()) {
        let name = clipped(name, 36);
        let trace = |value: fn(&arbdet::Point) -> Extended| -> Vec<Point> {
            curve
                .points
                .iter()
                .map(|point| ((point.k as f64).log10(), height(value(point))))
                .collect()
        };
        let errors = trace(|point| point.error);
        plot.dots.extend(errors.last().map(|&last| (colour, last)));
        plot.lines.push((Pen { colour, ..BOUND }, trace(|point| point.bound)));
        plot.lines.push((Pen { colour, ..ERROR }, errors));
        let forecast =
            curve.forecast.iter().map(|point| (point.k.log10_abs(), height(point.bound)));
        plot.lines.extend(
            (!curve.forecast.is_empty()).then(|| (Pen { colour, ..FORECAST }, forecast.collect())),
        );
        plot.legend[0].push((Pen { colour, ..ERROR }, format!("{name} (n = {})", curve.sum.n)));

        if let Some(error) = curve.lu_error.filter(|_| curve.lu_is_wrong()) {
            plot.levels.push((Pen { colour, ..LU }, height(error)));
            let (error, method) = (significant(error, 2), curve.reference.method);
            plot.notes.push(format!("{name}: LU is wrong, with a relative error of {error}. The reference is \"{method}\"."));
        }
        if let Some(found) = &curve.routes {
            let left =
                |route: &arbdet::Route| ((route.rank as f64).log10(), height(route.uncaptured));
            plot.dots.extend(found.routes.last().map(|last| (colour, left(last))));
            plot.lines.push((Pen { colour, ..ROUTES }, found.routes.iter().map(left).collect()));
        }
        plot.notes.extend(caveats(&name, curve));
    }
    if curves.iter().any(|(_, curve)| !curve.forecast.is_empty()) {
        plot.legend[1].push((FORECAST, "forecast (an estimate)".into()));
    }
    if curves.iter().any(|(_, curve)| curve.routes.is_some()) {
        plot.x_label = "arborescences or routes summed, k";
        plot.legend[1].push((ROUTES, "share left after k routes".into()));
    }
    if !plot.levels.is_empty() {
        plot.legend[1].push((LU, "error of faer's LU".into()));
    }
    let worst = curves.iter().filter_map(|(_, curve)| curve.lu_error).max();
    if let Some(worst) = worst.filter(|_| plot.levels.is_empty()) {
        plot.notes.push(format!(
            "faer's LU agrees with the reference to {}.",
            significant(worst.max(Extended::new(1e-16)), 1)
        ));
    }
    plot.to_svg()
}

/// What a reader must know to read this curve.
fn caveats(name: &str, curve: &Curve) -> Vec<String> {
    let mut notes = Vec::new();
    if curve.points.is_empty() {
        notes.push(format!("{name}: there is no arborescence, so the determinant is 0."));
    } else if curve.reference.value.is_zero() {
        notes.push(format!(
            "{name}: the determinant is 0, so errors are relative to the total |weight|."
        ));
    }
    if curve.reference.estimated_error.is_some_and(|error| error > 1e-6) {
        notes.push(format!("{name}: the reference is LU, which keeps few digits here."));
    }
    if matches!(curve.sum.status, Status::Interrupted | Status::OutOfMemory) {
        notes.push(format!("{name}: the run ended early, and the curve is partial."));
    }
    notes
}
