//! The periods for which the page asks the history.

use jiff::{SignedDuration, Timestamp};
use model::Period;

pub(crate) fn last_hours(hours: u16) -> Period {
    let since = Timestamp::now().checked_sub(SignedDuration::from_hours(hours.into()));
    Period { since: since.ok(), until: None }
}
