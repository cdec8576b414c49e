//! What the server asks of the daemon.

use super::feed::{Feed, Snapshot};
use model::{Bssid, Element, Event, Lookup, Network, Page, Status};

/// What the server asks of the daemon. `status`, `elements` and `feed` must answer at once; the
/// others may read files, and are called away from the thread that serves the socket.
pub trait Backend: Send + Sync + 'static {
    fn status(&self) -> Status;
    fn network(&self, bssid: Bssid) -> Option<Network>;
    /// Without its access point. It also asks for the network to be revisited.
    fn locate(&self, bssid: Bssid) -> Option<Network>;
    fn elements(&self, bssid: Bssid) -> Vec<Element>;
    /// The whole table, or its lowest BSSIDs if `snapshot_after` gives the rest.
    fn snapshot(&self) -> Snapshot;
    /// The beginnings of the active warnings, and [`Feed::raised`] as read under the same lock.
    fn active_warnings(&self) -> (Vec<Event>, u64) {
        (Vec::new(), 0)
    }
    /// The next part of a table that is too large to copy at once. `None` or an empty part ends it.
    fn snapshot_after(&self, _last: Bssid) -> Option<Snapshot> {
        None
    }
    fn feed(&self) -> &Feed;
    /// The error is shown to the user.
    fn history(&self, lookup: &Lookup) -> anyhow::Result<Page>;
}
