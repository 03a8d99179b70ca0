//! IS-BASIC's own SAVE and LOAD, under EXOS 2.0 and 2.1.

use crate::enterprise::{Enterprise, run_on};
use retrolan::exos::outbox::End;
use retrolan::exos::rate::RateWatch;
use retrolan_protocols::exos::settings::Settings;
use retrolan_sim::time::Time;
use retrolan_tests::exos::wire::lows;
use retrolan_tests::exos::{Room, machine, send};
use std::task::Poll;

const PROGRAM: &str = "10 print 6*7";

fn save(enterprise: &mut Enterprise, board: Settings, limit: Time) -> Option<Vec<u8>> {
    let mut room = Room::with_boards([board]);
    let blocks = room.collect(&[2]);
    enterprise.enter("save \"net-1:\"");
    let mut file = Vec::new();
    let saving = std::future::poll_fn(|_| match blocks.try_recv() {
        Ok(block) => {
            file.extend(block.data);
            if block.ends_file { Poll::Ready(()) } else { Poll::Pending }
        }
        Err(_) => Poll::Pending,
    });
    run_on(&mut room.network, &mut [enterprise], limit, saving)?;
    enterprise.idle(0.5);
    Some(file)
}

fn start_loading(enterprise: &mut Enterprise) {
    ["new", "clear screen", "load \"net-1:\""].into_iter().for_each(|line| enterprise.enter(line));
}

fn assert_has_the_program(enterprise: &mut Enterprise) {
    enterprise.idle(1.0);
    enterprise.enter("run");
    assert!(enterprise.screen().contains(&"42".into()), "{:?}", enterprise.screen());
}

/// From the start of the first block to the end of the last.
fn seconds_on(room: &Room) -> f64 {
    let blocks = lows(&room.network.other_pairs[0]);
    (blocks[blocks.len() - 1].end - blocks[0].start) / 1e6
}

/// The blocks that were refused, and the seconds.
fn load(enterprise: &mut Enterprise, board: Settings, file: Vec<u8>) -> (u64, f64) {
    let mut room = Room::with_boards([board]);
    start_loading(enterprise);
    let limit = Time::ms(500 + 4 * file.len() as u64);
    let sending = room.station(0, move |mut station| send(&mut station, 2, &file, End::Close));
    let refused = run_on(&mut room.network, &mut [enterprise], limit, sending).expect("no LOAD");
    assert_has_the_program(enterprise);
    (refused, seconds_on(&room))
}

fn save_and_load(enterprise: &mut Enterprise, board: Settings) {
    enterprise.enter(PROGRAM);
    let file = save(enterprise, board, Time::ms(500)).expect("no SAVE");
    assert_eq!(load(enterprise, board, file).0, 0);
}

#[test]
#[ignore = "it needs RETROLAN_ROMS; `cargo xtask originals` runs it"]
fn real_roms_load_a_whole_file_no_slower_from_the_board_than_from_another_machine() {
    let [mut teacher, mut pupil] =
        [1, 2].map(|number| Enterprise::new("exos21.rom", 128, 4.0, number));
    for machine in [&mut teacher, &mut pupil] {
        machine.enter(PROGRAM);
        (20..35).for_each(|number| machine.enter(&format!("{number} rem {}", "abcde".repeat(11))));
    }
    let file = save(&mut pupil, machine(1), Time::ms(4000)).unwrap();
    assert!((960..1024).contains(&file.len()), "{} bytes", file.len());

    let mut two_machines = Room::with_boards([]);
    start_loading(&mut pupil);
    teacher.enter("save \"net-2:\"");
    let both = &mut [&mut teacher, &mut pupil];
    run_on(&mut two_machines.network, both, Time::ms(6000), std::future::pending::<()>());
    assert_has_the_program(&mut pupil);

    let (bytes, (refused, ours), theirs) =
        (file.len(), load(&mut pupil, machine(1), file), seconds_on(&two_machines));
    println!("{bytes} bytes: {ours:.2} s from the board, and {theirs:.2} s from a machine");
    assert!(refused == 0 && ours <= theirs);
}

#[test]
#[ignore = "it needs RETROLAN_ROMS; `cargo xtask originals` runs it"]
fn real_roms_save_and_load_on_a_machine_that_is_three_per_cent_slow() {
    save_and_load(&mut Enterprise::new("exos21.rom", 128, 3.88, 2), machine(1));
}

#[test]
#[ignore = "it needs RETROLAN_ROMS; `cargo xtask originals` runs it"]
fn real_roms_save_and_load_on_a_machine_that_is_three_per_cent_fast() {
    save_and_load(&mut Enterprise::new("exos21.rom", 128, 4.12, 2), machine(1));
}

#[test]
#[ignore = "it needs RETROLAN_ROMS; `cargo xtask originals` runs it"]
fn real_roms_of_exos_2_0_are_heard_at_their_own_rate_and_both_remedies_work() {
    let mut enterprise = Enterprise::new("exos20.rom", 64, 4.0, 2);
    enterprise.enter(PROGRAM);
    enterprise.enter("save \"net-1:\"");
    let mut room = Room::with_boards([machine(1)]);
    run_on(&mut room.network, &mut [&mut enterprise], Time::ms(60), std::future::pending::<()>());
    let looking = room.station(0, |mut station| RateWatch::default().look(&mut station));
    let advice = room.run(looking).unwrap();
    let speed = advice.split_once("retrolan config --baud 7200 --speed ").expect(&advice).1;
    let speed_percent = speed.trim_end_matches("`.").parse().unwrap();

    let mut enterprise = Enterprise::new("exos20.rom", 64, 4.0, 2);
    save_and_load(&mut enterprise, Settings { baud_code: 13, speed_percent, ..machine(1) });
    enterprise.enter("set serial baud 15");
    save_and_load(&mut enterprise, machine(1));
}
