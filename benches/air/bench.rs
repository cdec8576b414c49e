//! What all parts of the benchmark share: the data, the trials, and the form of a figure.

use model::Micros;
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use crate::data::{Record, Site, Source};

pub struct Bench {
    pub sources: Vec<Source>,
    pub records: Vec<Record>,
    /// For each source, so that all sources weigh the same.
    pub trials: usize,
    pub switches: Vec<Micros>,
}

impl Bench {
    /// Each trial with the index of its source, and with random numbers of its own.
    pub fn trials(&self) -> impl Iterator<Item = (usize, &Source, &Site, Pcg64Mcg)> {
        self.sources.iter().enumerate().flat_map(|(number, source)| {
            let sites = source.sites.iter().cycle().take(self.trials).enumerate();
            sites.map(move |(trial, site)| {
                (number, source, site, Pcg64Mcg::seed_from_u64((number * 1000 + trial) as u64))
            })
        })
    }
}

pub fn geometric_mean(values: impl Iterator<Item = f64>) -> f64 {
    let logarithms: Vec<_> = values.map(f64::ln).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}

/// The median and the range, with so many decimals.
pub fn spread(mut values: Vec<f64>, decimals: usize) -> String {
    values.sort_by(f64::total_cmp);
    match values[..] {
        [] => "none".to_owned(),
        [only] => format!("{only:.decimals$}"),
        [least, .., most] => {
            let median = values[values.len() / 2];
            format!("{median:.decimals$} ({least:.decimals$} to {most:.decimals$})")
        }
    }
}
