//! The accuracy curve: relative error against the number of arborescences, or against time.

use arbdet::{Curve, Error, Result};

use crate::canvas::{MUTED, Point};
use crate::figure::{Figure, Mark, Pen, Series, runs};
use crate::framing::{Against, Framing};
use crate::traces::Traces;

const ERROR: Pen = Pen { mark: Mark::Last, ..Pen::new(MUTED, 1.8, "none") };
/// Broad and pale, because with non-negative weights the error lies right on it.
const BOUND: Pen = Pen { opacity: 0.25, ..Pen::new(MUTED, 7.0, "none") };
const FORECAST: Pen = Pen::new(MUTED, 1.6, "7 4");
const FORECAST_BOUND: Pen = Pen { dashes: "7 4", width: 5.0, ..BOUND };
const ROUTES: Pen = Pen { width: 3.0, dashes: "16 4", ..ERROR };
pub(crate) const LU: Pen = Pen::new(MUTED, 1.1, "12 3 2 3");
const DOTS: Pen = Pen { mark: Mark::All, width: 0.0, ..ERROR };
const LU_POINT: Pen = Pen { mark: Mark::Diamond, ..DOTS };

/// What is measured keeps at least this share of the width, however far a forecast goes.
const LEAST_MEASURED: f64 = 0.4;

/// A log–log chart of named curves, with each one's proven bound, any forecast, and the error of faer's LU.
pub fn accuracy_chart(curves: &[(&str, &Curve)]) -> String {
    let traces = Vec::from_iter(curves.iter().map(|(name, curve)| Traces::new(name, curve)));
    against_count(&traces, &Framing::new()).to_svg()
}

/// The same chart as the caller frames it.
///
/// ```
/// use arbdet_chart::{Framing, Traces, accuracy_figure};
///
/// let graph = arbdet::Generator::new(arbdet::Family::Spread, 6).digraph()?;
/// let curve = arbdet::curve(&graph, &arbdet::Options::new().count(200))?;
/// let framing = Framing::new().title("Twelve decades".to_string()).limits(None, Some((1e-9, 1.0)))?;
/// assert!(accuracy_figure(&[Traces::new("spread", &curve)], &framing)?.to_svg().contains("Twelve"));
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// If the framing does not suit these curves.
pub fn accuracy_figure(curves: &[Traces], framing: &Framing) -> Result<Figure> {
    framing.check_names(curves.len())?;
    match framing.against {
        Against::K => Ok(against_count(curves, framing)),
        Against::Time if curves.iter().all(|own| own.timed.is_some()) => {
            Ok(against_time(curves, framing))
        }
        Against::Time => {
            Err(Error::Invalid("a chart against time needs curves that were timed".into()))
        }
        Against::N => Err(Error::Invalid("only a study is charted against n".into())),
    }
}

/// A figure with each curve's name and caveats.
fn named(curves: &[Traces], framing: &Framing, pen: Pen, usual: Figure) -> Figure {
    let mut figure = framing.frame(Figure { y_label: "relative error", ..usual });
    for (group, curve) in curves.iter().enumerate() {
        let given = framing.name(group);
        let name = given.as_ref().unwrap_or(&curve.name);
        figure.notes.extend(curve.caveats.iter().map(|caveat| format!("{name}: {caveat}")));
        let name = given.unwrap_or_else(|| format!("{} (n = {})", curve.name, curve.n));
        figure.names.push((pen.of(group), name));
    }
    figure
}

fn against_count(curves: &[Traces], framing: &Framing) -> Figure {
    let usual = Figure {
        title: "Error of the sum of the k heaviest arborescences".into(),
        x_label: "arborescences summed, k",
        ..Figure::default()
    };
    let plain = Pen { mark: Mark::None, ..ERROR };
    let mut figure = named(curves, framing, plain, usual);
    figure.explain(plain, "measured error");
    for (group, curve) in curves.iter().enumerate() {
        for (pen, points, meaning) in [
            (BOUND, &curve.bounds, "proven bound"),
            (FORECAST_BOUND, &curve.forecast_bounds, "forecast of the bound"),
            (ERROR, &curve.errors, "measured error"),
            (FORECAST, &curve.forecast_errors, "forecast (an estimate)"),
            (ROUTES, &curve.routes, "share left after k routes"),
        ] {
            if !points.is_empty() {
                figure.series.push(Series { pen: pen.of(group), points: points.clone() });
                figure.explain(Pen { mark: Mark::None, ..pen }, meaning);
            }
        }
        figure.levels.extend(curve.lu_error.map(|error| (LU.of(group), error)));
    }
    if !figure.levels.is_empty() {
        figure.explain(LU, "error of faer's LU");
    }
    if curves.iter().any(|curve| runs(&curve.errors).filter(|run| run.len() == 1).count() > 1) {
        figure.explain(DOTS, "measured; no line is known");
    }
    if curves.iter().any(|curve| !curve.routes.is_empty()) {
        figure.x_label = "arborescences or routes summed, k";
    }
    let furthest = |points: &mut dyn Iterator<Item = Point>| {
        points.map(|own| own.0).fold(0.0, f64::max).ceil()
    };
    // A sum above a threshold ends a little beyond the power of ten that was asked for.
    let ends = curves.iter().filter_map(|own| own.errors.last());
    let measured = furthest(&mut ends.map(|&((x, y), _)| (x - 0.1, y)));
    if figure.x_limits.is_none()
        && measured > 0.0
        && measured < LEAST_MEASURED * furthest(&mut figure.points())
    {
        figure.knee = Some((measured, LEAST_MEASURED));
        figure.notes.push("To the right of the upright line, k is on a shorter scale.".into());
    }
    figure.clip_errors();
    figure
}

fn against_time(curves: &[Traces], framing: &Framing) -> Figure {
    let usual = Figure {
        title: "Error against time, for truncated sums and for LU".into(),
        x_label: "time, s",
        ..Figure::default()
    };
    let mut figure = named(curves, framing, DOTS, usual);
    figure.explain(DOTS, "a truncated sum, with its proof");
    for (group, curve) in curves.iter().enumerate() {
        let Some((sums, lu_time)) = &curve.timed else { continue };
        let points = sums.iter().map(|&point| (point, false)).collect();
        figure.series.push(Series { pen: DOTS.of(group), points });
        if let Some(point) = lu_time.zip(curve.lu_error) {
            figure.series.push(Series { pen: LU_POINT.of(group), points: vec![(point, false)] });
            figure.explain(LU_POINT, "faer's LU");
        }
    }
    figure.clip_errors();
    figure
}
