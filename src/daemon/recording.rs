//! Writes frames to disk on a thread of its own, so that a slow disk never holds up a radio.

use std::io;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::capture::{RecordError, Recorder};
use crate::dot11::Packet;

/// Two seconds of the busiest air.
const QUEUED_FRAMES: usize = 4_096;
const BATCH_PAUSE: Duration = Duration::from_millis(100);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Settings {
    pub directory: PathBuf,
    pub file_bytes: u64,
    pub files: usize,
    /// Whether frames can wait for the disk, as those of a replay can.
    pub is_patient: bool,
}

/// A packet, and the bytes that it would borrow.
type Frame = (Packet<'static>, Box<[u8]>);

pub(super) struct Recording {
    queue: SyncSender<Frame>,
    is_patient: bool,
    health: Arc<Health>,
    writer: JoinHandle<()>,
}

#[derive(Default)]
struct Health {
    error: Mutex<Option<String>>,
    unwritten: AtomicU64,
}

impl Recording {
    pub fn start(settings: Settings) -> io::Result<Self> {
        let (queue, frames) = sync_channel(QUEUED_FRAMES);
        let health = Arc::<Health>::default();
        let (shared, is_patient) = (Arc::clone(&health), settings.is_patient);
        let write = move || write_batches(&settings, &frames, &shared);
        Ok(Self {
            queue,
            is_patient,
            health,
            writer: thread::Builder::new().name("recording".to_owned()).spawn(write)?,
        })
    }

    pub fn record(&self, packet: &Packet<'_>) {
        let frame = (packet.with_bytes(&[]), packet.bytes.into());
        let is_queued = match self.is_patient {
            true => self.queue.send(frame).is_ok(),
            false => self.queue.try_send(frame).is_ok(),
        };
        if !is_queued {
            self.health.unwritten.fetch_add(1, Relaxed);
        }
    }

    pub fn trouble(&self) -> Option<String> {
        let error = self.health.error.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let unwritten = self.health.unwritten.load(Relaxed);
        let lack = || format!("the recording lacks {unwritten} frames that the disk did not take");
        error.or_else(|| (unwritten > 0).then(lack))
    }

    /// Writes what is queued.
    pub fn finish(self) {
        drop(self.queue);
        let _ = self.writer.join();
    }
}

fn write_batches(settings: &Settings, frames: &Receiver<Frame>, health: &Health) {
    let mut recorder = None;
    while let Ok(first) = frames.recv() {
        if !settings.is_patient {
            thread::sleep(BATCH_PAUSE);
        }
        let batch: Vec<_> =
            [first].into_iter().chain(frames.try_iter().take(QUEUED_FRAMES)).collect();
        let error = write(&mut recorder, settings, &batch).err().map(|error| error.to_string());
        if error.is_some() {
            health.unwritten.fetch_add(batch.len() as u64, Relaxed);
        }
        let mut standing = health.error.lock().unwrap_or_else(PoisonError::into_inner);
        let before = std::mem::replace(&mut *standing, error.clone());
        drop(standing);
        match (before, error) {
            (None, Some(error)) => tracing::warn!("{error}"),
            (Some(_), None) => tracing::info!("recording goes on"),
            _ => {}
        }
    }
}

fn write(
    recorder: &mut Option<Recorder>,
    settings: &Settings,
    batch: &[Frame],
) -> Result<(), RecordError> {
    let recorder = match recorder {
        Some(open) => open,
        None => recorder.insert(Recorder::open(
            &settings.directory,
            settings.file_bytes,
            settings.files,
        )?),
    };
    batch.iter().try_for_each(|(packet, bytes)| recorder.write(&packet.with_bytes(bytes)))?;
    recorder.flush()
}
