//! The firmware's master and stations, and the host's storage, on a cable that carries whole frames.

use super::BIT_TIME;
use crate::reference;
use anyhow::Result;
use retrolan::hinet::calls::{Calls, List, Ran};
use retrolan::hinet::server::storage::{Order, Storage};
use retrolan_platform::CLOCKS_PER_US;
use retrolan_platform::memory::WINDOW;
use retrolan_protocols::hinet::link::{SpoolArea, event};
use retrolan_protocols::hinet::master::Master;
use retrolan_protocols::hinet::master::memory::{CARD, COMMAND, SCRATCH, of_table};
use retrolan_protocols::hinet::node::{Code, Heard, Node};
use retrolan_protocols::hinet::settings::{Settings, USUAL_TURNAROUND_US};
use retrolan_protocols::hinet::station::Station;
use std::cell::RefCell;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

const STEP_US: u64 = 20;
const ROUND_TRIP_US: u64 = 1200;
/// Where the host's data lies in the master's memory.
const HOST_DATA: u32 = retrolan_platform::memory::LINK;

struct Port {
    memory: Vec<u8>,
    now_us: u64,
    quiet_us: u64,
    outgoing: Option<Vec<u8>>,
    listening: Option<(u8, u32, u16)>,
    heard: Option<Heard>,
}

impl Default for Port {
    fn default() -> Self {
        Self {
            memory: vec![0; 8192],
            now_us: 0,
            quiet_us: 0,
            outgoing: None,
            listening: None,
            heard: None,
        }
    }
}

fn index_of(address: u32) -> usize {
    (address % 4096 + if address >> 12 == WINDOW >> 12 { 0 } else { 4096 }) as usize
}

impl Port {
    fn bytes(&self, address: u32, count: usize) -> &[u8] {
        &self.memory[index_of(address)..][..count]
    }

    fn put(&mut self, address: u32, bytes: &[u8]) {
        self.memory[index_of(address)..][..bytes.len()].copy_from_slice(bytes);
    }

    fn hear(&mut self, frame: &[u8], is_good: bool) {
        if let Some((_, buffer, room)) = self.listening.take_if(|(user, ..)| *user == frame[0]) {
            self.put(buffer, &frame[1..frame.len().min(1 + usize::from(room))]);
            self.heard = Some(Heard { bytes: frame.len() as u16 - 1, is_good });
        }
    }
}

impl Node for Port {
    fn now(&mut self) -> u32 {
        (self.now_us as u32).wrapping_mul(CLOCKS_PER_US)
    }

    fn quiet_us(&mut self) -> u32 {
        self.quiet_us as u32
    }

    fn load(&mut self, address: u32) -> u8 {
        self.memory[index_of(address)]
    }

    fn store(&mut self, address: u32, byte: u8) {
        self.memory[index_of(address)] = byte;
    }

    fn send(&mut self, to: u8, first: u8, rest: u32, rest_bytes: u16) {
        self.outgoing = Some([&[to, first], self.bytes(rest, rest_bytes.into())].concat());
    }

    fn prefetch(&mut self, _: Code) {}

    fn is_sending(&mut self) -> bool {
        self.outgoing.is_some()
    }

    fn listen(&mut self, user: u8, buffer: u32, room: u16) {
        (self.listening, self.heard) = (Some((user, buffer, room)), None);
    }

    fn heard(&mut self) -> Option<Heard> {
        self.heard.take()
    }
}

#[derive(Default)]
struct Mailbox {
    list: Option<Vec<u8>>,
    result: Option<Vec<u8>>,
}

#[derive(Clone, Default)]
pub struct EventCalls(Rc<RefCell<Mailbox>>);

impl Calls for EventCalls {
    async fn run(&mut self, list: &List) -> Result<Ran> {
        self.0.borrow_mut().list = Some(list.bytes());
        let result = || self.0.borrow_mut().result.take().map_or(Poll::Pending, Poll::Ready);
        Ran::parse(&std::future::poll_fn(|_| result()).await)
    }
}

pub struct EventNet {
    master: Master,
    storage: Storage,
    answer: Option<(u64, Order)>,
    /// The master's is first.
    ports: Vec<Port>,
    /// Each with where its records start.
    stations: Vec<(Station, EventCalls, u32)>,
    /// The ports that are sending, and when the line is free again.
    senders: Vec<usize>,
    free_at_us: u64,
    pub now_us: u64,
    pub collisions: usize,
    /// When each frame ended, and its first two bytes.
    pub log: Vec<(u64, [u8; 2])>,
}

