//! Pulses in; out come the bytes that follow an A1 mark, as words of `floppy::written`.

use super::separator::Separator;
use super::{CRC_AFTER_MARKS, field_check};
use crate::constant;
use crate::line::crc::Crc;
use crate::synchronizer::Synchronizer;
use retrolan_platform::floppy::written::{CRC_IS_RIGHT, IS_MARK};
use rust_hdl::prelude::*;

const _: () = assert!(IS_MARK == 1 << 8 && CRC_IS_RIGHT == 1 << 9);

#[derive(LogicBlock)]
pub struct MfmDecoder {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub is_high_density: Signal<In, Bit>,
    pub pulse_n: Signal<In, Bit>,
    pub has_word: Signal<Out, Bit>,
    pub word: Signal<Out, Bits<10>>,
    /// Sixteen bytes' time has passed since the first pulse.
    pub is_long: Signal<Out, Bit>,

    line: Synchronizer<Bit>,
    separator: Separator,
    cells: DFF<Bits<16>>,
    cells_seen: DFF<Bits<9>>,
    cell_index: DFF<Bits<4>>,
    has_new_cell: DFF<Bit>,
    is_in_step: DFF<Bit>,
    follows_mark: DFF<Bit>,
    shifter: DFF<Bits<8>>,
    ends_byte: DFF<Bit>,
    crc: Crc<16>,
    crc_after_marks: Constant<Bits<16>>,
    is_mark: Signal<Local, Bit>,
    is_data_cell: Signal<Local, Bit>,
    crc_is_right: Signal<Local, Bit>,
}

impl Default for MfmDecoder {
    fn default() -> Self {
        with_defaults! {
            [clock, enable, is_high_density, pulse_n, has_word, word, is_long, line, separator,
             cells, cells_seen, cell_index, has_new_cell, is_in_step, follows_mark, shifter,
             ends_byte, is_mark, is_data_cell, crc_is_right]
            crc: field_check(),
            crc_after_marks: constant(CRC_AFTER_MARKS),
        }
    }
}

impl Logic for MfmDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, cells, cells_seen, cell_index, has_new_cell, is_in_step);
        dff_setup!(self, clock, follows_mark, shifter, ends_byte);
        clock!(self, clock, line, separator, crc);
        self.line.pin.next = self.pulse_n.val();
        self.separator.enable.next = self.enable.val();
        self.separator.is_high_density.next = self.is_high_density.val();
        self.separator.pulse.next = self.line.earlier.val() && !self.line.now.val();

        self.is_long.next = self.cells_seen.q.val().get_bit(8);
        self.has_new_cell.d.next = self.separator.ends_cell.val();
        if self.separator.ends_cell.val() {
            self.cells.d.next = (self.cells.q.val() << 1)
                | bit_cast::<16, 1>(self.separator.cell_has_pulse.val().into());
            self.cell_index.d.next = self.cell_index.q.val() + 1;
            if !self.is_long.val() {
                self.cells_seen.d.next = self.cells_seen.q.val() + 1;
            }
        }

        self.is_mark.next = self.has_new_cell.q.val() && self.cells.q.val() == 0x4489;
        self.is_data_cell.next = self.has_new_cell.q.val() && !self.cell_index.q.val().get_bit(0);
        self.crc.restart.next = self.is_mark.val();
        self.crc.preset.next = self.crc_after_marks.val();
        self.crc.shift.next = self.is_data_cell.val();
        self.crc.data.next = self.cells.q.val().get_bit(0);
        if self.is_data_cell.val() {
            self.shifter.d.next =
                (self.shifter.q.val() << 1) | bit_cast::<8, 16>(self.cells.q.val() & 1);
        }
        self.ends_byte.d.next = self.has_new_cell.q.val()
            && self.is_in_step.q.val()
            && !self.cell_index.q.val().any()
            && !self.is_mark.val();
        if self.is_mark.val() {
            self.cell_index.d.next = 0.into();
            self.is_in_step.d.next = true;
            self.follows_mark.d.next = true;
        } else if self.ends_byte.q.val() {
            self.follows_mark.d.next = false;
        }

        self.has_word.next = self.ends_byte.q.val();
        self.crc_is_right.next = !self.crc.remainder.val().any();
        self.word.next = bit_cast::<10, 8>(self.shifter.q.val())
            | (bit_cast::<10, 1>(self.follows_mark.q.val().into()) << 8)
            | (bit_cast::<10, 1>(self.crc_is_right.val().into()) << 9);

        if !self.enable.val() {
            self.cells.d.next = 0.into();
            self.cells_seen.d.next = 0.into();
            self.is_in_step.d.next = false;
        }
    }
}
