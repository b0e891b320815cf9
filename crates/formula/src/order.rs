//! The order in which a nested formula removes vertices.
//!
//! It is found from the pattern alone, which takes a twentieth of the formula's memory. So a formula
//! that would not fit is refused before any of it is built.
//!
//! Source: Markowitz (1957), *The elimination form of the inverse and its application to linear
//! programming*.

use std::collections::BTreeSet;

use arbdet_core::{Control, Result};
use rustc_hash::FxHashSet;

use crate::lines::check_size;

/// The arcs that are left, without their weights.
struct Pattern {
    sources: Vec<FxHashSet<u32>>,
    targets: Vec<FxHashSet<u32>>,
    /// How many arcs there have been.
    arcs: usize,
}

impl Pattern {
    fn add(&mut self, source: u32, target: u32) {
        if self.sources[target as usize].insert(source) {
            self.targets[source as usize].insert(target);
            self.arcs += 1;
        }
    }

    /// The products that removing a vertex adds, and the vertex.
    fn cost(&self, v: usize) -> (usize, usize) {
        (self.sources[v].len() * self.targets[v].len(), v)
    }
}

/// Some `vertices` among `n`, each the one that then adds the fewest products.
///
/// # Errors
/// If `control` cancels, or its memory budget is too small for the formula.
pub(crate) fn markowitz_order(
    n: usize,
    arcs: impl Iterator<Item = (usize, usize)>,
    vertices: &[usize],
    control: &Control,
) -> Result<Vec<usize>> {
    let empty = vec![FxHashSet::default(); n];
    let mut left = Pattern { sources: empty.clone(), targets: empty, arcs: 0 };
    arcs.for_each(|(source, target)| left.add(source as u32, target as u32));
    let mut queue: BTreeSet<_> = vertices.iter().map(|&v| left.cost(v)).collect();
    let (mut order, mut products) = (Vec::new(), left.arcs);
    while let Some((more, v)) = queue.pop_first() {
        control.report("ordering", order.len() as u64, Some(vertices.len() as u64))?;
        products += more;
        check_size(products, left.arcs, control)?;
        let [sources, targets] = [&mut left.sources[v], &mut left.targets[v]].map(std::mem::take);
        let neighbours = sources.iter().chain(&targets).map(|&u| u as usize);
        let waiting = Vec::from_iter(neighbours.filter(|&u| queue.remove(&left.cost(u))));
        sources.iter().for_each(|&source| _ = left.targets[source as usize].remove(&(v as u32)));
        for &target in &targets {
            left.sources[target as usize].remove(&(v as u32));
            sources.iter().filter(|&&u| u != target).for_each(|&u| left.add(u, target));
        }
        queue.extend(waiting.into_iter().map(|u| left.cost(u)));
        order.push(v);
    }
    check_size(products, left.arcs, control).map(|()| order)
}
