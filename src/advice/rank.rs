//! Ranks channels by their cost, in units of one access point on the same channel at -62 dBm.

use serde::Serialize;

use super::block::{Block, is_preferred_for_scanning};
use super::evidence::Evidence;
use super::neighbors::Neighbor;
use super::regulatory::{Domain, Terms};
use model::{Band, ChannelSurvey, Frequency};
use output::Column;

/// The cost of a channel that is busy all the time.
const BUSY_COST: f64 = 4.0;
/// The cost of each dB of noise above the band's quietest channel.
const NOISE_COST: f64 = 0.1;
/// The channels of 2.4 GHz that do not overlap one another.
const NON_OVERLAPPING: [Frequency; 3] = [Frequency(2412), Frequency(2437), Frequency(2462)];

/// One channel at one width.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct Choice {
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
    /// The user's own access points aside.
    pub access_points: usize,
    pub strongest_dbm: Option<i8>,
    pub utilization_percent: Option<u8>,
    pub busy_percent: Option<u8>,
    pub noise_dbm: Option<i8>,
    /// One of the user's own access points has its primary channel in it.
    pub in_use: bool,
    pub reason: String,
}

pub(super) struct Ranking<'a> {
    pub evidence: &'a Evidence,
    pub neighbors: Vec<Neighbor<'a>>,
    pub domain: Domain,
    pub all_channels: bool,
    pub no_dfs: bool,
}

impl Ranking<'_> {
    /// Best first. Of equals, the narrower comes first, and then the one without DFS.
    pub fn of_band(&self, band: Band) -> Vec<Choice> {
        let is_listened = |freq| self.evidence.listened.contains(freq);
        let blocks = Block::all(band);
        let mut allowed: Vec<_> = (blocks.iter())
            .filter(|block| block.subchannels.iter().all(is_listened))
            .filter_map(|block| Some((block, self.domain.terms(block)?)))
            .filter(|(_, terms)| !(terms.dfs && self.no_dfs))
            .collect();
        let is_non_overlapping =
            |(block, _): &(&Block, _)| NON_OVERLAPPING.contains(&block.center());
        if !self.all_channels && allowed.iter().any(is_non_overlapping) {
            allowed.retain(is_non_overlapping);
        }

        let mut choices: Vec<_> =
            allowed.iter().map(|&(it, terms)| self.choice(it, terms)).collect();
        let tie = |it: &Choice| (it.width_mhz, it.dfs, !is_preferred_for_scanning(it.freq_mhz));
        choices.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(tie(a).cmp(&tie(b))));
        for index in 0..choices.len() {
            let Choice { width_mhz, cost, .. } = choices[index];
            let better = choices.iter().filter(|it| it.width_mhz == width_mhz && it.cost < cost);
            choices[index].rank = better.count() + 1;
        }
        choices
    }

    fn choice(&self, block: &Block, Terms { dfs, indoor_only }: Terms) -> Choice {
        let load = self.load(block);
        let primary = self.primary(block);
        Choice {
            band: block.band,
            channel: primary.channel(),
            freq_mhz: primary,
            width_mhz: block.width_mhz(),
            center_mhz: block.center(),
            rank: 0,
            // An empty sum is -0.0.
            cost: (load.cost.abs() * 100.0).round() / 100.0,
            dfs,
            indoor_only,
            access_points: load.others.len(),
            strongest_dbm: load.strongest().and_then(|it| it.network.signal_dbm),
            utilization_percent: load.utilization_percent,
            busy_percent: load.busy_percent,
            noise_dbm: load.noise_dbm,
            in_use: load.own.iter().any(|it| block.subchannels.contains(&it.primary)),
            reason: load.reason(),
        }
    }

    /// The subchannel that stations search and that costs least, as all beacons go there.
    fn primary(&self, block: &Block) -> Frequency {
        let key = |&freq: &Frequency| {
            let cost = self.load(&Block { band: block.band, subchannels: vec![freq] }).cost;
            (!is_preferred_for_scanning(freq), (cost * 100.0).round() as u64)
        };
        block.subchannels.iter().copied().min_by_key(key).unwrap_or(block.center())
    }

    fn load(&self, block: &Block) -> Load<'_> {
        let overlapping = self.neighbors.iter().filter(|it| it.overlap(block) > 0.0);
        let (own, others): (Vec<_>, Vec<_>) = overlapping.partition(|it| it.is_own);
        let contention: f64 = others.iter().map(|it| it.weight() * it.overlap(block)).sum();

        // Each neighbour announces the load of all on its primary channel, so these do not add up.
        let announced = others.iter().filter_map(|it| {
            let percent = it.utilization_percent?;
            let share = it.primary_overlap(block) * it.weight().min(1.0);
            (share > 0.0).then_some((f64::from(percent) * share, percent))
        });
        let announced = announced.max_by(|a, b| a.0.total_cmp(&b.0));

        let busy = self.surveyed(block, |it| it.busy_percent.map(f64::from));
        let noise = self.surveyed(block, |it| it.noise_dbm.map(f64::from));
        // The user's own traffic would move along with the access point.
        let counted_busy = if own.is_empty() { busy.worst } else { 0.0 };
        let busy_share = counted_busy.max(announced.map_or(0.0, |it| it.0)) / 100.0;
        Load {
            cost: contention + BUSY_COST * busy_share + NOISE_COST * (noise.worst - noise.best),
            own,
            others,
            utilization_percent: announced.map(|it| it.1),
            busy_percent: busy.is_measured.then_some(busy.worst as u8),
            noise_dbm: noise.is_measured.then_some(noise.worst as i8),
        }
    }

    fn surveyed(&self, block: &Block, figure: fn(&ChannelSurvey) -> Option<f64>) -> Surveyed {
        let of_band =
            self.evidence.survey.iter().filter(|it| it.freq_mhz.band() == Some(block.band));
        let readings: Vec<_> = of_band.filter_map(|it| Some((it.freq_mhz, figure(it)?))).collect();
        let all = || readings.iter().map(|&(_, value)| value);
        let here = readings.iter().filter(|(freq, _)| block.subchannels.contains(freq));
        let worst = here.map(|&(_, value)| value).reduce(f64::max);
        // A channel must not win by having no reading.
        let mean = all().sum::<f64>() / readings.len().max(1) as f64;
        let best = all().reduce(f64::min).unwrap_or(0.0);
        Surveyed { worst: worst.unwrap_or(mean), is_measured: worst.is_some(), best }
    }
}

