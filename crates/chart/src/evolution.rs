//! Probabilities against time.

use arbdet::{Extended, Network, Promise, Result, Trajectory};

use crate::canvas::{COLOURS, MUTED};
use crate::figure::{Figure, Mark, Pen, Series};
use crate::framing::Framing;

/// As many as two kinds of line in each colour can tell apart.
const MOST_STATES: usize = 2 * COLOURS.len();
const MOST_POINTS: usize = 2000;

/// A chart of the likeliest states' probabilities, on a logarithmic scale. Time is logarithmic too
/// if the steps grow.
pub fn evolution_chart(network: &Network, trajectory: &Trajectory) -> String {
    let label = |state| network.digraph().label(state).into_owned();
    let labels = Vec::from_iter((0..network.state_count()).map(label));
    let mut rows = trajectory.probabilities.clone();
    if let Some(Promise::Absolute(error)) = trajectory.promise {
        rows.iter_mut()
            .flatten()
            .filter(|x| **x < Extended::new(error))
            .for_each(|x| *x = Extended::ZERO);
    }
    let mut figure = over_time(&labels, &trajectory.times, &rows, &Framing::new());
    match trajectory.promise {
        Some(Promise::Absolute(error)) => figure
            .notes
            .push(format!("Probabilities under the tolerance of {error:e} are left out.")),
        Some(_) => {}
        None => figure.title = "Probabilities over implicit Euler steps".into(),
    }
    if !trajectory.complete {
        figure.notes.push("The run was interrupted, and the chart is partial.".into());
    }
    figure.to_svg()
}

/// The same chart as the caller frames it, from the probabilities of labelled states at each time.
///
/// # Errors
/// If the framing has names, but not one for each state.
pub fn evolution_figure(
    labels: &[String],
    times: &[f64],
    probabilities: &[Vec<Extended>],
    framing: &Framing,
) -> Result<Figure> {
    framing.check_names(labels.len()).map(|()| over_time(labels, times, probabilities, framing))
}

fn over_time(
    labels: &[String],
    times: &[f64],
    rows: &[Vec<Extended>],
    framing: &Framing,
) -> Figure {
    let mut points = Vec::from_iter(times.iter().copied().zip(rows));
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let positive = &points[points.partition_point(|point| point.0 <= 0.0)..];
    let growing =
        matches!(positive, [first, .., before, last] if last.0 - before.0 > 10.0 * first.0);
    let mut figure = framing.frame(Figure {
        title: "Probabilities over time".into(),
        x_label: "time",
        y_label: "probability",
        linear_x: !growing,
        ..Figure::default()
    });
    let mut states: Vec<usize> = (0..labels.len()).collect();
    states.sort_by_cached_key(|&state| {
        std::cmp::Reverse(rows.iter().map(|row| row.get(state)).max())
    });
    if states.len() > MOST_STATES {
        figure
            .notes
            .push(format!("The {MOST_STATES} states with the highest peaks, of {}.", states.len()));
        states.truncate(MOST_STATES);
    }
    states.sort_unstable();
    let stride = times.len().div_ceil(MOST_POINTS).max(1);
    for (group, state) in states.into_iter().enumerate() {
        let pen = Pen::new(MUTED, 1.8, "none").told_apart(group);
        let point = |&(time, row): &(f64, &Vec<Extended>)| {
            Some((if growing { time.log10() } else { time }, row.get(state)?.log10_abs()))
        };
        let shown = points.iter().rev().step_by(stride).rev().filter_map(point);
        let points = shown.filter(|(x, y)| x.is_finite() && y.is_finite()).map(|own| (own, true));
        figure
            .series
            .push(Series { pen: Pen { mark: Mark::Last, ..pen }, points: points.collect() });
        figure.names.push((pen, framing.name(state).unwrap_or_else(|| labels[state].clone())));
    }
    figure
}
