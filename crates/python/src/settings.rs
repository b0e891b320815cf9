//! How a result is to be computed.

use arbdet::{Control, Enumeration, Method, Options, Ranker};
use pyo3::prelude::*;

use crate::run::{raise, run};

#[pyclass(frozen, module = "arbdet._native")]
pub struct Settings {
    options: Options,
    pub limit: u64,
    memory: Option<u64>,
    /// Whether the method takes a time that the size of the matrix bounds.
    pub is_whole: bool,
}

pub fn ranker(name: Option<&str>) -> PyResult<Ranker> {
    name.map_or(Ok(Ranker::default()), str::parse).map_err(raise)
}

#[pymethods]
impl Settings {
    #[new]
    #[pyo3(signature = (method, *, k=None, tol=None, ranker=None, limit=None, memory=None, exact_integers=true, prove=false, bytes_kept_each=0))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        method: &str,
        k: Option<u64>,
        tol: Option<f64>,
        ranker: Option<&str>,
        limit: Option<u64>,
        memory: Option<u64>,
        exact_integers: bool,
        prove: bool,
        bytes_kept_each: u64,
    ) -> PyResult<Self> {
        let method: Method = method.parse().map_err(raise)?;
        let limit = limit.unwrap_or(Enumeration::DEFAULT_LIMIT);
        let options = Options::new()
            .method(method)
            .count(k)
            .tolerance(tol)
            .ranker(self::ranker(ranker)?)
            .limit(limit)
            .exact_integers(exact_integers)
            .prove(prove)
            .bytes_kept_each(bytes_kept_each);
        let lists_terms = matches!(method, Method::KBest | Method::Threshold | Method::Enumerate);
        Ok(Self { options, limit, memory, is_whole: k.is_none() && tol.is_none() && !lists_terms })
    }
}

impl Settings {
    /// The same with two thirds of the memory budget, and the bytes that this leaves.
    pub fn sparing_a_third(&self) -> (Self, u64) {
        let budget = self.memory.unwrap_or_else(|| Control::new().memory_budget());
        let memory = Some(budget - budget / 3);
        (Self { options: self.options.clone(), memory, ..*self }, budget / 3)
    }

    /// Does `work` under the memory budget, in a pool.
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Control) -> arbdet::Result<T> + Send,
    ) -> PyResult<T> {
        self.run_as(py, false, work)
    }

    /// The same, but here if it is `brief`.
    pub fn run_as<T: Send>(
        &self,
        py: Python<'_>,
        brief: bool,
        work: impl FnOnce(&Control) -> arbdet::Result<T> + Send,
    ) -> PyResult<T> {
        run(py, brief, self.memory, |control| work(&control))
    }

    /// Does `work` with all the options: here if it is `brief`, and otherwise in a pool.
    pub fn run_with_options<T: Send>(
        &self,
        py: Python<'_>,
        brief: bool,
        work: impl FnOnce(Options) -> arbdet::Result<T> + Send,
    ) -> PyResult<T> {
        run(py, brief, self.memory, |control| work(self.options.clone().control(control)))
    }
}
