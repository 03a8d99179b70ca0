//! RV32IC programs, run both on a Verilated board and on the `rrs-lib` emulator. A program shows
//! its results by sending them on the USB link, and ends with `ebreak`. `rsemu` expands the
//! compressed instructions for the emulator, which has none.

use retrolan::flash_image::FlashImage;
use retrolan::link::framing::Deframer;
use retrolan_gateware::personality::Personality;
use retrolan_platform::memory::{LINK, LINK_BYTES, OMNINET_RAM_BYTES, RESET_VECTOR};
use retrolan_platform::registers::{self, LINK_IS_SENDING, LINK_SEND, TIMER};
use retrolan_sim::board::BoardSetup;
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use rrs_lib::instruction_executor::InstructionExecutor;
use rrs_lib::instruction_string_outputter::InstructionStringOutputter;
use rrs_lib::{HartState, MemAccessSize, Memory, process_instruction};
use rsemu::cpu::riscv::isa::{self, Xlen};

pub const EBREAK: u32 = 0x0010_0073;
pub const HALTED_LED: u8 = 0x80;

/// The encodings, by format. `f3` is funct3.
pub mod encode {
    pub fn r(f7: u32, f3: u32, rd: u32, rs1: u32, rs2: u32) -> u32 {
        f7 << 25 | rs2 << 20 | rs1 << 15 | f3 << 12 | rd << 7 | 0x33
    }

    pub fn i(opcode: u32, f3: u32, rd: u32, rs1: u32, immediate: i32) -> u32 {
        (immediate as u32) << 20 | rs1 << 15 | f3 << 12 | rd << 7 | opcode
    }

    pub fn addi(rd: u32, rs1: u32, immediate: i32) -> u32 {
        i(0x13, 0, rd, rs1, immediate)
    }

    pub fn load(f3: u32, rd: u32, base: u32, offset: i32) -> u32 {
        i(0x03, f3, rd, base, offset)
    }

    pub fn store(f3: u32, source: u32, base: u32, offset: i32) -> u32 {
        let offset = offset as u32;
        (offset >> 5) << 25 | source << 20 | base << 15 | f3 << 12 | (offset & 31) << 7 | 0x23
    }

    pub fn branch(f3: u32, rs1: u32, rs2: u32, offset: i32) -> u32 {
        let at = offset as u32;
        let scattered =
            (at >> 12) << 31 | (at >> 5 & 63) << 25 | (at >> 1 & 15) << 8 | (at >> 11 & 1) << 7;
        scattered | rs2 << 20 | rs1 << 15 | f3 << 12 | 0x63
    }

    pub fn jal(rd: u32, offset: i32) -> u32 {
        let at = offset as u32;
        (at >> 20) << 31
            | (at >> 1 & 0x3FF) << 21
            | (at >> 11 & 1) << 20
            | at & 0xF_F000
            | rd << 7
            | 0x6F
    }

    pub fn upper(opcode: u32, rd: u32, value: u32) -> u32 {
        value & 0xFFFF_F000 | rd << 7 | opcode
    }

    pub fn constant(rd: u32, value: u32) -> [u32; 2] {
        [upper(0x37, rd, value.wrapping_add(0x800)), addi(rd, rd, (value << 20) as i32 >> 20)]
    }
}

/// A register's address as an offset from `x0`.
pub fn offset_of(index: u8) -> i32 {
    registers::address(index) as i32
}

/// Sends the start of the link's memory as a frame, as long as the register says.
pub fn send_frame(length: u32) -> [u32; 3] {
    use encode::*;
    [
        store(2, length, 0, offset_of(LINK_SEND.0)),
        load(2, length, 0, offset_of(LINK_IS_SENDING.0)),
        branch(1, length, 0, -4),
    ]
}

/// Sends the first bytes of RAM on the link, and halts.
pub fn dump_and_halt(bytes: u32) -> Vec<u32> {
    use encode::*;
    let frame = |start: u32| {
        let length = (bytes - start).min(1024) as i32;
        let copy = [
            load(4, 3, 1, 0),
            store(0, 3, 2, 0),
            addi(1, 1, 1),
            addi(2, 2, 1),
            addi(4, 4, -1),
            branch(1, 4, 0, -20),
        ];
        [
            &constant(1, start)[..],
            &constant(2, LINK),
            &[addi(4, 0, length)],
            &copy,
            &[addi(4, 0, length)],
            &send_frame(4),
        ]
        .concat()
    };
    (0..bytes).step_by(1024).flat_map(frame).chain([EBREAK]).collect()
}

