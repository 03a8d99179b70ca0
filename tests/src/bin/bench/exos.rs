//! A full block with the board at either end, beside one between two modelled Enterprises.

use crate::{Table, Target};
use anyhow::Result;
use futures::future::join;
use retrolan::exos::outbox::End;
use retrolan_tests::exos::wire::spells;
use retrolan_tests::exos::{Room, machine, send};
use retrolan_tests::noise;

/// How long the first block held STATUS low.
fn block_ms(room: &Room) -> f64 {
    let spell = &spells(&room.network)[0];
    assert_eq!(spell.bytes.len(), 19 + 256 + 2);
    (spell.span.end - spell.span.start) / 1e3
}

pub fn measure(table: &mut Table) -> Result<()> {
    let data = noise(5, 256);
    let mut real = Room::with_boards([]);
    let (sender, receiver) = (real.enterprise(1), real.enterprise(2));
    real.run(join(sender.attempt(&sender.block(2, 0x81, &data)), receiver.take_block()));
    table.row(
        "exos: a 256-byte block between two Enterprises, ms",
        block_ms(&real),
        1,
        Target::None,
    );

    let mut from_board = Room::with_boards([machine(1)]);
    let (receiver, file) = (from_board.enterprise(2), data.clone());
    let sending =
        from_board.station(0, move |mut station| send(&mut station, 2, &file, End::Close));
    assert_eq!(from_board.run(join(sending, receiver.load())), (0, data.clone()));

    let mut to_board = Room::with_boards([machine(2)]);
    let (sender, _blocks) = (to_board.enterprise(1), to_board.collect(&[1]));
    assert_eq!(to_board.run(sender.save(2, &data)), 0);

    for (way, room) in [("from", from_board), ("to", to_board)] {
        table.row(&format!("exos: the same {way} the board, ms"), block_ms(&room), 1, Target::None);
        let ratio = block_ms(&room) / block_ms(&real);
        table.row(&format!("exos: {way} the board, times theirs"), ratio, 3, Target::AtMost(1.05));
    }
    Ok(())
}
