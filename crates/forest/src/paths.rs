//! Paths from the free columns of a minor to the heads of its unfinished paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use arbdet_kbest::engine::{CostGraph, Relaxation};

/// What a vertex is to the paths so far.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Open,
    /// A column whose tree holds no row yet.
    Start,
    /// The top of a path that has not reached a column yet.
    Head,
    /// On a path, or the root.
    Taken,
}

/// For each vertex, the least reduced cost of a path from a start, and that path's last arc.
///
/// Moving within one of Edmonds' cycles is free. Ties go to the arcs of inner cycles, so a path
/// enters each cycle once, and then the cheapest arborescence that holds it costs just the optimum
/// and the path's reduced cost.
pub(crate) fn shortest(
    Relaxation { graph, duals, .. }: &Relaxation,
    roles: &[Role],
) -> Vec<Option<(i64, u32)>> {
    let mut out = vec![Vec::new(); roles.len()];
    graph.arcs.iter().zip(0_u32..).for_each(|(arc, index)| out[arc.source as usize].push(index));
    let mut best = vec![None; roles.len()];
    let starts = (0..roles.len()).filter(|&v| roles[v] == Role::Start);
    let mut queue: BinaryHeap<_> = starts.map(|v| Reverse((0, 0, v, u32::MAX))).collect();
    while let Some(Reverse((cost, _, v, arc))) = queue.pop() {
        if best[v].is_some() {
            continue;
        }
        best[v] = Some((cost, arc));
        for &arc in out[v].iter().filter(|_| roles[v] != Role::Head) {
            let next = graph.arcs[arc as usize].target as usize;
            if best[next].is_none() && roles[next] != Role::Taken {
                queue.push(Reverse((
                    cost + duals.reduced_cost(arc as usize),
                    duals.smallest_cycle_around(arc as usize),
                    next,
                    arc,
                )));
            }
        }
    }
    best
}

/// Whether paths that share no vertex join every head to a start, by augmenting a flow.
pub(crate) fn can_be_disjoint(graph: &CostGraph, roles: &[Role]) -> bool {
    // Vertex v is entered at 2v and left at 2v + 1. Each edge is stored beside its reverse.
    let mut edges: Vec<(usize, bool)> = Vec::new();
    let mut adjacent = vec![Vec::new(); 2 * roles.len() + 1];
    let sink = 2 * roles.len();
    let mut join = |from: usize, to: usize| {
        adjacent[from].push(edges.len());
        adjacent[to].push(edges.len() + 1);
        edges.extend([(to, true), (from, false)]);
    };
    for (v, role) in roles.iter().enumerate() {
        match role {
            Role::Open => join(2 * v, 2 * v + 1),
            Role::Start => join(2 * v, sink),
            Role::Head | Role::Taken => {}
        }
    }
    graph.arcs.iter().for_each(|arc| join(2 * arc.target as usize + 1, 2 * arc.source as usize));
    (0..roles.len()).filter(|&v| roles[v] == Role::Head).all(|head| {
        let (mut came_by, mut stack) = (vec![None; adjacent.len()], vec![2 * head + 1]);
        while let Some(node) = stack.pop() {
            for &edge in &adjacent[node] {
                let (next, unused) = edges[edge];
                if unused && came_by[next].is_none() && next != 2 * head + 1 {
                    came_by[next] = Some(edge);
                    stack.push(next);
                }
            }
        }
        let mut node = sink;
        while let Some(edge) = came_by[node] {
            (edges[edge].1, edges[edge ^ 1].1, node) = (false, true, edges[edge ^ 1].0);
        }
        node != sink
    })
}
