//! What `top` knows, and what each key does to it. No I/O and no clock.

use std::collections::{HashMap, VecDeque};
use std::ops::ControlFlow;

use clap::ValueEnum;
use jiff::Timestamp;
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::input::Input;
use super::locate::Locate;
use model::{Bssid, Network, Status};
use output::{Column, Grouping, SortKey};

/// Seconds of signal history, at one sample each.
const SIGNAL_SAMPLES: usize = 120;
const FILTERED_COLUMNS: [Column; 6] =
    [Column::Name, Column::Bssid, Column::Security, Column::Band, Column::Vendor, Column::Notes];

pub(super) struct View {
    pub status: Status,
    pub outage: Option<String>,
    /// Sorted, and not filtered.
    pub networks: Vec<Network>,
    /// When they were fetched.
    pub now: Timestamp,
    /// Oldest first; `None` while the network was lost.
    pub signals: HashMap<Bssid, VecDeque<Option<i8>>>,

    pub sort: SortKey,
    pub reversed: bool,
    pub grouping: Option<Grouping>,
    pub with_lost: bool,
    pub filter: String,
    pub typing: bool,
    /// `None` until the user chooses: then it is shown if there is room beside the table.
    pub with_detail: Option<bool>,
    /// While the locate view is open, it replaces the table.
    pub locate: Option<Locate>,
    pub coloured: bool,

    /// Indices into `networks` of those that pass the filter.
    rows: Vec<usize>,
    /// By address, so that the cursor stays on its network while the order changes.
    chosen: Option<Bssid>,
    /// The layout of the last frame drawn.
    pub drawn: Drawn,
}

#[derive(Default)]
pub(super) struct Drawn {
    pub first_row: usize,
    pub rows: usize,
    pub detail: bool,
}

impl View {
    pub fn new(status: Status, coloured: bool) -> Self {
        Self {
            status,
            outage: None,
            networks: Vec::new(),
            now: Timestamp::UNIX_EPOCH,
            signals: HashMap::new(),
            sort: SortKey::Signal,
            reversed: false,
            grouping: None,
            with_lost: false,
            filter: String::new(),
            typing: false,
            with_detail: None,
            locate: None,
            coloured,
            rows: Vec::new(),
            chosen: None,
            drawn: Drawn::default(),
        }
    }

