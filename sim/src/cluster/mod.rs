//! Models around the Cluster Adapter.

pub mod driver;
pub mod events;
pub mod probe;
