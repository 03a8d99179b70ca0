//! The SDLC transmitter and receiver, each Verilated by itself.

use crate::cores::Core;
use rand::Rng;
use rand::seq::IndexedRandom;
use retrolan_gateware::line::bit_clock::bit_period;
use retrolan_gateware::line::sdlc::{SdlcReceiver, SdlcTransmitter};
use retrolan_gateware::verilog::Design;
use retrolan_protocols::sdlc::Ending;
use retrolan_sim::cable::Waveform;
use retrolan_sim::sdlc_probe::FrameCollector;
use retrolan_sim::time::Time;
use retrolan_tests::reference::{self, FLAG, with_crc};
use retrolan_tests::{effort, seeded};
use std::sync::LazyLock;

/// Frames with their CRCs, and their bits in line order, a byte to a group. The first three are
/// HiNet's poll and reply. The CRCs are from Python's crcmod; the last one ends in five ones.
const GOLDEN: [(&[u8], &str); 6] = [
    (&[0x01, 0x50, 0x1A, 0x44], "10000000 00001010 01011000 00100010"),
    (&[0x00, 0x41, 0xCA, 0x5C], "00000000 10000010 01010011 00111010"),
    (&[0xFD, 0x50, 0xB2, 0x91], "101111101 00001010 01001101 10001001"),
    (&[0xFF, 0xFF, 0x7E, 0x06, 0x65], "111110111 1101111101 011111010 01100000 10100110"),
    (&[0xF8, 0xBF, 0x8B], "000111110 111110101 11010001"),
    (&[0x88, 0x38, 0xF8], "00010001 00011100 000111110"),
];

const RATES: [u32; 7] = [250_000, 307_200, 500_000, 1_000_000, 1_228_800, 1_400_000, 1_500_000];
static RECEIVER: LazyLock<Design> = LazyLock::new(|| Design::of(SdlcReceiver::default()));
static TRANSMITTER: LazyLock<Design> = LazyLock::new(|| Design::of(SdlcTransmitter::default()));

fn clock_time(clocks: u64) -> Time {
    Time::us(clocks) / 30
}

/// Rich in the bytes that look like flags and need stuffing.
fn payload(random: &mut impl Rng) -> Vec<u8> {
    let byte = |_| {
        let anything = random.random();
        *[0xFF, 0x7E, 0x00, 0xF8, 0x1F, anything, anything].choose(random).unwrap()
    };
    let mut bytes: Vec<u8> = (0..24).map(byte).collect();
    bytes.truncate(random.random_range(1..=24));
    bytes
}

struct Sent {
    data: Waveform,
    /// The data at each rising edge of the clock.
    clocked: String,
}

struct Transmitter(Core);

impl Transmitter {
    fn new(rate: u32, leading: u8, trailing: u8) -> Self {
        let mut core = Core::new(&TRANSMITTER);
        core.set("bit_period", bit_period(rate))
            .set("source_leading_flags", leading)
            .set("source_trailing_flags", trailing);
        core.set("resting_level", true).tick();
        Self(core)
    }

    /// `meddle` may change any input before each clock.
    fn send_while(&mut self, payload: &[u8], mut meddle: impl FnMut(&mut Core, u64)) -> Sent {
        let (core, mut sent) =
            (&mut self.0, Sent { data: vec![(Time::ZERO, None)], clocked: String::new() });
        let (mut rest, mut clock_was_high) = (payload, false);
        core.set("source_start", true).tick().set("source_start", false);
        for clocks in 0..1_000_000 {
            core.set("source_has_byte", !rest.is_empty()).set("source_is_last", rest.len() == 1);
            core.set("source_data", rest.first().copied().unwrap_or(0));
            meddle(core, clocks);
            rest = &rest[core.get("source_take") as usize..];
            let drive = (core.tick().get("is_driving") == 1).then(|| core.get("data_out") == 1);
            if sent.data.last().unwrap().1 != drive {
                sent.data.push((clock_time(clocks), drive));
            }
            let clock_is_high = core.get("clock_out") == 1;
            if clock_is_high && !std::mem::replace(&mut clock_was_high, true) {
                sent.clocked.push(if drive.unwrap() { '1' } else { '0' });
            }
            clock_was_high &= clock_is_high;
            if core.get("source_is_busy") == 0 {
                assert_eq!(drive, None);
                return sent;
            }
        }
        panic!("the transmitter never let go");
    }

    fn send(&mut self, payload: &[u8]) -> Sent {
        self.send_while(payload, |_, _| {})
    }
}

struct Receiver {
    core: Core,
    collector: FrameCollector,
    frames: Vec<(Vec<u8>, Ending)>,
}

