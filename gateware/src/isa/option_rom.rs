//! The option ROM, read from flash a byte at a time through a cache of 256 bytes.
//!
//! The cache is there for the softcore's sake. An 8088 that loops in the ROM, waiting for the
//! card, would otherwise cut into every line that the firmware tries to fetch, for ever.

use crate::constant;
use crate::soc::flash::RomClient;
use retrolan_platform::flash::{OPTION_ROM, OPTION_ROM_BYTES};
use rust_hdl::prelude::*;

const _: () = assert!(OPTION_ROM_BYTES == 1 << 13 && OPTION_ROM.is_multiple_of(OPTION_ROM_BYTES));

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Lookup {
    Waiting,
    Comparing,
    Fetching,
}

#[derive(LogicBlock)]
pub struct OptionRom {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub is_wanted: Signal<In, Bit>,
    pub offset: Signal<In, Bits<13>>,
    pub has_data: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub flash: RomClient,

    lookup: DFF<Lookup>,
    /// A copy, because a PC that ignores IOCHRDY moves on before the flash has answered.
    sought: DFF<Bits<13>>,
    /// A set bit, the offset's upper five bits, then the byte.
    entries: RAM<Bits<14>, 8>,
    tag: Signal<Local, Bits<14>>,
    base: Constant<Bits<22>>,
}

impl Default for OptionRom {
    fn default() -> Self {
        with_defaults! {
            [clock, reset, is_wanted, offset, has_data, data, flash, lookup, sought, tag]
            entries: RAM::from((0..256).map(|_| Bits::<14>::default())),
            base: constant(OPTION_ROM),
        }
    }
}

impl Logic for OptionRom {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, lookup, sought);
        self.entries.read_clock.next = self.clock.val();
        self.entries.write_clock.next = self.clock.val();
        self.entries.read_address.next = self.offset.val().get_bits::<8>(0);
        self.tag.next = (bit_cast::<14, 13>(self.sought.q.val()) & 0x1F00) | 0x2000;
        self.entries.write_enable.next = self.flash.has_byte.val();
        self.entries.write_address.next = self.sought.q.val().get_bits::<8>(0);
        self.entries.write_data.next = self.tag.val() | bit_cast::<14, 8>(self.flash.data.val());

        self.flash.is_wanted.next = self.lookup.q.val() == Lookup::Fetching;
        self.flash.address.next = self.base.val() | bit_cast::<22, 13>(self.sought.q.val());
        self.has_data.next = false;
        self.data.next = self.entries.read_data.val().get_bits::<8>(0);

        match self.lookup.q.val() {
            Lookup::Waiting => {
                self.sought.d.next = self.offset.val();
                if self.is_wanted.val() {
                    self.lookup.d.next = Lookup::Comparing;
                }
            }
            Lookup::Comparing => {
                if (self.entries.read_data.val() & 0x3F00) == self.tag.val() {
                    self.has_data.next = true;
                    self.lookup.d.next = Lookup::Waiting;
                } else {
                    self.lookup.d.next = Lookup::Fetching;
                }
            }
            // The byte is then served from the cache like any other.
            _ => {
                if self.flash.has_byte.val() {
                    self.lookup.d.next = Lookup::Waiting;
                }
            }
        }
        if self.reset.val() {
            self.lookup.d.next = Lookup::Waiting;
        }
    }
}
