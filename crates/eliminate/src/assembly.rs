//! Filling a front with its own arcs and its children's remainders.

use std::sync::Arc;

use arbdet_core::engine::arcs::{sources, span};
use arbdet_core::engine::parallel::{divided, section, task};
use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Digraph, Extended};
use pulp::Arch;
use rayon::prelude::*;

use crate::solve::CrossArc;
use crate::storage::Storage;
use crate::weight::{Weight, column_shift};
use arbdet_order::Front;
use arbdet_order::Plan;
use arbdet_order::{Grouped, add_runs, front_of_places, runs};

/// The columns that one thread fills at a time.
const STRIP: usize = 64;

/// The arcs that an eliminated front leaves among its boundary and the root.
pub(crate) struct Remainder<'p> {
    pub(crate) boundary: &'p [u32],
    pub(crate) stored: Storage,
}

/// The distance between the columns of a front: whole cache lines, and no multiple of a page.
pub(crate) fn height(front: &Front) -> usize {
    let rows = front.size() + 1;
    if rows < 32 { rows } else { rows.next_multiple_of(8) | 8 }
}

/// Fills fronts with their entries. Each thread has a clone.
#[derive(Clone)]
pub(crate) struct Assembly<'p, W> {
    plan: &'p Plan,
    graph: &'p Digraph,
    weights: &'p [W],
    /// The power of two that scales each vertex's column.
    pub(crate) shifts: Arc<Vec<i64>>,
    /// Whether every scaled weight fits a double.
    fits: bool,
    /// The front of each place.
    pub(crate) front_of: Arc<Vec<u32>>,
    /// Each front's `(arc, target)` pairs, unless there is only one front.
    arcs: Option<Arc<Grouped<(u32, u32)>>>,
    /// Each place's row in the current front; the last is the root's.
    local: Vec<u32>,
}

impl<'p, W: Weight> Assembly<'p, W> {
    pub(crate) fn new(plan: &'p Plan, graph: &'p Digraph, weights: &'p [W]) -> Self {
        let n = plan.places.len();
        let front_of = front_of_places(&plan.fronts);
        // An arc belongs to the front of whichever end goes first.
        let owned = |(arc, v): (usize, usize)| {
            let source = plan.places.get(plan.source(graph, arc, v)).unwrap_or(&u32::MAX);
            (front_of[plan.places[v].min(*source) as usize] as usize, (arc as u32, v as u32))
        };
        let all = (0..n).flat_map(|v| span(graph, v).map(move |arc| (arc, v)));
        let arcs = (plan.fronts.len() > 1)
            .then(|| Arc::new(Grouped::new(plan.fronts.len(), all.map(owned))));
        let (mut shifts, mut fits) = (vec![0; n], true);
        vectorized(
            Arch::new(),
            #[inline(always)]
            || {
                for (v, shift) in shifts.iter_mut().enumerate() {
                    let column = column_shift(&weights[span(graph, v)]);
                    (*shift, fits) = (column.0, fits && column.1);
                }
            },
        );
        let (shifts, front_of) = (Arc::new(shifts), Arc::new(front_of));
        Self { plan, graph, weights, shifts, fits, front_of, arcs, local: vec![0; n + 1] }
    }

    /// The arcs between components, by the places of their targets.
    pub(crate) fn links(&self) -> Vec<CrossArc> {
        let (Plan { places, components, .. }, graph) = (self.plan, self.graph);
        let mut links = Vec::new();
        for v in (0..places.len()).filter(|_| components.is_some()) {
            for arc in span(graph, v) {
                let u = sources(graph)[arc] as usize;
                if u < places.len() && !self.plan.is_inner(u, v) {
                    let weight = self.weights[arc]
                        .magnitude()
                        .to_extended()
                        .times_power_of_two(self.shifts[v]);
                    links.push(CrossArc { source: places[u], target: places[v], weight });
                }
            }
        }
        links.sort_by_key(|link| link.target);
        links
    }

    pub(crate) fn enter(&mut self, front: &Front) {
        let root = self.local.len() - 1;
        front.vertices().chain([root]).zip(0..).for_each(|(place, row)| self.local[place] = row);
    }

    /// The row of a vertex, or of the root, in the current front.
    #[inline]
    fn row(&self, vertex: usize) -> usize {
        self.local[self.plan.places.get(vertex).map_or(vertex, |&place| place as usize)] as usize
    }

    /// For each of a front's own arcs, gives `add` its place in the front, its index and the shift
    /// of its column.
    pub(crate) fn own_arcs(&self, index: usize, mut add: impl FnMut(usize, usize, i64)) {
        let (graph, height) = (self.graph, height(&self.plan.fronts[index]));
        let mut visit = |arc: usize, v: usize| {
            let at = self.row(v) * height + self.row(self.plan.source(graph, arc, v));
            add(at, arc, self.shifts[v]);
        };
        match &self.arcs {
            Some(arcs) => {
                arcs.of(index).iter().for_each(|&(arc, v)| visit(arc as usize, v as usize))
            }
            None => {
                (0..self.shifts.len()).for_each(|v| span(graph, v).for_each(|arc| visit(arc, v)))
            }
        }
    }

