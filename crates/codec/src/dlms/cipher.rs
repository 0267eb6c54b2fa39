//! General-glo-ciphering: AES-128-GCM, with or without its tag.

use super::data::Cursor;
use crate::{Identity, Span, keys::Owner, mbus::manufacturer_code};
use aes::{
    Aes128,
    cipher::{KeyIvInit, StreamCipher},
};
use aes_gcm::{AeadInPlace, AesGcm, KeyInit, aead::consts::U12};

pub(super) const CIPHERED: u8 = 0xDB;
pub(super) const COMPRESSED: u8 = 0x80;
pub(super) const ENCRYPTED: u8 = 0x20;
pub(super) const AUTHENTICATED: u8 = 0x10;
pub(super) const SUITE: u8 = 0x0F;
pub(super) const TAG_LENGTH: usize = 12;

/// The header of a ciphered message. Its content and tag may lie beyond the bytes at hand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Envelope {
    pub title: [u8; 8],
    pub title_span: Span,
    pub security: u8,
    pub security_at: usize,
    pub counter: u32,
    pub content: Span,
    pub tag: Span,
}

impl Envelope {
    pub fn parse(bytes: &[u8], span: Span) -> Option<Self> {
        let mut cursor = Cursor::new(bytes, span);
        let [CIPHERED, 8, title @ ..] = cursor.array::<10>()? else { return None };
        let length = cursor.length()?;
        let security_at = cursor.at;
        let [security, counter @ ..] = cursor.array::<5>()?;
        let tag_length = if security & AUTHENTICATED == 0 { 0 } else { TAG_LENGTH };
        let content = Span::at(cursor.at, length.checked_sub(5 + tag_length)?);
        Some(Self {
            title,
            title_span: Span::at(span.start + 2, 8),
            security,
            security_at,
            counter: u32::from_be_bytes(counter),
            content,
            tag: Span::at(content.end, tag_length),
        })
    }

    pub fn is_encrypted(self) -> bool {
        self.security & ENCRYPTED != 0
    }

    pub fn sender(self) -> Owner {
        Owner::Port(self.title)
    }

    /// A system title begins with the maker's three letters.
    pub fn maker(self) -> Option<String> {
        let letters = std::str::from_utf8(self.title.get(..3)?).ok()?;
        Identity { manufacturer: manufacturer_code(letters).ok()?, ..Identity::ANY }.maker()
    }

    fn nonce(self) -> [u8; 12] {
        let ([a, b, c, d, e, f, g, h], [i, j, k, l]) = (self.title, self.counter.to_be_bytes());
        [a, b, c, d, e, f, g, h, i, j, k, l]
    }

    /// GCM without its tag is counter mode from block 2.
    pub fn decrypt(self, data: &mut [u8], key: &[u8; 16]) {
        let mut block = [0; 16];
        block.iter_mut().zip(self.nonce().into_iter().chain([0, 0, 0, 2])).for_each(|(to, byte)| *to = byte);
        ctr::Ctr32BE::<Aes128>::new(key.into(), &block.into()).apply_keystream(data);
    }

    /// `bytes` are as sent. What is not encrypted is authenticated as associated data.
    pub fn tag_holds(self, bytes: &[u8], key: &[u8; 16], authentication: &[u8; 16]) -> bool {
        let Ok(tag) = <[u8; TAG_LENGTH]>::try_from(self.tag.of(bytes)) else { return false };
        let mut associated = [[self.security].as_slice(), authentication].concat();
        let mut content = self.content.of(bytes).to_vec();
        if !self.is_encrypted() {
            associated.append(&mut content);
        }
        AesGcm::<Aes128, U12, U12>::new(key.into())
            .decrypt_in_place_detached(&self.nonce().into(), &associated, &mut content, &tag.into())
            .is_ok()
    }
}
