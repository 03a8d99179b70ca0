//! What the node needs of the line. The words are those of `retrolan_platform::exos`.

use super::block::Checker;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heard {
    Byte { byte: u8, is_acknowledged: bool },
    Damaged(u8),
    StatusRose,
}

pub trait Hardware: Checker {
    fn clocks(&self) -> u32;
    /// Has the next character acknowledged, if it is this one.
    fn expect(&mut self, byte: Option<u8>);
    fn contend(&mut self, random_steps: u8, priority_steps: u8);
    fn withdraw(&mut self);
    fn attempt(&self) -> u32;
    fn has_room(&self) -> bool;
    fn put(&mut self, word: u32);
}
