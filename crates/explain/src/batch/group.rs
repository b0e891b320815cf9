//! Eight members of a batch at once in doubles, one to a vector lane.

use arbdet_core::engine::rounding::exact_sum;
use arbdet_eliminate::{LANES, Lanes, lane_escapes, lane_log_totals};

use super::member::Member;

/// A weight of e to the minus this is still moderate enough for the lanes.
const MOST_LOSS: f64 = 330.0;

/// The weights of members of one length, as dense fronts.
pub(super) struct LaneFronts<'a, T> {
    members: &'a [Member<'a, T>],
    size: usize,
    single_root: bool,
    front: Vec<Lanes>,
    /// The best score into each vertex, which its weights are relative to.
    best: Vec<Lanes>,
    /// Whether each member's weights all fit.
    fits: [bool; LANES],
}

impl<'a, T: Copy + Into<f64>> LaneFronts<'a, T> {
    /// The most bytes for members of this length: their weights, and the fronts and the shares that come
    /// of those.
    pub(super) fn bytes(length: usize) -> f64 {
        (5 * size_of::<Lanes>() * length * length) as f64
    }

    /// Takes up to eight members of one length, with at least one vertex beside the root.
    pub(super) fn new(members: &'a [Member<'a, T>], single_root: bool) -> Self {
        let size = members[0].length - 1;
        let mut front = vec![[0.0; LANES]; size * (size + 1)];
        let mut best = vec![[0.0; LANES]; size];
        let mut fits = [true; LANES];
        // An arborescence of weights that fit outweighs any with an arc that loses this much, by
        // more than the range of a double. Such an arc can be left out if there is another.
        let negligible = MOST_LOSS * size as f64 + 1000.0 + size as f64 * (size as f64).ln();
        for (lane, member) in members.iter().enumerate() {
            for (j, column) in front.chunks_mut(size + 1).enumerate() {
                let sources = || (0..member.length).filter(|&i| i != j + 1);
                let top = sources().map(|i| member.score(i, j + 1)).fold(f64::MIN, f64::max);
                best[j][lane] = top;
                for i in sources() {
                    let loss = top - member.score(i, j + 1);
                    fits[lane] &= loss <= MOST_LOSS || loss > negligible;
                    let row = i.checked_sub(1).unwrap_or(size);
                    column[row][lane] = if loss <= MOST_LOSS { (-loss).exp() } else { 0.0 };
                }
            }
        }
        Self { members, size, single_root, front, best, fits }
    }

    /// The logarithms of the totals of the weights as they are scaled, where they are safe.
    fn scaled_log_totals(&self) -> [Option<f64>; LANES] {
        let totals = lane_log_totals(&mut self.front.clone(), self.size, self.single_root);
        std::array::from_fn(|lane| totals[lane].filter(|_| self.fits[lane]))
    }

    /// Each member's log-partition, where doubles sufficed.
    pub(super) fn log_partitions(&self) -> [Option<f64>; LANES] {
        let totals = self.scaled_log_totals();
        let shift = |lane: usize| exact_sum(self.best.iter().map(|best| best[lane]));
        std::array::from_fn(|lane| Some(totals[lane]? + shift(lane)).filter(|log| log.is_finite()))
    }

    /// Writes the shares of each member for which doubles sufficed, and then gives its entropy, or 0
    /// if that is not wanted.
    pub(super) fn marginals(
        &self,
        outputs: &mut [&mut [f64]],
        with_entropy: bool,
    ) -> [Option<f64>; LANES] {
        let size = self.size;
        let (mut shares, mut is_safe) = lane_escapes(&self.front, size, self.single_root);
        let mut sums = vec![[0.0; LANES]; size];
        for (i, row) in shares.chunks_mut(size).enumerate() {
            for (j, (share, sum)) in row.iter_mut().zip(&mut sums).enumerate() {
                let weight = self.front[j * (size + 1) + i];
                *share = std::array::from_fn(|lane| share[lane] * weight[lane]);
                *sum = std::array::from_fn(|lane| sum[lane] + share[lane]);
            }
        }
        for (lane, is_safe) in is_safe.iter_mut().enumerate() {
            *is_safe &= self.fits[lane] && sums.iter().all(|sum| sum[lane].is_normal());
        }
        let mut entropies =
            if with_entropy { self.scaled_log_totals() } else { [Some(0.0); LANES] };
        for (lane, (member, output)) in self.members.iter().zip(outputs).enumerate() {
            let Some(entropy) = entropies[lane].as_mut().filter(|_| is_safe[lane]) else {
                continue;
            };
            for i in 0..member.length {
                let row = &shares[i.checked_sub(1).unwrap_or(size) * size..];
                let cells = &mut output[i * member.side..][1..member.length];
                for (cell, (share, sum)) in cells.iter_mut().zip(row.iter().zip(&sums)) {
                    *cell = share[lane] / sum[lane];
                }
                for (j, &share) in
                    cells.iter().enumerate().filter(|(_, share)| with_entropy && **share > 0.0)
                {
                    *entropy += share * (self.best[j][lane] - member.score(i, j + 1));
                }
            }
        }
        std::array::from_fn(|lane| entropies[lane].filter(|_| is_safe[lane]).map(|x| x.max(0.0)))
    }
}
