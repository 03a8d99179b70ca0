//! Constellation's disk protocol, as the Corvus Concept's boot ROM speaks it.
//!
//! | Message | Way | Socket | Control | Data |
//! |---|---|---|---|---|
//! | Request | to the server | B0h | command length, reply length | the command's first four bytes |
//! | Go, for a longer command | back | B0h | | `GO` |
//! | Remainder | to the server | A0h | | the rest of the command |
//! | Result | back | B0h | length with the status, status | the reply |

pub const BLOCK_BYTES: usize = 512;
/// Addresses have twenty bits.
pub const MAX_BLOCKS: u32 = 1 << 20;
pub const MAX_DRIVES: u8 = 15;
pub const FIRMWARE_BOOT_BLOCKS: u8 = 15;
pub const FIRST_BYTES: usize = 4;
pub const GO: [u8; 2] = *b"GO";
/// In the first byte of a Go or of a Result's control: start the command again.
pub const RESTART: u8 = 0x80;
/// No drive knows it, so a broadcast of it finds them all.
pub const DISCOVERY: [u8; 1] = [0xFF];
/// Later clients are said to broadcast this to socket 80h instead.
pub const LATER_DISCOVERY: [u8; 8] = [0x01, 0xFE, 0x01, 0x00, 0x01, 0x00, 0x00, 0xFF];
/// Where the reply to `Parameters` has the usable blocks, in three bytes, low first.
pub const CAPACITY_OFFSET: usize = 37;
pub const PARAMETER_BYTES: usize = 128;

pub mod status {
    pub const GOOD: u8 = 0x00;
    pub const FATAL: u8 = 0x80;
    pub const WRITE_FAULT: u8 = 0x88;
    pub const DATA_ERROR: u8 = 0x8B;
    pub const WRITE_PROTECTED: u8 = 0x8D;
    pub const BAD_ADDRESS: u8 = 0x8E;
    pub const BAD_OPCODE: u8 = 0x8F;
    pub const NO_DRIVE: u8 = 0xA7;
    /// A table or boot lookup failed; the reply's one byte says how.
    pub const LOOKUP_FAILED: u8 = 0xFF;
}

/// A Request's control bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lengths {
    pub command: u16,
    /// Without the status.
    pub reply: u16,
}

impl Lengths {
    pub fn parse(control: &[u8]) -> Option<Self> {
        let &[a, b, c, d] = control else { return None };
        Some(Self { command: u16::from_be_bytes([a, b]), reply: u16::from_be_bytes([c, d]) })
    }

    pub fn emit(&self) -> [u8; 4] {
        (u32::from(self.command) << 16 | u32::from(self.reply)).to_be_bytes()
    }
}

pub fn result_control(status: u8, reply_bytes: usize) -> [u8; 3] {
    let [high, low] = (reply_bytes as u16 + 1).to_be_bytes();
    [high, low, status]
}

/// A sector, counted in units of the command's own size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    pub drive: u8,
    pub sector: u32,
}

impl Address {
    fn parse([mixed, low, middle]: [u8; 3]) -> Self {
        Self { drive: mixed & 15, sector: u32::from_le_bytes([low, middle, mixed >> 4, 0]) }
    }

    pub fn command(&self, opcode: u8) -> [u8; 4] {
        let [low, middle, high, _] = self.sector.to_le_bytes();
        [opcode, high << 4 | self.drive & 15, low, middle]
    }
}

pub const READ_BLOCK: u8 = 0x32;
pub const WRITE_BLOCK: u8 = 0x33;
pub const PARAMETERS: u8 = 0x10;
pub const FIRMWARE_BOOT: u8 = 0x14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DriveCommand<'a> {
    Read { address: Address, bytes: usize },
    Write { address: Address, data: &'a [u8] },
    Parameters { drive: u8 },
    FirmwareBoot { block: u8 },
    Boot { computer: u8, block: u8 },
    Lock(&'a [u8; 8]),
    Unlock(&'a [u8; 8]),
    ClearSemaphores,
    ListSemaphores,
    AddUser(&'a [u8; 16]),
    DeleteUser(&'a [u8; 16]),
    FindUser(&'a [u8; 16]),
}

impl<'a> DriveCommand<'a> {
    /// None for an unknown opcode, or a known one at the wrong length.
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let sector_bytes = |opcode: u8| [256, 128, 256, 512][usize::from(opcode >> 4)];
        Some(match *bytes {
            [opcode @ (0x02 | 0x12 | 0x22 | READ_BLOCK), a, b, c] => {
                Self::Read { address: Address::parse([a, b, c]), bytes: sector_bytes(opcode) }
            }
            [opcode @ (0x03 | 0x13 | 0x23 | WRITE_BLOCK), a, b, c, ref data @ ..]
                if data.len() == sector_bytes(opcode) =>
            {
                Self::Write { address: Address::parse([a, b, c]), data }
            }
            [PARAMETERS, drive] => Self::Parameters { drive },
            [FIRMWARE_BOOT, block] => Self::FirmwareBoot { block },
            [0x44, computer, block] => Self::Boot { computer, block },
            [0x0B, 0x01, ref name @ ..] => Self::Lock(name.try_into().ok()?),
            [0x0B, 0x11, ref name @ ..] => Self::Unlock(name.try_into().ok()?),
            [0x1A, 0x10, _, _, _] => Self::ClearSemaphores,
            [0x1A, 0x41, 0x03, _, _] => Self::ListSemaphores,
            [0x34, 0x03, ref record @ ..] => Self::AddUser(record.try_into().ok()?),
            [0x34, 0x00, ref record @ ..] => Self::DeleteUser(record.try_into().ok()?),
            [0x34, 0x05, ref record @ ..] => Self::FindUser(record.try_into().ok()?),
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_concepts_read_parses_and_emits() {
        let lengths = Lengths { command: 4, reply: 512 };
        assert_eq!((Lengths::parse(&[0, 4, 2, 0]), lengths.emit()), (Some(lengths), [0, 4, 2, 0]));
        assert_eq!(result_control(0, 512), [2, 1, 0]);
        for (bytes, drive, sector) in
            [([0x32, 0x01, 0x08, 0x00], 1, 8), ([0x32, 0xA2, 0xDE, 0xBC], 2, 0xA_BCDE)]
        {
            let address = Address { drive, sector };
            assert_eq!(
                DriveCommand::parse(&bytes),
                Some(DriveCommand::Read { address, bytes: 512 })
            );
            assert_eq!(address.command(READ_BLOCK), bytes);
        }
    }
}
