//! The OEIS.
