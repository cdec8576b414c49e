//! The dialogue with the radios: what each is to do, and what it reports back.

use super::agenda::{Action, Agenda, Span};
use super::presence::Visit;
use super::refusals::Verdict;
use super::station::{Abilities, Activity, Station, Unsettled};
use super::values::ScanMethod;
use super::{Notice, Scanner};
use crate::schedule::live::SweepDone;
use crate::units::{Frequency, Micros, Moment};

const ATTACH_PAUSE: Micros = Micros::from_millis(500);
/// A radio hands frames over in batches, none older than this.
const DELIVERY_DELAY: Micros = Micros::from_millis(30);
/// A connected radio is away for about a third of a second, then has twice that for its traffic.
const CHANNELS_A_SURVEY: usize = 3;
const SURVEY_PAUSE: Micros = Micros::from_millis(700);
/// Another program's scan gets in the way now and then, which is no trouble.
const SURVEYS_REFUSED_IN_TROUBLE: u32 = 5;

impl Scanner {
    /// Makes room for a radio, and returns the number that it goes by.
    pub fn add_radio(&mut self, name: String) -> usize {
        self.stations.push(Station::new(name, Activity::Detached { retry_at: Moment::default() }));
        self.stations.len() - 1
    }

    /// The same for a capture that is read whole, with no schedule.
    pub fn add_capture(&mut self, name: String) -> usize {
        self.stations.push(Station::new(name, Activity::Reading));
        self.stations.len() - 1
    }

    pub fn remove_radios(&mut self, now: Moment) {
        for radio in 0..self.stations.len() {
            self.stop(radio, Activity::Finished, now);
        }
        self.stations.clear();
    }

    pub fn next_action(&mut self, radio: usize, now: Moment) -> Action {
        if self.stations[radio].refusals.readmit(now) {
            self.enlist(radio, now);
        }
        match &mut self.stations[radio].activity {
            Activity::Detached { retry_at } if *retry_at <= now => Action::Attach,
            Activity::Surveying { next_at, .. } if *next_at <= now => {
                Action::Survey { channels: self.planner.survey(radio, CHANNELS_A_SURVEY, now) }
            }
            Activity::Detached { retry_at: until } | Activity::Surveying { next_at: until, .. } => {
                Action::wait(now, *until)
            }
            Activity::Tuning(agenda) => {
                let (action, ended) = agenda.advance(&mut self.planner, radio, now);
                self.credit(radio, ended);
                action
            }
            Activity::Reading | Activity::Finished => Action::wait(now, Moment(u64::MAX)),
        }
    }

    pub fn attached(&mut self, radio: usize, name: String, abilities: Abilities, now: Moment) {
        let station = &mut self.stations[radio];
        let is_news = station.abilities.as_ref() != Some(&abilities);
        if is_news {
            station.refusals = Default::default();
        }
        station.activity = match abilities.method {
            ScanMethod::KernelScan => Activity::Surveying { next_at: now, refused: 0 },
            _ => Activity::Tuning(Agenda::default()),
        };
        (station.name, station.abilities) = (name, Some(abilities));
        self.enlist(radio, now);
        if self.stations[radio].is_at_work() {
            self.listening_since.get_or_insert(now);
            if self.stations[radio].trouble.take().is_some() || is_news {
                self.notices.push(Notice::Progress(self.describe_work(radio)));
            }
        }
    }

    /// The radio cannot be used. The dwell under way earns nothing, as its end is unknown.
    pub fn failed(&mut self, radio: usize, trouble: String, now: Moment) {
        self.stop(radio, Activity::Detached { retry_at: now + ATTACH_PAUSE }, now);
        self.report_trouble(radio, trouble);
    }

    /// The radio is to be attached afresh, though nothing is wrong.
    pub fn outdated(&mut self, radio: usize, now: Moment) {
        let since = self.listening_since;
        self.stop(radio, Activity::Detached { retry_at: now }, now);
        self.listening_since = since;
    }

    /// `trouble` is empty if the capture was read whole.
    pub fn capture_ended(&mut self, radio: usize, trouble: String, now: Moment) {
        self.settle(radio, Moment(u64::MAX), now);
        self.stop(radio, Activity::Finished, now);
        self.notices.push(Notice::Progress("the capture has ended".to_owned()));
        if !trouble.is_empty() {
            self.report_trouble(radio, trouble);
        }
    }

    /// The radio has listened up to `now` without a fault.
    pub fn listened(&mut self, radio: usize, dropped_frames: u64, now: Moment) {
        self.dropped += dropped_frames;
        self.dropped_in_sweep += dropped_frames;
        self.settle(radio, now, now);
        self.tidy_table(now);

        let (known, limit) = (self.presence.count(), self.settings.missed_chances.into());
        let station = &mut self.stations[radio];
        let seemed_deaf = station.silence.seems_deaf(known);
        if station.is_at_work() && station.silence.calls_for_reopening(limit, now) {
            if station.silence.seems_deaf(known) && !seemed_deaf {
                self.notices.push(Notice::Trouble(super::report::deafness(&station.name)));
            }
            self.presence.forgive();
            self.outdated(radio, now);
        }
    }

