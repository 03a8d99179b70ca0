use crate::cores::Core;
use rand::Rng;
use rand::seq::IndexedRandom;
use retrolan::flash_image::{FlashImage, firmware};
use retrolan::link::framing;
use retrolan_gateware::personality::Personality;
use retrolan_gateware::softcore::{Decoder, Expander};
use retrolan_gateware::verilog::Design;
use retrolan_platform::memory::RESET_VECTOR;
use retrolan_platform::registers::{
    EMPTY, LEDS, LINK_LENGTH, LINK_LIMIT, LINK_LISTEN, RESTART, SDLC_TAKE, TIMER, address_of,
};
use retrolan_sim::board::BoardSetup;
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use retrolan_tests::omninet::Omninet;
use retrolan_tests::reference::{frame, nrzi};
use retrolan_tests::rv32::encode::*;
use retrolan_tests::rv32::*;
use retrolan_tests::{effort, seeded};
use rsemu::cpu::riscv::isa::{self, Ext, Xlen};
use std::collections::BTreeMap;

const SCRATCH_BYTES: u32 = 256;
const SNAPSHOTS: u32 = 14;

fn awkward_number(random: &mut impl Rng) -> u32 {
    let anything = random.random();
    *[0, 1, 31, 32, 0x80, 0x8000, 0x7FFF_FFFF, 0x8000_0000, u32::MAX, anything, anything, anything]
        .choose(random)
        .unwrap()
}

/// One instruction with whatever it needs before it, or a jump over or round another such piece.
fn piece(random: &mut impl Rng, may_jump: bool) -> Vec<u32> {
    let [rd, rs1, rs2] = [(); 3].map(|()| random.random_range(0..32));
    let base = random.random_range(1..32);
    let (f3, immediate) = (random.random_range(0..8), random.random_range(-2048..2048));
    let alternate = 0x20 * u32::from(random.random_bool(0.5));
    let size = random.random_range(0..3);
    let place = random.random_range(0..SCRATCH_BYTES) >> size << size;
    let pointer = |address: u32| constant(base, address.wrapping_sub(immediate as u32)).to_vec();
    match random.random_range(0..if may_jump { 15 } else { 10 }) {
        0 | 1 => vec![r(if f3 % 5 == 0 { alternate } else { 0 }, f3, rd, rs1, rs2)],
        2 | 3 if f3 % 4 == 1 => {
            vec![i(0x13, f3, rd, rs1, (rs2 | if f3 == 5 { alternate << 5 } else { 0 }) as i32)]
        }
        2 | 3 => vec![i(0x13, f3, rd, rs1, immediate)],
        4 => vec![upper(*[0x37, 0x17].choose(random).unwrap(), rd, random.random())],
        5 => constant(base, awkward_number(random)).to_vec(),
        6 | 7 => {
            let region = *[0, 0, RESET_VECTOR].choose(random).unwrap();
            [
                pointer(region + place),
                vec![load(size | if size < 2 { f3 & 4 } else { 0 }, rd, base, immediate)],
            ]
            .concat()
        }
        8 => [pointer(place), vec![store(size, rs2, base, immediate)]].concat(),
        9 => vec![0x0FF0_000F],
        kind => {
            let mut skipped = piece(random, false);
            // Now and then a long way, for the immediates' upper bits and the cache's tags.
            if kind != 14 && random.random_bool(0.1) {
                skipped.insert(0, jal(0, 4));
                let distance = random.random_range(1..if kind == 12 { 20_000 } else { 1000 });
                skipped.splice(
                    0..0,
                    [vec![jal(0, 4 * distance + 4)], vec![u32::MAX; distance as usize]].concat(),
                );
            }
            let length = 4 * skipped.len() as i32;
            let jump = match kind {
                10 | 11 => {
                    let condition = *[0, 1, 4, 5, 6, 7].choose(random).unwrap();
                    vec![branch(
                        condition,
                        rs1,
                        *[rs1, rs2, rs2].choose(random).unwrap(),
                        length + 4,
                    )]
                }
                12 => vec![jal(rd, length + 4)],
                13 if length < 2000 => {
                    vec![upper(0x17, base, 0), i(0x67, 0, rd, base, length + 8 + (immediate & 1))]
                }
                13 => vec![],
                _ => {
                    let countdown =
                        [addi(base, 0, 3), addi(base, base, -1), branch(4, 0, base, -4)];
                    return [&countdown[..], &[jal(0, 8), jal(0, 8), jal(rd, -4)], &skipped]
                        .concat();
                }
            };
            [jump, skipped].concat()
        }
    }
}

