//! The compiled part of the Python package: the library's verbs on plain tuples. The interface that users see
//! is in python/orbitry, and `_native.pyi` there gives the types of this module.

mod arrays;
mod convert;
mod family;
mod job;
mod memory;
mod question;
mod regular;
mod stream;
mod structures;

use std::ffi::OsString;
use std::io::Write;

use pyo3::prelude::*;

/// Runs the `orbitry` command, and gives its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    memory::IS_COMMAND.store(true, std::sync::atomic::Ordering::Relaxed);
    let status = py.detach(|| orbitry_cli::run(arguments));
    // Only a Rust program does this by itself at its end.
    let _ = std::io::stdout().flush();
    status
}

/// Writes a file whole or not at all.
#[pyfunction]
fn write_text(py: Python<'_>, path: std::path::PathBuf, text: &str) -> PyResult<()> {
    py.detach(|| orbitry::Family::write_text(path, text)).map_err(convert::exception)
}

/// The first name and the topics of each entry in the table of built-in names, and whether it is a group.
#[pyfunction]
fn builtins() -> Vec<(&'static str, Vec<&'static str>, bool)> {
    let builtins = orbitry::Builtin::sections().iter().flat_map(|section| section.1);
    builtins.map(|entry| (entry.names[0], entry.topics.to_vec(), entry.is_group())).collect()
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("NOTATIONS", orbitry::Notation::ALL.iter().map(|own| own.name()).collect::<Vec<_>>())?;
    module.add_class::<family::Family>()?;
    module.add_class::<job::Job>()?;
    module.add_class::<job::Shard>()?;
    module.add_class::<question::Question>()?;
    module.add_class::<regular::Regular>()?;
    module.add_class::<stream::Stream>()?;
    module.add_class::<structures::Detail>()?;
    module.add_class::<arrays::Buffer>()?;
    module.add_class::<arrays::Records>()?;
    module.add_class::<structures::Structures>()?;
    module.add_function(wrap_pyfunction!(family::lookup, module)?)?;
    module.add_function(wrap_pyfunction!(builtins, module)?)?;
    module.add_function(wrap_pyfunction!(structures::write_folder, module)?)?;
    module.add_function(wrap_pyfunction!(write_text, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
