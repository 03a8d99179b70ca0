//! Packets to the line, and their retries.

use super::{Attempt, Hardware, Transporter};
use crate::omninet::command::{CONTROL_OFFSET, Transfer};
use crate::omninet::packet::{HEADER_BYTES, Header, Short};
use crate::omninet::{BROADCAST, code};

#[derive(Clone, Copy)]
pub enum Errand {
    Message {
        transfer: Transfer,
        destination: u8,
    },
    Echo {
        destination: u8,
    },
    /// One Sync for each try that a message would get.
    Syncs,
}

pub struct Job {
    errand: Errand,
    /// None at power-up, when no host has asked.
    result_address: Option<u32>,
    retries: u8,
    deferrals: u8,
    /// Of this attempt's packet.
    bytes_put: u32,
}

impl<H: Hardware> Transporter<H> {
    pub(super) fn start_job(&mut self, errand: Errand, result_address: Option<u32>) {
        self.job = Some(Job { errand, result_address, retries: 0, deferrals: 0, bytes_put: 0 });
        if !matches!(errand, Errand::Syncs) && self.hardware.line_is_idle() {
            self.hardware.contend(0);
        } else {
            self.back_off();
        }
    }

    fn back_off(&mut self) {
        let random = self.random.draw(self.hardware.entropy());
        self.hardware.contend(self.internals.backoff_us(random));
    }

    pub(super) fn advance_job(&mut self, attempt: Attempt) {
        let Some(job) = &mut self.job else { return };
        match attempt {
            Attempt::Waiting | Attempt::Listening => {}
            Attempt::Granted => self.feed(),
            Attempt::Deferred if job.deferrals < u8::MAX => {
                job.deferrals += 1;
                self.internals.count_avoided_collision();
                self.back_off();
            }
            Attempt::Unanswered
                if matches!(job.errand, Errand::Message { destination: BROADCAST, .. }) =>
            {
                self.finish(code::SUCCESS);
            }
            Attempt::Unanswered if job.retries < self.internals.max_retries() => {
                job.retries += 1;
                job.bytes_put = 0;
                self.back_off();
            }
            Attempt::Unanswered | Attempt::Deferred | Attempt::Jammed => match job.errand {
                Errand::Syncs => self.finish(self.node),
                _ => self.finish(code::NOT_ACKNOWLEDGED),
            },
        }
    }

    /// Puts the packet's next byte, or its whole header. The header is made only now, because
    /// a message received while waiting for the line may have changed the parity.
    fn feed(&mut self) {
        let Some(job) = &mut self.job else { return };
        let position = job.bytes_put;
        let short = match job.errand {
            Errand::Syncs => Short::Sync { source: self.node },
            Errand::Echo { destination } => Short::Echo { destination, source: self.node },
            Errand::Message { transfer, destination } => {
                let control_start = HEADER_BYTES as u32 + u32::from(self.wire.padding_bytes);
                let data_start = control_start + u32::from(transfer.control_bytes);
                let end = data_start + u32::from(transfer.data_bytes);
                if position == 0 {
                    let header = Header {
                        destination,
                        source: self.node,
                        socket: transfer.socket,
                        retries: job.retries,
                        parity: destination != BROADCAST && !self.parity.get(destination),
                        data_bytes: transfer.data_bytes,
                        control_bytes: transfer.control_bytes,
                    };
                    job.bytes_put = HEADER_BYTES as u32;
                    self.put_all(&header.emit(), end);
                } else if position < end && self.hardware.has_room() {
                    let record = job.result_address.unwrap_or(0);
                    let byte = if position >= data_start {
                        self.hardware.read(transfer.data_address + (position - data_start))
                    } else if position >= control_start {
                        self.hardware.read(record + CONTROL_OFFSET + (position - control_start))
                    } else {
                        self.wire.padding_value
                    };
                    job.bytes_put += 1;
                    self.hardware.put(byte, job.bytes_put == end);
                }
                return;
            }
        };
        if position == 0 {
            job.bytes_put = 1;
            self.put_short(short);
        }
    }

    pub(super) fn put_short(&mut self, packet: Short) {
        let (bytes, length) = packet.emit(&self.wire);
        self.put_all(&bytes[..length.min(bytes.len())], length as u32);
    }

    /// Puts the first bytes of a packet of `length`, for which there is always room.
    fn put_all(&mut self, bytes: &[u8], length: u32) {
        for (&byte, count) in bytes.iter().zip(1..) {
            self.hardware.put(byte, count == length);
        }
    }

    pub(super) fn on_ack(&mut self, code: u8, attempt: Attempt) {
        // Older Transporters do not say whom they acknowledge: only the moment tells.
        let (Some(job), Attempt::Listening | Attempt::Unanswered) = (&self.job, attempt) else {
            return;
        };
        match (job.errand, code) {
            (Errand::Message { destination: BROADCAST, .. }, _) => {}
            (Errand::Message { destination, .. }, code::SUCCESS) => {
                let retries = job.retries;
                self.parity.set(destination, !self.parity.get(destination));
                self.finish(retries);
            }
            (Errand::Message { .. }, code::DATA_TOO_LONG..=code::CONTROL_MISMATCH)
            | (Errand::Echo { .. }, code::ECHOED) => self.finish(code),
            _ => {}
        }
    }

    /// `node` has flipped its parity bit for us. If we are retrying to it, it has our message
    /// and only the acknowledgement was lost; another try would be delivered a second time.
    pub(super) fn on_overtaken_by(&mut self, node: u8) {
        if let Some(Job { errand: Errand::Message { destination, .. }, retries, .. }) = self.job
            && destination == node
            && retries != 0
        {
            self.hardware.withdraw();
            self.finish(retries - 1);
        }
    }

    fn finish(&mut self, code: u8) {
        if let Some(Job { result_address: Some(address), .. }) = self.job {
            self.report(address, code);
        }
        self.job = None;
    }
}
