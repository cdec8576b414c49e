//! Puts what a sweep covered, and its caveats, into words.

use super::notice::KERNEL_SCAN_LIMITS;
use model::Caveat;
use schedule::live::CompletedSweep;

pub(super) fn guarantee(sweep: &CompletedSweep) -> String {
    let channels = match sweep.channels.len() {
        1 => "this channel".to_owned(),
        count => format!("these {count} channels"),
    };
    let intervals: Vec<_> = sweep.intervals.iter().map(ToString::to_string).collect();
    let mut text = match intervals.join(", ") {
        none if none.is_empty() => format!("The kernel scanned {channels}. {KERNEL_SCAN_LIMITS}"),
        intervals => format!(
            "Every network on {channels} with a beacon interval of {intervals} TU that was on \
             throughout had a beacon due while a radio listened there. That is a promise about \
             listening: the beacon itself may have been lost."
        ),
    };
    let is_said =
        |caveat: &&Caveat| matches!(caveat, Caveat::KernelTimed { .. }) && intervals.is_empty();
    text.extend(
        sweep
            .caveats
            .iter()
            .filter(|caveat| !is_said(caveat))
            .map(|caveat| format!(" But {caveat}.")),
    );
    text
}
