//! Digraphs and networks from numpy arrays.

use std::sync::Arc;

use arbdet::faer::MatRef;
use arbdet::{Digraph, Entries, Error, Network, Number};
use numpy::{PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::run::{raise, run};

pub enum Built {
    Digraph(Digraph),
    Network(Network),
}

impl Built {
    pub fn digraph(&self) -> &Digraph {
        match self {
            Self::Digraph(graph) => graph,
            Self::Network(network) => network.digraph(),
        }
    }

    pub fn network(&self) -> arbdet::Result<&Network> {
        match self {
            Self::Network(network) => Ok(network),
            Self::Digraph(_) => Err(Error::Invalid("this needs rates".into())),
        }
    }
}

/// Doubles, or integers and texts that keep their exact value.
#[derive(FromPyObject)]
enum Values<'py> {
    Doubles(PyReadonlyArray1<'py, f64>),
    Integers(PyReadonlyArray1<'py, i64>),
    Texts(Vec<String>),
}

#[pyclass(frozen, module = "arbdet._native")]
pub struct Graph(pub Arc<Built>);

impl From<Digraph> for Graph {
    fn from(graph: Digraph) -> Self {
        Self(Arc::new(Built::Digraph(graph)))
    }
}

#[pymethods]
impl Graph {
    /// From a matrix or a table of rates that is contiguous in either order, with no copy.
    #[staticmethod]
    fn dense(py: Python<'_>, array: PyReadonlyArray2<'_, f64>, rates: bool) -> PyResult<Self> {
        let (entries, [height, width]) =
            (array.as_slice()?, [0, 1].map(|axis| array.shape()[axis]));
        let matrix = if array.is_c_contiguous() {
            MatRef::from_row_major_slice(entries, height, width)
        } else {
            MatRef::from_column_major_slice(entries, height, width)
        };
        let build = |_| {
            if rates {
                Network::from_matrix(matrix).map(Built::Network)
            } else {
                Digraph::from_matrix(matrix).map(Built::Digraph)
            }
        };
        run(py, entries.len() <= 1 << 14, None, build).map(|built| Self(Arc::new(built)))
    }

    #[staticmethod]
    #[pyo3(signature = (kind, n, places, values, labels, root))]
    fn sparse(
        py: Python<'_>,
        kind: &str,
        n: usize,
        places: (PyReadonlyArray1<'_, i64>, PyReadonlyArray1<'_, i64>),
        values: Values<'_>,
        labels: Option<Vec<String>>,
        root: Option<usize>,
    ) -> PyResult<Self> {
        let (rows, columns, mut entries) =
            (places.0.as_slice()?, places.1.as_slice()?, Entries::new(n));
        let mut add = |values: &mut dyn Iterator<Item = PyResult<Number>>| -> PyResult<()> {
            rows.iter().zip(columns).zip(values).try_for_each(|((&i, &j), x)| {
                entries.push(i as usize, j as usize, x?).map_err(raise)
            })
        };
        let parse = |text: &String| {
            text.parse().map_err(|error| PyValueError::new_err(format!("the value {text} {error}")))
        };
        match values {
            Values::Doubles(values) => add(&mut values.as_slice()?.iter().map(|&x| Ok(x.into()))),
            Values::Integers(values) => add(&mut values.as_slice()?.iter().map(|&x| Ok(x.into()))),
            Values::Texts(values) => add(&mut values.iter().map(parse)),
        }?;
        let built = run(py, entries.len().max(n) <= 1 << 12, None, |_| {
            let entries = match labels {
                Some(labels) => entries.with_labels(labels)?,
                None => entries,
            };
            match kind {
                "matrix" => entries.into_matrix().map(Built::Digraph),
                "arcs" => entries.into_arcs(root).map(Built::Digraph),
                _ => entries.into_rates().map(Built::Network),
            }
        })?;
        Ok(Self(Arc::new(built)))
    }

    fn rooted_at(&self, vertex: usize) -> PyResult<Self> {
        self.0.digraph().rooted_at(vertex).map(Self::from).map_err(raise)
    }

    fn step(&self, dt: f64) -> PyResult<Self> {
        self.0.network().and_then(|network| network.step_digraph(dt)).map(Self::from).map_err(raise)
    }

    fn size(&self) -> usize {
        self.0.digraph().vertex_count()
    }

    /// Each arc's source, target and weight, in the order of their indices.
    fn arcs(&self) -> Vec<(Option<usize>, usize, f64)> {
        self.0.digraph().arcs().map(|arc| (arc.source, arc.target, arc.weight)).collect()
    }
}
