//! The surveys and the reception records, and the weights that are fitted without one source.

use std::collections::BTreeMap;

use model::{Frequency, Tu};
use schedule::live::RegionWeights;
use serde::Deserialize;
use serde::de::DeserializeOwned;

/// In the order of the planner's weights.
#[derive(Clone, Copy, Deserialize)]
pub enum Region {
    #[serde(rename = "US")]
    NorthAmerica,
    #[serde(rename = "EU")]
    Europe,
    Asia,
    #[serde(rename = "other")]
    Other,
}

impl Region {
    pub fn countries(self) -> &'static [&'static str] {
        match self {
            Self::NorthAmerica => &["US"],
            Self::Europe => &["DE", "NL", "FR", "SE"],
            Self::Asia => &["CN", "TH"],
            Self::Other => &["AU", "IL", "CA"],
        }
    }
}

#[derive(Clone, Deserialize)]
pub struct Site {
    source: String,
    pub region: Region,
    /// Each with its channel, its interval (0 if unknown) and its number of BSSIDs.
    pub radios: Vec<(Frequency, Tu, u32)>,
}

/// How one real network was received.
#[derive(Clone, Deserialize)]
pub struct Record {
    pub band: f64,
    pub interval: Tu,
    pub dbm: i8,
    /// For each beacon that was due, its delay, unless it was lost.
    pub late_us: Vec<Option<u64>>,
}

impl Record {
    pub fn reception(&self) -> f64 {
        self.late_us.iter().flatten().count() as f64 / self.late_us.len() as f64
    }
}

/// The sites of one survey.
pub struct Source {
    pub sites: Vec<Site>,
    /// Fitted to all the other sources.
    pub weights: RegionWeights,
}

fn lines<T: DeserializeOwned>(text: &str) -> serde_json::Result<Vec<T>> {
    text.lines().map(serde_json::from_str).collect()
}

pub fn records() -> serde_json::Result<Vec<Record>> {
    lines(include_str!("receptions.jsonl"))
}

pub fn sources() -> serde_json::Result<Vec<Source>> {
    let all: Vec<Site> = lines(include_str!("sites.jsonl"))?;
    let source = |sites: &[Site]| {
        let others = all.chunk_by(|a, b| a.source == b.source);
        let others = others.filter(|other| other[0].source != sites[0].source);
        let surveys: Vec<_> = others.flat_map(surveys).collect();
        Source { sites: sites.to_vec(), weights: RegionWeights::fit(&surveys) }
    };
    Ok(all.chunk_by(|a, b| a.source == b.source).map(source).collect())
}

/// A source's mean share of networks on each channel, for each region in which it has sites.
fn surveys(sites: &[Site]) -> BTreeMap<usize, BTreeMap<Frequency, f64>> {
    let mut surveys = BTreeMap::<_, BTreeMap<_, _>>::new();
    for site in sites {
        let region = site.region as usize;
        let in_region = sites.iter().filter(|other| other.region as usize == region).count();
        let networks: u32 = site.radios.iter().map(|&(_, _, bssids)| bssids).sum();
        for &(freq, _, bssids) in &site.radios {
            *surveys.entry(region).or_default().entry(freq).or_default() +=
                f64::from(bssids) / f64::from(networks) / in_region as f64;
        }
    }
    surveys
}
