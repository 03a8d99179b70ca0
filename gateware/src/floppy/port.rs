//! The drive as the softcore sees it: a queue each way.
//!
//! A track is played only while the head is on it. So after a step or a change of side, index
//! and data stay quiet until firmware has the new track, and the old one is never heard there.

use super::head::{FloppyPins, Head};
use super::track::TrackBuilder;
use super::{MfmDecoder, MfmEncoder};
use crate::constant;
use crate::queue::{Inbox, Outbox};
use crate::register::{Bus, Reading, Setting, Trigger};
use retrolan_platform::floppy::written::{CLOSED, NOTHING, OPENED};
use retrolan_platform::registers::{
    FLOPPY_GAP, FLOPPY_HAS_ROOM, FLOPPY_HIGH_DENSITY, FLOPPY_IS_PLAYING, FLOPPY_PLAY,
    FLOPPY_PRECOMPENSATION, FLOPPY_PUT, FLOPPY_STOP, FLOPPY_TAKE, FLOPPY_TRACK_BYTES,
};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub struct FloppyPort {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub answer: Signal<Out, Bits<32>>,
    pub pins: FloppyPins,

    head: Head,
    to_play: Outbox<10>,
    builder: TrackBuilder,
    encoder: MfmEncoder,
    decoder: MfmDecoder,
    written: Inbox<11>,
    playing: DFF<Bit>,
    played_track: DFF<Bits<9>>,
    was_writing: DFF<Bit>,
    opened: Constant<Bits<11>>,
    closed: Constant<Bits<11>>,

    high_density: Setting<1>,
    track_bytes: Setting<14>,
    gap: Setting<8>,
    precompensation: Setting<4>,
    play: Trigger,
    stop: Trigger,
    is_playing: Reading<1>,
}

impl Default for FloppyPort {
    fn default() -> Self {
        with_defaults! {
            [clock, bus, answer, pins, head, builder, encoder, decoder, playing, played_track,
             was_writing]
            opened: constant(OPENED),
            closed: constant(CLOSED),
            high_density: Setting::new(FLOPPY_HIGH_DENSITY),
            track_bytes: Setting::new(FLOPPY_TRACK_BYTES),
            gap: Setting::new(FLOPPY_GAP),
            precompensation: Setting::new(FLOPPY_PRECOMPENSATION),
            play: Trigger::new(FLOPPY_PLAY),
            stop: Trigger::new(FLOPPY_STOP),
            to_play: Outbox::new(FLOPPY_PUT, FLOPPY_HAS_ROOM),
            is_playing: Reading::new(FLOPPY_IS_PLAYING),
            written: Inbox::new(FLOPPY_TAKE, NOTHING),
        }
    }
}

impl Logic for FloppyPort {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, playing, played_track, was_writing);
        clock!(self, clock, head, to_play, builder, encoder, decoder, written);
        clock!(self, clock, high_density, track_bytes, gap, precompensation);
        FloppyPins::link(&mut self.pins, &mut self.head.pins);
        self.head.bus.next = self.bus.val();
        self.high_density.bus.next = self.bus.val();
        self.track_bytes.bus.next = self.bus.val();
        self.gap.bus.next = self.bus.val();
        self.precompensation.bus.next = self.bus.val();
        self.play.bus.next = self.bus.val();
        self.stop.bus.next = self.bus.val();
        self.to_play.bus.next = self.bus.val();
        self.is_playing.bus.next = self.bus.val();
        self.written.bus.next = self.bus.val();
        self.answer.next =
            self.head.answer.val() | self.is_playing.answer.val() | self.written.answer.val();
        // Between tracks there is no room, or firmware would feed the empty queue for ever.
        if self.playing.q.val() {
            self.answer.next = self.answer.val() | self.to_play.answer.val();
        }

        // Not in a write, or until firmware has seen it all: it belongs to the track before.
        if self.play.written.val() && !self.was_writing.q.val() && !self.written.has_entry.val() {
            self.played_track.d.next = bit_cast::<9, 16>(self.bus.val().data);
            self.playing.d.next = true;
        } else if self.stop.written.val()
            || self.bus.val().reset
            || self.builder.runs_dry.val()
            || self.played_track.q.val() != self.head.track.val()
        {
            self.playing.d.next = false;
        }
        self.is_playing.value.next = self.playing.q.val().into();

        self.to_play.clear.next = !self.playing.q.val();
        self.to_play.take.next = self.builder.takes_word.val();
        self.builder.enable.next = self.playing.q.val();
        self.builder.forget_tag.next = self.play.written.val();
        self.builder.track_bytes.next = self.track_bytes.value.val();
        self.builder.gap_bytes.next = self.gap.value.val();
        self.builder.has_word.next = self.to_play.has_entry.val();
        self.builder.word.next = self.to_play.oldest.val();
        self.builder.byte_is_taken.next = self.encoder.take.val();
        self.encoder.enable.next = self.playing.q.val();
        self.encoder.is_high_density.next = self.high_density.value.val().any();
        self.encoder.precompensation.next = self.precompensation.value.val();
        self.encoder.data.next = self.builder.data.val();
        self.encoder.is_mark.next = self.builder.is_mark.val();
        self.encoder.is_crc.next = self.builder.is_crc.val();
        self.head.is_index.next = self.builder.is_index.val();
        self.head.read_pulse.next = self.encoder.pulse.val();

        self.decoder.enable.next = self.was_writing.q.val();
        self.decoder.is_high_density.next = self.high_density.value.val().any();
        self.decoder.pulse_n.next = self.head.write_pulse_n.val();
        self.was_writing.d.next = self.head.is_writing.val();
        self.written.put.next = true;
        if self.head.is_writing.val() && !self.was_writing.q.val() {
            self.written.newest.next =
                self.opened.val() | bit_cast::<11, 8>(self.builder.writable_tag.val());
        } else if self.was_writing.q.val() && !self.head.is_writing.val() {
            self.written.newest.next =
                self.closed.val() | bit_cast::<11, 1>(self.decoder.is_long.val().into());
        } else {
            self.written.put.next = self.decoder.has_word.val() && self.was_writing.q.val();
            self.written.newest.next = bit_cast::<11, 10>(self.decoder.word.val());
        }
        self.written.clear.next = self.bus.val().reset;
    }
}
