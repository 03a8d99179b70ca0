//! The cable between a controller and a Verilated board's floppy pins.

use super::{Cable, Heard, Outputs, Status};
use crate::cable::Waveform;
use crate::time::Time;
use crate::verilator::{Instance, Pin};
use anyhow::{Result, ensure};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::task::{Poll, Waker};

const WRITE_PULSE: Time = Time::ns(250);
/// A drive must let go of the cable this soon after it is deselected.
const RELEASE_TIME: Time = Time::ns(500);
/// An edge is still there for a program that has been away no longer than this.
const FRESH: Time = Time::ns(200);

pub const RECORDED: [&str; 6] = ["rdata_n", "wdata_n", "wgate_n", "index_n", "step_n", "side_n"];

#[derive(Default)]
struct Shared {
    now: Time,
    outputs: Outputs,
    outputs_have_changed: bool,
    pulses: VecDeque<Time>,
    status: Status,
    heard: VecDeque<(Time, Heard)>,
    waker: Option<Waker>,
    wake_at: Time,
    wakes_on_edge: bool,
    recording: Option<[Waveform; 6]>,
}

/// The controller's end. One program at a time may wait on it.
#[derive(Clone, Default)]
pub struct BoardCable(Rc<RefCell<Shared>>);

impl BoardCable {
    pub fn start_recording(&self) {
        self.0.borrow_mut().recording = Some(Default::default());
    }

    /// In the order of `RECORDED`, as levels on the cable.
    pub fn take_recording(&self) -> [Waveform; 6] {
        self.0.borrow_mut().recording.take().unwrap_or_default()
    }

    async fn sleep(&self, until: Time, wakes_on_edge: bool) -> Option<(Time, Heard)> {
        std::future::poll_fn(|context| {
            let shared = &mut *self.0.borrow_mut();
            shared.heard.retain(|&(time, _)| wakes_on_edge && time + FRESH >= shared.now);
            let edge = shared.heard.pop_front();
            if edge.is_some() || shared.now >= until {
                return Poll::Ready(edge);
            }
            (shared.waker, shared.wake_at) = (Some(context.waker().clone()), until);
            shared.wakes_on_edge = wakes_on_edge;
            Poll::Pending
        })
        .await
    }
}

impl Cable for BoardCable {
    fn now(&self) -> Time {
        self.0.borrow().now
    }

    fn status(&self) -> Status {
        self.0.borrow().status
    }

    fn set(&self, outputs: Outputs) {
        let mut shared = self.0.borrow_mut();
        if shared.outputs.write_gate && !outputs.write_gate {
            shared.pulses.clear();
        }
        (shared.outputs, shared.outputs_have_changed) = (outputs, true);
    }

    fn write(&self, pulses: Vec<Time>) {
        self.0.borrow_mut().pulses = pulses.into();
    }

    async fn listen(&self, until: Time) -> Option<(Time, Heard)> {
        self.sleep(until, true).await
    }

    async fn wait_until(&self, time: Time) {
        self.sleep(time, false).await;
    }
}

/// The board's end, with the adapter's buffers.
pub struct Wiring {
    pub cable: BoardCable,
    enable_n: Pin,
    wdata_n: Pin,
    commands: [Pin; 6],
    /// Read data, index, and then as in `Status`.
    answers: [Pin; 6],
    last_answers: [bool; 6],
    selected_at: Time,
}

impl Wiring {
    pub fn new(chip: &Instance) -> Result<Self> {
        let name = |line: &str| format!("floppy_{line}_n");
        let cable = BoardCable::default();
        cable.set(Outputs::default());
        Ok(Self {
            cable,
            enable_n: chip.pin(&name("enable"))?,
            wdata_n: chip.pin(&name("wdata"))?,
            commands: chip
                .pins(["select", "motor", "inward", "step", "wgate", "side"].map(name))?,
            answers: chip
                .pins(["rdata", "index", "track0", "protect", "pin2", "pin34"].map(name))?,
            last_answers: [false; 6],
            selected_at: Time::ZERO,
        })
    }

    #[inline]
    pub fn advance(&mut self, chip: &mut Instance, now: Time) -> Result<()> {
        let shared = &mut *self.cable.0.borrow_mut();
        shared.now = now;
        let Outputs { select, motor, inward, step, write_gate, side } = shared.outputs;
        if std::mem::take(&mut shared.outputs_have_changed) {
            for (&pin, is_active) in
                self.commands.iter().zip([select, motor, inward, step, write_gate, side])
            {
                chip.set(pin, !is_active);
            }
        }
        if shared.pulses.front().is_some_and(|&start| now >= start + WRITE_PULSE) {
            shared.pulses.pop_front();
        }
        let wdata = shared.pulses.front().is_some_and(|&start| now >= start);
        chip.set(self.wdata_n, !wdata);

        let is_enabled = !chip.is_high(self.enable_n);
        let answers = self.answers.map(|pin| is_enabled && !chip.is_high(pin));
        if select {
            self.selected_at = now;
        } else if now > self.selected_at + RELEASE_TIME {
            ensure!(answers == [false; 6], "the drive is on the floppy cable while deselected");
        }
        let [rdata, index, track0, protect, pin2, pin34] = answers;
        if answers != self.last_answers {
            let [had_rdata, had_index, ..] = std::mem::replace(&mut self.last_answers, answers);
            shared.status = Status { track0, protect, pin2, pin34 };
            shared.heard.retain(|&(time, _)| time + FRESH >= now);
            shared.heard.extend((index && !had_index).then_some((now, Heard::Index)));
            shared.heard.extend((rdata && !had_rdata).then_some((now, Heard::Pulse)));
        }
        if (now >= shared.wake_at || (shared.wakes_on_edge && !shared.heard.is_empty()))
            && let Some(waker) = shared.waker.take()
        {
            waker.wake();
        }
        for (waveform, is_active) in
            shared.recording.iter_mut().flatten().zip([rdata, wdata, write_gate, index, step, side])
        {
            if waveform.last().is_none_or(|&(_, level)| level != Some(!is_active)) {
                waveform.push((now, Some(!is_active)));
            }
        }
        Ok(())
    }
}
