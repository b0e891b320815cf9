//! The ways to factor a matrix, from the fastest to the most stable, and the search among them.

use std::cell::OnceCell;

use arbdet_core::engine::attempt::{Answer, NoAnswer, Reason, Record, Step, Tried};
use arbdet_core::engine::matrix::column;
use arbdet_core::{Control, Digraph, Result};
use arbdet_order::Plan;

use crate::arranged::{Arranged, Coupling};
use crate::factored::suits_sparse_lu;
use crate::matching::{self, Matched};
use crate::solve::Side;
use crate::{Keep, Lu, Solution, frontal, poor_error};

/// Up to this size, fronts save less than they cost.
const MOST_WITHOUT_FRONTS: usize = 125;
/// A matching and a second plan take about as long as this many multiplications for each entry.
const MATCHING_WORK: f64 = 5000.0;

/// A matrix to factor. It keeps its matching, which is found at most once.
pub struct Problem<'a> {
    pub(crate) graph: &'a Digraph,
    pub(crate) control: &'a Control,
    record: Record,
    matching: OnceCell<Matched>,
}

impl<'a> Problem<'a> {
    /// Each step that is tried will be noted in `record`.
    pub fn new(graph: &'a Digraph, control: &'a Control, record: &Record) -> Self {
        Self { graph, control, record: record.clone(), matching: OnceCell::new() }
    }

    /// The factorisation whose determinant is the most accurate, of those that were needed.
    ///
    /// # Errors
    /// If the control cancels or its memory budget is too small, or if an entry overflows a double.
    pub fn factor(&self, plan: &Plan, keep: Keep) -> Result<Lu<'a>> {
        self.best(plan, keep, Ok)
    }

    /// These rows of these columns of the inverse. Here their own error also decides what is needed.
    ///
    /// # Errors
    /// As [`Self::factor`].
    pub fn inverse(&self, plan: &Plan, rows: &[usize], columns: &[usize]) -> Result<Solution> {
        let units = Vec::from_iter(columns.iter().map(|&j| vec![(j, 1.0)]));
        self.best(plan, Keep::Factors, |lu| lu.solve(&units, rows, self.control))
    }

    /// The solutions for these right-hand sides, as from [`Lu::solve`]. Only their own error decides what is needed,
    /// unless the determinant has no digit. A pivot may then be all rounding, and the true inverse larger by any factor
    /// than the one that the estimate comes from.
    ///
    /// # Errors
    /// As [`Self::factor`].
    pub fn solve(&self, plan: &Plan, sides: &[Side]) -> Result<Solution> {
        struct Alone(Solution);
        impl Answer for Alone {
            fn error(&self) -> f64 {
                self.0.error.min(self.0.error())
            }
        }
        let rows = Vec::from_iter(0..self.graph.vertex_count());
        let judged = |mut found: Solution| {
            const NO_DIGIT: f64 = 0.1;
            if found.det.error >= NO_DIGIT {
                found.error = f64::INFINITY;
            }
            Alone(found)
        };
        Ok(self.best(plan, Keep::Factors, |lu| lu.solve(sides, &rows, self.control).map(judged))?.0)
    }

    /// As [`Lu::selected_inverse`].
    ///
    /// # Errors
    /// As [`Self::factor`].
    pub fn selected_inverse(&self, plan: &Plan, wanted: &[(usize, usize)]) -> Result<Solution> {
        self.factor(plan, Keep::Factors)?.selected_inverse(wanted, self.control)
    }

    /// The entries of largest product, one from each row and column.
    ///
    /// # Errors
    /// If the control cancels.
    pub fn matching(&self) -> Result<&Matched> {
        match self.matching.get() {
            Some(known) => Ok(known),
            None => matching::find(self.graph, self.control)
                .map(|found| self.matching.get_or_init(|| found)),
        }
    }

    /// Takes steps until `query` has a good answer, and otherwise gives the best.
    fn best<T: Answer>(
        &self,
        plan: &Plan,
        keep: Keep,
        query: impl Fn(Lu<'a>) -> Result<T>,
    ) -> Result<T> {
        let n = self.graph.vertex_count();
        let has_fronts = match keep {
            Keep::Nothing => n > MOST_WITHOUT_FRONTS,
            // Many solves are far quicker with dense factors, wherever those are affordable.
            Keep::Factors => suits_sparse_lu(plan, self.control),
        } && plan.fronts.len() > 1;
        let is_shuffled = has_fronts && self.seems_shuffled(plan);
        let steps: &[Step] = match (has_fronts, is_shuffled) {
            (false, _) => &[],
            (true, false) => &[Step::FrontalLu, Step::MatchedFrontalLu],
            (true, true) => &[Step::MatchedFrontalLu, Step::FrontalLu],
        };
        let most_matched_work = plan.work() * if is_shuffled { 1.0 } else { 3.0 };
        let mut best: Option<T> = None;
        for &step in steps.iter().chain(&[Step::PivotedLu, Step::MatchedPivotedLu]) {
            let mut tried = self
                .take(step, plan, keep, most_matched_work)
                .and_then(|lu| Ok(query(lu.ready_to_solve(self.control)?)?));
            if best.is_some() || step != Step::PivotedLu {
                tried = tried.map_err(NoAnswer::optional);
            }
            let found = self.record.note(step, tried)?;
            best = best
                .into_iter()
                .chain(found)
                .reduce(|a, b| if b.error() < a.error() { b } else { a });
            if best.as_ref().is_some_and(|best| best.error() <= poor_error(n)) {
                break;
            }
        }
        Ok(best.expect("partial pivoting never declines"))
    }

    fn take(&self, step: Step, plan: &Plan, keep: Keep, most_matched_work: f64) -> Tried<Lu<'a>> {
        let Self { graph, control, .. } = *self;
        let matching = match step {
            Step::FrontalLu | Step::PivotedLu => None,
            _ => match self.matching()? {
                Matched::Found(matching) => Some(matching),
                Matched::Singular => return Ok(Lu::SINGULAR),
                Matched::TooCostly => return Err(Reason::TooSlow.into()),
            },
        };
        match (step, matching) {
            (Step::FrontalLu, _) => frontal::as_given(graph, plan, keep, control),
            (Step::MatchedFrontalLu, Some(matching)) => {
                frontal::matched(graph, matching, most_matched_work, keep, control)
            }
            _ => {
                let coupling =
                    if keep == Keep::Factors { Coupling::Kept } else { Coupling::Dropped };
                let matrix = Arranged::new(graph, matching, coupling)?;
                Ok(Lu::pivoted(matrix, suits_sparse_lu(plan, control), control)?.keeping(keep))
            }
        }
    }

    /// Rows in another order than the columns leave the diagonal empty, and fill in far more.
    fn seems_shuffled(&self, plan: &Plan) -> bool {
        let (graph, mut empty) = (self.graph, self.graph.vertex_count());
        plan.work() > MATCHING_WORK * graph.arc_count() as f64 && {
            (0..empty).for_each(|j| column(graph, j, |i, _| empty -= usize::from(i == j)));
            10 * empty > graph.vertex_count()
        }
    }
}
