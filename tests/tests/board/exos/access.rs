//! Who gets the bus.

use futures::future::{join, join_all, join3};
use retrolan::exos::outbox::End;
use retrolan::exos::transfer::{collisions, tenures};
use retrolan_sim::time::Time;
use retrolan_tests::effort;
use retrolan_tests::exos::enterprise::STATUS;
use retrolan_tests::exos::wire::{lows, spells, us};
use retrolan_tests::exos::{Room, machine, send};
use std::collections::BTreeSet;

const STEP_US: f64 = 421.0;

#[test]
fn the_priority_wait_is_the_roms() {
    for (address, expected_us) in [(1, 860.0), (2, 1280.0), (32, 13_930.0)] {
        let mut room = Room::with_boards([machine(address)]);
        let _sending = room.station(0, |mut station| send(&mut station, 0, b"", End::Close));
        room.network
            .wait_until(Time::ms(40), |network| network.cable.waveform().len() > 1)
            .unwrap();
        let waited = lows(&room.network.cable)[0].start - spells(&room.network)[0].span.start;
        assert!((waited - expected_us).abs() < 50.0, "machine {address}: {waited} us");
    }
}

#[test]
fn each_free_bus_is_waited_on_for_1_to_16_steps_at_random() {
    let mut room = Room::with_boards([machine(32)]);
    let rival = room.enterprise(1);
    rival.set(STATUS, false);
    let _sending = room.station(0, |mut station| send(&mut station, 0, b"", End::Close));
    room.wait(Time::ms(15));
    let mut waits = BTreeSet::new();
    for _ in 0..effort(70, 200) {
        let waited = room.run(async {
            rival.set(0, true);
            rival.set(STATUS, true);
            rival.until(|| rival.is_high(STATUS)).await;
            let freed_at = rival.now();
            rival.until(|| !rival.is_high(STATUS)).await;
            let waited = rival.now() - freed_at;
            rival.set(0, false);
            rival.set(STATUS, false);
            rival.sleep(200.0).await;
            waited
        });
        waits.insert((waited / STEP_US) as u8);
    }
    assert!(waits.len() >= 14 && waits.iter().all(|steps| (1..=16).contains(steps)), "{waits:?}");
}

#[test]
fn of_two_machines_that_pull_status_together_the_lower_goes_first() {
    // Twins are the one case that the protocol cannot settle, and show that a collision is seen.
    for (rival, sources) in [(4, Some([0x84, 0x85])), (6, Some([0x85, 0x86])), (5, None)] {
        let mut room = Room::with_boards([machine(5)]);
        let rival = room.enterprise(rival);
        let sending = room.station(0, |mut station| send(&mut station, 0, b"", End::Close));
        let contending = async {
            rival.until(|| !rival.is_high(STATUS)).await;
            if sources.is_none() {
                rival.set(STATUS, false);
                rival.sleep(6.0 * STEP_US + 20.0).await;
            } else if !rival.claim().await {
                rival.win_bus().await;
            }
            rival.put_block(&rival.block(0, 0xE0, b"")).await
        };
        room.run(join(sending, contending));
        assert_eq!(collisions(&tenures(&room.network)), if sources.is_some() { 0 } else { 2 });
        if let Some(sources) = sources {
            let seen: Vec<_> = spells(&room.network).iter().map(|spell| spell.bytes[2]).collect();
            assert_eq!(seen, sources);
        }
    }
}

#[test]
fn boards_and_enterprises_that_all_send_at_once_never_collide() {
    let rounds = effort(2, 12);
    let mut room = Room::with_boards([machine(2), machine(4)]);
    let (teacher, pupils) = (room.enterprise(1), [3, 5, 6].map(|address| room.enterprise(address)));
    let boards = [0, 1].map(|board| {
        room.station(board, move |mut station| {
            (0..rounds)
                .map(|round| send(&mut station, 1, &[round], End::Close))
                .sum::<Result<u64, _>>()
        })
    });
    let saving = pupils.iter().map(async |pupil| {
        pupil.sleep(8e3).await;
        for round in 0..rounds {
            assert_eq!(pupil.save(1, &[round]).await, 0);
        }
    });
    let collecting = async {
        let mut files = vec![Vec::new(); 5];
        for _ in 0..5 * rounds {
            let block = teacher.take_block().await;
            files[usize::from(block.source) - 2].extend(block.data);
        }
        files
    };
    let (failures, _, files) = room.run(join3(join_all(boards), join_all(saving), collecting));
    assert_eq!((failures, files), (vec![0, 0], vec![Vec::from_iter(0..rounds); 5]));
    let mut tenures = tenures(&room.network);
    tenures.sort_by_key(|tenure| tenure.start);
    assert_eq!(tenures.len(), usize::from(5 * rounds));
    assert!(tenures.windows(2).all(|pair| us(pair[1].start) > us(pair[0].end) + STEP_US));
}
