//! Probabilities against time.

use arbdet::{Network, Trajectory};

use crate::canvas::COLOURS;
use crate::plot::{Pen, Plot};

/// As many as two kinds of line in each colour can tell apart.
const MOST_STATES: usize = 2 * COLOURS.len();
const MOST_POINTS: usize = 2000;

/// A chart of the likeliest states' probabilities, on a logarithmic scale. Time is logarithmic too
/// if the steps grow.
pub fn evolution_chart(network: &Network, trajectory: &Trajectory) -> String {
    let Trajectory { times, probabilities, .. } = trajectory;
    let growing = matches!(times[..], [_, first, .., before, last] if last - before > 10.0 * first);
    let mut plot = Plot {
        title: "Probabilities over implicit Euler steps",
        x_label: "time",
        y_label: "probability",
        linear_x: !growing,
        legend: vec![Vec::new()],
        ..Plot::default()
    };
    let mut states: Vec<usize> = (0..network.state_count()).collect();
    states.sort_by_cached_key(|&state| {
        std::cmp::Reverse(probabilities.iter().map(|row| row[state]).max())
    });
    if states.len() > MOST_STATES {
        plot.notes
            .push(format!("The {MOST_STATES} states with the highest peaks, of {}.", states.len()));
        states.truncate(MOST_STATES);
    }
    states.sort_unstable();
    let stride = times.len().div_ceil(MOST_POINTS).max(1);
    for (index, state) in states.into_iter().enumerate() {
        let dashes = if index < COLOURS.len() { "none" } else { "6 3" };
        let pen = Pen::new(COLOURS[index % COLOURS.len()], 1.8, dashes);
        let point = |(&time, row): (&f64, &Vec<arbdet::Extended>)| {
            (if growing { time.log10() } else { time }, row[state].log10_abs())
        };
        let shown = times.iter().zip(probabilities).rev().step_by(stride).map(point);
        let points: Vec<_> = shown.filter(|(x, y)| x.is_finite() && y.is_finite()).collect();
        plot.dots.extend(points.first().map(|&last| (pen.colour, last)));
        plot.lines.push((pen, points));
        plot.legend[0].push((pen, network.digraph().label(state).into_owned()));
    }
    if !trajectory.complete {
        plot.notes.push("The run was interrupted, and the chart is partial.".into());
    }
    plot.to_svg()
}