impl Receiver {
    fn new() -> Self {
        let mut core = Core::new(&RECEIVER);
        core.set("enable", true).set("accept_all", true);
        Self { core, collector: FrameCollector::default(), frames: Vec::new() }
    }

    fn tick(&mut self) {
        let frame = self.collector.observe(self.core.tick().get("arrival"), Default::default);
        self.frames.extend(frame.map(|frame| (frame.bytes, frame.ending)));
    }

    /// NRZ, with a clock of its own that stops after the last bit.
    fn clock_in(&mut self, bits: &str, clocks_per_bit: u32) -> Vec<(Vec<u8>, Ending)> {
        self.core.set("uses_external_clock", true);
        for bit in bits.chars().filter(|&bit| bit != ' ') {
            for clocks in 0..clocks_per_bit {
                self.core
                    .set("data_pin", bit == '1')
                    .set("clock_pin", clocks >= clocks_per_bit / 2);
                self.tick();
            }
        }
        std::mem::take(&mut self.frames)
    }

    /// NRZI, with nothing but the times of the transitions.
    fn recover(
        &mut self,
        rate: u32,
        first_level: bool,
        transitions: &[Time],
    ) -> Vec<(Vec<u8>, Ending)> {
        self.core.set("uses_nrzi", true).set("bit_period", bit_period(rate));
        let end = *transitions.last().unwrap() + Time::period_of(rate.into()) * 20;
        for now in (0..).map(clock_time).take_while(|&now| now < end) {
            self.core.set(
                "data_pin",
                first_level ^ (transitions.partition_point(|&time| time <= now) % 2 == 1),
            );
            self.tick();
        }
        std::mem::take(&mut self.frames)
    }
}

fn good(payload: &[u8]) -> (Vec<u8>, Ending) {
    (with_crc(payload), Ending::Good)
}

#[test]
fn golden_frames_are_sent_and_received_bit_for_bit() {
    for (bytes, bits) in GOLDEN {
        let bits = format!("{FLAG}{FLAG}{}{FLAG}", bits.replace(' ', ""));
        let payload = &bytes[..bytes.len() - 2];
        assert_eq!(Transmitter::new(500_000, 2, 1).send(payload).clocked, bits);
        assert_eq!(Receiver::new().clock_in(&bits, 60), [(bytes.to_vec(), Ending::Good)]);
        assert_eq!(reference::frame(2, payload, 1), bits, "the tests' own encoder");
    }
}

#[test]
fn nrzi_makes_a_transition_for_each_zero_whichever_way_the_line_rested() {
    // A flag, then 01h 50h, 1Ah 44h and a flag, from a line that rested high.
    let levels = "00000001 10101010 10100110 11000101 01101001 00000001".replace(' ', "");
    let inverse: String =
        levels.chars().map(|level| if level == '0' { '1' } else { '0' }).collect();
    for (resting_level, expected) in [(true, levels), (false, inverse)] {
        let mut transmitter = Transmitter::new(1_000_000, 1, 1);
        transmitter.0.set("uses_nrzi", true).set("resting_level", resting_level).tick();
        assert_eq!(transmitter.send(&[0x01, 0x50]).clocked, expected);
    }
}

#[test]
fn random_frames_leave_as_the_reference_encodes_them_at_any_rate() {
    let random = &mut seeded(1);
    for _ in 0..effort(60, 1000) {
        let (rate, payload) = (random.random_range(250_000..=1_500_000), payload(random));
        let (leading, trailing) = (random.random_range(1..14), random.random_range(1..14));
        let mut transmitter = Transmitter::new(rate, leading, trailing);
        transmitter.0.set("uses_nrzi", true);
        let bit_time = Time::period_of(rate.into());
        let [burst] = &reference::bursts(&transmitter.send(&payload).data, bit_time)[..] else {
            panic!()
        };
        assert_eq!(burst.bits, reference::frame(leading.into(), &payload, trailing.into()));
        let ideal = (bit_time * burst.bits.len() as u64).as_seconds();
        assert!(
            ((burst.end - burst.start).as_seconds() - ideal).abs() < 34e-9 + ideal * 1e-4,
            "at {rate} bit/s"
        );
    }
}

#[test]
fn the_transmitter_follows_an_external_clock() {
    let mut transmitter = Transmitter::new(1_000_000, 3, 3);
    transmitter.0.set("uses_nrzi", true).set("uses_external_clock", true);
    let sent = transmitter
        .send_while(b"\xFFHiNet", |core, clocks| _ = core.set("clock_pin", clocks % 77 < 38));
    assert_eq!(
        reference::bursts(&sent.data, clock_time(77))[0].bits,
        reference::frame(3, b"\xFFHiNet", 3)
    );
}

