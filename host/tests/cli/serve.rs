//! `serve` and the `omninet` verbs, against Verilated boards.

use crate::boards::{Boards, Server};
use crate::{Desk, TEXT};

fn serve(desk: &Desk, port: &str, arguments: &str) -> Server {
    Server::start(desk, &format!("retrolan serve omninet {arguments} --port {port}"))
}

#[test]
fn a_drive_is_listed_dumped_and_restored_and_killing_its_server_loses_nothing() {
    let desk = Desk::new();
    let (old, new, firmware) = (&TEXT[..1024], &TEXT[1024..2048], &TEXT[2048..2560]);
    for (name, contents) in [
        ("drive", old),
        ("drive.boot", firmware),
        ("locked", old),
        ("new", new),
        ("large", &TEXT[..1536]),
        ("copy.partial", &old[..512]),
    ] {
        desk.write(name, contents);
    }
    let boards = Boards::start(&desk, 2);
    let server = serve(&desk, &boards.ports[0], "drive locked --read-only=2");
    assert!(
        desk.fail("retrolan serve omninet drive --port none")
            .contains("another program has it open")
    );
    assert!(
        desk.fail("retrolan serve omninet locked --read-only --port none")
            .contains("cannot open none"),
        "readers share"
    );

    let omninet = |verb: &str| format!("retrolan omninet {verb} --port {}", boards.ports[1]);
    if crate::is_long_run() {
        assert_eq!(desk.succeed(&omninet("nodes")), "0 disk server\n1\n2\n");
    }
    let line = desk.fail(&omninet("restore copy.partial --overwrite --server 0"));
    assert!(line.contains("`retrolan omninet dump` again"), "{line}");
    desk.succeed(&omninet("dump copy"));
    assert!(desk.read("copy") == old && desk.read("copy.boot") == firmware);
    for (verb, cause) in [
        ("dump copy --server 0", "exists"),
        ("dump other --server 0 --drive 3", "no drive 3"),
        ("restore new", "--overwrite"),
        ("restore large --overwrite --server 0", "larger drive"),
        ("restore new --overwrite --server 0 --drive 2", "write-protected"),
    ] {
        let line = desk.fail(&omninet(verb));
        assert!(line.contains(cause), "{line}");
    }
    desk.succeed(&omninet("restore new --overwrite --server 0"));
    drop(server);
    assert!(desk.read("drive") == new && desk.read("locked") == old);

    let server = serve(&desk, &boards.ports[0], "drive");
    desk.succeed(&omninet("dump again --server 0"));
    assert!(desk.read("again") == new);
    server.stop(&desk);
}

#[test]
fn nodes_lists_the_boards_own_card() {
    let desk = Desk::new();
    let boards = Boards::start(&desk, 1);
    assert_eq!(desk.succeed(&format!("retrolan omninet nodes --port {}", boards.ports[0])), "1\n");
}

#[test]
fn a_short_oversized_or_unrecognised_image_is_named_as_such_and_left_untouched() {
    let desk = Desk::new();
    desk.succeed("mformat -C -f 360 -i floppy ::");
    let floppy = desk.read("floppy");
    let partitioned = [
        &[0; 446][..],
        &[0x80, 0, 0, 0, 6, 0, 0, 0, 1, 0, 0, 0, 9, 0, 0, 0],
        &[0; 48],
        &[0x55, 0xAA],
    ]
    .concat();
    for (contents, cause) in [
        (vec![], "empty"),
        (
            floppy[..180 * 1024].to_vec(),
            "cut short: it has 184320 bytes and its first sector says 368640",
        ),
        (partitioned, "says 5120"),
        (vec![1; 1000], "not whole 512-byte sectors"),
        (b"PK\x03\x04".to_vec(), "cut short or damaged"),
        (b"IMD 1.18: 01/01/2020".to_vec(), "cut short or damaged"),
        ([&floppy[..], format!("{:512}", "conectix").as_bytes()].concat(), "VHD"),
    ] {
        desk.write("image", &contents);
        let line = desk.fail("retrolan serve omninet floppy image");
        assert!(
            line.contains("image: ") && line.contains(cause) && desk.read("image") == contents,
            "{line}"
        );
    }
    std::fs::File::create(desk.path("huge")).unwrap().set_len((512 << 20) + 512).unwrap();
    for (arguments, cause) in [
        ("huge", "limit of 512 MiB"),
        (".", "not a file"),
        ("absent", "cannot open"),
        ("floppy floppy", "has it open"),
        ("floppy --read-only=2", "drive 2"),
    ] {
        assert!(
            desk.fail(&format!("retrolan serve omninet {arguments}")).contains(cause),
            "{arguments}"
        );
    }
}

#[test]
fn a_server_outlives_its_board_being_unplugged() {
    let desk = Desk::new();
    desk.write("drive", [7; 512]);
    let plug_in = || {
        let boards = Boards::start(&desk, 2);
        desk.succeed(&format!("ln -sf {} board", boards.ports[0]));
        boards
    };
    let first = plug_in();
    let _server = serve(&desk, "board", "drive");
    // The second pair is made first, so that no other test's can take the first's path meanwhile.
    let second = plug_in();
    drop(first);
    desk.succeed(&format!("retrolan omninet dump copy --server 0 --port {}", second.ports[1]));
    assert_eq!(desk.read("copy"), [7; 512]);
}
