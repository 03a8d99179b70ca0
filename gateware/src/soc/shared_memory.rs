//! Bytes of block RAM that a core shares with the softcore. The core never waits; the softcore
//! has every clock that it leaves.

use super::WindowAccess;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct SharedMemory<const ADDRESS_BITS: usize> {
    pub clock: Signal<In, Clock>,
    /// For either side, in the clock after its read.
    pub read_data: Signal<Out, Bits<8>>,

    pub window: Signal<In, WindowAccess>,
    /// The softcore's request is for this memory.
    pub is_asked: Signal<In, Bit>,
    pub window_ready: Signal<Out, Bit>,

    pub reads: Signal<In, Bit>,
    pub read_address: Signal<In, Bits<ADDRESS_BITS>>,
    pub writes: Signal<In, Bit>,
    pub write_address: Signal<In, Bits<ADDRESS_BITS>>,
    pub write_data: Signal<In, Bits<8>>,

    bytes: RAM<Bits<8>, ADDRESS_BITS>,
    serves_window: Signal<Local, Bit>,
    has_served_window: DFF<Bit>,
}

impl<const ADDRESS_BITS: usize> Logic for SharedMemory<ADDRESS_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, has_served_window);
        self.bytes.read_clock.next = self.clock.val();
        self.bytes.write_clock.next = self.clock.val();
        self.read_data.next = self.bytes.read_data.val();

        self.serves_window.next = self.is_asked.val()
            && !self.has_served_window.q.val()
            && !self.reads.val()
            && !self.writes.val();
        self.has_served_window.d.next = self.serves_window.val();
        self.window_ready.next = self.has_served_window.q.val();

        if self.serves_window.val() {
            self.bytes.read_address.next = bit_cast::<ADDRESS_BITS, 22>(self.window.val().offset);
            self.bytes.write_address.next = bit_cast::<ADDRESS_BITS, 22>(self.window.val().offset);
            self.bytes.write_data.next = self.window.val().data;
            self.bytes.write_enable.next = self.window.val().is_write;
        } else {
            self.bytes.read_address.next = self.read_address.val();
            self.bytes.write_address.next = self.write_address.val();
            self.bytes.write_data.next = self.write_data.val();
            self.bytes.write_enable.next = self.writes.val();
        }
    }
}
