//! An RV32I processor with one memory port, read here in the order that data flows through it.
//!
//! ```text
//!           | Decode           | Execute          | Transfer (loads, stores) |
//! memory    | instruction back | next address out | data back, next out      |
//! registers | read             | written          | written                  |
//! ```
//!
//! So an instruction takes two clocks, and a load or store three, plus any wait for `ready`.
//! There are no interrupts or CSRs. An opcode outside RV32I, `ecall` and `ebreak` halt the core.
//! A misaligned access is not detected; the compiler makes none.

mod alu;
mod decoder;
mod lanes;

use crate::constant;
use alu::Alu;
use decoder::Decoder;
use lanes::Lanes;
use retrolan_platform::memory::RESET_VECTOR;
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Stage {
    Start,
    Decode,
    Execute,
    Transfer,
    Halted,
}

#[derive(LogicBlock)]
pub struct Softcore {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub halted: Signal<Out, Bit>,

    /// High for one clock, with `address`, `write_lanes` and `write_data`.
    pub request: Signal<Out, Bit>,
    pub address: Signal<Out, Bits<24>>,
    /// The bytes to write; none for a read.
    pub write_lanes: Signal<Out, Bits<4>>,
    pub write_data: Signal<Out, Bits<32>>,
    /// High for one clock, at the earliest the one after `request`.
    pub ready: Signal<In, Bit>,
    pub read_data: Signal<In, Bits<32>>,

    stage: DFF<Stage>,
    pc: DFF<Bits<24>>,
    instruction: DFF<Bits<32>>,
    byte_offset: DFF<Bits<2>>,
    /// A block RAM has one read port, so each source register has a copy of the file.
    rs1_file: RAM<Bits<32>, 5>,
    rs2_file: RAM<Bits<32>, 5>,
    decoder: Decoder,
    alu: Alu,
    lanes: Lanes,

    pc_relative: Signal<Local, Bits<32>>,
    following: Signal<Local, Bits<24>>,
    next_pc: Signal<Local, Bits<24>>,
    result: Signal<Local, Bits<32>>,
    writes_back: Signal<Local, Bit>,
    reset_vector: Constant<Bits<24>>,
}

impl Default for Softcore {
    fn default() -> Self {
        // x0 is zero from configuration on, because it is never written.
        let register_file = || RAM::from((0..32).map(|_| Bits::<32>::default()));
        with_defaults! {
            [clock, reset, halted, request, address, write_lanes, write_data, ready, read_data,
             stage, pc, instruction, byte_offset, decoder, alu, lanes, pc_relative, following,
             next_pc, result, writes_back]
            rs1_file: register_file(),
            rs2_file: register_file(),
            reset_vector: constant(RESET_VECTOR),
        }
    }
}

impl Logic for Softcore {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stage, pc, instruction, byte_offset);
        self.rs1_file.read_clock.next = self.clock.val();
        self.rs1_file.write_clock.next = self.clock.val();
        self.rs2_file.read_clock.next = self.clock.val();
        self.rs2_file.write_clock.next = self.clock.val();

        // The sources are read straight from the arriving word, which saves a clock.
        self.rs1_file.read_address.next = self.read_data.val().get_bits::<5>(15);
        self.rs2_file.read_address.next = self.read_data.val().get_bits::<5>(20);
        self.decoder.instruction.next = self.instruction.q.val();

        self.alu.funct3.next = self.instruction.q.val().get_bits::<3>(12);
        self.alu.subtracts.next = self.decoder.subtracts.val();
        self.alu.extends_sign.next = self.instruction.q.val().get_bit(30);
        self.alu.left.next = self.rs1_file.read_data.val();
        self.alu.right.next = self.decoder.operand.val();
        if self.decoder.uses_rs2.val() {
            self.alu.right.next = self.rs2_file.read_data.val();
        }

        self.lanes.funct3.next = self.instruction.q.val().get_bits::<3>(12);
        self.lanes.store_offset.next = self.alu.sum.val().get_bits::<2>(0);
        self.lanes.register.next = self.rs2_file.read_data.val();
        self.lanes.load_offset.next = self.byte_offset.q.val();
        self.lanes.word.next = self.read_data.val();
        self.write_data.next = self.lanes.stored.val();

        // LUI is AUIPC from address zero, so the two share an adder.
        self.pc_relative.next = bit_cast::<32, 24>(self.pc.q.val());
        if self.decoder.is_lui.val() {
            self.pc_relative.next = 0.into();
        }
        self.pc_relative.next = self.pc_relative.val() + self.decoder.displacement.val();
        self.following.next = self.pc.q.val() + 4;
        if self.decoder.is_jalr.val() {
            self.next_pc.next = self.alu.sum.val().get_bits::<24>(0);
        } else if self.decoder.is_jal.val()
            || (self.decoder.is_branch.val() && self.alu.condition_holds.val())
        {
            self.next_pc.next = self.pc_relative.val().get_bits::<24>(0);
        } else {
            self.next_pc.next = self.following.val();
        }

        if self.decoder.is_load.val() {
            self.result.next = self.lanes.loaded.val();
        } else if self.decoder.is_upper.val() {
            self.result.next = self.pc_relative.val();
        } else if self.decoder.is_jal.val() || self.decoder.is_jalr.val() {
            self.result.next = bit_cast::<32, 24>(self.following.val());
        } else {
            self.result.next = self.alu.result.val();
        }

        self.request.next = false;
        self.address.next = self.pc.q.val();
        self.write_lanes.next = 0.into();
        self.writes_back.next = false;
        match self.stage.q.val() {
            Stage::Start => {
                self.request.next = !self.reset.val();
                self.stage.d.next = Stage::Decode;
            }
            Stage::Decode => {
                self.instruction.d.next = self.read_data.val();
                if self.ready.val() {
                    self.stage.d.next = Stage::Execute;
                }
            }
            Stage::Execute => {
                self.request.next = true;
                self.pc.d.next = self.next_pc.val() & 0xFF_FFFC;
                self.byte_offset.d.next = self.alu.sum.val().get_bits::<2>(0);
                if self.decoder.is_load.val() || self.decoder.is_store.val() {
                    self.address.next = self.alu.sum.val().get_bits::<24>(0);
                    self.stage.d.next = Stage::Transfer;
                } else {
                    self.address.next = self.next_pc.val();
                    self.writes_back.next = self.decoder.has_result.val();
                    self.stage.d.next = Stage::Decode;
                }
                if self.decoder.is_store.val() {
                    self.write_lanes.next = self.lanes.selected.val();
                }
                if !self.decoder.is_known.val() {
                    self.stage.d.next = Stage::Halted;
                }
            }
            Stage::Transfer => {
                self.request.next = self.ready.val();
                self.writes_back.next = self.decoder.is_load.val();
                if self.ready.val() {
                    self.stage.d.next = Stage::Decode;
                }
            }
            _ => {}
        }
        self.halted.next = self.stage.q.val() == Stage::Halted;

        self.rs1_file.write_address.next = self.instruction.q.val().get_bits::<5>(7);
        self.rs2_file.write_address.next = self.instruction.q.val().get_bits::<5>(7);
        self.rs1_file.write_data.next = self.result.val();
        self.rs2_file.write_data.next = self.result.val();
        self.writes_back.next =
            self.writes_back.val() && self.instruction.q.val().get_bits::<5>(7).any();
        self.rs1_file.write_enable.next = self.writes_back.val();
        self.rs2_file.write_enable.next = self.writes_back.val();

        if self.reset.val() {
            self.stage.d.next = Stage::Start;
            self.pc.d.next = self.reset_vector.val();
        }
    }
}
