//! A positive weight for each arc, from its magnitude or from a score of any size.
//!
//! Extended range holds exp(score) up to about exp(±1e17). Two things lie beyond it, and both become
//! a power of two so small that no ordinary weights can make up for it:
//!
//! - A *mask* is a score such as −1e32. It is left out, unless every arborescence has one.
//! - For a *single root arc*, each root arc is made that much lighter. Arborescences with two then
//!   vanish beside those with one.

use std::f64::consts::{LN_2, LOG2_E};

use arbdet_core::engine::arcs::{arborescence, sources, span, weight_of, weights};
use arbdet_core::engine::parallel::mapped;
use arbdet_core::engine::rounding::{LogError, exact_sum, exp_of_sum, two_sum};
use arbdet_core::{Arborescence, ArcId, Digraph, Error, Extended, Result};
use arbdet_kbest::RankOptions;

use crate::reach::OutArcs;

/// A score beyond this in size is a mask, or is taken relative to the others into its target.
const HUGE: f64 = 1e13;
/// The most that the logarithm of any arborescence's weight may come to.
const MOST_LOG: f64 = 4e17;
/// A tiny factor has this many times the size of all that it must outweigh. Ordinary shares then lie
/// above its square root, and those that have it below.
const APART: f64 = 4.0;
/// The roundings in giving a shift back: those of its exponential, and one product.
const SHIFT_ROUNDINGS: f64 = 5.0;

/// The weights of a digraph's arcs.
#[derive(Clone, Debug)]
pub struct Weights<'g> {
    graph: &'g Digraph,
    scores: Option<&'g [f64]>,
    values: Vec<Extended>,
    has_tree: bool,
    /// Root arcs were divided by 2 to this power, if it is not 0.
    root_octaves: i64,
    mask: Option<Mask>,
    /// The sum of what was taken from the scores into each vertex, unless it has been given back.
    shift: f64,
    /// A bound on the change in any arborescence's weight from forming `values` out of scores.
    score_error: LogError,
}

/// A score as a double and what it has beyond that.
#[derive(Clone, Copy, Debug)]
struct Score {
    high: f64,
    low: f64,
}

impl Score {
    fn new(high: f64, low: f64) -> Self {
        let (high, low) = two_sum(high, low);
        Self { high, low }
    }

    /// The difference, which is never under the least double.
    fn less(self, other: Self) -> Self {
        match two_sum(self.high, -other.high) {
            (high, rounding) if high > f64::MIN => {
                Self::new(high, rounding + (self.low - other.low))
            }
            _ => Self { high: f64::MIN, low: 0.0 },
        }
    }

    /// The sum of some scores, however much of it cancels. It is infinite if it overflows.
    fn sum(scores: &[Self]) -> Self {
        // At this scale no partial sum overflows.
        const SCALE: f64 = (1_u64 << 32) as f64;
        let terms = scores.iter().flat_map(|score| [score.high / SCALE, score.low / SCALE]);
        let high = exact_sum(terms.clone());
        Self { high: high * SCALE, low: exact_sum(terms.chain([-high])) * SCALE }
    }
}

/// A score that no arborescence avoids, for which 2^−`octaves` stands in.
#[derive(Clone, Copy, Debug)]
struct Mask {
    score: f64,
    octaves: i64,
}

fn too_far_apart() -> Error {
    Error::Invalid(
        "the scores lie too far apart to sum: give every masked arc one score, such as -1e32, or -inf"
            .into(),
    )
}

/// All the arborescences that lose this much in the logarithm weigh under 1e-400 of one that does not.
pub(crate) fn negligible_loss(graph: &Digraph) -> f64 {
    1000.0 + graph.vertex_count() as f64 * (graph.arc_count() as f64 + 1.0).ln()
}

/// The power of two that outweighs logarithms of this total size, in `n` arcs at once.
fn octaves_beyond(size: f64, n: usize) -> Result<i64> {
    let log = APART * size;
    if log * n as f64 > MOST_LOG { Err(too_far_apart()) } else { Ok((log * LOG2_E) as i64) }
}

impl<'g> Weights<'g> {
    /// The magnitudes of the digraph's weights, or the exponentials of `scores`, which are finite and
    /// one for each arc.
    ///
    /// # Errors
    /// If scores between about 1e13 and 1e17 in size, or masks that no arborescence avoids, differ so
    /// that their sum cannot be formed.
    pub fn new(graph: &'g Digraph, scores: Option<&'g [f64]>, single_root: bool) -> Result<Self> {
        Self::with_remainders(graph, scores, &[], single_root)
    }

