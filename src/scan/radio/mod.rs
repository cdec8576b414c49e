//! What the scan knows about one radio: its state, its health, and what it really listened to.

mod context;
mod deafness;
mod dwells;
pub(crate) mod health;
mod kernel_scan;
mod lateness;
mod messages;
mod pending;
mod refusals;
mod silence;
mod status;

mod time_away;
mod way_test;

pub(crate) use context::ScanContext;
use dwells::{Dwell, DwellQueue};
use health::{Fault, Health, HeardFrame};
use kernel_scan::KernelScanPace;
use lateness::Lateness;
pub use messages::{Action, Report};
use model::Way;
use pending::PendingDwells;
use refusals::{Refusals, Verdict};
use silence::{Scope, SilentBands};
use way_test::WayTest;

use super::notice::{Notice, Trouble};
use super::settings::Settings;
use super::table::{FinishedDwell, Sighting, TimedSighting};
use model::{
    Caveat, ChannelSurvey, Frequency, Micros, Moment, RadioCapabilities, ScanMethod, Width,
};
use schedule::live::Planner;

const ATTACH_PAUSE: Micros = Micros::from_millis(500);
/// A radio hands frames over in batches, none older than this.
const DELIVERY_DELAY: Micros = Micros::from_millis(30);

/// The latest beacon that has surely been delivered by a radio which has listened up to `time`.
pub(super) fn delivered_by(time: Moment, settings: &Settings) -> Moment {
    time - DELIVERY_DELAY - settings.planner.guard
}

#[derive(Debug)]
enum Activity {
    /// It is about to be attached, and nothing is known to be wrong.
    Attaching,
    Failed {
        retry_at: Moment,
    },
    Tuning(DwellQueue),
    KernelScanning,
    /// It tries out a way to listen.
    Testing,
    /// A capture, of which every frame is taken.
    Reading,
    Finished,
}

#[derive(Debug)]
pub(super) struct RadioState {
    /// What the planner knows it by.
    index: usize,
    name: String,
    activity: Activity,
    /// As last reported; kept while it is away, to tell whether anything changed.
    capabilities: Option<RadioCapabilities>,
    /// Why it cannot be used.
    trouble: Option<Trouble>,
    health: Health,
    silent_bands: SilentBands,
    test: Option<(Scope, WayTest)>,
    /// What the last test chose, until the radio has been told.
    way_to_keep: Option<Way>,
    refusals: Refusals,
    /// Outlasts a reopening, because it counts the time away from a connection.
    pace: KernelScanPace,
    lateness: Lateness,
    pending: PendingDwells,
    dropped_frames: u64,
    survey: Vec<ChannelSurvey>,
}

impl RadioState {
    pub fn new(index: usize, name: String, is_whole_capture: bool) -> Self {
        Self {
            index,
            name,
            activity: if is_whole_capture { Activity::Reading } else { Activity::Attaching },
            capabilities: None,
            trouble: None,
            health: Health::default(),
            silent_bands: SilentBands::default(),
            test: None,
            way_to_keep: None,
            refusals: Refusals::default(),
            pace: KernelScanPace::default(),
            lateness: Lateness::default(),
            pending: PendingDwells::default(),
            dropped_frames: 0,
            survey: Vec::new(),
        }
    }

    pub fn next_action(&mut self, now: Moment, scan: &mut ScanContext) -> Action {
        if self.refusals.readmit(now) {
            self.offer_channels(now, scan);
        }
        let is_connected = self.is_connected();
        match &mut self.activity {
            Activity::Attaching => self.attach_action(),
            Activity::Failed { retry_at } if *retry_at <= now => self.attach_action(),
            Activity::Failed { retry_at } => Action::listen(now, *retry_at),
            Activity::KernelScanning => {
                self.pace.next_action(self.index, is_connected, &self.health, now, scan)
            }
            Activity::Tuning(dwells) => {
                let (action, ended) = dwells.advance(now, |free_at| {
                    let decision = scan.planner.next(self.index, free_at, scan.table);
                    scan.output.notify(Notice::Decided { radio: self.index, decision, free_at });
                    decision.step
                });
                self.credit(ended, scan);
                action
            }
            Activity::Testing => self.next_test_action(now, scan),
            Activity::Reading | Activity::Finished => Action::listen(now, Moment(u64::MAX)),
        }
    }

