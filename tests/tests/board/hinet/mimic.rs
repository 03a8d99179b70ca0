use retrolan::hinet::server::{CopyState, Options, Server};
use retrolan::hinet::simulated;
use retrolan::link::Link;
use retrolan::simulation::Serving;
use retrolan_protocols::hinet::Access;
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use retrolan_tests::hinet::*;
use retrolan_tests::noise;
use std::sync::{Arc, Mutex};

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
#[ignore = "it is slow; `cargo xtask test --long` runs it"]
fn after_a_noisy_run_the_mimics_disk_equals_the_masters() {
    let (mut net, copy, _serving) = with_mimic();
    let mut client = net.log_in(0, "ANNE", "");
    let mut expected = net.disk.bytes();
    net.network.cable.set_bit_error_rate(3e-4);
    for number in 0..20 {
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

type States = Arc<Mutex<Vec<CopyState>>>;

/// As `serve hinet` does. Each change in what this end knows of the copy is noted.
fn serve_and_note(network: &mut Network, board: usize, disk: &Disk) -> States {
    let (storage, options) = (disk.storage(), Options { is_mimic: board == 1, ..disk.options() });
    let states = States::default();
    let noted = Arc::clone(&states);
    network.boards[board].attach_laptop(move |port| -> anyhow::Result<()> {
        let mut server = Server::start(Link::open(port)?, storage, options)?;
        (board == 0).then(|| server.check_mimic());
        loop {
            let before = server.copy();
            server.step()?;
            noted.lock().unwrap().extend(Some(server.copy()).filter(|&now| now != before));
        }
    });
    states
}

fn await_state(network: &mut Network, ends: &[&States], state: CopyState) {
    let is_reached = |states: &&States| states.lock().unwrap().last() == Some(&state);
    network.wait_until(Time::ms(7000), |_| ends.iter().all(is_reached)).unwrap();
}

fn two_boards() -> Network {
    simulated::boards(&[Default::default(); 2], Default::default()).unwrap()
}

#[test]
#[ignore = "it is slow; `cargo xtask test --long` runs it"]
fn a_copy_that_fell_behind_while_nothing_ran_catches_up_and_keeps_what_it_had() {
    let (network, disk, copy) = (&mut two_boards(), Disk::default(), Disk::default());
    disk.volume().write(2, 1000 * 128, &[1; 128]).unwrap();
    copy.volume().write(3, 0, &[2; 128]).unwrap();
    let ends = [(1, &copy), (0, &disk)].map(|(board, disk)| serve_and_note(network, board, disk));
    await_state(network, &[&ends[0], &ends[1]], CopyState::Same);
    assert!(copy.bytes() == disk.bytes());
    let aside = std::fs::read(copy.path().with_extension("aside")).unwrap();
    assert!(aside.ends_with(
        &[&b"partition 3, track 0, sector 1, bytes 128\n"[..], &[2; 128], b"\n"].concat()
    ));

    network.boards[1].attach_laptop(drop);
    copy.volume().write(1, 0, &[3; 128]).unwrap();
    let restarted = serve_and_note(network, 1, &copy);
    await_state(network, &[&restarted], CopyState::Same);
    assert!(copy.bytes() == disk.bytes());
}

#[test]
fn a_copy_with_other_partitions_is_left_alone() {
    let (network, disk, copy) = (&mut two_boards(), Disk::default(), Disk::default());
    let volume = copy.volume();
    let first = volume.partitions().unwrap().remove(1);
    volume.remove_partition(&first).unwrap();
    let before = copy.bytes();
    let ends = [(1, &copy), (0, &disk)].map(|(board, disk)| serve_and_note(network, board, disk));
    await_state(network, &[&ends[0], &ends[1]], CopyState::Other);
    network.wait(Time::ms(50)).unwrap();
    assert!(copy.bytes() == before);
}
