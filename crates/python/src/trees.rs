//! Many arborescences in a few arrays, each told by its changes from the first.

use arbdet::{Arborescence, Arc, Extended};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::convert::Parts;

/// Some consecutive arborescences of a listing.
#[pyclass(frozen, module = "arbdet._native")]
#[derive(Default)]
pub struct Trees {
    /// The arcs of the first of the listing and their sources, if it is among these.
    first_arcs: Vec<u32>,
    first_sources: Vec<u32>,
    rows: Vec<Kept>,
    /// For one arborescence after another, each vertex that has another arc, and that arc.
    changes: Vec<(u32, u32)>,
}

struct Kept {
    weight: Extended,
    share: Option<Extended>,
    /// The end of its changes.
    end: usize,
}

#[derive(IntoPyObject)]
struct First<'py> {
    arcs: Bound<'py, PyArray1<u32>>,
    /// The root is the number of vertices.
    sources: Bound<'py, PyArray1<u32>>,
}

fn index(arc: &Arc) -> u32 {
    arc.id.index() as u32
}

impl Trees {
    /// Adds an arborescence that differs from the first of these at the vertices `changed`, or from
    /// the first of an earlier batch.
    pub fn push(
        &mut self,
        tree: &Arborescence,
        share: Option<Extended>,
        changed: impl IntoIterator<Item = usize>,
    ) {
        let arcs = tree.arcs();
        self.changes.extend(changed.into_iter().map(|v| (v as u32, index(&arcs[v]))));
        if self.rows.is_empty() && self.changes.is_empty() {
            self.first_arcs.extend(arcs.iter().map(index));
            let source = |arc: &Arc| arc.source.unwrap_or(arcs.len()) as u32;
            self.first_sources.extend(arcs.iter().map(source));
        }
        self.rows.push(Kept { weight: tree.weight(), share, end: self.changes.len() });
    }

    /// The same, with the changes found by comparison.
    pub fn push_compared(&mut self, tree: &Arborescence, share: Option<Extended>) {
        let pairs = tree.arcs().iter().zip(&self.first_arcs);
        let changed = pairs.filter(|&(arc, &first)| index(arc) != first).map(|(arc, _)| arc.target);
        self.push(tree, share, changed.collect::<Vec<_>>());
    }

    /// The bytes of the changes, with room to grow.
    pub fn bytes_of_changes(&self) -> u64 {
        2 * size_of_val(&self.changes[..]) as u64
    }
}

#[pymethods]
impl Trees {
    fn __len__(&self) -> usize {
        self.rows.len()
    }

    fn first<'py>(&self, py: Python<'py>) -> First<'py> {
        let array = |numbers| PyArray1::from_slice(py, numbers);
        First { arcs: array(&self.first_arcs), sources: array(&self.first_sources) }
    }

    fn weight(&self, row: usize) -> Parts {
        self.rows[row].weight.parts()
    }

    fn share(&self, row: usize) -> Option<Parts> {
        self.rows[row].share.map(Extended::parts)
    }

    fn changes(&self, row: usize) -> &[(u32, u32)] {
        let start = row.checked_sub(1).map_or(0, |before| self.rows[before].end);
        &self.changes[start..self.rows[row].end]
    }
}
