//! The command vectors that a host gives its Transporter. Numbers are high byte first.

pub const VECTOR_BYTES: usize = 12;
/// Where control bytes start in a result record, sending or receiving.
pub const CONTROL_OFFSET: u32 = 4;

/// Addresses inside a version 9.B Transporter, for Peek and Poke.
pub mod internal {
    pub const MAX_RETRIES: u16 = 0x00E1;
    pub const TRAILING_FLAGS: u16 = 0x00E2;
    pub const ACK_FLAGS: u16 = 0x00E4;
    pub const BACKOFF_SCALE: u16 = 0x00E5;
    pub const COLLISIONS_AVOIDED: u16 = 0x00E6;
    pub const RECEIVE_STATUS: u16 = 0x00E7;
    pub const VERSION: u16 = 0xF800;
}

/// The fields that Send Message and Setup Receive share.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Transfer {
    pub socket: u8,
    pub data_address: u32,
    pub data_bytes: u16,
    pub control_bytes: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Send { transfer: Transfer, destination: u8 },
    SetupReceive(Transfer),
    EndReceive { socket: u8 },
    Initialize,
    WhoAmI,
    Echo { destination: u8 },
    Peek { address: u16 },
    Poke { address: u16, value: u8 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Vector {
    pub command: Command,
    pub result_address: u32,
}

fn big_endian(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u32::from(byte))
}

impl Vector {
    pub fn parse(bytes: &[u8; VECTOR_BYTES]) -> Option<Self> {
        let transfer = Transfer {
            socket: bytes[4],
            data_address: big_endian(&bytes[5..8]),
            data_bytes: big_endian(&bytes[8..10]) as u16,
            control_bytes: bytes[10],
        };
        let address = big_endian(&bytes[4..6]) as u16;
        let command = match bytes[0] {
            0x40 => Command::Send { transfer, destination: bytes[11] },
            0xF0 => Command::SetupReceive(transfer),
            0x10 => Command::EndReceive { socket: bytes[4] },
            0x20 => Command::Initialize,
            0x01 => Command::WhoAmI,
            0x02 => Command::Echo { destination: bytes[4] },
            0x08 if bytes[6] == 0 => Command::Peek { address },
            0x08 => Command::Poke { address, value: bytes[7] },
            _ => return None,
        };
        Some(Self { command, result_address: big_endian(&bytes[1..4]) })
    }

    pub fn emit(&self) -> [u8; VECTOR_BYTES] {
        let argument = |byte: u8| [byte, 0, 0, 0, 0, 0, 0, 0];
        let internal = |address: u16, is_poke: u8, value: u8| {
            [(address >> 8) as u8, address as u8, is_poke, value, 0, 0, 0, 0]
        };
        let with_buffer = |transfer: Transfer, last: u8| {
            let [_, a, b, c] = transfer.data_address.to_be_bytes();
            let [high, low] = transfer.data_bytes.to_be_bytes();
            [transfer.socket, a, b, c, high, low, transfer.control_bytes, last]
        };
        let (opcode, arguments) = match self.command {
            Command::Send { transfer, destination } => (0x40, with_buffer(transfer, destination)),
            Command::SetupReceive(transfer) => (0xF0, with_buffer(transfer, 0)),
            Command::EndReceive { socket } => (0x10, argument(socket)),
            Command::Initialize => (0x20, argument(0)),
            Command::WhoAmI => (0x01, argument(0)),
            Command::Echo { destination } => (0x02, argument(destination)),
            Command::Peek { address } => (0x08, internal(address, 0, 0)),
            Command::Poke { address, value } => (0x08, internal(address, 0xFF, value)),
        };
        let mut bytes = [0; VECTOR_BYTES];
        bytes[..4].copy_from_slice(&self.result_address.to_be_bytes());
        bytes[0] = opcode;
        bytes[4..].copy_from_slice(&arguments);
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manuals_vectors_parse_and_emit() {
        let transfer = Transfer {
            socket: 0xB0,
            data_address: 0x04_0506,
            data_bytes: 0x0708,
            control_bytes: 9,
        };
        for (bytes, command) in [
            (
                &[0x40, 1, 2, 3, 0xB0, 4, 5, 6, 7, 8, 9, 10][..],
                Command::Send { transfer, destination: 10 },
            ),
            (&[0xF0, 1, 2, 3, 0xB0, 4, 5, 6, 7, 8, 9], Command::SetupReceive(transfer)),
            (&[0x10, 1, 2, 3, 0x90], Command::EndReceive { socket: 0x90 }),
            (&[0x20, 1, 2, 3], Command::Initialize),
            (&[0x01, 1, 2, 3], Command::WhoAmI),
            (&[0x02, 1, 2, 3, 9], Command::Echo { destination: 9 }),
            (&[0x08, 1, 2, 3, 0xF8, 0, 0], Command::Peek { address: 0xF800 }),
            (&[0x08, 1, 2, 3, 0, 0xE1, 0xFF, 5], Command::Poke { address: 0xE1, value: 5 }),
        ] {
            let mut padded = [0; VECTOR_BYTES];
            padded[..bytes.len()].copy_from_slice(bytes);
            let vector = Vector { command, result_address: 0x01_0203 };
            assert_eq!(Vector::parse(&padded), Some(vector));
            assert_eq!(vector.emit(), padded);
        }
        assert_eq!(Vector::parse(&[0x77; VECTOR_BYTES]), None);
    }
}
