//! Finds the TCP segment under a packet's link and IP headers.

use std::net::{IpAddr, SocketAddr};

const TCP: u8 = 6;

/// What stands before the IP header.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Link {
    Ethernet,
    /// A header of this many bytes that says nothing of use.
    Fixed(usize),
}

impl Link {
    /// From the link type of a capture file.
    pub fn of(link_type: i32) -> Option<Self> {
        match link_type & 0xFFFF {
            1 => Some(Self::Ethernet),
            // BSD's and Windows' loopback.
            0 | 108 => Some(Self::Fixed(4)),
            12 | 14 | 101 | 228 | 229 => Some(Self::Fixed(0)),
            // Linux's "any" device, in its two versions.
            113 => Some(Self::Fixed(16)),
            276 => Some(Self::Fixed(20)),
            _ => None,
        }
    }
}

pub(super) struct Segment<'a> {
    pub from: SocketAddr,
    pub to: SocketAddr,
    pub sequence: u32,
    pub acknowledged: Option<u32>,
    pub is_syn: bool,
    pub payload: &'a [u8],
    /// The bytes at the payload's end that were not captured.
    pub missing: usize,
}

pub(super) fn segment(link: Link, packet: &[u8]) -> Option<Segment<'_>> {
    let ip = match link {
        Link::Fixed(length) => packet.get(length..)?,
        Link::Ethernet => {
            let mut rest = packet.get(12..)?;
            // VLAN tags.
            while let [0x81, 0x00, _, _, inner @ ..] | [0x88, 0xA8, _, _, inner @ ..] = rest {
                rest = inner;
            }
            rest.strip_prefix(&[0x08, 0x00]).or(rest.strip_prefix(&[0x86, 0xDD]))?
        }
    };
    let (from, to, header, stated) = match *ip {
        [first @ 0x45..=0x4F, _, high, low, _, _, 0x00 | 0x40, 0, _, TCP, ..] => {
            let address = |at| field::<4>(ip, at).map(IpAddr::from);
            (
                address(12)?,
                address(16)?,
                usize::from(first & 15) * 4,
                usize::from(u16::from_be_bytes([high, low])),
            )
        }
        [0x60..=0x6F, _, _, _, high, low, TCP, ..] => {
            let address = |at| field::<16>(ip, at).map(IpAddr::from);
            (address(8)?, address(24)?, 40, 40 + usize::from(u16::from_be_bytes([high, low])))
        }
        _ => return None,
    };
    // A network card that cuts the segments itself leaves the length at zero.
    let stated = if stated == 0 { ip.len() } else { stated };
    let tcp = ip.get(header..stated.min(ip.len()))?;
    let [offset @ 0x50..=0xFF, flags] = field(tcp, 12)? else { return None };
    Some(Segment {
        from: SocketAddr::new(from, u16::from_be_bytes(field(tcp, 0)?)),
        to: SocketAddr::new(to, u16::from_be_bytes(field(tcp, 2)?)),
        sequence: u32::from_be_bytes(field(tcp, 4)?),
        acknowledged: field(tcp, 8).map(u32::from_be_bytes).filter(|_| flags & 0x10 != 0),
        is_syn: flags & 0x02 != 0,
        payload: tcp.get(usize::from(offset >> 4) * 4..)?,
        missing: stated.saturating_sub(ip.len()),
    })
}

/// A dump does not say what link it is from, so its packet must be whole.
pub(super) fn in_dump(bytes: &[u8]) -> Option<Segment<'_>> {
    let links = [Link::Ethernet, Link::Fixed(0), Link::Fixed(4), Link::Fixed(16), Link::Fixed(20)];
    links.into_iter().filter_map(|link| segment(link, bytes)).find(|segment| segment.missing == 0)
}

fn field<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    bytes.get(at..)?.first_chunk().copied()
}
