//! An emulated Enterprise that runs EXOS and IS-BASIC from their ROMs.

mod chips;
mod keyboard;

use chips::Chips;
use iz80::{Cpu, Reg8};
use retrolan_sim::exos::lead::Lead;
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use std::task::{Context, Poll, Waker};

/// EXOS tests the memory, and then shows its logo until a key is pressed.
const SECONDS_TO_START: f64 = 14.0;
/// Less than an instruction.
const STEP: Time = Time::ns(900);

pub struct Enterprise {
    cpu: Cpu,
    chips: Chips,
}

impl Enterprise {
    /// At BASIC's prompt, with this number on the network.
    pub fn new(exos: &str, kib: usize, megahertz: f64, number: u8) -> Self {
        let chips =
            Chips::new(&crate::original(exos), &crate::original("basic21.rom"), kib, megahertz);
        let mut machine = Self { cpu: Cpu::new(), chips };
        machine.idle(SECONDS_TO_START);
        machine.chips.keyboard.press(' ');
        machine.idle(2.5);
        machine.enter(&format!("set net number {number}"));
        machine
    }

    fn step(&mut self) {
        let before = self.cpu.cycle_count();
        self.cpu.signal_interrupt(self.chips.begin_instruction());
        self.cpu.execute_instruction(&mut self.chips);
        // A halted Z80 takes four clocks at a time.
        let fetches = self.chips.end_instruction((self.cpu.cycle_count() - before).max(4));
        // EXOS takes its random waits from the refresh register, which iz80 does not advance.
        let refresh = self.cpu.registers().get8(Reg8::R);
        self.cpu
            .registers()
            .set8(Reg8::R, (refresh & 0x80) | (refresh.wrapping_add(fetches) & 0x7F));
    }

    /// Runs with no other machine on its lead.
    fn run_alone_until(&mut self, is_done: impl Fn(&Chips) -> bool) {
        while !is_done(&self.chips) {
            self.chips.inputs = self.chips.outputs;
            self.step();
        }
    }

    pub fn idle(&mut self, seconds: f64) {
        let end = self.chips.now + seconds;
        self.run_alone_until(|chips| chips.now >= end);
    }

    /// Types a line, and gives BASIC time for it. It stops short if the machine starts to send.
    pub fn enter(&mut self, line: &str) {
        line.chars().chain(['\r']).for_each(|key| self.chips.keyboard.press(key));
        self.run_alone_until(|chips| chips.keyboard.is_done() || !chips.outputs[1]);
        let end = self.chips.now + 0.6;
        self.run_alone_until(|chips| chips.now >= end || !chips.outputs[1]);
    }

    pub fn screen(&self) -> Vec<String> {
        self.chips.text()
    }
}

/// Plugs the machines in, and runs them in step with the cable. None if the time runs out first.
pub fn run_on<T>(
    network: &mut Network,
    machines: &mut [&mut Enterprise],
    limit: Time,
    program: impl Future<Output = T>,
) -> Option<T> {
    let (start, mut program) = (network.now(), std::pin::pin!(program));
    let plugs = Vec::from_iter(
        machines.iter().map(|machine| (Lead::attach(network, 0).unwrap(), machine.chips.now)),
    );
    let mut result = None;
    while result.is_none() && network.now() < start + limit {
        let now = network.now();
        for (machine, (lead, plugged_at)) in machines.iter_mut().zip(&plugs) {
            let Network { cable, other_pairs, .. } = network;
            machine.chips.inputs = lead.exchange(cable, other_pairs, now, machine.chips.outputs);
            while machine.chips.now - plugged_at <= (now - start).as_seconds() {
                machine.step();
            }
        }
        network.wait(STEP).unwrap();
        if let Poll::Ready(value) = program.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            result = Some(value);
        }
    }
    for (lead, _) in &plugs {
        let now = network.now();
        lead.exchange(&mut network.cable, &mut network.other_pairs, now, [true; 2]);
    }
    result
}
