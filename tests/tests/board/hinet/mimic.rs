use retrolan::hinet::server::Options;
use retrolan::hinet::simulated;
use retrolan::simulation::Serving;
use retrolan_protocols::hinet::Access;
use retrolan_sim::time::Time;
use retrolan_tests::hinet::*;
use retrolan_tests::{effort, noise};

fn with_mimic() -> (Hinet, Disk, Serving) {
    let (mut net, copy) = (Hinet::new(2), Disk::default());
    let options = Options { is_mimic: true, ..copy.options() };
    let serving = simulated::serve(&mut net.network.boards[1], copy.storage(), options);
    (net, copy, serving)
}

#[test]
fn a_write_is_repeated_to_the_mimic_before_anything_else() {
    let (mut net, copy, _serving) = with_mimic();
    net.log_in(0, "ANNE", "");
    let frames = bytes_of(&frames_on(&net.network));
    assert!(frames.windows(2).any(|pair| pair == [b"\xFCP", b"\0A"]), "{frames:02X?}");
    let sector = noise(1, 128);
    net.write(0, [0x12, 0, 1, 2, 3, 0, 4, 0], &sector);
    let expected = [
        to(1, b"D"),
        to(252, &[0x12, 0, 1, 2, 3, 0, 4, 0]),
        to(0, b"M"),
        to(252, &sector),
        to(0, b"D"),
    ];
    assert_eq!(bytes_of(&net.last_exchange())[4..], expected);
    assert!(copy.bytes() == net.disk.bytes() && copy.bytes() != Disk::default().bytes());
}

#[test]
fn after_a_noisy_run_the_mimics_disk_equals_the_masters() {
    let (mut net, copy, _serving) = with_mimic();
    let mut client = net.log_in(0, "ANNE", "");
    let mut expected = net.disk.bytes();
    net.network.cable.set_bit_error_rate(3e-4);
    for number in 0..effort(12, 20) {
        let (place, sector) = (number * 5 % 11, noise(number.into(), 128));
        assert!(
            net.run(client.write(Access { partition: 1, ..Access::default() }.at(place), &sector))
        );
        expected[PARTITION_BYTES + 128 * place as usize..][..128].copy_from_slice(&sector);
    }
    assert!(net.disk.bytes() == expected);
    net.network.cable.set_bit_error_rate(0.0);
    for _ in 0..60 {
        if copy.bytes() != expected {
            net.network.wait(Time::ms(20)).unwrap();
        }
    }
    let frames = bytes_of(&frames_on(&net.network));
    assert!(copy.bytes() == expected);
    let has_hit_mimic = frames.windows(3).any(|three| {
        three[0].starts_with(b"\xFC\x12") && (three[1].is_empty() || three[2].is_empty())
    });
    assert!(has_hit_mimic, "the noise has missed the mimic");
}
