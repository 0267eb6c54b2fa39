//! Tells the echo, the reply and the noise apart in what came back.

use crate::Fault;
use meterscope_codec::Protocol;

/// So many line errors are no chance glitch.
const RUN_OF_ERRORS: usize = 8;

/// Replies of one kind can be mistaken for each other.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Ack,
    Data,
}

/// Gives the reply within the bytes that follow any echo.
pub(crate) type Finder<'a> = &'a dyn Fn(&[u8]) -> Option<&[u8]>;

/// Gives a closure the lifetimes of a finder.
pub(crate) fn finder(find: impl Fn(&[u8]) -> Option<&[u8]>) -> impl Fn(&[u8]) -> Option<&[u8]> {
    find
}

#[derive(Clone, Copy)]
pub(crate) struct Expect<'a> {
    pub protocol: Protocol,
    pub kind: Kind,
    pub find: Finder<'a>,
    /// A good reply has the same bytes as its request.
    pub is_copy: bool,
    /// Listens to the end of the window, and takes a reply only if nothing else came: a second meter may be slower.
    pub hear_out: bool,
}

pub(super) struct Reception<'a> {
    request: &'a [u8],
    expect: Expect<'a>,
    echoes: Option<bool>,
    pub bytes: Vec<u8>,
    pub line_errors: usize,
}

impl<'a> Reception<'a> {
    pub fn new(request: &'a [u8], expect: Expect<'a>, echoes: Option<bool>) -> Self {
        Self { request, expect, echoes, bytes: Vec::new(), line_errors: 0 }
    }

    /// Whether `bytes`, which came after the timeout, hold the reply.
    pub fn late(bytes: &[u8], request: &[u8], expect: Expect) -> bool {
        Reception { bytes: bytes.into(), ..Reception::new(request, expect, Some(false)) }.reply().is_some()
    }

    /// Echo is known by content. One copy of such a request is its reply only on an adapter known not to echo.
    fn echo_end(&self) -> Option<usize> {
        if self.expect.is_copy && self.echoes == Some(false) {
            return None;
        }
        let start =
            self.bytes.windows(self.request.len().max(1)).position(|window| window == self.request)?;
        // A reply's data may spell the request by chance, but then the reply began before it.
        (self.echoes == Some(true) || start == 0 || (self.expect.find)(&self.bytes).is_none())
            .then_some(start + self.request.len())
    }

    pub fn after_echo(&self) -> &[u8] {
        self.bytes.get(self.echo_end().unwrap_or(0)..).unwrap_or_default()
    }

    fn is_echo_so_far(&self) -> bool {
        self.bytes.len() < self.request.len() && self.request.starts_with(&self.bytes)
    }

    pub fn has_more_than_echo(&self) -> bool {
        self.line_errors > 0 || !self.after_echo().is_empty() && !self.is_echo_so_far()
    }

    pub fn reply(&self) -> Option<&[u8]> {
        (self.expect.find)(self.after_echo())
    }

    /// At least so many characters came, and no reply among them.
    pub fn is_all_garbage(&self, least: usize) -> bool {
        self.after_echo().len() + self.line_errors >= least && self.reply().is_none()
    }

    /// What this exchange proves about the adapter.
    pub fn shows_echo(&self) -> Option<bool> {
        let is_clean = self.line_errors == 0 && (self.bytes.is_empty() || self.reply() == Some(&self.bytes));
        match (self.echo_end(), self.expect.is_copy) {
            (Some(_), false) => Some(true),
            (Some(_), true) => self.reply().map(|_| true),
            (None, _) => (is_clean && self.echoes.is_none()).then_some(false),
        }
    }

    pub fn outcome(&self) -> Result<Vec<u8>, Fault> {
        let rest = self.after_echo();
        // A few stray bytes are a glitch; more may be a second meter.
        let is_alone =
            |reply: &&[u8]| !self.expect.hear_out || rest.len() - reply.len() + self.line_errors <= 3;
        match self.reply().filter(is_alone) {
            Some(reply) => Ok(reply.into()),
            None if self.line_errors >= RUN_OF_ERRORS && self.line_errors > rest.len() => {
                Err(Fault::LineErrors(self.line_errors))
            }
            None if rest.len() >= 2 && rest.iter().all(|&byte| byte == 0) => Err(Fault::AllZeros),
            None if self.line_errors > 0 || !rest.is_empty() => Err(Fault::Garbled(rest.into())),
            None if self.bytes.is_empty() => Err(Fault::Silent),
            None => Err(Fault::EchoOnly),
        }
    }
}
