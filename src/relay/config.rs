//! The relay's config file. All three jobs read the same one, and each uses its own table.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{anyhow, bail};
use serde::Deserialize;
use serde::de::IgnoredAny;
use warnings::{Inventory, InventoryConfig};

use crate::collect::CollectConfig;
use crate::mqtt::broker::BrokerConfig;
use crate::notify::config::NotifyConfig;
use crate::publish::PublishConfig;

pub const DEFAULT_PATH: &str = "/etc/beaconwatch/relay.toml";

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub broker: BrokerConfig,
    pub notify: NotifyConfig,
    pub publish: PublishConfig,
    pub collect: CollectConfig,
    #[serde(skip)]
    pub site_inventory: Inventory,
    // These make up `site_inventory`, and are read as in the daemon's config.
    inventory: IgnoredAny,
    warnings: IgnoredAny,
    own_networks: IgnoredAny,
    reserved_names: IgnoredAny,
    access_points: IgnoredAny,
}

impl Config {
    /// Reads the file that was given, or else the usual one if it exists.
    pub fn load(given: Option<&Path>) -> anyhow::Result<Self> {
        let path = given.unwrap_or(Path::new(DEFAULT_PATH));
        match fs::read_to_string(path) {
            Ok(text) => Self::parse(&text).map_err(|error| anyhow!("{}: {error}", path.display())),
            Err(error) if error.kind() == ErrorKind::NotFound && given.is_none() => {
                Ok(Self::default())
            }
            Err(error) => bail!("cannot read {}: {error}", path.display()),
        }
    }

    fn parse(text: &str) -> Result<Self, toml::de::Error> {
        let config = toml::from_str(text)?;
        Ok(Self {
            site_inventory: Inventory::new(&toml::from_str::<InventoryConfig>(text)?),
            ..config
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SHIPPED: &str = include_str!("../../config/relay.toml");

    /// The shipped file, with the lines that begin with `mark` no longer comments.
    fn uncommented(mark: fn(&str) -> Option<&str>) -> Config {
        let lines: Vec<_> = SHIPPED.lines().map(|line| mark(line).unwrap_or(line)).collect();
        Config::parse(&lines.join("\n")).unwrap()
    }

    #[test]
    fn the_shipped_file_shows_the_defaults_and_valid_examples() {
        let defaults = uncommented(|line| {
            line.strip_prefix('#').filter(|rest| rest.starts_with(char::is_alphabetic))
        });
        assert_eq!(format!("{defaults:?}"), format!("{:?}", Config::default()));
        let examples = uncommented(|line| line.strip_prefix("#   "));
        assert!(examples.notify.maintenance.len() == 2 && !examples.site_inventory.is_empty());
    }

    #[test]
    fn a_misspelt_key_is_named_with_its_line() {
        let error = Config::parse("[notify]\nwebhok = 'x'").unwrap_err().to_string();
        assert!(error.contains("line 2") && error.contains("`webhook`"), "{error}");
    }
}
