//! Division of an enumeration into pieces, by exact counts. It depends on the digraph alone.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use arbdet_core::engine::parallel::{section, task, threads};
use arbdet_core::{Control, Digraph, Result};
use arbdet_eliminate as eliminate;
use arbdet_order::Plan;
use rayon::prelude::*;

use super::walk::{Space, Walk};

/// With fewer arborescences than this, one thread divides them.
const LEAST_SHARED: u64 = 1 << 24;

/// The arborescences that begin with some arcs.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Piece {
    pub(crate) count: u64,
    pub(crate) prefix: Vec<u32>,
}

/// The number of arborescences that begin with `prefix`, saturating. Counts beyond 2^40 may
/// differ between machines in their last digits. Dropping their lowest 24 bits keeps the division
/// the same everywhere.
pub(crate) fn count(space: &Space, prefix: &[u32], control: &Control) -> Result<u64> {
    let (walk, first, root) = (Walk::new(space, prefix), prefix.len(), space.levels());
    let graph = &space.kernel.graph;
    let arcs = (first..root).flat_map(|v| graph.span(v).map(move |arc| (arc as u32, v)));
    let arcs = arcs.map(|(arc, v)| {
        (Some(walk.top(arc) - first).filter(|&u| u + first < root), v - first, 1.0)
    });
    let rest = Digraph::from_arcs(root - first, arcs)?;
    let count = eliminate::total_weight(&Plan::new(&rest, control)?, &rest, control)?;
    let count = count.to_f64_lossy().round() as u64;
    Ok(if count >> 40 > 0 { count >> 24 << 24 } else { count })
}

/// The pieces that one falls into, by the arc of its next vertex that has a choice.
fn split(space: &Space, piece: &Piece, control: &Control) -> Result<Vec<Piece>> {
    control.report("planning", 0, None)?;
    let (mut walk, mut choices) = (Walk::new(space, &piece.prefix), Vec::new());
    walk.choices(true, &mut choices);
    while let [forced] = choices[..] {
        walk.push(forced);
        choices.clear();
        walk.choices(true, &mut choices);
    }
    let part = |&arc: &u32| {
        let prefix = [&walk.chosen[..], &[arc]].concat();
        Ok(Piece { count: count(space, &prefix, control)?, prefix })
    };
    choices.iter().map(part).collect()
}

/// Splits the largest piece until none is large, and returns them largest first.
pub(crate) fn divide(space: &Space, total: u64, control: &Control) -> Result<Vec<Piece>> {
    // Large pieces run faster, and many pieces balance better.
    let shares = (total >> 24).clamp(64, 4096);
    let large = (total / shares).max(1);
    let (mut small, mut open) = (Vec::new(), BTreeMap::new());
    let mut new = vec![Piece { count: total, prefix: Vec::new() }];
    loop {
        small.extend(new.extract_if(.., |piece| piece.count <= large));
        open.extend(new.into_iter().map(|piece| (piece, None)));
        if small.len() + open.len() >= 16 * shares as usize {
            break;
        }
        // Threads split the next few ahead of their turn, which leaves the order of the turns as it is.
        if open.last_key_value().is_some_and(|(_, parts)| parts.is_none()) {
            let ahead = if total < LEAST_SHARED { 1 } else { 2 * threads() };
            let next = open.iter_mut().rev().filter(|(_, parts)| parts.is_none()).take(ahead);
            let next = Vec::from_iter(next).into_par_iter();
            section(|| {
                next.try_for_each(|(piece, parts)| {
                    task(|| split(space, piece, control)).map(|own| *parts = Some(own))
                })
            })?;
        }
        let Some((_, Some(parts))) = open.pop_last() else { break };
        new = parts;
    }
    small.extend(open.into_keys());
    small.sort_unstable_by(|a, b| b.cmp(a));
    Ok(small)
}

/// The pieces of one shard: each piece, largest first, goes to the shard that has least so far.
pub(crate) fn shard(pieces: &[Piece], index: usize, shards: usize) -> Vec<usize> {
    let mut loads: BinaryHeap<_> =
        (0..shards.min(pieces.len())).map(|shard| Reverse((0_u128, shard))).collect();
    let own = |&piece: &usize| {
        let mut lightest = loads.peek_mut().expect("there is a shard for the first piece");
        lightest.0.0 += u128::from(pieces[piece].count);
        lightest.0.1 == index
    };
    (0..pieces.len()).filter(own).collect()
}