    /// The same for scores that each have a remainder beyond their double, if that list is not empty.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn with_remainders(
        graph: &'g Digraph,
        scores: Option<&'g [f64]>,
        remainders: &[f64],
        single_root: bool,
    ) -> Result<Self> {
        let n = graph.vertex_count();
        let mut this = Self {
            graph,
            scores,
            values: Vec::new(),
            has_tree: true,
            root_octaves: 0,
            mask: None,
            shift: 0.0,
            score_error: LogError::ZERO,
        };
        // A bound on |ln| of any ratio of two sums of arborescences, with room for 1e-400 besides.
        let mut size = negligible_loss(graph);
        match scores {
            Some(scores) => size = this.exponentiate(scores, remainders, size, single_root)?,
            None => {
                let given = weights(graph);
                this.values = mapped(given.len(), 1, |arc| Extended::new(given[arc].abs()));
                this.has_tree = this.holds_a_tree(|_| true, single_root);
                size += n as f64 * 2.0 * 745.0;
            }
        }
        if single_root {
            this.root_octaves = octaves_beyond(size, n)?;
            for (value, _) in
                this.values.iter_mut().zip(sources(graph)).filter(|(_, u)| **u as usize == n)
            {
                *value = value.times_power_of_two(-this.root_octaves);
            }
        }
        Ok(this)
    }

    fn holds_a_tree(&self, is_usable: impl Fn(usize) -> bool, single_root: bool) -> bool {
        match single_root || !(0..self.graph.arc_count()).all(&is_usable) {
            true => OutArcs::new(self.graph, is_usable).hold_a_tree(single_root),
            false => self.graph.unreachable_vertex().is_none(),
        }
    }

    /// The scores, with those into each vertex whose best is huge taken relative to that; and each
    /// such vertex's best score, with the last of those vertices.
    fn shifted(&mut self, given: &[f64], remainders: &[f64]) -> (Vec<Score>, Vec<Score>, usize) {
        // Lemma 19: a remainder has four roundings of its own, and passes through four more.
        const ROUNDINGS_PER_SCORE: f64 = 4.0;
        const ROUNDINGS_PER_REMAINDER: f64 = 8.0;
        let lows = remainders.iter().copied().chain(std::iter::repeat(0.0));
        let mut scores =
            Vec::from_iter(given.iter().zip(lows).map(|(&high, low)| Score { high, low }));
        let (mut shifts, mut last_shifted) = (Vec::new(), 0);
        for v in 0..self.graph.vertex_count() {
            let own = &mut scores[span(self.graph, v)];
            let Some(best) = own.iter().copied().max_by(|a, b| a.high.total_cmp(&b.high)) else {
                continue;
            };
            let near = own.iter().filter(|score| score.less(best).high >= -2.0 * HUGE);
            let remainder = near.fold(0.0, |most, score| score.low.abs().max(most));
            let roundings = ROUNDINGS_PER_SCORE + ROUNDINGS_PER_REMAINDER * remainder;
            self.score_error = self.score_error + LogError::roundings(roundings);
            if best.high.abs() > HUGE {
                own.iter_mut().for_each(|score| *score = score.less(best));
                shifts.push(best);
                last_shifted = v;
            }
        }
        (scores, shifts, last_shifted)
    }

    /// Fills the values, and returns `size` with that of their logarithms added.
    fn exponentiate(
        &mut self,
        given: &[f64],
        remainders: &[f64],
        mut size: f64,
        single_root: bool,
    ) -> Result<f64> {
        let n = self.graph.vertex_count();
        let (scores, shifts, last_shifted) = self.shifted(given, remainders);
        let shift = Score::sum(&shifts);
        // Huge scores that cancel leave a sum that is in range, and one vertex takes it back.
        let is_given_back = shift.high.abs() <= HUGE;
        self.shift = if is_given_back { 0.0 } else { shift.high };
        size += if is_given_back { 2.0 * shift.high.abs() } else { 0.0 };
        for v in 0..n {
            let ordinary = scores[span(self.graph, v)].iter().filter(|score| score.high >= -HUGE);
            size += 2.0 * ordinary.fold(0.0, |most, score| score.high.abs().max(most));
        }
        let highest_under = |limit: f64| {
            scores.iter().map(|score| score.high).filter(|&x| x < limit).reduce(f64::max)
        };
        let mut least_kept = -HUGE;
        self.has_tree = self.holds_a_tree(|arc| scores[arc].high >= least_kept, single_root);
        if !self.has_tree && self.holds_a_tree(|_| true, single_root) {
            least_kept = highest_under(-HUGE).ok_or_else(too_far_apart)?;
            self.has_tree = self.holds_a_tree(|arc| scores[arc].high >= least_kept, single_root);
            let is_alone =
                highest_under(least_kept).is_none_or(|next| next < least_kept * (n + 1) as f64);
            if !self.has_tree || !is_alone || -least_kept < APART * size {
                return Err(too_far_apart());
            }
            self.mask = Some(Mask { score: least_kept, octaves: octaves_beyond(size, n)? });
            size *= 1.0 + APART * n as f64;
        } else if size > MOST_LOG || highest_under(-HUGE).is_some_and(|mask| -mask < APART * size) {
            return Err(too_far_apart());
        }
        let value = |&Score { high, low }: &Score| match self.mask {
            _ if high >= -HUGE => exp_of_sum(high, low),
            Some(mask) if high == mask.score => Extended::ONE.times_power_of_two(-mask.octaves),
            _ => Extended::ZERO,
        };
        self.values = scores.iter().map(value).collect();
        if is_given_back && shift.high != 0.0 {
            let factor = exp_of_sum(shift.high, shift.low);
            self.values[span(self.graph, last_shifted)]
                .iter_mut()
                .for_each(|value| *value *= factor);
            self.score_error = self.score_error + LogError::roundings(SHIFT_ROUNDINGS);
        }
        Ok(size)
    }

    /// The digraph.
    pub fn digraph(&self) -> &'g Digraph {
        self.graph
    }

    /// One weight for each arc. A total of these must pass through [`Self::settled`].
    pub fn values(&self) -> &[Extended] {
        &self.values
    }

    /// The values that count the arborescences which have any weight.
    pub fn units(&self) -> Vec<Extended> {
        let unit = |(value, &source): (&Extended, &u32)| match value.is_zero() {
            true => Extended::ZERO,
            false if source as usize == self.graph.vertex_count() => {
                Extended::ONE.times_power_of_two(-self.root_octaves)
            }
            false => Extended::ONE,
        };
        self.values.iter().zip(sources(self.graph)).map(unit).collect()
    }

    /// The scores, if the weights came from any.
    pub(crate) fn scores(&self) -> Option<&'g [f64]> {
        self.scores
    }

    /// For scores, a bound on the change in any arborescence's weight from forming its arcs' values.
    pub fn score_error(&self) -> LogError {
        self.score_error
    }

    /// Whether the weights came from scores.
    pub fn has_scores(&self) -> bool {
        self.scores.is_some()
    }

    /// Whether only the arborescences with one root arc count.
    pub fn is_single_root(&self) -> bool {
        self.root_octaves != 0
    }

    /// Whether any arborescence counts.
    pub fn has_tree(&self) -> bool {
        self.has_tree
    }

    pub(crate) fn check_has_tree(&self) -> Result<()> {
        match self.graph.unreachable_vertex().filter(|_| !self.has_tree) {
            _ if self.has_tree => Ok(()),
            Some(vertex) => Err(Error::Singular(format!(
                "the root cannot reach vertex {}, so there is no arborescence",
                self.graph.label(vertex)
            ))),
            None => Err(Error::Singular("no arborescence has a single root arc".into())),
        }
    }

    /// `options`, made to rank by these weights.
    pub fn rank_options(&self, options: RankOptions) -> RankOptions {
        let options = if self.is_single_root() { options.single_root_arc(true) } else { options };
        match self.scores {
            Some(scores) => options.scores(scores.iter().copied()),
            None => options,
        }
    }

    /// A sum over arborescences of products of [`Self::values`], without the factor on root arcs.
    pub fn settled(&self, total: Extended) -> Extended {
        if self.has_tree { total.times_power_of_two(self.root_octaves) } else { Extended::ZERO }
    }

    /// The settled weight of one arborescence.
    pub fn of_tree(&self, tree: &Arborescence) -> Extended {
        self.settled(tree.arcs().iter().map(|arc| self.values[arc.id.index()]).product())
    }

    /// The arborescence of these arcs, with its true signed weight. That is given as zero if no number
    /// can hold it.
    pub fn arborescence(&self, arcs: &[ArcId]) -> Arborescence {
        let weight = match self.scores {
            None => weight_of(self.graph, arcs.iter().map(|arc| arc.index() as u32)),
            Some(_) if self.is_in_range() => {
                self.settled(arcs.iter().map(|arc| self.values[arc.index()]).product())
            }
            Some(_) => Extended::ZERO,
        };
        arborescence(self.graph, arcs, weight)
    }

    /// Whether settled weights are the true ones. If not, only their ratios and
    /// [logarithms](Self::logarithm) mean anything.
    pub fn is_in_range(&self) -> bool {
        self.mask.is_none() && self.shift == 0.0
    }

    /// The true natural logarithm of a settled weight.
    pub fn logarithm(&self, settled: Extended) -> f64 {
        let Some(Mask { score, octaves }) = self.mask else { return settled.ln_abs() + self.shift };
        let masks = (-settled.ln_abs() / LN_2 / octaves as f64).round();
        settled.times_power_of_two(masks as i64 * octaves).ln_abs() + masks * score + self.shift
    }

    /// A share up to this is only that of arborescences which do not count.
    pub fn least_share(&self) -> Extended {
        match self.mask.map_or(self.root_octaves, |mask| mask.octaves) {
            0 => Extended::ZERO,
            octaves => Extended::ONE.times_power_of_two(-octaves / 2),
        }
    }

    /// For each arc, the logarithm of how much lighter it is than the heaviest into its target, apart
    /// from the factor on root arcs. It is infinite for a mask.
    pub fn losses(&self) -> Vec<f64> {
        let n = self.graph.vertex_count();
        let weight = |arc: usize| match sources(self.graph)[arc] as usize == n {
            true => self.values[arc].times_power_of_two(self.root_octaves),
            false => self.values[arc],
        };
        let into = |v: usize| {
            let best = span(self.graph, v).map(weight).max().filter(|best| !best.is_zero());
            span(self.graph, v)
                .map(move |arc| -(weight(arc) / best.unwrap_or(Extended::ONE)).ln_abs())
        };
        (0..n).flat_map(into).collect()
    }
}
