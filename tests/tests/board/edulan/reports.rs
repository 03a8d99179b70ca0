//! What users of other floppy emulators have reported, each as a test. Report 10's sweep is
//! with the decoder's tests.

use super::cache::impatient;
use super::{TRACK, offset, patched, sector};
use retrolan_platform::floppy::{Interface, led};
use retrolan_protocols::edulan::settings::Settings;
use retrolan_sim::floppy::{Cable, Outputs, Signal, Status, status};
use retrolan_sim::time::Time;
use retrolan_tests::edulan::{Edulan, Shelf, Slowness, disk, drive};
use retrolan_tests::{effort, noise};

fn storing_in(store_ms: u64) -> Slowness {
    Slowness { store_ms, fetch_ms: 0 }
}

fn select(net: &mut Edulan, is_selected: bool) {
    net.run(async |pc| pc.controller.select(is_selected).await);
}

fn seek(net: &mut Edulan, cylinder: u8) {
    net.run(async |pc| pc.controller.seek(cylinder).await);
}

#[test]
fn report_1_eighteen_sectors_in_one_command_finish_in_time_on_a_slow_server() {
    for store_ms in effort(&[500][..], &[20, 500]) {
        let (image, data) = (disk(1, 360), noise(2, 2 * TRACK));
        let mut net = Edulan::with_disk(&image);
        net.slow_down(storing_in(*store_ms));
        let started_at = net.network.now();
        net.write([0, 0, 1], &data).unwrap();
        assert!(net.network.now() - started_at < Time::ms(600));
        net.slow_down(storing_in(effort(0, *store_ms)));
        assert!(net.stored("a") == patched(&image, 0, &data));
    }
}

#[test]
fn report_2_index_follows_a_write_promptly_when_drives_alternate() {
    let image = disk(1, 360);
    let mut net = Edulan::with_disk(&image);
    net.slow_down(storing_in(100));
    for number in [8, 9] {
        net.write([0, 0, number], &[number; 512]).unwrap();
        select(&mut net, false);
        select(&mut net, true);
    }
    let written_at = net.network.now();
    net.run(async |pc| pc.controller.wait_for_index().await).unwrap();
    // Only the rest of the last gap is between them.
    assert!(net.network.now() - written_at < Time::ms(10));
    assert!(net.stored("a") == patched(&image, offset([0, 0, 8]), &[[8; 512], [9; 512]].concat()));
}

#[test]
fn report_3_whole_tracks_keep_their_pace_at_100_ms_for_each_stored_sector() {
    let (image, data) = (disk(1, 360), noise(2, effort(2, 6) * TRACK));
    let mut net = Edulan::with_disk(&image);
    net.slow_down(storing_in(100));
    for (track, number) in data.chunks(TRACK).zip(1..) {
        let started_at = net.network.now();
        net.write([number / 2, number % 2, 1], track).unwrap();
        assert!(net.network.now() - started_at < Time::ms(300), "track {number}");
    }
    net.slow_down(storing_in(effort(0, 100)));
    assert!(net.stored("a") == patched(&image, TRACK, &data));
}

#[test]
fn report_4_a_swap_while_deselected_latches_disk_change_and_drops_the_cache() {
    let (old, new) = (disk(1, 360), disk(2, 360));
    let mut net = Edulan::with_disk(&old);
    assert_eq!(net.read([1, 0, 1], 1).unwrap(), sector(&old, [1, 0, 1]));
    assert!(!net.status().pin34);
    select(&mut net, false);
    net.server().swap_pause = std::time::Duration::from_millis(300);
    net.swap(0, "b", &new, false);
    net.wait_for_led(0, led::DISK, false);
    // A step with no disk in does not clear it.
    select(&mut net, true);
    seek(&mut net, 0);
    seek(&mut net, 1);
    assert!(net.status().pin34);
    net.wait_for_led(0, led::DISK, true);
    assert_eq!(net.read([1, 0, 1], 1).unwrap(), sector(&new, [1, 0, 1]));
    assert!(net.status().pin34);
    seek(&mut net, 0);
    assert!(!net.status().pin34);
}

#[test]
fn report_5_pin_34_stays_inactive_after_the_first_step() {
    let mut net = Edulan::with_disk(&disk(1, 360));
    select(&mut net, true);
    assert!(net.status().pin34);
    seek(&mut net, 1);
    net.write([1, 0, 1], &[1; 512]).unwrap();
    // Past a heartbeat, whose answer counts that write.
    while net.network.now() < Time::ms(300) {
        assert!(!net.status().pin34);
        net.wait_ms(1);
    }
    assert_eq!(net.statistics().stored, 1);
}

