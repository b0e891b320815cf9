//! The arborescences of one cost graph in order, from rankers that take turns.
//!
//! The first comes from Edmonds' contraction itself. After that, the turn is with the most preferred
//! ranker that will take it, and goes to the next in line if that one gives up. The last never does.

use std::sync::Arc;
use std::task::Poll;

use arbdet_core::engine::arcs::weight_of;
use arbdet_core::engine::rounding::Subtotal;
use arbdet_core::{ArcId, Control, Digraph, Error, Extended, Result};

use crate::change::Change;
use crate::kernel::{Cheapest, Relaxation};
use crate::paths::{MOST_BYTES_FOR_A_PATH, PathRanker};
use crate::queue::QueueRanker;
use crate::sweep::{SweepCounts, SweepRanker};
use crate::turns::{Done, Job, Progress, TakesTurns};
use crate::{RankOptions, Ranker};

/// Any ranker. It is no trait object, because an arborescence takes so little time that the calls for
/// each must be inlined. A new ranker needs a variant, an arm in `with!`, and a place in [`Lister::new`].
enum AnyRanker {
    Sweep(SweepRanker),
    Paths(PathRanker),
    Queue(QueueRanker),
}

/// Evaluates `$body` with `$name` as the ranker inside an [`AnyRanker`].
macro_rules! with {
    ($any:expr, |$name:ident| $body:expr) => {
        match $any {
            AnyRanker::Sweep($name) => $body,
            AnyRanker::Paths($name) => $body,
            AnyRanker::Queue($name) => $body,
        }
    };
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// The cheapest arborescence is still to be listed, and needs no ranker.
    Start,
    Running,
    Finished,
    /// The hook has stopped a step that cannot be taken up again.
    Stopped,
}

pub(crate) struct Lister {
    /// The most preferred first.
    rankers: Vec<AnyRanker>,
    /// The index of the one whose turn it is.
    turn: usize,
    state: State,
    /// What was listed by no ranker.
    own: Done,
    control: Control,
    cheapest: Vec<ArcId>,
    /// The first solve, until the duals are needed.
    solved: Option<Cheapest>,
    relaxation: Option<Arc<Relaxation>>,
}

impl Lister {
    pub(crate) fn new(solved: Cheapest, options: &RankOptions) -> Self {
        let queue = AnyRanker::Queue(QueueRanker::new(options.ranker));
        let sweep = AnyRanker::Sweep(SweepRanker::new(options));
        let (rankers, state) = match options.ranker {
            ranker if ranker.is_queue() => (vec![queue], State::Running),
            Ranker::Sweep => (vec![sweep, queue], State::Start),
            // The sweep's cells of ties take no memory for each, so they can go on where paths could not.
            _ if options.expected > options.memory / MOST_BYTES_FOR_A_PATH => {
                (vec![sweep, queue], State::Start)
            }
            _ => (
                vec![sweep, AnyRanker::Paths(PathRanker::new(options.memory)), queue],
                State::Start,
            ),
        };
        Self {
            turn: rankers.len() - 1,
            rankers,
            state,
            own: Done::default(),
            control: options.control.clone(),
            cheapest: solved.arcs(),
            solved: Some(solved),
            relaxation: None,
        }
    }

    pub(crate) fn cheapest(&self) -> &[ArcId] {
        &self.cheapest
    }

    pub(crate) fn is_sweeping(&self) -> bool {
        matches!(self.rankers[self.turn], AnyRanker::Sweep(_)) && self.state == State::Running
    }

    pub(crate) fn has_paths(&self) -> bool {
        self.rankers
            .iter()
            .any(|any| matches!(any, AnyRanker::Paths(paths) if paths.done().solved > 0))
    }

    pub(crate) fn sweep_counts(&self) -> SweepCounts {
        match &self.rankers[..] {
            [AnyRanker::Sweep(sweep), AnyRanker::Paths(paths), _] => {
                SweepCounts { paths: paths.done().listed, ..sweep.counts }
            }
            [AnyRanker::Sweep(sweep), _] => sweep.counts,
            _ => SweepCounts::default(),
        }
    }

    pub(crate) fn was_stopped(&self) -> bool {
        self.state == State::Stopped
    }

