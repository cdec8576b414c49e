//! [`LinuxRadio`]: attaches to the best radio, and lets go at a fault or when there is a better one.

use std::thread;

use super::backend::{self, Backend};
use super::channel_survey::SurveyReader;
use super::claim::ClaimedRadio;
use super::clock::{SleepDetector, now};
use super::device::Tuning;
use super::error::{Context, LikelyObstacle, RadioError};
use super::inventory::Inventory;
use super::kernel_cache;
use super::managers::Manager;
use super::netlink::RequestThread;
use super::obstacle::Obstacle;
use super::options::Options;
use super::restore;
use super::selection::{self, Access, Choice, Plan};
use super::session::Session;
use model::{ChannelSurvey, Frequency, Micros, Moment, RadioCapabilities};
use model::{Way, WayRequest};
use radio::{Fault, KernelScan, Radio, Sink, TuneError};

/// A manager needs time to release a radio. A change within this time is taken to be part of that.
const HANDOVER: Micros = Micros::from_secs(5);
/// How long a fallback runs before the choice that failed is tried again. Each failure doubles it.
const MIN_RETRY: Micros = Micros::from_secs(10);
const MAX_RETRY: Micros = Micros::from_secs(600);
/// Other radios are not looked at when a switch is due within this time.
const MIN_TIME_TO_RESELECT: Micros = Micros::from_millis(5);

pub struct LinuxRadio {
    options: Options,
    requests: Option<RequestThread>,
    inventory: Inventory,
    attached: Option<Attached>,
    /// A radio whose monitor is closed, but which stays claimed for the next `attach`. Giving it
    /// back in between would let its manager scan and connect.
    kept: Option<(ClaimedRadio, Selected)>,
    /// The way that the scan has asked for, and the index of the radio that it is for.
    way: Option<(u32, Way)>,
    last_error: Option<RadioError>,
    retry_after: Micros,
    sleep: SleepDetector,
    survey: SurveyReader,
}

/// The backend comes first, so that its capture closes before the radio is given back.
struct Attached {
    backend: Backend,
    session: Session,
    selected: Selected,
}

/// The choice in use, and how it came about.
struct Selected {
    choice: Choice,
    /// The first choice at the time. It differs from `choice` if it failed.
    best: Choice,
    since: Moment,
}

impl LinuxRadio {
    pub fn new(options: Options) -> Self {
        Self {
            options,
            requests: None,
            inventory: Inventory::default(),
            attached: None,
            kept: None,
            way: None,
            last_error: None,
            retry_after: MIN_RETRY,
            sleep: SleepDetector::start(),
            survey: SurveyReader::default(),
        }
    }

    fn try_attach(&mut self) -> Result<RadioCapabilities, RadioError> {
        RadioError::check_privileges(self.options.method)?;
        let requests = self.requests.take().map_or_else(RequestThread::spawn, Ok);
        let requests = self.requests.insert(requests.context("start", "a thread")?).clone();
        // While a request hangs, its error is repeated, so that the log has it only once.
        if let Some(error) = self.last_error.take().filter(|_| requests.is_stuck()) {
            return Err(error);
        }
        if let Some((claim, selected)) = self.kept.take()
            && let Ok(capabilities) = self.start(claim, selected, None)
        {
            return Ok(capabilities);
        }
        // A radio that a crashed process left down would otherwise look free. What fails here
        // fails again, and is reported, if that radio is claimed.
        let _ = restore::restore_unclaimed(&requests, self.options.state_dir.as_deref());

        let candidates = self.inventory.candidates(&requests, &self.options, None)?;
        let choices = selection::rank(&candidates, &self.options)?;
        let mut first_error = None;
        for choice in &choices {
            let selected =
                Selected { choice: choice.clone(), best: choices[0].clone(), since: now() };
            let state_dir = self.options.state_dir.as_deref();
            let outcome = ClaimedRadio::new(choice.phy(), &requests, state_dir)
                .and_then(|claim| self.start(claim, selected, first_error.as_ref()));
            match outcome {
                Err(error @ RadioError::NotPermitted(_)) => return Err(error),
                Err(error) => first_error = first_error.or(Some(error)),
                capabilities => return capabilities,
            }
        }
        Err(first_error.unwrap_or(RadioError::NoRadio))
    }

