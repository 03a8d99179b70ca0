//! A command's work on the line: connecting, sending, retrying and giving up.

use super::arrival::SILENCE;
use super::hardware::{Hardware, Route};
use super::station::{Power, Station, Statistic, entry};
use crate::cluster::frame::Control;
use crate::cluster::{ReturnCode, STATIONS};

/// Manual, "Error Detection and Recovery".
const BUSY_TIMEOUT_US: u32 = 1_000_000;
/// A frame and its response. It ends the wait on a line that is never quiet and carries no frame.
const LONGEST_EXCHANGE_US: u32 = 40_960;
/// Before each try after a Frame Reject. Later tries wait as long as the last. Manual, "Error
/// Detection and Recovery".
const REJECT_DELAYS_US: [u32; 7] = [240_000, 90_000, 160_000, 250_000, 360_000, 490_000, 640_000];
/// Most addresses are empty, and each try at one takes 4 ms.
const POLL_RETRIES: u8 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Idle,
    Delaying,
    Contending,
    /// From the frame's start until its response is due.
    Listening,
    Settled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The Initializing frame of power-up.
    Announce,
    Initialize,
    /// A frame, on a connection if it is sequenced.
    Deliver,
    /// Any frame, exactly as asked.
    Probe,
    Poll,
    /// A frame to nobody, which must come back by this route.
    Loop(Route),
}

pub struct Job {
    pub destination: u8,
    /// The frame to send next, which may be a Connect.
    pub next_control: Control,
    pub next_data_bytes: u16,
    pub data_address: u32,
    pub awaits_response: bool,
    /// The control byte and the source of the response, or of our own frame if it needs none.
    pub response: Control,
    pub responder: u8,
    /// The stage ends `stage_us` after `since_us`, and is looked at again `span_us` after it.
    since_us: u32,
    stage_us: u32,
    pub span_us: u32,
    started_us: u32,

    pub purpose: Purpose,
    control: Control,
    data_bytes: u16,
    silences: u8,
    rejects: u8,
    /// A copy has gone unanswered, so the other station may have it.
    is_in_doubt: bool,
    /// A poll goes up to this address, and sets a bit for each station that it finds.
    poll_end: u8,
    poll_counts_uninitialized: bool,
    pub found: [u8; 8],
    pub outcome: Option<ReturnCode>,
}

impl Job {
    pub const fn frame(
        purpose: Purpose,
        destination: u8,
        control: Control,
        data_bytes: u16,
    ) -> Self {
        Self {
            destination,
            next_control: SILENCE,
            next_data_bytes: 0,
            data_address: 0,
            awaits_response: false,
            response: SILENCE,
            responder: 0,
            since_us: 0,
            stage_us: 0,
            span_us: 0,
            started_us: 0,
            purpose,
            control,
            data_bytes,
            silences: 0,
            rejects: 0,
            is_in_doubt: false,
            poll_end: 0,
            poll_counts_uninitialized: false,
            found: [0; 8],
            outcome: None,
        }
    }

    pub fn poll(stations: u8, counts_uninitialized: bool) -> Self {
        Self {
            poll_end: stations,
            poll_counts_uninitialized: counts_uninitialized,
            ..Self::frame(Purpose::Poll, 0, Control::ARE_YOU_THERE, 0)
        }
    }
}

impl Station {
    /// Whether `advance_job` has something to do.
    #[inline(always)]
    pub(super) fn job_is_due(&self, hardware: &mut impl Hardware) -> bool {
        if self.stage == Stage::Idle {
            false
        } else if self.stage == Stage::Settled || hardware.carrier_us() >= BUSY_TIMEOUT_US {
            true
        } else {
            let mut span_us = self.job.span_us;
            if self.stage == Stage::Listening {
                if hardware.quiet_us() >= self.parameters.response_timeout_us.into() {
                    return true;
                }
                span_us += LONGEST_EXCHANGE_US;
            }
            hardware.now_us().wrapping_sub(self.job.since_us) >= span_us
        }
    }

    pub(super) fn start_job(&mut self, hardware: &mut impl Hardware, job: Job) {
        self.job = job;
        (self.job.started_us, self.job.data_address) = (hardware.now_us(), self.layout.transmit);
        if self.job.control == Control::INITIALIZING {
            // Time to hear the token, if anyone is talking.
            self.enter(hardware, Stage::Delaying, 2 * self.parameters.timing.period_us());
        } else {
            self.try_again(hardware);
        }
    }

