//! The five interrupt lines that an 8-bit card can jumper. At most one is driven, and only while
//! the card uses it, so that another card can have the others.

use rust_hdl::prelude::*;

#[derive(LogicInterface, Default)]
pub struct IrqPins {
    pub line2: Signal<InOut, Bit>,
    pub line3: Signal<InOut, Bit>,
    pub line4: Signal<InOut, Bit>,
    pub line5: Signal<InOut, Bit>,
    pub line7: Signal<InOut, Bit>,
}

#[derive(LogicBlock, Default)]
pub struct InterruptLines {
    pub clock: Signal<In, Clock>,
    pub pins: IrqPins,
    pub number: Signal<In, Bits<3>>,
    pub is_driven: Signal<In, Bit>,
    pub is_requested: Signal<In, Bit>,

    /// Registered, because a glitch would be an interrupt.
    level: DFF<Bit>,
    driven: DFF<Bits<8>>,
    pad2: TristateBuffer<Bit>,
    pad3: TristateBuffer<Bit>,
    pad4: TristateBuffer<Bit>,
    pad5: TristateBuffer<Bit>,
    pad7: TristateBuffer<Bit>,
}

impl Logic for InterruptLines {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, level, driven);
        self.level.d.next = self.is_requested.val();
        self.driven.d.next = bit_cast::<8, 1>(self.is_driven.val().into()) << self.number.val();

        Signal::<InOut, Bit>::link(&mut self.pins.line2, &mut self.pad2.bus);
        Signal::<InOut, Bit>::link(&mut self.pins.line3, &mut self.pad3.bus);
        Signal::<InOut, Bit>::link(&mut self.pins.line4, &mut self.pad4.bus);
        Signal::<InOut, Bit>::link(&mut self.pins.line5, &mut self.pad5.bus);
        Signal::<InOut, Bit>::link(&mut self.pins.line7, &mut self.pad7.bus);
        self.pad2.write_enable.next = self.driven.q.val().get_bit(2);
        self.pad3.write_enable.next = self.driven.q.val().get_bit(3);
        self.pad4.write_enable.next = self.driven.q.val().get_bit(4);
        self.pad5.write_enable.next = self.driven.q.val().get_bit(5);
        self.pad7.write_enable.next = self.driven.q.val().get_bit(7);
        self.pad2.write_data.next = self.level.q.val();
        self.pad3.write_data.next = self.level.q.val();
        self.pad4.write_data.next = self.level.q.val();
        self.pad5.write_data.next = self.level.q.val();
        self.pad7.write_data.next = self.level.q.val();
    }
}
