//! An Enterprise at its connector, with the habits that its ROM showed in a Z80 emulator. It shares
//! nothing with the product. Times are in microseconds.
//!
//! It is harsher than the ROM in one way: the flags of a header that comes while its buffer is full
//! are lost.

use rand::Rng;
use rand_chacha::ChaCha8Rng;
use retrolan_sim::exos::lead::{Lead, Levels};
use retrolan_sim::network::Network;
use std::cell::{Cell, RefCell};
use std::task::Poll;

pub const DATA: usize = 0;
pub const STATUS: usize = 1;

/// By baud code: the rate, and the constant C.
#[rustfmt::skip]
pub const RATES: [(f64, f64); 16] = [
    (50.0, 199.4e3), (74.0, 134.4e3), (110.0, 90e3), (134.0, 73.8e3), (149.0, 66.5e3),
    (199.0, 49.6e3), (301.0, 32.6e3), (593.0, 16.2e3), (1189.0, 7780.0), (1822.0, 4860.0),
    (2395.0, 3550.0), (3655.0, 2110.0), (4850.0, 1440.0), (7207.0, 760.0), (9728.0, 400.0),
    (9728.0, 400.0),
];

/// The longest that IS-BASIC takes to empty the buffer.
pub const BASIC_READING_TIME: f64 = 104e3;

/// As the manual gives it.
pub fn crc(data: &[u8]) -> [u8; 2] {
    let bits = data.iter().flat_map(|byte| (0..8).map(move |place| u16::from(byte >> place & 1)));
    let shift = |register: u16, bit| {
        let carry = bit ^ register >> 15;
        (register ^ (carry * 0x0810)) << 1 | carry
    };
    bits.fold(0, shift).to_le_bytes()
}

/// What is sent before the first acknowledgement, and after it.
#[derive(Clone)]
pub struct Block {
    pub header: Vec<u8>,
    pub rest: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    None,
    HeaderOnly,
    Whole,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Taken {
    pub source: u8,
    pub kind: u8,
    pub data: Vec<u8>,
}

pub struct Enterprise {
    pub address: u8,
    pub baud_code: Cell<usize>,
    /// 1 for 4 MHz with the usual wait states.
    pub speed: Cell<f64>,
    /// From STATUS falling to its interrupt handler.
    pub lateness: Cell<f64>,
    /// For its program to empty the buffer.
    pub reading_time: Cell<f64>,
    /// Final acknowledgements that are not to reach the cable.
    pub acks_to_lose: Cell<u32>,
    /// When the last block's final acknowledgement was about to begin, whoever owed it.
    pub final_ack_due_at: Cell<f64>,
    full_until: Cell<f64>,
    random: RefCell<ChaCha8Rng>,
    lead: Lead,
    now: Cell<f64>,
    outputs: Cell<Levels>,
    inputs: Cell<Levels>,
}

impl Enterprise {
    pub(crate) fn new(address: u8, lead: Lead) -> Self {
        Self {
            address,
            baud_code: 15.into(),
            speed: 1.0.into(),
            lateness: 0.0.into(),
            reading_time: 0.0.into(),
            acks_to_lose: 0.into(),
            final_ack_due_at: 0.0.into(),
            full_until: 0.0.into(),
            random: crate::seeded(address.into()).into(),
            lead,
            now: 0.0.into(),
            outputs: [true; 2].into(),
            inputs: [true; 2].into(),
        }
    }

    pub(crate) fn touch(&self, network: &mut Network) {
        let (now, outputs) = (network.now(), self.outputs.get());
        self.now.set(now.as_seconds() * 1e6);
        self.inputs.set(self.lead.exchange(
            &mut network.cable,
            &mut network.other_pairs,
            now,
            outputs,
        ));
    }

    pub fn now(&self) -> f64 {
        self.now.get()
    }

    pub fn is_high(&self, line: usize) -> bool {
        self.inputs.get()[line]
    }

    pub fn set(&self, line: usize, is_high: bool) {
        let mut outputs = self.outputs.get();
        outputs[line] = is_high;
        self.outputs.set(outputs);
    }

    pub async fn until(&self, is_so: impl Fn() -> bool) {
        std::future::poll_fn(|_| if is_so() { Poll::Ready(()) } else { Poll::Pending }).await;
    }

    async fn until_time(&self, time: f64) {
        self.until(|| self.now() >= time).await;
    }

    pub async fn sleep(&self, span: f64) {
        self.until_time(self.now() + span).await;
    }

