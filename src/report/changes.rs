//! What changed in a network's settings, with the old and the new values.

use jiff::Timestamp;
use model::{DatedConfiguration, Stretch};
use serde::Serialize;
use serde_json::{Map, Value};

/// Settings that are undone sooner than this come from a damaged frame.
const MIN_DURATION_S: f64 = 5.0;
const CHANNEL_FIELDS: [&str; 3] = ["channel", "freq_mhz", "width_mhz"];
/// More changes of channel than these are listed as one, as many routers pick a channel daily.
const MAX_CHANNEL_CHANGES: usize = 2;

#[derive(Debug, Serialize)]
pub(crate) struct Change<N> {
    /// When the new values were first heard.
    pub time: Timestamp,
    pub network: N,
    pub fields: Vec<FieldChange>,
    /// How many changes this stands for. If several, it is the latest.
    pub times: usize,
}

#[derive(Debug, Serialize)]
pub(crate) struct FieldChange {
    pub field: String,
    pub old: Value,
    pub new: Value,
}

/// Takes out the configurations that lasted only a moment, after which the one before came back.
pub(crate) fn drop_glitches(configurations: &mut Vec<DatedConfiguration>) {
    let mut kept = Vec::<DatedConfiguration>::new();
    for next in configurations.drain(..) {
        let is_undone = matches!(&kept[..], [.., before, brief]
            if before.configuration == next.configuration
                && Stretch { start: brief.time, end: next.time }.seconds() < MIN_DURATION_S);
        if is_undone { _ = kept.pop() } else { kept.push(next) }
    }
    *configurations = kept;
}

/// The changes from `since` on. Learning a value that was unknown is no change.
pub(crate) fn changes<N: Clone>(
    network: &N,
    configurations: &[DatedConfiguration],
    since: Timestamp,
) -> Vec<Change<N>> {
    if configurations.len() < 2 {
        return Vec::new();
    }
    let (mut known, mut changes) = (Map::new(), Vec::new());
    for &DatedConfiguration { time, ref configuration } in configurations {
        let Ok(Value::Object(values)) = serde_json::to_value(configuration) else { continue };
        let mut fields = Vec::new();
        for (field, new) in values.into_iter().filter(|(_, value)| !value.is_null()) {
            let old = known.insert(field.clone(), new.clone()).filter(|old| *old != new);
            fields.extend(old.map(|old| FieldChange { field, old, new }));
        }
        if time >= since && !fields.is_empty() {
            changes.push(Change { time, network: network.clone(), fields, times: 1 });
        }
    }
    let (mut of_channel, mut others): (Vec<_>, Vec<_>) =
        changes.into_iter().partition(Change::is_of_channel);
    let times = of_channel.len();
    if times > MAX_CHANNEL_CHANGES {
        of_channel =
            of_channel.pop().map(|latest| Change { times, ..latest }).into_iter().collect();
    }
    others.append(&mut of_channel);
    others
}

impl<N> Change<N> {
    pub fn is_of_channel(&self) -> bool {
        self.fields.iter().all(|change| CHANNEL_FIELDS.contains(&change.field.as_str()))
    }
}
