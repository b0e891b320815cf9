//! Many small dense digraphs of scores at once, as a dependency parser has them.

mod group;
mod member;

use arbdet_core::engine::parallel::{section, task, threads};
use arbdet_core::{Control, Error, Result};
use arbdet_eliminate::engine::LANES;
use arbdet_kbest::engine::DenseContraction;
use group::LaneFronts;
use member::Member;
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

    /// Fills one output for each member. `on_lanes` tries up to eight of one length at once and says
    /// which it did; `alone` does the others.
    fn fill<O: Send>(
        &self,
        outputs: impl Iterator<Item = O>,
        on_lanes: impl Fn(&LaneFronts<'_, T>, &mut [O]) -> [bool; LANES] + Sync,
        alone: impl Fn(&Member<'_, T>, &mut O) -> Result<()> + Sync,
        control: &Control,
    ) -> Result<()> {
        let mut sorted: Vec<(usize, O)> = outputs.enumerate().collect();
        sorted.sort_by_key(|&(index, _)| self.length(index));
        let (indices, mut outputs): (Vec<usize>, Vec<O>) = sorted.into_iter().unzip();
        let mut rest = &mut outputs[..];
        let runs = indices.chunk_by(|&a, &b| self.length(a) == self.length(b));
        let groups: Vec<(&[usize], &mut [O])> = runs
            .flat_map(|run| run.chunks(LANES))
            .map(|indices| (indices, rest.split_off_mut(..indices.len()).unwrap_or_default()))
            .collect();
        let of_group = |(indices, outputs): (&[usize], &mut [O])| {
            let members: Vec<_> =
                indices.iter().map(|&at| self.member(at, control)).collect::<Result<_>>()?;
            let done = match members[0].length {
                2..=MOST_ON_LANES => {
                    on_lanes(&LaneFronts::new(&members, self.single_root), outputs)
                }
                _ => [false; LANES],
            };
            let rest: Vec<_> =
                members.iter().zip(outputs).zip(done).filter(|&(_, done)| !done).collect();
            if rest.is_empty() {
                return Ok(());
            }
            section(|| {
                rest.into_par_iter()
                    .try_for_each(|((member, output), _)| task(|| alone(member, output)))
            })
        };
        section(|| groups.into_par_iter().try_for_each(|group| task(|| of_group(group))))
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
        let alone = |member: &Member<'_, T>, output: &mut &mut f64| {
            **output = member.general(self.single_root)?.log_partition(control)?;
            Ok(())
        };
        self.fill(logs.iter_mut(), on_lanes, alone, control).map(|()| logs)
    }

    /// Each arc's probability, laid out as the scores are, with a small relative error. They are the
    /// gradient of [`Self::log_partition`], and take four times as long.
    ///
    /// # Errors
    /// As [`Self::log_partition`].
    pub fn marginals(&self, control: &Control) -> Result<Vec<f64>> {
        control.check_memory("the marginals", 8.0 * self.cells.len() as f64)?;
        let mut shares = vec![0.0; self.cells.len()];
        let on_lanes = |group: &LaneFronts<'_, T>, outputs: &mut [&mut [f64]]| {
            group.marginals(outputs, false).map(|done| done.is_some())
        };
        let alone = |member: &Member<'_, T>, output: &mut &mut [f64]| {
            member.general(self.single_root)?.marginals(output, control).map(drop)
        };
        self.fill(shares.chunks_mut(self.side.pow(2)), on_lanes, alone, control).map(|()| shares)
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
        let alone = |member: &Member<'_, T>, output: &mut &mut f64| {
            **output =
                member.general(self.single_root)?.marginals(&mut vec![0.0; area], control)?;
            Ok(())
        };
        self.fill(entropies.iter_mut(), on_lanes, alone, control).map(|()| entropies)
    }

    /// Room for the parents in `k` trees of each member. Its memory is first touched by the task that
    /// fills it.
    fn room_for_parents(&self, k: usize, control: &Control) -> Result<Vec<i64>> {
        if k == 0 {
            return Err(Error::Invalid("the number of trees must be at least 1".into()));
        }
        let trees = self.count().max(1) as f64 * k as f64;
        control.check_memory("the trees", 8.0 * trees * (self.side + 1) as f64)?;
        Ok(vec![0; self.count() * k * self.side])
    }

    /// The `k` trees of each member with the highest total scores, in order. The best alone
    /// takes O(n²) time. Which of several equal trees comes first may depend on `k`.
    ///
    /// # Errors
    /// If `k` is 0, a score is NaN or +∞, or `control` stops it.
    pub fn best(&self, k: usize, control: &Control) -> Result<Best> {
        let mut parents = self.room_for_parents(k, control)?;
        let mut totals = vec![f64::NEG_INFINITY; self.count() * k];
        // A task has a few members, unless that would leave threads idle.
        let few = (self.count() / (16 * threads())).clamp(1, 16);
        let outputs =
            parents.par_chunks_mut(few * k * self.side).zip(totals.par_chunks_mut(few * k));
        let dense_bytes = DenseContraction::bytes(self.side) * rayon::current_num_threads() as f64;
        let is_dense = k == 1 && dense_bytes <= control.memory_budget() as f64;
        let solve =
            |dense: &mut DenseContraction, index, parents: &mut [i64], totals: &mut [f64]| {
                let member = self.member(index, control)?;
                parents.fill(-1);
                match is_dense.then(|| member.best(self.single_root, dense, parents)).flatten() {
                    Some(total) => totals[0] = total,
                    None => member.general(self.single_root)?.best(parents, totals, control)?,
                }
                Ok::<(), Error>(())
            };
        let solve = |dense: &mut _, (group, (parents, totals)): (usize, (&mut [_], &mut [_]))| {
            let mut own =
                parents.chunks_mut(k * self.side).zip(totals.chunks_mut(k)).zip(group * few..);
            task(|| {
                own.try_for_each(|((parents, totals), index)| solve(dense, index, parents, totals))
            })
        };
        section(|| outputs.enumerate().try_for_each_init(DenseContraction::default, solve))?;
        Ok(Best { parents, totals })
    }

    /// The parents in `k` independent exact draws from each member, laid out as in [`Best`].
    ///
    /// # Errors
    /// As [`Self::log_partition`], or if `k` is 0.
    pub fn sample(&self, k: usize, seed: u64, control: &Control) -> Result<Vec<i64>> {
        let mut parents = self.room_for_parents(k, control)?;
        parents.par_chunks_mut(k * self.side).enumerate().try_for_each(|(index, parents)| {
            parents.fill(-1);
            let member = self.member(index, control)?.general(self.single_root)?;
            let Some(sampler) = member.sampler(control)? else { return Ok(()) };
            parents.par_chunks_mut(self.side).enumerate().try_for_each(|(draw, parents)| {
                member.write_draw(&sampler, seed, (index * k + draw) as u64, parents);
                control.report("drawing", (index * k + draw) as u64, None)
            })
        })?;
        Ok(parents)
    }
}

/// Stores the results that there are, and says which.
fn store(results: [Option<f64>; LANES], outputs: &mut [&mut f64]) -> [bool; LANES] {
    outputs.iter_mut().zip(results).for_each(|(output, result)| **output = result.unwrap_or(0.0));
    results.map(|result| result.is_some())
}