    fn enter(&mut self, hardware: &mut impl Hardware, stage: Stage, span_us: u32) {
        let (job, now) = (&mut self.job, hardware.now_us());
        let left =
            self.parameters.command_timeout_us.saturating_sub(now.wrapping_sub(job.started_us));
        (self.stage, job.since_us, job.stage_us) = (stage, now, span_us.min(left));
        job.span_us = job.stage_us;
    }

    fn is_on_connection(&self) -> bool {
        self.job.purpose == Purpose::Deliver && self.job.control.is_sequenced()
    }

    /// On a new connection, a copy that has already arrived would pass for a new frame.
    fn could_arrive_twice(&mut self) -> bool {
        const UNBROKEN: u8 = entry::CONNECTED | entry::PENDING;
        self.job.is_in_doubt && *self.entry(self.job.destination) & UNBROKEN != UNBROKEN
    }

    fn choose_next_frame(&mut self) {
        // Whatever starts a new connection clears the mark.
        if self.is_at_most_once && self.is_on_connection() && !self.job.is_in_doubt {
            *self.entry(self.job.destination) |= entry::PENDING;
        }
        let must_connect =
            self.is_on_connection() && *self.entry(self.job.destination) & entry::CONNECTED == 0;
        let job = &mut self.job;
        (job.next_control, job.next_data_bytes) =
            if must_connect { (Control::CONNECT, 0) } else { (job.control, job.data_bytes) };
    }

    fn try_again(&mut self, hardware: &mut impl Hardware) {
        self.choose_next_frame();
        let job = &mut self.job;
        job.awaits_response = job.control == Control::INITIALIZING
            || (job.destination < STATIONS
                && job.control != Control::BROADCAST
                && !job.control.is_response());
        job.response = SILENCE;
        if let Purpose::Loop(route) = job.purpose {
            hardware.set_route(route);
        }
        self.enter(hardware, Stage::Contending, self.parameters.access_timeout_us);
    }

    /// Whether the station waits for this one to respond.
    pub(super) fn is_pending(&self, address: u8) -> bool {
        self.stage != Stage::Idle && self.job.awaits_response && self.job.destination == address
    }

    #[inline(never)]
    pub(super) fn advance_job(&mut self, hardware: &mut impl Hardware) {
        let now = hardware.now_us();
        let outcome = if self.stage != Stage::Settled && hardware.carrier_us() >= BUSY_TIMEOUT_US {
            Some(ReturnCode::ALWAYS_BUSY)
        } else if matches!(self.stage, Stage::Settled | Stage::Listening) {
            self.on_response_or_timeout(hardware)
        } else if now.wrapping_sub(self.job.since_us) < self.job.stage_us {
            self.choose_next_frame();
            self.job.span_us = self.job.stage_us;
            None
        } else if now.wrapping_sub(self.job.started_us) >= self.parameters.command_timeout_us {
            Some(ReturnCode::ADAPTER_ERROR)
        } else if self.stage == Stage::Contending {
            Some(ReturnCode::ACCESS_TIMEOUT)
        } else {
            self.try_again(hardware);
            None
        };
        if let Some(outcome) =
            outcome.or_else(|| self.could_arrive_twice().then_some(ReturnCode::NO_RESPONSE))
        {
            self.end_job(hardware, outcome);
        }
    }

    pub(super) fn end_job(&mut self, hardware: &mut impl Hardware, mut outcome: ReturnCode) {
        *self.entry(self.job.destination) &= !entry::PENDING;
        // The frame may have arrived all the same, and the next would be taken for its repeat.
        if self.is_on_connection() && !matches!(outcome, ReturnCode::SUCCESS | ReturnCode::REJECTED)
        {
            *self.entry(self.job.destination) &= !entry::CONNECTED;
        }
        match (self.job.purpose, outcome) {
            (Purpose::Loop(_), _) => hardware.set_route(Route::Normal),
            (Purpose::Initialize, ReturnCode::ALWAYS_BUSY | ReturnCode::ACCESS_TIMEOUT) => {
                self.restart(Power::On, &{ self.parameters });
                outcome = ReturnCode::INITIALIZATION_FAILED;
            }
            _ => {}
        }
        (self.stage, self.job.outcome, self.has_news) = (Stage::Idle, Some(outcome), true);
    }

