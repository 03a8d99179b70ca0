//! The `exos` personality: a machine on an Enterprise network, or the far end of its serial port.
#![no_std]
#![no_main]

#[unsafe(no_mangle)]
extern "C" fn main() -> ! {
    retrolan_firmware::exos::run()
}
