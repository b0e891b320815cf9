//! Exact random arborescences, by undoing an elimination one vertex at a time.
//!
//! Eliminating k adds l(i, k)·w(k, j) to each arc i → j, where l is an arc's share of k's pivot. Given
//! an arborescence of what remained, drawn by weight, each of its arcs is traced to one of the terms
//! that make it up. Those that came through k are hung below k instead. Then k takes an arc from
//! outside its own subtree, in proportion to weight. `docs/proofs.md` shows that this is exact.
//!
//! No walk is simulated, so the time does not depend on how stiff the weights are.

use arbdet_core::engine::arcs::{arc_id, span};
use arbdet_core::{ArcId, Control, Extended, Result};
use arbdet_eliminate as eliminate;
use arbdet_order::Plan;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::forest::Forest;
use super::lists::{Lists, shared};
use super::uniform;
use crate::Weights;

const NONE: u32 = u32::MAX;

/// The factors of an elimination. A draw takes about the time of reading them once.
pub(super) struct Undoing {
    pub(super) total: Extended,
    /// Each vertex's place in the order of elimination. The root is at place n.
    places: Vec<u32>,
    /// For each place k, the later places i with their shares l(i, k).
    pivot_columns: Lists,
    /// The same shares, listed under i.
    pivot_rows: Lists,
    /// For each place j, the earlier places k with the weight that k → j had when k was eliminated.
    earlier_arcs: Lists,
    /// For each place, the digraph's own arcs into it, by the place of their source.
    own_arcs: Lists,
    own_ids: Vec<Vec<u32>>,
}

/// One draw under way.
struct Draw {
    random: Xoshiro256PlusPlus,
    forest: Forest,
    /// Each place's arc, once that is one of the digraph's own.
    arcs: Vec<u32>,
    /// Linked lists: for each place, the places whose arcs came through it.
    first_through: Vec<u32>,
    next_through: Vec<u32>,
    /// Scratch space: things to choose among, with their weights.
    choices: Vec<(u32, Extended)>,
}

impl Draw {
    /// The place in `choices` of one that is taken in proportion to its weight.
    fn choose(&mut self) -> usize {
        if self.choices.len() == 1 {
            return 0;
        }
        let exponents = self.choices.iter().filter(|(_, x)| !x.is_zero()).map(|(_, x)| x.parts().1);
        let top = exponents.max().unwrap_or(0);
        let sizes = self.choices.iter().map(|(_, x)| x.times_power_of_two(-top).to_f64_lossy());
        let aim = uniform(&mut self.random) * sizes.clone().sum::<f64>();
        let running = sizes.scan(0.0, |sum, size| {
            *sum += size;
            Some(*sum)
        });
        running.take_while(|&sum| sum <= aim).count().min(self.choices.len() - 1)
    }
}

impl Undoing {
    pub(super) fn new(weights: &Weights<'_>, control: &Control) -> Result<Self> {
        // An entry is stored in the factors, and with its key in one or two lists.
        const BYTES_PER_ENTRY: f64 = 38.0;
        let graph = weights.digraph();
        let n = graph.vertex_count();
        let plan = Plan::new(graph, control)?;
        let factors = eliminate::factor_with(&plan, graph, weights.values(), control)?;
        let mut entries = 0.0;
        factors.for_each_entry(|_, _, _| entries += 1.0);
        control.check_memory("drawing arborescences", BYTES_PER_ENTRY * entries)?;
        let places = factors.places().to_vec();
        let lists = |key: fn(usize, usize) -> Option<(usize, usize)>| {
            Lists::new(n + 1, |add| {
                factors.for_each_entry(|i, j, x| {
                    key(i, j).into_iter().for_each(|(list, key)| add(list, key, x))
                });
            })
        };
        let source_place = |arc: usize, v: usize| {
            places.get(plan.source(graph, arc, v)).map_or(n, |&at| at as usize)
        };
        let mut own_ids = vec![Vec::new(); n];
        for v in 0..n {
            let ids = &mut own_ids[places[v] as usize];
            ids.extend(span(graph, v).map(|arc| arc as u32));
            ids.sort_by_key(|&arc| source_place(arc as usize, v));
        }
        let own_arcs = Lists::new(n, |add| {
            for (v, &place) in places.iter().enumerate() {
                for arc in own_ids[place as usize].iter().map(|&arc| arc as usize) {
                    add(place as usize, source_place(arc, v), weights.values()[arc]);
                }
            }
        });
        Ok(Self {
            total: weights.settled(factors.det()),
            pivot_columns: lists(|i, j| (i > j).then_some((j, i))),
            pivot_rows: lists(|i, j| (i > j).then_some((i, j))),
            earlier_arcs: lists(|i, j| (i < j).then_some((j, i))),
            places,
            own_arcs,
            own_ids,
        })
    }

    /// Traces the arc i → j to one of its terms: an arc of the digraph, or a way through a pivot.
    fn trace(&self, i: u32, j: u32, draw: &mut Draw) {
        draw.choices.clear();
        let (keys, weights) = self.own_arcs.get(j as usize);
        let own = keys.partition_point(|&key| key < i)..keys.partition_point(|&key| key <= i);
        draw.choices.extend(own.clone().map(|at| (self.own_ids[j as usize][at], weights[at])));
        let (into_i, into_j) = (self.pivot_rows.get(i as usize), self.earlier_arcs.get(j as usize));
        shared(into_i, into_j, |k, weight| draw.choices.push((k, weight)));
        let chosen = draw.choose();
        match draw.choices[chosen].0 {
            arc if chosen < own.len() => draw.arcs[j as usize] = arc,
            k => {
                draw.next_through[j as usize] =
                    std::mem::replace(&mut draw.first_through[k as usize], j)
            }
        }
    }

    /// Puts the vertex at place `k` back into the arborescence of those after it.
    fn restore(&self, k: u32, draw: &mut Draw) {
        let root = self.places.len() as u32;
        let mut child = draw.first_through[k as usize];
        let has_children = child != NONE;
        while child != NONE {
            let next = draw.next_through[child as usize];
            draw.forest.cut(child);
            draw.forest.link(child, k);
            self.trace(k, child, draw);
            child = next;
        }
        let (sources, shares) = self.pivot_columns.get(k as usize);
        draw.choices.clear();
        draw.choices.extend(sources.iter().copied().zip(shares.iter().copied()));
        let first_try = draw.choose();
        let mut source = sources[first_try];
        if has_children && draw.forest.root(source) != root {
            draw.choices.retain(|&(i, _)| draw.forest.root(i) == root);
            let second_try = draw.choose();
            source = draw.choices[second_try].0;
        }
        draw.forest.link(k, source);
        self.trace(source, k, draw);
    }

    /// The arc into each vertex of one draw.
    pub(super) fn arcs(&self, random: Xoshiro256PlusPlus) -> Vec<ArcId> {
        let n = self.places.len();
        let mut draw = Draw {
            random,
            forest: Forest::new(n + 1),
            arcs: vec![0; n],
            first_through: vec![NONE; n],
            next_through: vec![NONE; n],
            choices: Vec::new(),
        };
        (0..n as u32).rev().for_each(|k| self.restore(k, &mut draw));
        self.places.iter().map(|&place| arc_id(draw.arcs[place as usize] as usize)).collect()
    }
}
