//! The largest product of entries, one from each row and column, and the scaling that it gives.
//!
//! The duals of this assignment problem scale the matched entries to 1 and no other above 1. That
//! undoes any bad scaling of rows and columns, which scaling by the largest entries does not do
//! for a sparse or banded matrix.
//!
//! Source: Duff and Koster (2001), *On algorithms for permuting large entries to the diagonal of a
//! sparse matrix*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use arbdet_core::engine::matrix::column;
use arbdet_core::{Control, Digraph, Result};

use crate::scaling::Scaling;

/// An entry's cost is minus its binary logarithm, in this many units to an octave.
const UNITS: f64 = 1024.0;
/// The search gives up after looking at each entry this often, and at this many besides.
const MOST_PASSES: usize = 300;
const MOST_EXTRA: usize = 10_000_000;
const BALANCING_SWEEPS: usize = 24;
const FREE: u32 = u32::MAX;

/// A row for each column, with the scaling that makes those entries the largest.
#[derive(Clone, Debug)]
pub struct Matching {
    pub(crate) row_of: Vec<u32>,
    /// The scaling.
    pub scaling: Scaling,
}

/// What the search for a [`Matching`] found.
pub enum Matched {
    /// The best.
    Found(Matching),
    /// Every product has a zero entry, so the determinant is exactly 0.
    Singular,
    /// It would take too much time or memory.
    TooCostly,
}

/// An assignment problem, part solved. Throughout, `cost − row dual − column dual` is never
/// negative, and is zero for a matched entry.
struct Assignment {
    starts: Vec<usize>,
    /// Each entry's row and cost, by columns.
    entries: Vec<(u32, i32)>,
    row_duals: Vec<i64>,
    column_duals: Vec<i64>,
    row_of: Vec<u32>,
    column_of: Vec<u32>,
    /// For each row, the length of the shortest path so far and the column that it comes through.
    paths: Vec<(i64, u32)>,
    entries_seen: usize,
}

pub(crate) fn find(graph: &Digraph, control: &Control) -> Result<Matched> {
    let n = graph.vertex_count();
    let bytes = 8.0 * graph.arc_count() as f64 + 80.0 * n as f64;
    if bytes > control.memory_budget() as f64 {
        return Ok(Matched::TooCostly);
    }
    let mut problem = Assignment::new(graph);
    problem.match_greedily();
    for j in 0..n {
        if j % 256 == 255 {
            control.report("scaling", j as u64, Some(n as u64))?;
        }
        if problem.row_of[j] == FREE && !problem.augment(j) {
            return Ok(Matched::Singular);
        }
        if problem.entries_seen > MOST_PASSES * problem.entries.len() + MOST_EXTRA {
            return Ok(Matched::TooCostly);
        }
    }
    (0..BALANCING_SWEEPS).for_each(|_| problem.balance());
    let octaves = |duals: &[i64]| duals.iter().map(|dual| dual.div_euclid(UNITS as i64)).collect();
    let scaling =
        Scaling { rows: octaves(&problem.row_duals), columns: octaves(&problem.column_duals) };
    Ok(Matched::Found(Matching { row_of: problem.row_of, scaling }))
}

impl Assignment {
    fn new(graph: &Digraph) -> Self {
        let n = graph.vertex_count();
        let mut starts = vec![0];
        let mut entries = Vec::with_capacity(graph.arc_count());
        for j in 0..n {
            column(graph, j, |i, x| entries.push((i as u32, (-x.abs().log2() * UNITS) as i32)));
            starts.push(entries.len());
        }
        Self {
            starts,
            entries,
            row_duals: vec![0; n],
            column_duals: vec![0; n],
            row_of: vec![FREE; n],
            column_of: vec![FREE; n],
            paths: vec![(i64::MAX, FREE); n],
            entries_seen: 0,
        }
    }

