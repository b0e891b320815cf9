//! Sharing one memory budget among the threads that work on a batch.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::parallel::{section, task};
use crate::{Control, Error, Result};

/// Does `work` on each item, on as many threads as the budget has room for at `bytes_each`.
///
/// Each thread has scratch space of its own, and a control with an equal share of the budget. Since
/// `bytes_each` is only what is usual, an item may need more than its share. All are then done again on
/// one thread, so that no call fails for having many.
///
/// # Errors
/// One that `work` gives.
pub fn each_within_budget<T: Send, S: Default>(
    items: &mut [T],
    bytes_each: f64,
    control: &Control,
    work: impl Fn(&mut T, &mut S, &Control) -> Result<()> + Sync,
) -> Result<()> {
    let budget = control.memory_budget() as f64;
    let most = rayon::current_num_threads().min(items.len()).min((budget / bytes_each) as usize);
    let mut run = |workers: usize| {
        let control = control.holding(budget - budget / workers as f64);
        let left = Mutex::new(items.iter_mut());
        let left = || left.lock().unwrap_or_else(PoisonError::into_inner);
        let worker = |_| {
            let mut scratch = S::default();
            let mut own = std::iter::from_fn(|| left().next());
            let outcome = own.try_for_each(|item| task(|| work(item, &mut scratch, &control)));
            outcome.inspect_err(|_| *left() = Default::default())
        };
        section(|| match workers {
            1 => worker(0),
            _ => (0..workers).into_par_iter().with_max_len(1).try_for_each(worker),
        })
    };
    match run(most.max(1)) {
        Err(Error::OverMemoryBudget { .. }) if most > 1 => run(1),
        outcome => outcome,
    }
}
