//! The channels side by side: how many networks each has, how much of it the sweep has covered,
//! and where each radio is.

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Borders, Sparkline, Widget};

use super::view::View;
use model::{ChannelStatus, Status};

const MAX_CHANNEL_WIDTH: usize = 4;
/// The minimum width of a band, which leaves room for its title.
const MIN_BAND_WIDTH: usize = 12;
/// The rows around the bars: the title, the coverage and the channel numbers.
const FIXED_ROWS: u16 = 3;

type Band<'a> = &'a [ChannelStatus];

pub(super) fn legend(status: &Status) -> Line<'static> {
    let mut words = vec!["▂▅".cyan(), " networks  ".into()];
    words.extend([0.0, 0.25, 0.5, 0.75, 1.0].map(pie));
    words.push(" covered".into());
    for (index, radio) in status.radios.iter().enumerate() {
        let channel = radio.freq_mhz.and_then(|frequency| frequency.channel());
        let place = channel.map_or("idle".into(), |number| format!("ch {number}"));
        words.extend([
            "  ".into(),
            marker(status, index),
            format!(" {} {place:6}", radio.name).into(),
        ]);
    }
    words.into()
}

/// Draws at the top of the area, in at most half of it, and returns the rest.
pub(super) fn draw(frame: &mut Frame, mut area: Rect, view: &View) -> Rect {
    let bands: Vec<Band> =
        view.status.channels.chunk_by(|a, b| a.freq_mhz.band() == b.freq_mhz.band()).collect();
    let strips = strips(&bands, area.width.into());
    let rows_each = area.height / 2 / (strips.len().max(1) as u16);
    if rows_each <= FIXED_ROWS {
        return area;
    }
    let (bar_rows, margin) = if area.height < 27 { (2, 0) } else { (3, 1) };
    let height = rows_each.min(FIXED_ROWS + bar_rows);
    let busiest =
        view.status.channels.iter().map(|channel| networks_on(view, channel)).max().unwrap_or(0);
    for strip in strips {
        let fits = |&each: &usize| strip_width(strip, each) <= area.width.into();
        let each = (1..=MAX_CHANNEL_WIDTH).rev().find(fits).unwrap_or(1);
        let mut x = area.x;
        for band in strip {
            let width = band_width(band, each).min(area.width.into()) as u16;
            let place = Rect { x, width, height, ..area }.intersection(area);
            draw_band(frame.buffer_mut(), place, view, band, each, busiest);
            x = place.right() + 1;
        }
        (area.y, area.height) = (area.y + height, area.height - height);
    }
    Rect { y: area.y + margin, height: area.height - margin, ..area }
}

/// Puts as many bands in a strip as fit.
fn strips<'a>(mut bands: &'a [Band<'a>], width: usize) -> Vec<&'a [Band<'a>]> {
    let mut strips = Vec::new();
    while !bands.is_empty() {
        let fitting = (1..=bands.len()).rev().find(|&n| strip_width(&bands[..n], 1) <= width);
        strips.extend(bands.split_off(..fitting.unwrap_or(1)));
    }
    strips
}

fn strip_width(bands: &[Band], each: usize) -> usize {
    bands.iter().map(|band| band_width(band, each) + 1).sum::<usize>() - 1
}

fn band_width(band: Band, each: usize) -> usize {
    (band.len() * each).max(MIN_BAND_WIDTH)
}

fn draw_band(buffer: &mut Buffer, area: Rect, view: &View, band: Band, each: usize, busiest: u64) {
    let counts: Vec<u64> = band.iter().map(|channel| networks_on(view, channel)).collect();
    let name = band[0].freq_mhz.band().map_or("other".into(), |band| band.to_string());
    let title = format!("{name}: {} ", counts.iter().sum::<u64>()).bold().not_dim();
    let block = Block::new().borders(Borders::TOP).border_style(Style::new().dim()).title(title);
    block.render(area, buffer);

    // Channels that are wide enough get a gap between them.
    let ink = (each - 1).max(1);
    let bars = Rect { y: area.y + 1, height: area.height - FIXED_ROWS, ..area };
    // In eighths of a row and rounded up, so that one network shows beside a hundred.
    let eighths = 8 * u64::from(bars.height);
    let heights = counts.iter().flat_map(|count| {
        let height = (count * eighths).div_ceil(busiest.max(1));
        (0..each).map(move |column| if column < ink { height } else { 0 })
    });
    Sparkline::default().data(heights).max(eighths).cyan().render(bars, buffer);

    let (mut coverage, mut numbers) = (Line::default(), String::new());
    for (index, channel) in band.iter().enumerate() {
        let radio =
            view.status.radios.iter().position(|radio| radio.freq_mhz == Some(channel.freq_mhz));
        coverage.extend((0..each).map(|column| match radio {
            Some(radio) if column == 1.min(each - 1) => marker(&view.status, radio),
            _ if column == 0 => pie(channel.coverage),
            _ => " ".into(),
        }));
        let (number, at) = (channel.freq_mhz.channel().unwrap_or(0).to_string(), index * each);
        if numbers.len() <= at && at + number.len() <= area.width.into() {
            numbers = format!("{numbers:at$}{number} ");
        }
    }
    let row = |below_bars| Rect { y: bars.bottom() + below_bars, height: 1, ..area };
    coverage.render(row(0), buffer);
    numbers.dim().render(row(1), buffer);
}

fn networks_on(view: &View, channel: &ChannelStatus) -> u64 {
    let here = view.networks.iter().filter(|network| network.freq_mhz == Some(channel.freq_mhz));
    here.filter(|network| !network.lost).count() as u64
}

fn pie(coverage: f64) -> Span<'static> {
    match coverage {
        1.0.. => "●".green(),
        0.625.. => "◕".yellow(),
        0.375.. => "◑".yellow(),
        f64::MIN_POSITIVE.. => "◔".yellow(),
        _ => "○".dim(),
    }
}

fn marker(status: &Status, radio: usize) -> Span<'static> {
    let sign = if status.radios.len() == 1 { "▲".into() } else { (radio + 1).to_string() };
    sign.magenta().bold()
}
