//! The sum of the heaviest k: passes at lower and lower thresholds, until one holds enough.

use std::ops::RangeInclusive;

use arbdet_core::engine::{ROUNDOFF, Sum};
use arbdet_core::{Extended, Result};
use arbdet_kbest::engine::Relaxation;

use crate::Threshold;
use crate::bound::Search;
use crate::histogram::{Grid, Pass};
use crate::threshold::widest_slack;

/// Each pass but the last aims at this many times the count of the one before.
const GROWTH: f64 = 24.0;

/// When to stop summing.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    count: u64,
    weight: Option<Extended>,
    total: f64,
}

impl Goal {
    /// Stops after at least `count` arborescences and at most twice as many.
    pub fn count(count: u64) -> Self {
        Self { count: count.max(1), weight: None, total: f64::INFINITY }
    }

    /// Stops sooner once the |weights| sum to `weight`.
    #[must_use]
    pub fn or_weight(self, weight: Option<Extended>) -> Self {
        Self { weight, ..self }
    }

    /// Says how many arborescences there are, which saves passes when most of them are wanted.
    #[must_use]
    pub fn among(self, total: Extended) -> Self {
        Self { total: total.to_f64_lossy(), ..self }
    }

    pub(crate) fn is_met(&self, level: Level) -> bool {
        level.count >= self.count || self.weight.is_some_and(|weight| level.captured() >= weight)
    }

    pub(crate) fn cap(&self) -> u64 {
        self.count.saturating_mul(2)
    }
}

/// The sum of the heaviest `count` arborescences.
#[derive(Clone, Copy, Debug, Default)]
pub struct Level {
    /// How many are summed.
    pub count: u64,
    sum: Sum,
    captured: Sum,
    truncation: Extended,
}

impl Level {
    pub(crate) fn plus(
        mut self,
        count: u64,
        sum: Extended,
        captured: Extended,
        truncation: Extended,
    ) -> Self {
        self.count += count;
        self.sum.add(sum);
        self.captured.add(captured);
        self.truncation += truncation;
        self
    }

    /// The sum of their weights.
    pub fn sum(&self) -> Extended {
        self.sum.value()
    }

    /// The sum of their |weights|.
    pub fn captured(&self) -> Extended {
        self.captured.value()
    }

    /// A bound on what adding the weights has lost, from either sum.
    pub fn rounding(&self) -> Extended {
        self.truncation + self.captured() * (3.0 * ROUNDOFF)
    }
}

impl PartialEq for Level {
    fn eq(&self, other: &Self) -> bool {
        (self.count, self.sum(), self.captured()) == (other.count, other.sum(), other.captured())
    }
}

/// Exact points on the curve of the sum against k.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Levels {
    /// By rising count. The last meets the goal or has every arborescence, unless `cancelled`.
    pub levels: Vec<Level>,
    /// Whether the last level is known to have every arborescence.
    pub exhausted: bool,
    /// Whether the hook stopped the search.
    pub cancelled: bool,
}

/// How a pass ended.
enum End {
    Met,
    /// The goal lies inside these costs, which hold too many.
    Inside(RangeInclusive<i64>),
    /// The count at each cost, all under the goal.
    Short(Vec<(i64, u64)>),
}

/// The factor on the slack that should multiply the count by `growth`. The count is about a power
/// of the slack, and that power drifts, so its last two values are carried forward.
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
        let all = levels
            .last()
            .is_some_and(|level| level.count as f64 > goal.total * (1.0 + 1e-13) - 0.5);
        let cancelled = matches!(done, Some(Err(_)));
        let exhausted =
            all || (!cancelled && levels.last().is_none_or(|&level| !goal.is_met(level)));
        Levels { levels, exhausted, cancelled }
    }

    fn widen(&self, relaxation: &Relaxation, goal: Goal, levels: &mut Vec<Level>) -> Result<()> {
        let widest = widest_slack(relaxation);
        let mut positive: Vec<i64> =
            relaxation.duals.reduced.iter().copied().filter(|&cost| cost > 0).collect();
        let mut slack =
            if positive.len() > 8 { *positive.select_nth_unstable(8).1 } else { widest };
        let (mut aim, mut leap, mut found) = (0.0, 1.5, 0);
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
            if count as f64 > goal.total * (1.0 + 1e-13) - 0.5 {
                return Ok(());
            }
            // Aim a little past the goal, or at a whole number of passes short of it.
            aim = 1.3 * goal.count as f64;
            while aim > 2.0 * GROWTH * count as f64 {
                aim /= GROWTH;
            }
            // Across a gap in the weights the count does not grow, and the leaps get longer.
            leap = if count < found + found / 4 { leap * leap } else { 1.5_f64 };
            let growth = aim.max(1.3 * count as f64) / count as f64;
            let step = if leap > 1.5 {
                leap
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
        while costs.end() - costs.start() > (1e-13 * scale) as i64 {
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
        let grid = Grid::new(costs, self.heaviest(), scale);
        let search = Search::new(self.graph, relaxation, grid.end(), self.arch);
        let pass = Pass {
            search: &search,
            grid: &grid,
            before,
            goal,
            expected: before.count + wanted,
            control: &self.control,
        };
        levels.push(pass.first(wanted)?.iter().fold(before, |level, bin| bin.after(level)));
        Ok(())
    }

    /// Appends the levels within `costs`, up to the goal.
    fn pass(
        &self,
        relaxation: &Relaxation,
        costs: RangeInclusive<i64>,
        (goal, expected): (Goal, u64),
        levels: &mut Vec<Level>,
    ) -> Result<End> {
        let grid = Grid::new(costs, self.heaviest(), relaxation.graph.scale);
        let search = Search::new(self.graph, relaxation, grid.end(), self.arch);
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
            level = bin.after(level);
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
