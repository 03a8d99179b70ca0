//! The queues between firmware and a line, of 255 words each.

use crate::constant;
use crate::fifo::Fifo;
use crate::register::{Bus, Reading, Trigger};
use retrolan_platform::registers::{Readable, Writable};
use rust_hdl::prelude::*;

/// Each read of its register takes a word.
#[derive(LogicBlock)]
pub struct Inbox<const WIDTH: usize> {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub answer: Signal<Out, Bits<32>>,

    pub clear: Signal<In, Bit>,
    pub put: Signal<In, Bit>,
    pub newest: Signal<In, Bits<WIDTH>>,
    pub has_room: Signal<Out, Bit>,
    pub has_entry: Signal<Out, Bit>,

    words: Fifo<WIDTH, 8>,
    take: Reading<WIDTH>,
    nothing: Constant<Bits<WIDTH>>,
}

impl<const WIDTH: usize> Inbox<WIDTH> {
    /// While it is empty, it reads as `nothing`.
    pub fn new(take: Readable<WIDTH>, nothing: u32) -> Self {
        with_defaults! {
            [clock, bus, answer, clear, put, newest, has_room, has_entry, words]
            take: Reading::new(take),
            nothing: constant(nothing),
        }
    }
}

impl<const WIDTH: usize> Logic for Inbox<WIDTH> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, words);
        self.take.bus.next = self.bus.val();
        self.answer.next = self.take.answer.val();

        self.words.clear.next = self.clear.val();
        self.words.put.next = self.put.val();
        self.words.newest.next = self.newest.val();
        self.has_room.next = self.words.has_room.val();
        self.has_entry.next = self.words.has_entry.val();

        self.words.take.next = self.take.taken.val();
        self.take.value.next = self.nothing.val();
        if self.words.has_entry.val() {
            self.take.value.next = self.words.oldest.val();
        }
    }
}

/// Each write to one register adds a word, and another says whether there is room.
#[derive(LogicBlock)]
pub struct Outbox<const WIDTH: usize> {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub answer: Signal<Out, Bits<32>>,

    pub clear: Signal<In, Bit>,
    pub take: Signal<In, Bit>,
    pub oldest: Signal<Out, Bits<WIDTH>>,
    pub has_entry: Signal<Out, Bit>,
    pub is_fed: Signal<Out, Bit>,

    words: Fifo<WIDTH, 8>,
    put: Trigger,
    has_room: Reading<1>,
}

impl<const WIDTH: usize> Outbox<WIDTH> {
    pub fn new(put: Writable<WIDTH>, has_room: Readable<1>) -> Self {
        with_defaults! {
            [clock, bus, answer, clear, take, oldest, has_entry, is_fed, words]
            put: Trigger::new(put),
            has_room: Reading::new(has_room),
        }
    }
}

impl<const WIDTH: usize> Logic for Outbox<WIDTH> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, words);
        self.put.bus.next = self.bus.val();
        self.has_room.bus.next = self.bus.val();
        self.answer.next = self.has_room.answer.val();

        self.is_fed.next = self.put.written.val();
        self.words.put.next = self.put.written.val();
        self.words.newest.next = bit_cast::<WIDTH, 16>(self.bus.val().data);
        self.has_room.value.next = self.words.has_room.val().into();

        self.words.clear.next = self.clear.val();
        self.words.take.next = self.take.val();
        self.oldest.next = self.words.oldest.val();
        self.has_entry.next = self.words.has_entry.val();
    }
}
