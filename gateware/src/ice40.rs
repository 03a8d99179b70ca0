//! The two iCE40 primitives that yosys cannot infer: the only hand-written Verilog in the chip.

use retrolan_platform::CLOCK_HZ;
use rust_hdl::prelude::*;

const OSCILLATOR_HZ: u32 = 100_000_000;
const DIVR: u32 = 4;
const DIVF: u32 = 47;
const DIVQ: u32 = 5;
const _: () = assert!((OSCILLATOR_HZ / (DIVR + 1) * (DIVF + 1)) >> DIVQ == CLOCK_HZ);

fn wrapper(code: String) -> Verilog {
    Verilog::Wrapper(Wrapper { code, cores: String::new() })
}

/// The pad type of PLL, because the core type does not place while ball A6 is an input.
#[derive(LogicBlock, Default)]
pub struct Pll {
    pub oscillator: Signal<In, Clock>,
    pub clock: Signal<Out, Clock>,
    pub locked: Signal<Out, Bit>,
}

impl Logic for Pll {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.clock.connect();
        self.locked.connect();
    }

    fn hdl(&self) -> Verilog {
        wrapper(format!(
            "SB_PLL40_PAD #(.FEEDBACK_PATH(\"SIMPLE\"), .FILTER_RANGE(3'd2),\n\
             .DIVR(4'd{DIVR}), .DIVF(7'd{DIVF}), .DIVQ(3'd{DIVQ})) pll (\n\
             .PACKAGEPIN(oscillator), .PLLOUTGLOBAL(clock), .LOCK(locked),\n\
             .RESETB(1'b1), .BYPASS(1'b0));"
        ))
    }
}

/// A pin that is high for the second half of each clock in which `pulse` is set.
#[derive(LogicBlock, Default)]
pub struct PulsePad {
    pub clock: Signal<In, Clock>,
    pub pulse: Signal<In, Bit>,
    pub pin: Signal<Out, Bit>,
}

impl Logic for PulsePad {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.pin.connect();
    }

    fn hdl(&self) -> Verilog {
        wrapper(
            "SB_IO #(.PIN_TYPE(6'b010001)) pad (\n\
             .PACKAGE_PIN(pin), .OUTPUT_CLK(clock), .D_OUT_0(1'b0), .D_OUT_1(pulse));"
                .into(),
        )
    }
}
