//! The dominant arborescences, kept.

use arbdet::{Evaluating, Evaluation, Extended, StoredDominant};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use crate::convert::{Arrays, Parts, arrays, texts};
use crate::graph::{Graph, Interpretation};
use crate::run::raise;
use crate::settings::Settings;

/// Up to this many weights, handing them to a pool takes longer than a small sum.
const BRIEF: usize = 512;
const BRIEF_TREES: usize = 2000;

#[pyclass(frozen, module = "arbdet._native")]
pub struct Dominant(arbdet::Dominant);

/// Each line's row and column, and whether it makes an arc.
type Lines<'py> =
    (PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, bool>);

#[derive(IntoPyObject)]
pub struct Sums<'py> {
    values: Arrays<'py>,
    /// Proven, or else estimated; NaN if neither.
    errors: Bound<'py, PyArray1<f64>>,
    /// The sets that miss the tolerance.
    missing: Vec<usize>,
}

fn sums(py: Python<'_>, found: Vec<Evaluation>) -> Sums<'_> {
    let error = |own: &Evaluation| own.proven_error.or(own.estimated_error).unwrap_or(f64::NAN);
    Sums {
        values: arrays(py, found.iter().map(|own| own.value)),
        errors: Vec::from_iter(found.iter().map(error)).into_pyarray(py),
        missing: (0..found.len()).filter(|&set| found[set].misses_tolerance).collect(),
    }
}

/// What a pickle holds. Later releases read every key that an earlier one wrote.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct Stored {
    n: usize,
    arcs: Vec<[u32; 3]>,
    first: Vec<u32>,
    changes: Vec<u32>,
    ends: Vec<usize>,
    weights: Vec<f64>,
    has_scores: bool,
    single_root: bool,
    tolerance: Option<f64>,
}

impl Dominant {
    fn checked(&self, tree: usize) -> PyResult<usize> {
        if tree < self.0.len() {
            Ok(tree)
        } else {
            Err(PyIndexError::new_err("there is no such tree"))
        }
    }

    fn is_brief(&self, weights: &[f64]) -> bool {
        weights.len() <= BRIEF && self.0.len() <= BRIEF_TREES
    }
}

#[pymethods]
impl Dominant {
    /// `listed` is the caller's list, with the rules that made the digraph of it.
    #[new]
    fn new(
        py: Python<'_>,
        graph: &Graph,
        listed: Option<(Lines<'_>, Bound<'_, Interpretation>)>,
        settings: &Settings,
    ) -> PyResult<Self> {
        let mut given = None;
        if let Some(((rows, columns, present), interpretation)) = &listed {
            let ends = rows.as_slice()?.iter().zip(columns.as_slice()?);
            let lines =
                ends.zip(present.as_slice()?).map(|((&i, &j), &own)| (i as usize, j as usize, own));
            given = Some((Vec::from_iter(lines), &interpretation.get().rules));
        }
        settings.run_with_options(py, false, |options| {
            let listed = given
                .map(|(lines, rules)| rules.listed(graph.digraph().clone(), graph.root, &lines));
            graph
                .ensemble_on(listed.as_ref().unwrap_or(graph.digraph()))?
                .dominant(&options)
                .map(Self)
        })
    }

    #[staticmethod]
    fn from_stored(py: Python<'_>, own: Stored, settings: &Settings) -> PyResult<Self> {
        let mut stored = StoredDominant::default();
        (stored.n, stored.arcs, stored.weights) = (own.n, own.arcs, own.weights);
        (stored.first, stored.changes, stored.ends) = (own.first, own.changes, own.ends);
        (stored.has_scores, stored.single_root) = (own.has_scores, own.single_root);
        stored.tolerance = own.tolerance;
        settings.run(py, |control| arbdet::Dominant::from_stored(stored, control).map(Self))
    }

    fn stored(&self) -> Stored {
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
            ..
        } = self.0.to_stored();
        Stored { n, arcs, first, changes, ends, weights, has_scores, single_root, tolerance }
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    #[getter]
    fn tolerance(&self) -> Option<f64> {
        self.0.tolerance()
    }

