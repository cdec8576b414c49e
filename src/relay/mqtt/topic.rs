//! Topics have the form `PREFIX/v1/SENSOR/KIND`.
//!
//! Only the topic names the sensor, so the broker's access rules decide who may speak for it.

use anyhow::ensure;
use model::is_printable;
use serde::Deserialize;

const VERSION: &str = "v1";
const MAX_NAME_BYTES: usize = 64;

/// The last level of a topic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The full record of every network. It is large, and is sent seldom.
    Table,
    /// How the sensor is doing, and all that differs from its table. It is also the last will.
    State,
    /// What has changed since the previous message, sent at once.
    Changes,
}

impl Kind {
    /// All of them.
    pub const ALL: [Self; 3] = [Self::Table, Self::State, Self::Changes];

    /// As it is written in a topic.
    pub fn name(self) -> &'static str {
        match self {
            Self::Table => "table",
            Self::State => "state",
            Self::Changes => "changes",
        }
    }

    /// Whether the broker keeps the latest message, for subscribers that come later.
    pub fn is_retained(self) -> bool {
        self != Self::Changes
    }
}

/// The levels that the topics of one site begin with.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Prefix(String);

impl Default for Prefix {
    fn default() -> Self {
        Self("beaconwatch".into())
    }
}

impl TryFrom<String> for Prefix {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if !text.split('/').all(is_level) {
            return Err(format!("{text:?} is not a topic: write it like \"beaconwatch/north\""));
        }
        Ok(Self(text))
    }
}

impl Prefix {
    /// A topic of one sensor, or with `+` for its name, the filter for that topic of all sensors.
    pub fn topic(&self, sensor: &str, last_level: &str) -> String {
        format!("{}/{VERSION}/{sensor}/{last_level}", self.0)
    }

    /// The sensor and the kind that a topic names.
    pub fn split<'a>(&self, topic: &'a str) -> Option<(&'a str, Kind)> {
        let mut levels = topic.strip_prefix(&self.0)?.strip_prefix('/')?.split('/');
        let (version, sensor, last) = (levels.next()?, levels.next()?, levels.next()?);
        let kind = Kind::ALL.into_iter().find(|kind| kind.name() == last)?;
        (version == VERSION && is_level(sensor) && levels.next().is_none())
            .then_some((sensor, kind))
    }
}

/// Refuses a sensor's name that cannot be one level of a topic.
pub fn check_name(sensor: &str) -> anyhow::Result<()> {
    ensure!(
        is_level(sensor),
        "the sensor's name {sensor:?} cannot be part of an MQTT topic; in the daemon's config, set \
         `sensor` to at most {MAX_NAME_BYTES} bytes without /, + or #"
    );
    Ok(())
}

fn is_level(text: &str) -> bool {
    (1..=MAX_NAME_BYTES).contains(&text.len())
        && text.chars().all(|character| is_printable(character) && !"/+#".contains(character))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_topic_of_this_site_and_version_names_a_sensor() {
        let prefix = Prefix::try_from("school/north".to_owned()).unwrap();
        assert_eq!(prefix.split("school/north/v1/hall/state"), Some(("hall", Kind::State)));
        for rest in
            ["ern/v1/a/state", "/v2/a/state", "/v1//state", "/v1/a/state/b", "/v1/\x1b/state"]
        {
            assert_eq!(prefix.split(&format!("school/north{rest}")), None, "{rest}");
        }
        assert!(Prefix::try_from("school/#".to_owned()).is_err());
        assert!(check_name("a/b").is_err());
    }
}
