//! Other programs' containers, and the remedies that refusals give, each followed to the letter.

use crate::{Desk, TEXT, words};

const HARD_DISK: &str = "kind hard-disk cylinders 60 heads 4 sectors 17";
const FLOPPY: &str = "kind floppy cylinders 40 heads 2 sectors 9";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("text", &TEXT[..5000]);
    for (name, shape) in [("floppy", "-f 360"), ("hard", "-t 60 -h 4 -s 17")] {
        desk.succeed(&format!("mformat -C {shape} -i {name}"));
        desk.succeed(&format!("mcopy -i {name} text ::TEXT"));
    }
    desk
}

fn assert_serves(desk: &Desk, file: &str, original: &str, description: &str) {
    let info = words(&desk.succeed(&format!("retrolan image info {file}")));
    assert!(info.contains(description), "{file}: {info}");
    let (image, bytes) = (
        retrolan::image::Image::open(&desk.path(file), true, u64::MAX).unwrap(),
        desk.read(original),
    );
    assert!(image.read(0, bytes.len()).unwrap() == bytes, "{file}");
}

/// The last command or option that the message quotes.
fn remedy(message: &str) -> &str {
    message.rsplit('`').nth(1).unwrap_or_else(|| panic!("no remedy: {message}"))
}

fn follow(desk: &Desk, message: &str, file: &str) -> String {
    let new = format!("{file}-new");
    desk.succeed(&remedy(message).replace("FILE", file).replace("NEW", &new));
    new
}

#[test]
fn the_containers_that_other_programs_make_are_read() {
    let desk = desk();
    for (making, file) in [
        ("qemu-img convert -f raw -O vpc -o subformat=fixed,force_size=on hard a.vhd", "a.vhd"),
        ("chdman createhd -i hard -o a.chd -chs 60,4,17", "a.chd"),
        ("chdman createhd -i hard -o b.chd -chs 60,4,17 -c none", "b.chd"),
        ("gzip -k hard", "hard.gz"),
        ("zip a.zip a.chd", "a.zip"),
    ] {
        desk.succeed(making);
        assert_serves(&desk, file, "hard", HARD_DISK);
    }
    let protection = retrolan::image::Image::open(&desk.path("a.chd"), false, u64::MAX)
        .unwrap()
        .protection()
        .unwrap();
    assert_serves(&desk, &follow(&desk, protection, "a.chd"), "hard", HARD_DISK);
}

#[test]
fn each_container_that_is_not_read_is_named_and_its_remedy_works() {
    let desk = desk();
    let by_qemu = ["qcow2", "vmdk", "vpc", "vhdx", "vdi"].map(|kind| {
        (kind, format!("qemu-img convert -f raw -O {kind} hard {kind}"), "hard", HARD_DISK)
    });
    let by_libdsk = ["dsk", "edsk", "copyqm"].map(|kind| {
        (
            kind,
            format!("dsktrans -itype raw -otype {kind} -format ibm360 floppy {kind}"),
            "floppy",
            FLOPPY,
        )
    });
    let by_mame = ("mfi", "floptool flopconvert pc mfi floppy mfi".into(), "floppy", FLOPPY);
    for (file, making, original, description) in
        by_qemu.into_iter().chain(by_libdsk).chain([by_mame])
    {
        desk.succeed(&making);
        let refusal = desk.fail(&format!("retrolan image info {file}"));
        let shape = &description[description.find("heads").unwrap()..];
        assert_serves(&desk, &follow(&desk, &refusal, file), original, shape);
    }
}

#[test]
fn a_file_that_is_empty_or_cut_short_opens_once_it_is_padded_as_the_message_says() {
    let desk = desk();
    desk.write("short", &desk.read("floppy")[..100_000]);
    desk.write("empty", "");
    for (file, original) in [("short", "floppy"), ("empty", "empty")] {
        let refusal = desk.fail(&format!("retrolan image info {file}"));
        desk.succeed(&format!("{} {file}", remedy(&refusal)));
        assert_serves(&desk, file, original, FLOPPY);
    }
}

#[test]
fn an_ambiguous_file_is_refused_with_the_choices_and_boots_with_one() {
    let desk = crate::boot::desk_with_test_disk();
    let mut disk = desk.read("disk");
    disk.splice(512..512, vec![0; 40 << 10]);
    desk.write("disk", disk);
    let refusal = desk.fail("retrolan image info disk");
    assert!(refusal.contains("`--geometry 40,2,10` or `--geometry 80,1,10`"), "{refusal}");
    let info = desk.succeed(&format!("retrolan image info disk --json {}", remedy(&refusal)));
    assert_eq!(crate::json_lines(&info)[0]["heads"], 1);
    for network in ["omninet", "cluster", "edulan"] {
        assert_eq!(
            desk.fail(&format!("retrolan serve {network} disk")).rsplit(": ").next(),
            refusal.rsplit(": ").next()
        );
    }
    crate::boot::boot(
        &desk,
        &format!("omninet --boot disk --seconds 5 {}", remedy(&refusal)),
        "",
        "Floppy: ready",
    );
}

