//! The packets of a pcap or pcapng file.

use super::{stream::Time, transcript::Transcript};
use pcap_parser::{self as parser, Block, PcapHeader};

const SECTION_HEADER: &[u8] = b"\x0A\x0D\x0D\x0A";

struct Interface {
    link_type: i32,
    ticks_a_second: Option<u64>,
    offset: i64,
}

impl Interface {
    fn time(&self, ticks: u64) -> Option<Time> {
        let rate = self.ticks_a_second.filter(|&rate| rate > 0)?;
        let seconds = u32::try_from((ticks / rate).checked_add_signed(self.offset)?).ok()?;
        Some((seconds, u32::try_from(u128::from(ticks % rate) * 1_000_000 / u128::from(rate)).ok()?))
    }
}

enum Format {
    Pcap(PcapHeader),
    PcapNg { is_big_endian: bool, interfaces: Vec<Interface> },
}

pub(super) struct Packets {
    format: Format,
    position: usize,
}

impl Packets {
    pub fn open(file: &[u8]) -> Option<Self> {
        if let Ok((rest, header)) = parser::parse_pcap_header(file) {
            return Some(Self { format: Format::Pcap(header), position: file.len() - rest.len() });
        }
        // The first four bytes could be the empty lines of a text.
        let has_byte_order =
            matches!(file.get(8..12), Some([0x1A, 0x2B, 0x3C, 0x4D] | [0x4D, 0x3C, 0x2B, 0x1A]));
        let format = Format::PcapNg { is_big_endian: false, interfaces: Vec::new() };
        (file.starts_with(SECTION_HEADER) && has_byte_order).then_some(Self { format, position: 0 })
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// Hands on the packets of about `budget` bytes. True at the file's end.
    pub fn read(&mut self, file: &[u8], budget: usize, transcript: &mut Transcript) -> bool {
        let stop = self.position.saturating_add(budget).min(file.len());
        while self.position < stop {
            let rest = file.get(self.position..).unwrap_or_default();
            let Some(left) = self.record(rest, transcript).filter(|&left| left < rest.len()) else {
                transcript.is_file_cut = true;
                return true;
            };
            self.position = file.len() - left;
        }
        self.position == file.len()
    }

    /// Reads one record, and gives the number of bytes after it.
    fn record(&mut self, bytes: &[u8], transcript: &mut Transcript) -> Option<usize> {
        let (is_big_endian, interfaces) = match &mut self.format {
            Format::PcapNg { is_big_endian, interfaces } => (is_big_endian, interfaces),
            Format::Pcap(header) => {
                let parse = match (header.is_modified_format(), header.is_bigendian()) {
                    (true, _) => parser::parse_pcap_frame_modified,
                    (false, true) => parser::parse_pcap_frame_be,
                    (false, false) => parser::parse_pcap_frame,
                };
                let (rest, packet) = parse(bytes).ok()?;
                let microseconds = packet.ts_usec / if header.is_nanosecond_precision() { 1000 } else { 1 };
                transcript.add(
                    header.network.0,
                    packet.data,
                    Some((packet.ts_sec, microseconds.min(999_999))),
                );
                return Some(rest.len());
            }
        };
        let (rest, block) =
            if *is_big_endian { parser::parse_block_be(bytes) } else { parser::parse_block_le(bytes) }
                .ok()?;
        let mut add = |interface: u32, data: &[u8], length: u32, ticks: Option<u64>| {
            let interface = interfaces.get(usize::try_from(interface).ok()?)?;
            let packet = data.get(..usize::try_from(length).ok()?).unwrap_or(data);
            transcript.add(interface.link_type, packet, ticks.and_then(|ticks| interface.time(ticks)));
            Some(())
        };
        match block {
            Block::EnhancedPacket(packet) => {
                let ticks = u64::from(packet.ts_high) << 32 | u64::from(packet.ts_low);
                add(packet.if_id, packet.data, packet.caplen, Some(ticks))?;
            }
            Block::SimplePacket(packet) => add(0, packet.data, packet.origlen, None)?,
            Block::SectionHeader(section) => {
                (*is_big_endian, *interfaces) = (section.big_endian(), Vec::new())
            }
            Block::InterfaceDescription(interface) => interfaces.push(Interface {
                link_type: interface.linktype.0,
                ticks_a_second: interface.ts_resolution(),
                offset: interface.ts_offset(),
            }),
            _ => {}
        }
        Some(rest.len())
    }
}
