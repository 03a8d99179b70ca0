//! The `cluster` personality: an IBM Cluster Adapter on the ISA bus.
#![no_std]
#![no_main]

#[unsafe(no_mangle)]
extern "C" fn main() -> ! {
    retrolan_firmware::cluster::run()
}
