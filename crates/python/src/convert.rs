//! Between Python's values and Rust's.

use arbdet::faer::MatRef;
use arbdet::io::rules::{Remark, Spelling};
use arbdet::{Determinant, Extended, Warning};
use numpy::{Element, IntoPyArray, PyArray1};
use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// The end of the one warning about a result that is issued as an `InputWarning`.
pub const ORIENT: &str = "; orient=True does that";

/// One extended-range number, and many: mantissas and powers of two.
pub type Parts = (f64, i64);
pub type Arrays<'py> = (Bound<'py, PyArray1<f64>>, Bound<'py, PyArray1<i64>>);

/// A determinant's value, and those of its attributes that apply.
#[derive(IntoPyObject)]
pub struct Report<'py> {
    value: Parts,
    attributes: Bound<'py, PyDict>,
}

pub fn arrays(py: Python<'_>, values: impl IntoIterator<Item = Extended>) -> Arrays<'_> {
    let (mantissas, exponents): (Vec<f64>, Vec<i64>) =
        values.into_iter().map(Extended::parts).unzip();
    (mantissas.into_pyarray(py), exponents.into_pyarray(py))
}

/// The texts of those remarks that are guesses.
pub fn guesses<'a>(remarks: impl IntoIterator<Item = &'a Remark>) -> Vec<String> {
    remarks
        .into_iter()
        .filter(|remark| remark.is_guess())
        .map(|remark| remark.text(&Spelling::KEYWORDS))
        .collect()
}

pub fn texts(warnings: &[Warning]) -> Vec<String> {
    let text = |warning: &Warning| match warning {
        Warning::Unoriented(_) => format!("{warning}{ORIENT}"),
        _ => warning.to_string(),
    };
    warnings.iter().map(text).collect()
}

pub fn report<'py>(py: Python<'py>, result: &Determinant) -> PyResult<Report<'py>> {
    let keys = PyDict::new(py);
    macro_rules! set {
        ($($key:literal => $value:expr,)*) => {
            $(if let Some(value) = $value { keys.set_item(intern!(py, $key), value)?; })*
        };
    }
    // The numerator and denominator stay text: Python limits the digits that `int` reads.
    set! {
        "n" => Some(result.n),
        "method" => Some(result.method.name()),
        "status" => Some(result.status.name()).filter(|_| result.status != arbdet::Status::Complete),
        "arborescences" => result.arborescences,
        "proven_error" => result.proven_error,
        "estimated_error" => result.estimated_error,
        "unreachable" => result.unreachable,
        "warnings" => Some(texts(&result.warnings)).filter(|texts| !texts.is_empty()),
        "_captured" => result.captured.map(Extended::parts),
        "_lower" => result.enclosure.map(|enclosure| enclosure.lower.parts()),
        "_upper" => result.enclosure.map(|enclosure| enclosure.upper.parts()),
        "_exact" => result.exact.as_ref().map(|exact| (exact.numerator(), exact.denominator())),
    }
    Ok(Report { value: result.value.parts(), attributes: keys })
}

/// The matrix of an array that is contiguous in either order.
pub fn matrix_of<'a, T: Element>(array: &'a PyReadonlyArray2<'_, T>) -> PyResult<MatRef<'a, T>> {
    let (cells, [height, width]) = (array.as_slice()?, [0, 1].map(|axis| array.shape()[axis]));
    Ok(match array.is_c_contiguous() {
        true => MatRef::from_row_major_slice(cells, height, width),
        false => MatRef::from_column_major_slice(cells, height, width),
    })
}
