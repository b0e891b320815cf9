//! Multifrontal elimination: each front gathers its arcs and its children's remainders.

use std::ops::Range;

use arbdet_core::engine::{extend, sources, span, vectorized};
use arbdet_core::{Control, Error, Extended, Result};
use faer::MatMut;
use pulp::Arch;
use rayon::prelude::*;

use crate::blocked::{self, Stop};
use crate::order::Front;
use crate::plan::Plan;
use crate::solve::Link;
use crate::weight::{Weight, column_shift};
use crate::{Factors, wide};

/// The columns that one thread fills at a time.
const STRIP: usize = 64;

/// A column-major block: negated weights in doubles, or weights in extended range.
#[derive(Clone, Debug)]
pub(crate) enum Block {
    Plain(Vec<f64>),
    Wide(Vec<Extended>),
}

impl Block {
    /// The magnitude of an entry.
    #[inline]
    pub(crate) fn get(&self, index: usize) -> Extended {
        match self {
            Self::Plain(entries) => extend(entries[index].abs()),
            Self::Wide(entries) => entries[index],
        }
    }

    /// Copies these rows of these columns, in doubles if they all fit.
    fn part(&self, height: usize, rows: Range<usize>, columns: Range<usize>) -> Self {
        let span = columns.start * height..columns.end * height;
        fn copy<T: Copy>(all: &[T], height: usize, rows: Range<usize>) -> Vec<T> {
            let mut part = Vec::with_capacity(all.len() / height * rows.len());
            all.chunks(height).for_each(|column| part.extend_from_slice(&column[rows.clone()]));
            part
        }
        match self {
            Self::Plain(entries) => Self::Plain(copy(&entries[span], height, rows)),
            Self::Wide(entries) => {
                let part = copy(&entries[span], height, rows);
                let plain: Option<Vec<f64>> = part.iter().map(|x| (-*x).to_f64()).collect();
                plain.map_or(Self::Wide(part), Self::Plain)
            }
        }
    }

    fn truncate(&mut self, length: usize) {
        fn cut<T>(entries: &mut Vec<T>, length: usize) {
            entries.truncate(length);
            entries.shrink_to_fit();
        }
        match self {
            Self::Plain(entries) => cut(entries, length),
            Self::Wide(entries) => cut(entries, length),
        }
    }
}

/// The arcs that an eliminated front leaves among its boundary and the root.
struct Remainder<'p> {
    boundary: &'p [u32],
    block: Block,
}

/// The distance between the columns of a front: whole cache lines, and no multiple of a page.
fn height(front: &Front) -> usize {
    let rows = front.size() + 1;
    if rows < 32 { rows } else { rows.next_multiple_of(8) | 8 }
}

/// How much of the factors outlasts the elimination, beside the pivots.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Keep {
    Nothing,
    /// Enough for back substitution.
    Upper,
    All,
}

/// Eliminates every vertex.
pub(crate) fn eliminate<W: Weight>(
    plan: &Plan<'_>,
    weights: &[W],
    keep: Keep,
    control: &Control,
) -> Result<Factors> {
    let (graph, n) = (plan.graph, plan.places.len());
    if weights.len() != graph.arc_count() {
        return Err(Error::Invalid(format!(
            "{} weights for {} arcs",
            weights.len(),
            graph.arc_count()
        )));
    }
    let kept = if keep != Keep::Nothing && plan.fronts.len() > 1 { 8.0 * plan.fill() } else { 0.0 };
    // Beside a front stand its children's remainders, which together are about as large.
    let copies = plan.fronts.len().min(2) as f64;
    let largest = plan.fronts.iter().map(Front::size).max().unwrap_or(0) as f64;
    control.check_memory("elimination", kept + 8.0 * copies * largest * largest)?;

    let mut factors = Factors::new(plan);
    let mut assembly = Assembly::new(plan, weights);
    let mut waiting: Vec<Vec<Remainder<'_>>> = plan.fronts.iter().map(|_| Vec::new()).collect();
    for (index, front) in plan.fronts.iter().enumerate() {
        let (pivots, size, height) = (front.pivots.len(), front.size(), height(front));
        let children = std::mem::take(&mut waiting[index]);
        let progress = (control, front.pivots.start, n);
        if index % 1024 == 1023 {
            control.report("eliminating", front.pivots.start as u64, Some(n as u64))?;
        }
        assembly.enter(front);
        let mut plain = assembly.plain(index, &children);
        if let Some(entries) = &mut plain {
            let view = MatMut::from_column_major_slice_mut(entries, height, size);
            match blocked::eliminate(view.subrows_mut(0, size + 1), pivots, progress) {
                Ok(()) => {}
                Err(Stop::Underflow) => plain = None,
                Err(Stop::Cancelled(error)) => return Err(error),
            }
        }
        let mut block = match plain {
            Some(entries) => Block::Plain(entries),
            None => {
                let bytes = kept + 16.0 * copies * (size * size) as f64;
                control.check_memory("elimination in extended range", bytes)?;
                let mut entries = assembly.wide(index, &children);
                wide::eliminate(&mut entries, height, pivots, progress)?;
                Block::Wide(entries)
            }
        };
        factors.pivots.extend((0..pivots).map(|k| block.get(k * height + k)));
        if let Some(&next) = front.boundary.first() {
            let block = block.part(height, pivots..size + 1, pivots..size);
            waiting[assembly.front_of[next as usize] as usize]
                .push(Remainder { boundary: &front.boundary, block });
        }
        if keep != Keep::Nothing {
            let (rows, mut stride) = (block.part(height, 0..pivots, pivots..size), height);
            if keep == Keep::Upper && size > pivots {
                (block, stride) = (block.part(height, 0..pivots, 0..pivots), pivots);
            }
            block.truncate(pivots * stride);
            factors.blocks.push((block, stride, rows));
        }
    }
    if keep == Keep::All {
        factors.links = assembly.links();
    }
    factors.shifts = assembly.shifts;
    Ok(factors)
}

