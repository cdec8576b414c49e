//! Assigns channels to several of the user's access points together.
//!
//! Each radio is judged at the place where it is strongest. There it pays for the other networks
//! as in the ranking, and for each planned radio that it shares a channel with.

use std::collections::{BTreeMap, BTreeSet};

use model::{Band, Bssid, Frequency};
use serde::Serialize;

use crate::block::{Block, overlap};
use crate::evidence::{Evidence, Note};
use crate::neighbors::{Neighbor, neighbors};
use crate::options::{Options, Request};
use crate::problem::{Candidate, Radio};
use crate::rank::{Ranking, rounded};
use crate::regulatory::Terms;
use crate::search;

/// A sensor that hears a radio more weakly than this is too far away to hear the same neighbours.
const NEARBY_DBM: i8 = -65;

/// A channel for each radio of the user's access points.
#[derive(Debug, Serialize)]
pub struct Plan {
    /// By band, and then by access point.
    pub(crate) radios: Vec<PlannedRadio>,
    /// How many radios have to be set anew.
    pub(crate) changes: usize,
    pub(crate) cost_before: f64,
    pub(crate) cost: f64,
    pub(crate) provisional: bool,
    pub(crate) notes: Vec<String>,
}

#[derive(Debug, Serialize)]
pub(crate) struct PlannedRadio {
    pub access_point: String,
    /// Of its strongest network.
    pub bssid: Bssid,
    pub ssid: Option<String>,
    pub band: Band,
    pub from_channel: Option<u8>,
    pub from_width_mhz: u16,
    pub channel: Option<u8>,
    pub freq_mhz: Frequency,
    pub width_mhz: u16,
    pub center_mhz: Frequency,
    pub changes: bool,
    pub cost_before: f64,
    pub cost: f64,
    pub dfs: bool,
    pub max_power_dbm: Option<u8>,
    /// The sensor or capture by which its neighbours were judged.
    pub measured_at: Option<String>,
}

/// Plans every band, and keeps each radio's width.
pub fn plan(evidence: &Evidence, options: &Options) -> Plan {
    plan_for(evidence, options, &Band::ALL, None)
}

/// `width_mhz` replaces each radio's width, on the bands that have so wide a channel.
pub(crate) fn plan_for(
    evidence: &Evidence,
    options: &Options,
    bands: &[Band],
    width_mhz: Option<u16>,
) -> Plan {
    let request = Request::new(evidence, options);
    let (mut radios, mut from_afar) = (Vec::new(), BTreeSet::new());
    let on_air = neighbors(&evidence.whole);
    for &band in bands {
        let is_planned = |radio: &&Neighbor| {
            radio.primary.band() == Some(band) && request.advised.contains(&radio.access_point)
        };
        let member = |radio| Member::new(radio, band, width_mhz, evidence, &request);
        let mut members: Vec<_> = on_air.iter().filter(is_planned).map(member).collect();
        link(&mut members);
        from_afar.extend(judged_from_afar(&members));
        radios.extend(plan_band(&members));
    }
    let afar_note = (!from_afar.is_empty()).then_some(Note::FromAfar(from_afar.len()));
    Plan {
        changes: radios.iter().filter(|radio| radio.changes).count(),
        cost_before: rounded(radios.iter().map(|radio| radio.cost_before).sum()),
        cost: rounded(radios.iter().map(|radio| radio.cost).sum()),
        provisional: evidence.is_provisional(),
        notes: request.notes.iter().chain(&afar_note).map(Note::to_string).collect(),
        radios,
    }
}

/// One radio that is being planned.
struct Member<'a> {
    radio: &'a Neighbor<'a>,
    /// At the place where it is strongest.
    ranking: Ranking<'a>,
    before: (Block, Terms),
    /// Never empty. Those without DFS come first, and so win ties.
    candidates: Vec<(Block, Terms)>,
    /// The weights of the other members that are heard at its place, by their index.
    hears: BTreeMap<usize, f64>,
}

impl<'a> Member<'a> {
    fn new(
        radio: &'a Neighbor<'a>,
        band: Band,
        width_mhz: Option<u16>,
        evidence: &'a Evidence<'a>,
        request: &'a Request,
    ) -> Self {
        let place = evidence.nearest_place(radio.strongest.network.bssid);
        let ranking = Ranking::new(request, place, band, &request.advised);
        let at_width = |width_mhz| {
            let block = Block::around(band, radio.primary, width_mhz, radio.widest.center_mhz);
            // Its own channel is taken as allowed, as the country may be unknown.
            let terms = request.domain.terms(&block).unwrap_or_default();
            (block, terms)
        };
        let before = at_width(radio.widest.width_mhz.unwrap_or(20));
        let staying = width_mhz.map_or_else(|| before.clone(), at_width);
        let mut candidates = ranking.usable(false);
        candidates.retain(|(block, _)| block.width_mhz() == staying.0.width_mhz());
        let must_leave = staying.1.dfs && request.no_dfs && !candidates.is_empty();
        if !must_leave && !candidates.contains(&staying) {
            candidates.push(staying);
        }
        candidates.sort_by_key(|(_, terms)| terms.dfs);
        Self { radio, ranking, before, candidates, hears: BTreeMap::new() }
    }

