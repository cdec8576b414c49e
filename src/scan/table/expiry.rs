//! How networks leave: lost with the network that describes them, or removed after a time.

use super::Table;
use super::entry::{Origin, TableEntry};
use super::presence::{Presence, Search};
use super::slots::Slot;
use super::walk::Walk;
use model::{Bssid, EventKind, Frequency, Micros, Moment, Network};

/// A reported network is lost once this many of its reporter's beacons in a row omit it. An access
/// point may name its other networks by turns.
pub(super) const MAX_UNMENTIONED: u64 = 64;

/// A network on a channel that no radio scans is removed after so long. It is not called lost,
/// because nothing shows that it has gone.
const KEEP_UNSCANNED: Micros = Micros::from_secs(600);
/// A network that was only heard on the move is removed after this much silence.
const KEEP_WHILE_MOVING: Micros = Micros::from_secs(60);

/// The table is walked about this often, in parts of so many slots that no switch is delayed.
const WALK_PERIOD: Micros = Micros::from_secs(10);
const SLOTS_PER_CALL: u32 = 512;

impl Table {
    /// Marks a network as lost, and with it those that are known only through its frames.
    /// A network that another network's frames still describe stays present, until that one is lost.
    pub fn mark_lost(&mut self, bssid: Bssid, now: Moment) -> Vec<Network> {
        let Some(slot) = self.store.slot(bssid) else { return Vec::new() };
        if self.store.get(bssid).is_some_and(|entry| self.is_still_reported(entry)) {
            self.store.set_presence(slot, Presence::Indirect);
            return Vec::new();
        }
        let all: Vec<_> = [bssid].into_iter().chain(self.store.reported_by(bssid)).collect();
        let search = self.store.get(bssid).and_then(|entry| match &entry.presence {
            Presence::Tracked(tracker) => Some(Search::after_silence(tracker, &entry.reception)),
            _ => None,
        });
        all.iter().for_each(|&bssid| self.begin_search(bssid));
        all.into_iter().filter_map(|bssid| self.store.mark_lost(bssid, now, search)).collect()
    }

    /// Such a network is the first to be evicted, and is not kept for long.
    pub fn mark_found_while_moving(&mut self, bssid: Bssid) {
        self.change_origin(bssid, Origin::Heard, Origin::HeardWhileMoving);
    }

    /// Undoes that for a network that a standing sensor has heard, and for those that it describes.
    pub(super) fn mark_heard_standing(&mut self, bssid: Bssid) {
        let all: Vec<_> = [bssid].into_iter().chain(self.store.reported_by(bssid)).collect();
        for bssid in all {
            self.change_origin(bssid, Origin::HeardWhileMoving, Origin::Heard);
        }
    }

    fn change_origin(&mut self, bssid: Bssid, from: Origin, to: Origin) {
        let entry = self.store.slot(bssid).and_then(|slot| self.store.entries.get_mut(slot));
        if let Some(entry) = entry.filter(|entry| entry.origin == from) {
            entry.origin = to;
        }
    }

    fn is_still_reported(&self, entry: &TableEntry) -> bool {
        entry.record.reporter.is_some_and(|then| {
            self.store.get(then.bssid).is_some_and(|TableEntry { record: now, .. }| {
                let omitted = then.beacons.map_or(0, |then| now.beacons.saturating_sub(then));
                !now.is_lost() && omitted < MAX_UNMENTIONED
            })
        })
    }

    /// Does a part of the work that depends on time alone, and returns the networks that are lost
    /// or removed by it. Without `keep_lost`, none is removed for its age.
    pub fn expire(
        &mut self,
        keep_lost: Option<Micros>,
        is_unscanned: impl Fn(Frequency) -> bool,
        now: Moment,
    ) -> Vec<(EventKind, Network)> {
        if self.walk.next >= self.store.entries.end() && now - self.walk.began >= WALK_PERIOD {
            self.walk = Walk { began: now, next: 0 };
        }
        let part = self.walk.next..self.store.entries.end().min(self.walk.next + SLOTS_PER_CALL);
        self.walk.next = self.walk.next.max(part.end);
        let mut expired = Vec::new();
        for slot in part.map(Slot) {
            self.update_unconfirmed(slot, now);
            let Some(entry) = self.store.entries.get(slot) else { continue };
            let (bssid, reporter) =
                (entry.bssid, entry.record.reporter.filter(|_| !entry.record.is_lost()));
            let is_reported = reporter.is_some() && self.is_still_reported(entry);
            // The eviction of a reporter does not show that those which it described have gone.
            let lacks_reporter =
                reporter.is_some_and(|reporter| self.store.slot(reporter.bssid).is_none());
            let is_own = self.store.watched.closely.contains(&bssid);
            let keep_lost = keep_lost.filter(|_| !is_own);
            let was_passed = entry.origin == Origin::HeardWhileMoving && keep_lost.is_some();
            let is_out_of_date = match entry.presence {
                Presence::Lost { since, search } => {
                    // No radio could end its search, or hear it come back.
                    let is_out_of_reach = (is_own || search.is_some())
                        && now - since >= KEEP_UNSCANNED
                        && entry.record.channels().all(&is_unscanned);
                    is_out_of_reach
                        || was_passed
                        || keep_lost.is_some_and(|keep| now - since >= keep)
                }
                Presence::Tracked(tracker) => {
                    let (freq, silence) = tracker.silence(now);
                    was_passed && silence >= KEEP_WHILE_MOVING
                        || silence >= KEEP_UNSCANNED && is_unscanned(freq)
                }
                // A cached result is removed after a few dwells on its channel have not heard it.
                Presence::Indirect => entry.record.is_from_kernel_cache(),
                Presence::AwaitingFirstFrame { freq, .. } => {
                    entry.record.is_from_kernel_cache() && is_unscanned(freq)
                }
            };
            if is_out_of_date && is_reported {
                self.store.set_presence(slot, Presence::Indirect);
            } else if is_out_of_date || lacks_reporter {
                // Those that only its frames describe would otherwise be called lost.
                let all: Vec<_> =
                    [bssid].into_iter().chain(self.store.reported_by(bssid)).collect();
                all.iter().for_each(|&bssid| self.cache.remove(bssid));
                let removed = all.into_iter().filter_map(|bssid| self.store.remove(bssid));
                expired.extend(removed.map(|network| (EventKind::Removed, network)));
            } else if reporter.is_some() && !is_reported {
                expired.extend(
                    self.store
                        .mark_lost(bssid, now, None)
                        .map(|network| (EventKind::Lost, network)),
                );
            }
        }
        expired
    }
}
