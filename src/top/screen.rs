//! Lays out the screen, and draws its heading, its table and its footer. Colour never carries
//! meaning alone: a sign or a word always says the same.

use clap::ValueEnum;
use jiff::SignedDuration;
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{LineGauge, Paragraph, Row, Table, Wrap};

use super::view::View;
use super::{detail, spectrum};
use model::{Network, ScanState, Security, SensorState, SensorStatus};
use output::wording::{MOVING, heard_and_unheard, interval_coverage, name_of, percent, troubles};
use output::{Align, Column, Grouping};

const DETAIL_WIDTH: u16 = 48;
/// The minimum width of the table when the detail pane is beside it.
const TABLE_WIDTH: u16 = 72;
const NAME_WIDTH: u16 = 20;
const NEW_FOR: SignedDuration = SignedDuration::from_secs(3);

/// The columns after the name. As many are drawn as fit.
const COLUMNS: [(Column, u16); 11] = [
    (Column::Bssid, 17),
    (Column::Channel, 3),
    (Column::Band, 6),
    (Column::Signal, 4),
    (Column::Nearest, 10),
    (Column::Security, 9),
    (Column::Interval, 5),
    (Column::Width, 3),
    (Column::Generation, 4),
    (Column::Beacons, 7),
    (Column::Vendor, 20),
];

pub(super) fn draw(frame: &mut Frame, view: &mut View) {
    let screen = frame.area();
    let alarms = alarms(view);
    let alarm_rows: usize =
        alarms.iter().map(|alarm| alarm.width().div_ceil(screen.width.max(1).into())).sum();
    let [heading, alarm_area, body, foot] = screen.layout(&Layout::vertical([
        Length(3),
        Length(alarm_rows.min(3) as u16),
        Fill(1),
        Length(1),
    ]));
    draw_heading(frame, heading, view);
    frame.render_widget(Paragraph::new(alarms).wrap(Wrap { trim: true }).red().bold(), alarm_area);
    draw_body(frame, body, view);
    frame.render_widget(keys(view), foot);
    if !view.coloured {
        frame.buffer_mut().set_style(screen, Style::new().fg(Color::Reset).bg(Color::Reset));
    }
}

fn alarms(view: &View) -> Vec<Line<'static>> {
    let texts = match &view.outage {
        Some(reason) => vec![format!("{reason}; trying again")],
        None => {
            let warnings = view.status.warnings.iter().map(|warning| warning.message.clone());
            troubles(&view.status).into_iter().chain(warnings).collect()
        }
    };
    texts.into_iter().map(|text| format!("! {text}").into()).collect()
}

fn draw_heading(frame: &mut Frame, area: Rect, view: &View) {
    let status = &view.status;
    let [title, progress, coverage] = area.layout(&Layout::vertical([Length(1); 3]));
    let mut words = vec!["beaconwatch ".bold()];
    if status.simulated {
        words.extend([" SIMULATED ".yellow().reversed(), " ".into()]);
    }
    let (heard, lost) = (heard_and_unheard(status), status.lost_networks);
    words.push(format!("{} · {heard} · {lost} lost", status.sensor).into());
    if let Some(sensors) = &status.sensors {
        frame.render_widget(Line::from(words), title);
        return frame.render_widget(sensor_line(sensors), progress);
    }
    words.push(format!(" · {}", status.strategy).into());
    if let Some(sweep) = &status.last_sweep {
        words.push(format!(" · {} a sweep", sweep.duration_us).into());
    }
    frame.render_widget(Line::from(words), title);

    let legend = spectrum::legend(status);
    let legend_width = Length(legend.width().min(u16::MAX.into()) as u16);
    let [gauge, rest] = progress.layout(&Layout::horizontal([Fill(1), legend_width]).spacing(2));
    let label = match status.state {
        ScanState::Scanning if status.moving => "moving".to_owned(),
        ScanState::Scanning => {
            format!(
                "sweep {} {:>4}",
                status.sweeps.saturating_add(1),
                percent(status.sweep_progress)
            )
        }
        other => name_of(other),
    };
    let bar = LineGauge::default().label(label).ratio(status.sweep_progress.clamp(0.0, 1.0));
    let bar = bar.filled_symbol("━").filled_style(Color::Green).unfilled_style(Style::new().dim());
    frame.render_widget(bar, gauge);
    frame.render_widget(legend, rest);
    let covered = if status.moving { MOVING.to_owned() } else { interval_coverage(status) };
    frame.render_widget(covered.dim(), coverage);
    if let Some(position) = &status.position {
        let text = match position.position {
            Some(at) => format!("  {:.5}, {:.5}", at.latitude, at.longitude).green(),
            None => format!("  position: {}", name_of(position.state)).yellow(),
        };
        frame.render_widget(Line::from(text.not_dim()).right_aligned(), coverage);
    }
}

/// A site's sensors, beginning with those that do not scan.
fn sensor_line(sensors: &[SensorStatus]) -> Line<'static> {
    let (working, others): (Vec<_>, Vec<_>) = sensors.iter().partition(|sensor| sensor.scanning);
    let count = format!("{} of {} sensors scanning", working.len(), sensors.len());
    let others = others.iter().map(|sensor| match sensor.state {
        SensorState::Online => format!(" · {} cannot scan", sensor.name).red(),
        state => format!(" · {} {state}", sensor.name).red(),
    });
    let working = working.iter().map(|sensor| format!(" · {}", sensor.name).dim());
    [count.into()].into_iter().chain(others).chain(working).collect()
}

