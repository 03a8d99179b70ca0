//! What lies outside the chip on an Enterprise's cable.

pub mod lead;
pub mod probe;
