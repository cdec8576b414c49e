//! GeoJSON (RFC 7946). The altitude is a property, as a third coordinate would be a height above
//! the ellipsoid, and not above the sea.

use std::io::{self, Write};

use anyhow::Result;
use serde_json::{Value, json};

use crate::estimate::Estimate;
use crate::json_list::JsonList;
use model::{Frequency, Observation, Position, TrackPoint};

/// A longer stretch of the track goes on in another line.
const MAX_LINE_POINTS: usize = 1_000;

pub(super) fn write_points(
    out: &mut impl Write,
    observations: impl Iterator<Item = Result<Observation>>,
    simulated: bool,
) -> Result<()> {
    let mut features = begin(out, simulated)?;
    for observation in observations {
        let Observation { time, position, signal_dbm, private, travels, network, .. } =
            observation?;
        let mut properties = json!(network);
        for (name, value) in [
            ("channel", json!(network.freq_mhz.and_then(Frequency::channel))),
            ("time", json!(time)),
            ("signal_dbm", json!(signal_dbm)),
            ("altitude_m", json!(position.altitude_m)),
            ("accuracy_m", json!(position.accuracy_m)),
            ("private", json!(private)),
            ("travels", json!(travels)),
        ] {
            properties[name] = value;
        }
        features.push(&feature("Point", coordinates(&position), properties))?;
    }
    Ok(features.end()?)
}

pub(super) fn write_estimates(
    out: &mut impl Write,
    estimates: &[Estimate],
    simulated: bool,
) -> io::Result<()> {
    let mut features = begin(out, simulated)?;
    for estimate in estimates {
        let Position { latitude, longitude, .. } = estimate.position;
        // More digits than those of a metre would claim too much.
        let rounded = [longitude, latitude].map(|degrees| (degrees * 1e5).round() / 1e5);
        features.push(&feature("Point", json!(rounded), json!(estimate)))?;
    }
    features.end()
}

/// Returns how many points it wrote.
pub(super) fn write_track(
    out: &mut impl Write,
    points: impl Iterator<Item = Result<TrackPoint>>,
    simulated: bool,
) -> Result<u64> {
    let (mut features, mut line, mut written) = (begin(out, simulated)?, Vec::new(), 0);
    for point in points {
        let point = point?;
        // A line across the 180th meridian would be drawn round the world.
        let wraps =
            |last: &TrackPoint| (last.position.longitude - point.position.longitude).abs() > 180.0;
        let is_break = point.begins_segment || line.last().is_some_and(wraps);
        if is_break || line.len() == MAX_LINE_POINTS {
            write_line(&mut features, &line, simulated)?;
            line.drain(..line.len() - usize::from(!is_break));
        }
        line.push(point);
        written += 1;
    }
    write_line(&mut features, &line, simulated)?;
    features.end()?;
    Ok(written)
}

fn write_line(
    features: &mut JsonList<'_, impl Write>,
    line: &[TrackPoint],
    simulated: bool,
) -> io::Result<()> {
    let Some((first, last)) = line.first().zip(line.last()) else { return Ok(()) };
    // A line needs two positions.
    let points = line.iter().chain((line.len() == 1).then_some(last));
    let properties = json!({"start": first.time, "end": last.time, "simulated": simulated});
    features.push(&feature(
        "LineString",
        points.map(|point| coordinates(&point.position)).collect(),
        properties,
    ))
}

fn begin<W: Write>(out: &mut W, simulated: bool) -> io::Result<JsonList<'_, W>> {
    JsonList::begin(out, r#""type":"FeatureCollection","#, "features", simulated)
}

fn feature(kind: &str, coordinates: Value, properties: Value) -> Value {
    let geometry = json!({"type": kind, "coordinates": coordinates});
    json!({"type": "Feature", "geometry": geometry, "properties": properties})
}

fn coordinates(position: &Position) -> Value {
    json!([position.longitude, position.latitude])
}