    pub fn report(&mut self, report: Report, now: Moment, scan: &mut ScanContext) {
        let Some(report) = self.report_to_test(report, now, scan) else { return };
        match report {
            Report::Attached(capabilities) => self.attached(capabilities, now, scan),
            Report::Listened { to, dropped_frames } => self.listened(to, dropped_frames, scan),
            Report::Tuned { requested } => self.tuned(requested, Ok(()), now, scan),
            Report::TuneRefused { requested, reason } => {
                self.tuned(requested, Err(reason), now, scan)
            }
            Report::KernelScanned { channels, from, dwell } => {
                self.kernel_scanned(&channels, from, dwell, now, scan);
            }
            Report::KernelScanPostponed => self.pace.postponed(now),
            Report::KernelScanRefused { reason } => {
                if self.pace.refused(now) {
                    self.set_trouble(
                        Trouble::ScansRefused { radio: self.name.clone(), reason },
                        scan,
                    );
                }
            }
            Report::Surveyed(survey) => self.survey = survey,
            Report::Failed { message } => self.fail(Trouble::Reported(message), now, scan),
            Report::NeedsReattach => self.stop(Activity::Attaching, now, scan),
            Report::Slept => {
                scan.planner.add_caveat(&Caveat::Slept, now);
                scan.table.forget_phases();
                self.stop(Activity::Attaching, now, scan);
            }
            Report::CaptureEnded { message } => {
                self.pending.evaluate(Moment(u64::MAX), &mut self.health, &self.silent_bands, scan);
                // The planner keeps its channels, so that the status shows how far it came.
                self.activity = Activity::Finished;
                scan.output.notify(Notice::CaptureEnded);
                if !message.is_empty() {
                    self.set_trouble(Trouble::Reported(message), scan);
                }
            }
        }
    }

    /// Takes a frame as evidence of the radio's health, and returns what it shows of its network.
    pub fn heard(
        &mut self,
        sighting: &Sighting,
        at: Moment,
        planner: &mut Planner,
    ) -> Option<TimedSighting> {
        let tuned = self.tuned_at(at);
        let freq = sighting.rx_freq.or(tuned.map(|(freq, _)| freq)).or(sighting.announced_freq)?;
        let own_freq = sighting.announced_freq.unwrap_or(freq);
        let is_secondary = planner.heard(self.index, own_freq, sighting.is_beacon, at);
        // A wide dwell hears such a network on its own channel, though the frame names the primary.
        let freq = if is_secondary { own_freq } else { freq };
        let is_kernel_scan = self.method() == Some(ScanMethod::KernelScan);
        let (source, tuned) = match self.method() {
            _ if is_secondary => (freq, None),
            // A stuck radio may label its frames with the channel that it was asked for.
            Some(ScanMethod::Monitor) if tuned.is_some_and(|(tuned, _)| tuned == freq) => {
                (own_freq, tuned)
            }
            Some(ScanMethod::Monitor) => (freq, tuned),
            _ => (freq, Some((freq, at))),
        };
        match &mut self.test {
            Some((_, test)) if own_freq.band() == freq.band() => test.heard(freq),
            Some(_) => {}
            None => {
                self.health.heard(HeardFrame { source, tuned, at });
                self.silent_bands.heard(source);
            }
        }
        let shows_phase = sighting.is_beacon && !is_kernel_scan;
        // A count of 0 allows the switch at any time, and the next beacon is the likeliest.
        let moves_to = sighting.channel_switch.map(|switch| {
            (switch.freq, at + Micros::from(sighting.interval) * u64::from(switch.count.max(1)))
        });
        Some(TimedSighting {
            freq,
            own_freq,
            interval: sighting.interval,
            at,
            shows_phase,
            moves_to,
        })
    }

    /// The channel and start of the dwell that a frame arrived in.
    fn tuned_at(&self, at: Moment) -> Option<(Frequency, Moment)> {
        let Activity::Tuning(dwells) = &self.activity else { return None };
        dwells.listening().filter(|&(_, since)| since <= at).or_else(|| self.pending.at(at))
    }

