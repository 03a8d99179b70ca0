//! Each exchange between two Verilated boards, timed on the cable beside the manual's total.

use super::{BIT_TIME, Disk, Frame, Hinet, contents, frames_on, lock};
use crate::noise;
use retrolan::hinet::calls::{Calls, List};
use retrolan::hinet::server::Options;
use retrolan::hinet::simulated;
use retrolan_protocols::hinet::settings::Settings;
use retrolan_protocols::hinet::station::call;
use retrolan_sim::ftdi::Driver;
use retrolan_sim::time::Time;

/// The original's best case.
const DISK_MS: f64 = 2.0;

/// With the manual's 500 us at each turn, an exchange cannot be shorter than the manual's total, which
/// is rounded. A mimic's come out this much longer.
pub const EXCESS_MS: f64 = 0.035;

#[derive(Debug)]
pub struct Row {
    pub name: &'static str,
    pub manual_ms: f64,
    /// With the inserted zeros, and the disk where it is read.
    pub allowed_ms: f64,
    /// From the first flag to the last, less `stored_ms`.
    pub ms: f64,
    /// The frames alone, which is the line's limit.
    pub frames_ms: f64,
    /// The wait for a write to be stored.
    pub stored_ms: f64,
    /// The longest of the turnarounds that do not wait for the host.
    pub turnaround_us: f64,
}

