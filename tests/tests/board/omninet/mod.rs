//! The Transporter, through its ISA pins and its cable. Codes and packets are written out as the
//! manual gives them, not taken from the product.

mod access;
mod commands;
mod dma;
mod drivers;
mod duplicates;
mod faults;
mod guest;
mod machines;
mod messages;

/// A message from a foreign station, with one byte of padding and no control bytes.
fn message(
    destination: u8,
    source: u8,
    socket: u8,
    retries: u8,
    parity: u8,
    data: &[u8],
) -> Vec<u8> {
    let [high, low] = (data.len() as u16).to_be_bytes();
    [&[destination, source, 0xA5, socket, retries, parity, high, low, 0, 0], data].concat()
}

fn ack(code: u8, destination: u8) -> Vec<u8> {
    vec![0x50, code, 0xA5, 0x80 + destination]
}

const SILENCE: [Vec<u8>; 0] = [];
