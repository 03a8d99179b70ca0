//! The character engine alone, in every format.

use crate::cores::Core;
use retrolan_gateware::line::character::{CharacterReceiver, CharacterSender};
use retrolan_gateware::verilog::Design;

/// Each bit's level, for the flags of `Format` from bit 0 up.
fn expected_bits(byte: u8, flags: u32) -> Vec<bool> {
    let [has_eight, has_extra, has_parity, inverts, has_two_stops] =
        [0, 1, 2, 3, 4].map(|place| flags >> place & 1 != 0);
    let data: Vec<_> = (0..7 + u8::from(has_eight)).map(|place| byte >> place & 1 != 0).collect();
    let is_odd = data.iter().filter(|&&bit| bit).count() % 2 == 1;
    let extra = has_extra.then_some((has_parity && is_odd) != inverts);
    [false]
        .into_iter()
        .chain(data)
        .chain(extra)
        .chain([true])
        .chain(has_two_stops.then_some(true))
        .collect()
}

#[test]
fn characters_of_every_format_go_out_back_to_back_and_come_in_off_speed() {
    let sender = &mut Core::new(&Design::of(CharacterSender::default()));
    let receiver = &mut Core::new(&Design::of(CharacterReceiver::default()));
    // The last is 110 bit/s.
    for (flags, clocks) in (0..32).map(|flags| (flags, 80)).chain([(0b10110, 272_727)]) {
        let bytes = if clocks == 80 { &[0x00, 0xFF, 0x93, 0x4A][..] } else { &[0x93] };
        sender.set("format", flags << 20 | clocks).set("has_byte", true);
        for &byte in bytes {
            assert_eq!(sender.set("data", byte).get("is_ready"), 1);
            for bit in expected_bits(byte, flags) {
                assert!(
                    (0..clocks).all(|_| sender.tick().get("level") == u32::from(bit)),
                    "{flags:b}"
                );
            }
        }
        assert_eq!(sender.set("has_byte", false).tick().get("is_idle"), 1);

        receiver.set("format", flags << 20 | clocks).set("level", true).tick();
        for (&byte, (percent, sent_flags)) in
            bytes.iter().zip([(100, flags), (97, flags), (103, flags), (100, flags ^ 8)])
        {
            let mut found = Vec::new();
            for bit in expected_bits(byte, sent_flags) {
                receiver.set("level", bit);
                for _ in 0..clocks * percent / 100 {
                    if receiver.tick().get("has_byte") == 1 {
                        found.push(
                            ["data", "has_stop_bit", "has_wrong_extra_bit"]
                                .map(|name| receiver.get(name)),
                        );
                    }
                }
            }
            let is_wrong = flags & 2 != 0 && sent_flags != flags;
            assert_eq!(
                found,
                [[u32::from(byte) & (0x7F | flags << 7), 1, is_wrong.into()]],
                "{flags:b}"
            );
        }
    }
}