    pub fn take(&mut self, input: Input) -> ControlFlow<()> {
        match input {
            Input::Status(status) => (self.status, self.outage) = (*status, None),
            Input::Disconnected(reason) => self.outage = Some(reason),
            Input::Networks(networks, now) => {
                let a_second_later = now.as_second() != self.now.as_second();
                (self.networks, self.now) = (networks, now);
                if a_second_later {
                    self.sample_signals();
                }
                self.arrange();
            }
            Input::Located(network, now) => {
                if let Some(locate) = &mut self.locate {
                    locate.update(network.map(|boxed| *boxed), now);
                }
            }
            Input::Key(key) => {
                self.press(key)?;
                self.arrange();
            }
            Input::Resize => {}
            Input::Quit => return ControlFlow::Break(()),
        }
        ControlFlow::Continue(())
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = &Network> {
        self.rows.iter().map(|&index| &self.networks[index])
    }

    /// Whether a row is in the group of the one above it.
    pub fn continues_group(&self, row: usize) -> bool {
        let network = |row: usize| self.rows.get(row).map(|&index| &self.networks[index]);
        let pair = row.checked_sub(1).and_then(network).zip(network(row));
        self.grouping
            .zip(pair)
            .is_some_and(|(grouping, (above, network))| grouping.continues(above, network))
    }

    /// The row under the cursor.
    pub fn cursor(&self) -> usize {
        self.rows().position(|network| Some(network.bssid) == self.chosen).unwrap_or(0)
    }

    fn press(&mut self, key: KeyEvent) -> ControlFlow<()> {
        let page = self.drawn.rows as isize;
        match key.code {
            KeyCode::Char('c') if key.modifiers == KeyModifiers::CONTROL => {
                return ControlFlow::Break(());
            }
            KeyCode::Char(_) if key.modifiers == KeyModifiers::CONTROL => {}
            KeyCode::Esc | KeyCode::Char('l') if self.locate.is_some() => self.locate = None,
            code if self.locate.is_some() && code != KeyCode::Char('q') => {}
            KeyCode::Char(letter) if self.typing => self.filter.push(letter),
            KeyCode::Backspace if self.typing => drop(self.filter.pop()),
            KeyCode::Enter if self.typing => self.typing = false,
            KeyCode::Esc if self.typing || !self.filter.is_empty() => {
                (self.typing, self.filter) = Default::default();
            }
            KeyCode::Esc => self.with_detail = None,
            KeyCode::Enter => {
                self.with_detail = Some(!self.with_detail.unwrap_or(self.drawn.detail));
                self.move_cursor(0);
            }
            KeyCode::Char('q') => return ControlFlow::Break(()),
            KeyCode::Char('/') => self.typing = true,
            KeyCode::Char('a') => self.with_lost ^= true,
            KeyCode::Char('r') => self.reversed ^= true,
            KeyCode::Char('l') => {
                self.move_cursor(0);
                let network = self.rows().nth(self.cursor()).cloned();
                self.locate = network.map(|network| Locate::new(network, self.now));
            }
            KeyCode::Char('b') => {
                self.grouping = match self.grouping {
                    None => Some(Grouping::AccessPoint),
                    Some(Grouping::AccessPoint) => Some(Grouping::Name),
                    Some(Grouping::Name) => None,
                };
            }
            KeyCode::Char('s') => {
                let keys = SortKey::value_variants().iter().cycle();
                self.sort =
                    keys.skip_while(|&&key| key != self.sort).nth(1).map_or(self.sort, |&key| key);
            }
            KeyCode::Up | KeyCode::Char('k') => self.move_cursor(-1),
            KeyCode::Down | KeyCode::Char('j') => self.move_cursor(1),
            KeyCode::PageUp => self.move_cursor(-page),
            KeyCode::PageDown => self.move_cursor(page),
            KeyCode::Home | KeyCode::Char('g') => self.chosen = None,
            KeyCode::End | KeyCode::Char('G') => self.move_cursor(isize::MAX),
            _ => {}
        }
        ControlFlow::Continue(())
    }

    fn move_cursor(&mut self, rows: isize) {
        let row = self.cursor().saturating_add_signed(rows).min(self.rows.len().saturating_sub(1));
        let chosen = self.rows().nth(row).map(|network| network.bssid);
        self.chosen = chosen;
    }

    fn arrange(&mut self) {
        self.networks.sort_by(|a, b| self.sort.compare(a, b));
        if self.reversed {
            self.networks.reverse();
        }
        self.grouping.inspect(|grouping| grouping.apply(&mut self.networks));
        let filter = self.filter.to_lowercase();
        let passes = |network: &Network| {
            let mentions = |word| {
                let cells = FILTERED_COLUMNS.iter().map(|column| column.cell(network));
                cells
                    .chain(network.access_point.clone())
                    .any(|cell| cell.to_lowercase().contains(word))
            };
            (self.with_lost || !network.lost) && filter.split_whitespace().all(mentions)
        };
        self.rows = (0..self.networks.len()).filter(|&row| passes(&self.networks[row])).collect();
    }

    /// Builds the map anew, so that it forgets the networks that have left the table.
    fn sample_signals(&mut self) {
        let mut earlier = std::mem::take(&mut self.signals);
        for network in &self.networks {
            let mut samples = earlier.remove(&network.bssid).unwrap_or_default();
            if samples.len() == SIGNAL_SAMPLES {
                samples.pop_front();
            }
            samples.push_back(network.signal_dbm.filter(|_| !network.lost));
            self.signals.insert(network.bssid, samples);
        }
    }
}
