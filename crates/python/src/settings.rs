//! How a result is to be computed.

use std::sync::{Mutex, MutexGuard, PoisonError};

use arbdet::{Control, Enumeration, Method, Options, Ranker};
use pyo3::prelude::*;

use crate::run::{raise, run};

#[pyclass(frozen, module = "arbdet._native")]
pub struct Settings {
    options: Options,
    pub limit: u64,
    /// The budget, less what the call's input has taken.
    control: Mutex<Control>,
    /// Whether the caller has set the budget. Only such settings are ever changed.
    #[pyo3(get)]
    has_budget: bool,
    /// Whether the method takes a time that the size of the matrix bounds.
    pub is_whole: bool,
}

pub fn ranker(name: Option<&str>) -> PyResult<Ranker> {
    name.map_or(Ok(Ranker::default()), str::parse).map_err(raise)
}

#[pymethods]
impl Settings {
    #[new]
    #[pyo3(signature = (method, *, k=None, tol=None, ranker=None, limit=None, memory=None, exact_integers=true, prove=false, bytes_kept_each=0, at=None))]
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
        at: Option<Vec<u64>>,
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
        let options = at.into_iter().fold(options, Options::at);
        let lists_terms = matches!(method, Method::KBest | Method::Threshold | Method::Enumerate);
        Ok(Self {
            options,
            limit,
            control: Mutex::new(
                memory.map_or(Control::new(), |bytes| Control::new().memory(bytes)),
            ),
            has_budget: memory.is_some(),
            is_whole: k.is_none() && tol.is_none() && !lists_terms,
        })
    }

    /// The same settings, with a budget of their own.
    fn copy(&self) -> Self {
        self.holding(0)
    }

    /// Refuses a conversion of the input that would take `bytes` for a while.
    fn check_input(&self, bytes: f64) -> PyResult<()> {
        self.control().reserving("converting the input", bytes).map(drop).map_err(raise)
    }

    /// Counts a copy of the input against the budget for the rest of the call.
    fn hold_input(&self, bytes: f64) -> PyResult<()> {
        let mut control = self.control();
        *control = control.reserving("converting the input", bytes).map_err(raise)?;
        Ok(())
    }

    /// The settings for work whose result will take `bytes`. They count against the default budget too.
    fn beside_result(&self, bytes: u64) -> PyResult<Self> {
        self.control().check_memory("the result", bytes as f64).map_err(raise)?;
        Ok(self.holding(bytes))
    }
}

impl Settings {
    pub fn control(&self) -> MutexGuard<'_, Control> {
        self.control.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn memory_budget(&self) -> u64 {
        self.control().memory_budget()
    }

    /// The same with two thirds of the memory budget, and the bytes that this leaves.
    pub fn sparing_a_third(&self) -> (Self, u64) {
        let third = self.memory_budget() / 3;
        (self.holding(third), third)
    }

    fn holding(&self, bytes: u64) -> Self {
        let control = Mutex::new(self.control().holding(bytes as f64));
        Self { options: self.options.clone(), control, ..*self }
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
        let control = self.control().clone();
        run(py, brief, control, |control| work(&control))
    }

    /// Does `work` with all the options: here if it is `brief`, and otherwise in a pool.
    pub fn run_with_options<T: Send>(
        &self,
        py: Python<'_>,
        brief: bool,
        work: impl FnOnce(Options) -> arbdet::Result<T> + Send,
    ) -> PyResult<T> {
        self.run_as(py, brief, |control| work(self.options.clone().control(control.clone())))
    }
}
