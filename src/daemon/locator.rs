//! The daemon's source of positions: none, one from the config, or gpsd on a thread of its own.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use jiff::Timestamp;

use model::{FixState, Position, PositionStatus, build};
use position::{Fixes, Source, gpsd};

/// The connection to gpsd closes when the last clone is dropped.
#[derive(Clone, Debug, Default)]
pub(super) enum Locator {
    #[default]
    Off,
    Fixed(Position),
    /// Without a client, the caller supplies the reports.
    Gpsd(Arc<Mutex<Fixes>>, Option<Arc<gpsd::Client>>),
}

impl Locator {
    pub fn start(source: Option<Source>) -> io::Result<Self> {
        let (address, max_error_m) = match source {
            None => return Ok(Self::Off),
            Some(Source::Fixed(position)) => return Ok(Self::Fixed(position)),
            Some(Source::Gpsd { address, max_error_m }) => (address, max_error_m),
        };
        let fixes = Arc::new(Mutex::new(Fixes::new(address.clone(), max_error_m)));
        let (shared, mut logged) = (Arc::clone(&fixes), None);
        let take = move |report| {
            let now = Timestamp::now();
            lock(&shared).report(report, now);
            let status = lock(&shared).status(now);
            // A fix comes and goes with every bridge, and the log is no place for positions.
            let is_connected = status.state != FixState::NoGpsd;
            match (logged.replace(is_connected) != Some(is_connected), is_connected) {
                (true, true) => tracing::info!("connected to gpsd"),
                (true, false) => tracing::warn!("position: {}", status.summary),
                (false, _) => {}
            }
        };
        Ok(Self::Gpsd(fixes, Some(Arc::new(gpsd::Client::start(address, take)?))))
    }

    /// The locator for a new config. If both use gpsd, they share its thread and its fixes, so a
    /// sensor that is moving stays so.
    pub fn changed_to(self, source: Option<Source>) -> io::Result<Self> {
        match (&self, source) {
            (Self::Gpsd(fixes, Some(client)), Some(Source::Gpsd { address, max_error_m })) => {
                lock(fixes).reconfigure(address.clone(), max_error_m);
                client.set_address(address);
                Ok(self)
            }
            (_, source) => Self::start(source),
        }
    }

    pub fn trouble(&self) -> Option<String> {
        Some(format!("position: {}", self.fixes()?.trouble(Timestamp::now())?))
    }

    /// gpsd's fixes, if it is the source.
    pub fn fixes(&self) -> Option<MutexGuard<'_, Fixes>> {
        match self {
            Self::Gpsd(fixes, _) => Some(lock(fixes)),
            Self::Off | Self::Fixed(_) => None,
        }
    }

    pub fn status(&self) -> Option<PositionStatus> {
        let &Self::Fixed(position) = self else {
            return Some(self.fixes()?.status(Timestamp::now()));
        };
        let Position { latitude, longitude, .. } = position;
        Some(build!(PositionStatus {
            state: FixState::Fixed,
            position: Some(position),
            summary: format!("{latitude:.5}, {longitude:.5}, from the config"),
            ..Default::default()
        }))
    }
}

fn lock(fixes: &Mutex<Fixes>) -> MutexGuard<'_, Fixes> {
    fixes.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;
    use std::time::Duration;

    use serde_json::json;

    use super::*;

    #[test]
    fn a_moving_sensor_stays_moving_through_reloads() {
        let stalled = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let source = |index: usize, max_error_m| {
            let address = stalled[index].local_addr().unwrap().to_string().parse().unwrap();
            Some(Source::Gpsd { address, max_error_m })
        };
        let mut locator = Locator::start(source(0, 100.0)).unwrap();
        let now = Timestamp::now();
        for ago in (0..10u32).rev() {
            let tpv = json!({"mode": 3, "lat": 50.0 + 0.0001 * f64::from(ago), "lon": 8.0});
            let report = gpsd::Report::Tpv(serde_json::from_value(tpv).unwrap());
            locator.fixes().unwrap().report(report, now - Duration::from_secs(ago.into()));
        }
        for source in [source(0, 50.0), source(1, 50.0)] {
            locator = locator.changed_to(source).unwrap();
            assert!(locator.fixes().unwrap().is_moving(now));
        }
    }
}