    /// The job's return code, unless it goes on.
    fn on_response_or_timeout(&mut self, hardware: &mut impl Hardware) -> Option<ReturnCode> {
        let Job { destination, responder, purpose, .. } = self.job;
        if matches!(purpose, Purpose::Loop(_)) && self.job.response == SILENCE {
            return Some(ReturnCode::NO_RESPONSE);
        } else if !self.job.awaits_response {
            return Some(ReturnCode::SUCCESS);
        } else if self.job.control == Control::INITIALIZING {
            let has_twin = self.job.response == Control::DUPLICATE_ADDRESS;
            *self.entry(self.address) = if has_twin { entry::DUPLICATE } else { 0 };
            return Some(if has_twin {
                ReturnCode::DUPLICATE_ADDRESS
            } else {
                ReturnCode::SUCCESS
            });
        }

        let response = if responder == destination { self.job.response } else { SILENCE };
        if purpose == Purpose::Poll {
            return self.on_poll_response(hardware, response);
        }
        let id = match response {
            Control::ACKNOWLEDGE => 0,
            Control::FRAME_REJECT => entry::REJECTED,
            Control::NOT_CONNECTED => entry::NOT_CONNECTED,
            Control::BAD_ERROR => entry::BAD_ERROR,
            _ => return self.retry_after_timeout(hardware),
        };
        let sent = self.job.next_control;
        if destination != self.address {
            let known = self.entry(destination);
            *known = *known & !entry::RESPONSE_ID | id;
            if id >= entry::NOT_CONNECTED {
                *known &= !entry::CONNECTED;
            } else if id == 0 && sent == Control::CONNECT {
                *known = entry::CONNECTED;
            } else if id == 0 && sent.is_sequenced() {
                *known = *known & !entry::TRANSMITTED | known.wrapping_add(1) & entry::TRANSMITTED;
            }
        }
        if id == entry::REJECTED {
            return self.retry_after_reject(hardware);
        } else if id == 0 && sent == self.job.control {
            return Some(ReturnCode::SUCCESS);
        } else if purpose == Purpose::Probe {
            return Some(ReturnCode::REJECTED);
        }
        self.try_again(hardware);
        None
    }

    fn retry_after_timeout(&mut self, hardware: &mut impl Hardware) -> Option<ReturnCode> {
        self.count(Statistic::NoResponses);
        if self.job.silences >= self.parameters.retries_unanswered {
            return Some(ReturnCode::NO_RESPONSE);
        }
        self.job.silences += 1;
        self.job.is_in_doubt |= self.is_at_most_once
            && self.is_on_connection()
            && self.job.next_control != Control::CONNECT;
        // Two stations whose tokens differ can share a window, and would then collide on every
        // try. Each bit of the address in turn makes one of them listen for a period instead.
        if self.address >> (self.job.silences.wrapping_sub(2) % 8) & 1 != 0 {
            self.enter(hardware, Stage::Delaying, self.parameters.timing.period_us());
        } else {
            self.try_again(hardware);
        }
        None
    }

    fn retry_after_reject(&mut self, hardware: &mut impl Hardware) -> Option<ReturnCode> {
        self.count(Statistic::RejectsReceived);
        self.job.is_in_doubt = false;
        if self.job.rejects >= self.parameters.retries_rejected {
            return Some(ReturnCode::REJECTED);
        }
        let delay = REJECT_DELAYS_US[usize::from(self.job.rejects).min(REJECT_DELAYS_US.len() - 1)];
        self.job.rejects += 1;
        self.enter(hardware, Stage::Delaying, delay);
        None
    }

    /// Our own address is asked too: whoever answers there is a twin.
    fn on_poll_response(
        &mut self,
        hardware: &mut impl Hardware,
        response: Control,
    ) -> Option<ReturnCode> {
        let (address, has_answered) = (self.job.destination, response != SILENCE);
        if has_answered || self.job.silences == POLL_RETRIES {
            let mut is_ready = response == Control::ACKNOWLEDGE;
            let is_own = address == self.address;
            if is_own {
                *self.entry(address) = if has_answered { entry::DUPLICATE } else { 0 };
                is_ready |= self.power == Power::Initialized;
            }
            let job = &mut self.job;
            let is_found = is_ready || (job.poll_counts_uninitialized && (has_answered || is_own));
            job.found[usize::from(address / 8 % 8)] |= u8::from(is_found) << (address % 8);
            if address + 1 == job.poll_end {
                return Some(ReturnCode::SUCCESS);
            }
            (job.destination, job.silences) = (address + 1, 0);
        } else {
            self.job.silences += 1;
        }
        self.try_again(hardware);
        None
    }
}
