//! A whole schedule, computed ahead of time: what `beaconwatch plan` prints and the daemon can play.

pub mod advice;
pub mod comparison;

mod draft;
mod error;
mod hopper;
mod loss;
mod options;
mod proofs;
mod stored;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub use super::paper::Family;
use super::paper::IntervalSet;
use super::{Dwell, Scenario, Strategy, WeightedList, live};
use draft::{Draft, Timescale};
pub use error::PlanError;
use model::{Frequency, Micros, Tu};
pub use options::PlanOptions;
pub use proofs::{Guarantees, SolverReport};

/// The version of the stored form. It rises only when a field changes its meaning. New fields must have a default.
const VERSION: u32 = 1;

/// When to listen where, and how soon that finds networks.
///
/// As JSON it is the stored form of a plan, which every later release reads.
///
/// ```
/// # mod beaconwatch { pub use {beaconwatch_schedule as schedule, model::units}; }
/// use beaconwatch::schedule::{Family, Plan, Scenario, Strategy};
///
/// let scenario = Scenario::new("1,6,11".parse()?, "100,200".parse()?);
/// let plan = Plan::new(&scenario, Strategy::ChanTrain)?;
///
/// assert_eq!((plan.family, plan.emdt_slots), (Family::F4, Some(2.75)));
/// for dwell in &plan.dwells {
///     println!("{} from {} to {}", dwell.freq_mhz, dwell.start_us, dwell.end_us);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The version of the stored form.
    pub version: u32,
    /// The strategy that made it. For [`Strategy::Auto`], the one that was chosen.
    pub strategy: Strategy,
    /// Why [`Strategy::Auto`] chose as it did.
    pub reason: Option<String>,

    /// The scenario's channels, rising.
    pub channels_mhz: Vec<Frequency>,
    /// Their weights, if any were given.
    pub channel_weights: Option<Vec<f64>>,
    /// The scenario's intervals, rising.
    pub intervals_tu: Vec<Tu>,
    /// Their weights, if any were given.
    pub interval_weights: Option<Vec<f64>>,
    /// What the intervals are counted in: see [`PlanOptions::slot`].
    pub slot_us: Micros,
    /// The scenario's switch time.
    pub switch_us: Micros,
    /// The scenario's guard.
    pub guard_us: Micros,
    /// The scenario's number of radios.
    pub radios: usize,
    /// The seed of the random choices.
    pub seed: u64,

    /// The greatest common divisor of the intervals, which is the length of a reduced slot.
    pub gcd_tu: Tu,
    /// The narrowest family that holds the intervals.
    pub family: Family,
    /// Whether each interval is a power of two up to 2^14, as in IEEE 802.15.4.
    pub ieee_802_15_4: bool,

    /// The expected mean discovery time, in reduced slots.
    ///
    /// This and the next four describe a paper strategy's schedule in the paper's model: one
    /// radio, a free switch, no guard and no weights. They are `None` for other strategies.
    pub emdt_slots: Option<f64>,
    /// The reduced slot of the last discovery.
    pub makespan_slots: Option<u64>,
    /// The reduced slots spent listening.
    pub active_slots: Option<u64>,
    /// The changes of channel.
    pub switches: Option<u64>,
    /// The metrics in which the schedule is proved optimal.
    pub guarantees: Option<Guarantees>,
    /// What [`Strategy::Genopt`] proved.
    pub solver: Option<SolverReport>,

    /// The mean time until the dwells find a network, in microseconds; `None` if they find none.
    pub emdt_us: Option<f64>,
    /// No plan for the scenario has a smaller `emdt_us` and finds every network.
    pub lower_bound_us: f64,
    /// When the dwells find the last network that they do find.
    pub makespan_us: Micros,
    /// The share of networks that they never find: 0, unless [`PlanOptions::length`] is too short.
    pub missed: f64,
    /// When each radio can hear which channel, in the order of their starts.
    pub dwells: Vec<Dwell>,
}

impl Plan {
    /// Plans one complete sweep.
    ///
    /// # Errors
    ///
    /// If the strategy does not apply to the intervals, or the scenario is too large for it.
    pub fn new(scenario: &Scenario, strategy: Strategy) -> Result<Self, PlanError> {
        Self::with_options(scenario, strategy, &PlanOptions::default())
    }

    /// Plans with other than the default options.
    ///
    /// # Errors
    ///
    /// As [`Plan::new`], and if an option is out of range.
    pub fn with_options(
        scenario: &Scenario,
        strategy: Strategy,
        options: &PlanOptions,
    ) -> Result<Self, PlanError> {
        let (scale, scaled) = Timescale::of(scenario, options)?;
        let draft = Draft::new(&scaled, strategy, options, scale)?;
        let timing = draft.timing(&scaled);
        let Draft { strategy, reason, metrics, guarantees, solver, mut dwells, .. } = draft;
        for dwell in &mut dwells {
            (dwell.start_us, dwell.end_us) = (scale.real(dwell.start_us), scale.real(dwell.end_us));
        }
        let intervals = IntervalSet::new(scenario.intervals.items());
        Ok(Self {
            version: VERSION,
            strategy,
            reason,
            channels_mhz: scenario.channels.items().collect(),
            channel_weights: weights(&scenario.channels),
            intervals_tu: scenario.intervals.items().collect(),
            interval_weights: weights(&scenario.intervals),
            slot_us: options.slot,
            switch_us: scenario.switch,
            guard_us: scenario.guard,
            radios: scenario.radios,
            seed: options.seed,
            gcd_tu: intervals.slot(),
            family: intervals.family(),
            ieee_802_15_4: scenario.intervals.items().all(is_ieee_802_15_4),
            emdt_slots: metrics.map(|metrics| metrics.emdt),
            makespan_slots: metrics.map(|metrics| metrics.makespan),
            active_slots: metrics.map(|metrics| metrics.active),
            switches: metrics.map(|metrics| metrics.switches),
            guarantees,
            solver,
            emdt_us: timing.mean.is_finite().then(|| scale.real_mean(timing.mean)),
            lower_bound_us: scale.real_mean(live::lower_bound(&scaled)),
            makespan_us: scale.real(timing.makespan),
            missed: timing.missed,
            dwells,
        })
    }
}

/// Whether the interval belongs to one of the beacon orders, 0 to 14.
pub fn is_ieee_802_15_4(Tu(slots): Tu) -> bool {
    slots.is_power_of_two() && slots <= 1 << 14
}

/// How often the radios change channel, in total.
pub fn count_switches(dwells: &[Dwell]) -> usize {
    let mut tuned = std::collections::BTreeMap::new();
    let switches = |dwell: &&Dwell| {
        tuned.insert(dwell.radio, dwell.freq_mhz).is_some_and(|before| before != dwell.freq_mhz)
    };
    dwells.iter().filter(switches).count()
}

fn weights<T: Copy + Ord>(list: &WeightedList<T>) -> Option<Vec<f64>> {
    list.is_weighted().then(|| list.iter().map(|(_, weight)| weight).collect())
}
