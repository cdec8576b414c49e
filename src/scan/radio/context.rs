//! What a radio may use of the rest of the scan.

use schedule::live::Planner;

use crate::output::Output;
use crate::settings::Settings;
use crate::table::Table;

/// The other parts of the scan, borrowed by a radio for one call.
pub(crate) struct ScanContext<'a> {
    pub settings: &'a Settings,
    pub planner: &'a mut Planner,
    pub table: &'a mut Table,
    pub output: &'a mut Output,
}
