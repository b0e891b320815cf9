//! Equilibria of many tables of rates, and of rates that are given by their logarithms.

use std::collections::HashMap;

use arbdet_core::engine::arcs::{sources, span};
use arbdet_core::engine::matrix::network_of_entries;
use arbdet_core::engine::parallel::each_within_budget;
use arbdet_core::{Control, Entries, Error, Extended, Network, Result};

use crate::equilibrium::{Cluster, Settling};

/// A logarithm of this size has four digits left after its point.
const MOST_LOG: f64 = 1e12;

fn rate_of_log(logarithm: f64) -> Option<Extended> {
    (logarithm.abs() <= MOST_LOG || logarithm == f64::NEG_INFINITY)
        .then(|| Extended::from_ln(logarithm))
}

fn bad_log(from: impl std::fmt::Display, to: impl std::fmt::Display, logarithm: f64) -> String {
    format!(
        "the logarithm of the rate from {from} to {to} is {logarithm:e}; it must be -inf, or at most {MOST_LOG:e} in size"
    )
}

/// Tables of rates on the same states, stored one after another and each row by row. Diagonals are ignored.
#[derive(Clone, Copy, Debug)]
pub struct RateStack<'a> {
    cells: &'a [f64],
    n: usize,
    are_logs: bool,
}

impl<'a> RateStack<'a> {
    /// Tables of `n` states.
    ///
    /// # Errors
    /// If there is no state, or the cells do not fill a whole number of tables.
    pub fn new(cells: &'a [f64], n: usize) -> Result<Self> {
        match cells.len().checked_rem(n.saturating_mul(n)) {
            Some(0) => Ok(Self { cells, n, are_logs: false }),
            _ => Err(Error::Invalid(format!(
                "{} rates are not some tables of {n} × {n}",
                cells.len()
            ))),
        }
    }

    /// Whether the cells are natural logarithms of rates, with minus infinity for no transition.
    #[must_use]
    pub fn logarithms(self, are_logs: bool) -> Self {
        Self { are_logs, ..self }
    }

    /// The transitions of one table, as `(from, to, cell)`, row by row.
    fn transitions(&self, member: usize) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let (n, none) = (self.n, if self.are_logs { f64::NEG_INFINITY } else { 0.0 });
        let rows = self.cells[member * n * n..][..n * n].chunks_exact(n).enumerate();
        let cells = rows.flat_map(|(from, row)| {
            row.iter().enumerate().map(move |(to, &cell)| (from, to, cell))
        });
        cells.filter(move |&(from, to, cell)| from != to && cell != none)
    }

    fn rates(&self, member: usize) -> Result<Vec<Extended>> {
        let rate = |(from, to, cell): (usize, usize, f64)| match self.are_logs {
            true => rate_of_log(cell).ok_or_else(|| bad_log(from, to, cell)),
            false if cell > 0.0 && cell.is_finite() => Ok(Extended::new(cell)),
            false => Err(format!(
                "the rate from {from} to {to} is {cell}, and must be finite and not negative"
            )),
        };
        self.transitions(member).map(rate).collect::<Result<_, _>>().map_err(Error::Invalid)
    }
}

