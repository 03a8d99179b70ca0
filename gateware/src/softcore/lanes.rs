//! Moves bytes and half-words between a register and their place in a memory word.

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Lanes {
    /// The size in bits 1 and 0, "unsigned" in bit 2.
    pub funct3: Signal<In, Bits<3>>,

    pub store_offset: Signal<In, Bits<2>>,
    pub register: Signal<In, Bits<32>>,
    /// The value repeated across the word, so that only `selected` depends on the address.
    pub stored: Signal<Out, Bits<32>>,
    pub selected: Signal<Out, Bits<4>>,

    pub load_offset: Signal<In, Bits<2>>,
    pub word: Signal<In, Bits<32>>,
    pub loaded: Signal<Out, Bits<32>>,

    half: Signal<Local, Bits<16>>,
    octet: Signal<Local, Bits<8>>,
}

impl Logic for Lanes {
    #[hdl_gen]
    fn update(&mut self) {
        if self.funct3.val().get_bit(1) {
            self.stored.next = self.register.val();
            self.selected.next = 0b1111.into();
        } else if self.funct3.val().get_bit(0) {
            self.stored.next = (self.register.val() & 0xFFFF) | (self.register.val() << 16);
            self.selected.next = bits::<4>(0b11) << (self.store_offset.val() & 2);
        } else {
            self.stored.next = (self.register.val() & 0xFF) | ((self.register.val() & 0xFF) << 8);
            self.stored.next = self.stored.val() | (self.stored.val() << 16);
            self.selected.next = bits::<4>(1) << self.store_offset.val();
        }

        self.half.next = self.word.val().get_bits::<16>(0);
        if self.load_offset.val().get_bit(1) {
            self.half.next = self.word.val().get_bits::<16>(16);
        }
        self.octet.next = self.half.val().get_bits::<8>(0);
        if self.load_offset.val().get_bit(0) {
            self.octet.next = self.half.val().get_bits::<8>(8);
        }

        if self.funct3.val().get_bit(1) {
            self.loaded.next = self.word.val();
        } else if self.funct3.val().get_bit(0) {
            self.loaded.next = bit_cast::<32, 16>(self.half.val());
            if !self.funct3.val().get_bit(2) && self.half.val().get_bit(15) {
                self.loaded.next = self.loaded.val() | 0xFFFF_0000_u64;
            }
        } else {
            self.loaded.next = bit_cast::<32, 8>(self.octet.val());
            if !self.funct3.val().get_bit(2) && self.octet.val().get_bit(7) {
                self.loaded.next = self.loaded.val() | 0xFFFF_FF00_u64;
            }
        }
    }
}
