mod inventory;
mod rules;
mod tracker;

use model::samples::{self, bssid};
use model::{Network, OtherSsid, Security, Warning, build};

use crate::{Inventory, InventoryConfig, Listening, assess};

/// BSSIDs 0 and 1 of the samples.
const OFFICE: &str = r#"
[[inventory]]
name = "Office"
note = "ground floor"
security = ["wpa3", "wpa2"]
dtim_period = 2
bssids = [{ bssid = "02:00:00:00:00:00", alias = "Front desk" }, "02:00:00:00:00:01"]
"#;

fn inventory(config: &str) -> Inventory {
    Inventory::new(&toml::from_str::<InventoryConfig>(config).unwrap())
}

fn named(number: u32, name: &str) -> Network {
    build!(Network { ssid: Some(name.into()), ..samples::network(number) })
}

fn open(network: Network) -> Network {
    build!(Network { security: Some(vec![Security::Open]), ..network })
}

fn lost(network: Network) -> Network {
    build!(Network { lost: true, ..network })
}

fn searching(network: Network) -> Network {
    build!(Network { lost: true, searching: true, ..network })
}

fn unverified(network: Network, field: &str) -> Network {
    build!(Network { unverified: vec![field.into()], ..network })
}

fn also_serving(mut network: Network, name: &str, modes: &[Security]) -> Network {
    network
        .other_ssids
        .push(build!(OtherSsid { ssid: Some(name.into()), security: Some(modes.to_vec()) }));
    network
}

fn kinds(config: &str, networks: &[Network]) -> Vec<Warning> {
    let findings = assess(&inventory(config), networks, Listening::Settled).findings;
    findings.iter().map(|finding| finding.warning).collect()
}
