//! Digraphs and networks from numpy arrays.

use std::sync::Arc;

use arbdet::io::rules::{self, Data, Interpreted, Remark, Root};
use arbdet::{
    ArcId, Control, Digraph, Ensemble, Entries, Error, Generator, Network, Number, Warning,
};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;

use crate::convert::{guesses, matrix_of, texts};
use crate::run::{raise, raise_as, run};
use crate::settings::Settings;

/// Up to this many numbers, handing them to a pool takes longer than building the digraph.
const BRIEF_CELLS: usize = 1 << 14;
const BRIEF_ENTRIES: usize = 1 << 12;

type Triples<'py> =
    (Bound<'py, PyArray1<i64>>, Bound<'py, PyArray1<i64>>, Bound<'py, PyArray1<f64>>);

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

    fn with_labels(self, labels: &[String]) -> arbdet::Result<Self> {
        match self {
            Self::Digraph(graph) => graph.with_labels(labels).map(Self::Digraph),
            Self::Network(network) => network.with_labels(labels).map(Self::Network),
        }
    }
}

fn parse(text: &str) -> PyResult<Number> {
    text.parse().map_err(|error| PyValueError::new_err(format!("the value {text} {error}")))
}

/// A double, or a text that keeps a number's exact value.
#[derive(FromPyObject)]
enum Value {
    Double(f64),
    Text(String),
}

/// Doubles, or integers and texts that keep their exact value.
#[derive(FromPyObject)]
enum Values<'py> {
    Doubles(PyReadonlyArray1<'py, f64>),
    Integers(PyReadonlyArray1<'py, i64>),
    Texts(Vec<String>),
}

/// What an input means, and what is to be made of it.
#[pyclass(frozen, module = "arbdet._native")]
pub struct Interpretation {
    pub rules: rules::Interpretation,
    as_network: bool,
    has_any_root: bool,
    single_root: bool,
    /// Whether scores only order the trees, and are not the logarithms of their weights.
    ranks_only: bool,
}

#[pymethods]
impl Interpretation {
    #[new]
    #[pyo3(signature = (kind, *, root=None, any_root=false, dt=None, undirected=false, single_root=false, needs_root=true, as_network=false, tracks_arcs=false, ranks_only=false))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        kind: &str,
        root: Option<usize>,
        any_root: bool,
        dt: Option<Value>,
        undirected: bool,
        single_root: bool,
        needs_root: bool,
        as_network: bool,
        tracks_arcs: bool,
        ranks_only: bool,
    ) -> PyResult<Self> {
        let root = root.map_or(if any_root { Root::Any } else { Root::Implied }, Root::Vertex);
        let step = dt.map(|dt| match dt {
            Value::Double(dt) => Ok(dt.into()),
            Value::Text(dt) => parse(&dt),
        });
        let rules = rules::Interpretation::new(kind.parse().map_err(raise)?)
            .root(root)
            .step(step.transpose()?)
            .undirected(undirected)
            .scored(ranks_only)
            .needs_root(needs_root)
            .tracks_arcs(tracks_arcs);
        Ok(Self { rules, as_network, has_any_root: root == Root::Any, single_root, ranks_only })
    }
}

impl Interpretation {
    fn apply(&self, data: Data<'_>) -> arbdet::Result<Interpreted<Built>> {
        Ok(match self.as_network {
            true => self.rules.network(data)?.map(Built::Network),
            false => self.rules.digraph(data)?.map(Built::Digraph),
        })
    }
}

#[pyclass(frozen, module = "arbdet._native")]
pub struct Graph {
    built: Arc<Built>,
    /// The entry that each arc came from, if they were tracked.
    entries: Vec<Option<u32>>,
    pub scores: Option<Vec<f64>>,
    score_remainders: Option<Vec<f64>>,
    pub ranks_only: bool,
    pub single_root: bool,
    /// The vertex of the input that became the root.
    #[pyo3(get)]
    pub root: Option<usize>,
    /// Whether every vertex is joined to the root, so that any one may head a tree.
    #[pyo3(get)]
    pub has_any_root: bool,
    #[pyo3(get)]
    warnings: Vec<String>,
}

/// The exception for a fault in the input, whose vertices go by their labels or their indices.
pub fn fault(error: &Error, labels: Option<&[String]>) -> PyErr {
    raise_as(
        error,
        labels.map_or_else(|| error.to_string(), |labels| error.describe(|v| labels[v].clone())),
    )
}

fn add(
    entries: &mut Entries,
    (rows, columns): (&[i64], &[i64]),
    values: impl Iterator<Item: Into<Number>>,
) -> arbdet::Result<()> {
    entries.reserve(rows.len());
    rows.iter().zip(columns).zip(values).try_for_each(|((&row, &column), x)| {
        let (row, column, x): (_, _, Number) = (row as usize, column as usize, x.into());
        match x.to_f64() {
            value if value.is_finite() => entries.push(row, column, x),
            value => Err(Error::NotFinite { row, column, value }),
        }
    })
}

