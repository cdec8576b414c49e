//! Runs a `WayTest` on a radio. During the test the planner does not have the radio.

use model::{Caveat, Moment, RadioCapabilities, WayRequest};

use super::context::ScanContext;
use super::health::Health;
use super::messages::{Action, Report};
use super::way_test::TurnEnd;
use super::{Activity, RadioState};
use crate::notice::{Notice, Trouble};

impl RadioState {
    /// Begins a test if one is due.
    pub(super) fn test_if_silent(&mut self, now: Moment, scan: &mut ScanContext) {
        let Some((scope, capabilities)) =
            self.silent_bands.due(now).zip(self.capabilities.as_ref())
        else {
            return;
        };
        let channels = scan.planner.channels_by_use(self.index);
        let Some(test) = self.silent_bands.begin_test(scope, capabilities, channels) else {
            return self.log_silence(scan);
        };
        let silence = scope.heard_nothing(&self.name);
        scan.output.notify(Notice::TryingOtherWays { silence });
        scan.table.reset_misses(&test.channels);
        self.test = Some((scope, test));
        self.stop(Activity::Attaching, now, scan);
    }

    pub(super) fn attach_action(&mut self) -> Action {
        let tried = self.test.as_ref().map(|(_, test)| WayRequest::Try(test.way()));
        Action::Attach(tried.or_else(|| self.way_to_keep.take().map(WayRequest::Keep)))
    }

    pub(super) fn next_test_action(&mut self, now: Moment, scan: &mut ScanContext) -> Action {
        self.test.as_ref().and_then(|(_, test)| test.next_action(now)).unwrap_or_else(|| {
            self.end_turn(TurnEnd::Listened, now, scan);
            self.attach_action()
        })
    }

    /// Takes a report that belongs to the test, and returns any other.
    pub(super) fn report_to_test(
        &mut self,
        report: Report,
        now: Moment,
        scan: &mut ScanContext,
    ) -> Option<Report> {
        let Some((_, test)) = &mut self.test else { return Some(report) };
        match &report {
            Report::Attached(capabilities) => self.begin_turn(capabilities, now, scan),
            Report::Tuned { .. } | Report::TuneRefused { .. } => test.tuned(now),
            Report::KernelScanned { channels, .. } => test.kernel_scanned(channels.len(), now),
            Report::KernelScanPostponed | Report::KernelScanRefused { .. } => {
                test.kernel_scanned(0, now);
            }
            Report::Listened { .. } | Report::Surveyed(_) => {}
            _ => {
                self.end_turn(TurnEnd::Interrupted, now, scan);
                return Some(report);
            }
        }
        None
    }

    fn begin_turn(
        &mut self,
        capabilities: &RadioCapabilities,
        now: Moment,
        scan: &mut ScanContext,
    ) {
        if self.capabilities.as_ref().is_some_and(|tested| tested.address != capabilities.address) {
            // Another adapter has taken its place.
            (self.test, self.activity) = (None, Activity::Attaching);
        } else if self.test.as_mut().is_some_and(|(_, test)| test.attached(capabilities, now)) {
            self.activity = Activity::Testing;
        } else {
            self.end_turn(TurnEnd::NotOpened, now, scan);
        }
    }

    fn end_turn(&mut self, end: TurnEnd, now: Moment, scan: &mut ScanContext) {
        self.activity = Activity::Attaching;
        let outcome = self.test.as_mut().and_then(|(_, test)| test.end_turn(end));
        let Some(outcome) = outcome else { return };
        let Some((scope, test)) = self.test.take() else { return };
        let way = outcome.hearing.map_or(test.first, |(way, _)| way);
        if way != test.first {
            let caveat = Caveat::deaf(self.name.clone());
            scan.planner.forget_listening(&test.channels, &caveat, now);
            self.health = Health::default();
        }
        self.way_to_keep = Some(way);
        self.silent_bands.end_test(scope, outcome, scan.settings.planner.moving);
        self.log_silence(scan);
    }

    fn log_silence(&self, scan: &mut ScanContext) {
        if let Some(trouble) = self.silence_trouble() {
            scan.output.notify(Notice::Trouble(trouble));
        }
    }

    pub(super) fn silence_trouble(&self) -> Option<Trouble> {
        self.silent_bands.trouble(self.capabilities.as_ref()?).map(Trouble::Reported)
    }
}
