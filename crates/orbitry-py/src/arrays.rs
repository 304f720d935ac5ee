//! Structures as records in memory that NumPy takes over.

use std::sync::Arc;

use orbitry::binding;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::job::Job;
use crate::stream::{Message, Stream};
use crate::structures::Target;

/// The most batches that are filled ahead of the reader.
const AHEAD: usize = 1;
/// A batch that may be longer starts with so much room.
const RESERVED_BYTES: usize = 64 << 20;

/// Bytes that `numpy.asarray` shares without a copy. Its array keeps this alive, and Rust does not touch them again.
#[pyclass(frozen, module = "orbitry._native")]
pub struct Buffer {
    bytes: Vec<u8>,
    address: usize,
}

impl Buffer {
    fn new(mut bytes: Vec<u8>) -> Buffer {
        if bytes.len() < bytes.capacity() / 2 {
            bytes.shrink_to_fit();
        }
        Buffer { address: bytes.as_mut_ptr().expose_provenance(), bytes }
    }
}

#[pymethods]
impl Buffer {
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let interface = PyDict::new(py);
        interface.set_item("version", 3)?;
        interface.set_item("typestr", "|u1")?;
        interface.set_item("shape", (self.bytes.len(),))?;
        interface.set_item("data", (self.address, false))?;
        Ok(interface)
    }
}

#[pyclass(frozen, module = "orbitry._native")]
pub struct Records(pub Arc<binding::Records>, pub orbitry::Structures);

#[pymethods]
impl Records {
    /// The bytes of a record and of an entry, whether it has an energy, and the bytes and bits of an orbit size.
    fn form(&self) -> (usize, usize, bool, usize, u64) {
        (self.0.bytes(), self.0.entry_bytes, self.0.has_energy, self.0.orbit_bytes, self.0.orbit_bits)
    }

    /// Buffers of `batch` records but for the last, or else of as many as have come; and `limit` in all.
    fn stream(
        &self,
        job: &Job,
        sample: Option<(u64, u64)>,
        batch: Option<usize>,
        limit: Option<u64>,
    ) -> PyResult<Stream> {
        let (records, job) = (self.0.clone(), job.lasting()?);
        Stream::start(job.clone(), AHEAD, move |send| {
            let mut room = limit.map_or(u128::MAX, |limit| u128::from(limit) * records.bytes() as u128);
            let (full, mut filling) = (batch.map(|batch| batch.saturating_mul(records.bytes())), Vec::new());
            let deliver = |bytes: &mut Vec<u8>| send(Message::Buffer(Buffer::new(std::mem::take(bytes))));
            let streamed = records.stream(sample, &job, &mut |chunk| {
                let mut chunk = &chunk[..room.min(chunk.len() as u128) as usize];
                room -= chunk.len() as u128;
                while !chunk.is_empty() {
                    let (full, taken) = (full.unwrap_or(chunk.len()), filling.len());
                    filling.reserve(full.min(RESERVED_BYTES).saturating_sub(taken));
                    let (part, rest) = chunk.split_at(chunk.len().min(full - taken));
                    filling.extend_from_slice(part);
                    if filling.len() == full && !deliver(&mut filling) {
                        return false;
                    }
                    chunk = rest;
                }
                room > 0
            });
            if !filling.is_empty() {
                deliver(&mut filling);
            }
            streamed
        })
    }

    fn one(&self, py: Python<'_>, job: &Job, target: Target) -> PyResult<Buffer> {
        let (records, all) = (self.0.clone(), self.1.clone());
        job.run(py, move |job| records.of(&target.item(&all, job)?, job)).map(Buffer::new)
    }

    /// The canonical forms of `count` structures. Each entry has four bytes, the lowest first.
    fn canon(&self, py: Python<'_>, job: &Job, count: usize, entries: &[u8]) -> PyResult<Buffer> {
        let entries: Vec<i32> =
            entries.as_chunks().0.iter().map(|&bytes| i32::from_le_bytes(bytes)).collect();
        let records = self.0.clone();
        job.run(py, move |job| records.canon(count, &entries, job)).map(Buffer::new)
    }
}
