//! Ordinary blocking host code at the far end of a board's USB cable.
//!
//! The code runs on a thread, but only while simulated time stands still, so a run is repeatable
//! and the host's own work takes no time. Bytes take half a millisecond each way.

use crate::time::Time;
use crate::usb::UsbUart;
use std::collections::VecDeque;
use std::io::{Error, ErrorKind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::Result as ThreadResult;
use std::time::Duration;

const LATENCY: Time = Time::us(500);
/// The most that one USB packet holds.
const PACKET_BYTES: usize = 512;

enum Call {
    Write(Vec<u8>),
    Read { timeout: Duration },
}

/// The laptop's serial port. It fails once the board is gone.
pub struct SimulatedPort {
    calls: Sender<Call>,
    answers: Receiver<(Time, Vec<u8>)>,
    now: Time,
}

fn unplugged() -> Error {
    Error::new(ErrorKind::NotConnected, "the simulation has ended")
}

impl SimulatedPort {
    pub fn write(&mut self, bytes: &[u8]) -> std::io::Result<()> {
        self.calls.send(Call::Write(bytes.into())).map_err(|_| unplugged())
    }

    /// Nothing, if the time runs out.
    pub fn read(&mut self, timeout: Duration) -> std::io::Result<Vec<u8>> {
        self.calls.send(Call::Read { timeout }).map_err(|_| unplugged())?;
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
    /// In packets, each of which leaves when the line pauses or it is full.
    inbound: VecDeque<(Time, Vec<u8>)>,
}

impl UsbCable {
    pub(crate) fn plug<T: Send + 'static>(
        now: Time,
        host: impl FnOnce(SimulatedPort) -> T + Send + 'static,
    ) -> (Self, Laptop<T>) {
        let ((call_sender, calls), (answers, answer_receiver)) = (channel(), channel());
        let result = Arc::new(Mutex::new(None));
        let laptop = Laptop(Arc::clone(&result));
        std::thread::spawn(move || {
            // While a sender lives the simulation waits, so it sees the result at an exact time.
            let port = SimulatedPort { calls: call_sender.clone(), answers: answer_receiver, now };
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| host(port)));
            *result.lock().unwrap_or_else(PoisonError::into_inner) = Some(outcome);
            drop(call_sender);
        });
        let (outbound, inbound) = (VecDeque::new(), VecDeque::new());
        let mut cable = Self { calls, answers, read_ends_at: Time::NEVER, outbound, inbound };
        cable.run_host(now);
        (cable, laptop)
    }

    /// Until it reads or ends.
    fn run_host(&mut self, now: Time) {
        self.read_ends_at = Time::NEVER;
        for call in &self.calls {
            match call {
                Call::Write(bytes) => self.outbound.push_back((now + LATENCY, bytes)),
                Call::Read { timeout } => {
                    self.read_ends_at = now + Time::from_seconds(timeout.as_secs_f64());
                    return;
                }
            }
        }
    }

    #[inline]
    pub(crate) fn advance(&mut self, uart: &mut UsbUart, now: Time) {
        while let Some(byte) = uart.from_board.pop_front() {
            match self.inbound.back_mut() {
                Some((due, packet))
                    if packet.len() < PACKET_BYTES && now + LATENCY < *due + Time::us(50) =>
                {
                    *due = now + LATENCY;
                    packet.push(byte);
                }
                _ => self.inbound.push_back((now + LATENCY, vec![byte])),
            }
        }
        let take_due = |queue: &mut VecDeque<(Time, Vec<u8>)>| match queue.front() {
            Some(&(due, _)) if due <= now => queue.pop_front().map(|(_, bytes)| bytes),
            _ => None,
        };
        if let Some(bytes) = take_due(&mut self.outbound) {
            uart.to_board.extend(bytes);
        }
        if let Some(bytes) =
            take_due(&mut self.inbound).or_else(|| (now >= self.read_ends_at).then(Vec::new))
            && self.answers.send((now, bytes)).is_ok()
        {
            self.run_host(now);
        }
    }
}
