//! Ranks the channels for one access point, by their load and the power that they allow.

use std::collections::BTreeSet;

use model::{Band, Frequency};
use serde::Serialize;

use crate::block::{Block, is_preferred_for_scanning};
use crate::evidence::{Evidence, Note, Place};
use crate::load::Load;
use crate::neighbors::{Neighbor, neighbors};
use crate::options::{Options, Request};
use crate::regulatory::Terms;

/// Few indoor access points send with more than this (100 mW), so a higher limit is no advantage.
const ENOUGH_POWER_DBM: u8 = 20;
/// The cost of each dB by which a channel allows less. A limit of 25 mW then costs 1.5.
const POWER_COST: f64 = 0.25;
/// The channels of 2.4 GHz that do not overlap one another.
const NON_OVERLAPPING: [Frequency; 3] = [Frequency(2412), Frequency(2437), Frequency(2462)];

/// The ranked channels.
#[derive(Debug, Serialize)]
pub struct Advice {
    /// By band, and within each the best first.
    pub(crate) choices: Vec<Choice>,
    pub(crate) notes: Vec<String>,
}

/// One channel at one width.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Choice {
    pub band: Band,
    /// The primary channel.
    pub channel: Option<u8>,
    pub freq_mhz: Frequency,
    pub width_mhz: u16,
    pub center_mhz: Frequency,
    /// From 1, among the choices of its band and width. Equal costs have equal ranks.
    pub rank: usize,
    pub cost: f64,
    pub dfs: bool,
    pub indoor_only: bool,
    /// Without the access point that is being advised.
    pub access_points: usize,
    pub strongest_dbm: Option<i8>,
    pub utilization_percent: Option<u8>,
    pub busy_percent: Option<u8>,
    pub noise_dbm: Option<i8>,
    /// One of the user's own access points has its primary channel in it.
    pub in_use: bool,
    pub reason: String,
    pub max_power_dbm: Option<u8>,
    /// The first sweep is not complete.
    pub provisional: bool,
}

/// Ranks the channels of each band. If just one of the advised access points is on a band, the
/// ranking is for that one. Otherwise it is for a new access point, and all others count.
pub fn advise(evidence: &Evidence, options: &Options, all_channels: bool) -> Advice {
    let request = Request::new(evidence, options);
    let radios = neighbors(&evidence.whole);
    let (mut choices, mut notes) = (Vec::new(), request.notes.clone());
    for band in Band::ALL {
        let is_advised = |radio: &&Neighbor| {
            radio.primary.band() == Some(band) && request.advised.contains(&radio.access_point)
        };
        let advised: Vec<_> = radios.iter().filter(is_advised).collect();
        let mut left_out: BTreeSet<_> =
            advised.iter().map(|radio| radio.access_point.clone()).collect();
        let mut place = &evidence.whole;
        if left_out.len() > 1 {
            notes.push(Note::SeveralOwn(band, left_out.len()));
            left_out.clear();
        } else if let Some(radio) = advised.first() {
            place = evidence.nearest_place(radio.strongest.network.bssid);
        }
        let ranking = Ranking::new(&request, place, band, &left_out);
        choices.extend(ranking.ranked(all_channels, evidence.is_provisional()));
    }
    Advice { choices, notes: notes.iter().map(Note::to_string).collect() }
}

/// The costs of one band's channels at one place.
pub(crate) struct Ranking<'a> {
    request: &'a Request,
    pub place: &'a Place<'a>,
    band: Band,
    /// The radios that are being advised, and so cost nothing here.
    pub advised: Vec<Neighbor<'a>>,
    others: Vec<Neighbor<'a>>,
    /// A channel that allows less costs more. It is never above what the band's best allows.
    enough_power_dbm: u8,
}

impl<'a> Ranking<'a> {
    pub fn new(
        request: &'a Request,
        place: &'a Place<'a>,
        band: Band,
        advised: &BTreeSet<String>,
    ) -> Self {
        let on_band =
            neighbors(place).into_iter().filter(|radio| radio.primary.band() == Some(band));
        let (advised, others) = on_band.partition(|radio| advised.contains(&radio.access_point));
        let limit = |block: &Block| request.domain.terms(block)?.max_power_dbm;
        let highest_limit = Block::all(band).iter().filter_map(limit).max();
        let enough_power_dbm = ENOUGH_POWER_DBM.min(highest_limit.unwrap_or(0));
        Self { request, place, band, advised, others, enough_power_dbm }
    }

