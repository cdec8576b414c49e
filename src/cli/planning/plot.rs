//! The SVG pictures of all three commands: charts of lines, and a schedule.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::timeline::{GridLimits, Timeline};
use schedule::Plan;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const FONT: &str = "sans-serif";
const GRID: RGBColor = RGBColor(228, 228, 228);
/// The Okabe-Ito colours first, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 12] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(136, 34, 85),
    RGBColor(153, 153, 51),
    RGBColor(51, 34, 136),
    RGBColor(140, 140, 140),
    RGBColor(102, 51, 0),
];
const LEGEND_WIDTH: u32 = 170;

/// A series has the same colour in every panel, chosen by its index.
#[derive(Debug)]
pub(super) struct Series {
    pub name: String,
    pub dashed: bool,
}

#[derive(Debug)]
pub(super) struct Panel {
    pub title: String,
    pub x_label: &'static str,
    /// For each series, its points. A series without any is left out of this panel.
    pub lines: Vec<Vec<Point>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
    /// Half the height of the error bar; 0 draws none.
    pub margin: f64,
}

/// Panels in two columns, with one legend.
pub(super) fn lines(title: &str, series: &[Series], panels: &[Panel]) -> anyhow::Result<String> {
    let (rows, columns) = (panels.len().div_ceil(2), panels.len().min(2));
    let height = if panels.len() == 1 { 500 } else { 40 + 290 * rows as u32 };
    picture(title, (1000, height), |area| {
        let (charts, legend) = area.split_horizontally(1000 - LEGEND_WIDTH);
        for (area, panel) in charts.split_evenly((rows, columns)).iter().zip(panels) {
            draw_panel(area, series, panel)?;
        }
        draw_legend(&legend, series)
    })
}

fn draw_panel(area: &Area, series: &[Series], panel: &Panel) -> anyhow::Result<()> {
    let points = || panel.lines.iter().flatten();
    let xs = extent(points().map(|point| point.x), 0.02);
    let ys = extent(points().flat_map(|p| [p.y - p.margin, p.y + p.margin]), 0.03);
    let mut chart = ChartBuilder::on(area)
        .caption(&panel.title, (FONT, 17))
        .margin(10)
        .x_label_area_size(42)
        .y_label_area_size(48)
        .build_cartesian_2d(xs, ys)?;
    chart
        .configure_mesh()
        .bold_line_style(GRID)
        .max_light_lines(0)
        .label_style((FONT, 15))
        .x_label_formatter(&tick)
        .y_label_formatter(&tick)
        .x_labels(panel.lines.iter().map(Vec::len).max().unwrap_or(0).clamp(2, 11))
        .x_desc(panel.x_label)
        .draw()?;
    // Backwards, so that the first series lies on top.
    for (index, (one, line)) in series.iter().zip(&panel.lines).enumerate().rev() {
        let (path, style) = (line.iter().map(|point| (point.x, point.y)), line_style(index));
        if one.dashed {
            chart.draw_series(DashedLineSeries::new(path, 7, 4, style))?;
        } else {
            chart.draw_series(LineSeries::new(path, style))?;
        }
        let bars = line.iter().filter(|point| point.margin > 0.0).map(|&Point { x, y, margin }| {
            ErrorBar::new_vertical(x, y - margin, y, y + margin, style.stroke_width(1).filled(), 5)
        });
        chart.draw_series(bars)?;
    }
    Ok(())
}

fn draw_legend(area: &Area, series: &[Series]) -> anyhow::Result<()> {
    for (index, one) in series.iter().enumerate() {
        let y = 45 + 22 * index as i32;
        let strokes: &[(i32, i32)] = if one.dashed { &[(4, 14), (20, 30)] } else { &[(4, 30)] };
        for &(from, to) in strokes {
            area.draw(&PathElement::new([(from, y), (to, y)], line_style(index)))?;
        }
        area.draw(&Text::new(one.name.as_str(), (38, y - 5), (FONT, 15)))?;
    }
    Ok(())
}

/// Channels down, time across, a colour for each radio.
pub(super) fn schedule(plan: &Plan) -> anyhow::Result<String> {
    let rows = plan.channels_mhz.len();
    let limits = GridLimits { rows, columns: 880, columns_per_slot: 1 };
    let of_radio = |radio| Timeline::new(plan, limits, |dwell| dwell.radio == radio);
    let first = of_radio(0);
    let end = first.end.as_secs_f64();
    let mut title = format!("{}: when to listen on which channel (MHz)", plan.strategy);
    title.extend((plan.radios > 1).then_some(", a colour for each radio"));
    title.extend(first.cut_from.map(|whole| format!("; the first {} of {whole}", first.end)));
    let row_height = if rows > 16 { 15 } else { 28 };
    picture(&title, (1000, 100 + row_height * rows as u32), |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(10)
            .margin_right(25)
            .x_label_area_size(42)
            .y_label_area_size(85)
            .build_cartesian_2d(0.0..end, rows as f64 - 0.5..-0.5)?;
        chart
            .configure_mesh()
            .bold_line_style(GRID)
            .max_light_lines(0)
            .disable_y_mesh()
            .y_labels(0)
            .label_style((FONT, 15))
            .x_label_formatter(&tick)
            .x_desc("seconds")
            .draw()?;
        for (row, (name, _)) in first.rows.iter().enumerate() {
            let (_, y) = chart.backend_coord(&(0.0, row as f64));
            let position = (10, y - area.get_base_pixel().1 - 5);
            area.draw(&Text::new(name.as_str(), position, (FONT, 14)))?;
        }
        for radio in 0..plan.radios {
            for (row, (_, shades)) in of_radio(radio).rows.iter().enumerate() {
                let time = |column: usize| end * column as f64 / shades.len() as f64;
                let (top, bottom, mut column) = (row as f64 - 0.4, row as f64 + 0.4, 0);
                for run in shades.chunk_by(u8::eq) {
                    let corners = [(time(column), top), (time(column + run.len()), bottom)];
                    column += run.len();
                    if run[0] > 0 {
                        let opacity = f64::from(run[0]) / f64::from(Timeline::DARKEST);
                        let fill = COLOURS[radio % COLOURS.len()].mix(opacity).filled();
                        chart.draw_series([Rectangle::new(corners, fill)])?;
                    }
                }
            }
        }
        Ok(())
    })
}

fn picture(
    title: &str,
    size: (u32, u32),
    draw: impl FnOnce(&Area) -> anyhow::Result<()>,
) -> anyhow::Result<String> {
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        root.fill(&WHITE)?;
        draw(&root.margin(8, 0, 0, 0).titled(title, (FONT, 21))?)?;
        root.present()?;
    }
    Ok(svg)
}

fn line_style(index: usize) -> ShapeStyle {
    COLOURS[index % COLOURS.len()].stroke_width(2)
}

/// From the least to the greatest value, widened by a share of that, and never empty.
fn extent(values: impl Iterator<Item = f64> + Clone, padding: f64) -> std::ops::Range<f64> {
    let (least, most) = (values.clone().reduce(f64::min), values.reduce(f64::max));
    let (least, most) = least.zip(most).unwrap_or_default();
    let padding = if most > least { (most - least) * padding } else { 0.1 };
    least - padding..most + padding
}

fn tick(value: &f64) -> String {
    ((value * 1e6).round() / 1e6 + 0.0).to_string()
}
