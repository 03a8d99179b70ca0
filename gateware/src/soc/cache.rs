//! A direct-mapped read cache for the flash: 128 lines of four words. A hit costs no more than
//! RAM does; a miss stalls the softcore for about 165 clocks.

use super::flash::LineClient;
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Step {
    Serving,
    Filling,
    Rereading,
}

#[derive(LogicBlock)]
pub struct Cache {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The low bits of `word` a clock early, so that the block RAMs can answer in time.
    pub coming_word: Signal<In, Bits<9>>,
    pub word: Signal<In, Bits<20>>,
    pub is_wanted: Signal<In, Bit>,
    pub is_hit: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<32>>,
    pub line: LineClient,

    step: DFF<Step>,
    words: RAM<Bits<32>, 9>,
    /// Each line's upper address bits, then a bit that is set once the whole line is there.
    tags: RAM<Bits<12>, 7>,
    looked_up: Signal<Local, Bits<9>>,
    tag: Signal<Local, Bits<12>>,
    tag_matches: Signal<Local, Bit>,
}

impl Default for Cache {
    fn default() -> Self {
        with_defaults! {
            [clock, reset, coming_word, word, is_wanted, is_hit, data, line, step, words, looked_up,
             tag, tag_matches]
            tags: RAM::from((0..128).map(|_| Bits::<12>::default())),
        }
    }
}

impl Logic for Cache {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step);
        self.words.read_clock.next = self.clock.val();
        self.words.write_clock.next = self.clock.val();
        self.tags.read_clock.next = self.clock.val();
        self.tags.write_clock.next = self.clock.val();

        self.looked_up.next = self.word.val().get_bits::<9>(0);
        if self.step.q.val() == Step::Serving {
            self.looked_up.next = self.coming_word.val();
        }
        self.words.read_address.next = self.looked_up.val();
        self.tags.read_address.next = self.looked_up.val().get_bits::<7>(2);

        self.tag.next = bit_cast::<12, 11>(self.word.val().get_bits::<11>(9)) << 1;
        self.tag_matches.next = self.tags.read_data.val() == (self.tag.val() | 1);
        self.is_hit.next =
            self.is_wanted.val() && self.step.q.val() == Step::Serving && self.tag_matches.val();
        self.data.next = self.words.read_data.val();

        self.line.is_wanted.next = self.step.q.val() == Step::Filling;
        self.line.number.next = self.word.val().get_bits::<18>(2);
        self.words.write_enable.next = self.line.has_word.val();
        self.words.write_address.next = (self.word.val().get_bits::<9>(0) & 0x1FC)
            | bit_cast::<9, 2>(self.line.word_index.val());
        self.words.write_data.next = self.line.word.val();
        // A line stays invalid until its last word, so a reset in mid-fill leaves nothing stale.
        self.tags.write_enable.next = self.line.has_word.val();
        self.tags.write_address.next = self.word.val().get_bits::<7>(2);
        self.tags.write_data.next =
            self.tag.val() | bit_cast::<12, 1>(self.line.word_index.val().all().into());

        match self.step.q.val() {
            Step::Serving => {
                if self.is_wanted.val() && !self.tag_matches.val() {
                    self.step.d.next = Step::Filling;
                }
            }
            Step::Filling => {
                if self.line.has_word.val() && self.line.word_index.val().all() {
                    self.step.d.next = Step::Rereading;
                }
            }
            _ => self.step.d.next = Step::Serving,
        }
        if self.reset.val() {
            self.step.d.next = Step::Serving;
        }
    }
}
