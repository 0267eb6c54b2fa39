//! EnergyCam's firmware update. Untested on hardware.

use super::handle::Device;
use crate::{
    Fault, Link,
    fault::Survivable,
    mbus::{Place, State, Written, write::checks::Subject},
};
use crc::{CRC_32_ISO_HDLC, Crc};
use meterscope_codec::{
    Identity,
    command::Route,
    modbus::{Table, read_request, write_request},
    profile::{Effect, Message},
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
        self.refuse_broadcast()?;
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

    /// [`Self::apply_update`] says more, also of a failure.
    pub async fn update(&self, link: &mut Link, firmware: &Firmware) -> Result<String, Fault> {
        self.apply_update(link, firmware).await.into_result()
    }

    /// The device is told to install only after every chunk was confirmed.
    pub async fn apply_update(&self, link: &mut Link, firmware: &Firmware) -> Written {
        self.apply_update_to(link, None, firmware).await
    }

    /// As [`Self::apply_update`], but nothing is sent if another M-Bus meter answers than the `expected` one.
    pub(crate) async fn apply_update_to(
        &self,
        link: &mut Link,
        expected: Option<Identity>,
        firmware: &Firmware,
    ) -> Written {
        let what = "Firmware".into();
        let (subject, build) = match self.check_update(link, expected, firmware).await {
            Ok(checked) => checked,
            Err(fault) => return Written { what, ..Written::not_sent(fault) },
        };
        let mut written = match self.transfer(link, firmware).await {
            Ok(()) => self.install_update(link, firmware, build).await.unwrap_or_else(Written::cut_short),
            Err(fault) => {
                let sentence =
                    format!("The update was not installed, and the device keeps build {build}. {fault}");
                let fault = Some(fault).filter(|fault| *fault == Fault::Unplugged);
                Written { fault, ..Written::new(State::Failed, sentence) }
            }
        };
        (written.what, written.value_before) = (what, Some(format!("build {build}")));
        written.before = subject.and_then(|subject| subject.identity);
        if written.state != State::Unknown {
            let now = if written.state == State::Verified { firmware.build } else { build };
            written.place = Some(Place { route: self.route, line: link.settings().line });
            (written.after, written.value_after) = (written.before, Some(format!("build {now}")));
        }
        written
    }

    /// Gives the meter, if it is on M-Bus, and its present build.
    async fn check_update(
        &self,
        link: &mut Link,
        expected: Option<Identity>,
        firmware: &Firmware,
    ) -> Result<(Option<Subject>, u32), Fault> {
        self.refuse_broadcast()?;
        let subject = self.check_kind(link, expected, &Message::Pdu(Vec::new())).await?;
        let (build, firmware_type) = self.installed(link).await?;
        if firmware.build < build || (firmware.build, firmware.firmware_type) == (build, firmware_type) {
            return Err(Fault::Refused(format!(
                "The device has build {build}, and the image, build {}, is no newer.",
                firmware.build
            )));
        }
        self.get_ready(link, Effect::EnergycamFirmware).await.map(|()| (subject, build))
    }

    async fn install_update(
        &self,
        link: &mut Link,
        firmware: &Firmware,
        build: u32,
    ) -> Result<Written, Fault> {
        link.report("Checking and installing".into(), None);
        let request = install_request()?;
        let timeout = link.set_timeout(Some(ERASE_MS));
        let verdict = self.pdu(link, &request, 1).await;
        link.set_timeout(timeout);
        if verdict.survivable()?.is_ok_and(|reply| reply.values() != [1]) {
            let sentence =
                format!("The device found the image's CRC wrong and keeps build {build}. Send it again.");
            return Ok(Written::new(State::Failed, sentence));
        }
        for _ in 0..8 {
            link.report("Waiting for the device to restart".into(), None);
            link.pause(Duration::from_secs(2)).await?;
            if self.installed(link).await.survivable()?
                == Ok((firmware.build, firmware.firmware_type & 0xFFFF))
            {
                let sentence = format!("The device restarted with build {}.", firmware.build);
                return Ok(Written::new(State::Verified, sentence));
            }
        }
        Ok(Written::new(
            State::Unknown,
            "The image was sent, but the device has not come back with its build. Read its identity in a minute.",
        ))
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
