//! A host with a DMA Transporter: 16 MiB of memory, DMARQ and DMAGO, READY and STROBE.
//!
//! Data is right only in the last 100 ns of a cycle. A Transporter that moves its address during a
//! cycle, or drives the data lines outside its own write, stops the run.

use crate::time::Time;
use crate::verilator::{Instance, Pad, Pin};
use anyhow::{Result, ensure};
use std::collections::{HashMap, VecDeque};

const DATA_SETUP: Time = Time::ns(100);
const STROBE: Time = Time::ns(400);

struct Pins {
    address: Pin,
    data: Pad,
    dmarq: Pin,
    dmago_n: Pin,
    to_host: Pin,
    ready: Pin,
    strobe_n: Pin,
    interrupt_n: Pin,
    reset_n: Pin,
    drives_data: Pin,
    enable_n: Pin,
}

#[derive(Clone, Copy)]
enum Activity {
    Idle,
    Requested { grant_at: Time },
    Cycle { address: u32, is_write: bool, ends_at: Time },
    Strobe { byte: u8, ends_at: Time },
}

/// How long the host takes to grant a cycle, and then to finish it.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    pub grant: Time,
    pub cycle: Time,
}

pub struct DmaHost {
    pub pace: Pace,
    /// The cycles, by number from 0, that go at another pace.
    pub exceptions: HashMap<u64, Pace>,
    /// Strobed one at a time, whenever READY allows.
    pub address_bytes: VecDeque<u8>,
    pub holds_reset: bool,
    /// What has been written. The rest is zero.
    pub memory: HashMap<u32, u8>,
    requests: u64,
    interrupts: u64,
    pins: Pins,
    activity: Activity,
    current: Pace,
    was_interrupting: bool,
}

impl DmaHost {
    pub(crate) fn new(chip: &mut Instance) -> Result<Self> {
        let pin = |name: &str| chip.pin(&format!("dma_{name}"));
        let pins = Pins {
            address: pin("address")?,
            data: chip.pad("dma_data")?,
            dmarq: pin("dmarq")?,
            dmago_n: pin("dmago_n")?,
            to_host: pin("to_host")?,
            ready: pin("ready")?,
            strobe_n: pin("strobe_n")?,
            interrupt_n: pin("interrupt_n")?,
            reset_n: pin("reset_n")?,
            drives_data: pin("drives_data")?,
            enable_n: pin("enable_n")?,
        };
        for idle in [pins.dmago_n, pins.strobe_n, pins.reset_n] {
            chip.set(idle, true);
        }
        let pace = Pace { grant: Time::us(1), cycle: Time::us(1) };
        Ok(Self {
            pace,
            exceptions: HashMap::new(),
            address_bytes: VecDeque::new(),
            holds_reset: false,
            memory: HashMap::new(),
            requests: 0,
            interrupts: 0,
            pins,
            activity: Activity::Idle,
            current: pace,
            was_interrupting: false,
        })
    }

    pub fn read(&self, address: u32, count: usize) -> Vec<u8> {
        (address..)
            .take(count)
            .map(|address| self.memory.get(&(address & 0xFF_FFFF)).copied().unwrap_or(0))
            .collect()
    }

    pub fn write(&mut self, address: u32, bytes: &[u8]) {
        self.memory
            .extend((address..).map(|address| address & 0xFF_FFFF).zip(bytes.iter().copied()));
    }

    /// How many times DMARQ has risen.
    pub fn requests(&self) -> u64 {
        self.requests
    }

    pub fn interrupts(&self) -> u64 {
        self.interrupts
    }

    fn put(&self, chip: &mut Instance, byte: u8, now: Time, ends_at: Time) {
        chip.set(self.pins.data.is_driven, now < ends_at);
        chip.set(self.pins.data.outside, if now + DATA_SETUP >= ends_at { byte } else { !byte });
    }

    /// Called on each of the board's clocks.
    pub(crate) fn advance(&mut self, chip: &mut Instance, now: Time) -> Result<()> {
        chip.set(self.pins.reset_n, !self.holds_reset);
        let is_on = !chip.is_high(self.pins.enable_n);
        let is_interrupting = is_on && !chip.is_high(self.pins.interrupt_n);
        self.interrupts += u64::from(is_interrupting && !self.was_interrupting);
        self.was_interrupting = is_interrupting;
        let is_requested = is_on && chip.is_high(self.pins.dmarq);
        let asked = (chip.get(self.pins.address), chip.is_high(self.pins.to_host));
        let is_writing = matches!(self.activity, Activity::Cycle { is_write: true, .. });
        ensure!(
            chip.is_high(self.pins.drives_data) == is_writing,
            "the data transceiver points the wrong way"
        );
        let is_in_use = is_writing || chip.is_high(self.pins.data.is_driven);
        ensure!(
            is_in_use != chip.is_high(self.pins.data.floats),
            "the Transporter drives the data lines out of turn"
        );

        match self.activity {
            Activity::Idle if is_requested => {
                self.current = self.exceptions.remove(&self.requests).unwrap_or(self.pace);
                self.requests += 1;
                self.activity = Activity::Requested { grant_at: now + self.current.grant };
            }
            Activity::Idle if is_on && chip.is_high(self.pins.ready) => {
                if let Some(byte) = self.address_bytes.pop_front() {
                    chip.set(self.pins.strobe_n, false);
                    self.activity = Activity::Strobe { byte, ends_at: now + STROBE };
                }
            }
            Activity::Requested { .. } if !is_requested => self.activity = Activity::Idle,
            Activity::Requested { grant_at } if now >= grant_at => {
                chip.set(self.pins.dmago_n, false);
                self.activity = Activity::Cycle {
                    address: asked.0,
                    is_write: asked.1,
                    ends_at: now + self.current.cycle,
                };
            }
            Activity::Cycle { address, is_write, ends_at } => {
                ensure!(
                    asked == (address, is_write),
                    "the Transporter changed its address during a DMA cycle"
                );
                if !is_write {
                    self.put(chip, self.read(address, 1)[0], now, ends_at);
                }
                if now >= ends_at {
                    if is_write {
                        self.write(address, &[chip.get(self.pins.data.level) as u8]);
                    }
                    chip.set(self.pins.dmago_n, true);
                    self.activity = Activity::Idle;
                }
            }
            Activity::Strobe { byte, ends_at } => {
                ensure!(!chip.is_high(self.pins.ready), "READY is high during STROBE");
                self.put(chip, byte, now, ends_at);
                if now >= ends_at {
                    chip.set(self.pins.strobe_n, true);
                    self.activity = Activity::Idle;
                }
            }
            Activity::Idle | Activity::Requested { .. } => {}
        }
        Ok(())
    }
}
