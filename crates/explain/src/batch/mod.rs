//! Many small dense digraphs of scores at once, as a dependency parser has them.

mod group;
mod member;

use arbdet_core::engine::parallel::{each_within_budget, threads};
use arbdet_core::{Control, Error, Result};
use arbdet_eliminate::LANES;
use arbdet_kbest::engine::DenseContraction;
use group::LaneFronts;
use member::{General, Job, Member};
use rayon::prelude::*;

/// Eight fronts of more vertices than this would not stay in cache.
const MOST_ON_LANES: usize = 128;

/// A padded batch of square arrays of scores, in `f32` or `f64`.
///
/// Cell (i, j) of a member scores the arc i → j, and vertex 0 is its root. A tree's weight is the
/// exponential of its total score. Scores may be of any size, and −∞ is no arc. The diagonal, the
/// first column and the padding are not read. Members are worked on in parallel.
///
/// A member with no tree has the log-partition −∞, no shares, no entropy and no parents.
///
/// ```
/// use arbdet_core::Control;
///
/// // Two words, each of which can hang below the root or the other.
/// let batch = arbdet_explain::ScoreBatch::new(&[0.0_f32; 9], 3)?.single_root(true);
/// assert_eq!(batch.log_partition(&Control::new())?, [2_f64.ln()]);
/// assert_eq!(batch.marginals(&Control::new())?[..3], [0.0, 0.5, 0.5]);
/// # Ok::<(), arbdet_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ScoreBatch<'a, T> {
    cells: &'a [T],
    side: usize,
    lengths: Option<&'a [usize]>,
    single_root: bool,
}

/// The best trees of each member of a batch.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Best {
    /// By member, rank and vertex. The root, the padding and trees past the last have −1.
    pub parents: Vec<i64>,
    /// The total scores, by member and rank. Past the last tree they are −∞.
    pub totals: Vec<f64>,
}

impl<'a, T: Copy + Into<f64> + Sync> ScoreBatch<'a, T> {
    /// The members of `side` × `side` cells, one after another and each row by row.
    ///
    /// # Errors
    /// If `side` is 0, or the cells are no whole number of members.
    pub fn new(cells: &'a [T], side: usize) -> Result<Self> {
        if side == 0 || !cells.len().is_multiple_of(side.saturating_mul(side)) {
            let count = cells.len();
            return Err(Error::Invalid(format!(
                "{count} scores are no batch of {side} × {side} with a root"
            )));
        }
        Ok(Self { cells, side, lengths: None, single_root: false })
    }

    /// Gives each member's number of vertices, with the root. The rest of it is padding.
    ///
    /// # Errors
    /// If there is not one for each member, from 1 to the side.
    pub fn lengths(self, lengths: &'a [usize]) -> Result<Self> {
        let (count, side) = (self.count(), self.side);
        if lengths.len() != count {
            return Err(Error::Invalid(format!(
                "{} lengths for a batch of {count}",
                lengths.len()
            )));
        }
        match lengths.iter().position(|length| !(1..=side).contains(length)) {
            Some(at) => Err(Error::Invalid(format!(
                "the length of member {at} must lie from 1 to {side}, with the root"
            ))),
            None => Ok(Self { lengths: Some(lengths), ..self }),
        }
    }

    /// Counts only the trees in which the root has exactly one child.
    #[must_use]
    pub fn single_root(self, single_root: bool) -> Self {
        Self { single_root, ..self }
    }

    fn count(&self) -> usize {
        self.cells.len() / self.side.pow(2)
    }

    fn length(&self, index: usize) -> usize {
        self.lengths.map_or(self.side, |lengths| lengths[index])
    }

