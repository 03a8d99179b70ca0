//! Writes that the server has yet to store, when the drive is reset.

use super::{TRACK, offset, patched, sector};
use retrolan_platform::floppy::led;
use retrolan_sim::time::Time;
use retrolan_tests::edulan::{Edulan, Slowness, disk};
use retrolan_tests::{effort, noise, press_button};

#[test]
fn sectors_and_a_format_that_wait_for_a_server_outlast_resets() {
    let (image, data) = (disk(1, 360), noise(2, 2 * 512));
    let mut net = Edulan::with_disk(&image);
    net.read([0, 0, 1], 1).unwrap();
    net.wait_ms(60);
    net.kill_server();
    net.write([0, 0, 2], &data).unwrap();
    net.format(0, 1, 1..=9).unwrap();
    net.write([0, 1, 1], &[7; 512]).unwrap();
    // The second comes as the drive starts.
    for ms in [5, 4] {
        net.wait_ms(ms);
        press_button(&mut net.network, 0);
    }
    net.wait_ms(20);
    assert!(net.is_lit(led::UNSAVED) && net.shelf.read("a") == image);

    net.restart_server();
    let formatted = patched(&patched(&image, 512, &data), TRACK, &[0xF6; TRACK]);
    let expected = patched(&formatted, offset([0, 1, 1]), &[7; 512]);
    assert!(net.stored("a") == expected);
    assert!(net.read([0, 0, 1], 3).unwrap() == expected[..3 * 512]);

    let stored = net.statistics().stored;
    press_button(&mut net.network, 0);
    net.wait_for_disks();
    assert!(!net.is_lit(led::UNSAVED) && net.statistics().stored == stored, "they came back");
}

#[test]
fn a_reset_just_after_a_write_leaves_a_whole_sector_and_from_5_ms_on_the_new_one() {
    let mut net = Edulan::with_disk(&disk(1, 360));
    let mut old = sector(&disk(1, 360), [0, 0, 1]);
    for us in (0..=5000).step_by(effort(1000, 100)) {
        let new = noise(us + 2, 512);
        net.write([0, 0, 1], &new).unwrap();
        net.network.wait(Time::us(us)).unwrap();
        press_button(&mut net.network, 0);
        net.wait_for_disks();
        let kept = net.stored("a")[..512].to_vec();
        assert!(kept == new || (us < 5000 && kept == old), "after {us} us");
        old = kept;
    }
}

#[test]
fn a_sector_that_is_rewritten_on_its_way_to_the_server_is_stored_again() {
    let mut net = Edulan::with_disk(&disk(1, 360));
    // The acknowledgement comes after the next turn, and before the request is repeated.
    net.slow_down(Slowness { store_ms: 215, fetch_ms: 0 });
    for byte in [1, 2] {
        net.write([0, 0, 1], &[byte; 512]).unwrap();
    }
    net.slow_down(Slowness::default());
    assert!(net.stored("a")[..512] == [2; 512]);
}
