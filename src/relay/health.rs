//! Whether a daemon is able to watch, as `notify` and `publish` both must know.

use api::ClientError;
use model::{ScanState, Status};

/// Why the daemon or the site hears nothing. `None` while a radio works.
pub fn obstacle(status: &Status) -> Option<String> {
    let radio_troubles = status.radios.iter().map(|radio| radio.trouble.as_ref());
    let troubles_of_all: Option<Vec<_>> = radio_troubles.collect();
    let radio_trouble = troubles_of_all.and_then(|troubles| troubles.first().copied());
    match status.state {
        ScanState::Scanning => radio_trouble.cloned(),
        ScanState::Finished => Some("the capture that it replays has ended".into()),
        _ => {
            let cause = radio_trouble.or(status.troubles.first());
            Some(cause.map_or("nothing is scanning yet", String::as_str).to_owned())
        }
    }
}

/// The error's first line. The rest is advice for someone at a terminal.
pub fn first_line(error: &ClientError) -> String {
    error.to_string().lines().next().unwrap_or_default().to_owned()
}
