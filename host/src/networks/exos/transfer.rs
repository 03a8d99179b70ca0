//! Carries a file from laptop to laptop, each with a Verilated board on one network.

use super::outbox::{End, Outbox};
use super::station::Station;
use crate::link::Link;
use crate::simulation::{Conditions, Outcome, judge};
use anyhow::{Context, Result, anyhow};
use retrolan_sim::cable::Transmission;
use retrolan_sim::laptop::{Laptop, SimulatedPort};
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::mpsc::{Sender, channel};
use std::time::Instant;

const RECEIVER: u8 = 1;
const TRIES: u8 = 20;
const START_UP: Time = Time::ms(1000);
const SLICE: Time = Time::us(100);
/// For the receiver's laptop to collect the last block.
const LAST_COLLECTION: Time = Time::ms(5);

fn receive(
    port: SimulatedPort,
    senders: u8,
    ready: &AtomicU8,
    blocks: &Sender<(u8, Vec<u8>)>,
) -> Result<()> {
    let mut station = Station::join(Link::open(port)?, None)?;
    (1..=senders).try_for_each(|sender| station.open(RECEIVER + sender))?;
    ready.fetch_add(1, Ordering::Relaxed);
    loop {
        if let Some(block) = station.poll()?.block {
            blocks.send((block.source, block.data))?;
        }
    }
}

/// The retries, and how it ended.
fn send(port: SimulatedPort, file: Arc<[u8]>, ready: &AtomicU8) -> (u64, Result<()>) {
    let mut outbox = Outbox::new(RECEIVER, file, End::Close);
    // The receiver is another board.
    outbox.reading_time = std::time::Duration::ZERO;
    let ending =
        Link::open(port).and_then(|link| Station::join(link, None)).and_then(|mut station| {
            ready.fetch_add(1, Ordering::Relaxed);
            outbox.send(&mut station, TRIES, |_, _| Ok(()))
        });
    let sent = outbox.bytes_sent();
    let advise =
        |_| anyhow!("after {sent} bytes a block failed {TRIES} times; lower --ber or --skew-ppm");
    (outbox.failures, ending.map_err(advise))
}

/// `on_bytes` hears of each block that arrives.
pub fn carry(file: &[u8], conditions: Conditions, on_bytes: impl Fn(u64)) -> Result<Outcome> {
    let senders = conditions.senders;
    let mut network = super::boards(senders + 1, conditions)?;
    let (wall_clock, ready, (to_us, blocks)) =
        (Instant::now(), Arc::new(AtomicU8::new(0)), channel());
    let count = Arc::clone(&ready);
    let receiving =
        network.boards[0].attach_laptop(move |port| receive(port, senders, &count, &to_us));
    network.wait_until(START_UP, |_| ready.load(Ordering::Relaxed) > 0).context("no receiver")?;
    let shared_file: Arc<[u8]> = file.into();
    let mut sending = Vec::new();
    for board in &mut network.boards[1..] {
        let (file, count) = (Arc::clone(&shared_file), Arc::clone(&ready));
        sending.push(board.attach_laptop(move |port| send(port, file, &count)));
    }
    network.wait_until(START_UP, |_| ready.load(Ordering::Relaxed) > 1).context("no sender")?;

    let (started_at, mut copies) = (network.now(), vec![Vec::new(); senders.into()]);
    let mut run_for = |network: &mut Network, span| {
        network.wait(span)?;
        for (source, data) in blocks.try_iter() {
            on_bytes(data.len() as u64);
            copies[usize::from(source - RECEIVER - 1)].extend(data);
        }
        receiving.take_result().transpose()
    };
    while !sending.iter().all(Laptop::is_done) {
        run_for(&mut network, SLICE)?;
    }
    let duration = network.now() - started_at;
    run_for(&mut network, LAST_COLLECTION)?;

    let (retries, endings): (Vec<_>, Vec<_>) =
        sending.iter().filter_map(Laptop::take_result).unzip();
    let failure = endings.into_iter().find_map(Result::err);
    let (arrived, failure) = judge(file, copies, failure, "noise has damaged or repeated a block");
    Ok(Outcome {
        arrived,
        failure,
        duration,
        wall_time: wall_clock.elapsed(),
        retries: retries.iter().sum(),
        network,
        other_signals: Vec::new(),
    })
}

/// Each time that a machine had the bus: from its taking DATA to its letting STATUS go. A machine
/// that gave way in the priority wait has none.
pub fn tenures(network: &Network) -> Vec<Transmission> {
    let pulls = network.cable.transmissions();
    let tenure = |claim: &Transmission| {
        let during = pulls[pulls.partition_point(|pull| pull.start < claim.start)..].iter();
        let first =
            during.take_while(|pull| pull.start < claim.end).find(|pull| pull.tap == claim.tap)?;
        Some(Transmission { start: first.start, ..*claim })
    };
    network.other_pairs[0].transmissions().iter().filter_map(tenure).collect()
}

/// The times that a machine pulled DATA low while another held the bus.
pub fn acknowledgements(network: &Network) -> Vec<Transmission> {
    let tenures = tenures(network);
    let is_answer = |pull: &&Transmission| {
        tenures
            .iter()
            .any(|held| held.tap != pull.tap && (held.start..held.end).contains(&pull.start))
    };
    network.cable.transmissions().iter().filter(is_answer).copied().collect()
}

/// How many tenures overlapped another.
pub fn collisions(tenures: &[Transmission]) -> usize {
    let overlaps = |one: &Transmission, other: &Transmission| {
        one.tap != other.tap && one.start < other.end && other.start < one.end
    };
    tenures.iter().filter(|one| tenures.iter().any(|other| overlaps(one, other))).count()
}