impl EventNet {
    pub fn new(storage: Storage, stations: usize) -> Self {
        let mut ports: Vec<_> = (0..=stations).map(|_| Port::default()).collect();
        let area = SpoolArea { partition: 3, volume: 0, block_shift: 0 };
        let mut master = Master::new(&mut ports[0], Settings::default(), area);
        master.take_order(&mut ports[0], 0, HOST_DATA, 0, false);
        let stations =
            (0..stations).map(|_| (Station::new(SCRATCH), EventCalls::default(), 0)).collect();
        let (answer, senders, free_at_us, now_us, collisions, log) = Default::default();
        Self {
            master,
            storage,
            answer,
            ports,
            stations,
            senders,
            free_at_us,
            now_us,
            collisions,
            log,
        }
    }

    pub fn calls(&self, station: usize) -> EventCalls {
        self.stations[station].1.clone()
    }

    pub fn table(&self, offset: u16, bytes: usize) -> &[u8] {
        self.ports[0].bytes(of_table(offset), bytes)
    }

    fn carry_frames(&mut self) {
        if self.now_us >= self.free_at_us && !self.senders.is_empty() {
            let senders = std::mem::take(&mut self.senders);
            let frames: Vec<_> =
                senders.iter().filter_map(|&each| self.ports[each].outgoing.take()).collect();
            self.collisions += usize::from(frames.len() > 1);
            self.log.push((self.now_us, [frames[0][0], frames[0][1]]));
            self.ports.iter_mut().for_each(|port| port.hear(&frames[0], frames.len() == 1));
        } else if self.now_us >= self.free_at_us + u64::from(USUAL_TURNAROUND_US) {
            for (number, port) in self.ports.iter().enumerate() {
                if let Some(frame) = &port.outgoing {
                    let us = (BIT_TIME * reference::frame(3, frame, 3).len() as u64).as_ns() / 1000;
                    self.free_at_us = self.free_at_us.max(self.now_us + us);
                    self.senders.push(number);
                }
            }
        }
    }

    fn serve(&mut self) {
        let port = &mut self.ports[0];
        self.master.poll(port);
        if let Some((_, order)) = self.answer.take_if(|(due, _)| *due <= self.now_us) {
            port.put(HOST_DATA, &order.data);
            self.master.take_order(port, order.kind, HOST_DATA, order.data.len() as u16, true);
        } else if self.answer.is_none() && self.master.has_news() {
            let (report, bytes) = self.master.take_report();
            if report.event == event::NONE {
                return;
            }
            let order =
                self.storage.answer(report.event, report.user, port.bytes(COMMAND, bytes.into()));
            self.answer = Some((self.now_us + ROUND_TRIP_US, order));
        }
    }

    /// Whether a list has ended.
    fn step(&mut self) -> bool {
        self.now_us += STEP_US;
        self.carry_frames();
        for port in &mut self.ports {
            (port.now_us, port.quiet_us) =
                (self.now_us, self.now_us.saturating_sub(self.free_at_us));
        }
        self.serve();
        let mut has_ended = false;
        for ((station, calls, records), port) in self.stations.iter_mut().zip(&mut self.ports[1..])
        {
            let mut mailbox = calls.0.borrow_mut();
            if let Some(list) = mailbox.list.take() {
                port.put(CARD, &list);
                *records = station.begin(port, CARD, 0, COMMAND).unwrap();
            }
            if let Some(outcome) = station.is_active().then(|| station.poll(port)).flatten() {
                let bytes = port.bytes(*records, (station.next_record - *records) as usize);
                (mailbox.result, has_ended) = (Some([&[outcome], bytes].concat()), true);
            }
        }
        has_ended
    }

    /// Runs the programs side by side. Those for which the time runs out give none.
    pub fn run<T>(
        &mut self,
        limit_ms: u64,
        programs: impl IntoIterator<Item = impl Future<Output = T>>,
    ) -> Vec<Option<T>> {
        let mut programs: Vec<_> =
            programs.into_iter().map(|program| (Box::pin(program), None)).collect();
        let (end_us, mut is_due) = (self.now_us + 1000 * limit_ms, true);
        while self.now_us < end_us && programs.iter().any(|(_, result)| result.is_none()) {
            for (program, result) in
                programs.iter_mut().filter(|(_, result)| is_due && result.is_none())
            {
                if let Poll::Ready(value) =
                    program.as_mut().poll(&mut Context::from_waker(Waker::noop()))
                {
                    *result = Some(value);
                }
            }
            is_due = self.step();
        }
        programs.into_iter().map(|(_, result)| result).collect()
    }

    pub fn finish<T>(&mut self, program: impl Future<Output = Result<T>>) -> T {
        self.run(60_000, [program]).remove(0).unwrap().unwrap()
    }

    pub fn wait(&mut self, ms: u64) {
        self.run(ms, [std::future::pending::<()>()]);
    }
}
