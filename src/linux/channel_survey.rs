//! The driver's own measure of each channel: how busy and how noisy (`NL80211_CMD_GET_SURVEY`).
//!
//! The request holds the radio's lock in the kernel, so a switch would have to wait for it on any
//! thread. It is therefore made early in a dwell that has ample room for it.

use std::collections::BTreeMap;

use super::clock::now;
use super::netlink::Attributes;
use super::numbers::SurveyInfo;
use super::session::Session;
use model::{ChannelSurvey, Frequency, Micros, Moment, build};
use tracing::info;

const READ_EVERY: Micros = Micros::from_secs(5);
/// A driver that refuses is asked again after this long.
const RETRY_AFTER: Micros = Micros::from_secs(3600);
/// Most drivers only copy counters. One that is slow measures on the spot, and may leave its
/// channel for that. It is never asked again after a few slow answers in a row, or one very slow one.
const SLOW: Micros = Micros::from_millis(50);
const VERY_SLOW: Micros = Micros::from_millis(500);
const MAX_SLOW_ANSWERS: u32 = 3;
/// A dwell must have this much left, and twice the time that the last request took.
const MIN_ROOM: Micros = Micros::from_millis(40);
/// A busy share is published once the radio has listened for this long.
const MIN_LISTENED_MS: f64 = 100.0;
/// The share is a mean over about this much of the latest listening.
const WINDOW_MS: f64 = 10_000.0;

#[derive(Default)]
pub(super) struct SurveyReader {
    /// The index of the radio that the other fields are about.
    phy: u32,
    next_read: Moment,
    last_took: Micros,
    slow_answers: u32,
    totals: Totals,
    is_fresh: bool,
}

impl SurveyReader {
    /// Reads the survey if that is due and can be done well before `deadline`.
    pub fn read(&mut self, session: &Session, deadline: Option<Moment>) {
        let start = now();
        if !self.is_due(start, deadline) || !session.device.phy.quirks().has_usable_survey {
            return;
        }
        // The survey is optional, and the next switch reports whatever is wrong with the radio.
        let answer = session.kernel().survey(session.interface).ok();
        self.answered(answer.as_deref(), start, now() - start);
        if self.is_too_slow() {
            let (name, took) = (&session.name, self.last_took);
            info!(
                "the driver of {name} took {took} for a channel survey, so it is not asked again"
            );
        }
    }

    fn answered(&mut self, answer: Option<&[Attributes]>, start: Moment, took: Micros) {
        self.last_took = took;
        self.next_read = start + if answer.is_some() { READ_EVERY } else { RETRY_AFTER };
        self.slow_answers = if took >= SLOW { self.slow_answers + 1 } else { 0 };
        self.totals
            .add(&answer.into_iter().flatten().filter_map(Reading::parse).collect::<Vec<_>>());
        if self.is_too_slow() {
            // The readings would never be brought up to date.
            self.totals = Totals::default();
        }
        self.is_fresh = true;
    }

    /// Forgets the readings. A slow driver is remembered while its radio stays in use.
    pub fn attached(&mut self, phy: u32) {
        if self.phy != phy {
            *self = Self { phy, ..Self::default() };
        }
        self.totals = Totals::default();
    }

    fn is_too_slow(&self) -> bool {
        self.last_took >= VERY_SLOW || self.slow_answers >= MAX_SLOW_ANSWERS
    }

    fn is_due(&self, now: Moment, deadline: Option<Moment>) -> bool {
        let took = if now < self.next_read + RETRY_AFTER { self.last_took } else { Micros::ZERO };
        let has_room = deadline.is_none_or(|deadline| deadline - now >= MIN_ROOM + took * 2);
        self.next_read <= now && has_room && !self.is_too_slow()
    }

    /// The whole survey, if it was read since the last call.
    pub fn take(&mut self) -> Option<Vec<ChannelSurvey>> {
        std::mem::take(&mut self.is_fresh).then(|| self.totals.channels())
    }
}

/// One channel of one answer. A driver may leave out any field.
#[derive(Clone, Copy, Debug)]
struct Reading {
    freq: Frequency,
    noise_dbm: Option<i8>,
    times: Option<Times>,
}

/// Both without the time for which the radio itself transmitted.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Times {
    listened_ms: u64,
    busy_ms: u64,
}

impl Reading {
    fn parse(info: &Attributes) -> Option<Self> {
        let freq = Frequency(info.u32(SurveyInfo::SurveyInfoFrequency)?);
        freq.channel()?;
        let sent = info.u64(SurveyInfo::SurveyInfoTimeTx).unwrap_or(0);
        let time = |key| info.u64(key).map(|ms| ms.saturating_sub(sent));
        let times = time(SurveyInfo::SurveyInfoTime).zip(time(SurveyInfo::SurveyInfoTimeBusy));
        let noise = info.array(SurveyInfo::SurveyInfoNoise).map(i8::from_ne_bytes);
        Some(Self {
            freq,
            // Drivers write 0, -127 or -128 for a channel that they have not measured.
            noise_dbm: noise.filter(|dbm| (-126..0).contains(dbm)),
            times: times.map(|(listened_ms, busy_ms)| Times { listened_ms, busy_ms }),
        })
    }
}

impl Times {
    /// `None` if the counters cannot have run on from `earlier`.
    fn since(self, earlier: Self) -> Option<Self> {
        let listened_ms = self.listened_ms.checked_sub(earlier.listened_ms)?;
        let busy_ms = self.busy_ms.checked_sub(earlier.busy_ms)?;
        // Each counter is rounded on its own.
        (busy_ms <= listened_ms.saturating_add(1)).then_some(Self { listened_ms, busy_ms })
    }
}

