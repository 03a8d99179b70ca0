//! HiNet through the boards' pins. Expected bytes are written out from the manual.

mod boot;
mod commands;
mod crowd;
mod denials;
mod dos;
mod incidents;
mod mimic;
mod rescue;
mod restart;
mod station;
mod timing;
mod z80;

/// 13:45:30.5 on 12 June 1984, as tick, second, minute, hour, month, day and year.
const NOW: [u8; 7] = [30, 30, 45, 13, 6, 12, 84];
