//! Notices that one of the daemon's threads has panicked, whichever crate started it.
//!
//! A daemon without its events, history or sampler thread would still answer, and give answers that
//! are out of date. So it ends instead, and systemd starts it again.

use std::sync::{Once, OnceLock};
use std::{panic, thread};

/// A panic on these ends one request or one search for a schedule, and the caller is told.
const EXPENDABLE: [&str; 3] = ["main", REQUEST_THREAD, schedule::paper::genopt::SOLVER];

/// The name of the threads on which tokio runs blocking calls.
pub(super) const REQUEST_THREAD: &str = "request";

static FIRST_CRASHED: OnceLock<String> = OnceLock::new();

/// Starts to note panics. They are still printed as before.
pub(super) fn watch() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            let thread = thread::current();
            let name = thread.name().unwrap_or("unnamed");
            if !EXPENDABLE.contains(&name) {
                FIRST_CRASHED.get_or_init(|| name.to_owned());
            }
            print(info);
        }));
    });
}

/// Fails once a thread that the daemon needs has panicked.
pub(super) fn check() -> anyhow::Result<()> {
    match FIRST_CRASHED.get() {
        Some(name) => anyhow::bail!("the {name} thread crashed; please report the lines above"),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_ends_the_daemon_unless_it_only_ends_a_request() {
        let crash = |name: &str| {
            let thread =
                thread::Builder::new().name(name.to_owned()).spawn(|| panic!("on purpose"));
            thread.unwrap().join().unwrap_err();
        };
        watch();
        crash(REQUEST_THREAD);
        check().unwrap();
        crash("events");
        assert!(check().unwrap_err().to_string().contains("the events thread crashed"));
    }
}
