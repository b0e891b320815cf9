//! The sum of the heaviest k: passes at lower and lower thresholds, until one holds enough.

use std::ops::RangeInclusive;

use arbdet_core::{Extended, Result};
use arbdet_kbest::engine::Relaxation;

use super::above::Threshold;
use super::divide::TIED;
use super::histogram::{Grid, Pass};
use super::level::{Goal, Level, Levels};
use super::tree::SearchTree;

/// Each pass but the last aims at this many times the count of the one before.
const GROWTH: f64 = 24.0;

/// How a pass ended.
pub(super) enum End {
    Met,
    /// The goal lies inside these costs, which hold too many.
    Inside(RangeInclusive<i64>),
    /// The count at each cost, all under the goal.
    Short(Vec<(i64, u64)>),
}

/// The factor on the slack that should multiply the count by `growth`. The count grows about as a
/// power of the slack. That power changes slowly, so it is extrapolated from its last two values.
fn widening(counts: &[(i64, u64)], slack: i64, growth: f64) -> Option<f64> {
    let count = counts.last()?.1;
    let at = |share: u64| {
        counts
            .iter()
            .rev()
            .find(|point| point.1 <= count / share)
            .map(|&(cost, count)| ((cost.max(1) as f64).ln(), (count as f64).ln()))
    };
    let (last, middle) = (((slack as f64).ln(), (count as f64).ln()), at(5)?);
    let power = |a: (f64, f64), b: (f64, f64)| (a.1 - b.1) / (a.0 - b.0);
    let drift = at(25).map_or(0.0, |first| {
        (power(last, middle) / power(middle, first)).ln() / (last.1 - first.1)
    });
    let ahead =
        power(last, middle) * (drift * (last.1 - middle.1 + growth.ln())).exp().clamp(0.5, 1.5);
    Some(growth.powf(ahead.recip())).filter(|&step| step > 1.0)
}

impl Threshold<'_> {
    /// Sums the heaviest arborescences, in bins by weight, until the goal is met.
    ///
    /// Where a mass of equal weights would take the count past twice the goal, a fixed part of it
    /// is taken.
    #[doc(hidden)]
    pub fn sum(&self, goal: Goal) -> Levels {
        let mut levels = Vec::new();
        let done =
            self.relaxation.as_ref().map(|relaxation| self.widen(relaxation, goal, &mut levels));
        let all = levels.last().is_some_and(|level| goal.is_all(level.count));
        let cancelled = matches!(done, Some(Err(_)));
        let exhausted =
            all || (!cancelled && levels.last().is_none_or(|&level| !goal.is_met(level)));
        Levels { levels, exhausted, cancelled }
    }

    /// Runs passes with more and more slack, until one meets the goal.
    fn widen(&self, relaxation: &Relaxation, goal: Goal, levels: &mut Vec<Level>) -> Result<()> {
        let widest = relaxation.widest_slack();
        let mut positive: Vec<i64> = relaxation.duals.positive_costs();
        let mut slack =
            if positive.len() > 8 { *positive.select_nth_unstable(8).1 } else { widest };
        // The count that the next pass should find, and the count that the last one found.
        let (mut aim, mut found) = (0.0, 0);
        // The factor on the slack while it crosses a gap in the weights.
        let mut stride = 1.5;
        loop {
            let mut next = Vec::new();
            let end =
                self.pass(relaxation, 0..=slack.min(widest), (goal, aim as u64), &mut next)?;
            if next.last().map(|level| level.count) >= levels.last().map(|level| level.count)
                || !matches!(end, End::Inside(_))
            {
                levels.clone_from(&next);
            }
            let counts = match end {
                End::Inside(costs) => {
                    self.narrow(relaxation, costs, goal, &mut next)?;
                    *levels = next;
                    return Ok(());
                }
                End::Short(counts) if slack < widest => counts,
                _ => return Ok(()),
            };
            let count = counts.last().map_or(1, |&(_, count)| count);
            if goal.is_all(count) {
                return Ok(());
            }
            // Aim a little past the goal, or at a whole number of passes short of it.
            aim = 1.3 * goal.count as f64;
            while aim > 2.0 * GROWTH * count as f64 {
                aim /= GROWTH;
            }
            // Across a gap in the weights the count does not grow, and the strides get longer.
            stride = if count < found + found / 4 { stride * stride } else { 1.5_f64 };
            let growth = aim.max(1.3 * count as f64) / count as f64;
            let step = if stride > 1.5 {
                stride
            } else {
                widening(&counts, slack, growth).map_or(2.0, |step| step.min(2.0))
            };
            slack = if aim > goal.total / 3.0 {
                widest
            } else {
                ((slack as f64 * step) as i64).saturating_add(1)
            };
            found = count;
        }
    }

    /// Divides one overfull bin again and again, until the goal is met or its weights are equal.
    fn narrow(
        &self,
        relaxation: &Relaxation,
        mut costs: RangeInclusive<i64>,
        goal: Goal,
        levels: &mut Vec<Level>,
    ) -> Result<()> {
        let scale = relaxation.graph.scale;
        while costs.end() - costs.start() > (TIED * scale) as i64 {
            match self.pass(relaxation, costs, (goal, goal.count), levels)? {
                End::Inside(inner) => costs = inner,
                _ => return Ok(()),
            }
        }
        let before = levels.last().copied().unwrap_or_default();
        let each = self.heaviest() * Extended::from_ln(-(*costs.end() as f64) / scale);
        let for_weight = |weight: Extended| {
            ((weight - before.captured()) / each).to_f64_lossy() * (1.0 + 1e-9) + 1.0
        };
        let wanted = (goal.count - before.count)
            .min(goal.weight.map_or(u64::MAX, |weight| for_weight(weight) as u64));
        levels.push(self.first_within(relaxation, costs, (before, wanted), goal)?);
        Ok(())
    }

    /// Appends the levels within `costs`, up to the goal.
    pub(super) fn pass(
        &self,
        relaxation: &Relaxation,
        costs: RangeInclusive<i64>,
        (goal, expected): (Goal, u64),
        levels: &mut Vec<Level>,
    ) -> Result<End> {
        let grid = Grid::new(costs, self.heaviest(), relaxation.graph.scale);
        let search = SearchTree::new(self.graph, relaxation, grid.end(), expected, self.arch);
        let mut level = levels.last().copied().unwrap_or_default();
        let expected = expected.min(goal.count);
        let bins = Pass {
            search: &search,
            grid: &grid,
            before: level,
            goal,
            expected,
            control: &self.control,
        }
        .run()?;
        let mut counts = Vec::new();

        for (index, bin) in bins.iter().enumerate().filter(|(_, bin)| bin.count() > 0) {
            level = self.with_bin(relaxation, level, bin);
            if level.count > goal.cap() {
                return Ok(End::Inside(grid.costs(index)));
            }
            levels.push(level);
            if goal.is_met(level) {
                return Ok(End::Met);
            }
            counts.push((*grid.costs(index).end(), level.count));
        }
        Ok(End::Short(counts))
    }
}
