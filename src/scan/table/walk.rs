//! How far the search for expired networks has come.

use model::Moment;

/// How far the walk through the table has come.
#[derive(Debug, Default)]
pub(super) struct Walk {
    pub began: Moment,
    pub next: u32,
}
