//! Sums between two levels, for the points of a curve.

use std::ops::RangeInclusive;

use arbdet_core::Result;
use arbdet_kbest::engine::Relaxation;

use super::above::Threshold;
use super::histogram::{Bin, Grid, Pass};
use super::level::{Goal, Level, Spread};
use super::tree::SearchTree;

/// Weights whose logarithms are this close count as tied.
pub(super) const TIED: f64 = 1e-13;

impl Threshold<'_> {
    /// `level` with a bin added, and that bin's spread.
    pub(super) fn with_bin(&self, relaxation: &Relaxation, level: Level, bin: &Bin) -> Level {
        let spread = |costs: (i64, i64)| {
            let (width, scale) = ((costs.1 - costs.0) as f64, relaxation.graph.scale);
            Spread {
                costs,
                ln_ratio: (width + 2.0 * self.cost_error(relaxation, costs.1 as f64)) / scale,
                is_tie: width <= TIED * scale + 2.0 * self.graph.vertex_count() as f64,
            }
        };
        let mut level = bin.after(level);
        level.spread = bin.costs.map(spread);
        level
    }

    /// `before`, with the first `wanted` in the order of the search among the tied weights of these costs.
    pub(super) fn first_within(
        &self,
        relaxation: &Relaxation,
        costs: RangeInclusive<i64>,
        (before, wanted): (Level, u64),
        goal: Goal,
    ) -> Result<Level> {
        let grid = Grid::new(costs, self.heaviest(), relaxation.graph.scale);
        let search = SearchTree::new(self.graph, relaxation, grid.end(), wanted, self.arch);
        let (expected, control) = (before.count + wanted, &self.control);
        let bins =
            Pass { search: &search, grid: &grid, before, goal, expected, control }.first(wanted)?;
        let mut all = Bin::default();
        all.costs = bins.iter().filter_map(|bin| bin.costs).reduce(|a, b| (a.0, b.1));
        let level = bins.iter().fold(before, |level, bin| bin.after(level));
        Ok(self.with_bin(relaxation, level, &all))
    }

    /// Finer levels in place of `run`, which follows `before` and has its spreads. They take one pass, as
    /// long as that to the last of the run.
    ///
    /// # Errors
    /// [`Error::Cancelled`](arbdet_core::Error::Cancelled).
    #[doc(hidden)]
    pub fn divide(&self, before: Level, run: &[Level]) -> Result<Vec<Level>> {
        let ends = run.first().and_then(|first| first.spread).zip(run.last());
        let (Some(relaxation), Some((first, last))) = (&self.relaxation, ends) else {
            return Ok(Vec::new());
        };
        let end = last.spread.map_or(first.costs.1, |own| own.costs.1);
        let mut levels = vec![before];
        let goal = Goal::count(last.count).with_spreads(true);
        self.pass(relaxation, first.costs.0..=end, (goal, last.count), &mut levels)?;
        Ok(levels.split_off(1))
    }

    /// The sum of `count` arborescences, where that lies inside the tie which takes `before` to `after`.
    /// The search fixes which of the tied ones are taken.
    ///
    /// # Errors
    /// As [`Self::divide`].
    #[doc(hidden)]
    pub fn inside_tie(&self, before: Level, after: &Level, count: u64) -> Result<Level> {
        let (Some(relaxation), Some(Spread { costs, .. })) = (&self.relaxation, after.spread)
        else {
            return Ok(before);
        };
        let goal = Goal::count(count);
        self.first_within(relaxation, costs.0..=costs.1, (before, count - before.count), goal)
    }
}
