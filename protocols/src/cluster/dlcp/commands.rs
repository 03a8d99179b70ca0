//! A station's commands, as a few steps each so that the line is never left alone for long.

use super::buffers::{Buffers, CONTROL_BYTES, Kind};
use super::hardware::Hardware;
use super::job::{Job, Purpose, Stage};
use super::station::{Power, Station, entry};
use crate::cluster::frame::Control;
use crate::cluster::parameters::{BLOCK_BYTES, Parameters};
use crate::cluster::request::{Answer, AnswerRecord, MAX_PIECE_BYTES, Request, VERSION};
use crate::cluster::{self, Extended, MAX_DATA_BYTES, ReturnCode, STATIONS};
use crate::cluster::{Command, Special};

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

bitflags::bitflags! {
    /// What the PC sees in the status port and the interrupt port. Manual, "Adapter Status
    /// Register".
    #[derive(Clone, Copy)]
    pub struct Flags: u8 {
        const TRANSMIT_COMPLETE = 0x01;
        const FRAME_AVAILABLE = 0x02;
        const INTERRUPTS = 0x04;
        const FIFO_FRAME = 0x08;
        const VIRTUAL_FRAME = 0x10;
        const LINE_IN_USE = 0x20;
    }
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
    initiated: Option<Command>,
    found_bytes: u8,
    /// The buffer that the host is reading.
    lent: Option<Kind>,
    /// Interrupt flags that a self-test has set.
    pub(super) test_flags: Flags,
}

impl Session {
    pub const NEW: Self = Self {
        request: Request { destination: 0, source: 0, command: 0, length: 0, address: 0 },
        phase: Phase::Unstarted,
        initiated: None,
        found_bytes: 0,
        lent: None,
        test_flags: Flags::empty(),
    };
}

impl From<Answer> for Step {
    fn from(answer: Answer) -> Self {
        Self::Answer(answer, 0)
    }
}

