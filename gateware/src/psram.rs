//! An APS6404L-class PSRAM behind the window, a byte to each command, at half the chip's clock.
//!
//! ```text
//! SCK     0..7            8..13               14..19    20, 21
//! read    EBh on io[0]    address on io[3:0]  waiting   data
//! write   38h on io[0]    address on io[3:0]  data (14, 15)
//! ```
//!
//! The PSRAM stays in its SPI mode, so a reset of ours leaves it in no odd state. Select is low
//! for 1.5 us, far inside the 8 us after which refresh would starve.

use crate::register::{Bus, Trigger};
use crate::soc::WindowAccess;
use retrolan_platform::registers::PSRAM_COMMAND;
use rust_hdl::prelude::*;

#[derive(LogicInterface, Default)]
pub struct PsramPins {
    pub sck: Signal<Out, Bit>,
    pub select_n: Signal<Out, Bit>,
    pub io: Signal<InOut, Bits<4>>,
}

#[derive(LogicBlock)]
pub struct Psram {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub pins: PsramPins,
    /// Requests for the window's upper half are left to others.
    pub window: Signal<In, WindowAccess>,
    pub window_ready: Signal<Out, Bit>,
    pub window_data: Signal<Out, Bits<8>>,

    command: Trigger,
    pad: TristateBuffer<Bits<4>>,
    is_selected: DFF<Bit>,
    is_driving: DFF<Bit>,
    /// Twice the number of the SCK period, plus one while SCK is high.
    step: DFF<Bits<6>>,
    last_step: DFF<Bits<6>>,
    opcode: DFF<Bits<8>>,
    /// The address and the byte to write, highest nibble first.
    nibbles: DFF<Bits<32>>,
    received: DFF<Bits<8>>,
    has_ended: DFF<Bit>,
    starts: Signal<Local, Bit>,
}

impl Default for Psram {
    fn default() -> Self {
        with_defaults! {
            [clock, bus, pins, window, window_ready, window_data, pad, is_selected, is_driving,
             step, last_step, opcode, nibbles, received, has_ended, starts]
            command: Trigger::new(PSRAM_COMMAND),
        }
    }
}

impl Logic for Psram {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_selected, is_driving, step, last_step, opcode, nibbles);
        dff_setup!(self, clock, received, has_ended);
        self.command.bus.next = self.bus.val();
        Signal::<InOut, Bits<4>>::link(&mut self.pins.io, &mut self.pad.bus);
        self.pins.select_n.next = !self.is_selected.q.val();
        self.pins.sck.next = self.step.q.val().get_bit(0);
        self.pad.write_enable.next = self.is_driving.q.val();
        self.pad.write_data.next = self.nibbles.q.val().get_bits::<4>(28);
        if self.step.q.val() < 16 {
            self.pad.write_data.next = bit_cast::<4, 1>(self.opcode.q.val().get_bit(7).into());
        }
        self.window_ready.next = self.has_ended.q.val() && self.last_step.q.val() != 16;
        self.window_data.next = self.received.q.val();

        self.has_ended.d.next = false;
        self.starts.next = self.command.written.val()
            || (self.window.val().is_pending
                && (self.window.val().offset & 0x20_0000) == 0
                && !self.has_ended.q.val());
        if !self.is_selected.q.val() {
            self.opcode.d.next = 0xEB.into();
            self.last_step.d.next = 44.into();
            self.nibbles.d.next = (bit_cast::<32, 22>(self.window.val().offset) << 8)
                | bit_cast::<32, 8>(self.window.val().data);
            if self.command.written.val() {
                self.opcode.d.next = bit_cast::<8, 16>(self.bus.val().data);
                self.last_step.d.next = 16.into();
            } else if self.window.val().is_write {
                self.opcode.d.next = 0x38.into();
                self.last_step.d.next = 32.into();
            }
            self.is_selected.d.next = self.starts.val();
            self.is_driving.d.next = self.starts.val();
        } else if self.step.q.val() == self.last_step.q.val() {
            self.is_selected.d.next = false;
            self.is_driving.d.next = false;
            self.step.d.next = 0.into();
            self.has_ended.d.next = true;
        } else {
            self.step.d.next = self.step.q.val() + 1;
            if self.step.q.val().get_bit(0) {
                // As SCK falls, the PSRAM's nibble has had a whole period to arrive.
                self.received.d.next =
                    (self.received.q.val() << 4) | bit_cast::<8, 4>(self.pad.read_data.val());
                self.opcode.d.next = self.opcode.q.val() << 1;
                if self.step.q.val() > 16 {
                    self.nibbles.d.next = self.nibbles.q.val() << 4;
                }
            }
            if self.step.q.val() == 27 && self.last_step.q.val() == 44 {
                self.is_driving.d.next = false;
            }
        }
    }
}
