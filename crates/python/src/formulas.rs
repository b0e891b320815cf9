//! Formulas in named weights.

use arbdet::io::rules::{Data, Meaning, Name};
use arbdet::{Extended, FormulaOptions, Number, Symbol, Syntax};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::{Parts, Report, guesses, report};
use crate::graph::{Interpretation, entries_of, fault};
use crate::run::{guarded, raise};
use crate::settings::Settings;

/// What stands where a number may.
#[derive(FromPyObject)]
enum Cell {
    Number(f64),
    Text(String),
}

/// An entry's number and its name.
fn entry((cell, name): (Option<Cell>, Option<String>)) -> PyResult<(f64, Option<Name>)> {
    let (number, text) = match cell {
        Some(Cell::Number(x)) => (Some(x), None),
        Some(Cell::Text(text)) => match text.trim().parse::<Number>() {
            Ok(x) => (Some(x.to_f64()), None),
            Err(_) => (None, Some(text)),
        },
        None => (None, None),
    };
    if let Some(x) = number {
        return Ok((x, name.as_deref().and_then(Name::beside_a_number)));
    }
    let name = Name::in_place_of_a_number(text.as_deref(), name.as_deref()).ok_or_else(|| {
        PyValueError::new_err(format!(
            "expected a number or one name, not {:?}",
            text.unwrap_or_default()
        ))
    })?;
    Ok((name.placeholder(), Some(name)))
}

#[pyclass(frozen, module = "arbdet._native")]
pub struct Symbolic {
    built: arbdet::Symbolic,
    #[pyo3(get)]
    root: Option<usize>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Symbolic {
    #[new]
    fn new(
        size: usize,
        ends: (PyReadonlyArray1<'_, i64>, PyReadonlyArray1<'_, i64>),
        cells: Vec<(Option<Cell>, Option<String>)>,
        labels: Option<Vec<String>>,
        interpretation: &Interpretation,
    ) -> PyResult<Self> {
        let (values, names): (Vec<_>, Vec<_>) =
            cells.into_iter().map(entry).collect::<PyResult<_>>()?;
        let entries = entries_of(size, ends, values.into_iter(), labels.as_deref())?;
        let rules = &interpretation.rules;
        let build = || {
            // Only numbers show whether rates are the right way round.
            let has_values = names.iter().flatten().all(|name| name.has_value);
            let checked = (rules.parts().0 == Meaning::Rates && has_values)
                .then(|| rules.network(Data::Entries(entries.clone())));
            let remarks = checked.transpose()?.map_or(Vec::new(), |network| network.remarks);
            Ok((remarks, arbdet::Symbolic::new(entries, &names, rules)?))
        };
        let (remarks, found) =
            guarded(|| Ok(build()))?.map_err(|error| fault(&error, labels.as_deref()))?;
        Ok(Self {
            warnings: guesses(remarks.iter().chain(&found.remarks)),
            root: found.root,
            built: found.built,
        })
    }
}

#[derive(IntoPyObject)]
pub struct Formula<'py> {
    text: String,
    /// For LaTeX, the same as text that can be evaluated, with its own identifiers.
    plain: Option<(String, Vec<String>)>,
    /// Each one's identifier, its value and its ends.
    symbols: Vec<(String, Option<f64>, (String, String))>,
    terms: Option<u64>,
    value: Option<Report<'py>>,
    warnings: Vec<String>,
}

#[pyfunction]
pub fn formula<'py>(
    py: Python<'py>,
    symbolic: &Symbolic,
    minor: (Vec<usize>, Vec<usize>),
    form: (bool, bool),
    syntax: &str,
    limit: Option<u64>,
    settings: &Settings,
) -> PyResult<Formula<'py>> {
    let (expand, factor) = form;
    let wanted = FormulaOptions::new()
        .minor(&minor.0, &minor.1)
        .expand(expand)
        .factor(factor)
        .syntax(syntax.parse().map_err(raise)?);
    let (found, text, plain) = settings.run_with_options(py, false, |options| {
        let limit = limit.unwrap_or(FormulaOptions::usual_limit(&options));
        let options = options.limit(limit);
        let found = arbdet::Formula::new(&symbolic.built, &wanted.options(options))?;
        let text = found.text()?;
        let plain = (syntax == "latex").then(|| found.in_syntax(Syntax::Text));
        let names = |own: &arbdet::Formula<'_>| own.symbols().map(|own| own.0.to_owned()).collect();
        let plain = plain.map(|own| own.text().map(|text| (text, names(&own)))).transpose()?;
        Ok((found, text, plain))
    })?;
    let described =
        |(name, symbol): (&str, &Symbol)| (name.to_owned(), symbol.value, symbol.ends.clone());
    Ok(Formula {
        text,
        plain,
        symbols: found.symbols().map(described).collect(),
        terms: found.terms(),
        value: found.value().map(|value| report(py, value)).transpose()?,
        warnings: found.warnings(),
    })
}

#[pyfunction]
pub fn evaluate_formula(
    py: Python<'_>,
    text: &str,
    values: Vec<(String, Parts)>,
) -> PyResult<Parts> {
    let values = values.iter().map(|(name, (mantissa, exponent))| {
        (name.as_str(), Extended::from_parts(*mantissa, *exponent))
    });
    py.detach(|| guarded(|| arbdet::evaluate_formula(text, values).map(Extended::parts)))
}
