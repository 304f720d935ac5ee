//! Points of the page. Their arithmetic gives the same bits on every machine, since a layout's search would
//! magnify any difference.

use std::ops::{Add, AddAssign, Mul, Sub};

/// A place or a displacement. `y` grows downwards.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

#[inline]
pub const fn at(x: f64, y: f64) -> Point {
    Point { x, y }
}

impl Point {
    /// At `radius` from the origin, `angle` clockwise from the top.
    pub fn polar(radius: f64, angle: f64) -> Point {
        at(0.0, -radius).turned(angle)
    }

    #[inline]
    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// Clockwise from the top, between −π and π.
    pub fn angle(self) -> f64 {
        libm::atan2(self.x, -self.y)
    }

    #[inline]
    pub fn dot(self, other: Point) -> f64 {
        self.x * other.x + self.y * other.y
    }

    /// Positive where `other` points to the right of this.
    #[inline]
    pub fn cross(self, other: Point) -> f64 {
        self.x * other.y - self.y * other.x
    }

    /// The product as complex numbers, which turns and scales.
    #[inline]
    pub fn times(self, other: Point) -> Point {
        at(self.x * other.x - self.y * other.y, self.x * other.y + self.y * other.x)
    }

    #[inline]
    pub fn conjugate(self) -> Point {
        at(self.x, -self.y)
    }

    /// Turned clockwise by a right angle.
    #[inline]
    pub fn perpendicular(self) -> Point {
        at(-self.y, self.x)
    }

    #[inline]
    pub fn unit(self) -> Point {
        self * (1.0 / self.length().max(f64::MIN_POSITIVE))
    }

    /// Turned clockwise about the origin.
    pub fn turned(self, angle: f64) -> Point {
        let (sine, cosine) = libm::sincos(angle);
        self.times(at(cosine, sine))
    }
}

impl Add for Point {
    type Output = Point;
    #[inline]
    fn add(self, other: Point) -> Point {
        at(self.x + other.x, self.y + other.y)
    }
}

impl AddAssign for Point {
    #[inline]
    fn add_assign(&mut self, other: Point) {
        *self = *self + other;
    }
}

impl Sub for Point {
    type Output = Point;
    #[inline]
    fn sub(self, other: Point) -> Point {
        at(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Point;
    #[inline]
    fn mul(self, factor: f64) -> Point {
        at(self.x * factor, self.y * factor)
    }
}