    /// Each row of a column, with its cost less both duals.
    fn reduced(&self, j: usize) -> impl Iterator<Item = (usize, i64)> + '_ {
        self.entries[self.starts[j]..self.starts[j + 1]].iter().map(move |&(i, cost)| {
            (i as usize, i64::from(cost) - self.row_duals[i as usize] - self.column_duals[j])
        })
    }

    /// Raises the duals as far as they go, and matches what that leaves at no cost.
    fn match_greedily(&mut self) {
        let n = self.row_of.len();
        let mut least = vec![i64::MAX; n];
        for j in 0..n {
            self.column_duals[j] = self.reduced(j).map(|(_, cost)| cost).min().unwrap_or(0);
            self.reduced(j).for_each(|(i, cost)| least[i] = least[i].min(cost));
        }
        self.row_duals = least;
        for j in 0..n {
            let usable =
                self.reduced(j).filter(|&(i, cost)| cost == 0 && self.column_of[i] == FREE);
            if let Some((i, _)) = usable.min_by_key(|&(i, _)| i != j) {
                self.row_of[j] = i as u32;
                self.column_of[i] = j as u32;
            }
        }
    }

    /// Moves the duals towards the middle of those that prove the matching.
    ///
    /// The search leaves many other entries as large as the matched ones, and pivoting would then
    /// choose among them by chance. Here each matched row and column trade scale, so that the
    /// largest other entries in the two draw level. A third of the gap keeps every cost non-negative.
    fn balance(&mut self) {
        let n = self.row_of.len();
        let mut least_in_row = vec![i64::MAX; n];
        let mut least_in_column = vec![i64::MAX; n];
        for (j, least) in least_in_column.iter_mut().enumerate() {
            for (i, cost) in self.reduced(j).filter(|&(i, _)| i != self.row_of[j] as usize) {
                least_in_row[i] = least_in_row[i].min(cost);
                *least = cost.min(*least);
            }
        }
        for (j, &in_column) in least_in_column.iter().enumerate() {
            let i = self.row_of[j] as usize;
            if in_column.max(least_in_row[i]) < i64::MAX {
                let shift = (least_in_row[i] - in_column) / 3;
                self.row_duals[i] += shift;
                self.column_duals[j] -= shift;
            }
        }
    }

    /// Matches column `start` along the shortest alternating path to a free row, if there is one.
    fn augment(&mut self, start: usize) -> bool {
        let mut paths = std::mem::take(&mut self.paths);
        let mut queue = BinaryHeap::new();
        let mut reached = Vec::new();
        let mut j = start;
        let mut length = 0;
        let end = loop {
            self.entries_seen += self.starts[j + 1] - self.starts[j];
            for (i, cost) in self.reduced(j) {
                if length + cost < paths[i].0 {
                    reached.extend((paths[i].0 == i64::MAX).then_some(i));
                    paths[i] = (length + cost, j as u32);
                    // Among equal lengths a free row goes first, which ends the search.
                    queue.push(Reverse((length + cost, self.column_of[i] != FREE, i)));
                }
            }
            let mut nearest = std::iter::from_fn(|| queue.pop()).map(|Reverse(entry)| entry);
            let Some((distance, _, i)) = nearest.find(|&(distance, _, i)| distance == paths[i].0)
            else {
                return false;
            };
            length = distance;
            if self.column_of[i] == FREE {
                break i;
            }
            j = self.column_of[i] as usize;
        };
        self.column_duals[start] += length;
        for &i in reached.iter().filter(|&&i| paths[i].0 < length) {
            self.row_duals[i] -= length - paths[i].0;
            self.column_duals[self.column_of[i] as usize] += length - paths[i].0;
        }
        let mut i = end as u32;
        while i != FREE {
            let j = paths[i as usize].1;
            self.column_of[i as usize] = j;
            i = std::mem::replace(&mut self.row_of[j as usize], i);
        }
        reached.into_iter().for_each(|i| paths[i] = (i64::MAX, FREE));
        self.paths = paths;
        true
    }
}