    /// `failure` is what went wrong with a better choice.
    fn start(
        &mut self,
        claim: ClaimedRadio,
        selected: Selected,
        failure: Option<&RadioError>,
    ) -> Result<RadioCapabilities, RadioError> {
        let mut session = Session::open(claim, self.options.interface.as_deref())?;
        let requested = self.way.filter(|&(index, _)| index == session.device.phy.index);
        let requested = requested.map(|(_, way)| way);
        let backend = Backend::start(&mut session, &selected.choice, &self.options, requested)?;
        let (method, way) = (backend.method(), backend.way());
        let method_reason = match &selected.choice.plan {
            Plan::Monitor(_) => (session.likely_obstacle(method))
                .filter(|cause| *cause == LikelyObstacle::P2pDevice)
                .map(|cause| cause.to_string()),
            Plan::KernelScan(obstacle) => (failure.map(RadioError::to_string))
                .or_else(|| obstacle.as_ref().map(Obstacle::to_string)),
        };
        let mut other_ways = backend::ways(&selected.choice, &self.options);
        other_ways.retain(|&other| other != way);
        let device = &session.device;
        let capabilities = RadioCapabilities {
            name: session.name.clone(),
            address: device.phy.address.clone(),
            method,
            method_reason,
            channels: device.abilities.usable(method),
            wide_blocks: device.abilities.wide_blocks(method),
            disabled: device.abilities.disabled(method),
            country: session.kernel().country(&device.phy).ok().flatten(),
            is_connected: device.is_connected(),
            way: Some(way),
            other_ways,
            kernel_scan_transmits: backend::kernel_scan_transmits(&selected.choice),
            likely_obstacle: session.likely_obstacle(method).map(|cause| cause.to_string()),
        };
        if selected.choice.is_same_as(&selected.best) {
            self.retry_after = MIN_RETRY;
        }
        self.inventory.prefer(&device.phy);
        self.survey.attached(device.phy.index);
        self.attached = Some(Attached { backend, session, selected });
        Ok(capabilities)
    }

    /// Fails if the choice of radio and method is out of date. It looks about once a second.
    fn check_selection(&mut self) -> Result<(), RadioError> {
        let (Some(Attached { session, selected, .. }), Some(requests)) =
            (&self.attached, &self.requests)
        else {
            return Ok(());
        };
        let Selected { choice, best, since } = selected;
        if !self.inventory.is_check_due() {
            return Ok(());
        }
        match choice.plan {
            Plan::Monitor(Access::Spare)
                if session.claim.is_taken() && !choice.is_still_spare() =>
            {
                return Err(RadioError::Outdated);
            }
            Plan::Monitor(Access::Spare | Access::Free) => return Ok(()),
            _ if !choice.is_same_as(best) && now() - *since > self.retry_after => {
                self.retry_after = (self.retry_after * 2).min(MAX_RETRY);
                return Err(RadioError::Outdated);
            }
            Plan::Monitor(_) if !self.inventory.have_links_changed() => return Ok(()),
            Plan::KernelScan(_) if !self.inventory.may_have_changed() => return Ok(()),
            _ => {}
        }
        let candidates = self.inventory.candidates(requests, &self.options, Some(choice))?;
        match selection::rank(&candidates, &self.options).as_deref() {
            Ok([first, ..]) if first.is_same_as(best) || first.is_same_as(choice) => Ok(()),
            Ok([first, ..]) => {
                self.inventory.prefer(first.phy());
                Err(RadioError::Outdated)
            }
            _ => session_error(&mut self.attached),
        }
    }

    /// Closes the backend. The radio is given back, unless it is about to be opened again.
    fn detach(&mut self, cause: Option<&RadioError>) {
        let Some(Attached { backend, session, selected }) = self.attached.take() else { return };
        let was_monitor = matches!(selected.choice.plan, Plan::Monitor(_));
        drop(backend);
        let mut claim = session.claim;
        // An unused radio has no manager that could still be releasing it. A change to it means
        // that a supplicant has just started.
        let found = &selected.choice.radio;
        let was_unused =
            found.management.manager == Manager::Other && found.device.users().next().is_none();
        let is_handover = now() - selected.since < HANDOVER && !(was_unused && claim.is_taken());
        let keep = match cause {
            None | Some(RadioError::Slept(_) | RadioError::ChannelsChanged) => true,
            Some(RadioError::InUse { .. } | RadioError::TypeChanged { .. }) if !is_handover => {
                // Someone wants the radio, unless its manager has only brought up a new adapter.
                if claim.is_taken() || found.management.manager == Manager::Other {
                    self.inventory.mark_reclaimed(&claim.phy);
                }
                false
            }
            Some(RadioError::InUse { .. } | RadioError::TypeChanged { .. }) => true,
            Some(RadioError::SetDown(_)) => is_handover,
            Some(_) => false,
        };
        if keep && was_monitor && claim.is_taken() && claim.close_monitor().is_ok() {
            self.kept = Some((claim, selected));
        }
    }

