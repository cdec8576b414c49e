//! Decides when a radio that has never heard a band is tested, and says what the tests showed.
//!
//! `health` notices a radio that stops hearing known networks. This module is for a radio that is
//! deaf from the start, where no network is known.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use model::{Band, Frequency, Micros, Moment, RadioCapabilities, Way};

use super::way_test::{Outcome, WayTest};

/// A radio that hears nothing at all is tested after this long.
const FIRST_TEST: Micros = Micros::from_secs(5);
/// If no way hears, it is tested again after the longer time. After an unclear test, and on the
/// move, the wait starts at the shorter time and doubles.
const MIN_RETEST: Micros = Micros::from_secs(60);
const MAX_RETEST: Micros = Micros::from_secs(3_600);
/// A radio that works in other bands changes its way only for a network that is received well.
const FRAMES_TO_WIN_A_BAND: usize = 5;

/// How long a radio must have listened in a silent band before it is tested there. Most sites have
/// no network on 6 GHz, so that test waits until about the end of the first sweep.
fn listening_before_test(band: Band) -> Micros {
    Micros::from_secs(if band == Band::Ghz6 { 60 } else { 8 })
}

/// Where a radio has heard nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scope {
    AllBands,
    Band(Band),
}

#[derive(Debug, Default)]
pub(super) struct SilentBands {
    /// The adapter and the way that the other fields are about.
    address: Option<String>,
    way: Option<Way>,
    heard: BTreeSet<Band>,
    listened: BTreeMap<Band, Micros>,
    /// How long it has been attached since the last test, up to `counted_to`.
    attached_for: Micros,
    counted_to: Moment,
    retest_wait: Option<Micros>,
    /// The latest outcome for each scope. A single band is tested only once.
    outcomes: Vec<(Scope, Outcome)>,
}

impl SilentBands {
    /// Starts afresh for another adapter, or for a way that no test chose.
    pub fn attached(
        &mut self,
        RadioCapabilities { address, way, .. }: &RadioCapabilities,
        now: Moment,
    ) {
        if (&self.address, self.way) != (address, *way) {
            *self = Self { address: address.clone(), way: *way, ..Self::default() };
        }
        self.counted_to = now;
    }

    pub fn heard(&mut self, freq: Frequency) {
        self.heard.extend(freq.band());
    }

    pub fn listened(&mut self, freq: Frequency, time: Micros) {
        if let Some(band) = freq.band() {
            *self.listened.entry(band).or_default() += time;
        }
    }

    /// Whether silence on this channel says anything about its networks. For a monitor it does not
    /// until the band has been heard or tested.
    pub fn is_proven(&self, freq: Frequency) -> bool {
        let Some(band) = freq.band() else { return true };
        let scope = if self.heard.is_empty() { Scope::AllBands } else { Scope::Band(band) };
        matches!(self.way, None | Some(Way::KernelScan))
            || self.heard.contains(&band)
            || self.outcome(scope).is_some()
    }

    /// The scope that is due for a test.
    pub fn due(&mut self, now: Moment) -> Option<Scope> {
        self.way?;
        self.attached_for += now - self.counted_to;
        self.counted_to = self.counted_to.max(now);
        if self.heard.is_empty() {
            let is_due = self.attached_for >= self.retest_wait.unwrap_or(FIRST_TEST);
            return is_due.then_some(Scope::AllBands);
        }
        let is_due = |&(&band, &time): &(&Band, &Micros)| {
            time >= listening_before_test(band)
                && !self.heard.contains(&band)
                && self.outcome(Scope::Band(band)).is_none()
        };
        self.listened.iter().find(is_due).map(|(&band, _)| Scope::Band(band))
    }

    /// Prepares a test on those of `channels` that are in the scope. `None` if there is no other
    /// way to try; the scope then counts as tested.
    pub fn begin_test(
        &mut self,
        scope: Scope,
        capabilities: &RadioCapabilities,
        mut channels: Vec<Frequency>,
    ) -> Option<WayTest> {
        let first = self.way?;
        let mut others = VecDeque::from(capabilities.other_ways.clone());
        others.retain(|way| !self.replacements().any(|(_, outcome)| outcome.silent.contains(way)));
        // An empty 6 GHz band is too common a reason to make a radio transmit.
        if scope == Scope::Band(Band::Ghz6) && capabilities.kernel_scan_transmits {
            others.retain(|&way| way != Way::KernelScan);
        }
        let mut frames_to_win = 1;
        if let Scope::Band(band) = scope {
            channels.retain(|freq| freq.band() == Some(band));
            frames_to_win = FRAMES_TO_WIN_A_BAND;
        }
        let test = WayTest::new(first, others, channels, frames_to_win);
        if test.is_none() {
            self.end_test(scope, Outcome { silent: vec![first], ..Outcome::default() }, false);
        }
        test
    }

