//! Digraphs with hundreds of vertices to choose at, and yet few enough arborescences to list.
//!
//! Such a digraph is mostly long chains, as a cycle is, and a walk would take a step at each vertex
//! for each arborescence. But an arc in the middle of a chain settles all to one side of it. So the
//! space is split at a vertex that is drawn by a hash, and each half shrinks to its own kernel. As in
//! quicksort, a cycle of n vertices then takes O(n log n) time in all.
//!
//! Source of the idea: Uno (1998), *A new approach for speeding up enumeration algorithms*.

use std::ops::ControlFlow;

use arbdet_core::{Control, Digraph, Result};

use super::pieces::{Piece, count};
use super::walk::Space;

/// A digraph with up to this many levels is divided by prefixes alone. Part files record the
/// division, so this must not change.
pub(crate) const MOST_LEVELS_WALKED: usize = 256;
/// A space with up to this many vertices of two arcs is walked.
const MOST_LINKS_WALKED: usize = 16;

/// The vertices with the fewest arcs, and that number.
fn narrowest(space: &Space) -> (Vec<usize>, usize) {
    let arcs = |v: usize| space.kernel.graph.span(v).len();
    let fewest = (0..space.levels()).map(arcs).min().unwrap_or(0);
    ((0..space.levels()).filter(|&v| arcs(v) == fewest).collect(), fewest)
}

/// The spaces for each arc into one of `vertices`, with that arc's index in the digraph.
fn split(graph: &Digraph, space: &Space, vertices: &[usize]) -> Vec<(u32, Space)> {
    let kernel = &space.kernel.graph;
    let drawn = scramble(u64::from(kernel.ids[0]) << 32 | vertices.len() as u64);
    let arcs = kernel.span(vertices[(drawn % vertices.len() as u64) as usize]);
    arcs.map(|arc| (kernel.ids[arc], space.with_arc(graph, arc))).collect()
}

/// Pieces, largest first, each with a space of its own. A piece's prefix is then only its name: the
/// arcs that were required.
pub(crate) fn divide(
    graph: &Digraph,
    whole: &Space,
    total: u64,
    control: &Control,
) -> Result<(Vec<Piece>, Vec<Space>)> {
    let shares = (total >> 12).clamp(16, 256);
    let mut pieces = vec![(Piece { count: total, prefix: Vec::new() }, whole.clone())];
    while pieces.len() < 4 * shares as usize
        && let Some((piece, space)) = pieces.pop_if(|(piece, _)| piece.count > total / shares + 1)
    {
        control.report("planning", 0, None)?;
        for (arc, part) in split(graph, &space, &narrowest(&space).0) {
            let prefix = [&piece.prefix[..], &[arc]].concat();
            let piece = Piece { count: count(&part, &[], control)?, prefix };
            pieces.insert(pieces.partition_point(|(other, _)| *other < piece), (piece, part));
        }
    }
    Ok(pieces.into_iter().rev().unzip())
}

/// Splits a space until no chain is long. Gives `visit` each space on the way, after the one that
/// it is part of, and says whether it is one of the last, which are to be walked.
pub(crate) fn shorten(
    graph: &Digraph,
    space: &Space,
    mut visit: impl FnMut(&Space, bool) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let mut pending = vec![space.clone()];
    while let Some(space) = pending.pop() {
        let (vertices, arcs) = narrowest(&space);
        let is_short = arcs != 2 || vertices.len() <= MOST_LINKS_WALKED;
        visit(&space, is_short)?;
        if !is_short {
            pending.extend(split(graph, &space, &vertices).into_iter().map(|(_, part)| part));
        }
    }
    ControlFlow::Continue(())
}

/// A hash that must never change, since the bits of a stored part depend on it.
fn scramble(seed: u64) -> u64 {
    let stir = |bits: u64, factor: u64| (bits ^ bits >> 30).wrapping_mul(factor);
    let bits = stir(seed.wrapping_add(0x9e37_79b9_7f4a_7c15), 0xbf58_476d_1ce4_e5b9);
    let bits = stir(bits, 0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}
