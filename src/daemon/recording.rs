//! Writes frames to disk on a thread of its own, so that a slow disk never holds up a radio.

use std::io;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use capture::{RecordError, Recorder};
use dot11::Packet;

/// Two seconds of the busiest air.
const QUEUED_FRAMES: usize = 4_096;
const BATCH_PAUSE: Duration = Duration::from_millis(100);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Settings {
    pub directory: PathBuf,
    pub file_bytes: u64,
    pub files: usize,
    /// Whether a full queue makes the caller wait, as a replay can, rather than drop the frame.
    pub blocks_when_full: bool,
}

/// A packet, and the bytes that it would borrow.
type Frame = (Packet<'static>, Box<[u8]>);

pub(super) struct Recording {
    /// `None` ends the writer.
    queue: SyncSender<Option<Frame>>,
    blocks_when_full: bool,
    health: Arc<Health>,
    writer: Mutex<Option<JoinHandle<()>>>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Trouble {
    #[error(transparent)]
    Failed(Arc<RecordError>),
    #[error("the recording lacks {0} frames that could not be written")]
    FramesDropped(u64),
}

#[derive(Default)]
struct Health {
    error: Mutex<Option<Arc<RecordError>>>,
    dropped: AtomicU64,
}

impl Recording {
    pub fn start(settings: Settings) -> io::Result<Self> {
        let (queue, frames) = sync_channel(QUEUED_FRAMES);
        let health = Arc::<Health>::default();
        let (shared, blocks_when_full) = (Arc::clone(&health), settings.blocks_when_full);
        let write = move || write_batches(&settings, &frames, &shared);
        let writer = thread::Builder::new().name("recording".to_owned()).spawn(write)?;
        Ok(Self { queue, blocks_when_full, health, writer: Mutex::new(Some(writer)) })
    }

    pub fn record(&self, packet: &Packet<'_>) {
        let frame = Some((packet.with_bytes(&[]), packet.bytes.into()));
        let is_queued = match self.blocks_when_full {
            true => self.queue.send(frame).is_ok(),
            false => self.queue.try_send(frame).is_ok(),
        };
        if !is_queued {
            self.health.dropped.fetch_add(1, Relaxed);
        }
    }

    pub fn trouble(&self) -> Option<Trouble> {
        let error = self.health.error.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let dropped = self.health.dropped.load(Relaxed);
        error.map(Trouble::Failed).or((dropped > 0).then_some(Trouble::FramesDropped(dropped)))
    }

    /// Writes what is queued, and ends the writer.
    pub fn finish(&self) {
        let _ = self.queue.send(None);
        if let Some(writer) = self.writer.lock().unwrap_or_else(PoisonError::into_inner).take() {
            let _ = writer.join();
        }
    }
}

fn write_batches(settings: &Settings, frames: &Receiver<Option<Frame>>, health: &Health) {
    let (mut recorder, mut is_finished) = (None, false);
    while !is_finished && let Ok(Some(first)) = frames.recv() {
        if !settings.blocks_when_full {
            thread::sleep(BATCH_PAUSE);
        }
        let mut batch = vec![first];
        for frame in frames.try_iter().take(QUEUED_FRAMES) {
            is_finished |= frame.is_none();
            batch.extend(frame);
        }
        let error = write(&mut recorder, settings, &batch).err().map(Arc::new);
        if error.is_some() {
            health.dropped.fetch_add(batch.len() as u64, Relaxed);
        }
        let mut current = health.error.lock().unwrap_or_else(PoisonError::into_inner);
        let before = std::mem::replace(&mut *current, error.clone());
        drop(current);
        match (before, error) {
            (None, Some(error)) => tracing::warn!("{error}"),
            (Some(_), None) => tracing::info!("the recording is written again"),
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