/// Whether `serve` has taken its files, and lacks only a board.
fn lacks_only_a_board(desk: &Desk, arguments: &str) -> bool {
    desk.fail(&format!("retrolan serve {arguments} --port none")).contains("cannot open none")
}

#[test]
fn a_packed_image_can_be_written_once_it_is_unpacked() {
    let desk = desk();
    let protection = |file| {
        retrolan::image::Image::open(&desk.path(file), false, u64::MAX).unwrap().protection()
    };
    desk.write("a", desk.read("floppy"));
    for step in ["gzip a", "gzip -f a.gz", "gzip -f a.gz.gz"] {
        desk.succeed(step);
    }
    assert!(desk.fail("retrolan image info a.gz.gz.gz").ends_with("unpack it first"));
    for file in ["a.gz.gz.gz", "a.gz.gz"] {
        desk.succeed(&format!("gunzip {file}"));
    }
    assert!(protection("a.gz").unwrap().ends_with("unpack it to write to it"));
    desk.succeed("gunzip a.gz");
    assert_eq!(protection("a"), None);
}

#[test]
fn a_floppy_with_no_parameter_block_and_no_end_opens_at_each_size_that_is_offered() {
    let desk = desk();
    let mut short = desk.read("floppy")[..600 * 512].to_vec();
    short[11..62].fill(0);
    desk.write("short", &short);
    let refusal = desk.fail("retrolan image info short");
    let offers = Vec::from_iter(refusal.split('`').filter(|part| part.starts_with("truncate")));
    assert!(offers.contains(&"truncate -s 360K"), "{refusal}");
    for offer in offers {
        desk.write("padded", &short);
        desk.succeed(&format!("{offer} padded"));
        assert!(
            words(&desk.succeed("retrolan image info padded")).contains("kind floppy"),
            "{offer}"
        );
    }
    assert!(words(&desk.succeed("retrolan image info short --geometry 40,2,9")).contains(FLOPPY));
}

#[test]
fn a_server_takes_an_image_once_its_refusal_is_followed() {
    let desk = desk();
    desk.succeed("dsktrans -itype raw -otype imd -format ibm360 floppy pc.imd");
    desk.write("acorn", vec![0xE5; 640 << 10]);
    desk.succeed("dsktrans -itype raw -otype imd -format acorn640 acorn acorn.imd");
    desk.write("odd", vec![0xE5; 77 * 2 * 13 * 512]);
    desk.write("program", [0xF4; 512]);
    for (refused, advice, followed) in [
        ("omninet pc.imd --geometry 40,2,9", "leave --geometry out", "omninet pc.imd"),
        ("omninet acorn.imd", "only `serve edulan` can play it", "edulan acorn.imd"),
        ("edulan odd", "give --geometry", "edulan odd --geometry 77,2,13"),
        ("cluster odd", "give a program with --program", "cluster program --program"),
    ] {
        let refusal = desk.fail(&format!("retrolan serve {refused} --port none"));
        assert!(refusal.contains(advice), "{refusal}");
        assert!(lacks_only_a_board(&desk, followed), "{followed}");
    }

    desk.write("floppy.layout", "version = 2");
    assert!(desk.fail("retrolan image info floppy").ends_with("delete it, and give --geometry"));
    std::fs::remove_file(desk.path("floppy.layout")).unwrap();
    assert!(lacks_only_a_board(&desk, "omninet floppy --geometry 40,2,9"));
}

#[test]
fn the_remedies_for_hinet_volumes_work() {
    let desk = desk();
    assert!(
        desk.fail("retrolan hinet list floppy").contains("`retrolan hinet mkdisk`, and import")
    );
    desk.succeed("retrolan hinet mkdisk small");
    desk.succeed("retrolan hinet partition import small games floppy");

    let export = "retrolan hinet partition export small games out";
    assert!(desk.fail(&format!("{export} --mtools")).ends_with("leave --mtools out"));
    desk.succeed(export);
    assert!(desk.read("out").starts_with(&desk.read("floppy")));

    let install = |volume| format!("retrolan hinet install {volume} BIG floppy --load 100");
    assert!(desk.fail(&install("small")).ends_with("a larger --size"));
    desk.succeed("retrolan hinet mkdisk large --size 1M");
    desk.succeed(&install("large"));
}
