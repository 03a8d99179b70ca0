//! The commands, with `hinet`.

use crate::boards::{Boards, Server};
use crate::dissector::dissect;
use crate::{Desk, TEXT, json_lines, utf16};
use retrolan::hinet::calls::IsaCalls;
use retrolan::hinet::client::Client;
use retrolan::hinet::disk::Volume;
use retrolan::hinet::server::storage::Storage;
use retrolan::hinet::simulated;
use retrolan_sim::time::Time;

const SIZES: [&str; 8] = ["256K", "512K", "1M", "2M", "4M", "8M", "16M", "32M"];

#[test]
fn a_file_is_written_and_read_back_and_its_waveform_and_frames_are_decoded() {
    let desk = Desk::new();
    desk.write("in", &TEXT[..1100]);
    let figures = desk.succeed(
        "retrolan sim hinet --send in --out out --vcd c.vcd --pcap c.pcapng --svg c.svg --json",
    );
    let figures = &json_lines(&figures)[0];
    assert!(
        desk.read("out") == TEXT[..1100] && figures["retries"] == 0 && figures["collisions"] == 0,
        "{figures}"
    );

    let found = json_lines(&desk.succeed("retrolan decode hinet c.vcd --json"));
    assert_eq!(
        found.iter().filter(|each| each["crc_ok"] == true).count() as u64,
        figures["frames"].as_u64().unwrap()
    );
    assert!(
        found.iter().any(|each| each["bytes"] == "fd50b291" && each["summary"] == "> login: poll")
    );
    let frames =
        dissect(&desk, "hinet.user _ws.col.Info hinet.partition hinet.sector _ws.lua.error");
    assert!(
        ["1 Poll", "0 Write 1 9", "0 Read 1024 1 9"]
            .iter()
            .all(|line| frames.contains(&line.to_string())),
        "{frames:?}"
    );

    assert!(
        String::from_utf8(desk.read("c.svg")).unwrap().contains("ms: > master: read 1024 by 1")
    );

    let flip = |line: &str| match line.split_at_checked(1) {
        Some(("0", id)) => format!("1{id}\n"),
        Some(("1", id)) => format!("0{id}\n"),
        _ => format!("{line}\n"),
    };
    desk.write(
        "inverted.vcd",
        String::from_utf8(desk.read("c.vcd")).unwrap().lines().map(flip).collect::<String>(),
    );
    let output = desk.command("retrolan decode hinet inverted.vcd").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("--invert-data on --invert-clock on"));
    assert!(
        String::from_utf8_lossy(&output.stdout)
            .contains("read 1024 by 1: volume 0, partition 1, track 0, sector 9")
    );
}

#[test]
fn two_stations_carry_a_file_through_noise() {
    let desk = Desk::new();
    desk.write("in", &TEXT[..400]);
    let figures = desk.succeed(
        "retrolan sim hinet --send in --out out --nodes 2 --ber 1e-4 --skew-ppm 500 --json",
    );
    assert!(
        desk.read("out") == TEXT[..400] && json_lines(&figures)[0]["retries"] != 0,
        "{figures}"
    );
    assert!(desk.fail("retrolan sim hinet --boot in").contains("no boot ROM"));
}

