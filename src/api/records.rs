//! A long answer from the history, read piece by piece.

use super::protocol::{Message, Request};
use super::{Client, ClientError};
use model::{Event, HeardNetwork, Observation, Period, TrackPoint};

/// Records in order of time, of which only a few hundred are in memory at once.
///
/// It ends after the first error. If it is dropped before its end, connect anew.
#[derive(Debug)]
pub struct Records<'a, T> {
    client: &'a mut Client,
    pick: fn(Message) -> Option<Vec<T>>,
    piece: std::vec::IntoIter<T>,
    has_more: bool,
}

impl<'a, T> Records<'a, T> {
    /// Reads the first piece, so that a refusal comes before any record.
    pub(super) fn begin(
        client: &'a mut Client,
        pick: fn(Message) -> Option<Vec<T>>,
    ) -> Result<Self, ClientError> {
        let mut records = Self { client, pick, piece: Vec::new().into_iter(), has_more: false };
        records.read_piece()?;
        Ok(records)
    }

    fn read_piece(&mut self) -> Result<(), ClientError> {
        self.has_more = false;
        let pick = self.pick;
        let (has_more, piece) =
            self.client.receive(|message| Some((message.more, pick(message)?)))?;
        (self.piece, self.has_more) = (piece.into_iter(), has_more);
        Ok(())
    }
}

impl<T> Iterator for Records<'_, T> {
    type Item = Result<T, ClientError>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.piece.len() == 0 && self.has_more {
            if let Err(error) = self.read_piece() {
                return Some(Err(error));
            }
        }
        self.piece.next().map(Ok)
    }
}

impl<T> Drop for Records<'_, T> {
    fn drop(&mut self) {
        if self.has_more {
            self.client.close();
        }
    }
}

impl Client {
    /// Where the sensor was.
    pub fn track(&mut self, period: Period) -> Result<Records<'_, TrackPoint>, ClientError> {
        let Period { since, until } = period;
        self.send(Request::HistoryTrack { since, until })?;
        Records::begin(self, |message| message.track)
    }

    /// Where networks were heard: of each, the three strongest places and the latest.
    pub fn observations(
        &mut self,
        period: Period,
    ) -> Result<Records<'_, Observation>, ClientError> {
        let Period { since, until } = period;
        self.send(Request::HistoryObservations { since, until })?;
        Records::begin(self, |message| message.observations)
    }

    /// The networks that were heard in `period`, each with its changes, in order of BSSID.
    #[doc(hidden)]
    pub fn heard(&mut self, period: Period) -> Result<Records<'_, HeardNetwork>, ClientError> {
        let Period { since, until } = period;
        self.send(Request::HistoryHeard { since, until })?;
        Records::begin(self, |message| message.heard)
    }

    /// The events that begin or end a warning, oldest first.
    pub fn warnings(&mut self, period: Period) -> Result<Records<'_, Event>, ClientError> {
        let Period { since, until } = period;
        self.send(Request::HistoryWarnings { since, until })?;
        Records::begin(self, |message| message.events)
    }
}
