//! Sums of the heaviest arborescences, and when to stop adding to them.

use arbdet_core::Extended;
use arbdet_core::engine::rounding::{ROUNDOFF, Sum};

/// When to stop summing.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub(super) count: u64,
    pub(super) weight: Option<Extended>,
    /// How many arborescences there are, if that is known.
    pub(super) total: f64,
    pub(super) finds_spreads: bool,
}

impl Goal {
    /// Stops after at least `count` arborescences and at most twice as many.
    pub fn count(count: u64) -> Self {
        Self { count: count.max(1), weight: None, total: f64::INFINITY, finds_spreads: false }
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

    /// Also finds the [spread](Level::spread) of each level, which takes a little longer.
    #[must_use]
    pub fn with_spreads(self, finds_spreads: bool) -> Self {
        Self { finds_spreads, ..self }
    }

    pub(crate) fn is_met(&self, level: Level) -> bool {
        level.count >= self.count || self.weight.is_some_and(|weight| level.captured() >= weight)
    }

    /// Whether `count` is all the arborescences. Their number is good to about 13 digits.
    pub(super) fn is_all(&self, count: u64) -> bool {
        count as f64 > self.total * (1.0 + 1e-13) - 0.5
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
    /// A bound on what was cut off in turning weights into integers.
    truncation: Extended,
    /// Of the arborescences that it has beyond the level before, if the goal asked for that.
    pub spread: Option<Spread>,
}

/// How much some arborescences differ in |weight|.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    /// Their least and their greatest cost.
    pub(super) costs: (i64, i64),
    /// A proven bound on the logarithm of the heaviest over the lightest (lemma 10).
    pub ln_ratio: f64,
    /// Whether they are as equal as costs can tell.
    pub is_tie: bool,
}

impl Spread {
    /// The factor by which the range from these to the `later` is wider than the wider of the two.
    pub fn widening_to(&self, later: &Self) -> f64 {
        let width = |own: &Self| own.costs.1 - own.costs.0 + 1;
        (later.costs.1 - self.costs.0 + 1) as f64 / width(self).max(width(later)) as f64
    }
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

    /// A bound on what adding the weights has lost, from either sum (lemma 10).
    pub fn rounding(&self) -> Extended {
        // One to convert a bin's integer sum, and two for the compensated sum over the bins.
        const ROUNDINGS: f64 = 3.0;
        self.truncation + self.captured() * (ROUNDINGS * ROUNDOFF)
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
