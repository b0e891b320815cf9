//! A `Dominant` as plain lists, for a caller that stores it or sends it to another process.

use std::sync::Arc;

use arbdet_circuit::{Circuit, Trees};
use arbdet_core::engine::arcs::{Listed, NO_POSITION, sources};
use arbdet_core::{Control, Error, Result};

use super::dominant::Dominant;
use super::scan::Scan;

/// All that a [`Dominant`] is made from, apart from labels and warnings. Its fields keep their meaning in later
/// releases, and any new one has a default that means what its absence did.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StoredDominant {
    /// The number of vertices.
    pub n: usize,
    /// Each arc's source, target and position, sorted by target and source. The root is `n`, and an arc that
    /// joins a vertex to it has the position `u32::MAX`.
    pub arcs: Vec<[u32; 3]>,
    /// The first arborescence's arc into each vertex, as an index into `arcs`.
    pub first: Vec<u32>,
    /// For one arborescence after another, its arcs that the first lacks, ascending.
    pub changes: Vec<u32>,
    /// Where each arborescence's changes end.
    pub ends: Vec<usize>,
    /// As [`Dominant::weights`].
    pub weights: Vec<f64>,
    /// As [`Dominant::has_scores`].
    pub has_scores: bool,
    /// Whether only the arborescences with one root arc count.
    pub single_root: bool,
    /// As [`Dominant::tolerance`].
    pub tolerance: Option<f64>,
}

impl Dominant {
    /// Its plain lists.
    pub fn to_stored(&self) -> StoredDominant {
        let (Trees { first, changes, ends }, Scan { pattern, positions, single_root, .. }) =
            (self.trees.clone(), &*self.scan);
        let arcs = pattern.arcs().zip(sources(pattern)).zip(positions);
        StoredDominant {
            n: pattern.vertex_count(),
            arcs: arcs
                .map(|((arc, &source), &position)| [source, arc.target as u32, position])
                .collect(),
            first,
            changes,
            ends,
            weights: self.weights().to_vec(),
            has_scores: self.has_scores(),
            single_root: *single_root,
            tolerance: self.tolerance,
        }
    }

    /// From its plain lists. Every bound rests on their being distinct arborescences, so that is checked.
    ///
    /// # Errors
    /// If they are not, or if `control` cancels or its memory budget is too small.
    pub fn from_stored(stored: StoredDominant, control: &Control) -> Result<Self> {
        let is_sound =
            has_sound_lists(&stored) && (0..stored.ends.len()).all(is_arborescence(&stored));
        let StoredDominant {
            n,
            arcs,
            first,
            changes,
            ends,
            weights,
            has_scores,
            single_root,
            tolerance,
        } = stored;
        let (count, mut trees) = (ends.len(), Trees { first, changes, ends });
        if is_sound {
            trees.dedup();
        }
        if !is_sound || trees.len() < count {
            return Err(Error::Invalid(
                "these lists are not those of distinct arborescences".into(),
            ));
        }
        let line = |&[source, target, position]: &[u32; 3]| Listed {
            position,
            ends: (Some(source as usize).filter(|&u| u < n), target as usize),
            is_present: true,
        };
        let scan = Scan::of_lines(
            n,
            &Vec::from_iter(arcs.iter().map(line)),
            (weights.len(), single_root),
            control,
        )?;
        let circuit = Circuit::new(&trees, &scan.pattern, control)?;
        let (scan, chosen_at) = (Arc::new(scan), (weights, has_scores));
        let found = Self { scan, trees, circuit, tolerance: None, chosen_at, warnings: Vec::new() };
        tolerance.into_iter().try_fold(found, Self::with_tolerance)
    }
}

/// Whether every index is in range and in order.
fn has_sound_lists(stored: &StoredDominant) -> bool {
    let StoredDominant { n, arcs, first, changes, ends, weights, has_scores, .. } = stored;
    let is_arc = |&[source, target, position]: &[u32; 3]| {
        let has_place = (position as usize) < weights.len() || position == NO_POSITION;
        source as usize <= *n && (target as usize) < *n && source != target && has_place
    };
    let is_into =
        |(v, &arc): (usize, &u32)| arcs.get(arc as usize).is_some_and(|own| own[1] as usize == v);
    arcs.iter().all(is_arc)
        && arcs.is_sorted_by_key(|own| (own[1], own[0]))
        && weights.iter().all(|&own| own.is_finite() || *has_scores && own < 0.0)
        && first.len() == if ends.is_empty() { 0 } else { *n }
        && first.iter().enumerate().all(is_into)
        && changes.iter().all(|&arc| (arc as usize) < arcs.len())
        && ends.is_sorted()
        && ends.first().is_none_or(|&end| end == 0)
        && ends.last().unwrap_or(&0) == &changes.len()
}

/// A test of each tree in turn. The first has no cycle, so any cycle of another passes through a changed vertex.
fn is_arborescence(stored: &StoredDominant) -> impl FnMut(usize) -> bool + '_ {
    let StoredDominant { n, arcs, first, changes, ends, .. } = stored;
    let [source, target] = [0, 1].map(|end| move |arc: u32| arcs[arc as usize][end] as usize);
    // For each vertex, the last tree in which it was seen to reach the root.
    let (mut own, mut reached, mut path) =
        (first.clone(), vec![usize::MAX; first.len() + 1], Vec::new());
    let root_arcs = first
        .iter()
        .filter(|&&arc| arcs.get(arc as usize).is_some_and(|own| own[0] as usize == *n))
        .count();
    move |tree| {
        let changed = &changes[tree.checked_sub(1).map_or(0, |before| ends[before])..ends[tree]];
        let mut is_sound = changed.windows(2).all(|pair| target(pair[0]) < target(pair[1]))
            && changed.iter().all(|&arc| first[target(arc)] != arc);
        let count_roots =
            |of: &dyn Fn(u32) -> u32| changed.iter().filter(|&&arc| source(of(arc)) == *n).count();
        is_sound &= !stored.single_root
            || *n == 0
            || root_arcs + count_roots(&|arc| arc) == 1 + count_roots(&|arc| first[target(arc)]);
        changed.iter().for_each(|&arc| own[target(arc)] = arc);
        reached[*n] = tree;
        for &arc in if tree == 0 { first } else { changed } {
            let onward =
                std::iter::successors(Some(target(arc)), |&v| own.get(v).map(|&arc| source(arc)));
            path.extend(onward.take_while(|&v| reached[v] != tree).take(n + 1));
            is_sound &= path.len() <= *n;
            path.drain(..).for_each(|v| reached[v] = tree);
        }
        changed.iter().for_each(|&arc| own[target(arc)] = first[target(arc)]);
        is_sound
    }
}