    /// So many bits, times C, and microseconds of code, at its speed.
    pub fn span(&self, bits: f64, c: f64, code: f64) -> f64 {
        let (baud, c_us) = RATES[self.baud_code.get()];
        (bits * 1e6 / baud + c * c_us + code) / self.speed.get()
    }

    /// Sends a start bit and these, and starts the stop bits. Returns when the start bit began.
    pub async fn put_bits(&self, bits: u16, count: u8) -> f64 {
        let start = self.now();
        for place in 0..=count {
            self.set(DATA, bits << 1 >> place & 1 == 0);
            // The start bit is 3 us too long, and the last bit 11 us.
            let excess = if place == count { 14.0 } else { 3.0 };
            self.until_time(start + self.span(f64::from(place + 1), 0.0, excess)).await;
        }
        self.set(DATA, false);
        start
    }

    pub fn block(&self, destination: u8, kind: u8, data: &[u8]) -> Block {
        let (destination, count) = (0x40 | destination, data.len() as u8);
        let mut header = [0, destination, 0x80 | self.address, kind].repeat(4);
        header.extend([!destination, !count, count]);
        Block {
            header,
            rest: if data.is_empty() { Vec::new() } else { [data, &crc(data)].concat() },
        }
    }

    /// The priority wait, with one look at DATA in each step. Whether it has won the bus.
    pub async fn claim(&self) -> bool {
        self.set(STATUS, false);
        let start = self.now();
        for step in 1..=self.address + 1 {
            self.until_time(start + f64::from(step) * self.span(0.0, 1.0, 21.0)).await;
            if !self.is_high(DATA) {
                self.set(STATUS, true);
                return false;
            }
        }
        self.sleep(self.span(0.0, 0.0, 20.0)).await;
        self.set(DATA, false);
        self.sleep(self.span(0.0, 1.0, 290.0)).await;
        true
    }

    pub async fn win_bus(&self) {
        'again: loop {
            self.until(|| self.is_high(STATUS)).await;
            let steps = self.random.borrow_mut().random_range(1..=16);
            for _ in 0..steps {
                self.sleep(self.span(0.0, 1.0, 21.0)).await;
                if !self.is_high(STATUS) {
                    continue 'again;
                }
            }
            // Another machine can pull STATUS between the last look and this one's pull.
            self.sleep(self.span(0.0, 0.0, 20.0)).await;
            if self.claim().await {
                return;
            }
        }
    }

    /// Whether the part was acknowledged, or needs not be.
    async fn put_part(&self, bytes: &[u8], is_header: bool, is_directed: bool) -> bool {
        let mut next = self.now();
        let mut start = next;
        for (position, &byte) in bytes.iter().enumerate() {
            self.until_time(next).await;
            start = self.put_bits(byte.into(), 8).await;
            next = start
                + self.span(11.0, 0.0, if is_header && position % 4 == 3 { 319.0 } else { 84.0 });
        }
        if !is_directed {
            self.until_time(start + self.span(11.0, 0.0, if is_header { 369.0 } else { 84.0 }))
                .await;
            return true;
        }
        self.until_time(start + self.span(11.0, 0.0, 49.0)).await;
        if !is_header {
            self.final_ack_due_at.set(self.now());
        }
        self.set(DATA, true);
        self.sleep(self.span(0.0, 0.4, 10.0)).await;
        let is_acknowledged = !self.is_high(DATA);
        self.until(|| self.is_high(DATA)).await;
        is_acknowledged
    }

    /// Once it has the bus.
    pub async fn put_block(&self, block: &Block) -> Answer {
        let is_directed = block.header[1] != 0x40;
        let mut answer = Answer::None;
        if self.put_part(&block.header, true, is_directed).await {
            if is_directed && !block.rest.is_empty() {
                self.sleep(self.span(0.0, 0.0, 35.0)).await;
                self.set(DATA, false);
                self.sleep(self.span(0.0, 0.0, 310.0)).await;
            }
            let is_whole =
                block.rest.is_empty() || self.put_part(&block.rest, false, is_directed).await;
            answer = if is_whole { Answer::Whole } else { Answer::HeaderOnly };
        }
        self.sleep(self.span(0.0, 0.0, 70.0)).await;
        self.outputs.set([true; 2]);
        self.sleep(10.0).await;
        answer
    }

    pub async fn attempt(&self, block: &Block) -> Answer {
        self.win_bus().await;
        self.put_block(block).await
    }

