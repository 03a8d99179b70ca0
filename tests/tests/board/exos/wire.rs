//! The bytes and times on the pins, against those that the ROM was seen to make and to accept.

use futures::future::join;
use retrolan::exos::frames::Recording;
use retrolan::exos::outbox::{End, Outbox};
use retrolan_protocols::exos::settings::Settings;
use retrolan_protocols::sdlc::Ending;
use retrolan_sim::time::Time;
use retrolan_tests::exos::enterprise::{Answer, crc};
use retrolan_tests::exos::wire::{lows, spells, us};
use retrolan_tests::exos::{Room, machine, send};
use retrolan_tests::{effort, noise};

const NOMINAL_BIT: f64 = 1e6 / 9600.0;

#[test]
fn the_roms_three_vectors_appear_byte_for_byte() {
    let mut room = Room::with_boards([machine(5)]);
    let sending = room.station(0, |mut station| {
        send(&mut station, 0, b"123456789", End::Flush)?;
        send(&mut station, 0, b"A", End::Close)?;
        Ok(Outbox::new(9, *b"123456789", End::Flush).send(&mut station, 1, |_, _| Ok(())))
    });
    let refusal = room.run(sending).unwrap_err().to_string();
    assert!(refusal.contains("machine 9 did not take a block"), "{refusal}");

    let seen: Vec<_> = spells(&room.network).into_iter().map(|spell| spell.bytes).collect();
    let vector = |group: [u8; 4], rest: &[u8]| [&group.repeat(4), rest].concat();
    let expected = [
        vector([0x00, 0x40, 0x85, 0xA1], b"\xBF\xF6\x09123456789\x84\x91"),
        vector([0x00, 0x40, 0x85, 0xE1], b"\xBF\xFE\x01\x41\xCA\xB1"),
        vector([0x00, 0x49, 0x85, 0xA1], b"\xB6\xF6\x09"),
    ];
    assert_eq!(seen, expected);
    assert_eq!((crc(b"123456789"), crc(b"A")), ([0x84, 0x91], [0xCA, 0xB1]), "the model's CRC");
}

#[test]
fn the_transmitter_stays_inside_what_the_roms_receiver_accepts() {
    let mut room = Room::with_boards([machine(5)]);
    let sending = room.station(0, |mut station| send(&mut station, 0, &[0; 20], End::Close));
    room.run(sending);
    let [spell] = &spells(&room.network)[..] else { panic!("not one block") };

    // With an idle bit after each character the ROM takes bits from 4.5% short to 1.8% long.
    let lows = lows(&room.network.cable);
    let bit = (lows[1].start - lows[0].end) / 9.0;
    assert!((-0.035..0.008).contains(&(bit / NOMINAL_BIT - 1.0)), "{bit} us");
    let spacings: Vec<_> = spell.starts.windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert_eq!(spacings.len(), 40);
    assert!(spacings.iter().all(|spacing| (11.99 * bit..10e3).contains(spacing)), "{spacings:?}");
    assert!(spacings[18] > 12.0 * bit + 75.0, "a broadcast needs a pause after its count");
}

#[test]
fn our_acknowledgements_start_in_the_stop_bits_and_outlast_the_roms_one_sample() {
    let mut room = Room::with_boards([machine(1)]);
    let (enterprise, _blocks) = (room.enterprise(5), room.collect(&[5]));
    assert_eq!(room.run(enterprise.attempt(&enterprise.block(1, 0xA1, b"A"))), Answer::Whole);

    let ours = room.network.cable.transmissions();
    let acks: Vec<_> = ours.iter().filter(|pull| pull.tap != ours[0].tap).collect();
    let starts = &spells(&room.network)[0].starts;
    assert_eq!(acks.len(), 2);
    for (ack, start) in acks.into_iter().zip([starts[18], starts[21]]) {
        let (from, to) = (us(ack.start) - start, us(ack.end) - start);
        assert!((925.0..1131.0).contains(&from) && (1550.0..2000.0).contains(&to), "{from} {to}");
    }
}

