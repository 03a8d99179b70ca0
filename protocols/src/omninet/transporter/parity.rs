//! One bit per node. Two nodes' bits for each other are equal between messages; a message
//! carries the opposite, and both take that value once it is accepted.

/// Commands may name nodes up to 7Fh, although switches stop at 3Fh.
#[derive(Default)]
pub struct ParityTable([u32; 4]);

impl ParityTable {
    pub fn get(&self, node: u8) -> bool {
        self.0[usize::from(node >> 5 & 3)] >> (node & 31) & 1 != 0
    }

    pub fn set(&mut self, node: u8, parity: bool) {
        let word = &mut self.0[usize::from(node >> 5 & 3)];
        *word = *word & !(1 << (node & 31)) | u32::from(parity) << (node & 31);
    }
}
