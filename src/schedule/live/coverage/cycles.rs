//! From a span of time to phases.

use std::ops::Range;

/// Cuts a span of time, no longer than `period`, into the phases that fall in each cycle.
pub(super) fn cycles(span: Range<u64>, period: u64) -> impl Iterator<Item = (u64, Range<u64>)> {
    let (cycle, start) = (span.start / period, span.start % period);
    let end = start + span.end.saturating_sub(span.start);
    let parts = [(cycle, start..end.min(period)), (cycle + 1, 0..end.saturating_sub(period))];
    parts.into_iter().filter(|(_, phases)| !phases.is_empty())
}
