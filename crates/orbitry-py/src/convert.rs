//! The library's errors, numbers and trees as Python's.

use orbitry::{ErrorKind, Fraction, Integer, Value};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt, PyTuple};
use pyo3::{IntoPyObjectExt, import_exception};

import_exception!(orbitry._errors, InputError);
import_exception!(orbitry._errors, RefusedError);
import_exception!(orbitry._errors, SystemFailureError);

pub fn exception(error: orbitry::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Input => InputError::new_err(error.to_string()),
        ErrorKind::Refused => RefusedError::new_err(error.to_string()),
        ErrorKind::Cancelled => PyKeyboardInterrupt::new_err(()),
        _ => SystemFailureError::new_err(error.to_string()),
    }
}

/// An integer on its way to Python. It goes by bytes, since Python reads long decimals slowly or not at all.
pub struct Int(pub Integer);

impl<'py> IntoPyObject<'py> for Int {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        if let Some(small) = self.0.to_u64() {
            return small.into_bound_py_any(py);
        }
        py.check_signals()?;
        let bytes = PyBytes::new(py, &self.0.to_le_bytes());
        let magnitude = py.get_type::<PyInt>().call_method1("from_bytes", (bytes, "little"))?;
        if self.0.is_negative() { magnitude.neg() } else { Ok(magnitude) }
    }
}

pub fn ratio(fraction: &Fraction) -> (Int, Int) {
    (Int(fraction.numerator()), Int(fraction.denominator()))
}

/// A tree of ints, strings, tuples, and instances of `node`, a class of pairs. It may be of any depth.
///
/// No Python code runs here. It could lose the GIL at exit, and the thread would then be unwound through Rust.
pub fn tree<'py>(root: &Value, node: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let py = node.py();
    let new = py.get_type::<PyTuple>().getattr(pyo3::intern!(py, "__new__"))?;
    let (mut pending, mut done) = (vec![(root, false)], Vec::new());
    while let Some((value, is_opened)) = pending.pop() {
        let converted = match value {
            Value::Integer(number) => number.into_bound_py_any(py)?,
            Value::Text(text) => text.into_bound_py_any(py)?,
            Value::List(children) | Value::Node(_, children) if !is_opened => {
                pending.push((value, true));
                pending.extend(children.iter().rev().map(|child| (child, false)));
                continue;
            }
            Value::List(children) => PyTuple::new(py, done.drain(done.len() - children.len()..))?.into_any(),
            Value::Node(tag, children) => {
                new.call1((node, (tag, PyTuple::new(py, done.drain(done.len() - children.len()..))?)))?
            }
            other => other.to_json().into_bound_py_any(py)?,
        };
        done.push(converted);
    }
    Ok(done.remove(0))
}
