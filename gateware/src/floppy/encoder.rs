//! Bytes in, MFM pulses of 400 ns out.
//!
//! On a disk, pulses that are two cells apart push each other away. Precompensation moves the
//! first of such a run later and the last earlier.
//!
//! ```text
//! nominal         |       |   |   |       |
//! precompensated  |        |  |  |        |
//! ```

use super::{CRC_AFTER_MARKS, field_check};
use crate::constant;
use crate::line::crc::Crc;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub struct MfmEncoder {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub is_high_density: Signal<In, Bit>,
    /// In clocks, at most 12.
    pub precompensation: Signal<In, Bits<4>>,

    /// The next byte, which is taken in the clock of `take`.
    pub data: Signal<In, Bits<8>>,
    /// It is A1h or C2h, and lacks a clock pulse.
    pub is_mark: Signal<In, Bit>,
    /// It is the CRC's next byte, exclusive-ORed with `data`.
    pub is_crc: Signal<In, Bit>,
    pub take: Signal<Out, Bit>,
    pub pulse: Signal<Out, Bit>,

    phase: DFF<Bits<6>>,
    cell_index: DFF<Bits<4>>,
    shifter: DFF<Bits<8>>,
    sends_crc: DFF<Bit>,
    sends_mark: DFF<Bit>,
    /// The cell that the mark leaves empty.
    missing_cell: DFF<Bits<4>>,
    /// The last five cells, the newest lowest. The middle one is on the pin.
    cells: DFF<Bits<5>>,
    pulse_clocks: DFF<Bits<4>>,
    is_pulsing: DFF<Bit>,
    crc: Crc<16>,
    crc_after_marks: Constant<Bits<16>>,
    ends_cell: Signal<Local, Bit>,
    data_bit: Signal<Local, Bit>,
    has_pulse: Signal<Local, Bit>,
    pulse_phase: Signal<Local, Bits<6>>,
}

impl Default for MfmEncoder {
    fn default() -> Self {
        with_defaults! {
            [clock, enable, is_high_density, precompensation, data, is_mark, is_crc, take, pulse,
             phase, cell_index, shifter, sends_crc, sends_mark, missing_cell, cells, pulse_clocks,
             is_pulsing, ends_cell, data_bit, has_pulse, pulse_phase]
            crc: field_check(),
            crc_after_marks: constant(CRC_AFTER_MARKS),
        }
    }
}

impl Logic for MfmEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, cell_index, shifter, sends_crc, sends_mark, missing_cell);
        dff_setup!(self, clock, cells, pulse_clocks, is_pulsing);
        clock!(self, clock, crc);
        self.ends_cell.next =
            self.phase.q.val() == 59 || (self.is_high_density.val() && self.phase.q.val() == 29);
        self.phase.d.next = self.phase.q.val() + 1;

        self.data_bit.next = self.shifter.q.val().get_bit(7)
            ^ (self.sends_crc.q.val() && self.crc.remainder.val().get_bit(0));
        self.has_pulse.next = self.data_bit.val();
        if !self.cell_index.q.val().get_bit(0) {
            self.has_pulse.next = !(self.data_bit.val()
                || self.cells.q.val().get_bit(0)
                || (self.sends_mark.q.val()
                    && self.cell_index.q.val() == self.missing_cell.q.val()));
        }
        self.crc.restart.next = self.sends_mark.q.val();
        self.crc.preset.next = self.crc_after_marks.val();
        self.crc.shift.next = self.ends_cell.val() && self.cell_index.q.val().get_bit(0);
        self.crc.data.next = self.data_bit.val();
        if self.sends_crc.q.val() {
            self.crc.data.next = self.crc.remainder.val().get_bit(0);
        }

        self.take.next = self.ends_cell.val() && self.cell_index.q.val().all();
        if self.ends_cell.val() {
            self.phase.d.next = 0.into();
            self.cell_index.d.next = self.cell_index.q.val() + 1;
            self.cells.d.next =
                (self.cells.q.val() << 1) | bit_cast::<5, 1>(self.has_pulse.val().into());
            if self.cell_index.q.val().all() {
                self.shifter.d.next = self.data.val();
                self.sends_crc.d.next = self.is_crc.val();
                self.sends_mark.d.next = self.is_mark.val();
                self.missing_cell.d.next = 8.into();
                if self.data.val().get_bit(0) {
                    self.missing_cell.d.next = 10.into();
                }
            } else if self.cell_index.q.val().get_bit(0) {
                self.shifter.d.next = self.shifter.q.val() << 1;
            }
        }

        self.pulse_phase.next = 12.into();
        if self.cells.q.val() == 0b10100 {
            self.pulse_phase.next =
                self.pulse_phase.val() - bit_cast::<6, 4>(self.precompensation.val());
        } else if self.cells.q.val() == 0b00101 {
            self.pulse_phase.next =
                self.pulse_phase.val() + bit_cast::<6, 4>(self.precompensation.val());
        }
        if self.cells.q.val().get_bit(2) && self.phase.q.val() == self.pulse_phase.val() {
            self.pulse_clocks.d.next = 12.into();
        } else if self.pulse_clocks.q.val().any() {
            self.pulse_clocks.d.next = self.pulse_clocks.q.val() - 1;
        }
        self.is_pulsing.d.next = self.pulse_clocks.q.val().any();
        self.pulse.next = self.is_pulsing.q.val();

        if !self.enable.val() {
            self.phase.d.next = 0.into();
            self.cell_index.d.next = 15.into();
            self.shifter.d.next = 0.into();
            self.sends_crc.d.next = false;
            self.cells.d.next = 0.into();
        }
    }
}
