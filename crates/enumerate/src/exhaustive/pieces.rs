//! Division of an enumeration into pieces, by exact counts. It depends on the digraph alone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use arbdet_core::{Control, Digraph, Result};
use arbdet_eliminate::Plan;

use super::walk::{Space, Walk};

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
    let count = Plan::new(&rest)?.total_weight(control)?.to_f64_lossy().round() as u64;
    Ok(if count >> 40 > 0 { count >> 24 << 24 } else { count })
}

/// Splits the largest piece on its next vertex until none is large, and returns them largest first.
pub(crate) fn divide(space: &Space, total: u64, control: &Control) -> Result<Vec<Piece>> {
    // Large pieces run faster, and many pieces balance better.
    let shares = (total >> 24).clamp(64, 4096);
    let large = (total / shares).max(1);
    let mut pieces = BinaryHeap::from([Piece { count: total, prefix: Vec::new() }]);
    let mut choices = Vec::new();
    while pieces.len() < 16 * shares as usize
        && pieces.peek().is_some_and(|piece| piece.count > large)
    {
        control.report("planning", 0, None)?;
        let Piece { mut prefix, .. } = pieces.pop().expect("one was seen");
        let mut walk = Walk::new(space, &prefix);
        choices.clear();
        walk.choices(true, &mut choices);
        while let [forced] = choices[..] {
            walk.push(forced);
            prefix.push(forced);
            choices.clear();
            walk.choices(true, &mut choices);
        }
        for &arc in &choices {
            let prefix = [&prefix[..], &[arc]].concat();
            pieces.push(Piece { count: count(space, &prefix, control)?, prefix });
        }
    }
    Ok(pieces.into_sorted_vec().into_iter().rev().collect())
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
