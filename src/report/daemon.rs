//! Gathers a report's facts from a daemon, or from a site's collector.

use api::{Client, ClientError, ErrorCode};
use jiff::Timestamp;
use model::{Attendance, HeardNetwork, ListeningLog, Period, Status, Stretch};
use output::wording::troubles;

use crate::builder::Builder;
use crate::hearing::Hearing;
use crate::incidents::Incidents;
use crate::listening::Listening;
use crate::report::{Origin, Report};
use crate::words::time;

impl Report {
    /// Without a start, the period begins with the history. It never reaches into the future.
    pub fn of_daemon(client: &mut Client, period: Period) -> Result<Self, ClientError> {
        let (status, now) = (client.status()?, Timestamp::now());
        let until = period.until.map_or(now, |until| until.min(now));
        let mut builder = match client.listening(Period { since: None, until: Some(until) }) {
            Ok(log) => from_history(client, &status, &log, period.since, until)?,
            Err(ClientError::Refused(refusal)) if refusal.code == ErrorCode::NoHistory => {
                from_table(client, &status, period.since, until, &refusal.message)?
            }
            Err(error) => return Err(error),
        };
        let report = &mut builder.report;
        let of_now = troubles(&status).into_iter().map(|trouble| format!("At present: {trouble}."));
        report.notes.extend(of_now);
        let left_out: usize = status.warnings_left_out.values().sum();
        if left_out > 0 {
            report
                .notes
                .push(format!("{left_out} more warnings are active than the daemon lists."));
        }
        (report.sensor, report.simulated) = (Some(status.sensor), status.simulated);
        Ok(builder.finish())
    }
}

/// `log` reaches from the beginning of the history to `until`.
fn from_history(
    client: &mut Client,
    status: &Status,
    log: &ListeningLog,
    since: Option<Timestamp>,
    until: Timestamp,
) -> Result<Builder, ClientError> {
    let since = since.or(log.history_begins).unwrap_or(until).min(until);
    let (period, query) =
        (Stretch { start: since, end: until }, Period { since: Some(since), until: Some(until) });
    // An incident of the period may begin before it, and end after it.
    let mut incidents = Incidents::default();
    for event in client.warnings(Period::default())? {
        incidents.add(event?);
    }
    let incidents = incidents.finish(&status.warnings, period);
    let listening = Listening::of(client.listening(query)?, period);
    let mut builder =
        Builder::new(Origin::History, period, listening, Hearing::of_log(log), incidents);
    for heard in client.heard(query)? {
        builder.add_network(heard?);
    }
    for own in &status.own_networks {
        builder.add_own(own, Some(&client.spans(own.bssid, query)?));
    }

    let notes = &mut builder.report.notes;
    match log.history_begins {
        Some(begins) if since < begins => notes.push(format!(
            "The period reaches beyond the history, which begins at {}. Nothing is known of the \
             time before that.",
            time(begins)
        )),
        Some(_) => {}
        None => notes.push("The history is empty.".to_owned()),
    }
    if let Some(pruned) = log.pruned.filter(|&pruned| pruned > since) {
        notes.push(format!(
            "The history was full, so some records from before {} were deleted and may be missing \
             here. Raise `history.max_mib`.",
            time(pruned)
        ));
    }
    Ok(builder)
}

/// Without a history, only the networks in the table and the active warnings are known.
fn from_table(
    client: &mut Client,
    status: &Status,
    since: Option<Timestamp>,
    until: Timestamp,
    cause: &str,
) -> Result<Builder, ClientError> {
    let networks = client.networks()?;
    let earliest = networks.iter().map(|network| network.first_seen).min();
    let period = Stretch { start: since.or(earliest).unwrap_or(until).min(until), end: until };
    let listening = Listening::of(ListeningLog::default(), period);
    let incidents = Incidents::default().finish(&status.warnings, period);
    let mut builder = Builder::new(Origin::Table, period, listening, Hearing::default(), incidents);
    for network in networks {
        let stay = Stretch { start: network.first_seen, end: network.last_seen };
        if let Some(attendance) =
            Attendance::of([(stay, false)], Period { since, until: Some(until) })
        {
            let configurations = Vec::new();
            builder.add_network(HeardNetwork {
                network,
                attendance,
                configurations,
                has_more_configurations: false,
            });
        }
    }
    status.own_networks.iter().for_each(|own| builder.add_own(own, None));
    builder.report.notes.push(format!(
        "There is no history ({cause}). So this lists only the networks in the daemon's table and \
         its active warnings, and cannot say what changed."
    ));
    Ok(builder)
}