#[test]
fn report_6_pins_2_and_34_follow_the_interface() {
    // With no disk, with a new one, after a step, and with the motor off.
    for (interface, expected) in [
        (Interface::Pc, [(false, true), (false, true), (false, false), (false, false)]),
        (Interface::Shugart, [(true, false), (true, true), (false, true), (false, false)]),
        (Interface::Japanese, [(false, false), (false, true), (false, true), (false, false)]),
    ] {
        let board = drive(Settings { interface, ..Settings::default() });
        let mut net = Edulan::unserved(Shelf::with(&[("a", &disk(1, 360))]), 1, [board]);
        let pins = |net: &Edulan| (net.status().pin2, net.status().pin34);
        net.wait_ms(5);
        select(&mut net, true);
        let empty = pins(&net);
        net.serve_from(0);
        net.wait_for_disks();
        let inserted = pins(&net);
        seek(&mut net, 1);
        let stepped = pins(&net);
        net.pcs[0].cable().set(Outputs { select: true, ..Outputs::default() });
        net.wait_ms(1);
        assert_eq!([empty, inserted, stepped, pins(&net)], expected, "{interface:?}");
    }
}

#[test]
fn report_7_double_steps_at_300_kbit_fail_cleanly_without_writing() {
    let image = disk(1, 360);
    let mut net = Edulan::with_disk(&image);
    net.pcs[0].controller.habits.bits_per_second = 300_000;
    assert_eq!(net.write([2, 0, 1], &[1; 512]), Err(status::NO_ADDRESS_MARK));
    let ids: Vec<_> = (1..=9).map(|number| [1, 1, number, 2]).collect();
    net.run(async |pc| pc.format(2, 1, &ids).await).unwrap();
    net.wait_ms(20);
    assert_eq!(net.write([2, 0, 1], &[1; 512]), Err(status::WRITE_PROTECTED));
    assert!(net.stored("a") == image);
}

/// The cable's model fails any run in which a deselected drive holds a line.
#[test]
fn report_8_a_deselected_drive_ignores_steps_and_writes() {
    let image = disk(1, 360);
    let mut net = Edulan::with_disk(&image);
    net.read([1, 0, 1], 1).unwrap();
    let mut signal = Signal::default();
    signal.field(0xFB, &[0; 512]);
    signal.fill(0x4E, 1);
    net.run(async |pc| {
        pc.controller.read_id(false).await.unwrap();
        pc.controller.select(false).await;
        pc.controller.write_after_id(&signal).await.unwrap();
        pc.controller.seek(6).await;
        assert_eq!(pc.cable().listen(pc.cable().now() + Time::ms(5)).await, None);
        pc.controller.select(true).await;
        assert_eq!(pc.controller.read_id(false).await.unwrap()[0], 1);
    });
    assert!(!net.is_lit(led::REFUSED) && net.stored("a") == image);
}

#[test]
fn report_9_a_disk_formatted_on_a_slow_server_can_be_written_at_once() {
    let (image, tracks, system) = (disk(1, 360), effort(2, 80), noise(2, effort(1024, 4 * TRACK)));
    let mut net = Edulan::with_disk(&image);
    net.slow_down(storing_in(effort(50, 150)));
    (0..tracks).for_each(|track| net.format(track / 2, track % 2, 1..=9).unwrap());
    for (data, cylinder) in system.chunks(2 * TRACK).zip(0..) {
        net.write([cylinder, 0, 1], data).unwrap();
    }
    net.slow_down(storing_in(20));
    let formatted = patched(&image, 0, &vec![0xF6; usize::from(tracks) * TRACK]);
    assert!(net.stored("a") == patched(&formatted, 0, &system));
}

#[test]
fn report_10_precompensation_that_starts_at_track_43_corrupts_nothing() {
    let (image, data) = (disk(1, 1440), noise(2, 512));
    let (mut net, mut expected) = (Edulan::with_disk(&image), image);
    for (cylinder, shift_ns) in [(42, 400), (43, 125), (44, 250), (45, 400)] {
        let habits = &mut net.pcs[0].controller.habits;
        (habits.precompensated_from, habits.precompensation, habits.jitter) =
            (43, Time::ns(shift_ns), Time::ns(30));
        net.write([cylinder, 0, 1], &data).unwrap();
        expected = patched(&expected, usize::from(cylinder) * 36 * 512, &data);
    }
    assert!(net.stored("a") == expected);
}