    /// A member, once its scores are checked.
    fn member(&self, index: usize, control: &Control) -> Result<Member<'a, T>> {
        control.report("scoring", index as u64, Some(self.count() as u64))?;
        let cells = &self.cells[index * self.side.pow(2)..][..self.side.pow(2)];
        let member = Member { cells, side: self.side, length: self.length(index) };
        if cells.iter().fold(true, |valid, &score| valid & (score.into() < f64::INFINITY)) {
            return Ok(member);
        }
        let is_invalid = |score: f64| score.is_nan() || score == f64::INFINITY;
        match member.places().find(|&(i, j)| is_invalid(member.score(i, j))) {
            Some((i, j)) => Err(Error::Invalid(format!(
                "the score at ({i}, {j}) of member {index} is {}; give a number, or -inf for no arc",
                member.score(i, j)
            ))),
            None => Ok(member),
        }
    }

    fn longest(&self) -> usize {
        self.lengths.map_or(self.side, |lengths| lengths.iter().copied().max().unwrap_or(1))
    }

    /// Fills one output for each member. `on_lanes` tries up to eight of one length at once and says
    /// which it did; `alone` does the others.
    fn fill<O: Send>(
        &self,
        (job, outputs): (Job, impl Iterator<Item = O>),
        on_lanes: impl Fn(&LaneFronts<'_, T>, &mut [O]) -> [bool; LANES] + Sync,
        alone: impl Fn(&General, &mut O) -> Result<()> + Sync,
        control: &Control,
    ) -> Result<()> {
        let mut sorted: Vec<(usize, O)> = outputs.enumerate().collect();
        sorted.sort_by_key(|&(index, _)| self.length(index));
        let (indices, mut outputs): (Vec<usize>, Vec<O>) = sorted.into_iter().unzip();
        let mut rest = &mut outputs[..];
        let runs = indices.chunk_by(|&a, &b| self.length(a) == self.length(b));
        let mut groups: Vec<(&[usize], &mut [O])> = runs
            .flat_map(|run| {
                run.chunks(if self.length(run[0]) <= MOST_ON_LANES { LANES } else { 1 })
            })
            .map(|indices| (indices, rest.split_off_mut(..indices.len()).unwrap_or_default()))
            .collect();
        let of_group = |(indices, outputs): &mut (&[usize], &mut [O]), (): &mut (), control: &_| {
            let members: Vec<_> =
                indices.iter().map(|&at| self.member(at, control)).collect::<Result<_>>()?;
            let done = match members[0].length {
                2..=MOST_ON_LANES => {
                    on_lanes(&LaneFronts::new(&members, self.single_root), outputs)
                }
                _ => [false; LANES],
            };
            let mut rest =
                members.iter().zip(outputs.iter_mut()).zip(done).filter(|&(_, done)| !done);
            rest.try_for_each(|((member, output), _)| {
                alone(&member.general(job, self.single_root, control)?, output)
            })
        };
        let on_lanes = LaneFronts::<T>::bytes(self.longest().min(MOST_ON_LANES));
        each_within_budget(&mut groups, job.bytes(self.longest()).max(on_lanes), control, of_group)
    }

    /// The logarithm of each member's total weight. It takes n³/3 multiplications for n vertices.
    ///
    /// # Errors
    /// If a score is NaN or +∞, masks that no tree avoids differ, or `control` stops it.
    pub fn log_partition(&self, control: &Control) -> Result<Vec<f64>> {
        let mut logs = vec![0.0; self.count()];
        let on_lanes = |group: &LaneFronts<'_, T>, outputs: &mut [&mut f64]| {
            store(group.log_partitions(), outputs)
        };
        let alone = |member: &General, output: &mut &mut f64| {
            **output = member.log_partition()?;
            Ok(())
        };
        self.fill((Job::Sum, logs.iter_mut()), on_lanes, alone, control).map(|()| logs)
    }

    /// Each arc's probability, laid out as the scores are, with a small relative error. They are the
    /// gradient of [`Self::log_partition`], and take four times as long.
    ///
    /// # Errors
    /// As [`Self::log_partition`].
    pub fn marginals(&self, control: &Control) -> Result<Vec<f64>> {
        let bytes = 8.0 * self.cells.len() as f64;
        control.check_memory("the marginals", bytes)?;
        let mut shares = vec![0.0; self.cells.len()];
        let on_lanes = |group: &LaneFronts<'_, T>, outputs: &mut [&mut [f64]]| {
            group.marginals(outputs, false).map(|done| done.is_some())
        };
        let alone = |member: &General, output: &mut &mut [f64]| {
            member.marginals(|cell, share| output[cell] = share).map(drop)
        };
        let outputs = (Job::Marginals, shares.chunks_mut(self.side.pow(2)));
        self.fill(outputs, on_lanes, alone, &control.holding(bytes)).map(|()| shares)
    }

    /// The entropy of each member's distribution of trees, in nats.
    ///
    /// # Errors
    /// As [`Self::log_partition`].
    pub fn entropy(&self, control: &Control) -> Result<Vec<f64>> {
        let area = self.side.pow(2);
        let mut entropies = vec![0.0; self.count()];
        let on_lanes = |group: &LaneFronts<'_, T>, outputs: &mut [&mut f64]| {
            let mut shares = vec![0.0; area * outputs.len()];
            store(group.marginals(&mut Vec::from_iter(shares.chunks_mut(area)), true), outputs)
        };
        let alone = |member: &General, output: &mut &mut f64| {
            **output = member.marginals(|_, _| {})?;
            Ok(())
        };
        self.fill((Job::Marginals, entropies.iter_mut()), on_lanes, alone, control)
            .map(|()| entropies)
    }

    /// Room for the parents in `k` trees of each member, and the control for the rest of the work. The
    /// memory is first touched by the task that fills it.
    fn room_for_parents(&self, k: usize, control: &Control) -> Result<(Vec<i64>, Control)> {
        if k == 0 {
            return Err(Error::Invalid("the number of trees must be at least 1".into()));
        }
        let trees = self.count().max(1) as f64 * k as f64;
        let bytes = 8.0 * trees * (self.side + 1) as f64;
        control.check_memory("the trees", bytes)?;
        Ok((vec![0; self.count() * k * self.side], control.holding(bytes)))
    }

    /// The `k` trees of each member with the highest total scores, in order. The best alone
    /// takes O(n²) time. Which of several equal trees comes first may depend on `k`.
    ///
    /// # Errors
    /// If `k` is 0, a score is NaN or +∞, or `control` stops it.
    pub fn best(&self, k: usize, control: &Control) -> Result<Best> {
        let (mut parents, control) = self.room_for_parents(k, control)?;
        let mut totals = vec![f64::NEG_INFINITY; self.count() * k];
        // A task has a few members, unless that would leave threads idle.
        let few = (self.count() / (16 * threads())).clamp(1, 16);
        let outputs = parents.chunks_mut(few * k * self.side).zip(totals.chunks_mut(few * k));
        let mut tasks = Vec::from_iter(outputs.zip((0..).step_by(few)));
        let dense_bytes = if k == 1 { DenseContraction::bytes(self.longest()) } else { 0.0 };
        type Task<'a> = ((&'a mut [i64], &'a mut [f64]), usize);
        let solve = |((parents, totals), first): &mut Task<'_>,
                     dense: &mut _,
                     control: &Control| {
            let control = control.reserving("the best tree", dense_bytes)?;
            let own = parents.chunks_mut(k * self.side).zip(totals.chunks_mut(k));
            for ((parents, totals), index) in own.zip(*first..) {
                let member = self.member(index, &control)?;
                parents.fill(-1);
                match (k == 1).then(|| member.best(self.single_root, dense, parents)).flatten() {
                    Some(total) => totals[0] = total,
                    None => member
                        .general(Job::Ranking, self.single_root, &control)?
                        .best(parents, totals)?,
                }
            }
            Ok(())
        };
        let bytes_each = if k == 1 { dense_bytes } else { Job::Ranking.bytes(self.longest()) };
        each_within_budget(&mut tasks, bytes_each, &control, solve)?;
        Ok(Best { parents, totals })
    }

    /// The parents in `k` independent exact draws from each member, laid out as in [`Best`].
    ///
    /// # Errors
    /// As [`Self::log_partition`], or if `k` is 0.
    pub fn sample(&self, k: usize, seed: u64, control: &Control) -> Result<Vec<i64>> {
        let (mut parents, control) = self.room_for_parents(k, control)?;
        let mut members = Vec::from_iter(parents.chunks_mut(k * self.side).enumerate());
        let draw = |(index, parents): &mut (usize, &mut [i64]), (): &mut (), control: &Control| {
            parents.fill(-1);
            let member =
                self.member(*index, control)?.general(Job::Draws, self.single_root, control)?;
            let Some(sampler) = member.sampler()? else { return Ok(()) };
            parents.par_chunks_mut(self.side).enumerate().try_for_each(|(draw, parents)| {
                member.write_draw(&sampler, seed, (*index * k + draw) as u64, parents);
                control.report("drawing", (*index * k + draw) as u64, None)
            })
        };
        each_within_budget(&mut members, Job::Draws.bytes(self.longest()), &control, draw)?;
        Ok(parents)
    }
}

/// Stores the results that there are, and says which.
fn store(results: [Option<f64>; LANES], outputs: &mut [&mut f64]) -> [bool; LANES] {
    outputs.iter_mut().zip(results).for_each(|(output, result)| **output = result.unwrap_or(0.0));
    results.map(|result| result.is_some())
}