    /// Gives `add` each entry's index in the current front and in a child's remainder.
    pub(crate) fn extend(
        &self,
        boundary: &[u32],
        height: usize,
        mut add: impl FnMut(usize, usize),
    ) {
        let root = self.local.len() as u32 - 1;
        let rows: Vec<usize> = boundary
            .iter()
            .chain([&root])
            .map(|&place| self.local[place as usize] as usize)
            .collect();
        for (j, column) in rows[..rows.len() - 1].iter().enumerate() {
            rows.iter()
                .enumerate()
                .for_each(|(i, row)| add(column * height + row, j * rows.len() + i));
        }
    }

    /// The front in doubles, if all its entries fit them.
    pub(crate) fn in_doubles(&self, index: usize, children: &[Remainder<'_>]) -> Option<Vec<f64>> {
        if !self.fits {
            return None;
        }
        let front = &self.plan.fronts[index];
        let height = height(front);
        let mut entries = vec![0.0; height * front.size()];
        if self.plan.fronts.len() == 1 && self.plan.places.is_sorted() {
            // Most of the time goes to the first touch of each page, which threads can share.
            let fill = |(strip, entries): (usize, &mut [f64])| {
                vectorized(
                    Arch::new(),
                    #[inline(always)]
                    || self.columns(strip * STRIP, entries, height),
                );
            };
            if front.size() >= 8 * STRIP {
                let strips = entries.par_chunks_mut(STRIP * height).enumerate();
                section(|| strips.for_each(|strip| task(|| fill(strip))));
            } else {
                fill((0, &mut entries));
            }
            return Some(entries);
        }
        self.own_arcs(index, |at, arc, shift| entries[at] -= self.weights[arc].scaled(shift));
        let mut rows = Vec::new();
        for Remainder { boundary, stored } in children {
            let Storage::Doubles(stored) = stored else { return None };
            let row = |&place: &u32| self.local[place as usize] as usize;
            runs(boundary.iter().map(row).chain([front.size()]), &mut rows);
            for (j, own) in boundary.iter().map(row).zip(stored.chunks_exact(boundary.len() + 1)) {
                add_runs(&mut entries[j * height..][..height], own, &rows);
            }
        }
        Some(entries)
    }

    /// Fills the columns from `first` on of the one front of a digraph in its own order.
    #[inline(always)]
    fn columns(&self, first: usize, entries: &mut [f64], height: usize) {
        let graph = self.graph;
        for (column, v) in entries.chunks_mut(height).zip(first..) {
            let (sources, weights) =
                (&sources(graph)[span(graph, v)], &self.weights[span(graph, v)]);
            let (shift, above) = (self.shifts[v], sources.partition_point(|&u| (u as usize) < v));
            for part in [0..above, above..sources.len()] {
                let (sources, weights) = (&sources[part.clone()], &weights[part]);
                let Some(&first) = sources.first() else { continue };
                if sources
                    .iter()
                    .zip(first..u32::MAX)
                    .fold(true, |full, (&u, next)| full & (u == next))
                {
                    let run = column[first as usize..].iter_mut();
                    run.zip(weights).for_each(|(entry, weight)| *entry = -weight.scaled(shift));
                } else {
                    let arcs = sources.iter().zip(weights);
                    arcs.for_each(|(&u, weight)| column[u as usize] -= weight.scaled(shift));
                }
            }
        }
    }

    pub(crate) fn wide(&self, index: usize, children: &[Remainder<'_>]) -> Vec<Extended> {
        let front = &self.plan.fronts[index];
        let height = height(front);
        if self.plan.fronts.len() == 1 && self.plan.places.is_sorted() {
            let (graph, size, mut entries) = (self.graph, front.size(), Vec::new());
            let fill = |(v, column): (usize, &mut [Extended])| {
                let (arcs, shift) = (span(graph, v), self.shifts[v]);
                for (&u, weight) in sources(graph)[arcs.clone()].iter().zip(&self.weights[arcs]) {
                    let (entry, weight) = (
                        &mut column[u as usize],
                        weight.magnitude().to_extended().times_power_of_two(shift),
                    );
                    *entry = if entry.is_zero() { weight } else { *entry + weight };
                }
            };
            if size >= 8 * STRIP {
                divided(size / STRIP, || {
                    entries.par_extend(rayon::iter::repeat_n(Extended::ZERO, height * size));
                    entries.par_chunks_mut(height).enumerate().for_each(fill);
                });
            } else {
                entries.resize(height * size, Extended::ZERO);
                entries.chunks_mut(height).enumerate().for_each(fill);
            }
            return entries;
        }
        let mut entries = vec![Extended::ZERO; height * front.size()];
        self.own_arcs(index, |at, arc, shift| {
            entries[at] += self.weights[arc].magnitude().to_extended().times_power_of_two(shift)
        });
        for child in children {
            self.extend(child.boundary, height, |to, from| entries[to] += child.stored.get(from));
        }
        entries
    }
}
