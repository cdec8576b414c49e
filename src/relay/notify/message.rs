//! Puts an incident into words.

use std::collections::{BTreeMap, BTreeSet};

use jiff::{SignedDuration, Timestamp};
use model::{Event, Warning};
use serde::{Deserialize, Serialize};

use super::faults::{Class, Fault, Subject};
use super::incidents::Incident;
use super::inert::inert;

/// With these two, a text stays under the 4,096 bytes above which ntfy makes it an attachment.
const MAX_LINES: usize = 8;
const MAX_LINE_BYTES: usize = 420;

/// What a person is told. Its text is safe to show in a chat.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Message {
    /// It holds no text from the air, so it can be a header or a mail's subject.
    pub title: String,
    pub body: String,
    pub urgency: Urgency,
    pub events: Vec<Event>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Urgency {
    Info,
    Warning,
    Critical,
}

impl Message {
    pub fn test() -> Self {
        Self {
            title: "TEST from beaconwatch".into(),
            body: "Incidents will be reported here.".into(),
            urgency: Urgency::Info,
            events: Vec::new(),
        }
    }

    /// `place` names the sensor or the site. `left_out` warnings are missing from its status.
    pub fn begun(incident: &Incident, place: &str, left_out: usize) -> Self {
        let (word, urgency) = match incident.reported.iter().any(|fault| fault.is_critical) {
            true => ("CRITICAL", Urgency::Critical),
            false => ("WARNING", Urgency::Warning),
        };
        let mut lines = lines(&incident.reported);
        if left_out > 0 {
            lines.push(format!("{left_out} more warnings are active than the status can list."));
        }
        Self {
            title: inert(&format!("{word} at {place}: {}", summary(incident))),
            body: lines.join("\n"),
            urgency,
            events: incident.events.clone(),
        }
    }

    pub fn over(incident: &Incident, place: &str, events: Vec<Event>, now: Timestamp) -> Self {
        let lasted = SignedDuration::from_secs(now.duration_since(incident.began).as_secs().max(0));
        let mut body = vec![format!("This has ended, after {lasted:#}:")];
        body.extend(lines(&incident.reported));
        if incident.joined > 0 {
            body.push(format!(
                "Related faults that began later, and have also ended: {}.",
                incident.joined
            ));
        }
        Self {
            title: inert(&format!("RESOLVED at {place}: {}", summary(incident))),
            body: body.join("\n"),
            urgency: Urgency::Info,
            events,
        }
    }

    pub fn text(&self) -> String {
        format!("{}\n{}", self.title, self.body)
    }
}

/// Such as "3 access points down, 1 sensor not scanning".
fn summary(incident: &Incident) -> String {
    let devices = |are_warnings: bool| {
        let faults = incident.reported.iter();
        let chosen =
            faults.filter(|fault| matches!(fault.subject, Subject::Warning(..)) == are_warnings);
        chosen.map(|fault| &fault.device).collect::<BTreeSet<_>>().len()
    };
    let (noun, fault) = match incident.class {
        Class::Outage => ("access point", "down"),
        Class::Warning(Warning::UnexpectedBssid) => ("unknown device", "using one of our names"),
        Class::Warning(Warning::LookAlikeName) => ("unknown device", "with a name like ours"),
        Class::Warning(Warning::ClonedAddress) => ("access point", "cloned"),
        Class::Warning(Warning::SecurityDowngrade) => ("access point", "with weaker security"),
        Class::Warning(Warning::SecurityChanged) => ("access point", "with changed security"),
        Class::Warning(Warning::FingerprintChanged) => ("access point", "with changed settings"),
        Class::Warning(_) => ("device", "with a warning"),
    };
    let has_site = incident.reported.iter().any(|fault| fault.subject == Subject::Site);
    let counts = [
        (devices(true), noun, fault),
        (devices(false) - usize::from(has_site), "sensor", "not scanning"),
    ];
    let phrases =
        counts.into_iter().filter(|&(count, ..)| count > 0).map(|(count, noun, fault)| {
            format!("{count} {noun}{} {fault}", if count == 1 { "" } else { "s" })
        });
    phrases.chain(has_site.then(|| "the site is not watched".into())).collect::<Vec<_>>().join(", ")
}

/// One line for each device, however many of its BSSIDs have the fault.
fn lines(faults: &[Fault]) -> Vec<String> {
    let mut by_device = BTreeMap::<_, Vec<_>>::new();
    for fault in faults {
        by_device.entry(&fault.device).or_default().push(&fault.text);
    }
    let line = |texts: &Vec<&String>| {
        let text = inert(texts[0]);
        let (shown, cut) = text.split_at(text.floor_char_boundary(MAX_LINE_BYTES));
        let dots = if cut.is_empty() { "" } else { "…" };
        match texts.len() {
            1 => format!("- {shown}{dots}"),
            count => format!("- {shown}{dots} ({count} BSSIDs in all)"),
        }
    };
    let mut lines: Vec<_> = by_device.values().take(MAX_LINES).map(line).collect();
    if by_device.len() > MAX_LINES {
        lines.push(format!("- and {} more", by_device.len() - MAX_LINES));
    }
    lines
}