fn pair(first: u16, second: u16) -> u32 {
    u32::from(first) | u32::from(second) << 16
}

/// A compressed instruction whose long form is wanted, and that form.
fn compressed(random: &mut impl Rng, is_wanted: impl Fn(u32) -> bool) -> (u16, u32) {
    loop {
        let half = random.random();
        if let Some(word) = isa::expand(half, Xlen::Rv32).filter(|&word| is_wanted(word)) {
            return (half, word);
        }
    }
}

fn short_arithmetic(random: &mut impl Rng) -> u16 {
    let opcode = *[0x13, 0x13, 0x33, 0x37].choose(random).unwrap();
    compressed(random, |word| word & 0x7F == opcode).0
}

/// As `piece`, with a compressed instruction. Half of them lie two bytes off a word's start.
fn mixed_piece(random: &mut impl Rng) -> Vec<u32> {
    let filler = short_arithmetic(random);
    let skipped = piece(random, false);
    let past_skipped = 4 * skipped.len() as i64 + 4;
    let words = match random.random_range(0..8) {
        0 => {
            let (half, word) = compressed(random, |word| matches!(word & 0x7F, 0x03 | 0x23));
            let offset = if word & 0x20 == 0 { isa::imm_i(word) } else { isa::imm_s(word) };
            let place = random.random_range(0..SCRATCH_BYTES) & !3;
            let pointer = constant(isa::rs1(word), place.wrapping_sub(offset as u32));
            [&pointer[..], &[pair(half, filler)]].concat()
        }
        1 => {
            let (half, _) = compressed(random, |word| match word & 0x7F {
                0x63 => isa::imm_b(word) == past_skipped,
                opcode => opcode == 0x6F && isa::imm_j(word) == past_skipped,
            });
            [vec![pair(half, filler)], skipped].concat()
        }
        2 => {
            let (half, word) = compressed(random, |word| word & 0x7F == 0x67);
            let base = isa::rs1(word);
            let pointer = [upper(0x17, base, 0), addi(base, base, past_skipped as i32 + 8)];
            [&pointer[..], &[pair(half, filler)], &skipped].concat()
        }
        _ => piece(random, true),
    };
    if random.random_bool(0.5) {
        return words;
    }
    let halves = words.iter().flat_map(|&word| [word as u16, (word >> 16) as u16]);
    let halves = [vec![short_arithmetic(random)], halves.collect(), vec![short_arithmetic(random)]];
    halves.concat().chunks(2).map(|two| pair(two[0], two[1])).collect()
}

fn random_program(seed: u64) -> Vec<u32> {
    let random = &mut seeded(seed);
    let mut program: Vec<u32> =
        (1..32).flat_map(|register| constant(register, awkward_number(random))).collect();
    program.extend((0..SCRATCH_BYTES / 4).map(|word| store(2, word % 32, 0, 4 * word as i32)));
    for snapshot in 0..SNAPSHOTS {
        program.extend((0..32).flat_map(|_| mixed_piece(random)));
        program.extend((0..32).map(|register| {
            store(2, register, 0, (SCRATCH_BYTES + 128 * snapshot + 4 * register) as i32)
        }));
    }
    [program, dump_and_halt(SCRATCH_BYTES + 128 * SNAPSHOTS)].concat()
}

#[test]
fn random_programs_agree_with_an_independent_emulator_register_for_register() {
    let mut executed = BTreeMap::new();
    for seed in 0..effort(60, 600) {
        let program = random_program(seed);
        let (expected, trace) = run_on_emulator(&program);
        let actual = run_on_board(&program);
        assert_eq!((actual.len(), expected.len()), (2048, 2048), "seed {seed}");
        for (word, (ours, theirs)) in actual.chunks(4).zip(expected.chunks(4)).enumerate() {
            assert_eq!(
                ours,
                theirs,
                "seed {seed}, row {} (the first two are memory), x{}",
                word / 32,
                word % 32
            );
        }
        trace.into_iter().for_each(|(_, mnemonic)| *executed.entry(mnemonic).or_insert(0) += 1);
    }
    // RV32I has 40 instructions, and 26 compressed ones. ECALL and the two EBREAKs halt.
    assert_eq!(executed.len(), 38 + 25, "{executed:?}");
    assert!(executed.values().all(|&count| count >= 15), "{executed:?}");
}

/// Whether it is of RV32I or is FENCE.I, and not one of the two that halt.
fn is_executed(word: u32) -> bool {
    let is_wide_shift = word & 0x0200_307F == 0x0200_1013;
    word & 0x707F == 0x100F
        || isa::decode(word, Xlen::Rv32)
            .is_some_and(|known| known.ext == Ext::I && word & 0x7F != 0x73 && !is_wide_shift)
}

