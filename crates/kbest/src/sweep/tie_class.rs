//! A *tie class*: all the arborescences of one cost, when they are too many for one table.
//!
//! Ties may come in any fixed order. A *cell* fixes the arcs of all but the last few vertices, and
//! the cells follow each other depth first. An exact solve tells whether a cell has an arborescence
//! that is cheap enough, so no time goes into dead ends.
//!
//! Once a tie class has given anything, no other ranker could tell what is left of it. So its first
//! cell is only a trial, which is widened until it is clear that cells beat the queue.

use arbdet_core::engine::arcs::weight_of;
use arbdet_core::{ArcId, Digraph, Extended};

use rustc_hash::FxHashMap;

use super::allowance::Allowance;
use super::scope::{Scope, Shared};
use super::table::Table;
use crate::change::Change;
use crate::contraction::Contraction;
use crate::costs::CostGraph;
use crate::kernel::{Kernel, Relaxation};

/// The work for each vertex of the kernel, of a solve and of setting up a cell.
const SOLVE_WORK: u64 = 20;
const CELL_WORK: u64 = 250;
/// A cell passes the trial if the queue would take this many times its work. One whose work is
/// mostly its set-up says little about the later ones, and must gain more.
const TRIAL_GAIN: f64 = 3.0;
const SMALL_TRIAL_GAIN: f64 = 12.0;
/// A tie class above the optimum has most of its ties in cells with less slack than the first. Those
/// are worth their set-up only if the first leaves few vertices out, or is itself this much work.
const FEW_REQUIRED: usize = 16;
const LARGE_CELL_WORK: u64 = 1 << 22;
/// A cell's table may take as much work as its set-up, and between these two more. With the most, it
/// holds millions of pairs.
const LEAST_TABLE_WORK: u64 = 1 << 15;
const MOST_TABLE_WORK: u64 = 1 << 20;
/// The same for a tie class above the optimum, whose tables hold far fewer for their work.
const MOST_DEAR_TABLE_WORK: u64 = 1 << 25;

/// How large the cells with one slack are.
#[derive(Clone, Copy, Debug)]
struct Size {
    /// How many vertices they leave free.
    free: usize,
    /// A number of free vertices that was too many, and the work that was allowed then.
    too_many: (usize, u64),
}

impl Size {
    fn new(free: usize) -> Self {
        Self { free, too_many: (usize::MAX, 0) }
    }
}

/// The arborescences that cost exactly `cost` above the optimum.
#[derive(Debug)]
pub(super) struct TieClass {
    pub(super) cost: i64,
    kernel: Kernel,
    fixed_weight: Extended,
    contraction: Contraction,
    /// The arcs of the first vertices in the next cell; `None` after the last.
    required: Option<Vec<u32>>,
    /// The arcs whose cells are done, given the required arcs before their vertex.
    done: Vec<u32>,
    /// By the slack that a cell has left. With less than the first, a cell starts as large as can be.
    sizes: FxHashMap<i64, Size>,
    /// Until it has given anything.
    pub(super) is_on_trial: bool,
}

/// What came of one cell.
pub(super) enum Cell {
    /// With the cost above the optimum of its scope's cheapest arborescence.
    Table(Box<Table>, i64),
    /// It had nothing, or is to be tried again with fewer free vertices.
    Nothing,
    /// The trial has failed.
    NotWorthwhile,
    /// No cell is left.
    End,
}

