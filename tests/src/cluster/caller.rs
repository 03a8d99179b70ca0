//! An emulated XT running `pc/cluster/test-caller.asm`, which makes BIOS calls for a test.

use super::Cluster;
use retrolan::cluster::{boards, card};
use retrolan::simulation::{BIOS, Conditions};
use retrolan_protocols::cluster::settings::Settings;
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use retrolan_sim::xt::Xt;

const STATE: u32 = 0x600;
const READY: u8 = 2;
const BLOCK: u32 = 0x700;
/// In two segments, neither of which is the block's.
const BUFFERS: [(u16, u16); 2] = [(0x2000, 0x0011), (0x3000, 0x0122)];
const UNTOUCHED: u8 = 0xEE;
/// What the interrupt handler does after it has asked whether a command is in progress.
pub const RE_ENABLES: u8 = 1;
pub const TAKES_FRAME: u8 = 2;

pub fn boot_sector() -> Vec<u8> {
    crate::assemble(include_str!("../../../pc/cluster/test-caller.asm"), &[])
}

/// A link control block, with its buffers' contents for their lengths and addresses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lcb {
    pub destination: u8,
    pub source: u8,
    pub command: u8,
    pub buffers: [Vec<u8>; 2],
    /// In place of the second buffer's own offset.
    pub address: Option<u16>,
    pub code: u8,
    pub status: u8,
    pub adapter: u8,
}

pub fn lcb(command: u8, destination: u8, first: &[u8], second: &[u8]) -> Lcb {
    let (buffers, [source, code, status]) = ([first.into(), second.into()], [UNTOUCHED; 3]);
    Lcb { destination, source, command, buffers, address: None, code, status, adapter: 0 }
}

pub struct Caller(pub Xt);

impl Cluster for Caller {
    fn network(&mut self) -> &mut Network {
        self.0.network()
    }
}

impl Caller {
    /// The PC has the first card, and boots from its own drive.
    pub fn with_cards(first: Settings, others: &[u8]) -> Self {
        let first = Settings { has_remote_ipl: false, ..first };
        let all = [first].into_iter().chain(others.iter().copied().map(card));
        let mut network = boards(all, Conditions::default()).unwrap();
        network.wait(Time::ms(15)).unwrap();
        let mut xt = Xt::new(network, BIOS).unwrap();
        xt.devices.floppy = Some(boot_sector());
        Self::once_booted(xt, Time::ms(1000))
    }

    pub fn once_booted(xt: Xt, limit: Time) -> Self {
        let mut caller = Self(xt);
        caller.await_ready(limit);
        caller
    }

    fn await_ready(&mut self, limit: Time) {
        let deadline = self.0.now() + limit;
        while self.0.read_memory(STATE, 1) != [READY] {
            assert!(self.0.now() < deadline, "{}", String::from_utf8_lossy(&self.0.devices.screen));
            self.0.run(Time::us(50)).unwrap();
        }
    }

    /// Ctrl-Alt-Del.
    pub fn restart(&mut self) {
        self.0.write_memory(STATE, &[0]);
        self.0.restart();
        self.await_ready(Time::ms(3000));
    }

    pub fn set_handler(&mut self, habits: u8) {
        self.0.write_memory(0x613, &[habits]);
    }

    /// Takes AX, BX, CX, DX and ES.
    pub fn start(&mut self, instruction: [u8; 2], registers: [u16; 5]) {
        self.0.write_memory(STATE + 4, registers.map(u16::to_le_bytes).as_flattened());
        self.0.write_memory(STATE, &[1, 0, instruction[0], instruction[1]]);
    }

    /// The same, to its end. Returns those registers with the flags.
    pub fn run(&mut self, instruction: [u8; 2], registers: [u16; 5]) -> [u16; 6] {
        self.start(instruction, registers);
        self.await_ready(Time::ms(30_000));
        let after = self.0.read_memory(STATE + 4, 12);
        std::array::from_fn(|index| u16::from_le_bytes(after.as_chunks().0[index]))
    }

    pub fn write_port(&mut self, port: u16, value: u8) {
        self.run([0xEE, 0x90], [value.into(), 0, 0, port, 0]);
    }

    pub fn read_port(&mut self, port: u16) -> u8 {
        self.run([0xEC, 0x90], [0, 0, 0, port, 0])[0] as u8
    }

    /// How many there have been, the last one's cause, and what command 0Dh said during it.
    pub fn interrupts(&self) -> [u8; 3] {
        [0x610, 0x611, 0x62F].map(|address| self.0.read_memory(address, 1)[0])
    }

    /// It fails if a register has changed, or anything past a buffer's end.
    pub fn call(&mut self, before: &Lcb) -> Lcb {
        let places = BUFFERS.map(|(segment, offset)| u32::from(segment) * 16 + u32::from(offset));
        let mut block = vec![before.destination, before.source, before.command];
        for (index, buffer) in before.buffers.iter().enumerate() {
            let (segment, offset) = BUFFERS[index];
            let offset = before.address.filter(|_| index == 1).unwrap_or(offset);
            block.extend(
                [buffer.len() as u16, offset, segment].map(u16::to_le_bytes).as_flattened(),
            );
            self.0.write_memory(places[index], &[&buffer[..], &[UNTOUCHED; 4]].concat());
        }
        block.extend([before.code, before.status, before.adapter]);
        self.0.write_memory(BLOCK, &block);

        let registers = [0x1234, 0x0100, 0x5678, 0x9ABC, 0x0060];
        assert_eq!(self.run([0xCD, 0x5A], registers)[..5], registers);
        let after = self.0.read_memory(BLOCK, block.len());
        assert_eq!((&after[5..9], &after[11..15]), (&block[5..9], &block[11..15]));
        let buffers = [0, 1].map(|index| {
            let end = places[index] + before.buffers[index].len() as u32;
            assert_eq!(self.0.read_memory(end, 4), [UNTOUCHED; 4]);
            let length = u16::from_le_bytes([after[3 + 6 * index], after[4 + 6 * index]]);
            self.0.read_memory(places[index], length.into())
        });
        let [destination, source, command, .., code, status, adapter] = after[..] else {
            unreachable!()
        };
        Lcb {
            destination,
            source,
            command,
            buffers,
            address: before.address,
            code,
            status,
            adapter,
        }
    }

    /// For a command that may change nothing but the return code.
    pub fn code_of(&mut self, before: &Lcb) -> u8 {
        let after = self.call(before);
        assert_eq!(Lcb { code: before.code, ..after.clone() }, *before);
        after.code
    }

    pub fn code(&mut self, command: u8, destination: u8, data: &[u8]) -> u8 {
        self.code_of(&lcb(command, destination, data, &[]))
    }
}
