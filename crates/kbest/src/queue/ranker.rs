//! The queue as a ranker, which can go on from wherever any other has stopped.

use std::sync::Arc;

use arbdet_core::Result;
use bumpalo::Bump;

use super::search::Search;
use crate::Ranker;
use crate::change::Change;
use crate::turns::{Done, Job, Progress, TakesTurns, Ties};

/// How many that are listed already it passes over before the caller and the other rankers get a turn.
const PASSED_AT_A_TIME: usize = 16;

self_cell::self_cell!(
    /// A search together with the arena that its links live in.
    struct OwnedSearch {
        owner: Bump,
        #[covariant]
        dependent: Search,
    }
);

pub(crate) struct QueueRanker {
    kind: Ranker,
    /// It starts only when it is first needed.
    search: Option<OwnedSearch>,
    /// Whether the cheapest arborescence was listed without it, and it is still to come to that one.
    owes_cheapest: bool,
    done: Done,
}

impl QueueRanker {
    pub(crate) fn new(kind: Ranker) -> Self {
        Self { kind, search: None, owes_cheapest: !kind.is_queue(), done: Done::default() }
    }
}

impl TakesTurns for QueueRanker {
    fn ties(&self) -> Option<Ties> {
        let mut ties = Vec::new();
        let cost = match &self.search {
            Some(search) => search.borrow_dependent().ties(|changes| ties.push(changes))?,
            None => 0,
        };
        // The cheapest has no changes, and was listed first of all.
        ties.push(Vec::new());
        Some((cost, ties))
    }

    fn work(&mut self, job: &Job<'_>) -> Result<Progress> {
        let search = self.search.get_or_insert_with(|| {
            OwnedSearch::new(Bump::new(), |_| {
                Search::new(job.graph, Arc::clone(job.relaxation), self.kind)
            })
        });
        search.with_dependent_mut(|arena, search| {
            for _ in 0..PASSED_AT_A_TIME {
                let Some((cost, weight)) = search.next(job.graph, arena, job.control)? else {
                    return Ok(Progress::Finished);
                };
                (self.done.solved, self.done.queued_work) = (self.done.solved + 1, search.work);
                let mut is_new = !self.owes_cheapest;
                if self.owes_cheapest {
                    search.changes(|_| is_new = true);
                    self.owes_cheapest = is_new;
                }
                if is_new && cost >= job.done.listed_under {
                    self.done.listed += 1;
                    return Ok(Progress::Listed(weight));
                }
            }
            Ok(Progress::Working)
        })
    }

    fn changes(&mut self, visit: impl FnMut(Change)) {
        if let Some(search) = &mut self.search {
            search.with_dependent_mut(|_, search| search.changes(visit));
        }
    }

    fn done(&self) -> Done {
        self.done
    }

    fn bytes(&self) -> usize {
        self.search.as_ref().map_or(0, |search| search.borrow_dependent().memory_usage())
    }
}
