//! The flags that describe a scenario, which `plan` and `compare` share.

use std::time::Duration;

use model::{Frequency, Micros, Tu, build};
use schedule::{ChannelList, IntervalList, ListError, PlanOptions, Scenario, is_ieee_802_15_4};

/// Stands for all channels, or all intervals, of that standard at 2.4 GHz.
const IEEE_802_15_4: &str = "802.15.4";

#[derive(Debug, clap::Args)]
pub(super) struct ScenarioArgs {
    /// Channel numbers, ranges, MHz or bands, each with an optional weight (1,6:3,36-48,6GHz);
    /// or 802.15.4 for its 16 channels
    #[arg(long, value_name = "LIST", default_value = "2.4GHz", value_parser = channels)]
    channels: ChannelList,
    /// Beacon intervals in TU, each with an optional weight (100:90,102:4); or 802.15.4 for its
    /// 15 beacon orders
    #[arg(long, value_name = "LIST", default_value = "100,200,300", value_parser = intervals)]
    intervals: IntervalList,
    /// How long a radio is deaf when it changes channel
    #[arg(long, value_name = "N", default_value_t = 0)]
    switch_us: u64,
    /// How long a dwell must outlast the start of a beacon to hear it
    #[arg(long, value_name = "N", default_value_t = 0)]
    guard_us: u64,
    /// How many radios share the work
    #[arg(long, value_name = "N", default_value_t = 1)]
    radios: usize,
    /// What the intervals are counted in, in place of the TU: 15360 for 802.15.4
    #[arg(long, value_name = "N", default_value_t = Micros::TU.0)]
    slot_us: u64,
    /// Decides the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How long genopt may search
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds)]
    time_limit: Duration,
    /// The reduced slots within which genopt's schedule must end
    #[arg(long, value_name = "SLOTS")]
    max_makespan: Option<u64>,
}

impl ScenarioArgs {
    pub fn into_parts(self) -> (Scenario, PlanOptions) {
        let Self { channels, intervals, radios, seed, time_limit, max_makespan, .. } = self;
        let (switch, guard) = (Micros(self.switch_us), Micros(self.guard_us));
        let slot = Micros(self.slot_us);
        (
            build!(Scenario { switch, guard, radios, ..Scenario::new(channels, intervals) }),
            build!(PlanOptions { seed, length: None, slot, time_limit, max_makespan }),
        )
    }
}

fn channels(text: &str) -> Result<ChannelList, ListError> {
    if text != IEEE_802_15_4 {
        return text.parse();
    }
    ChannelList::new((2405..=2480).step_by(5).map(|mhz| (Frequency(mhz), None)))
}

fn intervals(text: &str) -> Result<IntervalList, ListError> {
    if text != IEEE_802_15_4 {
        return text.parse();
    }
    let allowed = (1..=u16::MAX).map(Tu).filter(|&interval| is_ieee_802_15_4(interval));
    IntervalList::from_items(allowed)
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("give a number of seconds, such as 30 or 0.5")
}