#[test]
fn running_dry_or_being_told_to_aborts_the_frame_with_eight_ones() {
    let dry = Transmitter::new(1_000_000, 1, 1)
        .send_while(&[0x55], |core, _| _ = core.set("source_is_last", false));
    assert_eq!(dry.clocked, format!("{FLAG}1010101011111111"));
    let told = Transmitter::new(1_000_000, 1, 1)
        .send_while(&[0; 9], |core, at| _ = core.set("source_abort", at > 375));
    assert_eq!(told.clocked, format!("{FLAG}0000011111111"));
    assert_eq!(Transmitter::new(1_500_000, 1, 1).send(&[]).clocked, FLAG.repeat(255) + "11111111");
}

#[test]
fn the_receiver_holds_at_1_5_percent_with_100_ns_of_jitter_in_either_polarity_after_two_flags() {
    let (random, mut receiver) = (&mut seeded(2), Receiver::new());
    for rate in RATES {
        for (error, first_level, _) in (0..effort(8, 100)).flat_map(|round| {
            [(0.985, false), (0.985, true), (1.015, false), (1.015, true)]
                .map(|(error, level)| (error, level, round))
        }) {
            let (payload, is_extreme) = (payload(random), random.random_bool(0.5));
            let start = Time::ns(random.random_range(40_000..45_000));
            let ideal = reference::nrzi(
                &reference::frame(2, &payload, 1),
                start,
                Time::period_of(f64::from(rate) * error),
            );
            // Each edge is up to 100 ns early or late; in half the frames, all of that.
            let mut jitter = || {
                if is_extreme {
                    200 * random.random_range(0..2)
                } else {
                    random.random_range(0..=200)
                }
            };
            let edges: Vec<_> = ideal
                .iter()
                .filter(|(_, drive)| drive.is_some())
                .map(|&(time, _)| time + Time::ns(jitter()))
                .collect();
            assert_eq!(
                receiver.recover(rate, first_level, &edges),
                [good(&payload)],
                "{rate} bit/s times {error}"
            );
        }
    }
}

#[test]
fn an_external_clock_of_any_rate_carries_frames_that_share_flags() {
    let (random, mut receiver) = (&mut seeded(3), Receiver::new());
    for _ in 0..effort(40, 500) {
        let payloads = [payload(random), payload(random), payload(random)];
        let [a, b, c] = payloads.each_ref().map(|payload| reference::stuffed(&with_crc(payload)));
        let bits = format!("{FLAG}{a}{FLAG}{b}{FLAG}1111110{c}{FLAG}");
        assert_eq!(
            receiver.clock_in(&bits, random.random_range(20..=120)),
            payloads.map(|payload| good(&payload))
        );
    }
}

#[test]
fn no_wrong_missing_or_extra_bit_passes_and_the_next_frame_does() {
    let (mut receiver, bits) =
        (Receiver::new(), reference::stuffed(&with_crc(b"\x07\xFFdata\x7E")));
    for place in 0..bits.len() {
        let (before, bit, after) = (&bits[..place], &bits[place..=place], &bits[place + 1..]);
        for damage in [if bit == "0" { "1" } else { "0" }, "", &bit.repeat(2)] {
            let mut frames = receiver.clock_in(
                &format!("{FLAG}{before}{damage}{after}{}", reference::frame(1, b"next", 1)),
                20,
            );
            assert_eq!(frames.pop(), Some(good(b"next")));
            assert!(
                !frames.is_empty() && frames.iter().all(|(_, ending)| *ending != Ending::Good),
                "bit {place}"
            );
        }
    }
}

#[test]
fn seven_ones_abort_and_fifteen_are_idle() {
    let mut receiver = Receiver::new();
    assert_eq!(receiver.clock_in(&format!("{FLAG} 10000000 111111"), 20), []);
    assert_eq!(receiver.clock_in("1", 20), [(vec![1], Ending::Aborted)]);
    receiver.clock_in("1111111", 20);
    assert_eq!(receiver.core.get("is_idle"), 0);
    receiver.clock_in("1", 20);
    assert_eq!(receiver.core.get("is_idle"), 1);
    assert_eq!(
        receiver.clock_in(&format!("0{}{FLAG}", GOLDEN[0].1), 20),
        [],
        "a frame needs an opening flag"
    );
    assert_eq!(receiver.core.get("is_idle"), 0);
}

#[test]
fn the_address_filter_passes_its_four_addresses_and_broadcasts() {
    let mut receiver = Receiver::new();
    receiver.core.set("accept_all", false).set("addresses", 0x0509_50FE_u32);
    let bits: String = (0..=255).map(|address| reference::frame(1, &[address, 0x09], 1)).collect();
    assert_eq!(
        receiver.clock_in(&bits, 20),
        [0x05, 0x09, 0x50, 0xFE, 0xFF].map(|address| good(&[address, 0x09]))
    );
}