#[test]
fn a_block_between_two_enterprises_is_decoded_across_its_acknowledgements() {
    let mut room = Room::with_boards([]);
    let (sender, receiver) = (room.enterprise(5), room.enterprise(9));
    let block = sender.block(9, 0xA1, b"123456789");
    assert_eq!(room.run(join(sender.attempt(&block), receiver.take_block())).0, Answer::Whole);
    let [frame] = &Recording::of(&room.network).frames().unwrap()[..] else { panic!("not one") };
    assert_eq!((&frame.bytes, frame.ending), (&[block.header, block.rest].concat(), Ending::Good));
}

#[test]
fn data_is_let_go_in_time_and_an_acknowledgement_is_seen_early_or_late() {
    // From the count's start edge. The first is the ROM's; the third is only DATA rising slowly.
    for (low, is_seen) in
        [(1060..1390, true), (1500..1600, true), (1060..1210, false), (1700..2000, false)]
    {
        let mut room = Room::with_boards([machine(5)]);
        let enterprise = room.enterprise(9);
        let sending = room.station(0, |mut station| {
            Ok(Outbox::new(9, [], End::Close).send(&mut station, 1, |_, _| Ok(())).is_ok())
        });
        let answering = async {
            for _ in 0..19 {
                enterprise.until(|| !enterprise.is_high(0)).await;
                enterprise.until(|| enterprise.is_high(0)).await;
                enterprise.sleep(1000.0).await;
            }
            enterprise.sleep(f64::from(low.start - 1000)).await;
            enterprise.set(0, false);
            enterprise.sleep(f64::from(low.end - low.start)).await;
            enterprise.set(0, true);
        };
        assert_eq!(room.run(join(sending, answering)).0, is_seen, "{low:?}");
        let pulls = room.network.cable.transmissions();
        let last = pulls.iter().rfind(|pull| pull.tap == pulls[0].tap).unwrap();
        let held = us(last.end) - spells(&room.network)[0].starts[18];
        assert!((1125.0..1150.0).contains(&held), "{held} us");
    }
}

#[test]
fn a_header_is_joined_at_any_point_that_leaves_two_whole_groups() {
    let mut room = Room::with_boards([machine(1)]);
    let (enterprise, blocks) = (room.enterprise(2), room.collect(&[2]));
    let block = enterprise.block(1, 0xA0, b"");
    // The third group starts at 10,190 us.
    let in_time = (5000..10_150).step_by(effort(430, 50)).map(|joined| (joined, Answer::Whole));
    for (joined_us, answer) in in_time.chain([(10_300, Answer::None)]) {
        room.plug(0, false);
        assert!(room.run(enterprise.claim()));
        let mut sending = std::pin::pin!(enterprise.put_block(&block));
        assert_eq!(room.run_for(Time::us(joined_us), &mut sending), None);
        room.plug(0, true);
        assert_eq!(room.run(sending), answer, "joined after {joined_us} us");
        room.wait(Time::ms(2));
        assert_eq!(blocks.try_iter().count(), usize::from(answer == Answer::Whole));
    }
}

#[test]
fn the_network_follows_the_baud_code_and_the_machines_speed() {
    // No wait states make the ROM an eighth faster, and a 10 MHz processor two and a half times.
    let short = [(12, 100), (15, 112), (15, 250)];
    let long = (7..14).map(|code| (code, 100)).take(effort(0, 7));
    for (baud_code, speed_percent) in short.into_iter().chain(long) {
        let mut room = Room::with_boards([Settings { baud_code, speed_percent, ..machine(1) }]);
        let enterprise = room.enterprise(2);
        enterprise.baud_code.set(baud_code.into());
        enterprise.speed.set(f64::from(speed_percent) / 100.0);
        let file = noise(baud_code.into(), 3);
        let echoing = room.station(0, |mut station| {
            station.open(2)?;
            loop {
                if let Some(block) = station.poll()?.block {
                    return send(&mut station, 2, &block.data, End::Close);
                }
            }
        });
        let there_and_back = async { (enterprise.save(1, &file).await, enterprise.load().await) };
        let outcome = room.run(join(echoing, there_and_back));
        assert_eq!(outcome, (0, (0, file)), "code {baud_code} at {speed_percent}%");
    }
}
