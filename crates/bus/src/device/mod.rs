//! Runs a profile's commands on a device, over M-Bus, Modbus, or Modbus tunnelled in M-Bus.

mod energycam;
mod evidence;
mod firmware;
mod handle;
mod identity;
mod interface;
mod order;
mod read_back;
mod reading;
mod transport;
mod writing;

pub use firmware::Firmware;
pub use handle::Device;
