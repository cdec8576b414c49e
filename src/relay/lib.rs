//! `beaconwatch-relay`: all that speaks to a network, so that the daemon need not.
//!
//! It has no privileges, and knows the daemon only through its socket. Each of its three jobs,
//! `notify`, `publish` and `collect`, runs as a process of its own.

mod args;
mod collect;
mod config;
mod daemon_link;
mod health;
mod mqtt;
mod notify;
mod publish;
mod secret;
mod state_file;
mod tls;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use program::exit::{self, Misuse};
use program::logging::Log;

pub use args::Args;
use args::Job;
use config::Config;
use mqtt::broker::{Broker, BrokerConfig};
// For the fuzz target and the benchmark.
pub use mqtt::{payload, topic};
pub use publish::encoder::Encoder;

/// Runs `beaconwatch-relay` with the process's arguments.
pub fn relay_main() -> ExitCode {
    exit::report("beaconwatch-relay", run(Args::parse()))
}

fn run(Args { job, config: path, check, log_level }: Args) -> anyhow::Result<()> {
    Log::start(log_level);
    let mut config = Config::load(path.as_deref()).map_err(misuse)?;
    let broker_at = |url: Option<String>| {
        let url = url.or(config.broker.url.clone());
        Broker::new(BrokerConfig { url, ..config.broker }).map_err(misuse)
    };
    match job {
        Job::Notify { socket, ntfy, webhook, state_dir, test } => {
            config.notify.socket = socket.or(config.notify.socket);
            if ntfy.is_some() {
                (config.notify.ntfy, config.notify.ntfy_file) = (ntfy, None);
            }
            if webhook.is_some() {
                (config.notify.webhook, config.notify.webhook_file) = (webhook, None);
            }
            let notifier = notify::Notifier::new(config.notify).map_err(misuse)?;
            match (check, test) {
                (true, _) => report_valid(),
                (_, true) => notifier.test(),
                _ => notifier.run(&state_dir),
            }
        }
        Job::Publish { broker, socket } => {
            let broker = broker_at(broker)?;
            config.publish.socket = socket.or(config.publish.socket);
            if check { report_valid() } else { publish::run(config.publish, &broker) }
        }
        Job::Collect { broker, socket, state_dir } => {
            let broker = broker_at(broker)?;
            config.collect.socket = socket.unwrap_or(config.collect.socket);
            let reload =
                || Config::load(path.as_deref()).map(|new| (new.collect, new.site_inventory));
            match (check, config.site_inventory.mistakes().first()) {
                (true, Some(mistake)) => Err(Misuse(mistake.to_string()).into()),
                (true, None) => report_valid(),
                _ => collect::run(
                    (config.collect, config.site_inventory),
                    &broker,
                    &state_dir,
                    reload,
                ),
            }
        }
    }
}

fn misuse(error: anyhow::Error) -> Misuse {
    Misuse(format!("{error:#}"))
}

fn report_valid() -> anyhow::Result<()> {
    Ok(writeln!(io::stderr(), "the config is valid")?)
}
