//! Sends bytes that the user has put together.

use super::exchange::{data, find_ack_or_reply, finder};
use crate::{Fault, Link};
use meterscope_codec::mbus::{self, Address, Telegram};
use std::time::Duration;

/// Sends any bytes once, as they are, and gives whatever frame comes back.
pub async fn send_raw(link: &mut Link, bytes: &[u8]) -> Result<Option<Vec<u8>>, Fault> {
    if Telegram::decode(bytes).address() == Some(mbus::ALL_SILENT) {
        link.broadcast(bytes, Duration::ZERO).await?;
        return link.pause(Duration::from_millis(200)).await.map(|()| None);
    }
    let find = finder(|bytes| find_ack_or_reply(bytes, Address::Primary(mbus::ALL_WITH_REPLY)));
    link.ask(bytes, data(&find), 1).await.map(Some)
}