/// One figure of the radio's survey.
struct Surveyed {
    /// On the channel's worst subchannel; the band's mean if it has no reading.
    worst: f64,
    is_measured: bool,
    /// On the band's best channel.
    best: f64,
}

/// What a channel carries.
struct Load<'a> {
    cost: f64,
    own: Vec<&'a Neighbor<'a>>,
    others: Vec<&'a Neighbor<'a>>,
    utilization_percent: Option<u8>,
    busy_percent: Option<u8>,
    noise_dbm: Option<i8>,
}

impl Load<'_> {
    fn strongest(&self) -> Option<&Neighbor<'_>> {
        self.others.iter().copied().max_by(|a, b| a.weight().total_cmp(&b.weight()))
    }

    fn reason(&self) -> String {
        let strongest = self.strongest().map(|Neighbor { network, .. }| {
            let name = match network.ssid {
                Some(_) => format!("\"{}\"", Column::Name.cell(network)),
                None => network.bssid.to_string(),
            };
            name + &network.signal_dbm.map(|dbm| format!(" at {dbm} dBm")).unwrap_or_default()
        });
        let others = match (self.others.len(), strongest) {
            (_, None) if self.own.is_empty() => "no access point heard".to_owned(),
            (_, None) => "no access point but yours heard".to_owned(),
            (1, Some(it)) => format!("1 access point: {it}"),
            (count, Some(it)) => format!("{count} access points, the strongest {it}"),
        };
        let uncounted =
            if self.own.is_empty() { "" } else { " (not counted: part of it is yours)" };
        let figures = [
            self.utilization_percent.map(|percent| format!("announced load {percent}%")),
            self.busy_percent.map(|percent| format!("measured {percent}% busy{uncounted}")),
            self.noise_dbm.map(|dbm| format!("noise {dbm} dBm")),
        ];
        [others].into_iter().chain(figures.into_iter().flatten()).collect::<Vec<_>>().join("; ")
    }
}
