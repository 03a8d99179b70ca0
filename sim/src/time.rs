//! Simulated time, exact to the femtosecond so that clock offsets of a few ppm add up properly.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

/// A moment since the simulation began, or a span. It reaches five hours.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(u64);

impl Time {
    pub const ZERO: Self = Self(0);
    pub const NEVER: Self = Self(u64::MAX);

    pub const fn ns(count: u64) -> Self {
        Self(count * 1_000_000)
    }

    pub const fn us(count: u64) -> Self {
        Self::ns(count * 1000)
    }

    pub const fn ms(count: u64) -> Self {
        Self::us(count * 1000)
    }

    pub fn from_seconds(seconds: f64) -> Self {
        Self((seconds * 1e15).round() as u64)
    }

    pub fn period_of(hertz: f64) -> Self {
        Self::from_seconds(1.0 / hertz)
    }

    pub const fn as_ns(self) -> u64 {
        self.0 / 1_000_000
    }

    pub fn as_seconds(self) -> f64 {
        self.0 as f64 / 1e15
    }
}

impl std::fmt::Debug for Time {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:.3} us", self.as_seconds() * 1e6)
    }
}

impl From<Time> for std::time::Duration {
    fn from(time: Time) -> Self {
        Self::from_nanos(time.as_ns())
    }
}

impl Add for Time {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Time {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Time {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Mul<u64> for Time {
    type Output = Self;
    fn mul(self, factor: u64) -> Self {
        Self(self.0.saturating_mul(factor))
    }
}

impl Div<u64> for Time {
    type Output = Self;
    fn div(self, divisor: u64) -> Self {
        Self(self.0 / divisor)
    }
}
