//! The server's rules, with frames that no drive of ours would send too.

use super::classroom::shelf;
use rand::Rng;
use retrolan::edulan::classroom;
use retrolan::edulan::server::Server;
use retrolan_protocols::edulan::mailbox::{kind as mail, status as answer};
use retrolan_protocols::edulan::message::{Header, Mounted, kind, status};
use retrolan_tests::edulan::{HASH, Shelf, disk, message};
use retrolan_tests::{noise, seeded};
use std::time::Duration;

struct Station {
    place: (usize, u8),
    header: Header,
    now: Duration,
}

impl Station {
    /// Five to a ray and four rays to a hub, so that the same numbers are on each ray.
    fn new(number: u8) -> Self {
        let header = Header { destination: 254, source: 1 + number % 5, ..Header::default() };
        Self { place: ((number / 20).into(), number / 5 % 4), header, now: Duration::ZERO }
    }

    fn ask(
        &mut self,
        server: &mut Server,
        kind: u8,
        index: u8,
        body: &[u8],
    ) -> Vec<(Header, Vec<u8>)> {
        self.header.sequence = self.header.sequence.wrapping_add(1);
        let request = [&Header { kind, index, ..self.header }.emit(), body].concat();
        let split =
            |frame: Vec<u8>| (Header::parse(frame.first_chunk().unwrap()), frame[16..].into());
        server
            .handle(self.place.0, self.place.1, &request, self.now)
            .into_iter()
            .map(split)
            .collect()
    }

    fn mount(&mut self, server: &mut Server, drive: u8) -> Mounted {
        let (header, body) = self.ask(server, kind::MOUNT, drive, &[]).remove(0);
        let mounted = Mounted::parse(body.first_chunk().unwrap());
        (self.header.session, self.header.medium) = (mounted.session, header.medium);
        mounted
    }

    fn say(&mut self, server: &mut Server, kind: u8, argument: u8, text: &str) -> u8 {
        self.mount(server, 0);
        self.ask(server, kind::MESSAGE, 0, &message(kind, argument, text)[..128])[0].1[7]
    }

    fn first_sector(&mut self, server: &mut Server) -> Option<Vec<u8>> {
        Some(self.ask(server, kind::FETCH, 0, &[1, 0, 0, 0]).get(1)?.1.clone())
    }

    fn write(&mut self, server: &mut Server, byte: u8) -> u8 {
        self.ask(server, kind::WRITE, 0, &[&[0, 0, 1, 2][..], &[byte; 512]].concat())[0].0.flags
    }
}

#[test]
fn forty_pcs_on_two_hubs_each_get_their_own_disk_and_no_other() {
    let user = |number| {
        format!("[[user]]\nname = 'u{number}'\npassword = '{HASH}'\ndisks = ['{number}']\n")
    };
    let shelf = Shelf::with(&[("class.toml", (0..40).map(user).collect::<String>().as_bytes())]);
    (0..40).for_each(|number| {
        std::fs::write(shelf.path(&number.to_string()), disk(number, 160)).unwrap()
    });
    let server = &mut Server::new(shelf.catalog(), 1).unwrap();
    let mut stations: Vec<_> = (0..40).map(Station::new).collect();
    for (number, station) in stations.iter_mut().enumerate() {
        assert_eq!(station.say(server, mail::LOG_IN, 0, &format!("u{number}\0secret")), answer::OK);
        station.mount(server, 1);
    }
    let headers: Vec<_> = stations.iter().map(|station| station.header).collect();
    for (number, station) in stations.iter_mut().enumerate() {
        for (other, header) in headers.iter().enumerate() {
            for session in [headers[number].session, header.session] {
                (station.header.medium, station.header.session) = (header.medium, session);
                let expected = (other == number).then(|| disk(number as u64, 160)[..512].to_vec());
                assert_eq!(station.first_sector(server), expected);
            }
        }
    }
}

#[test]
fn a_remembered_medium_is_no_use_after_a_map_out_a_logout_or_a_login_elsewhere() {
    let shelf = shelf();
    let (server, pc) = (&mut Server::new(shelf.catalog(), 1).unwrap(), &mut Station::new(0));
    assert_eq!(
        [mail::LIST, mail::MAP_IN].map(|kind| pc.say(server, kind, 1, "")),
        [answer::DENIED; 2]
    );
    for (drive, ending) in [(3, Some(mail::MAP_OUT)), (2, Some(mail::LOG_OUT)), (1, None)] {
        pc.say(server, mail::LOG_IN, 0, "anna\0secret");
        pc.say(server, mail::MAP_IN, 1, "");
        assert_eq!(pc.mount(server, drive).is_protected, drive != 1);
        assert!(pc.first_sector(server).is_some());
        assert_eq!(pc.write(server, 1), if drive == 1 { status::OK } else { status::NOT_STORED });
        let medium = pc.header.medium;
        match ending {
            Some(kind) => pc.say(server, kind, 0, ""),
            None => Station::new(1).say(server, mail::LOG_IN, 0, "anna\0secret"),
        };
        pc.header.medium = medium;
        assert_eq!(pc.first_sector(server), None);
    }
    assert!(shelf.read("gamma") == disk(5, 360) && shelf.read("pool") == disk(2, 360));
}

