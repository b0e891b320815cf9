//! A fill-reducing order of the vertices, divided into dense fronts.
//!
//! A large mesh is first cut into *parts* by *separators*. Each part is then ordered by minimum
//! degree, in parallel, and each separator is one front after the parts that it divides. Any other
//! digraph is a single part. The order does not depend on the number of threads.

mod dissection;
mod minimum_degree;
mod pattern;

use std::ops::Range;

use arbdet_core::engine::arcs::Components;
use arbdet_core::{Digraph, Result};
use rayon::prelude::*;

use self::dissection::{Piece, dissect};
use self::minimum_degree::{Ordered, order_part};
use self::pattern::Pattern;

/// Vertices that are eliminated together, in one dense block.
///
/// The block has a column for each pivot and then each boundary vertex, the same rows, and a last
/// row for the root. Vertices are named by their place in the order of elimination.
#[derive(Clone, Debug)]
pub(crate) struct Front {
    pub(crate) pivots: Range<usize>,
    /// The later vertices that the pivots touch, ascending.
    pub(crate) boundary: Vec<u32>,
}

impl Front {
    pub(crate) fn size(&self) -> usize {
        self.pivots.len() + self.boundary.len()
    }

    /// The multiplications that eliminating its pivots takes.
    pub(crate) fn work(&self) -> f64 {
        let cube = |size: usize| (size as f64).powi(3) / 3.0;
        cube(self.size()) - cube(self.boundary.len())
    }

    pub(crate) fn vertices(&self) -> impl Iterator<Item = usize> + '_ {
        self.pivots.clone().chain(self.boundary.iter().map(|&place| place as usize))
    }
}

/// Each vertex's place in the order, and the fronts. The fronts of one component are adjacent, and
/// only its last has no boundary.
pub(crate) fn fill_reducing_order(
    graph: &Digraph,
    components: Option<&Components>,
) -> Result<(Vec<u32>, Vec<Front>)> {
    let (pattern, n) = (Pattern::of(graph, components), graph.vertex_count());
    if let Some(pieces) = components.is_none().then(|| dissect(&pattern)).flatten() {
        return order_pieces(&pattern, &pieces);
    }
    let all: Vec<u32> = (0..n as u32).collect();
    let Ordered { mut vertices, mut fronts } = order_part(&pattern, &all, 0, &all)?;
    if let Some(components) = components {
        fronts.sort_by_key(|front| components.containing(vertices[front.pivots.start] as usize));
        let old: Vec<usize> = fronts.iter().flat_map(|front| front.pivots.clone()).collect();
        let moved = places_of(old.iter().copied(), n);
        vertices = old.iter().map(|&place| vertices[place]).collect();
        for Front { pivots, boundary } in &mut fronts {
            *pivots = moved[pivots.start] as usize..moved[pivots.start] as usize + pivots.len();
            boundary.iter_mut().for_each(|place| *place = moved[*place as usize]);
        }
    }
    Ok((places_of(vertices.iter().map(|&v| v as usize), n), fronts))
}

fn places_of(order: impl Iterator<Item = usize>, n: usize) -> Vec<u32> {
    let mut places = vec![0; n];
    order.zip(0..).for_each(|(v, place)| places[v] = place);
    places
}

fn order_pieces(pattern: &Pattern, pieces: &[Piece]) -> Result<(Vec<u32>, Vec<Front>)> {
    let all = pieces.iter().flat_map(|piece| &piece.vertices).map(|&v| v as usize);
    let rough_places = places_of(all, pattern.size());
    let first = |piece: &Piece| rough_places[piece.vertices[0] as usize] as usize;
    let order = |piece: &Piece| match piece.is_separator {
        false => order_part(pattern, &piece.vertices, first(piece), &rough_places),
        true => {
            let neighbours = piece.vertices.iter().flat_map(|&v| pattern.neighbours(v));
            let boundary = neighbours.map(|&u| rough_places[u as usize]).collect();
            let pivots = first(piece)..first(piece) + piece.vertices.len();
            Ok(Ordered {
                vertices: piece.vertices.clone(),
                fronts: vec![Front { pivots, boundary }],
            })
        }
    };
    let mut ordered: Vec<Ordered> =
        pieces.par_iter().with_max_len(1).map(order).collect::<Result<_>>()?;
    // A separator's boundary is its own later neighbours, and all that its children hand on.
    for (index, piece) in pieces.iter().enumerate() {
        let (own, later) = ordered[index..].split_first_mut().expect("one for each piece");
        let end = (first(piece) + piece.vertices.len()) as u32;
        for Front { boundary, .. } in &mut own.fronts {
            if piece.is_separator {
                boundary.retain(|&place| place >= end);
                boundary.sort_unstable();
                boundary.dedup();
            }
            if let Some(&next) = boundary.first().filter(|&&next| next >= end) {
                let parent =
                    pieces[index + 1..].partition_point(|piece| first(piece) <= next as usize);
                later[parent - 1].fronts[0].boundary.extend_from_slice(boundary);
            }
        }
    }
    let all = ordered.iter().flat_map(|piece| &piece.vertices).map(|&v| v as usize);
    Ok((
        places_of(all, pattern.size()),
        ordered.into_iter().flat_map(|piece| piece.fronts).collect(),
    ))
}
