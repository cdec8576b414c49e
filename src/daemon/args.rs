//! The daemon's flags.

use std::path::PathBuf;

use position::gpsd;
use program::logging;
use schedule::{ChannelList, IntervalList, Strategy};

/// Listens for Wi-Fi beacons, and serves what it finds on a Unix socket.
///
/// In monitor mode it transmits nothing. In a kernel scan it asks for a passive scan, and the driver
/// decides what is sent.
///
/// Flags override the config file. SIGHUP reloads that file. Ask the daemon with `beaconwatch`.
#[derive(Clone, Debug, clap::Parser)]
#[command(name = "beaconwatchd", version)]
pub struct Args {
    /// The config file [default: /etc/beaconwatch/config.toml, if it exists]
    #[arg(long, short, value_name = "FILE")]
    pub config: Option<PathBuf>,

    /// Only check the config and the flags
    #[arg(long)]
    pub check: bool,

    /// The radio to use; repeat it for several [default: an idle one]
    #[arg(long, short, value_name = "NAME")]
    pub interface: Vec<String>,

    /// Channel numbers, ranges, MHz or bands, such as 1,6,36-48,5975 [default: all allowed]
    #[arg(long, value_name = "LIST")]
    pub channels: Option<ChannelList>,

    /// Beacon intervals in TU, such as 100,200 or 100:90,102:4 [default: the usual ones]
    #[arg(long, value_name = "LIST")]
    pub intervals: Option<IntervalList>,

    /// How to plan: auto, adaptive, greedy-dtr-swt, chan-train or any other of `beaconwatch plan`
    #[arg(long, value_name = "NAME")]
    pub strategy: Option<Strategy>,

    /// Run a schedule stored by `beaconwatch plan --format json`
    #[arg(long, value_name = "FILE", conflicts_with = "strategy")]
    pub plan: Option<PathBuf>,

    /// Plan for a sensor that is on the move [default: while gpsd shows motion]
    #[arg(long)]
    pub moving: bool,

    /// Take positions from gpsd, such as 127.0.0.1:2947
    #[arg(long, value_name = "HOST:PORT", conflicts_with = "replay")]
    pub gpsd: Option<gpsd::Address>,

    /// Where to serve [default: /run/beaconwatch/beaconwatch.sock]
    #[arg(long, value_name = "PATH", env = "BEACONWATCH_SOCKET")]
    pub socket: Option<PathBuf>,

    /// Where to keep the history [default: /var/lib/beaconwatch]
    #[arg(long, value_name = "DIR")]
    pub state_dir: Option<PathBuf>,

    /// How much to log; debug adds the planner's decisions [default: RUST_LOG, or else info]
    #[arg(long, value_name = "LEVEL", value_enum, ignore_case = true)]
    pub log_level: Option<logging::Level>,

    /// Scan the built-in air in place of a radio
    #[arg(long, conflicts_with_all = ["replay", "interface"])]
    pub simulate: bool,

    /// Read a capture in place of a radio: all of it, or what --strategy or --plan would hear
    #[arg(long, value_name = "FILE", conflicts_with = "interface")]
    pub replay: Option<PathBuf>,

    /// Undo what a crashed daemon changed on its radios, and exit
    #[arg(long, conflicts_with_all = ["check", "simulate", "replay"])]
    pub restore: bool,
}
