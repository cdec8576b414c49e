//! What the user can tell that the air does not, and what follows from it.

use std::collections::BTreeSet;
use std::fs;

use model::Network;
use program::exit::Misuse;
use query::Target;

use crate::evidence::{Evidence, Note};
use crate::neighbors::access_point;
use crate::regulatory::{DATABASE, Domain};

/// The flags that `advise` and the web page share.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct Options {
    /// Advise the access points that have this network; may be repeated [default: the daemon's own]
    #[arg(long, value_name = "NAME|BSSID")]
    pub(crate) own: Vec<Target>,
    /// Keep to this country's rules [default: the radio's, or the one that networks announce]
    #[arg(long, value_name = "CODE", value_parser = country)]
    pub(crate) country: Option<String>,
    /// Leave out channels that need radar detection
    #[arg(long)]
    pub(crate) no_dfs: bool,
}

/// The options, applied to the evidence. Access points are named as in [`access_point`].
pub(crate) struct Request {
    pub domain: Domain,
    pub no_dfs: bool,
    /// All of the user's access points.
    pub own: BTreeSet<String>,
    /// Those of them that the user wants channels for.
    pub advised: BTreeSet<String>,
    pub notes: Vec<Note>,
}

impl Request {
    pub fn new(evidence: &Evidence, options: &Options) -> Self {
        let database = fs::read(DATABASE).unwrap_or_default();
        let (domain, domain_note) = evidence.domain(options.country.as_deref(), &database);
        let mut notes: Vec<_> = evidence.notes.iter().cloned().chain(domain_note).collect();

        let access_points_with = |is_wanted: &dyn Fn(&Network) -> bool| -> BTreeSet<_> {
            evidence.networks().filter(|network| is_wanted(network)).map(access_point).collect()
        };
        let mut named = BTreeSet::new();
        for target in &options.own {
            let matching = access_points_with(&|network| matches(target, network));
            if matching.is_empty() {
                notes.push(Note::NotHeard(match target {
                    Target::Bssid(bssid) => bssid.to_string(),
                    Target::Name(name) => name.to_string(),
                }));
            }
            named.extend(matching);
        }
        let mut own = access_points_with(&|network| evidence.own.contains(&network.bssid));
        own.extend(named.iter().cloned());
        let advised = if options.own.is_empty() { own.clone() } else { named };
        Self { domain, no_dfs: options.no_dfs, own, advised, notes }
    }
}

fn matches(target: &Target, network: &Network) -> bool {
    match target {
        Target::Bssid(bssid) => network.bssid == *bssid,
        Target::Name(name) => [&network.ssid, &network.access_point]
            .iter()
            .any(|known| known.as_deref() == Some(name.as_str())),
    }
}

fn country(text: &str) -> Result<String, Misuse> {
    let code = text.to_ascii_uppercase();
    let is_code = code.len() == 2 && code.bytes().all(|byte| byte.is_ascii_uppercase());
    let is_listed = |database: Vec<u8>| Domain::of_country(&database, &code).is_some();
    if is_code && fs::read(DATABASE).map_or(true, is_listed) {
        return Ok(code);
    }
    Err(Misuse("give the two letters of a country in wireless-regdb, such as DE or US".into()))
}
