//! `web`: a live page and `/metrics` over HTTP, or the page as one file.
//!
//! It is a client of the daemon's socket and only reads. It asks anew for each answer, so the
//! daemon may start later, or start again.

mod access;
mod detail;
mod document;
mod map;
mod routes;
mod server;
mod state;
mod warnings;

use std::fs;
use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use anyhow::Context;
use jiff::{SignedDuration, Timestamp};

use access::{Access, Token};
use model::Period;
use query::Daemon;
use routes::Site;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Where to listen. Any address but loopback needs a token
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:8211")]
    listen: SocketAddr,
    /// A file with the token that browsers and Prometheus must give
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// A further name under which browsers reach the page; may be repeated
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
    /// Write the page with its data to one HTML file, and exit; - is standard output
    #[arg(long, value_name = "FILE", conflicts_with_all = ["listen", "token_file", "allow_host"])]
    save: Option<PathBuf>,
    #[command(flatten)]
    daemon: Daemon,
    #[command(flatten, next_help_heading = "For the channel advice")]
    advice: advice::Options,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let Args { listen, token_file, allow_host, save, daemon, advice } = args;
    if let Some(path) = save {
        return write(&path, &document::saved(&mut daemon.connect()?, &advice, Vec::new())?);
    }
    let token = token_file.as_deref().map(Token::read).transpose()?;
    let access = Access::new(listen.ip(), token, allow_host)?;
    server::serve(listen, access, Site::start(daemon, advice)?)
}

fn write(path: &Path, page: &str) -> anyhow::Result<()> {
    if path == Path::new("-") {
        return Ok(io::stdout().write_all(page.as_bytes())?);
    }
    fs::write(path, page).with_context(|| format!("cannot write {}", path.display()))
}

fn last_hours(hours: u16) -> Period {
    let since = Timestamp::now().checked_sub(SignedDuration::from_hours(hours.into()));
    Period { since: since.ok(), until: None }
}
