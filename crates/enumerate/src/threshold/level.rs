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
