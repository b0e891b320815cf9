//! The chance that the walk reaches its goal before it meets an ending of a route.
//!
//! The vertices that the search has not touched are eliminated once. Each question is then a small
//! dense solve among the rest. When the search leaves them, the digraph is reduced again, to those
//! and to the vertices that it will probably touch next.

use arbdet_core::{Control, Extended, Result};
use arbdet_eliminate::{MOST_KEPT, Reducer, Reduction, first_of_two_ends};

use super::chain::Chain;

/// Of a longer ending, all but the newest half of this many vertices are blocked before reducing.
const LONGEST_ENDING: usize = 96;
/// The most vertices that one reduction adds on a guess.
const MOST_GUESSED: usize = 32;
/// What an arc adds to a reduction, in operations.
const OVERHEAD: f64 = 30.0;
/// How many operations of an elimination take the time of one in extended range.
const DENSE_SPEED: f64 = 4.0;

#[derive(Debug)]
pub(super) struct ArrivalSolver {
    pub(super) chain: Chain,
    reducer: Reducer,
    likely_steps: Vec<u32>,
    /// The start of an ending that was blocked before the reduction. It serves only endings that have it.
    blocked: Vec<usize>,
    /// The goal comes first.
    kept: Vec<usize>,
    reduction: Option<Reduction>,
    remaining: Vec<Extended>,
    /// The operations so far.
    pub(super) work: f64,
    /// The operations of one reduction.
    pub(super) reduction_work: f64,
}

impl ArrivalSolver {
    pub(super) fn new(chain: Chain, control: &Control) -> Result<Self> {
        let reducer = Reducer::new(&chain.graph, control)?;
        Ok(Self {
            reduction_work: reducer.work() / DENSE_SPEED
                + OVERHEAD * chain.graph.arc_count() as f64,
            reducer,
            likely_steps: chain.likely_steps(),
            blocked: Vec::new(),
            kept: vec![chain.goal],
            reduction: None,
            remaining: Vec::new(),
            work: 0.0,
            chain,
        })
    }

    fn serves(&self, ending: &[usize]) -> bool {
        self.reduction.as_ref().zip(ending.strip_prefix(&self.blocked[..])).is_some_and(
            |(reduction, rest)| rest.iter().all(|&v| reduction.kept_place(v).is_some()),
        )
    }

    /// Reduces the digraph so that it serves `ending`, and perhaps those that end in `others`.
    fn reduce(&mut self, ending: &[usize], others: &[usize], control: &Control) -> Result<()> {
        let blocked = match ending.strip_prefix(&self.blocked[..]) {
            Some(rest) if rest.len() <= LONGEST_ENDING => self.blocked.len(),
            _ if ending.len() <= LONGEST_ENDING => 0,
            _ => ending.len() - LONGEST_ENDING / 2,
        };
        // With more open vertices, the solves between two reductions would take longer than those do.
        let most_open = (2.0 * self.reduction_work).cbrt() as usize;
        let room = (ending.len() - blocked + most_open.max(24)).min(MOST_KEPT);
        let needed = ending[blocked..].iter().filter(|v| !self.kept.contains(v)).count();
        if self.blocked != ending[..blocked] || self.kept.len() + needed > room {
            self.blocked = ending[..blocked].to_vec();
            self.kept.truncate(1);
        }
        for v in &ending[blocked..] {
            self.kept.extend((!self.kept.contains(v)).then_some(v));
        }
        let most = (self.kept.len() + MOST_GUESSED).min(room);
        let mut weights = self.chain.weights.clone();
        self.blocked.iter().for_each(|&v| self.chain.block(v, &mut weights));
        for &start in ending.last().into_iter().chain(others) {
            let next = |&v: &usize| self.likely_steps.get(v).map(|&parent| parent as usize);
            let ahead = std::iter::successors(Some(start), next).take(2 * MOST_GUESSED);
            for v in ahead.take_while(|&v| self.chain.can_arrive.get(v) == Some(&true)) {
                if self.kept.len() < most && !self.kept.contains(&v) && !self.blocked.contains(&v) {
                    self.kept.push(v);
                }
            }
        }
        self.reduction = None;
        let reduction = self.reducer.reduce(&self.chain.graph, &weights, &self.kept, control)?;
        self.remaining = reduction.remaining();
        self.reduction = Some(reduction);
        self.work += self.reduction_work;
        Ok(())
    }

    /// Multiplies the weight of each of `steps` by the chance that the walk from there reaches the
    /// goal before any vertex of `ending`. `others` gives vertices that may soon end other endings.
    pub(super) fn weigh(
        &mut self,
        ending: &[usize],
        steps: &mut [(usize, Extended)],
        others: impl FnOnce() -> Vec<usize>,
        control: &Control,
    ) -> Result<()> {
        if !self.serves(ending) {
            self.reduce(ending, &others(), control)?;
        }
        let Some(reduction) = &mut self.reduction else { return Ok(()) };
        let size = self.kept.len();
        let mut is_barred = vec![false; size];
        let places = ending[self.blocked.len()..].iter().filter_map(|&v| reduction.kept_place(v));
        places.for_each(|place| is_barred[place] = true);
        // The last guesses are the least connected, and going first they fill in least.
        let (barred, open): (Vec<usize>, Vec<usize>) =
            (1..size).rev().partition(|&at| is_barred[at]);
        let mut front = Vec::with_capacity(open.len() * (open.len() + 2));
        for column in open.iter().map(|&j| &self.remaining[j * (size + 1)..][..=size]) {
            front.extend(open.iter().map(|&i| column[i]));
            front.push(column[0]);
            front.push(barred.iter().fold(column[size], |failure, &i| failure + column[i]));
        }
        let mut chances = vec![Extended::ZERO; size + 1];
        chances[0] = Extended::ONE;
        let found = first_of_two_ends(&mut front, open.len(), control)?;
        open.iter().zip(found).for_each(|(&place, chance)| chances[place] = chance);
        reduction.extend(&chances, steps.iter().map(|&(v, _)| v));
        steps.iter_mut().for_each(|(v, weight)| *weight *= reduction.value(*v));
        self.work += reduction.take_work() + (open.len().pow(3) / 3 + 10 * size * size) as f64;
        Ok(())
    }
}
