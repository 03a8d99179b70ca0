//! Machines that do not run at the board's rate.

use retrolan::exos::rate::RateWatch;
use retrolan_sim::time::Time;
use retrolan_tests::exos::enterprise::Answer;
use retrolan_tests::exos::{Room, machine};

#[test]
fn a_machine_that_is_three_and_a_half_per_cent_slow_or_fast_saves_at_the_first_try() {
    let mut room = Room::with_boards([machine(1)]);
    let (enterprise, blocks) = (room.enterprise(2), room.collect(&[2]));
    for speed in [0.965, 1.035] {
        enterprise.speed.set(speed);
        let block = enterprise.block(1, 0xE1, b"\x00\x7F\x80\xFF");
        assert_eq!(room.run(enterprise.attempt(&block)), Answer::Whole, "{speed}");
        room.wait(Time::ms(3));
        assert_eq!(blocks.try_recv().unwrap().data, b"\x00\x7F\x80\xFF");
    }
}

#[test]
fn the_rate_of_exos_2_0_is_named_with_the_setting_for_it_and_the_boards_own_is_not() {
    let mut room = Room::with_boards([machine(1)]);
    let enterprise = room.enterprise(2);
    for (baud_code, remedy) in [(15, None), (13, Some("retrolan config --baud 7200 --speed 99"))] {
        enterprise.baud_code.set(baud_code);
        room.run(enterprise.attempt(&enterprise.block(1, 0xE0, b"")));
        let looking = room.station(0, |mut station| RateWatch::default().look(&mut station));
        let advice = room.run(looking);
        assert_eq!(
            advice.as_ref().and_then(|advice| advice.split('`').nth(1)),
            remedy,
            "{advice:?}"
        );
    }
}
