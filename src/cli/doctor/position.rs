//! The finding about the daemon's position.

use super::finding::{Finding, Level};
use model::{FixState, Status};

/// `None` if positions are off.
pub(super) fn finding(status: &Status) -> Option<Finding> {
    let position = status.position.as_ref()?;
    let message = format!("position: {}", position.summary);
    match position.state {
        // That is among the daemon's troubles.
        FixState::NoGpsd => None,
        FixState::Fix | FixState::Fixed if !position.is_clock_wrong() => {
            Some(Finding::ok("position", message))
        }
        _ => Some(Finding::without_fix(Level::Warning, "position", message)),
    }
}
