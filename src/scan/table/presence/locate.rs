//! Brings a network's next revisit forward, and makes it urgent.

use super::Presence;
use crate::table::Table;
use model::{Bssid, Moment};
use schedule::live::Priority;

impl Table {
    /// Returns whether the network is listened for at all.
    pub fn revisit_by(&mut self, bssid: Bssid, time: Moment) -> bool {
        let entry = self.store.slot(bssid).and_then(|slot| self.store.entries.get_mut(slot));
        let Some(Presence::Tracked(tracker)) = entry.map(|entry| &mut entry.presence) else {
            return false;
        };
        tracker.revisit_at = tracker.revisit_at.min(time);
        tracker.priority = Priority::Urgent;
        self.store.by_channel.note_revisit(tracker);
        true
    }
}
