//! What one channel carries at one place, and what that costs.
//!
//! The unit of cost is one access point on the same channel at -62 dBm.

use model::ChannelSurvey;
use output::Column;

use crate::block::Block;
use crate::neighbors::Neighbor;

/// The cost of a channel that is busy all the time.
const BUSY_COST: f64 = 4.0;
/// The cost of each dB of noise above the band's quietest channel.
const NOISE_COST: f64 = 0.1;

pub(crate) struct Load<'a> {
    pub cost: f64,
    /// The radios that overlap the channel and count.
    pub others: Vec<&'a Neighbor<'a>>,
    /// An access point that is being advised overlaps the channel.
    has_advised: bool,
    pub utilization_percent: Option<u8>,
    pub busy_percent: Option<u8>,
    pub noise_dbm: Option<i8>,
}

impl<'a> Load<'a> {
    /// The `advised` radios cost nothing, as they are the ones to be moved.
    pub fn of(
        block: &Block,
        others: &'a [Neighbor<'a>],
        advised: &[Neighbor],
        survey: &[ChannelSurvey],
    ) -> Self {
        let overlaps = |radio: &Neighbor| radio.overlap(block) > 0.0;
        let others: Vec<_> = others.iter().filter(|radio| overlaps(radio)).collect();
        let has_advised = advised.iter().any(overlaps);
        let contention: f64 =
            others.iter().map(|radio| radio.weight() * radio.overlap(block)).sum();

        // Each neighbour announces the load of all on its primary channel, so these do not add up.
        let announced = others.iter().filter_map(|radio| {
            let percent = radio.utilization_percent?;
            let share = radio.primary_overlap(block) * radio.weight().min(1.0);
            (share > 0.0).then_some((f64::from(percent) * share, percent))
        });
        let (counted_announced, utilization_percent) =
            announced.max_by(|one, other| one.0.total_cmp(&other.0)).unzip();

        let busy = Surveyed::of(block, survey, |reading| reading.busy_percent.map(f64::from));
        let noise = Surveyed::of(block, survey, |reading| reading.noise_dbm.map(f64::from));
        // The user's own traffic would move along with the access point.
        let counted_busy = if has_advised { 0.0 } else { busy.worst };
        let busy_share = counted_busy.max(counted_announced.unwrap_or(0.0)) / 100.0;
        Self {
            cost: contention + BUSY_COST * busy_share + NOISE_COST * (noise.worst - noise.best),
            others,
            has_advised,
            utilization_percent,
            busy_percent: busy.is_measured.then_some(busy.worst as u8),
            noise_dbm: noise.is_measured.then_some(noise.worst as i8),
        }
    }

    pub fn strongest(&self) -> Option<&Neighbor<'_>> {
        self.others.iter().copied().max_by(|one, other| one.weight().total_cmp(&other.weight()))
    }

    pub fn reason(&self) -> String {
        let strongest = self.strongest().map(|radio| {
            let network = radio.strongest.network;
            let name = match network.ssid {
                Some(_) => format!("\"{}\"", Column::Name.cell(network)),
                None => network.bssid.to_string(),
            };
            name + &radio.signal_dbm().map(|dbm| format!(" at {dbm} dBm")).unwrap_or_default()
        });
        let others = match (self.others.len(), strongest) {
            (_, None) if self.has_advised => "no access point but yours heard".to_owned(),
            (_, None) => "no access point heard".to_owned(),
            (1, Some(radio)) => format!("1 access point: {radio}"),
            (count, Some(radio)) => format!("{count} access points, the strongest {radio}"),
        };
        let uncounted = if self.has_advised { " (not counted: part of it is yours)" } else { "" };
        let figures = [
            self.utilization_percent.map(|percent| format!("announced load {percent}%")),
            self.busy_percent.map(|percent| format!("measured {percent}% busy{uncounted}")),
            self.noise_dbm.map(|dbm| format!("noise {dbm} dBm")),
        ];
        [others].into_iter().chain(figures.into_iter().flatten()).collect::<Vec<_>>().join("; ")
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

impl Surveyed {
    fn of(
        block: &Block,
        survey: &[ChannelSurvey],
        figure: fn(&ChannelSurvey) -> Option<f64>,
    ) -> Self {
        let of_band = survey.iter().filter(|reading| reading.freq_mhz.band() == Some(block.band));
        let readings: Vec<_> =
            of_band.filter_map(|reading| Some((reading.freq_mhz, figure(reading)?))).collect();
        let all = || readings.iter().map(|&(_, value)| value);
        let here = readings.iter().filter(|(freq, _)| block.subchannels.contains(freq));
        let worst = here.map(|&(_, value)| value).reduce(f64::max);
        // A channel must not win by having no reading.
        let mean = all().sum::<f64>() / readings.len().max(1) as f64;
        let best = all().reduce(f64::min).unwrap_or(0.0);
        Self { worst: worst.unwrap_or(mean), is_measured: worst.is_some(), best }
    }
}
