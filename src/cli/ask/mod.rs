//! The commands that ask a running daemon.

mod advise;
pub(super) mod check;
mod history;
mod list;
mod metrics;
mod own;
mod show;
mod status;
mod target;
mod top;
pub(super) mod watch;
mod web;
pub(super) mod wording;

use std::path::PathBuf;

pub(super) use history::PeriodArgs;
pub(super) use status::left_out;

use crate::api::{Client, ClientError, DEFAULT_SOCKET, SOCKET_VARIABLE};

#[derive(Debug, clap::Subcommand)]
pub(super) enum Command {
    /// List the networks that the daemon hears
    List(list::Args),
    /// Show all that is known of a network, by its BSSID or name
    Show(show::Args),
    /// Print the networks that are there, and then each event as it happens
    Watch(watch::Args),
    /// Watch networks, channels and radios live, on the whole terminal
    Top(Daemon),
    /// Say how the scan is doing, and what the last sweep guarantees
    Status(status::Args),
    /// Say which networks are new, or when one was up
    History(history::Args),
    /// Print the config block that makes the daemon watch your own networks
    Own(own::Args),
    /// Rank the channels for an access point, from the daemon or from captures
    Advise(advise::Args),
    /// Serve a live web page and /metrics, or save the page as one file
    Web(web::Args),
    /// Print the scan's figures in Prometheus's text format
    Metrics(metrics::Args),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::List(args) => list::run(&args),
            Self::Show(args) => show::run(&args),
            Self::Watch(args) => watch::run(&args),
            Self::Top(daemon) => top::run(daemon),
            Self::Status(args) => status::run(&args),
            Self::History(args) => history::run(&args),
            Self::Own(args) => own::run(&args),
            Self::Advise(args) => advise::run(&args),
            Self::Web(args) => web::run(args),
            Self::Metrics(args) => metrics::run(&args),
        }
    }
}

#[derive(Debug, clap::Args)]
pub(super) struct Daemon {
    /// The daemon's socket
    #[arg(long, value_name = "PATH", env = SOCKET_VARIABLE, default_value = DEFAULT_SOCKET)]
    socket: PathBuf,
}

impl Daemon {
    pub(super) fn connect(&self) -> Result<Client, ClientError> {
        Client::connect(&self.socket)
    }
}
