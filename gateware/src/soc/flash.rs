//! Reads the SPI flash at one bit a clock, with the plain read command that every part has.
//!
//! ```text
//! select_n  ~~\____________________________________/~~
//! sck       ___/\/\ .. /\/\/\/\ .. /\/\/\/\ .. /\/\___
//! mosi         | 03h     | 24 address bits |
//! miso                                     | data ..
//! ```
//!
//! The cache asks for lines of 16 bytes, and the ISA bus for single bytes of its option ROM.
//! The bus cannot wait for a line, so it cuts in, and the line starts again afterwards.

use crate::ice40::PulsePad;
use rust_hdl::prelude::*;

#[derive(LogicInterface, Default)]
pub struct FlashPins {
    pub select_n: Signal<Out, Bit>,
    pub sck: Signal<Out, Bit>,
    pub mosi: Signal<Out, Bit>,
    pub miso: Signal<In, Bit>,
}

#[derive(LogicInterface, Default)]
#[join = "LineClient"]
pub struct LinePort {
    pub is_wanted: Signal<In, Bit>,
    pub number: Signal<In, Bits<18>>,
    pub has_word: Signal<Out, Bit>,
    pub word_index: Signal<Out, Bits<2>>,
    pub word: Signal<Out, Bits<32>>,
}

#[derive(LogicInterface, Default)]
#[join = "LinePort"]
pub struct LineClient {
    pub is_wanted: Signal<Out, Bit>,
    pub number: Signal<Out, Bits<18>>,
    pub has_word: Signal<In, Bit>,
    pub word_index: Signal<In, Bits<2>>,
    pub word: Signal<In, Bits<32>>,
}

#[derive(LogicInterface, Default)]
#[join = "RomClient"]
pub struct RomPort {
    pub is_wanted: Signal<In, Bit>,
    pub address: Signal<In, Bits<22>>,
    pub has_byte: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<8>>,
}

#[derive(LogicInterface, Default)]
#[join = "RomPort"]
pub struct RomClient {
    pub is_wanted: Signal<Out, Bit>,
    pub address: Signal<Out, Bits<22>>,
    pub has_byte: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
}

/// Any other command. While `is_wanted` stays up, no read gets between one and the next.
#[derive(LogicInterface, Default)]
#[join = "CommandClient"]
pub struct CommandPort {
    pub is_wanted: Signal<In, Bit>,
    /// Sent from the top, up to and including bit number `last_bit` of the forty.
    pub bits: Signal<In, Bits<40>>,
    pub last_bit: Signal<In, Bits<8>>,
    pub is_done: Signal<Out, Bit>,
    pub last_received: Signal<Out, Bit>,
}

#[derive(LogicInterface, Default)]
#[join = "CommandPort"]
pub struct CommandClient {
    pub is_wanted: Signal<Out, Bit>,
    pub bits: Signal<Out, Bits<40>>,
    pub last_bit: Signal<Out, Bits<8>>,
    pub is_done: Signal<In, Bit>,
    pub last_received: Signal<In, Bit>,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Client {
    Line,
    Rom,
    Command,
}

#[derive(LogicBlock, Default)]
pub struct FlashReader {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub pins: FlashPins,
    pub line: LinePort,
    pub rom: RomPort,
    pub command: CommandPort,

    sck_pad: PulsePad,
    is_selected: DFF<Bit>,
    /// Keeps select high for a second clock, and lets the client drop its request.
    was_selected: DFF<Bit>,
    client: DFF<Client>,
    bits_done: DFF<Bits<8>>,
    /// The command leaves at the top while the data enters at the bottom.
    shifter: DFF<Bits<40>>,
    has_word: DFF<Bit>,
    has_ended: DFF<Bit>,
    word: Signal<Local, Bits<32>>,
}

impl Logic for FlashReader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_selected, was_selected, client, bits_done, shifter);
        clock!(self, clock, sck_pad, has_word, has_ended);
        self.sck_pad.pulse.next = self.is_selected.q.val();
        self.pins.sck.next = self.sck_pad.pin.val();
        self.pins.select_n.next = !self.is_selected.q.val();
        self.pins.mosi.next = self.shifter.q.val().get_bit(39);

        self.was_selected.d.next = self.is_selected.q.val();
        self.has_word.d.next = false;
        self.has_ended.d.next = false;
        if self.is_selected.q.val() {
            self.bits_done.d.next = self.bits_done.q.val() + 1;
            self.shifter.d.next =
                (self.shifter.q.val() << 1) | bit_cast::<40, 1>(self.pins.miso.val().into());
            if self.client.q.val() == Client::Command {
                self.has_ended.d.next = self.bits_done.q.val() == self.command.last_bit.val();
                self.is_selected.d.next = self.bits_done.q.val() != self.command.last_bit.val();
            } else if self.client.q.val() == Client::Rom {
                self.has_ended.d.next = self.bits_done.q.val() == 39;
                self.is_selected.d.next = self.bits_done.q.val() != 39;
            } else {
                self.has_word.d.next =
                    self.bits_done.q.val().get_bits::<5>(0).all() && self.bits_done.q.val() != 31;
                self.is_selected.d.next =
                    self.bits_done.q.val() != 159 && !self.rom.is_wanted.val();
            }
        } else if !self.was_selected.q.val() {
            self.is_selected.d.next = true;
            self.bits_done.d.next = 0.into();
            if self.command.is_wanted.val() {
                self.client.d.next = Client::Command;
                self.shifter.d.next = self.command.bits.val();
            } else if self.rom.is_wanted.val() {
                self.client.d.next = Client::Rom;
                self.shifter.d.next =
                    (bit_cast::<40, 22>(self.rom.address.val()) | 0x0300_0000) << 8;
            } else if self.line.is_wanted.val() {
                self.client.d.next = Client::Line;
                self.shifter.d.next =
                    (bit_cast::<40, 18>(self.line.number.val()) | 0x30_0000) << 12;
            } else {
                self.is_selected.d.next = false;
            }
        }
        if self.reset.val() {
            self.is_selected.d.next = false;
        }

        self.command.is_done.next =
            self.has_ended.q.val() && self.client.q.val() == Client::Command;
        self.command.last_received.next = self.shifter.q.val().get_bit(0);
        self.rom.has_byte.next = self.has_ended.q.val() && self.client.q.val() == Client::Rom;
        self.rom.data.next = self.shifter.q.val().get_bits::<8>(0);
        self.line.has_word.next = self.has_word.q.val();
        self.line.word_index.next = self.bits_done.q.val().get_bits::<2>(5) ^ 2;
        self.word.next = self.shifter.q.val().get_bits::<32>(0);
        self.line.word.next = (self.word.val() >> 24)
            | ((self.word.val() >> 8) & 0xFF00)
            | ((self.word.val() & 0xFF00) << 8)
            | (self.word.val() << 24);
    }
}
