//! The pane for the network under the cursor: its signal over time, and all its fields.

use std::collections::VecDeque;

use jiff::Timestamp;
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::Line;
use ratatui::widgets::{Block, Padding, Paragraph, RenderDirection, Sparkline, Wrap};

use super::view::View;
use model::{Micros, Network};
use output::{Column, network_fields};

/// The chart spans at least this many dB, so that noise does not look like a large change.
const MIN_RANGE_DB: i16 = 12;
const MIN_TAB_WIDTH: usize = 22;

pub(super) fn draw(frame: &mut Frame, area: Rect, view: &View) {
    let block = Block::bordered().border_style(Style::new().dim()).padding(Padding::horizontal(1));
    let Some(network) = view.rows().nth(view.cursor()) else {
        return frame.render_widget(block, area);
    };
    let inside = block.inner(area);
    let title = format!(" {} ", Column::Name.cell(network));
    frame.render_widget(block.title(title.bold().not_dim()), area);

    let [chart, rest] = inside.layout(&Layout::vertical([Length(4), Fill(1)]));
    if let Some(samples) = view.signals.get(&network.bssid) {
        draw_signal(frame, chart, samples);
    }
    let lines = packed(fields(network, view.now), rest.width.into());
    frame.render_widget(Paragraph::new(lines).wrap(Wrap { trim: true }), rest);
}

/// The fields of `show`, without the name (the title has it). Times are shown as ages.
fn fields(network: &Network, now: Timestamp) -> impl Iterator<Item = (&'static str, String)> {
    let ago = move |time| {
        let seconds = now.duration_since(time).as_secs().max(0).unsigned_abs();
        match seconds {
            ..120 => format!("{seconds} s ago"),
            120.. => format!("{} ago", Micros::from_secs(seconds)),
        }
    };
    network_fields(network).into_iter().filter_map(move |(label, text)| match label {
        "Name" | "Name in hex" => None,
        "First seen" => Some((label, ago(network.first_seen))),
        "Last seen" => Some((label, ago(network.last_seen))),
        _ => Some((label, text)),
    })
}

/// Sets the fields at tab stops, as many in a line as fit.
fn packed(
    fields: impl Iterator<Item = (&'static str, String)>,
    width: usize,
) -> Vec<Line<'static>> {
    let tab = (width / (width / MIN_TAB_WIDTH).max(1)).max(1);
    let mut lines: Vec<Line> = Vec::new();
    for (label, text) in fields {
        let field = Line::from(vec![label.dim(), format!(" {text}").into()]);
        let stop = |line: &Line| (line.width() + 2).next_multiple_of(tab);
        match lines.last_mut().filter(|line| stop(line) + field.width() <= width) {
            Some(line) => {
                line.push_span(" ".repeat(stop(line) - line.width()));
                line.extend(field);
            }
            None => lines.push(field),
        }
    }
    lines
}

fn draw_signal(frame: &mut Frame, area: Rect, samples: &VecDeque<Option<i8>>) {
    let [scale, chart] = area.layout(&Layout::horizontal([Length(9), Fill(1)]));
    let [bars, caption] = chart.layout(&Layout::vertical([Fill(1), Length(1)]));
    let shown = samples.iter().rev().take(bars.width.into()).map(|dbm| dbm.map(i16::from));
    let (Some(least), Some(top)) = (shown.clone().flatten().min(), shown.clone().flatten().max())
    else {
        return;
    };
    let bottom = (least - 3).min(top - MIN_RANGE_DB);
    let height = |dbm: i16| u64::from(dbm.abs_diff(bottom));
    let line = Sparkline::default().data(shown.map(|dbm| dbm.map_or(0, height))).max(height(top));
    frame.render_widget(line.direction(RenderDirection::RightToLeft).cyan(), bars);
    for (dbm, y) in [(top, bars.y), (bottom, bars.bottom().saturating_sub(1))] {
        frame.render_widget(
            format!("{dbm:4} dBm").dim(),
            Rect { y, height: 1, ..scale }.intersection(scale),
        );
    }
    frame.render_widget(Line::from(format!("{} s ago", bars.width)).dim(), caption);
    frame.render_widget("now".dim().into_right_aligned_line(), caption);
}