    fn fault(&mut self, error: RadioError) -> Fault {
        // A suspend explains any other error, and the scan must learn of it.
        let error = self.sleep.take().map_or(error, RadioError::Slept);
        self.detach(Some(&error));
        Fault::from(&*self.last_error.insert(error))
    }

    fn tune_monitor(&mut self, tuning: Tuning) -> Result<(), TuneError> {
        let outcome = match &mut self.attached {
            Some(Attached { backend: Backend::Monitor(monitor), session, .. }) => {
                monitor.tune(session, tuning)
            }
            _ => Err(RadioError::Outdated),
        };
        outcome.map_err(|error| self.tune_error(error))
    }

    fn tune_error(&mut self, error: RadioError) -> TuneError {
        match error {
            RadioError::Refused(refusal) => TuneError::Refused(refusal.to_string()),
            error => TuneError::Fault(self.fault(error)),
        }
    }
}

/// Why a radio that is attached is no longer among the choices.
fn session_error(attached: &mut Option<Attached>) -> Result<(), RadioError> {
    attached.as_mut().map_or(Ok(()), |attached| attached.session.verify())?;
    Err(RadioError::Outdated)
}

impl Radio for LinuxRadio {
    fn now(&self) -> Moment {
        now()
    }

    fn attach(&mut self) -> Result<RadioCapabilities, Fault> {
        self.detach(None);

        if let Some(slept) = self.sleep.take() {
            return Err(Fault::from(&RadioError::Slept(slept)));
        }
        self.try_attach().map_err(|error| self.fault(error))
    }

    fn choose_way(&mut self, request: WayRequest) {
        let Some(index) = self.inventory.preferred().map(|phy| phy.index) else { return };
        match request {
            // The radio goes back to its manager, and is chosen like any without monitor mode.
            WayRequest::Keep(Way::KernelScan) => {
                self.detach(Some(&RadioError::Outdated));
                (self.way, self.kept) = (None, None);
                self.inventory.mark_deaf(index);
            }
            WayRequest::Try(way) | WayRequest::Keep(way) => self.way = Some((index, way)),
        }
    }

    fn tune(&mut self, freq: Frequency) -> Result<(), TuneError> {
        self.tune_monitor(Tuning::plain(freq))
    }

    fn tune_wide(&mut self, primary: Frequency) -> Result<(), TuneError> {
        self.tune_monitor(Tuning::wide(primary))
    }

    fn listen(&mut self, deadline: Moment, sink: Sink<'_>) -> Result<(), Fault> {
        if deadline - now() > MIN_TIME_TO_RESELECT {
            self.check_selection().map_err(|error| self.fault(error))?;
        }
        let Some(Attached { backend, session, .. }) = &mut self.attached else {
            thread::sleep((deadline - now()).into());
            return Ok(());
        };
        let outcome = match backend {
            Backend::Monitor(monitor) => {
                self.survey.read(session, Some(deadline));
                monitor.listen(session, deadline, sink)
            }
            Backend::KernelScan(_) => session.idle(deadline),
        };
        outcome.map_err(|error| self.fault(error))
    }

    fn kernel_scan(
        &mut self,
        channels: &[Frequency],
        sink: Sink<'_>,
    ) -> Result<KernelScan, TuneError> {
        let outcome = self.check_selection().and_then(|()| match &mut self.attached {
            Some(Attached { backend: Backend::KernelScan(scanner), session, .. }) => {
                scanner.scan(session, channels, sink).inspect(|_| self.survey.read(session, None))
            }
            _ => Err(RadioError::Outdated),
        });
        outcome.map_err(|error| self.tune_error(error))
    }

    fn cached_results(&mut self, sink: Sink<'_>) {
        if let Some(attached) = &self.attached {
            kernel_cache::hand_over(attached.session.kernel(), sink);
        }
    }

    fn take_survey(&mut self) -> Option<Vec<ChannelSurvey>> {
        self.survey.take()
    }

    fn take_dropped(&mut self) -> u64 {
        match &mut self.attached {
            Some(Attached { backend: Backend::Monitor(monitor), .. }) => monitor.take_dropped(),
            _ => 0,
        }
    }
}