fn draw_body(frame: &mut Frame, area: Rect, view: &mut View) {
    if let Some(locate) = &view.locate {
        return locate.draw(frame, area);
    }
    let room_beside = area.width > TABLE_WIDTH + DETAIL_WIDTH;
    view.drawn.detail = view.with_detail.unwrap_or(room_beside);
    if view.drawn.detail && !room_beside {
        return detail::draw(frame, area, view);
    }
    let mut table = spectrum::draw(frame, area, view);
    if view.drawn.detail {
        let [left, right] =
            table.layout(&Layout::horizontal([Fill(1), Length(DETAIL_WIDTH)]).spacing(1));
        detail::draw(frame, right, view);
        table = left;
    }
    draw_table(frame, table, view);
}

fn draw_table(frame: &mut Frame, area: Rect, view: &mut View) {
    let (cursor, height) = (view.cursor(), usize::from(area.height.saturating_sub(1)).max(1));
    let last_page = view.rows().len().saturating_sub(height);
    let first =
        view.drawn.first_row.min(last_page).clamp((cursor + 1).saturating_sub(height), cursor);
    (view.drawn.first_row, view.drawn.rows) = (first, height);

    let mut room = area.width.saturating_sub(NAME_WIDTH + 2);
    let applies = |&(column, _): &_| column != Column::Nearest || view.status.sensors.is_some();
    let fitting = COLUMNS.into_iter().filter(applies).map_while(|(column, width)| {
        room = room.checked_sub(width + 1)?;
        Some((column, Length(width)))
    });
    let (columns, widths): (Vec<_>, Vec<_>) =
        [(Column::Name, Fill(1))].into_iter().chain(fitting).unzip();
    let row = |mark: Span<'static>, text: &dyn Fn(Column) -> Span<'static>| {
        let cells = columns.iter().map(|&column| match column.align() {
            Align::Left => text(column).into_left_aligned_line(),
            Align::Right => text(column).into_right_aligned_line(),
        });
        Row::new([mark.into()].into_iter().chain(cells))
    };
    let rows = view.rows().enumerate().skip(first).take(height).map(|(index, network)| {
        let branch = match (view.continues_group(index), view.continues_group(index + 1)) {
            _ if view.grouping.is_none() => "",
            (false, false) => "  ",
            (false, true) => "┌ ",
            (true, true) => "│ ",
            (true, false) => "└ ",
        };
        let text = |column| match cell(column, network) {
            Span { content, style } if column == Column::Name => {
                Span::styled(format!("{branch}{content}"), style)
            }
            other => other,
        };
        if index == cursor {
            row(mark(view, network).content.into(), &|column| text(column).content.into())
                .reversed()
        } else {
            row(mark(view, network), &text)
        }
    });
    let table = Table::new(rows, [Length(1)].into_iter().chain(widths));
    frame.render_widget(
        table.header(row("".into(), &|column| column.heading().into()).bold()),
        area,
    );
}

fn mark(view: &View, network: &Network) -> Span<'static> {
    if network.lost {
        "×".red()
    } else if network.unconfirmed {
        "?".yellow()
    } else if view.now.duration_since(network.first_seen) < NEW_FOR {
        "+".green().bold()
    } else {
        "".into()
    }
}

fn cell(column: Column, network: &Network) -> Span<'static> {
    let text = column.cell(network);
    let is_weak = |kind: &Security| matches!(kind, Security::Open | Security::Wep | Security::Wpa);
    match (column, network.signal_dbm) {
        _ if network.lost => text.dim(),
        (Column::Name, _) if network.ssid.is_none() => text.dim(),
        (Column::Signal, Some(-60..)) => text.green(),
        (Column::Signal, Some(-75..)) => text.yellow(),
        (Column::Signal, _) => text.red(),
        (Column::Security, _) if network.security.iter().flatten().any(is_weak) => text.red(),
        _ => text.into(),
    }
}

fn keys(view: &View) -> Line<'static> {
    let key =
        |key: &'static str, action: String| [key.cyan().bold(), format!(" {action}  ").into()];
    if view.typing {
        let filter = [format!("/{}", view.filter).into(), " ".reversed(), "  ".into()];
        let keys = [key("enter", "keep".into()), key("esc", "clear".into())];
        return filter.into_iter().chain(keys.into_iter().flatten()).collect();
    }
    if view.locate.is_some() {
        return [key("q", "quit".into()), key("esc", "back".into())]
            .into_iter()
            .flatten()
            .collect();
    }
    let grouping = match view.grouping {
        None => "group",
        Some(Grouping::AccessPoint) => "by device",
        Some(Grouping::Name) => "by name",
    };
    let sort = view.sort.to_possible_value().map(|value| value.get_name().to_owned());
    let filter =
        if view.filter.is_empty() { "filter".into() } else { format!("\"{}\"", view.filter) };
    let keys = [
        key("q", "quit".into()),
        key("⏎", "detail".into()),
        key("l", "locate".into()),
        key("/", filter),
        key("s", format!("by {}", sort.unwrap_or_default())),
        key("r", if view.reversed { "reversed" } else { "reverse" }.into()),
        key("b", grouping.into()),
        key("a", if view.with_lost { "all" } else { "lost" }.into()),
    ];
    keys.into_iter().flatten().collect()
}
