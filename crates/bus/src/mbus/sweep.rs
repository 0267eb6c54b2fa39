//! Runs a scan at each of several baud rates.

use crate::{Fault, Line, Link};

/// One run of a sweep.
#[derive(Clone, Copy)]
pub(super) struct Pass {
    /// The part of the whole sweep that is done before it, from 0 to 1.
    pub done: f64,
    /// Its own part of the whole.
    pub share: f64,
}

/// With no `bauds`, at the present rate. The line and the timeout are put back afterwards.
pub(super) async fn sweep(
    link: &mut Link,
    bauds: &[u32],
    mut scan: impl AsyncFnMut(&mut Link, Pass) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let home = link.settings();
    let bauds = if bauds.is_empty() { &[home.line.baud] } else { bauds };
    let share = 1.0 / bauds.len() as f64;
    let mut result = Ok(());
    for (index, &baud) in bauds.iter().enumerate() {
        result = link.set_line(Line { baud, ..home.line }).await;
        if result.is_ok() {
            result = scan(link, Pass { done: index as f64 * share, share }).await;
        }
        link.set_timeout(home.timeout_ms);
        // At a wrong rate, garbage is what a sweep expects.
        if result.as_ref().is_err_and(|fault| fault.ends_work() || bauds.len() == 1) {
            break;
        }
        result = Ok(());
    }
    result.and(link.set_line(home.line).await)
}