#[test]
fn tables_are_edited_listed_exported_and_imported() {
    let desk = Desk::new();
    desk.write("bios", &TEXT[..1500]);
    for line in [
        "mkdisk disk",
        "partition add disk work --size 512K --password open",
        "partition import disk games bios",
        "partition mode disk games read-only",
        "user add disk anne --password secret --os 13 --drives work,games --typeahead DIR",
        "install disk bios bios --load E000 --start 3",
        "product disk 1 --boot2 boot2 --login login",
        "os disk 13 --products 1,8 --programs bios --options 0,16",
        "machine disk 1234 --product 129 --iobyte 95 --options 0,16",
        "user export disk users.toml",
        "partition export disk games games.img",
        "mkdisk other",
    ] {
        desk.succeed(&format!("retrolan hinet {line}"));
    }
    let listing = desk.succeed("retrolan hinet list disk");
    let lines: Vec<_> =
        listing.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    let expected = [
        "partition 0 SYSTEM 256K read-only",
        "partition 1 WORK 512K read-write, with a password",
        "partition 2 GAMES 256K read-only",
        "user ANNE OS 13 WORK,GAMES",
        "program BIOS 12 sectors, load E000, start 3",
        "product 1 BOOT2,LOGIN",
        "os 13 BIOS; products 1,8; options 0,16",
        "machine 00001234 product 129; IOBYTE 95; options 0,16",
    ];
    assert_eq!(lines, expected);
    let disk = desk.read("disk");
    let at = |track: usize, sector: usize| &disk[1024 + 16384 * track + 128 * (sector - 1)..];
    assert!(at(0, 0x79)[16..].starts_with(b"\x02WORK    OPEN  \0\x01GAMES   "));
    assert!(
        at(0, 0x29).starts_with(b"ANNE    SECRET\x13\0")
            && at(0, 0x39)[32..].starts_with(b"\x03DIR")
    );
    assert!(
        at(2, 0x09).starts_with(b"BIOS    \0\0\x03\0\x01\x0C\0\0\xE0\0\0\x03\0")
            && at(3, 1).starts_with(&TEXT[..1500])
    );
    assert!(desk.read("games.img") == at(48, 1) && at(48, 1).starts_with(&TEXT[..1500]));

    let text = String::from_utf8(desk.read("users.toml")).unwrap();
    desk.write("windows.toml", utf16(&text.replace('\n', "\r\n")));
    desk.succeed("retrolan hinet user import other windows.toml");
    desk.succeed("retrolan hinet user export other again.toml");
    assert_eq!(desk.read("again.toml"), text.as_bytes());

    desk.write("bad.toml", "[[user]]\nname = \"BERT\"\n[[user]]\nname = \"much too long\"\n");
    desk.write("cut", &disk[..disk.len() - 512]);
    desk.write("later", [b"retrolan HiNet volume, version 2\n", &disk[33..]].concat());
    desk.write("large", vec![0; 300_000]);
    for (line, complaint) in [
        ("user import disk bad.toml", "line 4: give up to 8"),
        ("mkdisk disk", "exists"),
        ("list games.img", "not a HiNet volume"),
        ("list cut", "shorter than its partitions"),
        ("list later", "update"),
        ("partition add disk work --size 1M", "already"),
        ("partition import disk games bios", "--overwrite"),
        ("partition import disk games large --overwrite", "only 256K"),
        ("partition import disk system bios --overwrite", "cannot be replaced"),
        ("partition export disk nothing x", "no partition NOTHING"),
        ("partition export disk work disk", "exists"),
        ("install disk big large", "no room"),
    ] {
        let said = desk.fail(&format!("retrolan hinet {line}"));
        assert!(said.contains(complaint), "{line}: {said}");
    }
    assert!(desk.read("disk") == disk);
}