    fn attached(&mut self, capabilities: RadioCapabilities, now: Moment, scan: &mut ScanContext) {
        self.silent_bands.attached(&capabilities, now);
        let is_news = self.capabilities.as_ref() != Some(&capabilities);
        if is_news {
            self.refusals = Refusals::default();
            self.survey.clear();
            capabilities.country.inspect(|&country| scan.planner.add_country(country));
        }
        self.activity = match capabilities.method {
            ScanMethod::KernelScan => Activity::KernelScanning,
            _ => Activity::Tuning(DwellQueue::default()),
        };
        (self.name, self.capabilities) = (capabilities.name.clone(), Some(capabilities));
        self.offer_channels(now, scan);
        if self.is_scanning() && (self.trouble.take().is_some() || is_news) {
            let channels = scan.planner.channels(self.index).len();
            scan.output.notify(Notice::Scanning {
                radio: self.status(scan.settings, scan.planner),
                channels,
            });
        }
    }

    pub fn usable_channels(&self) -> Vec<Frequency> {
        let offered =
            self.capabilities.iter().flat_map(|capabilities| &capabilities.channels).copied();
        offered.filter(|&freq| !self.refusals.is_set_aside(freq)).collect()
    }

    /// Tells the planner which channels the radio can use now.
    pub fn offer_channels(&mut self, now: Moment, scan: &mut ScanContext) {
        let usable = self.usable_channels();
        match &mut self.activity {
            Activity::Tuning(dwells) => {
                *dwells = DwellQueue::default();
                scan.planner.attach(self.index, &usable, now);
                if let Some(RadioCapabilities { address, name, wide_blocks, .. }) =
                    &self.capabilities
                {
                    scan.planner.offer_blocks(
                        self.index,
                        address.as_ref().unwrap_or(name),
                        wide_blocks,
                    );
                }
            }
            Activity::KernelScanning => scan.planner.attach_kernel_scan(self.index, &usable, now),
            _ => return,
        }
        let channels = scan.planner.channels(self.index);
        self.health.set_channels(&channels);
        if channels.is_empty() {
            let example = self.unusable_channels(scan.settings).into_iter().next();
            self.fail(Trouble::NoChannel { radio: self.name.clone(), example }, now, scan);
        }
    }

    fn tuned(
        &mut self,
        requested: Moment,
        outcome: Result<(), String>,
        now: Moment,
        scan: &mut ScanContext,
    ) {
        let Activity::Tuning(dwells) = &mut self.activity else { return };
        let Some((freq, width, due)) = dwells.ordered_switch() else { return };
        let ended = dwells.end_dwell(requested);
        self.credit(ended, scan);

        let mut dwells = DwellQueue::default();
        let Err(reason) = outcome else {
            dwells.switched(freq, now, scan.planner.tuned(self.index, requested, now));
            self.activity = Activity::Tuning(dwells);
            self.refusals.accepted(freq);
            return self.lateness.add(requested - due);
        };
        self.activity = Activity::Tuning(dwells);
        scan.planner.tune_failed(self.index);
        // The planner drops that block. The channel itself may still work at 20 MHz.
        if width == Width::Mhz80 {
            return;
        }
        let verdict = self.refusals.refused(freq, &reason, now);
        if verdict == Verdict::SetAside {
            let trouble = Trouble::ChannelRefused { radio: self.name.clone(), freq, reason };
            scan.output.notify(Notice::Trouble(trouble));
        }
        if verdict != Verdict::TryAgain {
            self.offer_channels(now, scan);
        }
    }

    /// A dwell earns its coverage at once, and is evaluated when its frames have been delivered.
    fn credit(&mut self, dwell: Option<Dwell>, scan: &mut ScanContext) {
        let Some(Dwell { freq, from, to }) = dwell else { return };
        let secondaries = scan.planner.secondaries(self.index, freq);
        scan.planner.listened(self.index, freq, from, to);
        self.silent_bands.listened(freq, to - from);
        let window = from..to - scan.settings.planner.guard;
        // A wide dwell counts no misses on its secondary channels, but it does search them.
        for freq in secondaries {
            let dwell = FinishedDwell { freq, window: window.clone(), kernel_dwell: None };
            let counts = self.health.misses_count(&dwell) && !scan.settings.planner.moving;
            scan.table.count_listening(&dwell, counts);
        }
        self.pending.push(FinishedDwell { freq, window, kernel_dwell: None });
    }

