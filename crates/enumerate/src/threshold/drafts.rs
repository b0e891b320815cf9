//! Listing the rows of a [tail](super::tail), in the order that it keeps them.

use arbdet_core::engine::parallel::{divided, section, task};
use arbdet_kbest::engine::Reentries;
use rayon::prelude::*;

use super::choice::Choice;

/// The most vertices in a tail: one byte of a word for each.
pub(crate) const MAX_VERTICES: usize = 8;

/// Threads share the rows by their choices for this many vertices.
const SHARED_VERTICES: usize = 3;

/// A row while the table is being built.
#[derive(Clone, Copy)]
pub(super) struct Draft {
    pub(super) bound: i64,
    pub(super) class: u8,
    pub(super) choices: [u8; MAX_VERTICES],
}

/// A bit for each of the `tracked` cycles that is entered.
#[inline(always)]
pub(super) fn class_of(tracked: &[u32], entered: u128) -> usize {
    tracked
        .iter()
        .enumerate()
        .fold(0, |class, (k, &bit)| class | ((entered >> bit) as usize & 1) << k)
}

pub(super) struct Lister<'a> {
    /// Those of the vertices from `first` to the root.
    pub(super) choices: &'a [Vec<Choice>],
    pub(super) first: usize,
    pub(super) cycles: &'a Reentries,
    pub(super) slack: i64,
}

impl Lister<'_> {
    /// The rows within the slack that have no cycle among the tail's own vertices, by class and bound.
    pub(super) fn sorted(&self, tracked: &[u32], is_shared: bool) -> Vec<Draft> {
        let (empty, end) =
            (Draft { bound: 0, class: 0, choices: [0; MAX_VERTICES] }, self.choices.len());
        let completions = |(start, entered): (Draft, u128), next: usize| {
            let mut rows = Vec::new();
            self.extend(start, entered, (next, end), &mut |row, entered| {
                rows.push(Draft { class: class_of(tracked, entered) as u8, ..row })
            });
            rows
        };
        let key = |row: &Draft| (row.class, row.bound, u64::from_le_bytes(row.choices));
        if !is_shared {
            let mut rows = completions((empty, 0), 0);
            rows.sort_unstable_by_key(key);
            return rows;
        }
        let (mut starts, next) = (Vec::new(), SHARED_VERTICES.min(end / 2));
        self.extend(empty, 0, (0, next), &mut |row, entered| starts.push((row, entered)));
        let lists = starts.into_par_iter().map(|start| task(|| completions(start, next)));
        let mut rows = section(|| lists.collect::<Vec<_>>()).concat();
        // A parallel merge sort starts from runs of about this length.
        divided(rows.len() / 2000, || rows.par_sort_by_key(key));
        rows
    }

    /// Gives `keep` each way to go on from vertex `v` up to `end`, with the cycles that it enters.
    fn extend(
        &self,
        row: Draft,
        entered: u128,
        (v, end): (usize, usize),
        keep: &mut impl FnMut(Draft, u128),
    ) {
        if v == end {
            return keep(row, entered);
        }
        let Self { choices, first, cycles, slack } = *self;
        let own = choices[v].iter().zip(0..=u8::MAX);
        for (choice, k) in own.take_while(|(choice, _)| row.bound + choice.reduced <= slack) {
            let mut top = (choice.source as usize).wrapping_sub(first);
            while top < v {
                top = (choices[top][row.choices[top] as usize].source as usize).wrapping_sub(first);
            }
            let mut next = Draft { bound: row.bound + choice.price(cycles, entered), ..row };
            next.choices[v] = k;
            if top != v && next.bound <= slack {
                self.extend(next, entered | choice.enters, (v + 1, end), keep);
            }
        }
    }
}
