//! Entry points into the socket code.

use std::path::Path;
use std::time::Duration;

use crate::api::samples::SampleBackend;

/// Sends these bytes to a server as a client's requests. Panics on a malformed answer.
pub fn request(bytes: &[u8]) {
    crate::api::server::in_memory::check_answers(bytes);
}

/// Serves so many made-up networks on `socket`, and changes one after each `pause`, for ever.
pub fn serve(socket: &Path, networks: u32, pause: Duration) -> anyhow::Result<()> {
    let backend = SampleBackend::with_networks(networks);
    backend.serve(socket)?;
    for number in (0..networks).cycle() {
        std::thread::sleep(pause);
        backend.change(number);
    }
    Ok(())
}