/// Triples of doubles, on vertices that go by their `labels` or their indices.
pub fn entries_of(
    size: usize,
    (rows, columns): (PyReadonlyArray1<'_, i64>, PyReadonlyArray1<'_, i64>),
    values: impl Iterator<Item = f64>,
    labels: Option<&[String]>,
) -> PyResult<Entries> {
    let mut entries = Entries::new(size).numbered_from(0);
    add(&mut entries, (rows.as_slice()?, columns.as_slice()?), values)
        .map_err(|error| fault(&error, labels))?;
    match labels {
        Some(labels) => entries.with_labels(labels).map_err(raise),
        None => Ok(entries),
    }
}

impl Graph {
    fn new(found: Interpreted<Built>, interpretation: &Interpretation) -> Self {
        let warnings = guesses(&found.remarks);
        let has_any_root = interpretation.has_any_root;
        Self {
            built: Arc::new(found.built),
            entries: found.entries,
            ranks_only: interpretation.ranks_only,
            scores: found.scores,
            score_remainders: found.score_remainders,
            single_root: interpretation.single_root,
            root: found.root,
            has_any_root,
            warnings,
        }
    }

    /// A matrix that needs no interpreting.
    fn of_matrix(built: Arc<Built>, single_root: bool) -> Self {
        let (entries, scores, score_remainders, root, warnings) = Default::default();
        Self {
            built,
            entries,
            scores,
            score_remainders,
            ranks_only: false,
            single_root,
            root,
            has_any_root: false,
            warnings,
        }
    }

    pub fn digraph(&self) -> &Digraph {
        self.built.digraph()
    }

    pub fn ensemble(&self) -> arbdet::Result<Ensemble<'_>> {
        self.ensemble_on(self.digraph())
    }

    /// The same on a copy of its digraph.
    pub fn ensemble_on<'a>(&'a self, graph: &'a Digraph) -> arbdet::Result<Ensemble<'a>> {
        let all = Ensemble::new(graph).single_root(self.single_root);
        let Some(scores) = self.scores.as_deref().filter(|_| !self.ranks_only) else {
            return Ok(all);
        };
        let all = all.scores(scores)?;
        self.score_remainders.as_deref().map_or(Ok(all), |rests| all.score_remainders(rests))
    }

    pub fn network(&self) -> arbdet::Result<&Network> {
        match &*self.built {
            Built::Network(network) => Ok(network),
            Built::Digraph(_) => Err(Error::Invalid("this needs rates".into())),
        }
    }

    pub fn shared(&self) -> Arc<Built> {
        Arc::clone(&self.built)
    }

    pub fn arc_id(&self, index: usize) -> PyResult<ArcId> {
        self.digraph()
            .arc_id(index)
            .ok_or_else(|| PyIndexError::new_err(format!("there is no arc {index}")))
    }
}

#[pymethods]
impl Graph {
    /// From an array that is contiguous in either order, with no copy. Arcs take no labels here.
    #[staticmethod]
    fn dense(
        py: Python<'_>,
        array: PyReadonlyArray2<'_, f64>,
        interpretation: &Interpretation,
        labels: Option<Vec<String>>,
    ) -> PyResult<Self> {
        let matrix = matrix_of(&array)?;
        let found = run(py, array.len() <= BRIEF_CELLS, Control::new(), |_| {
            Ok(interpretation.apply(Data::Dense(matrix)))
        })?;
        let mut found = found.map_err(|error| fault(&error, labels.as_deref()))?;
        if let Some(labels) = &labels {
            let labelled = |remark: Remark| remark.labelled(|v| labels[v].clone());
            found.remarks = found.remarks.into_iter().map(labelled).collect();
            found.built = found.built.with_labels(labels).map_err(raise)?;
        }
        Ok(Self::new(found, interpretation))
    }

    #[staticmethod]
    fn sparse(
        py: Python<'_>,
        size: usize,
        rows: PyReadonlyArray1<'_, i64>,
        columns: PyReadonlyArray1<'_, i64>,
        values: Values<'_>,
        labels: Option<Vec<String>>,
        interpretation: &Interpretation,
    ) -> PyResult<Self> {
        let mut entries = Entries::new(size).numbered_from(0);
        let places = (rows.as_slice()?, columns.as_slice()?);
        let named = |error| fault(&error, labels.as_deref());
        match values {
            Values::Doubles(values) => {
                add(&mut entries, places, values.as_slice()?.iter().copied())
            }
            Values::Integers(values) => {
                add(&mut entries, places, values.as_slice()?.iter().copied())
            }
            Values::Texts(texts) => {
                let numbers: PyResult<Vec<_>> = texts.iter().map(|text| parse(text)).collect();
                add(&mut entries, places, numbers?.into_iter())
            }
        }
        .map_err(named)?;
        let found = run(py, entries.len().max(size) <= BRIEF_ENTRIES, Control::new(), |_| {
            let entries = match &labels {
                Some(labels) => entries.with_labels(labels)?,
                None => entries,
            };
            Ok(interpretation.apply(Data::Entries(entries)))
        })?;
        Ok(Self::new(found.map_err(|error| fault(&error, labels.as_deref()))?, interpretation))
    }

