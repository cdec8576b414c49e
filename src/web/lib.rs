//! `web`: a live page and `/metrics` over HTTP, or the page as one file.
//!
//! It is a client of the daemon's socket and only reads. It connects for each question, so the
//! daemon may start later, or start again.

mod access;
mod access_points;
mod answers;
mod compressed;
mod detail;
mod document;
mod findings;
mod guard;
mod overview;
mod past;
mod period;
mod routes;
mod saved;
mod server;
mod table;
mod track;
mod worker;

use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use anyhow::Context;
use query::Daemon;

use access::{Access, Token};
use answers::Answers;
use past::PastWarnings;
use table::Table;

/// The flags of `beaconwatch web`.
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

/// Serves the page until a signal ends it, or saves it.
pub fn run(args: Args) -> anyhow::Result<()> {
    let Args { listen, token_file, allow_host, save, daemon, advice } = args;
    if let Some(path) = save {
        return save_to(&path, &daemon, &advice);
    }
    let token = token_file.as_deref().map(Token::read).transpose()?;
    let access = Access::new(listen.ip(), token, allow_host)?;
    server::serve(listen, access, routes::router(Answers::start(daemon, advice)?))
}

fn save_to(path: &Path, daemon: &Daemon, options: &advice::Options) -> anyhow::Result<()> {
    let mut client = daemon.connect()?;
    let table = Table::fetch(&mut client, options)?;
    let past = PastWarnings::default();
    past.add_from_history(&mut client)?;
    let mut page = Vec::new();
    saved::write(&mut page, &mut client, &table, &past, options)?;
    if path == Path::new("-") {
        return Ok(io::stdout().write_all(&page)?);
    }
    output::replace_file(path, &page).with_context(|| format!("cannot write {}", path.display()))
}
