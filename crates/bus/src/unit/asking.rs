//! Asks a device for what it may not have. Some refuse such a request, and some stay silent.

use crate::{Fault, Link, fault::Survivable, link::TRIES, modbus::Server};
use meterscope_codec::{
    capture::Entry,
    modbus::{Adu, Table, read_request},
    profile::{Block, Library},
};
use std::{collections::BTreeMap, time::Duration};

/// An even count, as some meters want, in each table.
const GREETINGS: [(Table, u16, u16); 2] = [(Table::Holding, 0, 2), (Table::Input, 0, 2)];
/// After so many silences in a row, the device must show that it is still there.
const SILENCES_BETWEEN_CHECKS: usize = 16;
const LEAST_WAIT: Duration = Duration::from_millis(250);

#[derive(Clone, Debug)]
pub(super) enum Answer {
    Data(Adu),
    Refused(u8),
    Silent,
}

/// One job's requests to one device.
pub(super) struct Asker<'a> {
    pub server: Server,
    pub library: &'a Library,
    /// Each request that got data, followed by its reply.
    pub entries: Vec<Entry>,
    pub replies: Vec<Adu>,
    /// A read that the device is likely to answer, to tell whether it is there.
    pub greeting: Option<Block>,
    answers: BTreeMap<Vec<u8>, Answer>,
    last_answered: Option<Vec<u8>>,
    /// It has met a request with silence, so waiting for it three times each would take minutes.
    is_mute: bool,
    silences: usize,
    slowest: Duration,
}

/// Busy, and a gateway's two, say nothing about the request.
fn is_refusal(code: u8) -> bool {
    !matches!(code, 0x05 | 0x06 | 0x0A | 0x0B)
}

impl<'a> Asker<'a> {
    pub fn new(server: Server, library: &'a Library) -> Result<Self, Fault> {
        if server.unit == 0 {
            return Err(Fault::Refused(
                "Unit 0 is the broadcast, which no device answers. Give 1 to 247.".into(),
            ));
        }
        Ok(Self {
            server,
            library,
            entries: Vec::new(),
            replies: Vec::new(),
            greeting: None,
            answers: BTreeMap::new(),
            last_answered: None,
            is_mute: false,
            silences: 0,
            slowest: Duration::ZERO,
        })
    }

    /// Starts the entries and replies anew.
    pub fn take_entries(&mut self) -> Vec<Entry> {
        self.answers.retain(|_, answer| !matches!(answer, Answer::Data(_)));
        self.replies.clear();
        std::mem::take(&mut self.entries)
    }

    fn request(&self, block: Block) -> Result<Vec<u8>, Fault> {
        if let Some(hazard) = self.library.hazard(block.table, block.first, block.quantity) {
            return Err(Fault::Refused(hazard));
        }
        read_request(block.table, block.first, block.quantity).map_err(Fault::Refused)
    }

    /// A read that the device has answered before, so that silence is a fault.
    pub async fn insist(&mut self, link: &mut Link, block: Block) -> Result<Answer, Fault> {
        self.guarded(link, &self.request(block)?).await
    }

    /// A read that would touch a hazard counts as refused.
    pub async fn try_read(&mut self, link: &mut Link, block: Block) -> Result<Answer, Fault> {
        match self.request(block) {
            Ok(pdu) => self.try_pdu(link, &pdu).await,
            Err(_) => Ok(Answer::Refused(2)),
        }
    }

    /// Asks each thing once in a job.
    pub async fn try_pdu(&mut self, link: &mut Link, pdu: &[u8]) -> Result<Answer, Fault> {
        if let Some(known) = self.answers.get(pdu) {
            return Ok(known.clone());
        }
        let asked = match self.is_mute {
            true if !self.stirs_at(link, pdu).await? => Err(Fault::Silent),
            _ => self.guarded(link, pdu).await,
        };
        let answer = match asked {
            Err(fault) if fault.is_silence() => {
                if self.silences.is_multiple_of(SILENCES_BETWEEN_CHECKS)
                    && (self.silences > 0 || !self.is_mute)
                {
                    self.check_presence(link, fault).await?;
                }
                (self.is_mute, self.silences) = (true, self.silences + 1);
                Answer::Silent
            }
            answer => {
                self.silences = 0;
                answer?
            }
        };
        self.answers.insert(pdu.into(), answer.clone());
        Ok(answer)
    }

    /// The reply is surely to this request, so its numbers may be shown.
    async fn guarded(&mut self, link: &mut Link, pdu: &[u8]) -> Result<Answer, Fault> {
        let answer = match self.server.exchange(link, pdu, Some(TRIES)).await {
            Ok(reply) => {
                link.keep_last_exchange();
                self.entries.extend(link.take_transcript());
                self.replies.push(reply.clone());
                Answer::Data(reply)
            }
            Err(Fault::Exception(code)) if is_refusal(code) => Answer::Refused(code),
            Err(fault) => return Err(fault),
        };
        self.slowest = self.slowest.max(link.response_time().unwrap_or_default());
        self.last_answered = Some(pdu.into());
        Ok(answer)
    }

    /// One brief try, whose reply shows only that asking in earnest is worth the time.
    async fn stirs_at(&self, link: &mut Link, pdu: &[u8]) -> Result<bool, Fault> {
        let wait = (self.slowest * 4).max(LEAST_WAIT).min(link.settings().timeout(true));
        let usual = link.set_timeout(Some(wait.as_millis() as u32));
        let heard = self.server.exchange(link, pdu, None).await;
        link.set_timeout(usual);
        Ok(!heard.survivable()?.is_err_and(|fault| fault.is_silence()))
    }

    /// Ends the job with `silence` unless the device answers something.
    async fn check_presence(&mut self, link: &mut Link, silence: Fault) -> Result<(), Fault> {
        let usual = GREETINGS.map(|(table, first, quantity)| Block::new(table, first, quantity));
        let greetings = self.greeting.into_iter().chain(usual).filter_map(|block| self.request(block).ok());
        let requests: Vec<(Vec<u8>, Option<usize>)> = match &self.last_answered {
            Some(pdu) => vec![(pdu.clone(), Some(TRIES))],
            None => greetings.map(|pdu| (pdu, None)).collect(),
        };
        for (pdu, tries) in requests {
            match self.server.exchange(link, &pdu, tries).await.survivable()? {
                Err(Fault::Exception(code)) if !is_refusal(code) => {}
                Ok(_) | Err(Fault::Exception(_)) => {
                    self.slowest = self.slowest.max(link.response_time().unwrap_or_default());
                    self.last_answered = Some(pdu);
                    return Ok(());
                }
                Err(_) => {}
            }
        }
        Err(silence)
    }
}
