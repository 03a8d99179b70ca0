//! Arithmetic, logic, shifts and branch conditions, all in one clock.

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Alu {
    pub funct3: Signal<In, Bits<3>>,
    pub subtracts: Signal<In, Bit>,
    pub extends_sign: Signal<In, Bit>,
    pub left: Signal<In, Bits<32>>,
    pub right: Signal<In, Bits<32>>,

    pub result: Signal<Out, Bits<32>>,
    /// The adder's output whatever `funct3` says, for addresses.
    pub sum: Signal<Out, Bits<32>>,
    /// `funct3` read as a branch condition.
    pub condition_holds: Signal<Out, Bit>,

    addend: Signal<Local, Bits<32>>,
    carried: Signal<Local, Bits<34>>,
    is_below: Signal<Local, Bit>,
    is_less: Signal<Local, Bit>,
    extended: Signal<Local, Bits<64>>,
}

impl Logic for Alu {
    #[hdl_gen]
    fn update(&mut self) {
        // One carry chain adds, subtracts and compares: an extra low bit brings the carry in.
        self.addend.next = self.right.val();
        if self.subtracts.val() {
            self.addend.next = !self.right.val();
        }
        self.carried.next = ((bit_cast::<34, 32>(self.left.val()) << 1) | 1)
            + ((bit_cast::<34, 32>(self.addend.val()) << 1)
                | bit_cast::<34, 1>(self.subtracts.val().into()));
        self.sum.next = self.carried.val().get_bits::<32>(1);
        self.is_below.next = !self.carried.val().get_bit(33);
        self.is_less.next =
            self.is_below.val() ^ self.left.val().get_bit(31) ^ self.right.val().get_bit(31);

        if !self.funct3.val().get_bit(2) {
            self.condition_holds.next = self.left.val() == self.right.val();
        } else if self.funct3.val().get_bit(1) {
            self.condition_holds.next = self.is_below.val();
        } else {
            self.condition_holds.next = self.is_less.val();
        }
        self.condition_holds.next = self.condition_holds.val() ^ self.funct3.val().get_bit(0);

        self.extended.next = bit_cast::<64, 32>(self.left.val());
        if self.extends_sign.val() && self.left.val().get_bit(31) {
            self.extended.next = self.extended.val() | 0xFFFF_FFFF_0000_0000_u64;
        }

        match self.funct3.val().index() {
            0 => self.result.next = self.sum.val(),
            1 => self.result.next = self.left.val() << self.right.val().get_bits::<5>(0),
            2 => self.result.next = bit_cast::<32, 1>(self.is_less.val().into()),
            3 => self.result.next = bit_cast::<32, 1>(self.is_below.val().into()),
            4 => self.result.next = self.left.val() ^ self.right.val(),
            5 => {
                self.result.next =
                    bit_cast::<32, 64>(self.extended.val() >> self.right.val().get_bits::<5>(0));
            }
            6 => self.result.next = self.left.val() | self.right.val(),
            _ => self.result.next = self.left.val() & self.right.val(),
        }
    }
}
