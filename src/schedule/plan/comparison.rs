//! Every strategy, and the fixed-dwell hopping of other scanners, measured on one scenario.

use serde::Serialize;

use super::draft::{Draft, Timescale};
use super::hopper::{self, HOPPERS};
pub use super::loss::WithLoss;
use super::{PlanError, PlanOptions, count_switches};
use crate::live::Discovery;
use crate::{Dwell, Scenario, Strategy, live};
use model::Micros;

/// The curves span this many times the lower bound on the mean, the range in which they differ.
const CURVE_SPAN: f64 = 6.0;
const CURVE_STEPS: u64 = 96;
/// With loss, the scan goes on for this many times the same bound, since a weak network needs
/// dozens of looks; but within these limits.
const LOSS_SPAN: f64 = 100.0;
const MIN_LOSS_LENGTH: Micros = Micros::from_secs(10);
const MAX_LOSS_LENGTH: Micros = Micros::from_secs(600);

#[derive(Debug, Serialize)]
pub struct Comparison {
    pub lower_bound_us: f64,
    /// The times at which each contender's `share_found` is given, evenly spread from 0.
    pub times_us: Vec<Micros>,
    /// How long each contender scans with loss.
    /// `None` unless the slot is a TU, as the loss is that of Wi-Fi.
    pub loss_length_us: Option<Micros>,
    /// Soonest first without loss, and those that miss networks last.
    pub contenders: Vec<Contender>,
    pub left_out: Vec<LeftOut>,
}

#[derive(Debug, Serialize)]
pub struct Contender {
    pub name: String,
    pub note: Option<String>,
    /// Over the networks that it finds; `None` if it finds none.
    pub emdt_us: Option<f64>,
    pub makespan_us: Micros,
    /// The share of networks that it never finds.
    pub missed: f64,
    /// Until its last discovery.
    pub switches: usize,
    pub share_found: Vec<f64>,
    /// For a hopper, the dwell that was played: the typical one near its nominal dwell.
    pub dwell_us: Option<Micros>,
    /// All other figures are for air that loses no beacon.
    pub with_loss: Option<WithLoss>,
}

#[derive(Debug, Serialize)]
pub struct LeftOut {
    pub name: Strategy,
    pub reason: String,
}

impl Comparison {
    pub fn of(scenario: &Scenario, options: &PlanOptions) -> Result<Self, PlanError> {
        let (scale, scenario) = Timescale::of(scenario, options)?;
        let bound = live::lower_bound(&scenario);
        let span = Micros((bound * CURVE_SPAN) as u64);
        let times = (0..=CURVE_STEPS).map(|step| span * step / CURVE_STEPS);
        let loss_length = (options.slot == Micros::TU)
            .then(|| Micros((bound * LOSS_SPAN) as u64).clamp(MIN_LOSS_LENGTH, MAX_LOSS_LENGTH));
        let measure = |name, note, dwell: Option<Micros>, mut dwells: Vec<Dwell>| {
            let discovery = Discovery::of(&scenario, &dwells);
            dwells.retain(|dwell| dwell.start_us < discovery.makespan);
            let share_by = |time| (discovery.share_by(time) * 1e6).round() / 1e6;
            Contender {
                name,
                note,
                emdt_us: discovery.mean.is_finite().then(|| scale.real_mean(discovery.mean)),
                makespan_us: scale.real(discovery.makespan),
                missed: discovery.missed,
                switches: count_switches(&dwells),
                share_found: times.clone().map(share_by).collect(),
                dwell_us: dwell.map(|dwell| scale.real(dwell)),
                with_loss: None,
            }
        };

        let (mut contenders, mut left_out) = (Vec::new(), Vec::new());
        for name in Strategy::ALL {
            match Draft::new(&scenario, name, options, scale) {
                Ok(draft) => {
                    let note = note_on(name, &draft);
                    // With loss, `auto` means `adaptive`, as it does on a real radio.
                    let goes_on = name == draft.strategy || draft.strategy == Strategy::Adaptive;
                    let with_loss = loss_length.filter(|_| goes_on).and_then(|length| {
                        let dwells = draft.continue_with_loss(&scenario, options.seed, length);
                        Some(WithLoss::of(&scenario, &dwells.ok()?, length))
                    });
                    let lossless = measure(name.to_string(), note, None, draft.dwells);
                    contenders.push(Contender { with_loss, ..lossless });
                }
                Err(error) => left_out.push(LeftOut { name, reason: error.to_string() }),
            }
        }
        for (millis, user) in HOPPERS {
            let dwell = hopper::typical_dwell(&scenario, scale.scaled(Micros::from_millis(millis)));
            let (name, dwells) = (format!("hop-{millis}ms"), hopper::schedule(&scenario, dwell));
            let with_loss = loss_length.map(|length| {
                WithLoss::of(&scenario, &hopper::schedule_for(&scenario, dwell, length), length)
            });
            let lossless = measure(name, Some(user.into()), Some(dwell), dwells);
            contenders.push(Contender { with_loss, ..lossless });
        }
        contenders
            .sort_by_key(|one| (one.missed > 0.0, one.emdt_us.map_or(u64::MAX, |us| us as u64)));
        let times_us = times.map(|time| scale.real(time)).collect();
        let lower_bound_us = scale.real_mean(bound);
        Ok(Self { lower_bound_us, times_us, loss_length_us: loss_length, contenders, left_out })
    }
}

fn note_on(asked: Strategy, draft: &Draft) -> Option<String> {
    match &draft.solver {
        Some(solver) if !solver.optimal => Some("not proved optimal".into()),
        _ => (asked != draft.strategy).then(|| format!("chose {}", draft.strategy)),
    }
}
