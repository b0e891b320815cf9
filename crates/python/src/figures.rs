//! Charts, as SVG or as data for matplotlib.

use arbdet::Extended;
use arbdet_chart::Traces;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::run::raise;

#[pyclass(frozen, module = "arbdet._native")]
pub struct Framing(pub arbdet_chart::Framing);

#[pymethods]
impl Framing {
    #[new]
    fn new(
        against: &str,
        title: Option<String>,
        names: Option<Vec<String>>,
        xlim: Option<[f64; 2]>,
        ylim: Option<[f64; 2]>,
    ) -> PyResult<Self> {
        let framing = arbdet_chart::Framing::new().against(against.parse().map_err(raise)?);
        let framing = framing.title(title).names(names);
        framing.limits(xlim.map(Into::into), ylim.map(Into::into)).map(Self).map_err(raise)
    }
}

#[pyclass(frozen, module = "arbdet._native")]
pub struct Figure(pub arbdet_chart::Figure);

#[pymethods]
impl Figure {
    fn svg(&self) -> String {
        self.0.to_svg()
    }

    fn json(&self) -> String {
        serde_json::to_string(&self.0).expect("a figure is plain data")
    }
}

/// From each curve's traces, as `curve` gives them.
#[pyfunction]
pub fn curves_figure(traces: Vec<String>, framing: &Framing) -> PyResult<Figure> {
    let traces: Result<Vec<Traces>, _> =
        traces.iter().map(|own| serde_json::from_str(own)).collect();
    let traces = traces.map_err(|_| {
        PyValueError::new_err("this curve is from another version of arbdet, and has only its svg")
    })?;
    arbdet_chart::accuracy_figure(&traces, &framing.0).map(Figure).map_err(raise)
}

/// From a row of natural logarithms for each time.
#[pyfunction]
pub fn evolution_figure(
    labels: Vec<String>,
    times: Vec<f64>,
    logarithms: Vec<Vec<f64>>,
    framing: &Framing,
) -> PyResult<Figure> {
    let row = |own: Vec<f64>| own.into_iter().map(|x| Extended::from_ln(x.min(1.0))).collect();
    let rows = Vec::from_iter(logarithms.into_iter().map(row));
    arbdet_chart::evolution_figure(&labels, &times, &rows, &framing.0).map(Figure).map_err(raise)
}
