//! The partial sums that a run keeps on its way, which become the points of a curve.

use arbdet_core::Extended;

use super::proof::{PartialSum, Proof};

/// A line between two points is true if it is within this share of the truth at every count.
pub(crate) const TRUE_WITHIN: f64 = 0.1;
/// So the weight between two points is at most this share of the error.
const STEP: f64 = 0.08;
/// Errors under this share of the total |weight| are rounding, and have no shape to follow. A step of it
/// still changes a sum.
pub(crate) const NOISE: f64 = 8e-15;

/// Which partial sums are wanted.
#[derive(Clone, Debug, Default)]
pub(crate) enum Grid {
    #[default]
    Last,
    /// Just these counts, which rise.
    Counts(Vec<u64>),
    /// Enough for a line, where the sum approaches this determinant, and each power of ten.
    Line(Extended),
}

impl Grid {
    /// The least count over `count` that is wanted for its own sake.
    pub(crate) fn count_after(&self, count: u64) -> u64 {
        let wanted = match self {
            Self::Last => None,
            Self::Counts(counts) => counts.get(counts.partition_point(|&k| k <= count)).copied(),
            Self::Line(_) => {
                10_u64.checked_pow(count.checked_ilog10().map_or(0, |power| power + 1))
            }
        };
        wanted.unwrap_or(u64::MAX)
    }
}

/// The points so far, and how far the next may lie.
#[derive(Clone)]
pub(crate) struct Trail<'a> {
    pub(crate) grid: &'a Grid,
    proof: Proof,
    points: Vec<PartialSum>,
    /// The next point must have no more terms than this, and should capture no more weight.
    most: (u64, Option<Extended>),
}

impl<'a> Trail<'a> {
    pub(crate) fn new(grid: &'a Grid, proof: Proof) -> Self {
        Self { grid, proof, points: Vec::new(), most: (grid.count_after(0), None) }
    }

    /// The count of the last point.
    pub(crate) fn count(&self) -> u64 {
        self.points.last().map_or(0, |last| last.count)
    }

    /// Adds a point, if it lies beyond the last and the grid has a use for it.
    pub(crate) fn push(&mut self, partial: PartialSum) {
        let most_weight = match *self.grid {
            _ if partial.count <= self.count() => return,
            Grid::Line(determinant) => {
                let rest = (self.proof.total - partial.captured).max(Extended::ZERO);
                // Where the terms cancel far, no number of points would make a line of the error.
                let error =
                    Some((determinant - partial.sum).abs()).filter(|&own| own * 10.0 > rest);
                let size = error.map_or(rest, |error| error.min(rest)) + self.proof.total * NOISE;
                Some(partial.captured + size * STEP)
            }
            _ if partial.count == self.most.0 => None,
            _ => return,
        };
        self.most = (self.grid.count_after(partial.count), most_weight);
        self.points.push(partial);
    }

    /// Whether a sum of so many terms and so much weight is near enough to be the next point.
    #[inline]
    pub(crate) fn admits(&self, count: u64, captured: impl FnOnce() -> Extended) -> bool {
        count <= self.most.0 && self.most.1.is_none_or(|most| captured() <= most)
    }

    /// The count at which the next point is due, if the terms after `partial` weigh at most `each`. A line
    /// has about fifty to a decade.
    pub(crate) fn due(&self, partial: &PartialSum, each: Extended) -> u64 {
        let Some(most) = self.most.1 else { return self.most.0 };
        let terms =
            (!each.is_zero()).then(|| ((most - partial.captured) / each.abs()).to_f64_lossy());
        let by_weight = partial.count.saturating_add(terms.map_or(u64::MAX, |terms| terms as u64));
        let by_count = self.count().saturating_add(self.count() / 20 + 1);
        by_weight.min(by_count).min(self.most.0).max(partial.count.saturating_add(1))
    }

    /// The points, ending at `last`.
    pub(crate) fn ending_at(mut self, last: PartialSum) -> Vec<PartialSum> {
        self.points.retain(|point| point.count < last.count);
        self.points.push(last);
        self.points
    }
}
