//! The line's times at each baud code. They follow the ROM as it runs in a model of a 4 MHz
//! Enterprise, not the manual's round figures.

use super::settings::Settings;
use retrolan_platform::exos::{SPANS, Span};
use retrolan_platform::{CLOCK_HZ, CLOCKS_PER_US};

#[derive(Clone, Copy, Debug)]
pub struct Rate {
    /// The rate's name in the manual.
    pub name: &'static str,
    /// What the ROM makes of that.
    pub baud: u32,
    /// Ten passes of its bit-delay loop, which is shorter than a bit.
    c_us: u32,
}

const fn rate(name: &'static str, baud: u32, c_us: u32) -> Rate {
    Rate { name, baud, c_us }
}

/// By baud code. The names are those of the manual's section 3.2.2.
pub const RATES: [Rate; 16] = [
    rate("50", 50, 199_400),
    rate("75", 74, 134_400),
    rate("110", 110, 90_000),
    rate("134.5", 134, 73_800),
    rate("150", 149, 66_500),
    rate("200", 199, 49_600),
    rate("300", 301, 32_600),
    rate("600", 593, 16_200),
    rate("1200", 1189, 7780),
    rate("1800", 1822, 4860),
    rate("2400", 2395, 3550),
    rate("3600", 3655, 2110),
    rate("4800", 4850, 1440),
    rate("7200", 7207, 760),
    // The ROM sends at 9,728, but its receiver is centred lower.
    rate("9600", 9600, 400),
    rate("9600", 9600, 400),
];

/// What the ROM's look at DATA adds to each C.
const LOOK_US: u32 = 21;
/// The ROM takes DATA back 35 us after an acknowledgement, and sends 310 us later.
const DEAFNESS_US: u32 = 150;
/// A lower machine has a shorter priority wait. It starts its header no sooner than this one, so
/// that a listener may be as late for it.
const SOONEST_MACHINE: u8 = 5;

/// The length of each `Span`, in clocks.
pub fn spans(settings: &Settings) -> [u32; SPANS] {
    let rate = RATES[usize::from(settings.baud_code) % RATES.len()];
    let scaled = |clocks: u32| clocks * 100 / u32::from(settings.speed_percent.max(1));
    let (bit, c) = (scaled(CLOCK_HZ / rate.baud.max(1)), scaled(rate.c_us * CLOCKS_PER_US));
    let step = c + scaled(LOOK_US * CLOCKS_PER_US);
    let steps_saved = u32::from(SOONEST_MACHINE.saturating_sub(settings.machine));

    let mut spans = [0; SPANS];
    spans[Span::Bit as usize] = bit;
    spans[Span::Step as usize] = step;
    // Longer than a step, because a rival ROM looks at DATA only once in each.
    spans[Span::Lead as usize] = c + 3 * bit + steps_saved * step;
    spans[Span::Gap as usize] = u32::from(settings.idle_bits) * bit;
    spans[Span::Pause as usize] = 3 * bit;
    // The ROM looks 0.4 C after it lets go, and acknowledges for 0.8 C.
    spans[Span::AckWindow as usize] = c * 4 / 10 + 2 * bit;
    spans[Span::Ack as usize] = c * 8 / 10 + u32::from(settings.ack_bits) * bit;
    spans[Span::Deafness as usize] = scaled(DEAFNESS_US * CLOCKS_PER_US);
    spans[Span::Patience as usize] = 64 * bit;
    spans
}

#[cfg(test)]
mod tests {
    use super::super::settings::{MOST_EXTRA_BITS, SPEEDS_PERCENT};
    use super::*;
    use retrolan_platform::exos::SPAN_BITS;

    #[test]
    fn the_slowest_exos_times_fit_their_registers() {
        let spans = spans(&Settings {
            machine: 1,
            baud_code: 0,
            speed_percent: *SPEEDS_PERCENT.start(),
            idle_bits: MOST_EXTRA_BITS,
            ack_bits: MOST_EXTRA_BITS,
        });
        assert_eq!(spans[Span::Bit as usize], 750_000);
        assert!(spans.iter().all(|span| span >> SPAN_BITS == 0), "{spans:?}");
    }
}