#[derive(Clone, Copy)]
enum Host {
    Unused,
    /// Before the frame with this index.
    Reads(&'static [usize]),
    Stores(usize),
}

fn row(name: &'static str, manual_ms: f64, host: Host, frames: &[Frame], turnaround: Time) -> Row {
    let ms = |span: Time| span.as_seconds() * 1e3;
    let gap = |index: usize| frames[index].start - frames[index - 1].end;
    let zeros: usize = frames.iter().map(|frame| frame.bits - 8 * (frame.bytes.len() + 8)).sum();
    let (disk_ms, stored_ms, waits) = match host {
        Host::Unused => (0.0, 0.0, Vec::new()),
        Host::Reads(before) => (DISK_MS, 0.0, before.into()),
        Host::Stores(before) => (0.0, ms(gap(before) - turnaround), vec![before]),
    };
    let longest = (1..frames.len()).filter(|index| !waits.contains(index)).map(gap).max().unwrap();
    Row {
        name,
        manual_ms,
        allowed_ms: manual_ms + ms(BIT_TIME * zeros as u64) + disk_ms,
        ms: ms(frames[frames.len() - 1].end - frames[0].start) - stored_ms,
        frames_ms: frames.iter().map(|frame| ms(frame.end - frame.start)).sum(),
        stored_ms,
        turnaround_us: ms(longest) * 1e3,
    }
}

pub fn measure(turnaround_us: u16) -> Vec<Row> {
    let settings = Settings { turnaround_us, ..Settings::default() };
    let (mut net, mut rows) = (Hinet::with(Disk::default(), &[settings; 2]), Vec::new());
    let mut add = |name, manual_ms, host, frames: &[Frame], count| {
        assert_eq!(frames.len(), count, "{name}: {frames:02X?}");
        rows.push(row(name, manual_ms, host, frames, Time::us(turnaround_us.into())));
    };
    let from = |frames: Vec<Frame>, first: &[u8], count| {
        frames[frames.iter().rposition(|frame| frame.bytes.starts_with(first)).unwrap()..][..count]
            .to_vec()
    };
    net.log_in(1, "ONE", "");
    add("login", 19.00, Host::Reads(&[2, 3]), &net.last_exchange(), 4);
    net.network.wait(Time::ms(20)).unwrap();
    add("poll", 0.82, Host::Unused, &from(frames_on(&net.network), b"\x01P", 2), 2);

    let ask = |command: &[u8]| List::command(command);
    let acknowledged =
        |command: &[u8], bytes, code: &[u8]| ask(command).receive(bytes).send(0, code);
    let store = |command: &[u8]| ask(command).receive(1).send(0, &noise(1, 128)).receive(1);
    let (reads, stores, no) = (Host::Reads(&[2]), Host::Stores(4), Host::Unused);
    for (name, manual_ms, host, count, list) in [
        ("who", 22.59, no, 4, ask(&[0x10]).receive(1025).receive(256)),
        ("read 128", 4.28, reads, 4, acknowledged(&[0x11, 0, 1, 1, 0, 0, 2, 0], 128, b"D")),
        ("read 1024", 18.62, reads, 4, acknowledged(&[0x15, 0, 1, 1, 1, 0, 9, 0], 1024, b"D")),
        ("write", 4.94, stores, 5, store(&[0x12, 0, 1, 1, 0, 0, 1, 0])),
        ("start spool", 1.6, no, 3, ask(&[0x14, 0])),
        ("spool", 4.94, stores, 5, store(&[0x1C, 0, 1, 3, 0, 0, 3, 0])),
        ("end spool", 1.5, no, 3, ask(&[0x16, 0])),
        ("assign", 1.75, reads, 3, ask(b"\x17ALPHA         ")),
        ("lock", 1.7, no, 3, ask(&lock(0x19, b"ACCOUNTS.0001"))),
        ("unlock", 1.7, no, 3, ask(&lock(0x1A, b"ACCOUNTS.0001"))),
        ("clear locks", 0.82, no, 2, ask(&[0x1B])),
        ("hog", 2.14, no, 4, acknowledged(&[0x18], 1, b"A")),
        ("HD status", 4.30, no, 4, acknowledged(&[0x1D], 136, b"S")),
        ("date and time", 1.58, no, 3, ask(&[0x1E])),
        ("write mode", 1.7, no, 3, ask(&[0x20, 4, 0, 1, 0, 1])),
        ("net info", 3.51, no, 3, ask(&[0x21])),
    ] {
        add(name, manual_ms, host, &net.watch(1, &list).1, count);
    }

    net.network.add(simulated::board(&settings)).unwrap();
    net.log_in(2, "TWO", "");
    let (mut sender, mut receiver) = (net.calls(1), net.calls(2));
    let (sending, receiving) =
        (poll_prime(2, &noise(2, 129)), List::default().call(&[call::RECPRIME]));
    net.run(futures::future::try_join(sender.run(&sending), receiver.run(&receiving)));
    add("poll prime", 4.19, no, &from(frames_on(&net.network), b"\x02U", 4), 4);
    add("logout", 1.49, no, &net.watch(1, &ask(&[0x1F, 1])).1, 3);

    net.await_silence();
    net.network.boards.pop();
    // Or the write would meet the mimic's USB request, which comes every 50 ms and holds it up.
    net.network.wait(Time::ms(10)).unwrap();
    let copy = Disk::default();
    let options = Options { is_mimic: true, ..copy.options() };
    let _mimic = simulated::serve(&mut net.network.boards[1], copy.storage(), options);
    net.await_silence();
    net.network.forget();
    let sent = |net: &Hinet, first: &[u8]| {
        frames_on(&net.network).iter().any(|frame| frame.bytes.starts_with(first))
    };
    for _ in 0..50 {
        if !sent(&net, b"\xFC\x1C") {
            net.network.wait(Time::ms(10)).unwrap();
        }
    }
    add("mimic poll", 0.8, no, &from(frames_on(&net.network), b"\xFCP", 2), 2);
    add("mimic write", 4.25, Host::Stores(3), &from(frames_on(&net.network), b"\xFC\x12", 4), 4);
    rows
}

/// The mean of four reads, each from its poll to its acknowledgement.
pub fn read_1024_ms(driver: Driver) -> f64 {
    let mut net = Hinet::under(driver, Disk::default(), &[Settings::default(); 2]);
    net.log_in(1, "ONE", "");
    let read = |kilobyte: u8| {
        let command = [0x15, 0, 1, 1, 0, 0, 1 + 8 * kilobyte, 0];
        let frames = net.watch(1, &List::command(&command).receive(1024).send(0, b"D")).1;
        assert_eq!(frames[2].bytes[1..], contents(1)[1024 * usize::from(kilobyte)..][..1024]);
        (frames[3].end - frames[0].start).as_seconds() * 1e3
    };
    (0..4).map(read).sum::<f64>() / 4.0
}

/// Hogs the network, sends the block to that user, and gives the network back.
pub fn poll_prime(user: u8, block: &[u8]) -> List {
    let hogged = List::command(&[0x18]).receive(1).check_data(0, b"H");
    let accepted = hogged.send(user, b"U").receive_as(251, 1).check_data(0, b"V");
    accepted.send(user, block).receive_as(251, 1).send(0, b"A")
}