    fn kernel_scanned(
        &mut self,
        channels: &[Frequency],
        from: Moment,
        dwell: Micros,
        now: Moment,
        scan: &mut ScanContext,
    ) {
        if !matches!(self.activity, Activity::KernelScanning) {
            return;
        }
        self.pace.scanned(now - from, self.is_connected(), now, scan);
        self.trouble = None;
        scan.planner.kernel_scanned(channels, dwell, now);
        for &freq in channels {
            self.pending.push(FinishedDwell { freq, window: from..now, kernel_dwell: Some(dwell) });
        }
    }

    fn is_connected(&self) -> bool {
        self.capabilities.as_ref().is_some_and(|radio| radio.is_connected)
    }

    fn listened(&mut self, to: Moment, dropped_frames: u64, scan: &mut ScanContext) {
        if dropped_frames > 0 {
            self.dropped_frames += dropped_frames;
            self.health.dropped_frames(to);
            let caveat = Caveat::frames_dropped(dropped_frames);
            scan.planner.add_caveat(&caveat, to - DELIVERY_DELAY);
        }
        self.pending.evaluate(
            delivered_by(to, scan.settings),
            &mut self.health,
            &self.silent_bands,
            scan,
        );
        if self.is_scanning() {
            self.check_health(to, scan);
        }
        if self.is_planned() {
            self.test_if_silent(to, scan);
        }
    }

    fn check_health(&mut self, now: Moment, scan: &mut ScanContext) {
        if let Some((fault, since)) = self.health.suspicion(now) {
            let radio = self.name.clone();
            let caveat = match fault {
                Fault::Deaf { .. } | Fault::DeafInBand(_) => Caveat::deaf(radio),
                Fault::Stuck { on } => Caveat::stuck(radio, on),
            };
            scan.planner.add_caveat(&caveat, since);
        }
        let before = self.health.fault();
        let must_reopen = self.health.update(now);
        let fault = self.health.fault();
        scan.planner.set_deaf(self.index, fault.is_some());
        match (before, self.health_trouble()) {
            (None, Some(trouble)) => scan.output.notify(Notice::Trouble(trouble)),
            (Some(_), None) if self.health.suspicion(now).is_none() => {
                scan.output.notify(Notice::HearsAgain { radio: self.name.clone() });
            }
            _ => {}
        }
        if must_reopen || before.is_none() && fault.is_some() {
            let mut channels = scan.planner.channels(self.index);
            channels.retain(|&freq| fault.is_none_or(|fault| fault.affects(freq)));
            scan.table.reset_misses(&channels);
        }
        if must_reopen {
            self.stop(Activity::Attaching, now, scan);
        }
    }

    /// The current dwell gives no coverage, because its end is unknown.
    fn fail(&mut self, trouble: Trouble, now: Moment, scan: &mut ScanContext) {
        if self.is_scanning() {
            let caveat = Caveat::radio_unavailable(self.name.clone());
            scan.planner.add_caveat(&caveat, now - DELIVERY_DELAY);
        }
        self.stop(Activity::Failed { retry_at: now + ATTACH_PAUSE }, now, scan);
        self.set_trouble(trouble, scan);
    }

    pub fn finish(&mut self, now: Moment, scan: &mut ScanContext) {
        self.stop(Activity::Finished, now, scan);
    }

    fn stop(&mut self, activity: Activity, now: Moment, scan: &mut ScanContext) {
        self.activity = activity;
        // The frames of the last dwells may never be delivered, so those dwells are not evaluated.
        self.pending = PendingDwells::default();
        scan.planner.detach(self.index, now);
    }

    fn set_trouble(&mut self, trouble: Trouble, scan: &mut ScanContext) {
        if self.trouble.replace(trouble.clone()).as_ref() != Some(&trouble) {
            scan.output.notify(Notice::Trouble(trouble));
        }
    }
}
