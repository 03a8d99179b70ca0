//! A station's commands, as a few steps each so that the line is never left alone for long.

use super::buffers::{Buffers, CONTROL_BYTES, Kind};
use super::hardware::Hardware;
use super::job::{Job, Purpose, Stage};
use super::station::{Power, Station, entry};
use crate::cluster::command::*;
use crate::cluster::frame::control;
use crate::cluster::parameters::{BLOCK_BYTES, Parameters};
use crate::cluster::request::{Answer, MAX_PIECE_BYTES, Request, VERSION};
use crate::cluster::{self, MAX_DATA_BYTES, STATIONS, code, extended};

/// What the station's host is to do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Put the request's data here, then `resume`.
    Fetch(u32),
    /// `resume` once the station has news.
    Wait,
    /// Take the answer, whose data are here, then `close`.
    Answer(Answer, u32),
}

/// The bits of `Station::flags`.
pub mod flag {
    pub const TRANSMIT_COMPLETE: u8 = 0x01;
    pub const FRAME_AVAILABLE: u8 = 0x02;
    pub const INTERRUPTS: u8 = 0x04;
    pub const FIFO_FRAME: u8 = 0x08;
    pub const VIRTUAL_FRAME: u8 = 0x10;
    pub const LINE_IN_USE: u8 = 0x20;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Unstarted,
    Fetching,
    Working,
}

pub struct Session {
    pub request: Request,
    pub(super) phase: Phase,
    /// The command that was initiated and is not yet finished.
    initiated: Option<u8>,
    found_bytes: u8,
    /// The buffer that the host is reading.
    lent: Option<Kind>,
    /// Interrupt flags that a self-test has set.
    pub(super) test_flags: u8,
}

impl Session {
    pub const NEW: Self = Self {
        request: Request { destination: 0, source: 0, command: 0, length: 0, address: 0 },
        phase: Phase::Unstarted,
        initiated: None,
        found_bytes: 0,
        lent: None,
        test_flags: 0,
    };
}

impl From<Answer> for Step {
    fn from(answer: Answer) -> Self {
        Self::Answer(answer, 0)
    }
}

fn reply(code: u8) -> Step {
    Answer::of(code).into()
}

impl Station {
    pub fn open(&mut self, request: Request) {
        (self.session.request, self.session.phase) = (request, Phase::Unstarted);
    }

    /// The host has taken the answer and its data.
    pub fn close(&mut self) {
        if let Some(kind) = self.session.lent.take() {
            self.buffers.release_oldest(kind);
        }
    }

    /// For `CLUSTER_PORT_FLAGS`.
    pub fn flags(&self) -> u8 {
        let mut flags = 0;
        if self.stage != Stage::Idle {
            flags |= flag::LINE_IN_USE;
        }
        if self.buffers.oldest(false).is_some() {
            flags |= flag::FIFO_FRAME;
        }
        if self.buffers.oldest(true).is_some() {
            flags |= flag::VIRTUAL_FRAME;
        }
        // Both causes at once mean a Cluster Status, so a transmit hides the frames until finished.
        let cause = match self.session.initiated.filter(|_| self.stage == Stage::Idle) {
            Some(CLUSTER_STATUS) => flag::TRANSMIT_COMPLETE | flag::FRAME_AVAILABLE,
            Some(_) => flag::TRANSMIT_COMPLETE,
            None if flags & (flag::FIFO_FRAME | flag::VIRTUAL_FRAME) != 0 => flag::FRAME_AVAILABLE,
            None => return flags | self.session.test_flags,
        };
        flags | cause | flag::INTERRUPTS | self.session.test_flags
    }

