//! Ordinary blocking host code at the far end of a board's USB cable.
//!
//! The code runs on a thread, but only while simulated time stands still, so a run is repeatable
//! and the host's own work takes no time. Bytes take a microframe each way, and the USB chip holds
//! back those from the board as a real one does.

use crate::ftdi::{Driver, Packets, TRANSIT};
use crate::time::Time;
use crate::usb::UsbUart;
use retrolan_platform::USB_BAUD;
use std::collections::VecDeque;
use std::io::{Error, ErrorKind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{JoinHandle, Result as ThreadResult};
use std::time::Duration;

/// A port's rate until a program sets one.
const FIRST_BAUD: u32 = 9600;

enum Call {
    Write(Vec<u8>),
    Read { timeout: Duration },
    SetBaud(u32),
    SetTimer(Time),
    SetEventCharacter(u8),
}

/// The laptop's serial port. It fails once the board is gone.
pub struct SimulatedPort {
    calls: Sender<Call>,
    answers: Receiver<(Time, Vec<u8>)>,
    now: Time,
    driver: Driver,
}

fn unplugged() -> Error {
    Error::new(ErrorKind::NotConnected, "the simulation has ended")
}

impl SimulatedPort {
    fn call(&self, call: Call) -> std::io::Result<()> {
        self.calls.send(call).map_err(|_| unplugged())
    }

    fn call_if(&self, is_supported: bool, call: Call) -> std::io::Result<()> {
        if is_supported { self.call(call) } else { Err(ErrorKind::Unsupported.into()) }
    }

    pub fn write(&mut self, bytes: &[u8]) -> std::io::Result<()> {
        self.call(Call::Write(bytes.into()))
    }

    pub fn set_baud(&mut self, baud: u32) -> std::io::Result<()> {
        match self.call_if(baud <= self.driver.fastest_baud, Call::SetBaud(baud)) {
            Err(_) if !self.driver.admits_its_limit => self.call(Call::SetBaud(FIRST_BAUD)),
            outcome => outcome,
        }
    }

    pub fn lower_timer(&mut self) -> std::io::Result<()> {
        self.call(Call::SetTimer(self.driver.lowered_timer.ok_or(ErrorKind::Unsupported)?))
    }

    pub fn set_event_character(&mut self, character: u8) -> std::io::Result<()> {
        self.call_if(self.driver.sets_event_character, Call::SetEventCharacter(character))
    }

    /// Nothing, if the time runs out.
    pub fn read(&mut self, timeout: Duration) -> std::io::Result<Vec<u8>> {
        self.call(Call::Read { timeout })?;
        let (now, bytes) = self.answers.recv().map_err(|_| unplugged())?;
        self.now = now;
        Ok(bytes)
    }

    /// Simulated time.
    pub fn now(&self) -> Duration {
        self.now.into()
    }
}

pub struct Laptop<T>(Arc<Mutex<Option<ThreadResult<T>>>>);

impl<T> Laptop<T> {
    pub fn is_done(&self) -> bool {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).is_some()
    }

    /// What the host code returned, once. If it panicked, so does this.
    pub fn take_result(&self) -> Option<T> {
        let result = self.0.lock().unwrap_or_else(PoisonError::into_inner).take()?;
        Some(result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }
}

pub(crate) struct UsbCable {
    calls: Receiver<Call>,
    answers: Sender<(Time, Vec<u8>)>,
    read_ends_at: Time,
    outbound: VecDeque<(Time, Vec<u8>)>,
    inbound: Packets,
    /// Last, so that the laptop's port has failed by the time that it is waited for.
    _thread: Awaited,
}

/// Unplugging waits for the laptop's code to end, and so to let go of its files.
struct Awaited(Option<JoinHandle<()>>);

impl Drop for Awaited {
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}

impl UsbCable {
    pub(crate) fn plug<T: Send + 'static>(
        uart: &mut UsbUart,
        driver: Driver,
        now: Time,
        host: impl FnOnce(SimulatedPort) -> T + Send + 'static,
    ) -> (Self, Laptop<T>) {
        let ((call_sender, calls), (answers, answer_receiver)) = (channel(), channel());
        let result = Arc::new(Mutex::new(None));
        let laptop = Laptop(Arc::clone(&result));
        let thread = std::thread::spawn(move || {
            // While a sender lives the simulation waits, so it sees the result at an exact time.
            let port =
                SimulatedPort { calls: call_sender.clone(), answers: answer_receiver, now, driver };
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| host(port)));
            *result.lock().unwrap_or_else(PoisonError::into_inner) = Some(outcome);
            drop(call_sender);
        });
        let (outbound, inbound) = (VecDeque::new(), Packets::new(driver, now));
        // The port is opened at the link's full rate, if the driver has it.
        uart.set_baud(if driver.fastest_baud < USB_BAUD { FIRST_BAUD } else { USB_BAUD });
        let mut cable = Self {
            calls,
            answers,
            read_ends_at: Time::NEVER,
            outbound,
            inbound,
            _thread: Awaited(Some(thread)),
        };
        cable.run_host(uart, now);
        (cable, laptop)
    }

    /// Lets the laptop's code run until it waits for a reply, or ends.
    fn run_host(&mut self, uart: &mut UsbUart, now: Time) {
        self.read_ends_at = Time::NEVER;
        for call in &self.calls {
            match call {
                Call::Write(bytes) => self.outbound.push_back((now + TRANSIT, bytes)),
                Call::SetBaud(baud) => uart.set_baud(baud),
                Call::SetTimer(timer) => self.inbound.timer = timer,
                Call::SetEventCharacter(byte) => self.inbound.event_character = Some(byte),
                Call::Read { timeout } => {
                    self.read_ends_at = now + Time::from_seconds(timeout.as_secs_f64());
                    return;
                }
            }
        }
    }

    #[inline]
    pub(crate) fn advance(&mut self, uart: &mut UsbUart, now: Time) {
        if self.outbound.front().is_some_and(|&(due, _)| due <= now) {
            uart.to_board
                .extend(self.outbound.pop_front().into_iter().flat_map(|(_, bytes)| bytes));
        }
        let arrived = self.inbound.advance(&mut uart.from_board, now);
        if let Some(bytes) = arrived.or_else(|| (now >= self.read_ends_at).then(Vec::new))
            && self.answers.send((now, bytes)).is_ok()
        {
            self.run_host(uart, now);
        }
    }
}
