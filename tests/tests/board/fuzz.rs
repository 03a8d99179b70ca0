//! Seeded damage to all that comes from a cable, a board or a file. Floppy images have their own.

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use retrolan::capture::vcd::{self, Changes};
use retrolan::hinet::disk::Volume;
use retrolan::hinet::server::storage::Storage;
use retrolan::link::Link;
use retrolan::link::framing::{Deframer, frame};
use retrolan::{cluster, edulan, hinet, omninet};
use retrolan_protocols as protocols;
use retrolan_protocols::hinet::link::{event, order};
use retrolan_protocols::sdlc::Ending;
use retrolan_sim::time::Time;
use retrolan_tests::hinet::Disk;
use retrolan_tests::{effort, seeded};
use std::time::Duration;

/// Mostly the values that parsers branch on.
fn awkward(random: &mut ChaCha8Rng, longest: usize) -> Vec<u8> {
    let byte = |random: &mut ChaCha8Rng| match random.random_range(0..4) {
        0 => random.random(),
        1 => random.random_range(0..0x22),
        _ => *[0, 0, 1, 2, 0x50, 0x7F, 0x80, 0xA5, 0xB0, 0xFE, 0xFF].choose(random).unwrap(),
    };
    (0..random.random_range(0..=longest)).map(|_| byte(random)).collect()
}

fn damaged(random: &mut ChaCha8Rng, good: &[u8]) -> Vec<u8> {
    let (mut bytes, at) = (good.to_vec(), random.random_range(0..good.len()));
    let end = good.len().min(at + random.random_range(0..8));
    bytes.splice(at..end, awkward(random, 4));
    bytes
}

#[test]
fn any_frame_is_described_in_one_printable_line() {
    let mut random = seeded(1);
    let omninet_wire = protocols::omninet::settings::Settings::default().wire;
    for _ in 0..effort(100_000, 2_000_000) {
        let bytes = awkward(&mut random, 26);
        for line in [
            omninet::describe::describe(&bytes, Ending::Good, &omninet_wire),
            cluster::describe::describe(&bytes, &protocols::cluster::settings::Wire::GUESSED),
            edulan::describe::describe(&bytes, Ending::Good),
            edulan::describe::describe_field(&bytes, Ending::Good),
            hinet::describe::describe(&bytes, Ending::Good),
        ] {
            assert!(!line.is_empty() && !line.contains(char::is_control), "{bytes:02X?}: {line:?}");
        }
    }
}

#[test]
fn any_settings_become_ones_that_survive_being_stored() {
    let mut random = seeded(2);
    for _ in 0..20_000 {
        let payload = awkward(&mut random, 20);
        macro_rules! check {
            ($($network:ident)*) => {$(
                let stored = protocols::$network::settings::Settings::parse(&payload).emit();
                assert_eq!(protocols::$network::settings::Settings::parse(&stored).emit(), stored);
            )*};
        }
        check!(omninet cluster edulan hinet exos);
    }
}

#[test]
fn the_link_finds_the_next_frame_after_any_damage() {
    let (mut random, mut deframer) = (seeded(3), Deframer::default());
    for number in 0..20_000_u32 {
        let lost = frame(&awkward(&mut random, 300));
        deframer.push(&damaged(&mut random, &lost));
        assert_eq!(
            deframer.push(&frame(&number.to_le_bytes())).pop().unwrap(),
            number.to_le_bytes()
        );
    }
}

#[test]
fn a_damaged_capture_is_refused_or_read_with_time_running_forwards() {
    let (mut random, mut good, mut refusals) = (seeded(4), Vec::new(), 0);
    let changes: Vec<_> = (0..20).map(|step| (Time::us(step), Some(step % 2 == 0))).collect();
    vcd::write(&mut good, &[("line", &changes)], Time::us(20)).unwrap();
    for _ in 0..20_000 {
        let read = |bytes: &[u8]| {
            let (mut capture, mut last) = (Changes::open(bytes)?, Duration::ZERO);
            capture.choose("line", "line")?;
            while let Some((time, ..)) = capture.next_change()? {
                assert!(std::mem::replace(&mut last, time) <= time);
            }
            anyhow::Ok(())
        };
        refusals += usize::from(read(&damaged(&mut random, &good)).is_err());
    }
    assert!((1000..19_900).contains(&refusals), "{refusals}");
}

#[test]
fn a_hinet_volume_with_any_tables_answers_any_command() {
    let (mut random, disk, mut logins) = (seeded(5), Disk::default(), 0);
    let good = std::fs::read(disk.path()).unwrap();
    for round in 0..effort(21, 600) {
        let mut bytes = good.clone();
        let tables = std::iter::repeat_with(|| awkward(&mut random, 64)).flatten();
        // All but the allocation table, without which the file would not open.
        for ((byte, at), value) in
            bytes[1024..][..(1 + round % 3) << 14].iter_mut().zip(0..).zip(tables)
        {
            *byte = if (0x78 * 128..1 << 14).contains(&at) { *byte } else { value };
        }
        std::fs::write(disk.path(), &bytes).unwrap();
        let mut storage = Storage::new(vec![Volume::open(&disk.path(), true).unwrap()]).unwrap();
        storage.system().accounts().unwrap();
        for (command, length) in
            [(0x11, 8), (0x15, 8), (0x12, 136), (0x13, 20), (0x17, 15)].repeat(40)
        {
            let mut request = [vec![command], awkward(&mut random, 30)].concat();
            request.resize(length, 0x7F);
            let answer = storage.answer(event::COMMAND, 1, &request);
            assert!(answer.data.len() <= 1024 && (command != 0x12 || answer.kind == order::REFUSE));
            logins += usize::from(answer.kind == order::ACCEPT);
        }
    }
    assert!(logins > 0);
}

#[test]
fn a_hinet_board_answers_any_request() {
    let mut network = hinet::simulated::boards(&[Default::default()], Default::default()).unwrap();
    let laptop = network.boards[0].attach_laptop(|port| {
        let (mut random, mut link, mut done) = (seeded(6), Link::open(port).unwrap(), 0);
        for number in 0..effort(90, 900) {
            let (kind, mut arguments) =
                (random.random_range(0x41..=0x43), awkward(&mut random, 14));
            if kind == 0x41 {
                arguments.splice(..0, [0; 8]);
            }
            if number % 30 == 0 {
                link.exchange(0x40, &[1, 1, 0, 0xFF], Duration::ZERO).unwrap().done().unwrap();
            }
            done +=
                usize::from(link.exchange(kind, &arguments, Duration::ZERO).unwrap().status == 0);
        }
        link.greet().unwrap();
        done
    });
    network.wait_until(Time::ms(5000), |_| laptop.is_done()).unwrap();
    assert!(laptop.take_result().unwrap() > 5);
}