/// The payloads that the board has sent since the last call.
pub fn frames_from(network: &mut Network) -> Vec<Vec<u8>> {
    Deframer::default().push(&network.boards[0].usb.from_board.drain(..).collect::<Vec<_>>())
}

fn bytes_of(program: &[u32]) -> Vec<u8> {
    program.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// A board with the program in place of its firmware.
pub fn board_with(program: &[u32]) -> Network {
    board_of(Personality::Omninet, program)
}

fn board_of(personality: Personality, program: &[u32]) -> Network {
    let mut network = Network::new(retrolan::omninet::cable(1));
    let flash = FlashImage::default().with_firmware(&bytes_of(program));
    network.add(BoardSetup::new(personality, flash.into())).unwrap();
    network
}

pub fn run_on_board(program: &[u32]) -> Vec<u8> {
    run_on(Personality::Omninet, program)
}

pub fn run_on(personality: Personality, program: &[u32]) -> Vec<u8> {
    let mut network = board_of(personality, program);
    network
        .wait_until(Time::ms(100), |network| network.boards[0].leds() & HALTED_LED != 0)
        .unwrap();
    network.wait(Time::us(5)).unwrap();
    frames_from(&mut network).concat()
}

struct Map {
    ram: Vec<u8>,
    flash: Vec<u8>,
    link: Vec<u8>,
    sent: Vec<u8>,
}

fn size_of(size: MemAccessSize) -> usize {
    match size {
        MemAccessSize::Byte => 1,
        MemAccessSize::HalfWord => 2,
        MemAccessSize::Word => 4,
    }
}

impl Memory for Map {
    fn read_mem(&mut self, address: u32, size: MemAccessSize) -> Option<u32> {
        if [LINK_IS_SENDING.0, TIMER.0].map(registers::address).contains(&address) {
            return Some(0);
        }
        let bytes = match address.checked_sub(RESET_VECTOR) {
            Some(offset) => self.flash.get(offset as usize..)?,
            None => self.ram.get(address as usize..)?,
        };
        Some(
            bytes
                .get(..size_of(size))?
                .iter()
                .rev()
                .fold(0, |word, &byte| word << 8 | u32::from(byte)),
        )
    }

    fn write_mem(&mut self, address: u32, size: MemAccessSize, value: u32) -> bool {
        if address == registers::address(LINK_SEND.0) {
            self.sent.extend(&self.link[..value as usize]);
        } else if let Some(offset) = address.checked_sub(LINK) {
            self.link[offset as usize] = value as u8;
        } else {
            self.ram[address as usize..][..size_of(size)]
                .copy_from_slice(&value.to_le_bytes()[..size_of(size)]);
        }
        true
    }
}

/// What the program wrote, and each instruction that it executed: address and mnemonic.
pub fn run_on_emulator(program: &[u32]) -> (Vec<u8>, Vec<(u32, String)>) {
    let mut map = Map {
        ram: vec![0; OMNINET_RAM_BYTES as usize],
        flash: bytes_of(program),
        link: vec![0; LINK_BYTES as usize],
        sent: Vec::new(),
    };
    let mut hart = HartState { pc: RESET_VECTOR, ..HartState::new() };
    let mut trace = Vec::new();
    loop {
        let word = map.read_mem(hart.pc, MemAccessSize::Word).unwrap();
        if word == EBREAK {
            return (map.sent, trace);
        }
        let compressed = isa::decode_compressed(word as u16, Xlen::Rv32);
        let length = if compressed.is_some() { 2 } else { 4 };
        let word = isa::expand(word as u16, Xlen::Rv32).unwrap_or(word);
        let text = process_instruction(&mut InstructionStringOutputter { insn_pc: hart.pc }, word)
            .unwrap();
        let mnemonic = text.split(' ').next().unwrap();
        trace.push((hart.pc, compressed.map_or(mnemonic, |short| short.op.mnemonic()).to_owned()));

        let following = hart.pc + length;
        let executor = &mut InstructionExecutor { mem: &mut map, hart_state: &mut hart };
        if !process_instruction(executor, word).unwrap().unwrap() {
            hart.pc = following;
        } else if mnemonic.starts_with("jal") && isa::rd(word) != 0 {
            hart.registers[isa::rd(word) as usize] = following;
        }
    }
}
