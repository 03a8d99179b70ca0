//! The USB UART as the softcore sees it: a queue of 511 bytes each way.

use super::uart::{UartReceiver, UartSender};
use crate::constant;
use crate::fifo::Fifo;
use crate::register::{Bus, Reading, Trigger};
use retrolan_platform::registers::{EMPTY, USB_HAS_ROOM, USB_PUT, USB_TAKE};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub struct Usb {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub answer: Signal<Out, Bits<32>>,
    pub rx: Signal<In, Bit>,
    pub tx: Signal<Out, Bit>,

    receiver: UartReceiver,
    inbound: Fifo<8, 9>,
    outbound: Fifo<8, 9>,
    sender: UartSender,
    take: Reading<9>,
    has_room: Reading<1>,
    put: Trigger,
    empty: Constant<Bits<9>>,
}

impl Default for Usb {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            bus: Signal::default(),
            answer: Signal::default(),
            rx: Signal::default(),
            tx: Signal::default(),
            receiver: UartReceiver::default(),
            inbound: Fifo::default(),
            outbound: Fifo::default(),
            sender: UartSender::default(),
            take: Reading::new(USB_TAKE),
            has_room: Reading::new(USB_HAS_ROOM),
            put: Trigger::new(USB_PUT),
            empty: constant(EMPTY),
        }
    }
}

impl Logic for Usb {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, receiver, inbound, outbound, sender);
        self.take.bus.next = self.bus.val();
        self.has_room.bus.next = self.bus.val();
        self.put.bus.next = self.bus.val();
        self.answer.next = self.take.answer.val() | self.has_room.answer.val();

        self.receiver.rx.next = self.rx.val();
        self.inbound.clear.next = self.bus.val().reset;
        self.inbound.put.next = self.receiver.has_byte.val();
        self.inbound.newest.next = self.receiver.data.val();
        self.inbound.take.next = self.take.taken.val();
        self.take.value.next = self.empty.val();
        if self.inbound.has_entry.val() {
            self.take.value.next = bit_cast::<9, 8>(self.inbound.oldest.val());
        }

        self.outbound.clear.next = self.bus.val().reset;
        self.outbound.put.next = self.put.written.val();
        self.outbound.newest.next = bit_cast::<8, 16>(self.bus.val().data);
        self.has_room.value.next = self.outbound.has_room.val().into();
        self.outbound.take.next = self.sender.take.val();
        self.sender.has_byte.next = self.outbound.has_entry.val();
        self.sender.data.next = self.outbound.oldest.val();
        self.tx.next = self.sender.tx.val();
    }
}
