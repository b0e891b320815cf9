//! The determinant of a [`SparseMatrix`], with no digraph.
//!
//! Its [core](crate::blocks) is ordered for pivots on the diagonal. Where the factors stay very sparse they are
//! found column by column, and otherwise in fronts. If the estimate is then too high the result is corrected, and
//! if that fails the pivots are chosen freely.

use arbdet_core::engine::attempt::{NoAnswer, Reason, Record, Step, Tried};
use arbdet_core::{Control, Result};
use arbdet_dense::{Polar, Scalar};
use arbdet_order::{PlainOrder, Plan};

use crate::blocks::Blocks;
use crate::columns::{ByColumns, Columns};
use crate::correction::Found;
use crate::sparse::{Pivoting, SparseLu, column_order, pattern};
use crate::{Keep, SparseMatrix, fronts};

/// Fronts pay once there are this many multiplications for each entry of the factors.
const LEAST_WORK_FOR_FRONTS: f64 = 25.0;
/// A core with more entries is ordered for fronts at once, by a method that can be stopped.
const MOST_ORDERED_PLAINLY: usize = 60_000;
/// The diagonal entry is the pivot unless another is this many times as large.
const ADVANTAGE: f64 = 100.0;
/// Pivots off the diagonal may multiply the work by this, and add this much for each entry.
const MOST_SLOWDOWN: f64 = 8.0;
const MOST_EXTRA_WORK: f64 = 50.0;

/// What is asked of a determinant.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    /// A result with a higher estimate is corrected, and then sought by stronger pivoting.
    pub most_error: f64,
    /// Whether to go on where that takes far longer than fronts would, since the caller has no other way.
    pub is_last_resort: bool,
}

impl<T: Scalar> SparseMatrix<T> {
    /// The best determinant that was found. Unless this is the last resort, it is `None` if every step declined.
    ///
    /// # Errors
    /// If `control` cancels or its memory budget is too small.
    #[doc(hidden)]
    pub fn det(
        &self,
        demand: Demand,
        control: &Control,
        record: &Record,
    ) -> Result<Option<Found<T>>> {
        let Some(blocks) = Blocks::of(&self.0, control)? else {
            return record.note(Step::CompressedLu, Ok(Found::zero(0.0)));
        };
        let control = &control.holding((20 * blocks.core.rows.len()) as f64);
        let found = match blocks.core.size() {
            0 => record.note(Step::Blocks, Ok(Found::new(Polar::new(1.0.into()), 0.0, 0)))?,
            _ => Core { blocks: &blocks, demand, control, record }.det()?,
        };
        let alone = self.size() - blocks.core.size();
        let roundings = Found::<T>::new(blocks.factor, 0.0, alone * size_of::<T>() / 4).error;
        Ok(found
            .map(|found| Found { error: found.error + roundings, ..found.times(blocks.factor) }))
    }
}

struct Core<'a, T> {
    blocks: &'a Blocks<T>,
    demand: Demand,
    control: &'a Control,
    record: &'a Record,
}

impl<T: Scalar> Core<'_, T> {
    fn det(&self) -> Result<Option<Found<T>>> {
        let Self { blocks: Blocks { core, .. }, demand, control, record } = *self;
        let (order, plan) = order(core, control)?;
        let suits_fronts = plan.is_some() && order.work > LEAST_WORK_FOR_FRONTS * order.fill;
        let mut best: Option<Found<T>> = None;
        let mut suffices = |found: Option<Found<T>>| {
            best =
                best.into_iter().chain(found).reduce(|a, b| if b.error < a.error { b } else { a });
            best.is_some_and(|best| best.error <= demand.most_error)
        };
        if let Some(plan) = plan.filter(|_| suits_fronts) {
            let found =
                record.note(Step::FrontalLu, self.in_fronts(&plan).map_err(NoAnswer::optional))?;
            if suffices(found) || !demand.is_last_resort {
                return Ok(best);
            }
        }
        let extra_work = MOST_EXTRA_WORK * core.rows.len() as f64;
        let most_work = MOST_SLOWDOWN * order.work + extra_work;
        let fill = order.fill as usize;
        if !suffices(self.by_columns(Pivoting {
            order: order.columns,
            advantage: ADVANTAGE,
            fill,
            most_work,
            usual_work: order.work + extra_work,
        })?) {
            let order = column_order(pattern(core).as_ref(), control)?
                .into_iter()
                .map(|j| j as u32)
                .collect();
            let most_work =
                if demand.is_last_resort { f64::INFINITY } else { MOST_SLOWDOWN * most_work };
            suffices(self.by_columns(Pivoting {
                order,
                advantage: 1.0,
                fill,
                most_work,
                usual_work: f64::INFINITY,
            })?);
        }
        Ok(best)
    }

    /// The roundings of one product, in those of a real one.
    fn roundings() -> f64 {
        (size_of::<T>() / size_of::<f64>()) as f64
    }

    fn in_fronts(&self, plan: &Plan) -> Tried<Found<T>> {
        let core = &self.blocks.core;
        let control = &self
            .control
            .holding((2 * size_of::<fronts::PlacedEntry<T>>() * core.rows.len()) as f64);
        let mut entries = Vec::with_capacity(core.rows.len());
        for j in 0..core.size() {
            entries.extend(core.column(j).map(|(i, x)| (plan.places[i], plan.places[j], x)));
        }
        let found = fronts::factor(plan, entries, Keep::Nothing, control)?;
        Ok(Found::new(found.det, Self::roundings() * found.error, 0))
    }

    fn by_columns(&self, how: Pivoting) -> Result<Option<Found<T>>> {
        let Self { blocks: Blocks { core, loses_entries, .. }, demand, control, record } = *self;
        let lu = match SparseLu::in_order(core, how, control)? {
            None => return record.note(Step::CompressedLu, Err(Reason::TooSlow.into())),
            Some(lu) if lu.sign() == 0.0 => {
                return record.note(Step::CompressedLu, Ok(Found::zero(f64::INFINITY)));
            }
            Some(lu) => lu,
        };
        let det = lu
            .pivots()
            .fold(Polar::new(lu.sign().into()), |product, pivot| product * Polar::new(pivot));
        let found = Found::new(det, Self::roundings() * (lu.quick_error() + core.size() as f64), 0);
        record.note(Step::CompressedLu, Ok(found))?;
        // A correction knows nothing of an entry that has underflowed.
        if found.error <= demand.most_error || *loses_entries {
            return Ok(Some(found));
        }
        record.note(
            Step::Correction,
            Ok(lu.corrected(found, core, demand.most_error / 4.0, control)?),
        )
    }
}

/// An order for pivots on the diagonal, with its fronts unless they are sure not to pay.
fn order<T: Scalar>(core: &Columns<T>, control: &Control) -> Result<(PlainOrder, Option<Plan>)> {
    if core.rows.len() <= MOST_ORDERED_PLAINLY {
        let order = PlainOrder::of_columns(&core.starts, &core.rows)?;
        let has_fronts = order.work > LEAST_WORK_FOR_FRONTS * order.fill;
        return Ok((
            order,
            has_fronts.then(|| Plan::of_columns(&core.starts, &core.rows, control)).transpose()?,
        ));
    }
    let plan = Plan::of_columns(&core.starts, &core.rows, control)?;
    let mut columns = vec![0; core.size()];
    plan.places.iter().zip(0..).for_each(|(&place, j)| columns[place as usize] = j);
    Ok((PlainOrder { columns, work: plan.work(), fill: plan.fill() }, Some(plan)))
}
