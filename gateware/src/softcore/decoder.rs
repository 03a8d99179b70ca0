//! What kind of instruction this is, and its immediates.

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Decoder {
    pub instruction: Signal<In, Bits<32>>,

    pub is_load: Signal<Out, Bit>,
    pub is_store: Signal<Out, Bit>,
    /// A load or a store.
    pub is_transfer: Signal<Out, Bit>,
    pub is_branch: Signal<Out, Bit>,
    pub is_jal: Signal<Out, Bit>,
    pub is_jalr: Signal<Out, Bit>,
    pub is_lui: Signal<Out, Bit>,
    /// LUI or AUIPC.
    pub is_upper: Signal<Out, Bit>,
    pub is_known: Signal<Out, Bit>,
    /// Writes a register without going to memory.
    pub has_result: Signal<Out, Bit>,
    pub uses_rs2: Signal<Out, Bit>,
    pub subtracts: Signal<Out, Bit>,

    /// The immediate that goes with rs1: I or S type.
    pub operand: Signal<Out, Bits<32>>,
    /// The immediate that goes with the program counter: B, J or U type.
    pub displacement: Signal<Out, Bits<32>>,

    opcode: Signal<Local, Bits<7>>,
    funct3: Signal<Local, Bits<3>>,
    /// Zero, but for the bit that makes SUB of ADD and SRA of SRL.
    is_funct7_known: Signal<Local, Bit>,
    is_register_op: Signal<Local, Bit>,
    is_arithmetic: Signal<Local, Bit>,
    sign: Signal<Local, Bits<32>>,
}

impl Logic for Decoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.opcode.next = self.instruction.val().get_bits::<7>(0);
        self.funct3.next = self.instruction.val().get_bits::<3>(12);
        // One of an unknown size must not reach a register that acts on being read or written.
        self.is_load.next = self.opcode.val() == 0x03
            && self.funct3.val() != 3
            && !self.funct3.val().get_bits::<2>(1).all();
        self.is_store.next =
            self.opcode.val() == 0x23 && self.funct3.val() != 3 && !self.funct3.val().get_bit(2);
        self.is_transfer.next = self.is_load.val() || self.is_store.val();
        self.is_branch.next = self.opcode.val() == 0x63;
        self.is_jal.next = self.opcode.val() == 0x6F;
        self.is_jalr.next = self.opcode.val() == 0x67;
        self.is_lui.next = self.opcode.val() == 0x37;
        self.is_upper.next = self.is_lui.val() || self.opcode.val() == 0x17;
        self.is_register_op.next = self.opcode.val() == 0x33;
        self.is_arithmetic.next = self.is_register_op.val() || self.opcode.val() == 0x13;
        self.has_result.next = self.is_arithmetic.val()
            || self.is_upper.val()
            || self.is_jal.val()
            || self.is_jalr.val();
        self.is_funct7_known.next = !self.instruction.val().get_bit(31)
            && !self.instruction.val().get_bits::<5>(25).any()
            && (!self.instruction.val().get_bit(30)
                || self.funct3.val() == 0
                || self.funct3.val() == 5);
        if self.is_arithmetic.val() {
            // Of the forms with an immediate, only the shifts have a funct7.
            self.is_known.next = self.is_funct7_known.val()
                || (!self.is_register_op.val() && self.funct3.val().get_bits::<2>(0) != 1);
        } else {
            // FENCE and FENCE.I (0Fh) have nothing to order in this core.
            self.is_known.next = self.is_upper.val()
                || self.is_jal.val()
                || self.is_transfer.val()
                || (self.is_branch.val() && self.funct3.val().get_bits::<2>(1) != 1)
                || (self.is_jalr.val() && self.funct3.val() == 0)
                || (self.opcode.val() == 0x0F && self.funct3.val().get_bits::<2>(1) == 0);
        }

        self.uses_rs2.next = self.is_register_op.val() || self.is_branch.val();
        // Bit 13 marks the comparisons, and also OR and AND, which ignore the adder.
        self.subtracts.next = self.is_branch.val()
            || (self.is_arithmetic.val() && self.instruction.val().get_bit(13))
            || (self.is_register_op.val() && self.instruction.val().get_bit(30));

        self.sign.next = 0.into();
        if self.instruction.val().get_bit(31) {
            self.sign.next = 0xFFFF_FFFF_u64.into();
        }

        self.operand.next = (self.sign.val() << 12) | (self.instruction.val() >> 20);
        if self.is_store.val() {
            self.operand.next =
                ((self.operand.val() >> 5) << 5) | ((self.instruction.val() >> 7) & 0x1F);
        }

        // Two opcode bits tell the three apart; other instructions do not use the value.
        if self.instruction.val().get_bit(4) {
            self.displacement.next = (self.instruction.val() >> 12) << 12;
        } else if self.instruction.val().get_bit(3) {
            self.displacement.next = (self.sign.val() << 20)
                | (self.instruction.val() & 0xF_F000)
                | ((self.instruction.val() >> 9) & 0x800)
                | ((self.instruction.val() >> 20) & 0x7FE);
        } else {
            self.displacement.next = (self.sign.val() << 12)
                | ((self.instruction.val() << 4) & 0x800)
                | ((self.instruction.val() >> 20) & 0x7E0)
                | ((self.instruction.val() >> 7) & 0x1E);
        }
    }
}
