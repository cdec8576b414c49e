//! When each channel was listened to. A network can only be said to have come or gone if its
//! channel was listened to while it was absent.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use model::{Frequency, ListeningLog, Stretch, SweepSeries};

use crate::times::Times;

/// It covers all time up to the end of the period, and not only the period.
#[derive(Debug, Default)]
pub(crate) struct Hearing {
    /// When some channel was listened to.
    pub any: Times,
    pub by_channel: BTreeMap<Frequency, Times>,
    /// For the channels that are not in `by_channel`.
    pub other_channels: Times,
    /// When the first recorded sweep was complete.
    pub first_sweep: Option<Timestamp>,
}

impl Hearing {
    pub fn of_log(log: &ListeningLog) -> Self {
        let any = working(log);
        let spans = |is_wanted: &dyn Fn(&SweepSeries) -> bool| -> Times {
            let series = log.sweeps.iter().filter(|series| is_wanted(series));
            series.map(|series| Stretch { start: series.first, end: series.last }).collect()
        };
        // Where no sweep is recorded, as on a site, every channel counts as listened to.
        let swept = spans(&|_| true);
        let on_channel = |freq| {
            let swept_here = spans(&|series| series.scope.channels_mhz.contains(&freq));
            (freq, any.without(&swept.without(&swept_here)))
        };
        let channels: BTreeSet<_> =
            log.sweeps.iter().flat_map(|series| series.scope.channels_mhz.clone()).collect();
        Self {
            by_channel: channels.into_iter().map(on_channel).collect(),
            other_channels: any.without(&swept),
            first_sweep: log.sweeps.iter().map(|series| series.first).min(),
            any,
        }
    }

    pub fn on(&self, channel: Option<Frequency>) -> &Times {
        channel.and_then(|freq| self.by_channel.get(&freq)).unwrap_or(&self.other_channels)
    }
}

/// When a radio scanned, and did not seem deaf.
pub(crate) fn working(log: &ListeningLog) -> Times {
    log.runs.iter().copied().collect::<Times>().without(&log.deaf.iter().copied().collect())
}
