//! A queue in block RAM that shows its oldest entry and can be emptied at a stroke.

use rust_hdl::prelude::*;

/// Holds `2^DEPTH_BITS - 1` entries. A put when full and a take when empty do nothing.
#[derive(LogicBlock, Default)]
pub struct Fifo<const WIDTH: usize, const DEPTH_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,

    pub put: Signal<In, Bit>,
    pub newest: Signal<In, Bits<WIDTH>>,
    pub has_room: Signal<Out, Bit>,

    pub take: Signal<In, Bit>,
    pub oldest: Signal<Out, Bits<WIDTH>>,
    pub has_entry: Signal<Out, Bit>,

    entries: RAM<Bits<WIDTH>, DEPTH_BITS>,
    head: DFF<Bits<DEPTH_BITS>>,
    tail: DFF<Bits<DEPTH_BITS>>,
    /// An entry can be read only from the clock after it is written.
    is_readable: DFF<Bit>,
    next_head: Signal<Local, Bits<DEPTH_BITS>>,
    after_tail: Signal<Local, Bits<DEPTH_BITS>>,
}

impl<const WIDTH: usize, const DEPTH_BITS: usize> Logic for Fifo<WIDTH, DEPTH_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, head, tail, is_readable);
        self.entries.read_clock.next = self.clock.val();
        self.entries.write_clock.next = self.clock.val();

        self.after_tail.next = self.tail.q.val() + 1;
        self.has_room.next = self.after_tail.val() != self.head.q.val();
        self.entries.write_address.next = self.tail.q.val();
        self.entries.write_data.next = self.newest.val();
        self.entries.write_enable.next = self.put.val();
        if self.put.val() && self.after_tail.val() != self.head.q.val() {
            self.tail.d.next = self.after_tail.val();
        }

        self.next_head.next = self.head.q.val();
        if self.take.val() && self.is_readable.q.val() {
            self.next_head.next = self.head.q.val() + 1;
        }
        self.head.d.next = self.next_head.val();
        self.entries.read_address.next = self.next_head.val();
        self.is_readable.d.next = self.next_head.val() != self.tail.q.val();
        self.oldest.next = self.entries.read_data.val();
        self.has_entry.next = self.is_readable.q.val();

        if self.clear.val() {
            self.head.d.next = 0.into();
            self.tail.d.next = 0.into();
            self.is_readable.d.next = false;
        }
    }
}
