//! Drivers for the softcore's devices.
#![no_std]

pub mod cluster;
pub mod edulan;
pub mod exos;
pub mod flash;
pub mod hinet;
pub mod isa;
pub mod link;
mod memory;
pub mod omninet;
pub mod register;
#[cfg(feature = "softcore")]
mod runtime;
pub mod sdlc;
pub mod timer;
