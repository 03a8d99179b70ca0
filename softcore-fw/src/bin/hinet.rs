//! The `hinet` personality: master, mimic and station.
#![no_std]
#![no_main]

#[unsafe(no_mangle)]
extern "C" fn main() -> ! {
    retrolan_firmware::hinet::run()
}
