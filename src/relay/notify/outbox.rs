//! The messages that wait to be sent, in a queue for each receiver.
//!
//! A message leaves its queue only after the receiver has accepted it. So a crash at that moment
//! repeats a message, and never loses one.

use std::collections::{BTreeMap, VecDeque};

use serde::{Deserialize, Serialize};

use super::message::Message;

pub const MAX_WAITING: usize = 256;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Outbox(BTreeMap<String, Queue>);

#[derive(Debug, Default, Serialize, Deserialize)]
struct Queue {
    messages: VecDeque<Message>,
    /// How many were dropped from a full queue since the last one was sent.
    dropped: usize,
}

impl Outbox {
    /// Keeps a queue for exactly these receivers. One that is new takes over the messages of one
    /// that is gone, since a broken receiver is often mended by replacing it.
    pub fn set_receivers(&mut self, names: &[&str]) {
        let gone = self.0.extract_if(.., |name, _| !names.contains(&name.as_str()));
        let mut orphan = gone.map(|(_, queue)| queue).max_by_key(|queue| queue.messages.len());
        for &name in names {
            self.0.entry(name.to_owned()).or_insert_with(|| orphan.take().unwrap_or_default());
        }
    }

    pub fn push(&mut self, message: &Message) {
        for queue in self.0.values_mut() {
            if queue.messages.len() >= MAX_WAITING {
                // The first may be on its way to the receiver.
                queue.messages.remove(1);
                queue.dropped += 1;
            }
            queue.messages.push_back(message.clone());
        }
    }

    /// The oldest message for this receiver.
    pub fn first(&self, receiver: &str) -> Option<Message> {
        let queue = self.0.get(receiver)?;
        let mut message = queue.messages.front()?.clone();
        if queue.dropped > 0 {
            message.body += &format!(
                "\n{} later messages were dropped, because too many were waiting; see `beaconwatch history --events`",
                queue.dropped
            );
        }
        Some(message)
    }

    pub fn remove_first(&mut self, receiver: &str) {
        if let Some(queue) = self.0.get_mut(receiver) {
            queue.messages.pop_front();
            queue.dropped = 0;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.values().all(|queue| queue.messages.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_queue_says_what_it_dropped_and_passes_to_a_new_receiver() {
        let mut outbox = Outbox::default();
        outbox.set_receivers(&["webhook"]);
        for number in 0..MAX_WAITING + 3 {
            outbox.push(&Message { title: number.to_string(), ..Message::test() });
        }
        outbox.set_receivers(&["ntfy"]);
        assert!(outbox.first("ntfy").unwrap().body.contains("3 later messages were dropped"));
        outbox.remove_first("ntfy");
        assert_eq!(outbox.first("ntfy").unwrap().title, "4");
        assert!(outbox.first("webhook").is_none());
    }
}
