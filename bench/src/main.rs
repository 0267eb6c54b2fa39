//! Prints the native figures of docs/performance.md.

mod bus;
mod decoding;
mod files;
#[path = "../../src/console/stores/log_bound.rs"]
mod log_bound;
mod memory;
mod modbus;

#[global_allocator]
static HEAP: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

fn main() {
    decoding::against_m_bus_parser();
    decoding::growth();
    files::growth();
    bus::probe_ratios();
    bus::bus_time();
    modbus::full_reads();
    memory::a_day_of_polling();
}
