//! Real-time priority for the threads that time a radio.
//!
//! A normal thread that wakes on a busy core waits for the end of the other's time slice, which is
//! several milliseconds. A low nice value or a short slice only makes that rarer.

use std::io;

/// The lowest, so that the kernel's interrupt threads and any audio still come first.
const PRIORITY: libc::c_int = 1;

/// Lets the calling thread run before all normal ones. Threads that it starts are normal.
///
/// That takes `CAP_SYS_NICE` or an `RLIMIT_RTPRIO` of 1. Without either, the scan is still correct.
pub fn use_real_time_priority() {
    let policy = libc::SCHED_FIFO | libc::SCHED_RESET_ON_FORK;
    #[allow(unsafe_code)]
    // SAFETY: `sched_param` holds only integers, so all zeros is valid. The call only reads it.
    let error = unsafe {
        let mut parameters: libc::sched_param = std::mem::zeroed();
        parameters.sched_priority = PRIORITY;
        libc::pthread_setschedparam(libc::pthread_self(), policy, &raw const parameters)
    };
    if error != 0 {
        let error = io::Error::from_raw_os_error(error);
        tracing::debug!("no real-time priority, so switches may be late on a busy core: {error}");
    }
}