#[test]
fn a_mistake_in_a_users_file_has_its_line_and_adds_nobody() {
    let desk = Desk::new();
    desk.succeed("retrolan hinet mkdisk disk");
    let crowd: String = (0..128).map(|number| format!("[[user]]\nname = 'U{number}'\n")).collect();
    for (rest, complaint) in [
        ("[[user]]\nos = 0x13", "line 4: a user needs a name"),
        ("[[user]]\nname = 'anne'", "line 4: two users have this name"),
        (
            "[[user]]\nname = 'B'\ndrives = ['A', 'B', 'C', 'D', 'E']",
            "line 4: B has more than four",
        ),
        ("[[user]]\nname = 'B'\ntypeahead = '€'", "line 4: give B a typeahead"),
        ("os = 256", "line 4: invalid value"),
        (r#"typeahead = "cd \dos""#, "between single quotes"),
        ("password = “OPEN”", "curly quotes"),
        (&crowd, "line 258: a volume holds 128 users"),
    ] {
        let text = format!("version = 1\n[[user]]\nname = 'ANNE'\n{rest}\n");
        desk.write("u.toml", utf16(&text.replace('\n', "\r\n")));
        let said = desk.fail("retrolan hinet user import disk u.toml");
        assert!(said.contains("u.toml: line ") && said.contains(complaint), "{said}");
    }
    desk.write("u.toml", "\nversion = 2");
    assert!(
        desk.fail("retrolan hinet user import disk u.toml").contains("line 2: this retrolan reads")
    );
    desk.write("u.toml", "");
    assert!(desk.fail("retrolan hinet user import disk u.toml").contains("it is empty"));
    assert_eq!(desk.succeed("retrolan hinet user list disk"), "");
}

/// The command lines that copy `name` into the image, and out of it into `out`.
fn copiers(format: &str, size: &str, image: &str, name: &str) -> [String; 2] {
    let cpm = format!("cpmcp -f hinet-{} {image}", size.to_lowercase());
    let dos = format!("mcopy -n -i {image}");
    match format {
        "cpm" => [format!("{cpm} {name} 0:{name}"), format!("{cpm} 0:{name} out")],
        _ => [format!("{dos} {name} ::{name}"), format!("{dos} ::{name} out")],
    }
}

fn flag(format: &str) -> &str {
    if format == "msdos" { "--mtools" } else { "" }
}

fn desk_with_diskdefs() -> Desk {
    let desk = Desk::new();
    desk.write("diskdefs", desk.succeed("retrolan hinet diskdefs"));
    desk.succeed("retrolan hinet mkdisk disk");
    desk
}

#[test]
fn cpmtools_and_mtools_fill_a_partition_of_every_size() {
    let desk = desk_with_diskdefs();
    // Some longer names make libdsk take the directory for a boot sector, and crash cpmtools.
    desk.write("t", TEXT);
    for (format, size) in
        ["cpm", "msdos"].into_iter().flat_map(|format| SIZES.map(|size| (format, size)))
    {
        let name = format!("{}{size}", &format[..3]);
        desk.succeed(&format!(
            "retrolan hinet partition add disk {name} --size {size} --format {format}"
        ));
        desk.succeed(&format!(
            "retrolan hinet partition export disk {name} {name} {}",
            flag(format)
        ));
        copiers(format, size, &name, "t").iter().for_each(|line| drop(desk.succeed(line)));
        assert!(desk.read("out") == TEXT, "{name}");
        std::fs::remove_file(desk.path("out")).unwrap();
    }
    // The manual's parameters for 8M.
    assert_eq!(
        desk.read("msd8M")[11..26],
        [128, 0, 32, 1, 0, 2, 0, 1, 0xFF, 0xFF, 0xF8, 24, 0, 128, 0]
    );
}

#[test]
fn files_of_cpmtools_and_mtools_cross_the_cable_both_ways() {
    for format in ["cpm", "msdos"] {
        let desk = desk_with_diskdefs();
        desk.write("old", &TEXT[..600]);
        desk.succeed(&format!(
            "retrolan hinet partition add disk work --size 256K --format {format}"
        ));
        desk.succeed(&format!("retrolan hinet partition export disk work image {}", flag(format)));
        desk.succeed(&copiers(format, "256K", "image", "old")[0]);
        desk.succeed(&format!(
            "retrolan hinet partition import disk work image --overwrite {}",
            flag(format)
        ));
        // The station writes the sectors that adding a second file changes.
        let before = desk.read("image");
        desk.write("new", &TEXT[600..900]);
        desk.succeed(&copiers(format, "256K", "image", "new")[0]);
        let after = desk.read("image");

        let mut network = simulated::boards(&[Default::default()], Default::default()).unwrap();
        let storage = Storage::new(vec![Volume::open(&desk.path("disk"), false).unwrap()]).unwrap();
        let serving = simulated::serve(&mut network.boards[0], storage, simulated::options());
        let calls = IsaCalls::new(network.boards[0].pc());
        let work = async {
            let mut client = Client::log_in(calls, "ANNE".parse()?, Default::default(), 1).await?;
            let start = client.assign("WORK".parse()?, Default::default()).await?.unwrap().access;
            let mut read = Vec::new();
            for kilobyte in 0..4 {
                read.extend(client.read(start.at(8 * kilobyte)).await?.unwrap());
            }
            for ((old, new), number) in before.chunks(128).zip(after.chunks(128)).zip(0..) {
                assert!(old == new || client.write(start.at(number), new).await?);
            }
            anyhow::Ok(read)
        };
        let read = network.run(Time::ms(1000), work).unwrap().unwrap();
        assert!(!serving.is_done());
        // The server has the volume locked, so it is read from a copy.
        desk.write("copy", desk.read("disk"));
        desk.succeed(&format!(
            "retrolan hinet partition export copy work written {}",
            flag(format)
        ));
        assert_eq!(read[21], if format == "msdos" { 0 } else { before[21] });
        desk.write("raw", read);
        desk.succeed("retrolan hinet partition import copy raw raw");
        desk.succeed(&format!("retrolan hinet partition export copy raw read {}", flag(format)));
        for (image, name) in [("read", "old"), ("written", "new")] {
            desk.succeed(&copiers(format, "256K", image, name)[1]);
            assert_eq!(desk.read("out"), desk.read(name), "{format}");
        }
    }
}

#[test]
fn boards_are_configured_served_questioned_sniffed_and_examined() {
    let desk = desk_with_diskdefs();
    let boards = Boards::of("hinet", &desk, 2);
    let [master, station] = &boards.ports[..] else { panic!() };
    let config = format!("retrolan config --port {station}");
    let shown = desk.succeed(&format!(
        "{config} --io-base 0 --turnaround fast --poll-wait 1500 --deny-late on"
    ));
    let shown: Vec<_> = shown.split_whitespace().skip(1).step_by(2).collect();
    assert_eq!(shown, ["0h", "12", "1500", "off", "off", "4Dh", "off", "off", "on"]);
    assert!(desk.fail(&format!("{config} --node 3")).contains("no --node"));
    assert!(desk.fail(&format!("{config} --io-base 301")).contains("divides by 4"));

    let mut server = Server::start(&desk, &format!("retrolan serve hinet disk --port {master}"));
    let table = desk.succeed(&format!("retrolan hinet who --user anne --port {station}"));
    assert!(table.contains("   0  MASTER") && table.contains("   1  ANNE"), "{table}");
    assert!(server.next_line().starts_with("ANNE is user 1, with an unknown name"));
    assert_eq!(server.next_line(), "User 1 ANNE has logged out.");

    desk.succeed("retrolan hinet mkdisk second");
    assert!(
        desk.fail(&format!("retrolan serve hinet second --port {station}"))
            .contains("has a master already")
    );
    assert!(desk.fail(&format!("retrolan hinet dump second --port {station}")).contains("exists"));
    let sniffed = desk.succeed(&format!("retrolan sniff hinet --count 4 --port {station}"));
    assert!(sniffed.contains("> login: poll") && sniffed.contains("no login heard"), "{sniffed}");
    let report = desk.succeed(&format!("retrolan doctor --port {station}"));
    assert!(report.contains("ok     line:") && !report.contains("ISA"), "{report}");
}

#[test]
fn a_resized_partition_keeps_its_files_and_a_removed_one_can_be_imported_again() {
    let long = TEXT.repeat(300_000 / TEXT.len() + 1);
    for format in ["cpm", "msdos"] {
        let (desk, flag) = (desk_with_diskdefs(), flag(format));
        let partition = |line: &str| desk.succeed(&format!("retrolan hinet partition {line}"));
        desk.write("t", &long[..150_001]);
        desk.write("u", &long[..300_000]);
        partition(&format!("add disk work --size 512K --format {format}"));
        partition("import disk later t");
        partition(&format!("export disk work image {flag}"));
        if format == "msdos" {
            desk.succeed("mmd -i image ::SUB ::SUB/INNER");
            desk.succeed("mcopy -i image u ::SUB/INNER/U");
        } else {
            desk.succeed("cpmcp -f hinet-512k image u 3:u");
        }
        desk.succeed(&copiers(format, "512K", "image", "t")[0]);
        partition(&format!("import disk work image --overwrite {flag}"));
        let before = desk.read("disk");
        assert!(
            desk.fail("retrolan hinet partition resize disk work --size 256K")
                .contains("do not fit")
        );
        assert!(desk.read("disk") == before);

        for size in ["32M", "8M", "1M", "512K"] {
            partition(&format!("resize disk work --size {size}"));
            partition(&format!("export disk work {size} {flag}"));
            desk.succeed(&copiers(format, size, size, "t")[1]);
            desk.succeed(&match format {
                "msdos" => format!("mcopy -i {size} ::SUB/INNER/../INNER/U other"),
                _ => format!("cpmcp -f hinet-{} {size} 3:u other", size.to_lowercase()),
            });
            assert!(
                desk.read("out") == desk.read("t") && desk.read("other") == desk.read("u"),
                "{size}"
            );
            ["out", "other"].iter().for_each(|name| std::fs::remove_file(desk.path(name)).unwrap());
        }

        assert!(partition("remove disk work").contains("disk.partition-1-5"));
        assert!(!partition("list disk").contains("WORK"));
        partition("import disk work disk.partition-1-5");
        partition(&format!("export disk work again {flag}"));
        partition("export disk later moved");
        assert!(
            desk.read("again") == desk.read("512K")
                && desk.read("moved").starts_with(&desk.read("t"))
        );
    }
}

#[test]
fn a_boot_phase_1_that_is_missing_or_too_long_is_named() {
    let desk = desk_with_diskdefs();
    assert!(desk.fail("retrolan serve hinet disk --boot1 TYPO").contains("TYPO is not installed"));
    desk.write("code", [1; 0x381]);
    desk.succeed("retrolan hinet install disk BOOT1 code --load 9000");
    let said = desk.command("retrolan serve hinet disk").output().unwrap().stderr;
    assert!(String::from_utf8_lossy(&said).contains("Only the first 896 bytes of BOOT1"));
}
