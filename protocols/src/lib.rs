//! Frame formats and protocol state machines. Nothing here does I/O, allocates or panics.
#![no_std]

pub mod cluster;
pub mod edulan;
pub mod exos;
pub mod hinet;
pub mod link;
pub mod omninet;
pub mod random;
pub mod sdlc;