    /// Writes the file to a channel and closes that. Returns the number of retries.
    pub async fn save(&self, destination: u8, file: &[u8]) -> u32 {
        let (full, rest) = file.as_chunks::<256>();
        let last = self.block(destination, if rest.is_empty() { 0xE0 } else { 0xE1 }, rest);
        let mut retries = 0;
        for block in full.iter().map(|data| self.block(destination, 0x81, data)).chain([last]) {
            while self.attempt(&block).await != Answer::Whole {
                retries += 1;
                let rest = self.random.borrow_mut().random_range(240e3..470e3);
                self.sleep(rest).await;
            }
        }
        retries
    }

    /// The next start bit's time, unless STATUS rises first.
    async fn start_edge(&self) -> Option<f64> {
        self.until(|| !self.is_high(DATA) || self.is_high(STATUS)).await;
        self.until(|| self.is_high(DATA) || self.is_high(STATUS)).await;
        (!self.is_high(STATUS)).then(|| self.now())
    }

    async fn sample(&self, start: f64, bits: f64) -> bool {
        self.until_time(start + self.span(bits, 0.0, 0.0)).await;
        !self.is_high(DATA)
    }

    pub async fn get_bits(&self, start: f64, count: u8) -> u16 {
        let mut bits = 0;
        for place in 0..count {
            bits |= u16::from(self.sample(start, f64::from(place) + 1.5).await) << place;
        }
        bits
    }

    /// It is blind until 1,139 us after the last start, the least that the ROM was seen to accept.
    async fn get_byte(&self, start: &mut f64) -> Option<u8> {
        self.until_time(*start + self.span(11.0, 0.0, 8.0)).await;
        *start = self.start_edge().await?;
        Some(self.get_bits(*start, 8).await as u8)
    }

    async fn get_sync(&self) -> Option<f64> {
        loop {
            let (start, mut high_bits) = (self.start_edge().await?, 0.0);
            while high_bits < 10.0 && !self.sample(start, high_bits + 0.5).await {
                high_bits += 1.0;
            }
            if high_bits == 9.0 {
                return Some(start);
            }
        }
    }

    async fn acknowledge(&self, start: f64) {
        self.until_time(start + self.span(9.5, 0.0, 83.0)).await;
        self.set(DATA, false);
        self.sleep(self.span(0.0, 0.8, 10.0)).await;
        self.set(DATA, true);
        self.sleep(self.span(0.0, 0.0, 10.0)).await;
    }

    async fn handle_interrupt(&self) -> Option<Taken> {
        let mut start = self.get_sync().await?;
        let mut group = [0; 4];
        for byte in &mut group[1..] {
            *byte = self.get_byte(&mut start).await?;
        }
        let [_, destination, source, kind] = group;
        let is_directed = destination != 0x40;
        let is_ours = !is_directed || destination == 0x40 | self.address;
        (is_ours && source >> 6 == 2 && kind >> 7 == 1).then_some(())?;
        for position in 4.. {
            let byte = self.get_byte(&mut start).await?;
            if byte != group[position % 4] {
                (position >= 8 && position % 4 == 0 && byte == !destination).then_some(())?;
                break;
            }
        }
        let (complement, count) =
            (self.get_byte(&mut start).await?, self.get_byte(&mut start).await?);
        (complement == !count).then_some(())?;
        if is_directed {
            self.acknowledge(start).await;
        }
        (self.now() >= self.full_until.get()).then_some(())?;

        let mut data = Vec::new();
        if kind & 1 != 0 {
            for _ in 0..usize::from(count.wrapping_sub(1)) + 3 {
                data.push(self.get_byte(&mut start).await?);
            }
            (data.split_off(data.len() - 2) == crc(&data)).then_some(())?;
            self.final_ack_due_at.set(self.now());
            let is_lost = self.acks_to_lose.replace(self.acks_to_lose.get().saturating_sub(1)) > 0;
            if is_directed && !is_lost {
                self.acknowledge(start).await;
            }
            self.full_until.set(self.now() + self.reading_time.get());
        }
        Some(Taken { source: source & 0x3F, kind, data })
    }

    pub async fn take_block(&self) -> Taken {
        loop {
            self.until(|| !self.is_high(STATUS)).await;
            self.sleep(self.lateness.get()).await;
            let taken = self.handle_interrupt().await;
            self.until(|| self.is_high(STATUS)).await;
            if let Some(taken) = taken {
                return taken;
            }
        }
    }

    /// Its buffer starts empty.
    pub fn open_channel(&self) {
        self.full_until.set(0.0);
    }

    /// Reads a channel to the end of the file.
    pub async fn load(&self) -> Vec<u8> {
        let mut file = Vec::new();
        loop {
            let block = self.take_block().await;
            file.extend(block.data);
            if block.kind & 0x40 != 0 {
                return file;
            }
        }
    }
}
