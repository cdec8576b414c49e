//! The daemon's source of positions: none, one from the config, or gpsd on a thread of its own.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use jiff::Timestamp;

use model::{FixState, Position, PositionStatus, build};
use position::{Fixes, Source, gpsd};

/// gpsd's thread ends at its next report after the last clone is dropped.
#[derive(Clone, Debug, Default)]
pub(super) enum Locator {
    #[default]
    Off,
    Fixed(Position),
    Gpsd(Arc<Mutex<Fixes>>),
}

impl Locator {
    pub fn start(source: Option<Source>) -> io::Result<Self> {
        let (address, max_error_m) = match source {
            None => return Ok(Self::Off),
            Some(Source::Fixed(position)) => return Ok(Self::Fixed(position)),
            Some(Source::Gpsd { address, max_error_m }) => (address, max_error_m),
        };
        let fixes = Arc::new(Mutex::new(Fixes::new(address.clone(), max_error_m)));
        let (weak, mut logged) = (Arc::downgrade(&fixes), None);
        let take = move |report| {
            let Some(fixes) = weak.upgrade() else { return false };
            let now = Timestamp::now();
            lock(&fixes).report(report, now);
            let status = lock(&fixes).status(now);
            // A fix comes and goes with every bridge, and the log is no place for positions.
            let is_connected = status.state != FixState::NoGpsd;
            match (logged.replace(is_connected) != Some(is_connected), is_connected) {
                (true, true) => tracing::info!("connected to gpsd"),
                (true, false) => tracing::warn!("position: {}", status.summary),
                (false, _) => {}
            }
            true
        };
        let thread = std::thread::Builder::new().name("gpsd".to_owned());
        thread.spawn(move || gpsd::follow(&address, take))?;
        Ok(Self::Gpsd(fixes))
    }

    /// gpsd's fixes, if it is the source.
    pub fn fixes(&self) -> Option<MutexGuard<'_, Fixes>> {
        match self {
            Self::Gpsd(fixes) => Some(lock(fixes)),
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