fn reply(code: ReturnCode) -> Step {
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
            // Another frame may be waiting.
            self.has_news = true;
        }
    }

    /// The value for `CLUSTER_PORT_FLAGS`.
    pub fn flags(&self) -> u8 {
        let mut flags = self.session.test_flags;
        if self.stage != Stage::Idle {
            flags |= Flags::LINE_IN_USE;
        }
        if self.buffers.oldest(false).is_some() {
            flags |= Flags::FIFO_FRAME;
        }
        if self.buffers.oldest(true).is_some() {
            flags |= Flags::VIRTUAL_FRAME;
        }
        // Both causes at once mean a Cluster Status, so a transmit hides the frames until finished.
        let cause = match self.session.initiated.filter(|_| self.stage == Stage::Idle) {
            Some(Command::CLUSTER_STATUS) => Flags::TRANSMIT_COMPLETE | Flags::FRAME_AVAILABLE,
            Some(_) => Flags::TRANSMIT_COMPLETE,
            None if flags.intersects(Flags::FIFO_FRAME | Flags::VIRTUAL_FRAME) => {
                Flags::FRAME_AVAILABLE
            }
            None => return flags.bits(),
        };
        (flags | cause | Flags::INTERRUPTS).bits()
    }

    /// Takes the open request as far as it can go.
    #[inline(never)]
    pub fn resume(&mut self, hardware: &mut impl Hardware) -> Step {
        let request = self.session.request;
        let (number, special) = request.command().split();
        let may_be_special = matches!(
            number,
            Command::TRANSMIT
                | Command::CLUSTER_STATUS
                | Command::BROADCAST
                | Command::TRANSMIT_VIRTUAL
        );
        if special.bits().count_ones() > may_be_special.into() {
            return Answer::extended(Extended::UNKNOWN_COMMAND).into();
        } else if matches!(special, Special::FINISH | Special::RETURN_STATUS) {
            return self.finish(hardware, special == Special::FINISH);
        }
        match number {
            Command::RECEIVE | Command::RECEIVE_VIRTUAL => {
                self.receive(hardware, number == Command::RECEIVE_VIRTUAL)
            }
            Command::INITIALIZE | Command::SELF_TEST | Command::TRANSMIT_ANY => {
                self.use_line(hardware, number)
            }
            _ if may_be_special => self.use_line(hardware, number),
            Command::WRITE_EXTERNAL
            | Command::READ_EXTERNAL
            | Command::WRITE_INTERNAL
            | Command::READ_INTERNAL => {
                if request.length > MAX_PIECE_BYTES {
                    reply(ReturnCode::TOO_LONG)
                } else {
                    self.move_piece(hardware)
                }
            }
            Command::DUMP_STATISTICS => self.dump_statistics(hardware),
            _ => self.answer_at_once(number).into(),
        }
    }

    fn answer_at_once(&mut self, number: Command) -> Answer {
        let (peer, mut answer) = (self.session.request.destination, Answer::default());
        match number {
            Command::STATUS if peer < STATIONS => {
                let pending = if self.is_pending(peer) { entry::PENDING } else { 0 };
                answer.status = *self.entry(peer) | pending;
            }
            Command::STATUS | Command::CHECK_IN_PROGRESS => {}
            Command::STOP | Command::START if self.power != Power::Initialized => {
                return Answer::of(ReturnCode::NOT_INITIALIZED);
            }
            Command::STOP | Command::START => self.is_stopped = number == Command::STOP,
            Command::READ_ADDRESS | Command::READ_IPL_SWITCH => {
                (answer.source, answer.control) = (self.address, VERSION);
                answer.status = if self.has_remote_ipl { 0xFF } else { 0 };
            }
            Command::SET_MULTICAST => self.multicast = peer,
            Command::CALL => return Answer::extended(Extended::NO_8031),
            _ => return Answer::extended(Extended::UNKNOWN_COMMAND),
        }
        answer
    }

    fn refusal(&self) -> Option<ReturnCode> {
        if self.power != Power::Initialized {
            Some(ReturnCode::NOT_INITIALIZED)
        } else {
            self.has_twin().then_some(ReturnCode::DUPLICATE_ADDRESS)
        }
    }

    fn receive(&mut self, hardware: &mut impl Hardware, is_virtual: bool) -> Step {
        if let Some(code) = self.refusal() {
            return reply(code);
        }
        let Some((kind, buffer)) = self.buffers.oldest(is_virtual) else {
            return reply(ReturnCode::NO_FRAME);
        };
        self.session.lent = Some(kind);
        let mut bytes = Answer::default().emit();
        for (byte, address) in bytes[at!(AnswerRecord, header) as usize..].iter_mut().zip(buffer..)
        {
            *byte = hardware.read(address);
        }
        let mut answer = Answer::parse(&bytes);
        // The diagnostic commands can write over a buffer.
        answer.length = answer.length.min(self.buffers.ring(kind).data_bytes);
        if answer.length == 0 {
            answer.code = ReturnCode::EMPTY.into();
        } else if answer.length > self.session.request.length {
            (answer.code, answer.length) =
                (ReturnCode::TOO_LONG.into(), self.session.request.length);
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
        let is_initiated = self.session.initiated == Some(self.session.request.command().split().0);
        if !waits {
            let is_under_way = is_initiated && self.stage != Stage::Idle;
            reply(if is_under_way { ReturnCode::NOT_COMPLETE } else { ReturnCode::SUCCESS })
        } else if !is_initiated {
            Answer::extended(Extended::NOTHING_INITIATED).into()
        } else if self.stage != Stage::Idle {
            Step::Wait
        } else {
            (self.session.initiated, self.has_news) = (None, true);
            self.report(hardware)
        }
    }

    fn report(&mut self, hardware: &mut impl Hardware) -> Step {
        let mut answer = Answer::of(self.job.outcome.unwrap_or(ReturnCode::ADAPTER_ERROR));
        if self.job.purpose != Purpose::Poll || answer.code() != ReturnCode::SUCCESS {
            return answer.into();
        }
        answer.status = *self.entry(self.address);
        let found = self.job.found.get(..self.session.found_bytes.into()).unwrap_or_default();
        self.offer(hardware, found, answer)
    }

    /// The commands that need the line, of which one at a time can be under way.
    fn use_line(&mut self, hardware: &mut impl Hardware, number: Command) -> Step {
        let request = self.session.request;
        if self.session.initiated.is_some() && number != Command::INITIALIZE {
            return reply(ReturnCode::NOT_COMPLETE);
        } else if self.session.phase == Phase::Unstarted
            && let Some(step) = self.admit(hardware, number)
        {
            return step;
        } else if self.stage != Stage::Idle {
            return Step::Wait;
        } else if number == Command::SELF_TEST {
            return self.self_test(hardware);
        } else if self.session.phase == Phase::Working {
            return self.report(hardware);
        }

        let Request { destination, length, .. } = request;
        let job = match number {
            Command::INITIALIZE => {
                if self.initialize(hardware).is_none() {
                    return reply(ReturnCode::BAD_PARAMETERS);
                }
                Job::frame(Purpose::Initialize, cluster::BROADCAST, Control::INITIALIZING, 0)
            }
            Command::CLUSTER_STATUS => {
                let stations = length.min(STATIONS.into()) as u8;
                self.session.found_bytes = stations.div_ceil(8);
                Job::poll(stations.max(1), destination == 0)
            }
            Command::TRANSMIT_ANY => {
                Job::frame(Purpose::Probe, destination, Control(request.source), length)
            }
            _ if number == Command::BROADCAST || destination > 127 => {
                Job::frame(Purpose::Deliver, destination, Control::BROADCAST, length)
            }
            // No station can answer there, and its entry in the table means something else.
            _ if destination >= STATIONS || destination == self.address => {
                return reply(ReturnCode::NO_RESPONSE);
            }
            Command::TRANSMIT => {
                Job::frame(Purpose::Deliver, destination, Control::INFORMATION, length)
            }
            _ => Job::frame(Purpose::Deliver, destination, Control::VIRTUAL_DISK, length),
        };
        self.start_job(hardware, job);
        self.session.phase = Phase::Working;
        if !request.command().split().1.contains(Special::INITIATE) {
            return Step::Wait;
        }
        self.session.initiated = Some(number);
        reply(ReturnCode::SUCCESS)
    }

    /// A refusal, or a call for the data, if either is due.
    fn admit(&mut self, hardware: &mut impl Hardware, number: Command) -> Option<Step> {
        let length = usize::from(self.session.request.length);
        let place = match (number, self.refusal()) {
            (Command::CLUSTER_STATUS | Command::SELF_TEST, _) => return None,
            (Command::INITIALIZE, _) if length == BLOCK_BYTES => self.layout.scratch,
            (Command::INITIALIZE, _) => return Some(reply(ReturnCode::BAD_PARAMETERS)),
            (_, Some(code)) => return Some(reply(code)),
            _ if length > MAX_DATA_BYTES => return Some(reply(ReturnCode::TOO_LONG)),
            (Command::TRANSMIT_ANY, _) if length == 0 => return None,
            _ if length == 0 => return Some(reply(ReturnCode::EMPTY)),
            _ => self.layout.transmit,
        };
        if number == Command::INITIALIZE {
            // An announcement would only be made again, and nobody will finish another command now.
            (self.session.initiated, self.session.test_flags) = (None, Flags::empty());
            if !matches!(self.stage, Stage::Idle | Stage::Listening) {
                self.end_job(hardware, ReturnCode::NO_RESPONSE);
            }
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
