//! Where the daemon's socket is.

/// Where the daemon listens unless it is told otherwise.
pub const DEFAULT_SOCKET: &str = "/run/beaconwatch/beaconwatch.sock";

/// The environment variable that points clients to another socket.
#[doc(hidden)]
pub const SOCKET_VARIABLE: &str = "BEACONWATCH_SOCKET";