impl TieClass {
    pub(super) fn new(graph: &Digraph, relaxation: &Relaxation, cost: i64) -> Self {
        let kernel = relaxation.kernel(cost);
        Self {
            cost,
            fixed_weight: weight_of(graph, kernel.fixed_arcs()),
            contraction: Contraction::new(&kernel.graph),
            kernel,
            required: Some(Vec::new()),
            done: Vec::new(),
            sizes: FxHashMap::from_iter([(cost, Size::new(2))]),
            is_on_trial: true,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        28 * self.kernel.graph.arcs.len() + 240 * self.kernel.vertices.len()
    }

    /// Works on the next cell. `whole` is the digraph with the arcs of its cheapest arborescence, and
    /// `queued_work` what the queue takes for one.
    pub(super) fn next(
        &mut self,
        whole: (&Digraph, &[ArcId]),
        allowance: &mut Allowance,
        queued_work: f64,
    ) -> Cell {
        let n = self.kernel.vertices.len();
        if self.required.is_none() {
            return Cell::End;
        } else if self.is_on_trial && allowance.work() == 0 {
            return Cell::NotWorthwhile;
        }
        allowance.spent += SOLVE_WORK * n as u64;
        let Some((least, free)) = self.enter_cell() else {
            self.leave_cell();
            return Cell::Nothing;
        };
        let setup = CELL_WORK * n as u64;
        let most = if self.cost > 0 { MOST_DEAR_TABLE_WORK } else { MOST_TABLE_WORK };
        let work = match free {
            0 | 1 => u64::MAX / 4,
            _ if self.is_on_trial => allowance.work(),
            _ => allowance.work().clamp(LEAST_TABLE_WORK + setup, most + setup),
        };
        let mut own = allowance.with_work(work);
        let table = self.table(whole, least, &mut own);
        allowance.spent += setup + own.spent;
        let size = self.sizes.get_mut(&(self.cost - least)).expect("the cell was entered");
        let Some(table) = table else {
            if self.is_on_trial {
                self.required = Some(Vec::new());
                return Cell::NotWorthwhile;
            }
            let fewer = if size.too_many.0 == usize::MAX && free > 64 {
                free / 2
            } else {
                free - 1 - free / 8
            };
            *size = Size { free: fewer, too_many: (free, work) };
            return Cell::Nothing;
        };
        if self.is_on_trial && free < n {
            let saved = queued_work * table.count_up_to(self.cost - least) as f64;
            let gain = if own.spent > 2 * setup { TRIAL_GAIN } else { SMALL_TRIAL_GAIN };
            let is_typical =
                self.cost == 0 || n - free <= FEW_REQUIRED || own.spent >= LARGE_CELL_WORK;
            if !is_typical || saved < gain * (setup + own.spent) as f64 {
                (size.free, self.required) = (
                    if own.spent < setup / 2 { 2 * free } else { free + 1 + free / 2 },
                    Some(Vec::new()),
                );
                return Cell::Nothing;
            }
        } else if free == size.free && own.spent < work / 4 {
            let (too_many, allowed) = size.too_many;
            size.free =
                (free + 1 + free / 4).min(if work > 2 * allowed { n } else { too_many - 1 });
        }
        self.is_on_trial = false;
        allowance.counts += own.counts;
        allowance.counts.cells += 1;
        self.leave_cell();
        Cell::Table(Box::new(table), least)
    }

    /// Requires enough more arcs of the cheapest arborescence that is left. Returns its cost above the
    /// optimum and the number of free vertices; `None` if it costs too much.
    fn enter_cell(&mut self) -> Option<(i64, usize)> {
        let (graph, required) = (&self.kernel.graph, self.required.as_mut()?);
        self.contraction.constrain(graph, required, &self.done);
        let least = self.contraction.solve(graph)? - self.kernel.optimum;
        (least <= self.cost).then(|| {
            let n = graph.vertex_count();
            let Size { free, .. } = *self.sizes.entry(self.cost - least).or_insert(Size::new(n));
            required
                .extend(self.contraction.tree().take(n.saturating_sub(free)).skip(required.len()));
            (least, n - required.len())
        })
    }

    /// Moves on to the other arcs of the last vertex that has any left.
    fn leave_cell(&mut self) {
        let graph = &self.kernel.graph;
        while let Some(arc) = self.required.as_mut().and_then(Vec::pop) {
            let target = |arc: &u32| graph.arcs[*arc as usize].target;
            while self.done.pop_if(|done| target(done) > target(&arc)).is_some() {}
            self.done.push(arc);
            let tried = self.done.iter().rev().take_while(|done| target(done) == target(&arc));
            if tried.count() < graph.span(target(&arc) as usize).len() {
                return;
            }
        }
        self.required = None;
    }

    /// The table of the current cell, whose cheapest arborescence costs `least`; `None` if it does
    /// not fit.
    fn table(
        &self,
        whole @ (digraph, cheapest): (&Digraph, &[ArcId]),
        least: i64,
        allowance: &mut Allowance,
    ) -> Option<Table> {
        let (outer, required) = (&self.kernel.graph, self.required.as_ref()?);
        let mut cell = CostGraph::empty(outer.scale);
        for v in 0..outer.vertex_count() {
            let arcs = required.get(v).map_or(outer.span(v), |&arc| arc as usize..arc as usize + 1);
            let is_open = |&arc: &usize| !self.contraction.is_forbidden(arc as u32);
            let numbers =
                |arc: usize| (outer.arcs[arc].cost, outer.ids[arc], outer.arcs[arc].source);
            cell.push_vertex(arcs.filter(is_open).map(numbers));
        }
        let slack = self.cost - least;
        let inner = Relaxation::new(cell)?.kernel(slack);
        let in_digraph = |v: u32| self.kernel.vertices[v as usize];
        let fixed = inner.fixed_by_vertex();
        let shared = Shared {
            changes: fixed
                .filter_map(|(v, arc)| Change::of(cheapest, in_digraph(v), arc))
                .collect(),
            weight: self.fixed_weight * weight_of(digraph, inner.fixed_arcs()),
        };
        let vertices: Vec<u32> = inner.vertices.iter().map(|&v| in_digraph(v)).collect();
        allowance.aim(slack - 1, slack);
        Table::new(Scope::new(whole, &inner.graph, &vertices, shared), allowance).ok()
    }
}
