//! The pathways that make up an entry of an inverse.

use arbdet_core::{Arborescence, Control, Digraph, Extended, Result};
use arbdet_kbest::Ranker;

use super::forests::Forests;
use super::minor::Minor;

/// One arborescence's part in entry (i, j) of an inverse.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pathway {
    /// An arborescence of the digraph [rooted at](Digraph::rooted_at) i.
    pub arborescence: Arborescence,
    /// The vertices of its path from i to j.
    pub path: Vec<usize>,
    /// Its |weight| over that of all such arborescences: with non-negative weights, its share of
    /// the entry.
    pub share: Extended,
}

/// The `count` heaviest arborescences that are rooted at `i` and have a path from `i` to `j`.
/// Their weights sum to entry (`i`, `j`) of the inverse, times the determinant.
///
/// It takes one elimination for the shares, which have small relative errors, and a ranking.
///
/// ```
/// use arbdet_core::{Control, Digraph};
///
/// let arcs = [(None, 0, 1.0), (Some(0), 1, 1.0), (Some(0), 2, 1.0), (Some(1), 2, 3.0)];
/// let found = arbdet_forest::pathways(&Digraph::from_arcs(3, arcs)?, 0, 2, 1, &Control::new())?;
/// assert_eq!((&found[0].path[..], found[0].share.to_f64()), (&[0, 1, 2][..], Some(0.75)));
/// # Ok::<(), arbdet_core::Error>(())
/// ```
///
/// # Errors
/// If an index is out of range, or `control` cancels or its memory budget is too small.
pub fn pathways(
    graph: &Digraph,
    i: usize,
    j: usize,
    count: usize,
    control: &Control,
) -> Result<Vec<Pathway>> {
    let minor = Minor::new(graph, &[j], &[i])?;
    let (total, _) = minor.total_weight(control)?;
    let (mut forests, mut found) = (Forests::new(&minor, Ranker::default()), Vec::new());
    while let Some(arborescence) = (found.len() < count).then(|| forests.next()).flatten() {
        let bytes = forests.memory_usage() + (found.len() + 1) * size_of_val(arborescence.arcs());
        control.check_memory("listing pathways", bytes as f64)?;
        control.report("ranking", found.len() as u64, Some(count as u64))?;
        found.push(Pathway {
            path: arborescence.path_to(j),
            share: arborescence.weight().abs() / total,
            arborescence,
        });
    }
    Ok(found)
}
