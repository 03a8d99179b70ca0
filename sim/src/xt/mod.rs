//! A PC/XT around an ISA board: an 8088 at 4.77 MHz, 640 KiB, a timer, a teletype screen, a
//! keyboard and a floppy drive. Cycles to C0000h-EFFFFh and to ports from 100h go to the board.
//!
//! The network runs while the 8088 is busy with the card, and for at most a millisecond of each
//! spell in which it is not. To the card that is just a faster PC, and DOS boots in a minute
//! instead of ten.

mod cpu;
mod devices;
mod slot;

use crate::isa::XT_HZ;
use crate::network::Network;
use crate::time::Time;
use anyhow::Result;
use cpu::Cpu;
use devices::Devices;
use slot::Slot;

const TICK_CLOCKS: u64 = 4 * 65536;
const END_OF_INTERRUPT: u16 = 0x20;
/// Plus the number of the interrupt that the BIOS wants served.
const FIRST_TRAP: u16 = 0xE0;

pub struct Xt {
    cpu: Cpu,
    pub devices: Devices,
    /// None only while it runs.
    slot: Option<Slot>,
    clocks: u64,
}

impl Xt {
    /// The network's first board is in this PC.
    pub fn new(network: Network, bios: &[u8]) -> Result<Self> {
        Ok(Self {
            cpu: Cpu::new(bios)?,
            devices: Devices::default(),
            slot: Some(Slot::new(network)),
            clocks: 0,
        })
    }

    pub fn network(&mut self) -> &mut Network {
        &mut self.slot.as_mut().expect("the PC is not running").network
    }

    /// By the PC's own clock.
    pub fn now(&self) -> Time {
        Time::period_of(XT_HZ) * self.clocks
    }

    /// Ctrl-Alt-Del: the processor starts again, and the bus is not reset.
    pub fn restart(&mut self) {
        self.cpu.restart();
    }

    pub fn read_memory(&self, address: u32, count: usize) -> Vec<u8> {
        self.cpu.read(address, count)
    }

    /// Runs for about this long.
    pub fn run(&mut self, span: Time) -> Result<()> {
        let end = self.now() + span;
        slot::lend(self.slot.take());
        let result = self.run_until(end);
        self.slot = slot::reclaim();
        result
    }

    fn run_until(&mut self, end: Time) -> Result<()> {
        let period = Time::period_of(XT_HZ);
        while period * self.clocks < end {
            // A halted processor takes no clocks, and wakes at the next tick.
            let own = Some(self.cpu.step())
                .filter(|&clocks| clocks > 0)
                .unwrap_or(TICK_CLOCKS - self.clocks % TICK_CLOCKS);
            let (wait_states, written_port) = slot::after_instruction(own)?;
            match written_port {
                Some(END_OF_INTERRUPT) => self.cpu.request_tick(false),
                Some(trap @ FIRST_TRAP..) => {
                    self.devices.serve(trap - FIRST_TRAP, &mut self.cpu, period * self.clocks)
                }
                _ => {}
            }
            let before = self.clocks;
            self.clocks += own + wait_states;
            if self.clocks / TICK_CLOCKS != before / TICK_CLOCKS {
                self.cpu.request_tick(true);
            }
        }
        Ok(())
    }
}
