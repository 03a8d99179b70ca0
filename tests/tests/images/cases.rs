//! Disks as they are found in collections. The emulated PC boots each and reads one far sector.

use crate::making::*;
use retrolan::image::floppy::Floppy;
use retrolan::image::{Geometry, Image};
use retrolan::simulation::Conditions;
use retrolan_sim::time::Time;
use retrolan_tests::edulan::Shelf;
use retrolan_tests::effort;

const SMALL: Place = (40, 2, 9);
const LAST: Place = (39, 1, 9);
const NEAR: Place = (3, 1, 7);
const HARD: Place = (62, 4, 17);
const ON_HARD: Place = (1, 3, 17);

fn small_tracks(mode: u8) -> Vec<Track> {
    tracks(&floppy(SMALL, LAST), SMALL, mode)
}

fn duplicators_mark() -> Track {
    Track { cylinder: 40, head: 0, mode: 2, sectors: vec![([40, 0, 1, 0], (0..128).collect())] }
}

fn screen_of(network: &str, shelf: &Shelf) -> String {
    let network = retrolan::networks::ALL.iter().find(|each| each.id.name() == network).unwrap();
    let mut booted =
        (network.simulated.boot)(&shelf.path("a"), None, false, Conditions::default()).unwrap();
    let xt = &mut booted.xt;
    while !xt.devices.screen.ends_with(b"#") && xt.now() < Time::ms(8000) {
        xt.run(Time::ms(1)).unwrap();
    }
    String::from_utf8_lossy(&xt.devices.screen).into()
}

/// The short run boots it only on the networks in `always`.
fn check(file: &[u8], far @ (cylinder, head, sector): Place, always: &[&str]) {
    let (shelf, is_floppy) = (Shelf::with(&[("a", file)]), far != ON_HARD);
    let image = Image::open(&shelf.path("a"), true, u64::MAX).unwrap();
    let Geometry { heads, sectors, .. } = image.layout().geometry;
    let block = places((cylinder + 1, heads, sectors)).position(|place| place == far).unwrap();
    assert_eq!(image.read(512 * block as u64, 512).unwrap(), label(far));
    assert_eq!(image.layout().kind.drive_number(), if is_floppy { 0 } else { 0x80 });
    if is_floppy {
        let floppy = Floppy::open(&shelf.path("a"), true).unwrap();
        assert_eq!(
            floppy.track(cylinder as u8, head)[usize::from(sector) - 1].data,
            Some(label(far))
        );
    }
    drop(image);
    let expected = format!("{}0<C{cylinder} H{head} S{sector}>#", if is_floppy { 0 } else { 8 });
    for network in effort(always, &["omninet", "cluster", "edulan"][..2 + usize::from(is_floppy)]) {
        let screen = screen_of(network, &shelf);
        assert!(screen.ends_with(&expected), "{network}: {screen}");
    }
    assert!(shelf.read("a") == file);
}

#[test]
fn a_forty_track_disk_imaged_in_an_eighty_track_drive() {
    check(&imd(&double_stepped(&small_tracks(4), false)), LAST, &["edulan"]);
    check(&hfe(&double_stepped(&small_tracks(5), true)), LAST, &[]);
}

#[test]
fn a_size_that_another_geometry_has_too() {
    check(&floppy((80, 1, 9), (3, 0, 7)), (3, 0, 7), &["omninet"]);
    check(&padded(floppy(SMALL, NEAR), 1440 << 10, 0), NEAR, &[]);
}

#[test]
fn more_sectors_than_ibm_had() {
    check(&floppy((80, 2, 21), (79, 1, 21)), (79, 1, 21), &[]);
    check(&floppy((80, 2, 10), (79, 1, 10)), (79, 1, 10), &[]);
    check(&bare((80, 2, 10), (79, 1, 10)), (79, 1, 10), &[]);
}

#[test]
fn a_file_that_is_longer_than_its_disk() {
    check(&declaring(bare((42, 2, 9), LAST), SMALL), LAST, &[]);
    check(&padded(floppy(SMALL, LAST), 368_641, 0x1A), LAST, &[]);
    let file = imd(&small_tracks(5));
    check(&padded(file.clone(), (file.len() + 1).next_multiple_of(128), 0x1A), LAST, &[]);
}

#[test]
fn a_dump_of_sides_and_sectors_that_dos_did_not_use() {
    check(&declaring(bare(SMALL, (3, 0, 7)), (40, 1, 9)), (3, 0, 7), &[]);
    check(&declaring(bare(SMALL, NEAR), (40, 2, 8)), NEAR, &[]);
}

#[test]
fn hard_disks() {
    let dos = hard_disk(HARD, ON_HARD, 0x01);
    check(&hard_disk(HARD, ON_HARD, 0x80), ON_HARD, &["cluster"]);
    check(&fixed_vhd(dos.clone(), HARD), ON_HARD, &[]);
    check(&whole_corvus(&dos, (144, 4, 20)), ON_HARD, &["omninet"]);
}

#[test]
fn one_odd_track_is_left_out_named_and_kept_on_writing() {
    let older = tracks(&bare((81, 2, 18), NEAR), (81, 2, 18), 3).split_off(160);
    let large = tracks(&floppy((80, 2, 9), (79, 1, 9)), (80, 2, 9), 5);
    for (usual, odd, far) in
        [(small_tracks(5), vec![duplicators_mark()], LAST), (large, older, (79, 1, 9))]
    {
        let file = imd(&[usual, odd.clone()].concat());
        check(&file, far, &[]);
        let shelf = Shelf::with(&[("a", &file)]);
        let mut floppy = Floppy::open(&shelf.path("a"), false).unwrap();
        assert!(
            floppy.remarks()[0].contains(&odd[0].cylinder.to_string()),
            "{:?}",
            floppy.remarks()
        );
        floppy.write_sector(1, 0, 0, &[7; 512], false).unwrap();
        drop(floppy);
        assert!(
            shelf.read("a") != file
                && shelf.read("a").ends_with(&Vec::from_iter(odd.iter().flat_map(imd_record)))
        );
    }
}

#[test]
fn a_shortened_disk_with_no_parameter_block_is_refused_with_the_sizes_that_it_may_have_had() {
    let short = bare((80, 2, 18), NEAR)[..600 << 10].to_vec();
    let shelf = Shelf::with(&[("a", &short)]);
    let errors = [
        Image::open(&shelf.path("a"), true, u64::MAX).err(),
        Floppy::open(&shelf.path("a"), true).err(),
    ];
    for error in errors.map(|error| format!("{:#}", error.unwrap())) {
        assert!(
            error.contains("truncate -s 720K") && error.contains("truncate -s 1440K"),
            "{error}"
        );
    }
    check(&padded(short, 1440 << 10, 0), NEAR, &[]);
}
