//! Bytes in, a frame's bits out, one for each tick.

use super::frame_check;
use crate::line::crc::Crc;
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Field {
    Resting,
    Leading,
    Payload,
    Checksum,
    Trailing,
    Abort,
    /// The last bit has started, and must last until the next tick.
    Ending,
}

#[derive(LogicInterface, Default)]
pub struct FrameSource {
    pub start: Signal<In, Bit>,
    /// Ends the frame with eight ones, as running out of bytes does.
    pub abort: Signal<In, Bit>,
    /// At least this many. Flags go on, up to 255, until the first byte is there.
    pub leading_flags: Signal<In, Bits<8>>,
    pub trailing_flags: Signal<In, Bits<8>>,
    pub has_byte: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    pub is_last: Signal<In, Bit>,
    pub take: Signal<Out, Bit>,
    pub is_busy: Signal<Out, Bit>,
    pub is_aborting: Signal<Out, Bit>,
}

#[derive(LogicBlock)]
pub struct Framer {
    pub clock: Signal<In, Clock>,
    pub source: FrameSource,
    pub tick: Signal<In, Bit>,
    /// Whether a tick now would start a bit, and which.
    pub has_bit: Signal<Out, Bit>,
    pub next_bit: Signal<Out, Bit>,

    field: DFF<Field>,
    index: DFF<Bits<4>>,
    flags: DFF<Bits<8>>,
    shifter: DFF<Bits<8>>,
    was_last: DFF<Bit>,
    ones: DFF<Bits<3>>,
    crc: Crc<16>,
    stuffs: Signal<Local, Bit>,
    ends_byte: Signal<Local, Bit>,
    is_checked: Signal<Local, Bit>,
}

impl Default for Framer {
    fn default() -> Self {
        with_defaults! {
            [clock, source, tick, has_bit, next_bit, field, index, flags, shifter, was_last, ones,
             stuffs, ends_byte, is_checked]
            crc: frame_check(),
        }
    }
}

impl Logic for Framer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, field, index, flags, shifter, was_last, ones);
        clock!(self, clock, crc);
        self.source.is_busy.next = self.field.q.val() != Field::Resting;
        self.source.is_aborting.next = self.field.q.val() == Field::Abort;
        self.has_bit.next =
            self.field.q.val() != Field::Resting && self.field.q.val() != Field::Ending;
        self.stuffs.next = self.ones.q.val() == 5;
        self.ends_byte.next = self.index.q.val().get_bits::<3>(0).all();
        self.is_checked.next =
            self.field.q.val() == Field::Payload || self.field.q.val() == Field::Checksum;

        match self.field.q.val() {
            Field::Payload => self.next_bit.next = self.shifter.q.val().get_bit(0),
            Field::Checksum => self.next_bit.next = !self.crc.remainder.val().get_bit(0),
            Field::Abort => self.next_bit.next = true,
            _ => {
                self.next_bit.next =
                    self.index.q.val().get_bits::<3>(0).any() && !self.ends_byte.val();
            }
        }
        self.crc.restart.next = self.field.q.val() == Field::Leading;
        self.crc.preset.next = 0xFFFF.into();
        self.crc.shift.next = self.tick.val() && !self.stuffs.val();
        self.crc.data.next = self.next_bit.val() ^ (self.field.q.val() == Field::Checksum);
        self.next_bit.next = self.next_bit.val() && !self.stuffs.val();

        if self.tick.val() {
            self.ones.d.next = 0.into();
            if self.is_checked.val() && self.next_bit.val() {
                self.ones.d.next = self.ones.q.val() + 1;
            }
        }

        self.source.take.next = false;
        if self.field.q.val() == Field::Resting {
            self.index.d.next = 0.into();
            self.flags.d.next = 1.into();
            if self.source.start.val() {
                self.field.d.next = Field::Leading;
            }
        } else if self.source.abort.val()
            && self.has_bit.val()
            && self.field.q.val() != Field::Abort
        {
            self.field.d.next = Field::Abort;
            self.index.d.next = 0.into();
        } else if self.tick.val() && !self.stuffs.val() {
            self.index.d.next = self.index.q.val() + 1;
            self.shifter.d.next = self.shifter.q.val() >> 1;
            if self.field.q.val() == Field::Ending {
                self.field.d.next = Field::Resting;
            } else if self.ends_byte.val() {
                self.flags.d.next = self.flags.q.val() + 1;
                self.shifter.d.next = self.source.data.val();
                self.was_last.d.next = self.source.is_last.val();
                match self.field.q.val() {
                    Field::Leading => {
                        if self.source.has_byte.val()
                            && self.flags.q.val() >= self.source.leading_flags.val()
                        {
                            self.source.take.next = true;
                            self.field.d.next = Field::Payload;
                        } else if self.flags.q.val().all() {
                            self.field.d.next = Field::Abort;
                        }
                    }
                    Field::Payload => {
                        self.index.d.next = 0.into();
                        if self.was_last.q.val() {
                            self.field.d.next = Field::Checksum;
                        } else if self.source.has_byte.val() {
                            self.source.take.next = true;
                        } else {
                            self.field.d.next = Field::Abort;
                        }
                    }
                    Field::Checksum => {
                        self.flags.d.next = 1.into();
                        if self.index.q.val().all() {
                            self.field.d.next = Field::Trailing;
                        }
                    }
                    Field::Trailing => {
                        if self.flags.q.val() >= self.source.trailing_flags.val() {
                            self.field.d.next = Field::Ending;
                        }
                    }
                    _ => self.field.d.next = Field::Ending,
                }
            }
        }
    }
}