#[test]
fn every_compressed_instruction_expands_as_an_independent_table_says() {
    let mut expander = Core::new(&Design::of(Expander::default()));
    for half in (0..=u16::MAX).filter(|&half| !isa::is_32bit(half)) {
        let ours = Some(expander.set("compressed", half).get("expanded"));
        let theirs = isa::expand(half, Xlen::Rv32).filter(|&word| is_executed(word));
        assert_eq!(ours.filter(|word| word & 1 == 1), theirs, "{half:04X}");
    }
}

#[test]
fn every_opcode_and_function_code_outside_rv32i_is_unknown() {
    let mut decoder = Core::new(&Design::of(Decoder::default()));
    for codes in 0..1_u32 << 17 {
        let word = codes & 0x7F | (codes >> 7 & 7) << 12 | (codes >> 10) << 25;
        let is_known = decoder.set("instruction", word).get("is_known") == 1;
        assert_eq!(is_known, is_executed(word), "{word:08X}");
    }
}

#[test]
fn unknown_instructions_erased_flash_ecall_and_ebreak_halt_and_light_led_7() {
    let (mul, compressed_ebreak) = (r(1, 0, 1, 1, 1), pair(0x9002, 0x0001));
    let store_of_64_bits = store(3, 0, 0, offset_of(LEDS.0));
    for word in [u32::MAX, 0, 0x73, EBREAK, mul, compressed_ebreak, store_of_64_bits] {
        let leds = |value| [addi(1, 0, value), store(2, 1, 0, offset_of(LEDS.0))];
        let mut network = board_with(&[&leds(0x55)[..], &[word], &leds(0x2A)].concat());
        network.wait(Time::us(200)).unwrap();
        assert_eq!(network.boards[0].leds(), HALTED_LED | 0x55);
    }
}

#[test]
fn the_timer_shows_two_clocks_for_an_instruction_and_three_for_a_load_or_store() {
    let timer = |rd| load(2, rd, 0, offset_of(TIMER.0));
    let timed = [
        timer(1),
        addi(5, 5, 1),
        i(0x13, 1, 6, 5, 31),
        jal(0, 4),
        load(2, 6, 0, 8),
        store(0, 6, 0, 9),
        timer(2),
    ];
    // The second time round, it is all in the cache.
    let repeat = [addi(7, 0, 2), branch(1, 5, 7, -32), r(0x20, 0, 2, 2, 1), store(2, 2, 0, 0)];
    let program = [&[addi(5, 0, 0)][..], &timed, &repeat, &dump_and_halt(1)].concat();
    assert_eq!(run_on_board(&program), [3 * 2 + 3 * 3]);
}

#[test]
fn an_instruction_in_two_words_takes_a_clock_more_only_after_a_jump() {
    const NOP: u16 = 0x0001;
    const JUMP_OVER_NOTHING: u16 = 0xA009;
    let clocks_with = |first: u16| {
        let (timer, count) = (|rd| load(2, rd, 0, offset_of(TIMER.0)), addi(5, 5, 1));
        let timed =
            [timer(1), pair(first, count as u16), pair((count >> 16) as u16, NOP), timer(2)];
        let repeat = [addi(7, 0, 2), branch(1, 5, 7, -20), r(0x20, 0, 2, 2, 1), store(2, 2, 0, 0)];
        run_on_board(&[&[addi(5, 0, 0)][..], &timed, &repeat, &dump_and_halt(1)].concat())
    };
    assert_eq!(clocks_with(NOP), [3 + 3 * 2]);
    assert_eq!(clocks_with(JUMP_OVER_NOTHING), [3 + 3 * 2 + 1]);
}

#[test]
fn a_register_answers_to_only_one_of_the_512_numbers() {
    let write = |number| store(2, 1, 0, address_of(number) as i32);
    let others = [128, 256, 384].map(|further| write(LEDS.number() + further));
    let first = [addi(1, 0, 0x54), write(LEDS.number()), addi(1, 0, 0x2A)];
    let mut network = board_with(&[&first[..], &others, &[EBREAK]].concat());
    network.wait(Time::us(200)).unwrap();
    assert_eq!(network.boards[0].leds(), HALTED_LED | 0x54);
}

