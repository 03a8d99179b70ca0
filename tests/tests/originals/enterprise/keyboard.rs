//! A typist at an Enterprise's keyboard.

use std::collections::VecDeque;

/// Each row's keys from bit 0 up, without SHIFT and with it. A `~` is no character.
const ROWS: [[&str; 2]; 10] = [
    ["n\\bcvxz", ""],
    ["h~gdfsa", ""],
    ["uqyrtew", ""],
    ["7164532", "'!&$%#\""],
    ["", ""],
    ["8~9-0^", "(~)=_"],
    ["j~k;l:]", "~~~+~*"],
    ["~~~~~~\r", ""],
    ["m~,/.~ ", "~~<?>"],
    ["i~o@p[", ""],
];
const SHIFT: u8 = 0x80;
/// EXOS looks at the keys every 20 ms.
const SECONDS_HELD: f64 = 0.05;

type Keys = [u8; 16];

#[derive(Default)]
pub struct Keyboard {
    pub down: Keys,
    coming: VecDeque<Keys>,
    changes_at: f64,
}

impl Keyboard {
    pub fn press(&mut self, character: char) {
        let place = (0..2).find_map(|shift| {
            let column = |row: usize| Some((shift, row, ROWS[row][shift].find(character)?));
            (0..ROWS.len()).find_map(column)
        });
        let (shift, row, column) = place.unwrap_or_else(|| panic!("no key has {character:?}"));
        let mut keys = Keys::default();
        if shift == 1 {
            keys[0] = SHIFT;
            self.coming.push_back(keys);
        }
        keys[row] |= 1 << column;
        self.coming.extend([keys, Keys::default()]);
    }

    pub fn is_done(&self) -> bool {
        self.coming.is_empty()
    }

    pub fn follow(&mut self, now: f64) {
        if now >= self.changes_at
            && let Some(keys) = self.coming.pop_front()
        {
            (self.down, self.changes_at) = (keys, now + SECONDS_HELD);
        }
    }
}
