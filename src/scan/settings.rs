//! What a scan is told at its start, and at a reload.

use model::Micros;
use schedule::live;

#[derive(Clone, Debug)]
pub struct Settings {
    pub sensor: String,
    pub simulated: bool,
    pub planner: live::Settings,
    pub follow_hints: bool,
    /// The share of the time that a connected radio may be on other channels, after the first sweep.
    pub off_channel_share: f64,
    pub max_networks: usize,
    /// The fewest beacons in a row that a network must miss, while listened for, to be lost.
    pub min_missed_beacons: u16,
    /// How long a lost network stays in the table; `None` is for ever.
    pub keep_lost: Option<Micros>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            sensor: String::new(),
            simulated: false,
            planner: live::Settings::default(),
            follow_hints: true,
            off_channel_share: 0.05,
            max_networks: 10_000,
            min_missed_beacons: 12,
            keep_lost: None,
        }
    }
}
