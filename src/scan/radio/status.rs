//! What a radio's state means for the status and for the sweep.

use std::collections::BTreeMap;

use super::health::Fault;
use super::silence::join;
use super::{Activity, RadioState};
use crate::notice::{KERNEL_SCAN_LIMITS, Trouble};
use crate::settings::Settings;
use model::Way;
use model::{Caveat, Moment, RadioStatus, ScanMethod, UnusableChannel, build, printable};
use schedule::live::Planner;

impl RadioState {
    pub fn is_scanning(&self) -> bool {
        self.is_planned() || matches!(self.activity, Activity::Testing | Activity::Reading)
    }

    /// Whether it follows the planner.
    pub fn is_planned(&self) -> bool {
        matches!(self.activity, Activity::Tuning(_) | Activity::KernelScanning)
    }

    /// Whether the planner is about to get its channels.
    pub fn is_attaching(&self) -> bool {
        matches!(self.activity, Activity::Attaching | Activity::Testing)
    }

    pub fn is_finished(&self) -> bool {
        matches!(self.activity, Activity::Finished)
    }

    /// Whether its frames show that it hears, and nothing shows otherwise.
    pub fn is_hearing(&self) -> bool {
        self.health.fault().is_none() && self.health.has_heard_since(Moment::default())
    }

    pub fn dropped_frames(&self) -> u64 {
        self.dropped_frames
    }

    pub(super) fn method(&self) -> Option<ScanMethod> {
        match self.activity {
            Activity::Attaching | Activity::Failed { .. } => None,
            Activity::Reading | Activity::Finished => Some(ScanMethod::Replay),
            Activity::Testing => self.test.as_ref().map(|(_, test)| match test.way() {
                Way::KernelScan => ScanMethod::KernelScan,
                _ => ScanMethod::Monitor,
            }),
            _ => self.capabilities.as_ref().map(|capabilities| capabilities.method),
        }
    }

    /// The caveats that it adds to a sweep which began at this time and has just ended.
    pub fn caveats(&self, began: Moment) -> Vec<Caveat> {
        let radio = self.name.clone();
        let is_monitor =
            self.capabilities.as_ref().is_some_and(|radio| radio.method == ScanMethod::Monitor);
        let own = if matches!(self.activity, Activity::Failed { .. }) {
            Some(Caveat::radio_unavailable(radio))
        } else if !self.health.has_heard_since(began) {
            Some(Caveat::nothing_heard(radio))
        } else {
            let is_unverified = is_monitor && !self.health.has_confirmed_two_channels_since(began);
            is_unverified.then_some(Caveat::tuning_unverified(radio))
        };
        let refused =
            self.refusals.reasons().map(|(freq_mhz, _)| Caveat::channel_refused(freq_mhz));
        own.into_iter().chain(refused).collect()
    }

    pub fn troubles(&self) -> Vec<Trouble> {
        let refused = self.refusals.reasons().map(|(freq, reason)| Trouble::ChannelRefused {
            radio: self.name.clone(),
            freq,
            reason: reason.to_owned(),
        });
        let is_in_use = self.is_scanning() || self.is_attaching();
        let while_in_use = self
            .health_trouble()
            .or_else(|| self.silence_trouble())
            .into_iter()
            .chain(refused)
            .filter(|_| is_in_use);
        self.trouble.clone().into_iter().chain(while_in_use).collect()
    }

    pub(super) fn health_trouble(&self) -> Option<Trouble> {
        let likely_obstacle =
            self.capabilities.as_ref().and_then(|radio| radio.likely_obstacle.clone());
        Some(Trouble::Unhealthy {
            radio: self.name.clone(),
            fault: self.health.fault()?,
            likely_obstacle,
        })
    }

    pub fn status(&self, settings: &Settings, planner: &Planner) -> RadioStatus {
        let switch_times = planner.switch_times(self.index);
        let is_deaf =
            self.is_scanning() && self.health.fault() == Some(Fault::Deaf { except: None });
        let trouble = self.trouble.clone().or_else(|| self.health_trouble().filter(|_| is_deaf));
        build!(RadioStatus {
            name: self.name.clone(),
            method: self.method(),
            method_note: self.method_note(),
            trouble: trouble.as_ref().map(Trouble::to_string),
            freq_mhz: match &self.activity {
                Activity::Tuning(dwells) => dwells.listening().map(|(freq, _)| freq),
                _ => None,
            },
            switches: self.lateness.switches,
            switch_us: switch_times.within_band,
            band_switch_us: switch_times.across_bands,
            lateness_p50_us: self.lateness.percentile(50),
            lateness_p99_us: self.lateness.percentile(99),
            unusable_channels: self.unusable_channels(settings),
            country: self
                .capabilities
                .as_ref()
                .and_then(|radio| radio.country)
                .map(|code| printable(&code)),
            wide: planner.wide_listening(self.index),
            survey: if self.is_scanning() { self.survey.clone() } else { Vec::new() },
        })
    }

    fn method_note(&self) -> Option<String> {
        if let Some((scope, test)) = &self.test {
            return Some(format!(
                "{}, and now tries {}",
                scope.heard_nothing(&self.name),
                test.way()
            ));
        }
        let from_radio = self.capabilities.as_ref()?.method_reason.clone();
        let reason = self.silent_bands.reason_for_way(&self.name).or(from_radio);
        let limits =
            (self.method()? == ScanMethod::KernelScan).then(|| KERNEL_SCAN_LIMITS.to_owned());
        join([reason, self.silent_bands.empty_bands(&self.name), limits].into_iter().flatten())
    }

    /// The wanted channels that the radio cannot scan. With no list, all that it has are wanted.
    pub(super) fn unusable_channels(&self, settings: &Settings) -> Vec<UnusableChannel> {
        let Some(capabilities) = &self.capabilities else { return Vec::new() };
        let disabled = capabilities.disabled.iter().map(|(freq, reason)| (*freq, reason.as_str()));
        let mut reasons: BTreeMap<_, _> = disabled.chain(self.refusals.reasons()).collect();
        if let Some(wanted) = &settings.planner.channels {
            reasons.retain(|&freq, _| wanted.items().any(|item| item == freq));
            for freq in wanted.items().filter(|freq| !capabilities.channels.contains(freq)) {
                reasons.entry(freq).or_insert("the radio does not have this channel");
            }
        }
        let unusable = |(freq_mhz, reason): (_, &str)| {
            build!(UnusableChannel { freq_mhz, reason: reason.to_owned() })
        };
        reasons.into_iter().map(unusable).collect()
    }
}