    #[getter]
    fn has_scores(&self) -> bool {
        self.0.has_scores()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        texts(self.0.warnings())
    }

    fn weights<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_slice(py, self.0.weights())
    }

    fn ends(&self) -> Vec<Option<(Option<usize>, usize)>> {
        self.0.scan().ends()
    }

    /// The positions of one tree after another.
    fn indices<'py>(
        &self,
        py: Python<'py>,
        settings: &Settings,
    ) -> PyResult<Bound<'py, PyArray1<i64>>> {
        let all = settings.run(py, |control| {
            let each = if self.0.is_empty() { 0 } else { self.0.tree(0).len() };
            control.check_memory("the indices", 8.0 * each as f64 * self.0.len() as f64)?;
            Ok(Vec::from_iter(
                (0..self.0.len()).flat_map(|tree| self.0.tree(tree)).map(|at| at as i64),
            ))
        })?;
        Ok(all.into_pyarray(py))
    }

    fn tree(&self, tree: usize) -> PyResult<Vec<usize>> {
        Ok(self.0.tree(self.checked(tree)?))
    }

    fn parents(&self, tree: usize) -> PyResult<Vec<Option<usize>>> {
        Ok(self.0.parents(self.checked(tree)?))
    }

    fn weight(&self, tree: usize) -> PyResult<Parts> {
        Ok(Extended::parts(self.0.weight(self.checked(tree)?)))
    }

    fn weights_of<'py>(
        &self,
        py: Python<'py>,
        graph: &Graph,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let found = match &graph.scores {
            Some(scores) => self.0.scan().scores_of(graph.digraph(), scores),
            None => self.0.scan().weights_of(graph.digraph()),
        };
        Ok(found.map_err(raise)?.into_pyarray(py))
    }

    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        weights: PyReadonlyArray1<'_, f64>,
        logarithms: bool,
        bound: bool,
        mut gradients: Option<PyReadwriteArray1<'_, f64>>,
        settings: &Settings,
    ) -> PyResult<Sums<'py>> {
        let (weights, gradients) =
            (weights.as_slice()?, gradients.as_mut().map(|own| own.as_slice_mut()).transpose()?);
        let found = settings.run_as(py, self.is_brief(weights), |control| {
            let how =
                Evaluating::new().logarithms(logarithms).bound(bound).control(control.clone());
            self.0.evaluate_batch(weights, gradients, &how)
        })?;
        Ok(sums(py, found))
    }

    fn whole<'py>(
        &self,
        py: Python<'py>,
        weights: PyReadonlyArray1<'_, f64>,
        logarithms: bool,
        settings: &Settings,
    ) -> PyResult<Sums<'py>> {
        let weights = weights.as_slice()?;
        let found = settings.run(py, |control| {
            self.0.scan().evaluate_batch(
                weights,
                &Evaluating::new().logarithms(logarithms).control(control.clone()),
            )
        })?;
        Ok(sums(py, found))
    }

    fn cover(
        &self,
        py: Python<'_>,
        weights: PyReadonlyArray1<'_, f64>,
        logarithms: bool,
        tolerance: Option<f64>,
        settings: &Settings,
    ) -> PyResult<Self> {
        let weights = weights.as_slice()?;
        settings.run(py, |control| {
            let own =
                tolerance.into_iter().try_fold(self.0.clone(), arbdet::Dominant::with_tolerance)?;
            own.cover(weights, &Evaluating::new().logarithms(logarithms).control(control.clone()))
                .map(Self)
        })
    }

    fn formula(
        &self,
        py: Python<'_>,
        names: Vec<String>,
        syntax: &str,
        settings: &Settings,
    ) -> PyResult<Factored> {
        let found =
            settings.run(py, |control| self.0.formula(Some(&names), syntax.parse()?, control))?;
        Ok(Factored { text: found.text, symbols: found.symbols, warnings: found.warnings })
    }
}

#[derive(IntoPyObject)]
pub struct Factored {
    text: String,
    symbols: Vec<(String, usize)>,
    warnings: Vec<String>,
}
