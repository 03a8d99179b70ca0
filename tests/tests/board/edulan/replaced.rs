//! An image that another program changes while a drive has it.

use super::patched;
use retrolan_platform::floppy::led;
use retrolan_tests::edulan::{Edulan, disk};

#[test]
#[ignore = "it is slow; `cargo xtask test --long` runs it"]
fn a_replaced_image_is_a_disk_swap_and_a_write_held_for_the_old_one_is_kept_aside() {
    let (old, new) = (disk(1, 360), disk(2, 360));
    let mut net = Edulan::with_disk(&old);
    net.read([0, 0, 1], 1).unwrap();
    net.network.boards[0].attach_laptop(drop);
    net.write([0, 0, 4], &[7; 512]).unwrap();
    std::fs::write(net.shelf.path("backup"), &new).unwrap();
    std::fs::rename(net.shelf.path("backup"), net.shelf.path("a")).unwrap();

    net.serve_from(0);
    assert!(net.stored("a") == new);
    let kept = [&b"cylinder 0, side 0, sector 4, bytes 512\n"[..], &[7; 512], b"\n"].concat();
    assert!(net.shelf.read("a.aside").ends_with(&kept));
    assert!(net.server().take_notices().iter().any(|notice| notice.contains("a.aside")));

    // The drive asks which disk it has four times a second.
    net.wait_ms(300);
    net.wait_for_led(0, led::DISK, true);
    assert!(net.read([0, 0, 4], 1).unwrap() == new[3 * 512..][..512]);
    net.write([0, 0, 7], &[8; 512]).unwrap();
    assert!(net.stored("a") == patched(&new, 6 * 512, &[8; 512]));
}
