//! The Enterprise's network and serial port, against a model of its ROM.

mod access;
mod channels;
mod faults;
mod files;
mod rates;
mod serial;
mod wire;