/// The [`equilibrium`](crate::equilibrium) of each table, one after another. Each pattern of transitions is analysed
/// once, and the tables are worked on in parallel.
///
/// ```
/// use arbdet_core::Control;
/// use arbdet_markov::{RateStack, equilibria};
///
/// let cooling = [0.0, -3.0, -2.0, 0.0, 0.0, -3000.0, -2000.0, 0.0];
/// let found = equilibria(RateStack::new(&cooling, 2)?.logarithms(true), &[], &Control::new())?;
/// assert!((found[3].ln_abs() + 1000.0).abs() < 1e-9);
/// # Ok::<(), arbdet_core::Error>(())
/// ```
///
/// # Errors
/// As that function, or if a rate is not valid. A fault in the input names its member.
pub fn equilibria(
    stack: RateStack<'_>,
    clusters: &[Cluster],
    control: &Control,
) -> Result<Vec<Extended>> {
    const CELLS_OF_A_TASK: usize = 4096;
    let (n, count) = (stack.n, stack.cells.len() / (stack.n * stack.n));
    let in_member = |member: usize| {
        move |error: Error| match error {
            Error::Invalid(_) | Error::ClosedClasses(_) => {
                Error::Invalid(format!("in member {member}, {error}"))
            }
            error => error,
        }
    };
    let mut control = control.reserving("the results", 16.0 * (count * (n + 1)) as f64)?;
    let (mut known, mut analyses, mut of_members) =
        (HashMap::new(), Vec::new(), Vec::with_capacity(count));
    let (mut pattern, mut before) = (Vec::new(), Vec::new());
    for member in 0..count {
        control.heed("analysing", member)?;
        pattern.clear();
        pattern.extend(stack.transitions(member).map(|(from, to, _)| (from as u32, to as u32)));
        if let Some(&same) =
            of_members.last().filter(|_| pattern == before).or_else(|| known.get(&pattern))
        {
            of_members.push(same);
        } else {
            control = control.reserving("the patterns", 60.0 * (pattern.len() + 4 * n) as f64)?;
            let ones = pattern.iter().map(|&(from, to)| (from as usize, to as usize, 1.0));
            let network = Network::from_rates(n, ones)?.numbered_from(0);
            analyses.push(
                Settling::new(network.digraph(), clusters, &control)
                    .map_err(in_member(member))?
                    .into_owned(),
            );
            known.insert(pattern.clone(), analyses.len() - 1);
            of_members.push(analyses.len() - 1);
        }
        std::mem::swap(&mut pattern, &mut before);
    }
    let (mut all, size) = (vec![Extended::ZERO; count * n], CELLS_OF_A_TASK.div_ceil(n * n));
    // A fault is kept with its task, so that the first one is reported whatever the threads do.
    let mut tasks = Vec::from_iter(
        all.chunks_mut(size * n)
            .zip((0..).step_by(size))
            .map(|(rows, first)| (first, rows, Ok(()))),
    );
    let settle = |(first, rows, fault): &mut (usize, &mut [Extended], Result<()>),
                  (): &mut (),
                  control: &Control| {
        control.report("eliminating", *first as u64, Some(count as u64))?;
        for (row, member) in rows.chunks_exact_mut(n).zip(*first..) {
            match stack.rates(member) {
                Ok(rates) => analyses[of_members[member]].settle(Some(&rates), row, control)?,
                Err(error) if fault.is_ok() => *fault = Err(in_member(member)(error)),
                Err(_) => {}
            }
        }
        Ok(())
    };
    each_within_budget(&mut tasks, 64.0 * (n * n) as f64, &control, settle)?;
    tasks.into_iter().try_for_each(|(.., fault)| fault)?;
    Ok(all)
}

/// The [`equilibrium`](crate::equilibrium) of entries `(from, to, ln(rate))`, for rates that no double holds. The rates
/// of repeated entries add, and the diagonal is ignored.
///
/// # Errors
/// As that function, or if a logarithm is over 1e12 in size.
pub fn equilibrium_of_logs(
    logarithms: &Entries,
    clusters: &[Cluster],
    control: &Control,
) -> Result<Vec<Extended>> {
    let listed = || logarithms.iter().filter(|(from, to, _)| from != to);
    let mut ones = logarithms.labels_only();
    listed().try_for_each(|(from, to, _)| ones.push(from, to, 1.0))?;
    let network = network_of_entries(ones)?;
    let graph = network.digraph();
    let mut rates = vec![Extended::ZERO; graph.arc_count()];
    // Parallel transitions get their whole sum on the first.
    for (from, to, logarithm) in listed() {
        let arcs = span(graph, from);
        let arc = arcs.start + sources(graph)[arcs].partition_point(|&other| (other as usize) < to);
        rates[arc] += rate_of_log(logarithm).ok_or_else(|| {
            Error::Invalid(bad_log(graph.label(from), graph.label(to), logarithm))
        })?;
    }
    let mut probabilities = vec![Extended::ZERO; network.state_count()];
    Settling::new(graph, clusters, control)?.settle(Some(&rates), &mut probabilities, control)?;
    Ok(probabilities)
}
