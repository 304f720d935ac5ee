//! Vectors in space.

use std::array::from_fn;

pub type Real = [f64; 3];

pub fn add(a: Real, b: Real) -> Real {
    from_fn(|i| a[i] + b[i])
}

pub fn sub(a: Real, b: Real) -> Real {
    from_fn(|i| a[i] - b[i])
}

pub fn scaled(a: Real, factor: f64) -> Real {
    a.map(|x| x * factor)
}

pub fn dot(a: Real, b: Real) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn length(a: Real) -> f64 {
    dot(a, a).sqrt()
}

pub fn cross(a: Real, b: Real) -> Real {
    from_fn(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}
