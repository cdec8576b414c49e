//! A plan as a grid of bounded size: channels down, time across. Each cell holds the share of its
//! time that is spent on its channels. If a plan is so dense that all cells would look alike, only
//! its beginning is shown.

use std::io::{self, Write};

use model::{Frequency, Micros};
use schedule::{Dwell, Plan};

const MAX_NAME_WIDTH: usize = "5825 (165)".len();
const TERMINAL_ROWS: usize = 40;
const TERMINAL_COLUMNS: std::ops::RangeInclusive<usize> = 20..=160;
/// With fewer cells than this for each dwell, no pattern shows.
const CELLS_PER_DWELL: usize = 4;
const SHADES: [char; Timeline::DARKEST as usize + 1] = ['·', '░', '▒', '▓', '█'];

/// The largest size of the grid.
#[derive(Clone, Copy, Debug)]
pub(super) struct GridLimits {
    pub rows: usize,
    pub columns: usize,
    pub columns_per_slot: usize,
}

impl GridLimits {
    /// Gives each slot the same number of columns, if the dwells are on the slots and all fit.
    fn columns_for(self, dwells: &[Dwell], end: Micros, Micros(slot): Micros) -> usize {
        let mut edges = dwells.iter().flat_map(|dwell| [dwell.start_us, dwell.end_us]);
        match (end.0 / slot) as usize {
            slots @ 1.. if slots <= self.columns && edges.all(|at| at.0.is_multiple_of(slot)) => {
                slots * (self.columns / slots).min(self.columns_per_slot)
            }
            _ => self.columns,
        }
    }
}

#[derive(Debug)]
pub(super) struct Timeline {
    /// For each row, its name and its cells' shades.
    pub rows: Vec<(String, Vec<u8>)>,
    /// The time that the columns span.
    pub end: Micros,
    /// When the whole plan ends, if that is later.
    pub cut_from: Option<Micros>,
}

impl Timeline {
    /// The shade of a cell that is listened to throughout; 0 is not at all.
    pub const DARKEST: u8 = 4;

    /// Counts the dwells that `wanted` accepts. Neighbouring channels share a row if they must.
    pub fn new(plan: &Plan, limits: GridLimits, wanted: impl Fn(&Dwell) -> bool) -> Self {
        let channels = &plan.channels_mhz;
        let per_row = channels.len().div_ceil(limits.rows);
        let rows = channels.len().div_ceil(per_row);
        let legible = limits.columns * rows.div_ceil(CELLS_PER_DWELL);
        let (shown, rest) = plan.dwells.split_at(legible.min(plan.dwells.len()));
        let end = rest.first().map_or(end_of(shown), |next| next.start_us).max(Micros(1));
        let columns = limits.columns_for(shown, end, plan.slot_us * plan.gcd_tu.0.into());

        let mut busy = vec![vec![0; columns]; rows];
        for dwell in shown.iter().filter(|dwell| wanted(dwell)) {
            let Ok(channel) = channels.binary_search(&dwell.freq_mhz) else { continue };
            // Times are multiplied by the number of columns, so that no division is needed.
            let (from, to) =
                (dwell.start_us.0 * columns as u64, dwell.end_us.min(end).0 * columns as u64);
            for column in from / end.0..to.div_ceil(end.0) {
                let overlap = to.min((column + 1) * end.0) - from.max(column * end.0);
                busy[channel / per_row][column as usize] += overlap;
            }
        }
        let shade = |busy: u64| match busy {
            0 => 0,
            _ if busy >= end.0 => Self::DARKEST,
            _ => 1 + (busy * u64::from(Self::DARKEST - 1) / end.0) as u8,
        };
        let rows = channels.chunks(per_row).zip(busy);
        let rows = rows.map(|(group, busy)| (name(group), busy.into_iter().map(shade).collect()));
        Self { rows: rows.collect(), end, cut_from: rest.first().map(|_| end_of(&plan.dwells)) }
    }

    pub fn for_terminal(plan: &Plan) -> Self {
        let size = rustix::termios::tcgetwinsize(io::stdout()).ok().filter(|size| size.ws_col > 0);
        let width =
            size.map_or(80, |size| usize::from(size.ws_col)).saturating_sub(MAX_NAME_WIDTH + 1);
        let columns = width.clamp(*TERMINAL_COLUMNS.start(), *TERMINAL_COLUMNS.end());
        Self::new(plan, GridLimits { rows: TERMINAL_ROWS, columns, columns_per_slot: 4 }, |_| true)
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let indent = self.rows.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        let mut columns = 0;
        for (name, shades) in &self.rows {
            let cells: String = shades.iter().map(|&shade| SHADES[usize::from(shade)]).collect();
            writeln!(out, "{name:indent$} {cells}")?;
            columns = shades.len();
        }
        writeln!(out, "{:indent$} 0 {:>rest$}", "MHz", self.end, rest = columns.saturating_sub(2))?;
        if let Some(whole) = self.cut_from {
            writeln!(out, "This is the first {} of {whole}.", self.end)?;
        }
        let is_partial = |shade: &u8| (1..Self::DARKEST).contains(shade);
        if self.rows.iter().any(|(_, shades)| shades.iter().any(is_partial)) {
            let column = self.end / columns as u64;
            writeln!(
                out,
                "A column is {column}: █ listens for all of it, ▓ for most, ░ for little."
            )?;
        }
        Ok(())
    }
}

fn end_of(dwells: &[Dwell]) -> Micros {
    dwells.iter().map(|dwell| dwell.end_us).max().unwrap_or_default()
}

/// A row of one channel also shows its channel number.
fn name(group: &[Frequency]) -> String {
    match group {
        [first, .., last] => format!("{}-{}", first.0, last.0),
        [only] if let Some(number) = only.channel() => format!("{} ({number})", only.0),
        _ => group.iter().map(|freq| freq.0.to_string()).collect(),
    }
}