    /// Takes the open request as far as it can go.
    #[inline(never)]
    pub fn resume(&mut self, hardware: &mut impl Hardware) -> Step {
        let request = self.session.request;
        let (number, special) = (request.command & NUMBER, request.command & !NUMBER);
        let may_be_special =
            matches!(number, TRANSMIT | CLUSTER_STATUS | BROADCAST | TRANSMIT_VIRTUAL);
        if special != 0 && !(may_be_special && special.is_power_of_two()) {
            return Answer::extended(extended::UNKNOWN_COMMAND).into();
        } else if matches!(special, FINISH | RETURN_STATUS) {
            return self.finish(hardware, special == FINISH);
        }
        match number {
            RECEIVE | RECEIVE_VIRTUAL => self.receive(hardware, number == RECEIVE_VIRTUAL),
            INITIALIZE | SELF_TEST | TRANSMIT_ANY => self.use_line(hardware, number),
            _ if may_be_special => self.use_line(hardware, number),
            WRITE_EXTERNAL..=READ_INTERNAL if request.length > MAX_PIECE_BYTES => {
                reply(code::TOO_LONG)
            }
            WRITE_EXTERNAL..=READ_INTERNAL => self.move_piece(hardware),
            DUMP_STATISTICS => self.dump_statistics(hardware),
            _ => self.answer_at_once(number).into(),
        }
    }

    fn answer_at_once(&mut self, number: u8) -> Answer {
        let (peer, mut answer) = (self.session.request.destination, Answer::default());
        match number {
            STATUS if peer < STATIONS => {
                let pending = if self.is_pending(peer) { entry::PENDING } else { 0 };
                answer.status = *self.entry(peer) | pending;
            }
            STATUS | CHECK_IN_PROGRESS => {}
            STOP | START if self.power != Power::Initialized => answer.code = code::NOT_INITIALIZED,
            STOP | START => self.is_stopped = number == STOP,
            READ_ADDRESS | READ_IPL_SWITCH => {
                (answer.source, answer.control) = (self.address, VERSION);
                answer.status = if self.has_remote_ipl { 0xFF } else { 0 };
            }
            SET_MULTICAST => self.multicast = peer,
            CALL => return Answer::extended(extended::NO_8031),
            _ => return Answer::extended(extended::UNKNOWN_COMMAND),
        }
        answer
    }

    fn refusal(&self) -> Option<u8> {
        if self.power != Power::Initialized {
            Some(code::NOT_INITIALIZED)
        } else {
            self.has_twin().then_some(code::DUPLICATE_ADDRESS)
        }
    }

    fn receive(&mut self, hardware: &mut impl Hardware, is_virtual: bool) -> Step {
        if let Some(code) = self.refusal() {
            return reply(code);
        }
        let Some((kind, buffer)) = self.buffers.oldest(is_virtual) else {
            return reply(code::NO_FRAME);
        };
        self.session.lent = Some(kind);
        let mut bytes = Answer::default().emit();
        for (byte, address) in bytes[1..].iter_mut().zip(buffer..) {
            *byte = hardware.read(address);
        }
        let mut answer = Answer::parse(&bytes);
        // The diagnostic commands can write over a buffer.
        answer.length = answer.length.min(self.buffers.ring(kind).data_bytes);
        if answer.length == 0 {
            answer.code = code::EMPTY;
        } else if answer.length > self.session.request.length {
            (answer.code, answer.length) = (code::TOO_LONG, self.session.request.length);
        }
        Step::Answer(answer, buffer + CONTROL_BYTES)
    }

    fn offer(&self, hardware: &mut impl Hardware, bytes: &[u8], mut answer: Answer) -> Step {
        for (&byte, address) in bytes.iter().zip(self.layout.scratch..) {
            hardware.write(address, byte);
            answer.length += 1;
        }
        Step::Answer(answer, self.layout.scratch)
    }

    fn dump_statistics(&self, hardware: &mut impl Hardware) -> Step {
        let [silent, rejects, control, data, a, b, c, d, e] = self.statistics;
        let block = [silent, silent >> 8, rejects, control, control >> 8, data, data >> 8];
        let mut bytes = [0; 12];
        for (byte, &count) in bytes.iter_mut().zip(block.iter().chain(&[a, b, c, d, e])) {
            *byte = count as u8;
        }
        let wanted = usize::from(self.session.request.length).min(bytes.len());
        self.offer(hardware, &bytes[..wanted], Answer::default())
    }

    fn finish(&mut self, hardware: &mut impl Hardware, waits: bool) -> Step {
        if self.session.initiated != Some(self.session.request.command & NUMBER) {
            Answer::extended(extended::NOTHING_INITIATED).into()
        } else if !waits {
            reply(if self.stage == Stage::Idle { code::SUCCESS } else { code::NOT_COMPLETE })
        } else if self.stage != Stage::Idle {
            Step::Wait
        } else {
            self.session.initiated = None;
            self.report(hardware)
        }
    }