#[test]
fn report_11_queued_writes_keep_their_cylinder_side_and_image_across_seeks_and_a_swap() {
    let (first, second) = (disk(1, 720), disk(2, 720));
    let mut net = Edulan::with_disk(&first);
    net.read([0, 0, 1], 1).unwrap();
    net.read([79, 1, 1], 1).unwrap();
    net.slow_down(storing_in(100));
    net.pcs[0].settling_time = Time::ZERO;
    net.write([79, 1, 2], &[1; 4 * 512]).unwrap();
    net.write([0, 0, 1], &[2; 512]).unwrap();
    assert!(net.statistics().stored < 5);
    net.swap(0, "b", &second, false);
    assert!(
        net.stored("a")
            == patched(&patched(&first, offset([79, 1, 2]), &[1; 4 * 512]), 0, &[2; 512])
    );
    assert!(net.shelf.read("b") == second);
}

#[test]
fn report_12_a_server_lost_in_mid_write_shows_and_a_glitch_on_the_gate_does_nothing() {
    let (image, data) = (disk(1, 360), noise(2, 3 * 512));
    let mut net = Edulan::set_up(&image, impatient());
    net.read([0, 0, 1], 1).unwrap();
    net.run(async |pc| {
        pc.controller.read_id(false).await.unwrap();
        for write_gate in [true, false] {
            pc.cable().set(Outputs { select: true, write_gate, ..Outputs::default() });
            pc.cable().write(vec![pc.cable().now(); write_gate.into()]);
            pc.cable().wait(Time::us(1)).await;
        }
    });
    net.wait_ms(5);
    assert!(!net.is_lit(led::UNSAVED | led::REFUSED));

    net.write([0, 0, 3], &data[..512]).unwrap();
    net.kill_server();
    net.write([0, 0, 4], &data[512..]).unwrap();
    net.wait_for_led(0, led::NO_SERVER, true);
    assert_eq!(net.write([0, 0, 9], &[9; 512]), Err(status::WRITE_PROTECTED));
    assert!(net.is_lit(led::UNSAVED) && net.shelf.read("a") == image);
    assert_eq!(net.read([0, 0, 3], 3).unwrap(), data);

    net.restart_server();
    assert!(net.stored("a") == patched(&image, offset([0, 0, 3]), &data));
    assert!(!net.status().protect);
}

#[test]
fn report_13_track_0_is_released_so_that_the_other_drive_can_be_recalibrated() {
    let mut net = Edulan::with_disk(&disk(1, 360));
    select(&mut net, true);
    assert!(net.status().track0);
    select(&mut net, false);
    assert_eq!(net.status(), Status::default());
    // With no other drive there, it takes all 77 steps and finds nothing.
    assert!(net.run(async |pc| pc.controller.recalibrate().await).is_err());
    select(&mut net, true);
    assert!(net.status().track0);
}

#[test]
fn report_14_eight_sectors_over_nine_and_nine_over_eight_are_refused_visibly() {
    for (kib, sectors) in [(360, 8), (320, 9)] {
        let image = disk(1, kib);
        let mut net = Edulan::with_disk(&image);
        net.format(0, 0, 1..=sectors).unwrap();
        assert_eq!(net.read([0, 0, 1], 1), Err(status::NO_ADDRESS_MARK));
        assert_eq!(net.format(0, 1, 1..=sectors), Err(status::WRITE_PROTECTED));
        assert!(net.server().take_notices().last().unwrap().contains("cannot hold it"));
        assert!(net.stored("a") == image);
        if effort(false, true) {
            net.wait_for_led(0, led::REFUSED, false);
            net.wait_ms(5);
            assert_eq!(net.read([0, 0, 1], 1).unwrap(), image[..512]);
            assert!(!net.status().protect);
        }
    }
}

#[test]
fn report_15_formats_with_gaps_of_80_84_and_108_are_accepted() {
    let image = disk(1, 1440);
    let mut net = Edulan::with_disk(&image);
    for (gap, track) in [80, 84, 108].into_iter().zip(0..) {
        net.pcs[0].format_gap = gap;
        net.format(track / 2, track % 2, 1..=18).unwrap();
    }
    net.wait_ms(20);
    assert!(net.stored("a") == patched(&image, 0, &[0xF6; 3 * 18 * 512]));
}
