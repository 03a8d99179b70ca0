//! The RISC-V project's instruction tests, `rv32ui`, run from the softcore's RAM.

use ihex::{Reader, Record};
use retrolan_gateware::personality::Personality;
use retrolan_platform::memory::{LINK, OMNINET_DMA_RAM_BYTES, RESET_VECTOR};
use retrolan_tests::rv32::encode::*;
use retrolan_tests::rv32::{EBREAK, run_on, send_frame};

const ECALL: u32 = 0x0000_0073;
const MRET: u32 = 0x3020_0073;
/// It is 1 at the end of a test that has passed.
const VERDICT: u32 = 28;
/// A test's data lie at 2000h, just past the largest RAM. Its start-up code, which needs CSRs, is left out,
/// and the rest moves down by so many words.
const SKIPPED: usize = 32;
const RAM_WORDS: usize = OMNINET_DMA_RAM_BYTES as usize / 4;

fn words_of(hex: &str) -> Vec<u32> {
    let mut bytes = vec![0; 0x4000];
    for record in Reader::new(hex) {
        if let Record::Data { offset, value } = record.unwrap() {
            bytes[offset.into()..][..value.len()].copy_from_slice(&value);
        }
    }
    bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect()
}

fn verdict(test: &[u32]) -> Vec<u8> {
    let mut ram = test[SKIPPED..][..RAM_WORDS].to_vec();
    let entry = ram.iter().position(|&word| word == MRET).unwrap() + 1;
    for (place, word) in ram.iter_mut().enumerate().filter(|(_, word)| **word == ECALL) {
        *word = jal(0, -4 * place as i32);
    }
    let ending = [
        &constant(1, LINK)[..],
        &[store(0, VERDICT, 1, 0), addi(1, 0, 1)],
        &send_frame(1),
        &[EBREAK],
    ]
    .concat();
    assert!(ending.len() <= entry);
    ram[..ending.len()].copy_from_slice(&ending);

    const LOADER_WORDS: u32 = 12;
    let loader = [
        &constant(1, RESET_VECTOR + 4 * LOADER_WORDS)[..],
        &constant(2, 4 * RAM_WORDS as u32),
        &[
            addi(2, 2, -4),
            r(0, 0, 3, 1, 2),
            load(2, 3, 3, 0),
            store(2, 3, 2, 0),
            branch(1, 2, 0, -16),
        ],
        &[addi(VERDICT, 0, 0), addi(1, 0, 4 * entry as i32), i(0x67, 0, 0, 1, 0)],
    ]
    .concat();
    assert_eq!(loader.len(), LOADER_WORDS as usize);
    run_on(Personality::OmninetDma, &[loader, ram].concat())
}

#[test]
#[ignore = "it needs RETROLAN_ROMS; `cargo xtask originals` runs it"]
fn real_roms_of_rv32ui_all_pass_and_a_falsified_one_does_not() {
    let names = std::fs::read_dir(crate::folder()).unwrap().map(|file| file.unwrap().file_name());
    let names = Vec::from_iter(
        names
            .filter_map(|name| name.into_string().ok())
            .filter(|name| name.starts_with("rv32ui-p-") && !name.ends_with(".hex.hex")),
    );
    let read = |name: &str| words_of(&String::from_utf8(crate::original(name)).unwrap());
    let failed = Vec::from_iter(names.iter().filter(|name| verdict(&read(name)) != [1]));
    assert_eq!((names.len(), failed), (39, Vec::new()));

    // It expects 3 + 7 to be 11.
    let mut falsified = read("rv32ui-p-add.hex");
    *falsified.iter_mut().find(|word| **word == addi(29, 0, 10)).unwrap() = addi(29, 0, 11);
    assert_ne!(verdict(&falsified), [1]);
}