    pub fn end_test(&mut self, scope: Scope, outcome: Outcome, is_moving: bool) {
        if let Some((way, freq)) = outcome.hearing {
            if self.way.replace(way) != Some(way) {
                self.heard.clear();
                self.listened.clear();
            }
            self.heard(freq);
        }
        let doubled = self.retest_wait.map_or(MIN_RETEST, |wait| (wait * 2).min(MAX_RETEST));
        self.retest_wait = Some(if outcome.is_unclear || is_moving { doubled } else { MAX_RETEST });
        self.attached_for = Micros::ZERO;
        self.outcomes.retain(|&(earlier, _)| earlier != scope);
        self.outcomes.push((scope, outcome));
    }

    fn outcome(&self, scope: Scope) -> Option<&Outcome> {
        self.outcomes.iter().find(|&&(tested, _)| tested == scope).map(|(_, outcome)| outcome)
    }

    /// The tests that replaced a deaf way.
    fn replacements(&self) -> impl Iterator<Item = &(Scope, Outcome)> {
        let is_replacement =
            |outcome: &Outcome| outcome.hearing.is_some() && !outcome.silent.is_empty();
        self.outcomes.iter().filter(move |(_, outcome)| is_replacement(outcome))
    }

    /// Why the radio does not use its best way.
    pub fn reason_for_way(&self, radio: &str) -> Option<String> {
        let describe = |(scope, outcome): &(Scope, Outcome)| {
            let (way, _) = outcome.hearing?;
            Some(format!(
                "{}, so it uses {way}, which hears networks",
                scope.silence(radio, outcome)
            ))
        };
        join(self.replacements().filter_map(describe))
    }

    /// The bands in which it still hears nothing, after a test of several ways.
    pub fn empty_bands(&self, radio: &str) -> Option<String> {
        let describe = |(scope, outcome): &(Scope, Outcome)| {
            let is_silent = matches!(scope, Scope::Band(band) if !self.heard.contains(band));
            (is_silent && outcome.silent.len() > 1).then(|| scope.silence(radio, outcome))
        };
        join(self.outcomes.iter().filter_map(describe))
    }

    /// Present after a test, for as long as the radio has heard nothing at all.
    pub fn trouble(&self, capabilities: &RadioCapabilities) -> Option<String> {
        let outcome = self.outcome(Scope::AllBands).filter(|_| self.heard.is_empty())?;
        let silence = Scope::AllBands.silence(&capabilities.name, outcome);
        let cause = match &capabilities.likely_obstacle {
            Some(obstacle) if !outcome.silent.contains(&Way::KernelScan) => obstacle,
            _ => "check its antenna, and run `sudo beaconwatch doctor --test` near an access point",
        };
        Some(format!("{silence}. Either no network is in range, or the radio is deaf: {cause}"))
    }
}

impl Scope {
    /// Such as "wlan0 heard nothing on 5GHz".
    pub fn heard_nothing(self, radio: &str) -> String {
        match self {
            Self::AllBands => format!("{radio} heard nothing"),
            Self::Band(band) => format!("{radio} heard nothing on {band}"),
        }
    }

    /// The same, with what was tried.
    fn silence(self, radio: &str, Outcome { silent, failed, .. }: &Outcome) -> String {
        let list = |ways: &[Way]| ways.iter().map(Way::to_string).collect::<Vec<_>>().join(" or ");
        let mut text = self.heard_nothing(radio);
        if !silent.is_empty() {
            text += &format!(" with {}", list(silent));
        }
        if !failed.is_empty() {
            text += &format!(" (it could not use {})", list(failed));
        }
        text
    }
}

pub(super) fn join(sentences: impl IntoIterator<Item = String>) -> Option<String> {
    sentences.into_iter().reduce(|text, next| format!("{}. {next}", text.trim_end_matches('.')))
}

#[cfg(test)]
mod tests {
    use model::ScanMethod;

    use super::*;

    #[test]
    fn a_monitors_silence_counts_only_in_a_band_that_was_heard_or_tested() {
        let channels = [Frequency(2412), Frequency(5180)];
        let radio = RadioCapabilities::new("wlan0".into(), ScanMethod::Monitor, channels.to_vec());
        let mut bands = SilentBands::default();
        bands.attached(&RadioCapabilities { way: Some(Way::AddedMonitor), ..radio }, Moment(0));
        assert_eq!(channels.map(|freq| bands.is_proven(freq)), [false, false]);
        bands.heard(Frequency(2437));
        assert_eq!(channels.map(|freq| bands.is_proven(freq)), [true, false]);
        bands.end_test(Scope::Band(Band::Ghz5), Outcome::default(), false);
        assert_eq!(channels.map(|freq| bands.is_proven(freq)), [true, true]);
    }
}
