//! The small reusable cores, each Verilated by itself.

use crc::{Algorithm, Crc as Judge};
use rand::Rng;
use retrolan_gateware::fifo::Fifo;
use retrolan_gateware::line::bit_clock::bit_period;
use retrolan_gateware::line::carrier::CarrierSense;
use retrolan_gateware::line::crc::Crc;
use retrolan_gateware::verilog::Design;
use retrolan_sim::verilator::{Instance, Model};
use retrolan_tests::{noise, seeded};
use std::collections::VecDeque;

pub struct Core(Instance);

impl Core {
    pub fn new(design: &Design) -> Self {
        Self(Instance::new(&Model::build(design).unwrap()))
    }

    pub fn set(&mut self, name: &str, value: impl Into<u32>) -> &mut Self {
        self.0.set(self.0.pin(name).unwrap(), value);
        self
    }

    pub fn get(&mut self, name: &str) -> u32 {
        self.0.evaluate();
        self.0.get(self.0.pin(name).unwrap())
    }

    pub fn tick(&mut self) -> &mut Self {
        self.0.tick(self.0.pin("clock").unwrap());
        self
    }
}

fn remainder(core: &mut Core, preset: u32, bytes: impl IntoIterator<Item = u8>) -> u32 {
    core.set("preset", preset).set("restart", true).tick().set("restart", false);
    for bit in bytes.into_iter().flat_map(|byte| (0..8).map(move |place| byte >> place & 1)) {
        core.set("data", bit).set("shift", true).tick().set("shift", false).tick();
    }
    core.get("remainder")
}

#[test]
fn one_crc_core_gives_every_networks_check_value() {
    let digits = *b"123456789";
    let ccitt = &mut Core::new(&Design::of(Crc::<16>::new(0x1021)));
    assert_eq!(remainder(ccitt, 0xFFFF, digits) ^ 0xFFFF, 0x906E, "SDLC");
    assert_eq!((remainder(ccitt, 0, digits) as u16).reverse_bits(), 0x9184, "EXOS");
    assert_eq!(
        (remainder(ccitt, 0xFFFF, digits.map(u8::reverse_bits)) as u16).reverse_bits(),
        0x29B1,
        "floppy"
    );
    let bisync = &mut Core::new(&Design::of(Crc::<16>::new(0x8005)));
    assert_eq!(remainder(bisync, 0, digits), 0xBB3D, "Cluster");
    assert_eq!(remainder(bisync, 0, [1, 2, 0, 4, 0, 0, 0]), 0x1210, "a Cluster header");
}

#[test]
fn a_32_bit_crc_agrees_with_the_crc_crate() {
    const ETHERNET: Algorithm<u32> = crc::CRC_32_ISO_HDLC;
    let core = &mut Core::new(&Design::of(Crc::<32>::new(ETHERNET.poly)));
    for length in 0..40 {
        let bytes = noise(length as u64, length);
        assert_eq!(
            !remainder(core, ETHERNET.init, bytes.clone()),
            Judge::<u32>::new(&ETHERNET).checksum(&bytes)
        );
    }
}

#[test]
fn the_line_is_idle_fifteen_bits_after_its_last_transition_and_busy_at_once() {
    let mut core = Core::new(&Design::of(CarrierSense::default()));
    for (rate, clocks_per_bit) in [(250_000, 120), (1_000_000, 30), (1_500_000, 20)] {
        core.set("bit_period", bit_period(rate)).set("activity", true);
        assert_eq!(core.get("is_idle"), 0);
        core.tick().set("activity", false);
        for clocks in 0..40 * clocks_per_bit {
            assert_eq!(core.get("quiet_bits"), (clocks / clocks_per_bit).min(15));
            assert_eq!(core.get("is_idle") == 1, clocks >= 15 * clocks_per_bit);
            core.tick();
        }
    }
}

#[test]
fn the_fifo_neither_loses_nor_repeats() {
    let mut core = Core::new(&Design::of(Fifo::<8, 3>::default()));
    let (mut random, mut model, mut taken) = (seeded(1), VecDeque::new(), 0);
    for step in 0..20_000 {
        let filling = if step / 100 % 2 == 0 { 0.8 } else { 0.2 };
        let (put, take, clear) =
            (random.random_bool(filling), random.random_bool(0.5), random.random_bool(0.002));
        let value: u8 = random.random();
        core.set("put", put).set("newest", value).set("take", take).set("clear", clear);
        let has_room = model.len() < 7;
        assert_eq!(core.get("has_room") == 1, has_room);
        if core.get("has_entry") == 0 {
            assert!(model.len() <= 1, "only an entry put in the last clock may be hidden");
        } else if take {
            assert_eq!(Some(core.get("oldest") as u8), model.pop_front());
            taken += 1;
        }
        model.extend((put && has_room).then_some(value));
        model.retain(|_| !clear);
        core.tick();
    }
    assert!(taken > 5000);
}