/// Sends back each frame that it receives, from the same place.
fn mirror(limit: i32) -> Network {
    let listen = [
        addi(1, 0, limit),
        store(2, 1, 0, offset_of(LINK_LIMIT.0)),
        store(2, 0, 0, offset_of(LINK_LISTEN.0)),
    ];
    let wait = [load(2, 1, 0, offset_of(LINK_LENGTH.0)), branch(0, 1, 0, -4)];
    let mut network = board_with(&[&listen[..], &wait, &send_frame(1), &[jal(0, -32)]].concat());
    network.wait(Time::us(80)).unwrap();
    network
}

fn reflect(network: &mut Network, bytes: &[u8]) -> Vec<Vec<u8>> {
    network.boards[0].usb.to_board.extend(bytes);
    // Ten bits a byte at 6 Mbaud, there and back, and the CRC in between.
    network.wait(Time::us(50) + Time::ns(4000) * bytes.len() as u64).unwrap();
    frames_from(network)
}

#[test]
fn the_links_framing_agrees_with_the_cobs_and_crc_crates() {
    let (mut network, random) = (mirror(2047), &mut seeded(1));
    for length in [1, 2, 3, 251, 252, 253, 254, 255, 256, 506, 507, 508, 509, 2046] {
        let sparse: Vec<u8> = (0..length)
            .map(|_| if random.random_bool(0.3) { 0 } else { random.random() })
            .collect();
        let zero_at_254 = (0..length).map(|index| u8::from(index != 254)).collect();
        for payload in [vec![0; length], vec![0xFF; length], sparse, zero_at_254] {
            assert_eq!(reflect(&mut network, &framing::frame(&payload)), [payload]);
        }
    }
}

#[test]
fn the_link_drops_damaged_and_overlong_frames_and_takes_the_next() {
    let mut network = mirror(21);
    let good = framing::frame(b"\0twenty bytes\0 fit.\0");
    for place in 1..good.len() - 1 {
        let (mut changed, mut shorter) = (good.clone(), good.clone());
        changed[place] ^= 0x10;
        shorter.remove(place);
        assert_eq!(
            reflect(&mut network, &[changed, shorter, good.clone()].concat()).len(),
            1,
            "byte {place}"
        );
    }
    assert!(reflect(&mut network, &framing::frame(&[7; 21])).is_empty());
    assert_eq!(reflect(&mut network, &framing::frame(&[7; 20])), [[7; 20]]);
}

#[test]
fn the_restart_register_starts_the_program_again() {
    let count_in_ram = [load(2, 1, 0, 0), addi(1, 1, 1), store(2, 1, 0, 0), addi(2, 0, 3)];
    let restart = [branch(0, 1, 2, 12), store(2, 0, 0, offset_of(RESTART.0)), jal(0, 0)];
    assert_eq!(run_on_board(&[&count_in_ram[..], &restart, &dump_and_halt(1)].concat()), [3]);
}

#[test]
fn damaged_firmware_leaves_the_light_on_and_stays_off_both_buses() {
    let mut damaged = firmware(Personality::Omninet).to_vec();
    damaged[3000] ^= 4;
    let flash = FlashImage::default().with_firmware(&damaged);
    let mut net = Omninet::cold([(1, BoardSetup::new(Personality::Omninet, flash.into()))]);
    net.wait(Time::ms(15));
    assert_eq!(net.board(1).leds(), HALTED_LED | 1);
    assert_eq!(net.node(1).read_port(0x248), 0xFF);
    assert!(net.heard().is_empty());
}

#[test]
fn frames_that_firmware_is_too_slow_for_are_reported_as_one_overrun() {
    let dawdle = [&constant(1, 30_000)[..], &[addi(1, 1, -1), branch(1, 1, 0, -4)]].concat();
    // Notes each entry's kind: 0 for a byte, 4 for a good end, 7 for an overrun.
    let take = [
        addi(2, 0, EMPTY as i32),
        addi(3, 0, 0),
        addi(4, 0, 260),
        load(2, 1, 0, offset_of(SDLC_TAKE.0)),
    ];
    let note = [
        branch(0, 1, 2, -4),
        i(0x13, 5, 1, 1, 8),
        store(0, 1, 3, 0),
        addi(3, 3, 1),
        branch(1, 3, 4, -20),
    ];
    let mut network = board_with(&[&dawdle[..], &take, &note, &dump_and_halt(260)].concat());
    let bits = frame(1, &[0xFF; 300], 1) + &frame(1, &[0xFF; 300], 1) + &frame(1, &[0xFF], 1);
    network.cable.play(&nrzi(&bits, Time::us(100), Time::us(1)));
    network.wait(Time::ms(8)).unwrap();
    assert_eq!(frames_from(&mut network), [[&[0; 255][..], &[7, 0, 0, 0, 4]].concat()]);
}
