//! EDULAN: the drive, and the hub of its star of buses.

mod dialogue;
mod drive;
mod frames;
mod hub;
mod monitor;
mod ray;

pub use drive::Edulan;
pub use hub::EdulanHub;
