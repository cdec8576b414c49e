//! The locate view: one network's signal, large enough to read while walking towards it.

use std::collections::VecDeque;

use jiff::{SignedDuration, Timestamp};
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Text};
use ratatui::widgets::{Block, Padding, RenderDirection, Sparkline};

use model::Network;
use output::Column;
use output::wording::{channel, joined, percent};

/// An older reading is not shown as the signal.
const MAX_AGE: SignedDuration = SignedDuration::from_secs(3);
const SAMPLE_INTERVAL: SignedDuration = SignedDuration::from_millis(500);
const MAX_SAMPLES: usize = 400;
/// The chart's scale is fixed, so that a bar's height means the same all along the way.
const FLOOR_DBM: i8 = -100;
const CEILING_DBM: i8 = -20;

/// The digits and the minus sign: five rows of three bits each.
#[rustfmt::skip]
const GLYPHS: [[u8; 5]; 11] = [
    [7, 5, 5, 5, 7], [2, 6, 2, 2, 7], [7, 1, 7, 4, 7], [7, 1, 7, 1, 7], [5, 5, 7, 1, 1],
    [7, 4, 7, 1, 7], [7, 4, 7, 5, 7], [7, 1, 1, 1, 1], [7, 5, 7, 5, 7], [7, 5, 7, 1, 7],
    [0, 0, 7, 0, 0],
];

pub(super) struct Locate {
    pub network: Network,
    now: Timestamp,
    /// Oldest first; `None` where there was no fresh reading.
    samples: VecDeque<Option<i8>>,
    sampled: Timestamp,
    strongest: Option<i8>,
}

impl Locate {
    pub fn new(network: Network, now: Timestamp) -> Self {
        Self {
            network,
            now,
            samples: VecDeque::new(),
            sampled: Timestamp::UNIX_EPOCH,
            strongest: None,
        }
    }

    /// With `None`, the last reading is kept, and is no longer shown once it is too old.
    pub fn update(&mut self, network: Option<Network>, now: Timestamp) {
        if let Some(network) = network.filter(|heard| heard.bssid == self.network.bssid) {
            self.network = network;
        }
        self.now = now;
        self.strongest = self.strongest.max(self.reading());
        if now.duration_since(self.sampled).abs() >= SAMPLE_INTERVAL {
            if self.samples.len() == MAX_SAMPLES {
                self.samples.pop_front();
            }
            self.samples.push_back(self.reading());
            self.sampled = now;
        }
    }

    fn age(&self) -> SignedDuration {
        self.now.duration_since(self.network.last_seen).max(SignedDuration::ZERO)
    }

    fn reading(&self) -> Option<i8> {
        self.network.signal_dbm.filter(|_| !self.network.lost && self.age() <= MAX_AGE)
    }

    fn caption(&self) -> String {
        let age = self.age().as_secs_f64();
        let state = match (self.reading(), self.network.signal_dbm) {
            (Some(dbm), _) => format!("{dbm} dBm, {age:.1} s ago"),
            (None, Some(dbm)) => format!("not heard for {age:.0} s, last at {dbm} dBm"),
            (None, None) => "no signal has been measured".to_owned(),
        };
        let strongest = self.strongest.map(|dbm| format!("strongest {dbm} dBm"));
        let reception =
            self.network.reception.map(|share| format!("{} of beacons heard", percent(share)));
        [state].into_iter().chain(strongest).chain(reception).collect::<Vec<_>>().join(" · ")
    }

    pub fn draw(&self, frame: &mut Frame, area: Rect) {
        let network = &self.network;
        let about = [Column::Name.cell(network), network.bssid.to_string()];
        let title = format!(" {} ", joined(about.into_iter().chain(network.freq_mhz.map(channel))));
        let block =
            Block::bordered().border_style(Style::new().dim()).padding(Padding::horizontal(1));
        let inside = block.inner(area);
        frame.render_widget(block.title(title.bold().not_dim()), area);

        let scale = (inside.height / 9).min(inside.width / 32).max(1);
        let rows = [Length(1), Length(5 * scale), Length(1), Length(1), Fill(1)];
        let [_, digits, _, caption, chart] = inside.layout(&Layout::vertical(rows));
        let colour = match self.reading() {
            Some(-60..) => Color::Green,
            Some(-75..) => Color::Yellow,
            _ => Color::Red,
        };
        let reading = self.reading().map_or("---".to_owned(), |dbm| dbm.to_string());
        frame.render_widget(large(&reading, scale.into()).centered().fg(colour), digits);
        frame.render_widget(Line::from(self.caption()).centered(), caption);

        let height = |dbm: i8| u64::from(dbm.clamp(FLOOR_DBM, CEILING_DBM).abs_diff(FLOOR_DBM));
        let bars = self.samples.iter().rev().map(|sample| sample.map_or(0, height));
        let bars = Sparkline::default().data(bars).max(height(CEILING_DBM));
        frame.render_widget(bars.direction(RenderDirection::RightToLeft).cyan(), chart);
    }
}

/// A terminal's cell is about twice as high as wide, so a dot takes two.
fn large(number: &str, scale: usize) -> Text<'static> {
    let row = |row: usize| {
        let dots = number.chars().flat_map(|character| {
            let bits = GLYPHS[character.to_digit(10).unwrap_or(10) as usize][row];
            [bits & 4, bits & 2, bits & 1, 0]
        });
        dots.map(|dot| if dot == 0 { " " } else { "█" }.repeat(2 * scale)).collect::<String>()
    };
    (0..5 * scale).map(|line| row(line / scale)).collect()
}