    fn report(&mut self, hardware: &mut impl Hardware) -> Step {
        let mut answer = Answer::of(self.job.outcome.unwrap_or(code::ADAPTER_ERROR));
        if self.job.purpose != Purpose::Poll || answer.code != code::SUCCESS {
            return answer.into();
        }
        answer.status = *self.entry(self.address);
        let found = self.job.found.get(..self.session.found_bytes.into()).unwrap_or_default();
        self.offer(hardware, found, answer)
    }

    /// The commands that need the line, of which one at a time can be under way.
    fn use_line(&mut self, hardware: &mut impl Hardware, number: u8) -> Step {
        let request = self.session.request;
        if self.session.initiated.is_some() {
            return reply(code::NOT_COMPLETE);
        } else if self.session.phase == Phase::Unstarted
            && let Some(step) = self.admit(number)
        {
            return step;
        } else if self.stage != Stage::Idle {
            return Step::Wait;
        } else if number == SELF_TEST {
            return self.self_test(hardware);
        } else if self.session.phase == Phase::Working {
            return self.report(hardware);
        }

        let Request { destination, length, .. } = request;
        let job = match number {
            INITIALIZE => {
                if self.initialize(hardware).is_none() {
                    return reply(code::BAD_PARAMETERS);
                }
                Job::frame(Purpose::Initialize, cluster::BROADCAST, control::INITIALIZING, 0)
            }
            CLUSTER_STATUS => {
                let stations = length.min(STATIONS.into()) as u8;
                self.session.found_bytes = stations.div_ceil(8);
                Job::poll(stations.max(1), destination == 0)
            }
            TRANSMIT_ANY => Job::frame(Purpose::Probe, destination, request.source, length),
            _ if number == BROADCAST || destination > 127 => {
                Job::frame(Purpose::Deliver, destination, control::BROADCAST, length)
            }
            // No station can answer there, and its entry in the table means something else.
            _ if destination >= STATIONS || destination == self.address => {
                return reply(code::NO_RESPONSE);
            }
            TRANSMIT => Job::frame(Purpose::Deliver, destination, control::INFORMATION, length),
            _ => Job::frame(Purpose::Deliver, destination, control::VIRTUAL_DISK, length),
        };
        self.start_job(hardware, job);
        self.session.phase = Phase::Working;
        if request.command & INITIATE == 0 {
            return Step::Wait;
        }
        self.session.initiated = Some(number);
        reply(code::SUCCESS)
    }

    /// A refusal, or a call for the data, if either is due.
    fn admit(&mut self, number: u8) -> Option<Step> {
        let length = usize::from(self.session.request.length);
        let place = match (number, self.refusal()) {
            (CLUSTER_STATUS | SELF_TEST, _) => return None,
            (INITIALIZE, _) if length == BLOCK_BYTES => self.layout.scratch,
            (INITIALIZE, _) => return Some(reply(code::BAD_PARAMETERS)),
            (_, Some(code)) => return Some(reply(code)),
            _ if length > MAX_DATA_BYTES => return Some(reply(code::TOO_LONG)),
            (TRANSMIT_ANY, _) if length == 0 => return None,
            _ if length == 0 => return Some(reply(code::EMPTY)),
            _ => self.layout.transmit,
        };
        // An announcement that has yet to be made would only be made again.
        if number == INITIALIZE && self.stage != Stage::Listening {
            self.stage = Stage::Idle;
        }
        self.session.phase = Phase::Fetching;
        Some(Step::Fetch(place))
    }

    #[inline(never)]
    fn initialize(&mut self, hardware: &mut impl Hardware) -> Option<()> {
        let mut block = [0; BLOCK_BYTES];
        for (byte, address) in block.iter_mut().zip(self.layout.scratch..) {
            *byte = hardware.read(address);
        }
        let parameters =
            Parameters::parse(&block).filter(|each| Buffers::fit(each, self.layout))?;
        self.restart(Power::Initialized, &parameters);
        self.buffers.lay_out(&parameters, self.layout);
        if self.owns_timing {
            hardware.set_timing(&parameters.timing);
        }
        Some(())
    }
}
