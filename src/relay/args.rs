//! The command line. Its flags override the config.

use std::path::PathBuf;

use program::logging::Level;

/// Tells people of incidents, and joins sensors into a site over MQTT
#[derive(Debug, clap::Parser)]
#[command(name = "beaconwatch-relay", version)]
pub struct Args {
    #[command(subcommand)]
    pub(crate) job: Job,
    /// The config file [default: /etc/beaconwatch/relay.toml, if it exists]
    #[arg(long, global = true, value_name = "FILE", env = "BEACONWATCH_RELAY_CONFIG")]
    pub(crate) config: Option<PathBuf>,
    /// Check the config and the files that it names, and exit
    #[arg(long, global = true)]
    pub(crate) check: bool,
    /// How much to log [default: info]
    #[arg(long, global = true, value_name = "LEVEL")]
    pub(crate) log_level: Option<Level>,
}

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Job {
    /// Tell a person when an incident begins and when it is over
    Notify {
        /// The socket of the daemon or the site to follow
        #[arg(long, value_name = "PATH")]
        socket: Option<PathBuf>,
        /// Publish to this ntfy topic, such as `https://ntfy.sh/TOPIC`
        #[arg(long, value_name = "URL")]
        ntfy: Option<String>,
        /// Post JSON that Slack and Mattermost accept to this URL
        #[arg(long, value_name = "URL")]
        webhook: Option<String>,
        /// Where to keep the open incidents and the unsent messages
        #[arg(long, value_name = "DIR", default_value = "/var/lib/beaconwatch-notify")]
        state_dir: PathBuf,
        /// Send a test message to each receiver, and exit
        #[arg(long, conflicts_with = "check")]
        test: bool,
    },
    /// Send a sensor's state to an MQTT broker
    Publish {
        /// The broker, as `mqtts://HOST[:PORT]` or `mqtt://HOST[:PORT]`
        #[arg(long, value_name = "URL")]
        broker: Option<String>,
        /// The daemon's socket
        #[arg(long, value_name = "PATH")]
        socket: Option<PathBuf>,
    },
    /// Serve all the sensors on a broker as one site, for the other commands to ask
    Collect {
        /// The broker, as `mqtts://HOST[:PORT]` or `mqtt://HOST[:PORT]`
        #[arg(long, value_name = "URL")]
        broker: Option<String>,
        /// The socket to serve [default: /run/beaconwatch-site/beaconwatch.sock]
        #[arg(long, value_name = "PATH")]
        socket: Option<PathBuf>,
        /// Where to keep the site's history, sensors and warnings
        #[arg(long, value_name = "DIR", default_value = "/var/lib/beaconwatch-site")]
        state_dir: PathBuf,
    },
}
