//! The characters on DATA.
//!
//! On the network they count only while STATUS is low, and only from a synchronisation byte on.
//! That is the header's one run of nine high bits, so until it has come any shorter run drops the
//! character under way, and a header can be joined at any point.
//!
//! The ROM's last data bit is a tenth too long, so the stop bit may come a quarter of a bit late.

use super::filter::Filter;
use crate::line::character::{CharacterReceiver, Format};
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct ExosReceiver {
    pub clock: Signal<In, Clock>,
    pub data_pin: Signal<In, Bit>,
    pub status_pin: Signal<In, Bit>,
    pub clocks_per_bit: Signal<In, Bits<20>>,
    pub is_serial: Signal<In, Bit>,
    /// As in the Enterprise's FORM_SER.
    pub word_format: Signal<In, Bits<4>>,
    pub is_deaf: Signal<In, Bit>,

    pub format: Signal<Out, Format>,
    pub data_is_low: Signal<Out, Bit>,
    pub status_is_low: Signal<Out, Bit>,
    pub line_changes: Signal<Out, Bit>,
    pub has_byte: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub is_damaged: Signal<Out, Bit>,
    /// Characters have come since STATUS fell.
    pub has_characters: Signal<Out, Bit>,
    /// STATUS has risen after some characters.
    pub ends: Signal<Out, Bit>,

    data_line: Filter,
    status_line: Filter,
    characters: CharacterReceiver,
    is_off: Signal<Local, Bit>,
    is_hunting: Signal<Local, Bit>,
    is_in_step: DFF<Bit>,
    /// Clocks until DATA will have been high for eight and a half bits.
    short_run_left: DFF<Bits<24>>,
    run_was_short: DFF<Bit>,
    /// Clocks that a late stop bit still has.
    grace_left: DFF<Bits<18>>,
    character_ends: Signal<Local, Bit>,
}

impl Logic for ExosReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_in_step, short_run_left, run_was_short, grace_left);
        clock!(self, clock, data_line, status_line, characters);
        self.data_line.pin.next = self.data_pin.val();
        self.status_line.pin.next = self.status_pin.val();
        self.data_is_low.next = self.data_line.is_low.val();
        self.status_is_low.next = self.status_line.is_low.val();
        self.line_changes.next = self.data_line.changes.val() || self.status_line.changes.val();

        self.format.next.clocks_per_bit = self.clocks_per_bit.val();
        self.format.next.has_eight_bits = !self.word_format.val().get_bit(0);
        self.format.next.has_extra_bit = self.word_format.val().get_bit(1);
        self.format.next.has_parity = true;
        self.format.next.inverts_extra_bit = self.word_format.val().get_bit(2);
        self.format.next.has_two_stop_bits = !self.word_format.val().get_bit(3);
        self.characters.format.next = self.format.val();
        self.characters.level.next = self.data_is_low.val();
        self.data.next = self.characters.data.val();
        self.is_damaged.next =
            !self.characters.has_stop_bit.val() || self.characters.has_wrong_extra_bit.val();

        self.run_was_short.d.next = false;
        if self.data_is_low.val() {
            self.short_run_left.d.next = (bit_cast::<24, 20>(self.clocks_per_bit.val()) << 3)
                + (bit_cast::<24, 20>(self.clocks_per_bit.val()) >> 1);
        } else if self.short_run_left.q.val().any() {
            self.short_run_left.d.next = self.short_run_left.q.val() - 1;
            self.run_was_short.d.next = self.data_line.changes.val();
        }

        self.is_hunting.next = !self.is_serial.val() && !self.is_in_step.q.val();
        self.is_off.next =
            self.is_deaf.val() || !(self.is_serial.val() || self.status_is_low.val());
        self.characters.reset.next =
            self.is_off.val() || (self.is_hunting.val() && self.run_was_short.q.val());
        self.character_ends.next = self.grace_left.q.val() == 1
            || (self.data_is_low.val()
                && (self.characters.has_byte.val() || self.grace_left.q.val().any()));
        if self.character_ends.val() || self.is_off.val() {
            self.grace_left.d.next = 0.into();
        } else if self.characters.has_byte.val() {
            self.grace_left.d.next = self.clocks_per_bit.val().get_bits::<18>(2);
        } else if self.grace_left.q.val().any() {
            self.grace_left.d.next = self.grace_left.q.val() - 1;
        }
        self.has_byte.next = self.character_ends.val()
            && !self.is_off.val()
            && (!self.is_hunting.val() || (self.data.val() == 0 && !self.is_damaged.val()));
        self.has_characters.next = self.is_in_step.q.val();
        self.ends.next = self.is_in_step.q.val() && !self.status_is_low.val();
        self.is_in_step.d.next = !self.is_serial.val()
            && self.status_is_low.val()
            && (self.is_in_step.q.val() || self.has_byte.val());
    }
}
