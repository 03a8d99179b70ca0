//! Frames and synchronising bursts, from a queue of 255 characters.
//!
//! ```text
//! frame   ----/~~~~~~~~~\_ header _/~~~~~~~\_ data _/\----
//!               preamble              gap
//! burst   ----/~~~~~~~~~\----
//! ```
//!
//! A frame whose queue stays empty for a millisecond is cut off, so firmware cannot jam the cable.

use super::parameter::Stored;
use crate::line::character::CharacterSender;
use crate::line::stopwatch::Stopwatch;
use crate::queue::Outbox;
use crate::register::Bus;
use retrolan_platform::cluster::{Parameter, THEN_PAUSE};
use retrolan_platform::registers::{CLUSTER_HAS_ROOM, CLUSTER_PUT, LAST_BYTE};
use rust_hdl::prelude::*;

const _: () = assert!(LAST_BYTE == 1 << 8 && THEN_PAUSE == 1 << 9);

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Part {
    Nothing,
    Burst,
    Turnaround,
    Preamble,
    Characters,
    Gap,
    LastCharacter,
}

#[derive(LogicBlock)]
pub struct FrameSender {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub answer: Signal<Out, Bits<32>>,
    pub start_burst: Signal<In, Bit>,
    pub start_frame: Signal<In, Bit>,
    /// A frame that waits for `has_turned_around`.
    pub start_response: Signal<In, Bit>,
    pub has_turned_around: Signal<In, Bit>,
    pub abort: Signal<In, Bit>,
    pub is_fed: Signal<Out, Bit>,

    pub is_idle: Signal<Out, Bit>,
    pub is_driving: Signal<Out, Bit>,
    pub level: Signal<Out, Bit>,
    pub is_mid_bit: Signal<Out, Bit>,

    part: DFF<Part>,
    is_first: DFF<Bit>,
    queue: Outbox<10>,
    characters: CharacterSender,
    watch: Stopwatch<10>,
    preamble: Stored<{ Parameter::Preamble2Us as u8 }>,
    gap: Stored<{ Parameter::Gap2Us as u8 }>,
    ninth_bit: Stored<{ Parameter::NinthBit as u8 }>,
    waited_2us: Signal<Local, Bits<8>>,
    takes: Signal<Local, Bit>,
}

impl Default for FrameSender {
    fn default() -> Self {
        with_defaults! {
            [clock, bus, answer, start_burst, start_frame, start_response, has_turned_around, abort,
             is_fed, is_idle, is_driving, level, is_mid_bit, part, is_first, characters, watch,
             preamble, gap, ninth_bit, waited_2us, takes]
            queue: Outbox::new(CLUSTER_PUT, CLUSTER_HAS_ROOM),
        }
    }
}

impl Logic for FrameSender {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, part, is_first);
        clock!(self, clock, queue, characters, watch, preamble, gap, ninth_bit);
        self.queue.bus.next = self.bus.val();
        self.preamble.bus.next = self.bus.val();
        self.gap.bus.next = self.bus.val();
        self.ninth_bit.bus.next = self.bus.val();
        self.answer.next = self.queue.answer.val();
        self.is_idle.next = self.part.q.val() == Part::Nothing;
        self.is_driving.next =
            self.part.q.val() != Part::Nothing && self.part.q.val() != Part::Turnaround;
        self.level.next = self.characters.level.val();
        self.is_mid_bit.next = self.characters.is_mid_bit.val();

        self.queue.clear.next = self.is_idle.val() || self.part.q.val() == Part::Burst;
        self.is_fed.next = self.queue.is_fed.val();

        self.characters.format.next.clocks_per_bit = 80.into();
        self.characters.format.next.has_eight_bits = true;
        self.characters.format.next.has_extra_bit = true;
        self.characters.format.next.has_parity = self.ninth_bit.value.val().get_bit(1);
        self.characters.format.next.inverts_extra_bit = self.ninth_bit.value.val() == 0
            || self.ninth_bit.value.val() == 3
            || (self.ninth_bit.value.val() == 4 && self.is_first.q.val());
        self.characters.format.next.has_two_stop_bits = false;
        self.characters.reset.next = self.is_idle.val();
        self.characters.data.next = self.queue.oldest.val().get_bits::<8>(0);
        self.characters.has_byte.next =
            self.part.q.val() == Part::Characters && self.queue.has_entry.val();
        self.takes.next = self.part.q.val() == Part::Characters
            && self.queue.has_entry.val()
            && self.characters.is_ready.val();
        self.queue.take.next = self.takes.val();

        self.watch.restart.next = !self.is_driving.val() || !self.characters.is_idle.val();
        self.waited_2us.next = self.watch.us.val().get_bits::<8>(1);
        match self.part.q.val() {
            Part::Nothing => {
                self.is_first.d.next = true;
                if self.start_response.val() {
                    self.part.d.next = Part::Turnaround;
                } else if self.start_frame.val() {
                    self.part.d.next = Part::Preamble;
                } else if self.start_burst.val() {
                    self.part.d.next = Part::Burst;
                }
            }
            Part::Burst => {
                if self.waited_2us.val() == self.preamble.value.val() {
                    self.part.d.next = Part::Nothing;
                }
            }
            Part::Turnaround => {
                if self.has_turned_around.val() {
                    self.part.d.next = Part::Preamble;
                }
            }
            Part::Preamble => {
                if self.waited_2us.val() == self.preamble.value.val() {
                    self.part.d.next = Part::Characters;
                }
            }
            Part::Characters => {
                if self.takes.val() {
                    self.is_first.d.next = false;
                    if self.queue.oldest.val().get_bit(8) {
                        self.part.d.next = Part::LastCharacter;
                    } else if self.queue.oldest.val().get_bit(9) {
                        self.part.d.next = Part::Gap;
                    }
                } else if self.watch.us.val().all() {
                    self.part.d.next = Part::Nothing;
                }
            }
            Part::Gap => {
                if self.characters.is_idle.val() && self.waited_2us.val() == self.gap.value.val() {
                    self.part.d.next = Part::Characters;
                }
            }
            _ => {
                if self.characters.is_idle.val() {
                    self.part.d.next = Part::Nothing;
                }
            }
        }
        if self.abort.val() || self.bus.val().reset {
            self.part.d.next = Part::Nothing;
        }
    }
}