    #[staticmethod]
    fn generated(
        py: Python<'_>,
        family: &str,
        n: usize,
        decades: f64,
        seed: u64,
        column_sum: Option<f64>,
        settings: &Settings,
    ) -> PyResult<Self> {
        let graph = settings.run(py, |control| {
            let generator = Generator::new(family.parse()?, n).decades(decades).seed(seed);
            generator.column_sum(column_sum).control(control.clone()).digraph()
        })?;
        Ok(Self::of_matrix(Arc::new(Built::Digraph(graph.numbered_from(0))), false))
    }

    /// The same matrix, with a vertex joined to the root if one is given.
    fn rooted(&self, root: Option<usize>, single_root: bool) -> PyResult<Self> {
        let rooted = root.map(|root| self.digraph().rooted_at(root)).transpose().map_err(raise)?;
        let built = rooted.map_or_else(|| self.shared(), |graph| Arc::new(Built::Digraph(graph)));
        Ok(Self::of_matrix(built, single_root))
    }

    /// The digraph whose arborescences have one sign, and what was done for it, if anything was.
    fn oriented(&self, py: Python<'_>, settings: &Settings) -> PyResult<Option<(Self, String)>> {
        let found = settings.run(py, |control| Ok(arbdet::orient(self.digraph(), control)))?;
        Ok(found.map(|(graph, change)| {
            let plain = Self::of_matrix(Arc::new(Built::Digraph(graph)), self.single_root);
            (Self { root: self.root, has_any_root: self.has_any_root, ..plain }, change.to_string())
        }))
    }

    /// The warning that orienting would help a truncated sum, if it would.
    fn unoriented(&self, py: Python<'_>, settings: &Settings) -> PyResult<Vec<String>> {
        let is_plain = self.scores.is_none() && !self.single_root;
        settings.run_as(py, self.digraph().arc_count() <= BRIEF_ENTRIES, |control| {
            let warning = is_plain.then(|| Warning::for_truncating(self.digraph(), control));
            Ok(texts(warning.flatten().as_slice()))
        })
    }

    /// The matrix's rows, columns and values.
    fn triples<'py>(&self, py: Python<'py>) -> Triples<'py> {
        let entries = self.digraph().to_triplets().into_iter();
        let (rows, columns, values): (Vec<_>, Vec<_>, Vec<_>) =
            entries.map(|(i, j, x)| (i as i64, j as i64, x)).collect();
        (rows.into_pyarray(py), columns.into_pyarray(py), values.into_pyarray(py))
    }

    /// The memory that it holds.
    #[getter]
    fn bytes(&self) -> usize {
        let scores = self.scores.iter().chain(&self.score_remainders).map(Vec::len).sum::<usize>();
        self.digraph().memory_usage() + 8 * (scores + self.entries.len())
    }

    #[getter]
    fn size(&self) -> usize {
        self.digraph().vertex_count()
    }

    /// An arc's source and target. The root is the number of vertices.
    fn ends(&self, arc: usize) -> PyResult<(usize, usize)> {
        let arc = self.digraph().arc(self.arc_id(arc)?);
        Ok((arc.source.unwrap_or(self.size()), arc.target))
    }

    fn arcs_between(&self, source: Option<usize>, target: usize) -> Vec<usize> {
        let arcs = (target < self.size()).then(|| self.digraph().arcs_into(target));
        arcs.into_iter()
            .flatten()
            .filter(|arc| arc.source == source)
            .map(|arc| arc.id.index())
            .collect()
    }

    #[getter]
    fn is_undirected(&self) -> bool {
        self.digraph().is_undirected()
    }

    /// The place of an arc's edge in the caller's list, if the graph is undirected and it has one.
    fn edge(&self, arc: usize) -> PyResult<Option<usize>> {
        Ok(self.digraph().edge(self.arc_id(arc)?).map(|edge| edge.position))
    }

    #[getter]
    fn has_scores(&self) -> bool {
        self.scores.is_some()
    }

    /// The scores of some arcs.
    fn scores(&self, arcs: PyReadonlyArray1<'_, u32>) -> PyResult<Vec<f64>> {
        let scores = self.scores.as_deref().unwrap_or_default();
        Ok(arcs.as_slice()?.iter().filter_map(|&arc| scores.get(arc as usize).copied()).collect())
    }

    /// The entry that an arc came from, if they were tracked and it has one.
    fn entry(&self, arc: usize) -> Option<u32> {
        self.entries.get(arc).copied().flatten()
    }
}
