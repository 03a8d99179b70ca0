//! The IBM Cluster Adapter. Commands, codes and frame types are written as the manual's numbers.

mod access;
mod bios;
mod characters;
mod events;
mod faults;
mod frames;
mod ipl;
mod ports;
mod usb;
