//! EnergyCam's firmware update. Untested on hardware.

use super::Device;
use crate::{Fault, Link, fault::Survivable};
use crc::{CRC_32_ISO_HDLC, Crc};
use meterscope_codec::{
    command::Route,
    modbus::{Table, read_request, write_request},
    profile::Message,
};
use std::time::Duration;

const CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
const HEADER: usize = 40;
const IMAGE_TYPE: u32 = 0x100;
const MAGIC: u32 = 0xFA51_BEAF;
const UPDATE: u16 = 0x7FFF;
const CHUNK_TRIES: usize = 10;
const ERASE_MS: u32 = 10_000;
const LARGEST: usize = 4 << 20;

/// An image whose header and CRC hold.
#[derive(Clone, Debug, PartialEq)]
pub struct Firmware {
    bytes: Vec<u8>,
    build: u32,
    firmware_type: u32,
}

impl Firmware {
    pub fn check(bytes: Vec<u8>) -> Result<Self, String> {
        let words: Vec<u32> =
            bytes.as_chunks().0.iter().take(HEADER / 4).map(|&word| u32::from_le_bytes(word)).collect();
        let [crc, IMAGE_TYPE, _, length, build, MAGIC, _, firmware_type, _, _] = *words.as_slice() else {
            return Err("This file is no EnergyCam firmware image: its header is wrong.".into());
        };
        if bytes.len() > LARGEST {
            return Err("A firmware image may be up to 4 MiB.".into());
        }
        match bytes.get(4..length as usize).filter(|_| length as usize > HEADER) {
            None => Err(format!(
                "The image's header gives a length of {length} bytes, but the file has {}.",
                bytes.len()
            )),
            Some(checked) if CRC.checksum(checked) != crc => {
                Err("The image's CRC is wrong: the file is damaged.".into())
            }
            Some(_) => Ok(Self { bytes, build, firmware_type }),
        }
    }

    pub fn describe(&self) -> String {
        format!("build {}, firmware type {}, {} bytes", self.build, self.firmware_type, self.bytes.len())
    }

    /// The write of `data` at `address`. The first byte of each pair goes into the register's low half.
    fn chunk(address: usize, data: &[u8]) -> Result<Vec<u8>, Fault> {
        let words = data
            .chunks(2)
            .map(|pair| u16::from_le_bytes([0, 1].map(|at| pair.get(at).copied().unwrap_or(0xFF))));
        let registers: Vec<u16> = [(address >> 16) as u16, address as u16].into_iter().chain(words).collect();
        write_request(Table::Holding, UPDATE, &registers, false).map_err(Fault::Refused)
    }

    fn header_chunk(&self) -> Result<Vec<u8>, Fault> {
        Self::chunk(0, self.bytes.get(..HEADER).unwrap_or_default())
    }
}

fn install_request() -> Result<Vec<u8>, Fault> {
    read_request(Table::Input, UPDATE, 1).map_err(Fault::Refused)
}

impl Device {
    /// The first write of an update, and the read that ends it.
    pub fn preview_update(&self, firmware: &Firmware) -> Result<Vec<Vec<u8>>, Fault> {
        [firmware.header_chunk()?, install_request()?]
            .into_iter()
            .map(|pdu| self.frame(&Message::Pdu(pdu)))
            .collect()
    }

    /// The build and the firmware type.
    async fn installed(&self, link: &mut Link) -> Result<(u32, u32), Fault> {
        match *self.registers(link, Table::Input, 0x0B, 6).await?.as_slice() {
            [high, low, _, _, _, firmware_type] => {
                Ok((u32::from(high) << 16 | u32::from(low), firmware_type.into()))
            }
            _ => Err(Fault::Garbled(Vec::new())),
        }
    }

    /// The device is told to install only after every chunk was confirmed.
    pub async fn update(&self, link: &mut Link, firmware: &Firmware) -> Result<String, Fault> {
        self.check_kind(link, &Message::Pdu(Vec::new())).await?;
        let (build, firmware_type) = self.installed(link).await?;
        if firmware.build < build || (firmware.build, firmware.firmware_type) == (build, firmware_type) {
            return Err(Fault::Refused(format!(
                "The device has build {build}, and the image, build {}, is no newer.",
                firmware.build
            )));
        }
        self.wait_until_idle(link, "Waiting for the device to finish", Duration::from_secs(60)).await?;
        self.transfer(link, firmware).await.map_err(|fault| match fault {
            Fault::Unplugged => fault,
            _ => Fault::Failed(format!(
                "The update was not installed, and the device keeps build {build}. {fault}"
            )),
        })?;

        link.report("Checking and installing".into(), None);
        let timeout = link.set_timeout(Some(ERASE_MS));
        let verdict = self.pdu(link, &install_request()?, 1).await;
        link.set_timeout(timeout);
        if verdict.survivable()?.is_ok_and(|reply| reply.values() != [1]) {
            return Err(Fault::Failed(format!(
                "The device found the image's CRC wrong and keeps build {build}. Send it again."
            )));
        }
        for _ in 0..8 {
            link.report("Waiting for the device to restart".into(), None);
            link.pause(Duration::from_secs(2)).await?;
            if self
                .installed(link)
                .await
                .survivable()?
                .is_ok_and(|now| now == (firmware.build, firmware.firmware_type & 0xFFFF))
            {
                return Ok(format!("The device restarted with build {}.", firmware.build));
            }
        }
        Err(Fault::Failed("The image was sent, but the device has not come back with its build. Read its identity in a minute.".into()))
    }

    async fn transfer(&self, link: &mut Link, firmware: &Firmware) -> Result<(), Fault> {
        link.report("Erasing the device's update area".into(), None);
        let timeout = link.set_timeout(Some(ERASE_MS));
        let erased = self.pdu(link, &firmware.header_chunk()?, CHUNK_TRIES).await;
        link.set_timeout(timeout);
        erased?;
        // 240 bytes do not fit an M-Bus frame; 236 is the next multiple of 4.
        let size = if let Route::Mbus(_) = self.route { 236 } else { 240 };
        for (index, data) in firmware.bytes.chunks(size).enumerate() {
            let sent = index * size;
            link.report(
                format!("Sending the image: {} of {} kB", sent / 1000, firmware.bytes.len() / 1000),
                Some(sent as f64 / firmware.bytes.len() as f64),
            );
            self.pdu(link, &Firmware::chunk(HEADER + sent, data)?, CHUNK_TRIES).await?;
        }
        link.take_transcript();
        Ok(())
    }
}
