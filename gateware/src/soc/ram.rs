//! Words of block RAM that can be written a byte at a time.

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct WordRam<const WORD_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub word: Signal<In, Bits<WORD_BITS>>,
    pub write_lanes: Signal<In, Bits<4>>,
    pub write_data: Signal<In, Bits<32>>,
    pub read_data: Signal<Out, Bits<32>>,
    lanes: [RAM<Bits<8>, WORD_BITS>; 4],
    lane_data: Signal<Local, Bits<8>>,
}

impl<const WORD_BITS: usize> Logic for WordRam<WORD_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        self.read_data.next = 0.into();
        for i in 0..4 {
            self.lanes[i].read_clock.next = self.clock.val();
            self.lanes[i].write_clock.next = self.clock.val();
            self.lanes[i].read_address.next = self.word.val();
            self.lanes[i].write_address.next = self.word.val();
            self.lanes[i].write_enable.next = self.write_lanes.val().get_bit(i);
            self.lanes[i].write_data.next = self.write_data.val().get_bits::<8>(8 * i);
            self.lane_data.next = self.lanes[i].read_data.val();
            self.read_data.next =
                (self.read_data.val() >> 8) | (bit_cast::<32, 8>(self.lane_data.val()) << 24);
        }
    }
}
