//! From the coax's two comparators to characters and frame ends.
//!
//! ```text
//! line      -----/~~~~~~~\_X=X=X~~~\_X=X=X~\-----------      - is undriven
//! carrier   _____/~~~~~~~~~~~~~~~~~~~~~~~~~~~~\________      1.5 us late
//! ends      __________________________________/\_______
//! ```
//!
//! Both comparators at once is what a board without its adapter reads, and counts as undriven. A
//! frame also ends when its next character is overdue; the rest of that carrier is then ignored.

use crate::line::character::CharacterReceiver;
use crate::line::stopwatch::Stopwatch;
use crate::synchronizer::Synchronizer;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct CoaxReceiver {
    pub clock: Signal<In, Clock>,
    pub positive_pin: Signal<In, Bit>,
    pub negative_pin: Signal<In, Bit>,
    pub is_inverted: Signal<In, Bit>,
    /// Zero is for ever.
    pub byte_timeout_6us: Signal<In, Bits<8>>,
    pub ignores_cable: Signal<In, Bit>,
    /// With `ignores_cable`: what is heard instead.
    pub own_level: Signal<In, Bit>,
    pub is_sending: Signal<In, Bit>,
    pub skip_frame: Signal<In, Bit>,

    pub cable_is_driven: Signal<Out, Bit>,
    pub cable_level: Signal<Out, Bit>,
    pub cable_changes: Signal<Out, Bit>,
    pub carrier: Signal<Out, Bit>,
    /// A character without its stop bit is dropped.
    pub has_byte: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub ninth_bit: Signal<Out, Bit>,
    pub ends: Signal<Out, Bit>,

    positive: Synchronizer<Bit>,
    negative: Synchronizer<Bit>,
    carrier_clocks: DFF<Bits<6>>,
    /// Kept while the line passes through zero.
    level: DFF<Bit>,
    characters: CharacterReceiver,
    since_byte: Stopwatch<11>,
    timeout_us: DFF<Bits<11>>,
    is_in_frame: DFF<Bit>,
    is_skipping: DFF<Bit>,
}

impl Logic for CoaxReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, carrier_clocks, level, timeout_us, is_in_frame, is_skipping);
        clock!(self, clock, positive, negative, characters, since_byte);
        self.positive.pin.next = self.positive_pin.val();
        self.negative.pin.next = self.negative_pin.val();
        self.cable_is_driven.next = self.positive.now.val() ^ self.negative.now.val();
        self.cable_level.next = self.positive.now.val() ^ self.is_inverted.val();
        self.cable_changes.next = self.positive.now.val() ^ self.positive.earlier.val();

        // With the synchroniser's and this register's three clocks, 45 in all.
        self.carrier.next = self.carrier_clocks.q.val().any();
        if self.is_sending.val() || (self.cable_is_driven.val() && !self.ignores_cable.val()) {
            self.carrier_clocks.d.next = 43.into();
        } else if self.carrier.val() {
            self.carrier_clocks.d.next = self.carrier_clocks.q.val() - 1;
        }
        if self.ignores_cable.val() {
            self.level.d.next = self.own_level.val();
        } else if self.cable_is_driven.val() {
            self.level.d.next = self.cable_level.val();
        }

        self.characters.format.next.clocks_per_bit = 80.into();
        self.characters.format.next.has_eight_bits = true;
        self.characters.format.next.has_extra_bit = true;
        self.characters.format.next.has_parity = false;
        self.characters.format.next.inverts_extra_bit = false;
        self.characters.format.next.has_two_stop_bits = false;
        self.characters.level.next = self.level.q.val();
        self.characters.reset.next = !self.carrier.val();
        self.data.next = self.characters.data.val();
        self.ninth_bit.next = self.characters.extra_bit.val();
        self.has_byte.next = self.characters.has_byte.val()
            && self.characters.has_stop_bit.val()
            && self.carrier.val()
            && !self.is_skipping.q.val();

        self.timeout_us.d.next = (bit_cast::<11, 8>(self.byte_timeout_6us.val()) << 2)
            + (bit_cast::<11, 8>(self.byte_timeout_6us.val()) << 1);
        self.since_byte.restart.next = self.has_byte.val();
        self.ends.next = self.is_in_frame.q.val()
            && !self.has_byte.val()
            && (!self.carrier.val()
                || (self.timeout_us.q.val().any()
                    && self.since_byte.us.val() >= self.timeout_us.q.val()));
        self.is_in_frame.d.next =
            self.has_byte.val() || (self.is_in_frame.q.val() && !self.ends.val());
        self.is_skipping.d.next = self.carrier.val()
            && (self.is_skipping.q.val() || self.ends.val() || self.skip_frame.val());
    }
}
