//! Many Python objects that each stand for a row of a table.

use pyo3::prelude::*;
use pyo3::types::{PyList, PyType};
use pyo3::{ffi, intern};

/// `count` instances of a `class` that is written in Python, with `table` in the slot `_table` and their
/// places in `_row`. Python's own `object.__new__` also sets up a store for attributes, which takes longer
/// than ranking a tree.
#[pyfunction]
#[expect(unsafe_code, reason = "it is half the time of a listing")]
pub fn blank_rows<'py>(
    class: &Bound<'py, PyType>,
    table: &Bound<'py, PyAny>,
    count: usize,
) -> PyResult<Bound<'py, PyList>> {
    let py = class.py();
    // This fails for a class whose instances would need more than zeroed memory.
    py.get_type::<PyAny>().call_method1(intern!(py, "__new__"), (class,))?;
    let (table_slot, row_slot) = (intern!(py, "_table"), intern!(py, "_row"));
    let row = |place: usize| {
        // SAFETY: the interpreter is attached, `class` is a live type, and the result is a new reference or null.
        let row = unsafe {
            Bound::from_owned_ptr_or_err(py, ffi::PyType_GenericAlloc(class.as_type_ptr(), 0))
        }?;
        for (slot, value) in [(table_slot, table), (row_slot, place.into_pyobject(py)?.as_any())] {
            // SAFETY: all three are live objects, and the call takes over no reference.
            if unsafe { ffi::PyObject_GenericSetAttr(row.as_ptr(), slot.as_ptr(), value.as_ptr()) }
                < 0
            {
                return Err(PyErr::fetch(py));
            }
        }
        Ok(row)
    };
    PyList::new(py, (0..count).map(row).collect::<PyResult<Vec<_>>>()?)
}