    /// The channels that are allowed, and that were listened to over their whole width.
    pub fn usable(&self, all_channels: bool) -> Vec<(Block, Terms)> {
        let is_listened = |freq| self.place.listened.contains(freq);
        let mut usable = Vec::new();
        for block in
            Block::all(self.band).iter().filter(|block| block.subchannels.iter().all(is_listened))
        {
            let terms = self.request.domain.terms(block);
            let terms = terms.filter(|terms| !(terms.dfs && self.request.no_dfs));
            usable.extend(terms.map(|terms| (block.clone(), terms)));
        }
        let is_non_overlapping =
            |(block, _): &(Block, _)| NON_OVERLAPPING.contains(&block.center());
        if !all_channels && usable.iter().any(is_non_overlapping) {
            usable.retain(is_non_overlapping);
        }
        usable
    }

    pub fn cost(&self, block: &Block, terms: Terms) -> f64 {
        self.load(block).cost + POWER_COST * f64::from(self.missing_power_db(terms))
    }

    /// The subchannel that stations search and that costs least, as all beacons go there.
    pub fn primary(&self, block: &Block) -> Frequency {
        let key = |&freq: &Frequency| {
            let cost = self.load(&Block { band: block.band, subchannels: vec![freq] }).cost;
            (!is_preferred_for_scanning(freq), (cost * 100.0).round() as u64)
        };
        block.subchannels.iter().copied().min_by_key(key).unwrap_or(block.center())
    }

    /// Best first. Of equals, the narrower comes first, and then the one without DFS.
    fn ranked(&self, all_channels: bool, provisional: bool) -> Vec<Choice> {
        let choice = |(block, terms)| self.choice(&block, terms, provisional);
        let mut choices: Vec<_> = self.usable(all_channels).into_iter().map(choice).collect();
        let tie = |choice: &Choice| {
            (choice.width_mhz, choice.dfs, !is_preferred_for_scanning(choice.freq_mhz))
        };
        choices
            .sort_by(|one, other| one.cost.total_cmp(&other.cost).then(tie(one).cmp(&tie(other))));
        for index in 0..choices.len() {
            let Choice { width_mhz, cost, .. } = choices[index];
            let is_better = |other: &&Choice| other.width_mhz == width_mhz && other.cost < cost;
            choices[index].rank = choices.iter().filter(is_better).count() + 1;
        }
        choices
    }

    fn choice(&self, block: &Block, terms: Terms, provisional: bool) -> Choice {
        let (load, primary) = (self.load(block), self.primary(block));
        let mut reason = load.reason();
        if let Some(dbm) = terms.max_power_dbm.filter(|_| self.missing_power_db(terms) > 0) {
            reason += &format!("; allows only {dbm} dBm");
        }
        let is_own_and_here = |radio: &Neighbor| {
            self.request.own.contains(&radio.access_point)
                && block.subchannels.contains(&radio.primary)
        };
        Choice {
            band: block.band,
            channel: primary.channel(),
            freq_mhz: primary,
            width_mhz: block.width_mhz(),
            center_mhz: block.center(),
            rank: 0,
            cost: rounded(self.cost(block, terms)),
            dfs: terms.dfs,
            indoor_only: terms.indoor_only,
            access_points: load.others.len(),
            strongest_dbm: load.strongest().and_then(Neighbor::signal_dbm),
            utilization_percent: load.utilization_percent,
            busy_percent: load.busy_percent,
            noise_dbm: load.noise_dbm,
            in_use: self.advised.iter().chain(&self.others).any(is_own_and_here),
            reason,
            max_power_dbm: terms.max_power_dbm,
            provisional,
        }
    }

    fn load(&self, block: &Block) -> Load<'_> {
        Load::of(block, &self.others, &self.advised, &self.place.survey)
    }

    fn missing_power_db(&self, terms: Terms) -> u8 {
        terms.max_power_dbm.map_or(0, |dbm| self.enough_power_dbm.saturating_sub(dbm))
    }
}

/// To two decimals. `abs` turns the -0.0 of an empty sum into 0.
pub(crate) fn rounded(cost: f64) -> f64 {
    (cost.abs() * 100.0).round() / 100.0
}
