//! The threads that drive the radios, one each.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread::{self, JoinHandle};

use anyhow::{anyhow, bail};

use super::radio_loop::{Halt, RadioLoop, frame_sink};
use super::{EventSink, SharedScanner};
use capture::Reader;
use model::{Micros, Moment};
use radio::Radio;
use scan::Report;

/// Longer than any one call to a radio, each of which has a deadline.
const MAX_STEP_TIME: Micros = Micros::from_secs(20);

/// Something to hear frames from, with the name to call it by until it tells its own.
pub enum Source {
    Radio(String, Box<dyn Radio>),
    /// A radio whose air is a capture. It may block for ever on a pipe, and has nothing to undo.
    Replay(String, Box<dyn Radio>),
    /// A capture of which every frame is taken, whatever its channel.
    Capture(String, Box<Reader>),
}

/// Dropping it stops the threads, which release their radios.
#[derive(Default)]
pub struct RadioThreads {
    stop: Arc<AtomicBool>,
    workers: Vec<Worker>,
}

struct Worker {
    thread: JoinHandle<Result<(), Halt>>,
    /// `None` for a replay, which is neither timed nor waited for.
    last_step: Option<Arc<AtomicU64>>,
}

impl RadioThreads {
    pub fn start<O: EventSink>(
        shared: &Arc<SharedScanner<O>>,
        sources: Vec<Source>,
    ) -> io::Result<Self> {
        let mut threads = Self::default();
        for source in sources {
            let shared = Arc::clone(shared);
            let is_replay = matches!(source, Source::Replay(..));
            match source {
                Source::Radio(name, radio) | Source::Replay(name, radio) => {
                    let mut radio_loop = RadioLoop::new(&shared, name, radio);
                    threads.spawn(is_replay, move || radio_loop.step(&shared))?;
                }
                Source::Capture(name, mut reader) => {
                    let number = shared.with(|scanner| scanner.add_capture(name));
                    // Not a worker: a pipe may stay silent for ever, and there is nothing to undo.
                    let read = move || read_whole(&shared, number, &mut reader);
                    thread::Builder::new().name("capture".to_owned()).spawn(read)?;
                }
            }
        }
        Ok(threads)
    }

    fn spawn(
        &mut self,
        is_replay: bool,
        mut step: impl FnMut() -> Result<(), Halt> + Send + 'static,
    ) -> io::Result<()> {
        let last_step = Arc::new(AtomicU64::new(linux::now().0));
        let (stop, stamp) = (Arc::clone(&self.stop), Arc::clone(&last_step));
        let thread = thread::Builder::new().name("radio".to_owned()).spawn(move || {
            if !is_replay {
                linux::use_real_time_priority();
            }
            while !stop.load(Relaxed) {
                step()?;
                stamp.store(linux::now().0, Relaxed);
            }
            Ok(())
        })?;
        self.workers.push(Worker { thread, last_step: (!is_replay).then_some(last_step) });
        Ok(())
    }

    /// Fails if a thread has ended for a reason that ends the program.
    pub fn check(&mut self) -> anyhow::Result<()> {
        for worker in self.workers.extract_if(.., |worker| worker.thread.is_finished()) {
            let outcome = worker.thread.join().map_err(|_| anyhow!("a radio's thread crashed"))?;
            if let Err(Halt::NotPermitted(message)) = outcome {
                bail!(message);
            }
        }
        Ok(())
    }

    /// Whether every thread has taken a step lately.
    pub fn is_alive(&self) -> bool {
        let mut last_steps = self.workers.iter().filter_map(|worker| worker.last_step.as_ref());
        last_steps.all(|last| linux::now() - Moment(last.load(Relaxed)) < MAX_STEP_TIME)
    }
}

impl Drop for RadioThreads {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
        for worker in self.workers.drain(..).filter(|worker| worker.last_step.is_some()) {
            let _ = worker.thread.join();
        }
    }
}

fn read_whole(shared: &SharedScanner<impl EventSink>, number: usize, reader: &mut Reader) {
    let mut hear = frame_sink(shared, number);
    let message = loop {
        match reader.next() {
            Ok(Some(packet)) => hear(packet, linux::now()),
            Ok(None) => break reader.warnings().join("; "),
            Err(error) => break error.to_string(),
        }
    };
    shared.with(|scanner| scanner.report(number, Report::CaptureEnded { message }, linux::now()));
}
