//! The `omninet` personality's program.
#![no_std]
#![no_main]

use retrolan_firmware::omninet::BufferedCard;
use retrolan_firmware::register::{Read, Write};
use retrolan_firmware::{flash, sdlc};
use retrolan_platform::registers::*;
use retrolan_platform::settings::Network;
use retrolan_protocols::omninet::settings::Settings;
use retrolan_protocols::omninet::transporter::Transporter;

#[unsafe(no_mangle)]
extern "C" fn main() -> ! {
    let settings = Settings::parse(flash::settings(Network::Omninet));
    ISA_IRQ.write(if settings.irq < 8 { settings.irq.into() } else { 0 });
    ISA_ROM_ENABLE.write(settings.has_rom.into());
    ISA_ENABLE.write(1);
    loop {
        while sdlc::receive().is_some() || ISA_IN_RESET.is_set() {}
        CARD_START.write(0);
        run_until_bus_reset(&mut Transporter::power_up(BufferedCard, &settings));
        OMNINET_WITHDRAW.write(0);
    }
}

#[inline(never)]
#[unsafe(link_section = ".pinned")]
fn run_until_bus_reset(transporter: &mut Transporter<BufferedCard>) {
    while CARD_RUNNING.is_set() {
        transporter.poll();
    }
}