/// Fills fronts with their entries.
struct Assembly<'p, W> {
    plan: &'p Plan<'p>,
    weights: &'p [W],
    /// The power of two that scales each vertex's column.
    shifts: Vec<i64>,
    /// Whether every scaled weight fits a double.
    fits: bool,
    /// The front of each place.
    front_of: Vec<u32>,
    /// Each front's `(arc, target)` pairs, unless there is only one front.
    arcs: Vec<(u32, u32)>,
    arc_starts: Vec<usize>,
    /// Each place's row in the current front; the last is the root's.
    local: Vec<u32>,
}

impl<'p, W: Weight> Assembly<'p, W> {
    fn new(plan: &'p Plan<'p>, weights: &'p [W]) -> Self {
        let (graph, n) = (plan.graph, plan.places.len());
        let (mut front_of, mut arcs, mut arc_starts) = (Vec::new(), Vec::new(), Vec::new());
        if plan.fronts.len() > 1 {
            for (index, front) in plan.fronts.iter().enumerate() {
                front_of.resize(front.pivots.end, index as u32);
            }
            // An arc belongs to the front of whichever end goes first.
            let owner = |arc: usize, v: usize| {
                let source = plan.places.get(plan.source(arc, v));
                front_of[plan.places[v].min(*source.unwrap_or(&u32::MAX)) as usize] as usize
            };
            let all = || (0..n).flat_map(|v| span(graph, v).map(move |arc| (arc, v)));
            arc_starts = vec![0; plan.fronts.len() + 2];
            all().for_each(|(arc, v)| arc_starts[owner(arc, v) + 2] += 1);
            (1..arc_starts.len()).for_each(|index| arc_starts[index] += arc_starts[index - 1]);
            arcs = vec![(0, 0); graph.arc_count()];
            all().for_each(|(arc, v)| {
                let next = &mut arc_starts[owner(arc, v) + 1];
                arcs[*next] = (arc as u32, v as u32);
                *next += 1;
            });
        }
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
        Self { plan, weights, shifts, fits, front_of, arcs, arc_starts, local: vec![0; n + 1] }
    }

    /// The arcs between components, by the places of their targets.
    fn links(&self) -> Vec<Link> {
        let Plan { graph, places, components, .. } = self.plan;
        let mut links = Vec::new();
        for v in (0..places.len()).filter(|_| components.is_some()) {
            for arc in span(graph, v) {
                let u = sources(graph)[arc] as usize;
                if u < places.len() && !self.plan.is_inner(u, v) {
                    let weight = self.weights[arc].magnitude().times_power_of_two(self.shifts[v]);
                    links.push(Link { source: places[u], target: places[v], weight });
                }
            }
        }
        links.sort_by_key(|link| link.target);
        links
    }

    fn enter(&mut self, front: &Front) {
        let root = self.local.len() - 1;
        front.vertices().chain([root]).zip(0..).for_each(|(place, row)| self.local[place] = row);
    }

    /// The row of a vertex, or of the root, in the current front.
    #[inline]
    fn row(&self, vertex: usize) -> usize {
        self.local[self.plan.places.get(vertex).map_or(vertex, |&place| place as usize)] as usize
    }

    /// Gives `add` the index, weight and column shift of each of a front's own arcs.
    fn own_arcs(&self, index: usize, mut add: impl FnMut(usize, W, i64)) {
        let (graph, height) = (self.plan.graph, height(&self.plan.fronts[index]));
        let mut visit = |arc: usize, v: usize| {
            let at = self.row(v) * height + self.row(self.plan.source(arc, v));
            add(at, self.weights[arc], self.shifts[v]);
        };
        match self.arc_starts.get(index..index + 2) {
            Some(ends) => self.arcs[ends[0]..ends[1]]
                .iter()
                .for_each(|&(arc, v)| visit(arc as usize, v as usize)),
            None => {
                (0..self.shifts.len()).for_each(|v| span(graph, v).for_each(|arc| visit(arc, v)))
            }
        }
    }

    /// Gives `add` each entry's index in the current front and in a child's remainder.
    fn extend(&self, child: &Remainder<'_>, height: usize, mut add: impl FnMut(usize, usize)) {
        let root = self.local.len() as u32 - 1;
        let rows: Vec<usize> = child
            .boundary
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
    fn plain(&self, index: usize, children: &[Remainder<'_>]) -> Option<Vec<f64>> {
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
                entries.par_chunks_mut(STRIP * height).enumerate().for_each(fill);
            } else {
                fill((0, &mut entries));
            }
            return Some(entries);
        }
        self.own_arcs(index, |at, weight, shift| entries[at] -= weight.scaled(shift));
        for child in children {
            let Block::Plain(block) = &child.block else { return None };
            self.extend(child, height, |to, from| entries[to] += block[from]);
        }
        Some(entries)
    }

    /// Fills the columns from `first` on of the one front of a digraph in its own order.
    #[inline(always)]
    fn columns(&self, first: usize, entries: &mut [f64], height: usize) {
        let graph = self.plan.graph;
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

    fn wide(&self, index: usize, children: &[Remainder<'_>]) -> Vec<Extended> {
        let front = &self.plan.fronts[index];
        let height = height(front);
        let mut entries = vec![Extended::ZERO; height * front.size()];
        self.own_arcs(index, |at, weight, shift| {
            entries[at] += weight.magnitude().times_power_of_two(shift)
        });
        for child in children {
            self.extend(child, height, |to, from| entries[to] += child.block.get(from));
        }
        entries
    }
}