    fn current(&self) -> Option<usize> {
        let has_primary = |(block, _): &(Block, _)| block.subchannels.contains(&self.radio.primary);
        let unchanged = self.candidates.iter().position(|candidate| *candidate == self.before);
        unchanged.or_else(|| self.candidates.iter().position(has_primary))
    }

    /// Its cost when the members are on these channels. It is the one at `index`.
    fn cost(&self, index: usize, channels: &[&(Block, Terms)]) -> f64 {
        let (block, terms) = channels[index];
        let shared = |(&other, weight): (&usize, &f64)| {
            weight * overlap(&block.spectrum(), &channels[other].0.spectrum())
        };
        self.ranking.cost(block, *terms) + self.hears.iter().map(shared).sum::<f64>()
    }
}

/// Fills in which members each member hears.
fn link(members: &mut [Member]) {
    let key = |radio: &Neighbor| (radio.access_point.clone(), radio.primary);
    let indices: BTreeMap<_, _> = members.iter().map(|member| key(member.radio)).zip(0..).collect();
    let mut links = Vec::new();
    for (index, member) in members.iter().enumerate() {
        for radio in &member.ranking.advised {
            let other = indices.get(&key(radio)).filter(|&&other| other != index);
            links.extend(other.map(|&other| (index, other, radio.weight())));
        }
    }
    for (index, other, weight) in links {
        members[index].hears.insert(other, weight);
        // The other place may not have listened to this member's channel. The path is the same.
        if !members[other].ranking.place.listened.contains(&members[index].radio.primary) {
            members[other].hears.entry(index).or_insert(weight);
        }
    }
}

/// The members that are weak at their place, or weaker there than another planned access point.
fn judged_from_afar(members: &[Member]) -> impl Iterator<Item = Bssid> {
    let is_afar = |Member { radio, ranking, .. }: &&Member| {
        let is_nearer = |other: &Neighbor| {
            other.access_point != radio.access_point && other.signal_dbm() >= radio.signal_dbm()
        };
        radio.signal_dbm() < Some(NEARBY_DBM) || ranking.advised.iter().any(is_nearer)
    };
    members.iter().filter(is_afar).map(|member| member.radio.strongest.network.bssid)
}

fn plan_band(members: &[Member]) -> Vec<PlannedRadio> {
    let assignment = search::assign(&problem(members));
    let before: Vec<_> = members.iter().map(|member| &member.before).collect();
    let after: Vec<_> = members
        .iter()
        .zip(&assignment)
        .map(|(member, &choice)| &member.candidates[choice])
        .collect();
    let planned = |(index, member): (usize, &Member)| {
        let (radio, (block, terms)) = (member.radio, after[index]);
        let stays = member.current() == Some(assignment[index]);
        let primary = if stays { radio.primary } else { member.ranking.primary(block) };
        let from_width_mhz = radio.widest.width_mhz.unwrap_or(20);
        PlannedRadio {
            access_point: radio.access_point.clone(),
            bssid: radio.strongest.network.bssid,
            ssid: radio.strongest.network.ssid.clone(),
            band: block.band,
            from_channel: radio.primary.channel(),
            from_width_mhz,
            channel: primary.channel(),
            freq_mhz: primary,
            width_mhz: block.width_mhz(),
            center_mhz: block.center(),
            changes: !stays || block.width_mhz() != from_width_mhz,
            cost_before: rounded(member.cost(index, &before)),
            cost: rounded(member.cost(index, &after)),
            dfs: terms.dfs,
            max_power_dbm: terms.max_power_dbm,
            measured_at: member.ranking.place.name.map(str::to_owned),
        }
    };
    members.iter().enumerate().map(planned).collect()
}

fn problem(members: &[Member]) -> Vec<Radio> {
    let mut rivals = vec![BTreeMap::<usize, f64>::new(); members.len()];
    for (index, member) in members.iter().enumerate() {
        for (&other, weight) in &member.hears {
            *rivals[index].entry(other).or_default() += weight;
            *rivals[other].entry(index).or_default() += weight;
        }
    }
    let radio = |(member, rivals): (&Member, BTreeMap<_, _>)| {
        let candidate = |(block, terms): &(Block, Terms)| Candidate {
            spectrum: block.spectrum(),
            cost: member.ranking.cost(block, *terms),
        };
        let candidates = member.candidates.iter().map(candidate).collect();
        Radio { candidates, current: member.current(), rivals: rivals.into_iter().collect() }
    };
    members.iter().zip(rivals).map(radio).collect()
}
