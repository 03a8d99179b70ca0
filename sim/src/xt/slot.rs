//! Turns the 8088's cycles into ISA cycles on the board.
//!
//! The emulator calls back through objects that must be `Send`, and a network is not. So while
//! the PC runs, the slot is lent to a variable of the thread.

use super::interrupts::{Interrupts, MASK_PORT};
use crate::isa::{Pc, XT_HZ};
use crate::network::Network;
use crate::time::Time;
use anyhow::Result;
use std::cell::RefCell;

const LONGEST_PAUSE: Time = Time::ms(1);
/// How often an interrupt line is looked at: less than its shortest pulse.
const GLANCE_CLOCKS: u64 = 16;
const FIRST_CARD_PORT: u16 = 0x100;
const CYCLE_CLOCKS: u64 = 4;
const NOBODY: u8 = 0xFF;

pub enum Cycle {
    ReadMemory(u32),
    ReadPort(u16),
    WritePort(u16, u8),
}

pub struct Slot {
    pub network: Network,
    pub interrupts: Interrupts,
    /// None if the board is not a card.
    pc: Option<Pc>,
    /// Clocks that the 8088 has spent, and those that the network has.
    spent: u64,
    simulated: u64,
    wait_states: u64,
    written_port: Option<u16>,
    fault: Option<anyhow::Error>,
}

thread_local! {
    static LENT: RefCell<Option<Slot>> = const { RefCell::new(None) };
}

pub fn lend(slot: Option<Slot>) {
    LENT.set(slot);
}

pub fn reclaim() -> Option<Slot> {
    LENT.take()
}

pub fn with_network<T: Default>(job: impl FnOnce(&mut Network) -> Result<T>) -> Result<T> {
    LENT.with_borrow_mut(|slot| {
        slot.as_mut().map_or(Ok(T::default()), |slot| job(&mut slot.network))
    })
}

pub fn with_interrupts<T: Default>(job: impl FnOnce(&mut Interrupts) -> T) -> T {
    LENT.with_borrow_mut(|slot| slot.as_mut().map(|slot| job(&mut slot.interrupts)))
        .unwrap_or_default()
}

pub fn cycle(cycle: Cycle) -> u8 {
    LENT.with_borrow_mut(|slot| {
        let slot = slot.as_mut().filter(|slot| slot.fault.is_none())?;
        slot.cycle(cycle).map_err(|fault| slot.fault = Some(fault)).ok()
    })
    .unwrap_or(NOBODY)
}

/// The wait states that the instruction met, and the motherboard port that it wrote.
pub fn after_instruction(clocks: u64) -> Result<(u64, Option<u16>)> {
    LENT.with_borrow_mut(|slot| {
        let Some(slot) = slot else { return Ok((0, None)) };
        slot.spent += clocks;
        if slot.interrupts.is_listening() {
            slot.catch_up()?;
        }
        slot.fault
            .take()
            .map_or(Ok((std::mem::take(&mut slot.wait_states), slot.written_port.take())), Err)
    })
}

impl Slot {
    pub fn new(network: Network) -> Self {
        let pc = network.boards[0].isa_slot();
        Self {
            network,
            interrupts: Interrupts::default(),
            pc,
            spent: 0,
            simulated: 0,
            wait_states: 0,
            written_port: None,
            fault: None,
        }
    }

    /// Keeps the network in step with an 8088 that the card may interrupt.
    fn catch_up(&mut self) -> Result<()> {
        let Some(pc) = &self.pc else { return Ok(()) };
        while self.spent >= self.simulated + GLANCE_CLOCKS {
            self.simulated += GLANCE_CLOCKS;
            self.network.run(Time::us(20), pc.wait(Time::period_of(XT_HZ) * GLANCE_CLOCKS))?;
            self.interrupts.observe(pc.seen().irqs);
        }
        Ok(())
    }

    fn cycle(&mut self, cycle: Cycle) -> Result<u8> {
        match cycle {
            Cycle::ReadPort(MASK_PORT) => return Ok(!self.interrupts.unmasked),
            Cycle::WritePort(MASK_PORT, mask) => {
                self.interrupts.unmasked = !mask;
                self.simulated = self.simulated.max(self.spent);
                return Ok(NOBODY);
            }
            Cycle::ReadPort(..FIRST_CARD_PORT) => return Ok(NOBODY),
            Cycle::WritePort(port @ ..FIRST_CARD_PORT, _) => {
                self.written_port = Some(port);
                return Ok(NOBODY);
            }
            _ => {}
        }
        let Some(pc) = &self.pc else { return Ok(NOBODY) };
        let pause = self.spent.saturating_sub(self.simulated);
        self.simulated += pause + CYCLE_CLOCKS;
        self.network.wait((Time::period_of(XT_HZ) * pause).min(LONGEST_PAUSE))?;

        let before = pc.seen().wait_states;
        let byte = self.network.run(Time::us(20), async {
            match cycle {
                Cycle::ReadMemory(address) => pc.read_memory(address).await,
                Cycle::ReadPort(port) => pc.read_port(port).await,
                Cycle::WritePort(port, byte) => {
                    pc.write_port(port, byte).await;
                    byte
                }
            }
        })?;
        self.wait_states += pc.seen().wait_states - before;
        self.interrupts.observe(pc.seen().irqs);
        Ok(byte)
    }
}