    /// A switch was asked for at `requested`, and was acknowledged or refused at `now`.
    pub fn tuned(
        &mut self,
        radio: usize,
        requested: Moment,
        outcome: Result<(), String>,
        now: Moment,
    ) {
        let Activity::Tuning(agenda) = &mut self.stations[radio].activity else { return };
        let Some((freq, due)) = agenda.ordered_switch() else { return };
        let ended = agenda.end_dwell(requested);
        self.credit(radio, ended);

        let station = &mut self.stations[radio];
        let Activity::Tuning(agenda) = &mut station.activity else { return };
        match outcome {
            Ok(()) => {
                agenda.begin(Some((freq, now)), self.planner.tuned(radio, requested, now));
                station.refusals.accepted(freq);
                station.count_switch(requested - due);
            }
            Err(reason) => {
                agenda.begin(None, now);
                self.planner.tune_failed(radio);
                self.refused(radio, freq, &reason, now);
            }
        }
    }

    /// The kernel's scan of these channels, begun at `from`, has ended or was refused.
    pub fn surveyed(
        &mut self,
        radio: usize,
        channels: &[Frequency],
        from: Moment,
        outcome: Result<(), String>,
        now: Moment,
    ) {
        let station = &mut self.stations[radio];
        let Activity::Surveying { next_at, refused } = &mut station.activity else { return };
        let duty_pause = (now - from).0 as f64 * (1.0 / self.settings.planner.duty_cycle - 1.0);
        *next_at = now + SURVEY_PAUSE.max(Micros(duty_pause as u64));
        if let Err(reason) = outcome {
            *refused = refused.saturating_add(1);
            if *refused >= SURVEYS_REFUSED_IN_TROUBLE {
                let trouble =
                    format!("the kernel keeps refusing to scan on {}: {reason}", station.name);
                self.report_trouble(radio, trouble);
            }
            return;
        }
        (*refused, station.trouble) = (0, None);
        let mut completes = self.planner.surveyed(radio, channels, now);
        for &freq in channels {
            let visit = Visit::Survey(Span { freq, from, to: now });
            station.unsettled.push_back(Unsettled { due: now, visit, completes: completes.take() });
        }
    }

    /// Tells the planner which channels the radio can use now.
    pub(super) fn enlist(&mut self, radio: usize, now: Moment) {
        let station = &mut self.stations[radio];
        let offered = station.abilities.iter().flat_map(|abilities| &abilities.channels).copied();
        let usable: Vec<_> = offered.filter(|&freq| !station.refusals.is_aside(freq)).collect();
        match &mut station.activity {
            Activity::Tuning(agenda) => {
                *agenda = Agenda::default();
                self.planner.attach(radio, &usable, now);
            }
            Activity::Surveying { .. } => self.planner.attach_surveyor(radio, &usable, now),
            _ => return,
        }
        if self.planner.channels(radio).is_empty() {
            self.failed(radio, self.describe_lack_of_channels(radio), now);
        }
        self.gather_scanned();
    }

    fn stop(&mut self, radio: usize, activity: Activity, now: Moment) {
        let station = &mut self.stations[radio];
        station.activity = activity;
        // Frames of the last visits may be gone with the radio, so those prove nothing.
        station.unsettled.clear();
        self.planner.detach(radio, now);
        self.gather_scanned();
        if !self.stations.iter().any(Station::is_at_work) {
            self.listening_since = None;
        }
    }

    fn gather_scanned(&mut self) {
        let at_work = (0..self.stations.len()).filter(|&radio| self.stations[radio].is_at_work());
        self.scanned = at_work.flat_map(|radio| self.planner.channels(radio)).collect();
    }

    fn report_trouble(&mut self, radio: usize, trouble: String) {
        if self.stations[radio].trouble.replace(trouble.clone()).as_ref() != Some(&trouble) {
            self.notices.push(Notice::Trouble(trouble));
        }
    }

    fn refused(&mut self, radio: usize, freq: Frequency, reason: &str, now: Moment) {
        let station = &mut self.stations[radio];
        let verdict = station.refusals.refused(freq, reason, now);
        if verdict == Verdict::SetAside {
            self.notices.push(Notice::Trouble(super::report::refusal(&station.name, freq, reason)));
        }
        if verdict != Verdict::TryAgain {
            self.enlist(radio, now);
        }
    }

    fn credit(&mut self, radio: usize, dwell: Option<Span>) {
        let Some(span) = dwell else { return };
        let completes = self.planner.listened(radio, span.freq, span.from, span.to);
        let visit = Visit::Dwell(Span { to: span.to - self.settings.planner.guard, ..span });
        let due = span.to + DELIVERY_DELAY;
        self.stations[radio].unsettled.push_back(Unsettled { due, visit, completes });
    }

    fn settle(&mut self, radio: usize, due_by: Moment, now: Moment) {
        while let Some(held) =
            self.stations[radio].unsettled.pop_front_if(|held| held.due <= due_by)
        {
            self.count_absences(radio, held.visit, now);
            let freq = held.visit.span().freq;
            if self.leads.outlast_visit(freq) {
                self.planner.hint(freq, now);
            }
            if let Some(sweep) = held.completes {
                self.complete(sweep, now);
            }
        }
    }

    fn complete(&mut self, done: SweepDone, now: Moment) {
        let sweep = self.describe_sweep(done, now);
        self.sweeps += 1;
        if self.sweeps == 1 {
            let (took, networks) = (sweep.duration_us, self.table.present());
            let note = format!("the first sweep took {took} and found {networks} networks");
            self.notices.push(Notice::Progress(note));
        }
        self.last_sweep = Some(sweep);
        self.dropped_in_sweep = 0;
    }
}
