//! Users and applications, as a PC meets them.

use super::{offset, patched, sector};
use retrolan_protocols::edulan::mailbox::{kind, status};
use retrolan_protocols::edulan::settings::Settings;
use retrolan_sim::floppy::Cable;
use retrolan_sim::time::Time;
use retrolan_tests::edulan::{Edulan, HASH, Shelf, disk, drive};

pub fn shelf() -> Shelf {
    let text = format!(
        "boot = 'boot'\npool = ['pool']\n\
         [[user]]\nname = 'anna'\npassword = '{HASH}'\ndisks = ['anna']\n\
         [[user]]\nname = 'ben'\npassword = '{HASH}'\ndisks = ['ben']\n\
         [[application]]\nname = 'Gamma'\ncommand = 'GAMMA.EXE /X'\ndisks = ['gamma']\n"
    );
    let [boot, pool, anna, ben, gamma] = [1, 2, 3, 4, 5].map(|seed| disk(seed, 360));
    Shelf::with(&[
        ("class.toml", text.as_bytes()),
        ("boot", &boot),
        ("pool", &pool),
        ("anna", &anna),
        ("ben", &ben),
        ("gamma", &gamma),
    ])
}

/// A sector of the logical drive. If it is said to be empty, a track that was cached stays silent.
fn look(net: &mut Edulan, drive: u8) -> Option<Vec<u8>> {
    if net.ask(kind::SELECT, drive, "").0 == status::OK {
        return Some(net.read([39, 0, 33], 1).unwrap());
    }
    net.run(async |pc| {
        pc.controller.seek(39).await;
        assert_eq!(pc.cable().listen(pc.cable().now() + Time::ms(45)).await, None);
    });
    None
}

fn expected(seed: u64) -> Option<Vec<u8>> {
    Some(sector(&disk(seed, 360), [39, 0, 1]))
}

#[test]
fn the_next_user_of_a_pc_gets_nothing_of_the_last_ones_from_the_cache() {
    let mut net = Edulan::new(shelf(), 1, [drive(Settings::default())]);
    assert_eq!(net.ask(kind::LOG_IN, 0, "anna\0secret"), (status::OK, vec![0; 504]));
    assert_eq!(look(&mut net, 1), expected(3));
    net.write([39, 0, 34], &[1; 512]).unwrap();
    assert_eq!(net.ask(kind::LOG_IN, 0, "ben\0wrong").0, status::DENIED);
    assert_eq!(look(&mut net, 1), None);
    assert_eq!(net.ask(kind::LOG_IN, 0, "BEN\0secret").0, status::OK);
    assert_eq!(look(&mut net, 1), expected(4));
    assert!(net.stored("anna") == patched(&disk(3, 360), offset([39, 0, 2]), &[1; 512]));
}

#[test]
fn an_application_is_there_only_while_mapped_in_and_then_comes_from_the_cache() {
    let mut net = Edulan::new(shelf(), 1, [drive(Settings::default())]);
    net.ask(kind::LOG_IN, 0, "anna\0secret");
    assert!(net.ask(kind::MAP_IN, 1, "").1.starts_with(b"\x03GAMMA.EXE /X\0"));
    assert_eq!(look(&mut net, 3), expected(5));
    assert!(net.status().protect);
    net.wait_ms(20);
    net.ask(kind::MAP_OUT, 0, "");
    assert_eq!(look(&mut net, 3), None);
    net.ask(kind::MAP_IN, 1, "");
    let fetched = net.statistics().tracks_fetched;
    assert_eq!(look(&mut net, 3), expected(5));
    assert_eq!(net.statistics().tracks_fetched, fetched);
}
