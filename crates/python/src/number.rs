//! The extended-range number.

use arbdet::Extended;
use pyo3::exceptions::{PyValueError, PyZeroDivisionError};
use pyo3::prelude::*;

/// The base of `arbdet.Extended`.
#[pyclass(frozen, subclass, name = "Number", module = "arbdet._native")]
pub struct ExtendedBase(Extended);

#[pymethods]
impl ExtendedBase {
    #[new]
    #[pyo3(signature = (value, exponent = 0))]
    fn new(value: f64, exponent: i64) -> PyResult<Self> {
        if !value.is_finite() || exponent.unsigned_abs() > 1 << 60 {
            return Err(PyValueError::new_err("an Extended must be finite"));
        }
        Ok(Self(Extended::from_parts(value, exponent)))
    }

    #[getter]
    fn parts(&self) -> (f64, i64) {
        self.0.parts()
    }

    #[getter]
    fn sign(&self) -> i8 {
        self.0.sign()
    }

    #[getter]
    fn ln_abs(&self) -> f64 {
        self.0.ln_abs()
    }

    #[getter]
    fn log10_abs(&self) -> f64 {
        self.0.log10_abs()
    }

    fn _float(&self) -> Option<f64> {
        self.0.to_f64()
    }

    fn _text(&self) -> String {
        self.0.to_string()
    }

    fn _combine(&self, operation: char, other: &Self) -> PyResult<(f64, i64)> {
        let result = match operation {
            '+' => self.0 + other.0,
            '-' => self.0 - other.0,
            '*' => self.0 * other.0,
            _ if other.0.is_zero() => return Err(PyZeroDivisionError::new_err("division by zero")),
            _ => self.0 / other.0,
        };
        Ok(result.parts())
    }
}