#[test]
fn only_one_pc_at_a_time_writes_a_public_disk_and_the_others_are_told_of_changes() {
    let shelf = Shelf::with(&[("a", &disk(1, 360))]);
    let (server, [mut first, mut second]) =
        (&mut Server::new(shelf.catalog(), 1).unwrap(), [0, 1].map(Station::new));
    let before = [first.mount(server, 0), second.mount(server, 0)];
    assert_eq!(before.map(|mounted| mounted.is_protected), [false, true]);
    first.write(server, 1);
    assert_eq!(first.mount(server, 0), before[0]);
    assert_ne!(second.mount(server, 0).revision, before[1].revision);
    second.now = Duration::from_secs(4);
    assert!(!second.mount(server, 0).is_protected && first.mount(server, 0).is_protected);
}

#[test]
fn random_frames_change_no_protected_disk_and_leave_the_server_working() {
    let shelf = shelf();
    let (server, pc, mut random) =
        (&mut Server::new(shelf.catalog(), 1).unwrap(), &mut Station::new(0), seeded(1));
    for seed in 0..20_000 {
        if seed % 50 == 0 {
            pc.say(server, mail::LOG_IN, 0, "anna\0secret");
            pc.mount(server, random.random_range(0..5));
        }
        (pc.header.cylinder, pc.header.side) =
            (random.random::<u8>() >> random.random_range(0..8), random.random_range(0..3));
        let mut body = noise(seed, random.random_range(0..=526) >> random.random_range(0..6));
        body.iter_mut()
            .zip(b"EDLN\x01\x02".iter().take(random.random_range(0..7)))
            .for_each(|(byte, ours)| *byte = *ours);
        pc.ask(server, random.random_range(0..8), random.random(), &body);
        server.handle(0, 0, &body, Duration::ZERO);
    }
    (pc.header.cylinder, pc.header.side) = (0, 0);
    pc.mount(server, 0);
    assert_eq!(pc.first_sector(server).unwrap(), disk(1, 360)[..512]);
    assert!(
        ["boot", "pool", "ben", "gamma"].map(|name| shelf.read(name))
            == [1, 2, 4, 5].map(|seed| disk(seed, 360))
    );
}

#[test]
fn a_classroom_file_reads_the_same_as_windows_saves_it_and_a_mistake_has_its_line() {
    let shelf = shelf();
    let (text, expected) = (String::from_utf8(shelf.read("class.toml")).unwrap(), shelf.catalog());
    let read = |bytes: &[u8]| {
        std::fs::write(shelf.path("class.toml"), bytes).unwrap();
        classroom::read(&shelf.path("class.toml")).map_err(|error| format!("{error:#}"))
    };
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n").replace("'boot'", r"'.\boot'"));
    let utf16 =
        |unit: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    for bytes in [windows.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        assert_eq!(read(&bytes).unwrap().placements, expected.placements);
    }
    for (old, new, complaint) in [
        ("pool =", "pol =", "line 2: unknown field `pol`"),
        ("['pool']", "['pool'", "line 3"),
        ("['ben']", "['anna']", "line 10: a user's disk is listed twice"),
        ("'ben'\np", "'Anna'\np", "line 8: two users"),
        (HASH, "secret", "line 5: give the hash"),
        ("['gamma']", "['absent']", "line 14: cannot find"),
        ("GAMMA.EXE", "GAMMA.BAT", "line 13: a command is"),
        ("boot =", "version = 2\nboot =", "line 1: this retrolan reads version 1"),
        ("['pool']", &format!("[{}]", "'pool', ".repeat(24)), "line 2: a PC has only 24 drives"),
    ] {
        let error = read(text.replace(old, new).as_bytes()).unwrap_err();
        assert!(error.contains(complaint) && !error.contains('\n'), "{error}");
    }
    assert!(read(b"boot = 'a'\n# caf\xE9").unwrap_err().contains("line 2 is not UTF-8"));
}
