//! Arithmetic that knows nothing of what is being counted.

pub mod ball;
pub mod components;
pub mod crt;
pub mod cycle_type;
pub mod decimal;
pub mod lanes;
pub mod ntt;
pub mod number;
pub mod polynomial;
pub mod primes;
pub mod random;
pub mod relaxed;
pub mod running;
pub mod simd;
pub mod vector;
pub mod weight;