    /// Moves to the next arborescence, and gives its weight. It is pending after any long piece of
    /// work that gave none. Once it is [stopped](Self::was_stopped), it gives no more.
    #[inline(always)]
    pub(crate) fn poll(&mut self, graph: &Digraph) -> Poll<Option<Extended>> {
        match with!(&mut self.rankers[self.turn], |ranker| ranker.at_hand()) {
            Some(weight) => Poll::Ready(Some(weight)),
            None => self.work(graph).unwrap_or_else(|_| {
                self.state = State::Stopped;
                Poll::Ready(None)
            }),
        }
    }

    /// As [`Self::poll`], for however long it takes.
    #[inline(always)]
    pub(crate) fn next(&mut self, graph: &Digraph) -> Result<Option<Extended>> {
        loop {
            match self.poll(graph) {
                Poll::Ready(None) if self.was_stopped() => return Err(Error::Cancelled),
                Poll::Ready(weight) => return Ok(weight),
                Poll::Pending => self.control.report("ranking", self.done().listed, None)?,
            }
        }
    }

    /// The sums of the next weights, if they are at hand.
    #[inline]
    pub(crate) fn subtotal(&self) -> Option<&Subtotal> {
        with!(&self.rankers[self.turn], |ranker| ranker.subtotal())
    }

    /// Moves past those, and gives the last weight.
    #[inline]
    pub(crate) fn pass_subtotal(&mut self) -> Option<Extended> {
        with!(&mut self.rankers[self.turn], |ranker| ranker.pass_subtotal())
    }

    /// Gives `visit` each change of the arborescence that was last moved to.
    #[inline]
    pub(crate) fn changes(&mut self, visit: impl FnMut(Change)) {
        with!(&mut self.rankers[self.turn], |ranker| ranker.changes(visit));
    }

    pub(crate) fn memory_usage(&self) -> usize {
        let graph = (self.solved.as_ref().map(|solved| &solved.graph))
            .or(self.relaxation.as_ref().map(|relaxation| &relaxation.graph));
        graph.map_or(0, |graph| 44 * (graph.arcs.len() + graph.vertex_count()))
            + self.rankers.iter().map(|any| with!(any, |ranker| ranker.bytes())).sum::<usize>()
    }

    fn done(&self) -> Done {
        self.rankers.iter().map(|any| with!(any, |ranker| ranker.done())).fold(self.own, Done::and)
    }

    fn work(&mut self, graph: &Digraph) -> Result<Poll<Option<Extended>>> {
        if self.state == State::Start {
            (self.state, self.own.listed) = (State::Running, 1);
            let arcs = self.cheapest.iter().map(|arc| arc.index() as u32);
            return Ok(Poll::Ready(Some(weight_of(graph, arcs))));
        } else if self.state != State::Running {
            return Ok(Poll::Ready(None));
        }
        if let Some(solved) = self.solved.take() {
            self.relaxation = Some(Arc::new(solved.relaxed(&self.control)?));
        }
        let relaxation = self.relaxation.as_ref().expect("the duals were just found");
        let (cheapest, control) = (&self.cheapest[..], &self.control);
        let mut job = Job {
            graph,
            cheapest,
            relaxation,
            control,
            done: self.done(),
            has_fast_fallback: false,
        };
        job.has_fast_fallback =
            self.rankers.iter().any(|any| with!(any, |ranker| ranker.is_fast_fallback(&job)));
        let (preferred, others) = self.rankers.split_at_mut(self.turn);
        let ties = || with!(&others[0], |ranker| ranker.ties());
        let takes_over = |any: &mut AnyRanker| with!(any, |ranker| ranker.takes_over(&job, ties));
        self.turn = preferred.iter_mut().position(takes_over).unwrap_or(self.turn);
        match with!(&mut self.rankers[self.turn], |ranker| ranker.work(&job))? {
            Progress::Listed(weight) => return Ok(Poll::Ready(Some(weight))),
            Progress::Working => {}
            Progress::GivesUp => self.turn += 1,
            Progress::Finished => self.state = State::Finished,
        }
        Ok(Poll::Pending)
    }
}
