//! The medians of a study, each in its band of quantiles.

use arbdet::{Error, Extended, Quantiles, Result, StudyGroup, StudyMember};

use crate::accuracy::LU;
use crate::canvas::MUTED;
use crate::figure::{Band, Figure, Mark, Pen, Series};
use crate::framing::{Against, Framing};
use crate::text::{percent, significant};
use crate::traces::height;

const MEDIAN: Pen = Pen::new(MUTED, 1.8, "none");
const BAND: Pen = Pen { opacity: 0.2, ..Pen::new(MUTED, 9.0, "none") };

/// The error against k for each group; or against n, the k that the study's tolerance needs.
///
/// # Errors
/// If the framing does not suit these groups.
pub fn study_figure(groups: &[StudyGroup], framing: &Framing) -> Result<Figure> {
    let tolerance = groups.first().and_then(|group| group.tolerance);
    let mut figure = match (framing.against, tolerance) {
        (Against::K, _) => errors(groups, framing)?,
        (Against::N, Some(tolerance)) => needs(groups, tolerance, framing)?,
        (Against::N, None) => {
            return Err(Error::Invalid("a chart against n needs a study with a tolerance".into()));
        }
        (Against::Time, _) => {
            return Err(Error::Invalid("a study is charted against k or n".into()));
        }
    };
    if let Some(&StudyGroup { seeds, quantile, .. }) = groups.first() {
        let [low, high] = [quantile, 1.0 - quantile].map(|share| percent(Extended::new(share)));
        figure.kinds.splice(
            ..0,
            [
                (MEDIAN, format!("median of {seeds} seeds")),
                (BAND, format!("quantiles, {low} to {high}")),
            ],
        );
    }
    Ok(figure)
}

/// A group's name, with its spread only if the study has several.
fn name(member: &StudyMember, groups: &[StudyGroup]) -> String {
    match groups.iter().all(|group| group.first.decades == member.decades) {
        true => member.family.name().into(),
        false => format!("{}, {} decades", member.family.name(), member.decades),
    }
}

/// Adds one median in its band.
fn add(figure: &mut Figure, (pen, name): (Pen, String), points: &[(f64, Quantiles, bool)]) {
    let group = figure.names.len();
    let span =
        |&(x, own, joins): &(f64, Quantiles, bool)| ((x, height(own.low), height(own.high)), joins);
    figure.bands.push(Band { pen: BAND.of(group), spans: points.iter().map(span).collect() });
    let medians = points.iter().map(|&(x, own, joins)| ((x, height(own.median)), joins));
    figure.series.push(Series { pen: pen.told_apart(group), points: medians.collect() });
    figure.names.push((pen.told_apart(group), name));
}

fn errors(groups: &[StudyGroup], framing: &Framing) -> Result<Figure> {
    framing.check_names(groups.len())?;
    let mut figure = framing.frame(Figure {
        title: "Error of the sum of the k heaviest arborescences".into(),
        x_label: "arborescences summed, k",
        y_label: "relative error",
        ..Figure::default()
    });
    for (index, group) in groups.iter().enumerate() {
        let usual = || format!("{}, n = {}", name(&group.first, groups), group.first.n);
        let point = |at: usize| ((group.k[at] as f64).log10(), group.errors[at], group.joins[at]);
        let points = Vec::from_iter((0..group.k.len()).map(point));
        add(&mut figure, (MEDIAN, framing.name(index).unwrap_or_else(usual)), &points);
        figure.levels.extend(group.lu_error.map(|error| (LU.of(index), height(error.median))));
    }
    if !figure.levels.is_empty() {
        figure.explain(LU, "median error of faer's LU");
    }
    figure.clip_errors();
    Ok(figure)
}

fn needs(groups: &[StudyGroup], tolerance: f64, framing: &Framing) -> Result<Figure> {
    let mut figure = framing.frame(Figure {
        title: format!(
            "Arborescences that prove a relative error of {}",
            significant(Extended::new(tolerance), 3)
        ),
        x_label: "dimension, n",
        y_label: "k, by the forecast",
        linear_x: true,
        ..Figure::default()
    });
    let kind = |group: &StudyGroup| (group.first.family, group.first.decades);
    for (index, first) in groups.iter().enumerate() {
        if groups[..index].iter().any(|earlier| kind(earlier) == kind(first)) {
            continue;
        }
        let own = || groups.iter().filter(|group| kind(group) == kind(first));
        let mut points =
            Vec::from_iter(own().filter_map(|own| Some((own.first.n as f64, own.needed?, true))));
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let name = framing.name(figure.names.len()).unwrap_or_else(|| name(&first.first, groups));
        let missing = Vec::from_iter(
            own().filter(|own| own.needed.is_none()).map(|own| own.first.n.to_string()),
        );
        if !missing.is_empty() {
            figure.notes.push(format!(
                "{name}: for some seeds at n = {}, no k proves it.",
                missing.join(", ")
            ));
        }
        add(&mut figure, (Pen { mark: Mark::All, ..MEDIAN }, name), &points);
    }
    framing.check_names(figure.names.len()).map(|()| figure)
}