#[derive(Default)]
struct Totals {
    channels: BTreeMap<Frequency, Channel>,
    /// Some drivers count on for ever, and others restart at each visit or scan.
    counters_restart: bool,
}

#[derive(Default)]
struct Channel {
    last: Times,
    listened_ms: f64,
    busy_ms: f64,
    noise_dbm: Option<i8>,
}

impl Totals {
    fn add(&mut self, readings: &[Reading]) {
        self.counters_restart |= readings.iter().any(|reading| {
            let both = reading.times.zip(self.channels.get(&reading.freq));
            both.is_some_and(|(times, channel)| times.since(channel.last).is_none())
        });
        for reading in readings {
            let channel = self.channels.entry(reading.freq).or_default();
            channel.noise_dbm = reading.noise_dbm.or(channel.noise_dbm);
            let Some(times) = reading.times.filter(|&times| times != channel.last) else {
                continue;
            };
            let earlier = std::mem::replace(&mut channel.last, times);
            let earlier = if self.counters_restart { Times::default() } else { earlier };
            if let Some(new) = times.since(earlier) {
                channel.add(new);
            }
        }
    }

    fn channels(&self) -> Vec<ChannelSurvey> {
        let survey = |(&freq_mhz, channel): (_, &Channel)| {
            let percent = (100.0 * channel.busy_ms / channel.listened_ms).round().min(100.0) as u8;
            let busy_percent = (channel.listened_ms >= MIN_LISTENED_MS).then_some(percent);
            let is_known = busy_percent.is_some() || channel.noise_dbm.is_some();
            is_known.then_some(build!(ChannelSurvey {
                freq_mhz,
                busy_percent,
                noise_dbm: channel.noise_dbm,
            }))
        };
        self.channels.iter().filter_map(survey).collect()
    }
}

impl Channel {
    fn add(&mut self, new: Times) {
        self.listened_ms += new.listened_ms as f64;
        self.busy_ms += new.busy_ms as f64;
        let scale = (WINDOW_MS / self.listened_ms).min(1.0);
        self.listened_ms *= scale;
        self.busy_ms *= scale;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn busy_after(answers: &[(u64, u64)]) -> Option<u8> {
        let mut totals = Totals::default();
        for &(listened_ms, busy_ms) in answers {
            let times = Some(Times { listened_ms, busy_ms });
            totals.add(&[Reading { freq: Frequency(2412), noise_dbm: None, times }]);
        }
        totals.channels().first()?.busy_percent
    }

    #[test]
    fn counters_that_run_on_give_the_latest_share() {
        let a_quiet_day = (86_400_000, 864_000);
        let then_busy = (1..=60).map(|n| (a_quiet_day.0 + n * 1000, a_quiet_day.1 + n * 800));
        let answers: Vec<_> = [a_quiet_day].into_iter().chain(then_busy).collect();
        assert_eq!(busy_after(&answers), Some(80));
    }

    #[test]
    fn counters_that_restart_are_taken_whole_and_once() {
        assert_eq!(busy_after(&[(200, 20), (100, 50), (100, 50), (200, 80)]), Some(30));
    }

    #[test]
    fn too_little_listening_and_impossible_counters_give_no_share() {
        assert_eq!(busy_after(&[(20, 10)]), None);
        assert_eq!(busy_after(&[(500, 900), (0, 0)]), None);
    }

    #[test]
    fn a_reading_leaves_out_own_transmissions_and_unmeasured_noise() {
        let info = Attributes::default()
            .with_u32(SurveyInfo::SurveyInfoFrequency, 2412)
            .with(SurveyInfo::SurveyInfoTime, 1000u64.to_ne_bytes())
            .with(SurveyInfo::SurveyInfoTimeBusy, 400u64.to_ne_bytes())
            .with(SurveyInfo::SurveyInfoTimeTx, 300u64.to_ne_bytes());
        let with_noise = |dbm: i8| {
            Reading::parse(&info.clone().with(SurveyInfo::SurveyInfoNoise, dbm.to_ne_bytes()))
        };
        assert_eq!(with_noise(-92).unwrap().times, Some(Times { listened_ms: 700, busy_ms: 100 }));
        assert_eq!([-92, 0].map(|dbm| with_noise(dbm).unwrap().noise_dbm), [Some(-92), None]);
    }

    #[test]
    fn a_driver_that_answers_slowly_is_never_asked_again() {
        let is_asked_after = |answers_ms: &[u64], next_phy| {
            let mut reader = SurveyReader::default();
            for &millis in answers_ms {
                reader.answered(Some(&[]), Moment(0), Micros::from_millis(millis));
            }
            reader.attached(next_phy);
            reader.is_due(Moment(0) + RETRY_AFTER * 24, None)
        };
        assert!(is_asked_after(&[90, 90, 1, 90], 0));
        assert!(!is_asked_after(&[90, 90, 90], 0) && !is_asked_after(&[1_200], 0));
        assert!(is_asked_after(&[1_200], 1));
    }

    #[test]
    fn it_is_read_only_in_a_dwell_with_room_for_it() {
        let (now, ms) = (Moment(1_000_000), Micros::from_millis);
        let reader = SurveyReader { last_took: ms(30), ..Default::default() };
        assert!(!reader.is_due(now, Some(now + ms(99))));
        assert!(reader.is_due(now, Some(now + ms(100))));
        assert!(!SurveyReader { next_read: now + ms(1), ..reader }.is_due(now, None));
    }
}
