//! The socket under load: how long a `list` takes beside 200 other clients, and how much memory
//! 200 clients can make the server use. Fails if either misses its target. Name `memory` to run
//! only the second.
//!
//! The server is this program again, in a process of its own, so that its memory can be read.

use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};
use api::server::sample::SampleBackend;
use beaconwatch::api::Client;
use tempfile::TempDir;

const LIST: &[u8] = b"{\"request\":\"list\"}\n";
const WATCH: &[u8] = b"{\"request\":\"watch\"}\n";
const HISTORY: &[u8] = b"{\"request\":\"history-events\"}\n";
/// Each event makes the server encode the table anew for the next list.
const EVENT_PAUSE: Duration = Duration::from_millis(10);
const LISTS: usize = 1000;

fn main() -> Result<()> {
    if let [_, role, socket, networks] = &env::args().collect::<Vec<_>>()[..]
        && role == "serve"
    {
        return serve(socket.as_ref(), networks.parse()?);
    }
    ensure!(memory()? < 64.0, "the server should stay under 64 MB");
    if !env::args().any(|word| word == "memory") {
        ensure!(latency()? < Duration::from_millis(20), "a list should take under 20 ms at p99");
    }
    Ok(())
}

/// Serves so many made-up networks, and changes one after each pause, for ever.
fn serve(socket: &Path, networks: u32) -> Result<()> {
    let backend = SampleBackend::with_networks(networks);
    backend.serve(socket)?;
    for number in (0..networks).cycle() {
        thread::sleep(EVENT_PAUSE);
        backend.change(number);
    }
    Ok(())
}

/// A list is timed as the command makes it: connect, ask, read and decode.
fn latency() -> Result<Duration> {
    let server = Server::start(1000)?;
    let mut silent = Vec::new();
    for _ in 0..40 {
        silent.extend([server.send(b"")?, server.send(WATCH)?, server.send(&LIST.repeat(20))?]);
        let mut subscriber = server.send(WATCH)?;
        thread::spawn(move || io::copy(&mut subscriber, &mut io::sink()));
        let mut babbler = server.send(b"")?;
        thread::spawn(move || -> io::Result<usize> {
            loop {
                babbler.write_all(b"{\"request\":[\xff\x00 rubbish\n")?;
                let _complaint = babbler.read(&mut [0; 512])?;
            }
        });
    }
    let (mut times, began, stolen_before) = (Vec::new(), Instant::now(), stolen_seconds()?);
    for _ in 0..LISTS {
        thread::sleep(EVENT_PAUSE);
        let start = Instant::now();
        let networks = Client::connect(&server.socket)?.networks()?;
        times.push(start.elapsed());
        ensure!(networks.len() == 1000);
    }
    times.sort();
    let (median, p99) = (times[LISTS / 2], times[LISTS * 99 / 100]);
    let stolen = 100.0 * (stolen_seconds()? - stolen_before) / began.elapsed().as_secs_f64();
    println!(
        "list of 1,000 networks beside 200 clients: median {median:.1?}, p99 {p99:.1?}; \
         a hypervisor took {stolen:.0}% of a core"
    );
    Ok(p99)
}

/// How long this machine's cores have waited for their host, which shows in the slowest lists.
fn stolen_seconds() -> Result<f64> {
    let totals = fs::read_to_string("/proc/stat")?;
    let ticks: f64 = totals.split_whitespace().nth(8).context("no steal time")?.parse()?;
    Ok(ticks / rustix::param::clock_ticks_per_second() as f64)
}

/// The clients come one by one, so that each meets another version of the table, and stall.
fn memory() -> Result<f64> {
    let server = Server::start(10_000)?;
    let mut stalled = Vec::new();
    for request in [LIST, WATCH, LIST, HISTORY].iter().cycle().take(200) {
        thread::sleep(EVENT_PAUSE);
        let mut client = server.send(request)?;
        client.read_exact(&mut [0])?;
        stalled.push(client);
    }
    // Until the ring of events is full too.
    thread::sleep(EVENT_PAUSE * 2048);
    ensure!(Client::connect(&server.socket)?.networks()?.len() == 10_000);
    let megabytes = server.peak_megabytes()?;
    println!("200 stalled clients of 10,000 networks: the server peaks at {megabytes:.1} MB");
    Ok(megabytes)
}

struct Server {
    process: Child,
    socket: PathBuf,
    _directory: TempDir,
}

impl Server {
    fn start(networks: u32) -> Result<Self> {
        let directory = TempDir::new()?;
        let socket = directory.path().join("socket");
        let mut command = Command::new(env::current_exe()?);
        let mut process = command.arg("serve").arg(&socket).arg(networks.to_string()).spawn()?;
        while Client::connect(&socket).is_err() {
            ensure!(process.try_wait()?.is_none(), "the server has ended");
            thread::sleep(Duration::from_millis(10));
        }
        Ok(Self { process, socket, _directory: directory })
    }

    fn send(&self, bytes: &[u8]) -> io::Result<UnixStream> {
        let mut stream = UnixStream::connect(&self.socket)?;
        stream.write_all(bytes)?;
        Ok(stream)
    }

    fn peak_megabytes(&self) -> Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.id()))?;
        let mut words = status.split_whitespace().skip_while(|&word| word != "VmHWM:");
        Ok(words.nth(1).context("no VmHWM")?.parse::<f64>()? * 1024.0 / 1e6)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
