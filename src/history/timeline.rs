//! Works out when a network was up, down or unknown, from the times when it was heard (the table
//! `stays`) and the times when a radio listened (`runs`).

use rusqlite::Connection;

use super::columns::timestamp;
use super::error::Fault;
use model::{Cursor, Page, Presence, Record, Span, build};

/// A span is a tenth the size of other records.
const SPANS_PER_PAGE: usize = 10 * Page::MAX_RECORDS;

/// In microseconds, like all times here.
type RawSpan = (Presence, i64, i64);

struct Stay {
    first_heard: i64,
    last_heard: i64,
    lost: Option<i64>,
}

/// The spans from `since` on, cut to the period.
pub(super) fn page(
    database: &Connection,
    bssid: i64,
    since: i64,
    until: i64,
) -> Result<Page, Fault> {
    // One extra stay is read, as the page's last span ends where the next stay begins.
    let stays: Vec<Stay> = database
        .prepare(
            "SELECT first_heard, last_heard, lost FROM stays WHERE bssid = ?1 AND first_heard >=
                 coalesce((SELECT max(first_heard) FROM stays
                           WHERE bssid = ?1 AND first_heard < ?2), ?2)
             ORDER BY 1 LIMIT ?3",
        )?
        .query_map([bssid, since, SPANS_PER_PAGE as i64 + 2], |row| {
            Ok(Stay { first_heard: row.get(0)?, last_heard: row.get(1)?, lost: row.get(2)? })
        })?
        .collect::<Result<_, _>>()?;
    let runs: Vec<(i64, i64)> = database
        .prepare("SELECT began, ended FROM runs WHERE ended > began AND ended >= ? ORDER BY 1")?
        .query_map([stays.first().map_or(i64::MAX, |stay| stay.last_heard)], |row| row.try_into())?
        .collect::<Result<_, _>>()?;

    let mut page = Page::default();
    for (state, start, end) in spans(&stays, &runs) {
        // A network that was heard just once has a span of no length.
        if start >= until || (end <= since && start < since) {
            continue;
        }
        if page.records.len() >= SPANS_PER_PAGE {
            // The next page would repeat a span of no length that ended this one.
            if let Some(Record::Span(last)) = page.records.last()
                && last.start == last.end
            {
                page.records.pop();
            }
            page.next = Some(Cursor { time_us: start, row: 0 });
            break;
        }
        let (start, end) = (timestamp(start.max(since))?, timestamp(end.min(until))?);
        page.records.push(Record::Span(build!(Span { state, start, end })));
    }
    Ok(page)
}

/// From the first stay to the end of the last run, without gap or overlap.
fn spans(stays: &[Stay], runs: &[(i64, i64)]) -> Vec<RawSpan> {
    let mut spans = Vec::new();
    for (index, stay) in stays.iter().enumerate() {
        // A clock that was set back can make stays overlap.
        let next = stays.get(index + 1).map(|next| next.first_heard);
        let mut reached = stay.last_heard.min(next.unwrap_or(i64::MAX));
        spans.push((Presence::Up, stay.first_heard, reached));

        let limit = next.or_else(|| {
            let &(began, ended) = runs.last()?;
            // A network that is still up gets no `unknown` span after its latest beacon.
            (stay.lost.is_some() || began > stay.last_heard).then_some(ended)
        });
        let Some(limit) = limit else { break };
        let mut advance = |state, to: i64| {
            let to = to.min(limit);
            if to > reached {
                spans.push((state, std::mem::replace(&mut reached, to), to));
            }
        };
        if let Some(lost) = stay.lost {
            let later = runs.iter().skip_while(|&&(_, ended)| ended < lost);
            for &(began, ended) in later.take_while(|&&(began, _)| began < limit) {
                advance(Presence::Unknown, began);
                advance(Presence::Down, ended);
            }
        }
        advance(Presence::Unknown, limit);
    }
    spans
}
