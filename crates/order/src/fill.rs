//! A fill-reducing order of the vertices, divided into dense fronts.
//!
//! A large mesh is first cut into *regions* by *separators*. Each region is then ordered by minimum
//! degree, in parallel, and each separator is one front after the regions that it divides. Any other
//! digraph is a single region. The order does not depend on the number of threads.

use arbdet_core::engine::arcs::Components;
use arbdet_core::engine::parallel::{section, task};
use arbdet_core::{Control, Digraph, Result};
use rayon::prelude::*;

use crate::Front;
use crate::dissection::{Region, dissect};
use crate::minimum_degree::{Ordered, order_region};
use crate::pattern::Adjacency;

/// Each vertex's place in the order, and the fronts. The fronts of one component are adjacent, and
/// only its last has no boundary.
///
/// # Errors
/// As [`Plan::new`](crate::Plan::new).
pub fn fill_reducing_order(
    graph: &Digraph,
    components: Option<&Components>,
    control: &Control,
) -> Result<(Vec<u32>, Vec<Front>)> {
    // The pattern, its triangle, and faer's scratch space.
    control.reserving("ordering", (40 * graph.arc_count() + 200 * graph.vertex_count()) as f64)?;
    order_pattern(&Adjacency::of(graph, components), components, control)
}

pub(super) fn order_pattern(
    pattern: &Adjacency,
    components: Option<&Components>,
    control: &Control,
) -> Result<(Vec<u32>, Vec<Front>)> {
    let n = pattern.size();
    if let Some(regions) = components.is_none().then(|| dissect(pattern)).flatten() {
        return order_regions(pattern, &regions, control);
    }
    let all: Vec<u32> = (0..n as u32).collect();
    let Ordered { mut vertices, mut fronts } = order_region(pattern, &all, 0, &all, control)?;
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

fn order_regions(
    pattern: &Adjacency,
    regions: &[Region],
    control: &Control,
) -> Result<(Vec<u32>, Vec<Front>)> {
    let all = regions.iter().flat_map(|region| &region.vertices).map(|&v| v as usize);
    let rough_places = places_of(all, pattern.size());
    let first = |region: &Region| rough_places[region.vertices[0] as usize] as usize;
    let order = |region: &Region| match region.is_separator {
        false => order_region(pattern, &region.vertices, first(region), &rough_places, control),
        true => {
            let neighbours = region.vertices.iter().flat_map(|&v| pattern.neighbours(v));
            let boundary = neighbours.map(|&u| rough_places[u as usize]).collect();
            let pivots = first(region)..first(region) + region.vertices.len();
            Ok(Ordered {
                vertices: region.vertices.clone(),
                fronts: vec![Front { pivots, boundary }],
            })
        }
    };
    let mut ordered: Vec<Ordered> = section(|| {
        regions
            .par_iter()
            .with_max_len(1)
            .map(|region| task(|| order(region)))
            .collect::<Result<_>>()
    })?;
    // A separator's boundary is its own later neighbours, and all that its children hand on.
    for (index, region) in regions.iter().enumerate() {
        let (own, later) = ordered[index..].split_first_mut().expect("one for each region");
        let end = (first(region) + region.vertices.len()) as u32;
        for Front { boundary, .. } in &mut own.fronts {
            if region.is_separator {
                boundary.retain(|&place| place >= end);
                boundary.sort_unstable();
                boundary.dedup();
            }
            if let Some(&next) = boundary.first().filter(|&&next| next >= end) {
                let parent =
                    regions[index + 1..].partition_point(|region| first(region) <= next as usize);
                later[parent - 1].fronts[0].boundary.extend_from_slice(boundary);
            }
        }
    }
    let all = ordered.iter().flat_map(|region| &region.vertices).map(|&v| v as usize);
    Ok((
        places_of(all, pattern.size()),
        ordered.into_iter().flat_map(|region| region.fronts).collect(),
    ))
}
