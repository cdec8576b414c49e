//! The collector's cost and a twin's delay, for sites of 100 and 1,000 sensors. Needs mosquitto.
//!
//! No two sensors hear the same network, which gives the longest list. `SITE_SENSORS=N` measures
//! one size, and holds it to no target.

#[allow(dead_code)]
#[path = "../../tests/relay/receiver.rs"]
mod receiver;
mod sensors;

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};
use model::{Bssid, Event, EventKind, samples};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::sync::mpsc::UnboundedSender;

use receiver::Receiver;
use sensors::{NETWORKS, OWN, OWN_NAME, Traffic};

const TWINS: u32 = 200;
/// The twins then take a minute, which includes one flush of the history.
const TWIN_PAUSE: Duration = Duration::from_millis(300);
/// The shortest time between two tables of a quiet sensor.
const TABLE_PERIOD_S: f64 = 480.0;

struct Figures {
    cores: f64,
    megabytes: f64,
    p99: Duration,
    bytes_per_second: f64,
}

fn main() -> Result<()> {
    let files = getrlimit(Resource::Nofile);
    setrlimit(Resource::Nofile, Rlimit { current: files.maximum, ..files })?;
    if let Ok(size) = env::var("SITE_SENSORS") {
        return measure(size.parse()?).map(drop);
    }
    let (small, large) = (measure(100)?, measure(1000)?);
    ensure!(large.cores < 0.5, "the collector should take under half a core");
    ensure!(large.megabytes < 300.0, "the collector should stay under 300 MB");
    ensure!(large.p99 < Duration::from_secs(2), "a twin should be told within 2 s at p99");
    ensure!(large.bytes_per_second < 1000.0, "a quiet sensor should send under 1 kB a second");
    let growth = (large.cores / small.cores).max(large.megabytes / small.megabytes);
    ensure!(growth < 12.0, "ten times the sensors cost {growth:.1} times as much");
    Ok(())
}

fn measure(size: u32) -> Result<Figures> {
    let (directory, receiver) = (tempfile::tempdir()?, Receiver::start()?);
    let (home, port) = (directory.path(), TcpListener::bind("127.0.0.1:0")?.local_addr()?.port());
    write_configs(home, size, port, &receiver.url)?;
    let _broker = Process::spawn(home, "mosquitto", "-c mosquitto.conf")?;
    wait_until("the broker listens", || TcpStream::connect(("127.0.0.1", port)).is_ok())?;
    let relay = env!("CARGO_BIN_EXE_beaconwatch-relay");
    let collector = Process::spawn(
        home,
        relay,
        "collect --config relay.toml --socket socket --state-dir site",
    )?;

    let traffic = Arc::new(Traffic::default());
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let start = |index| {
        sensors::start(index, Duration::from_secs(10) * index / size, port, traffic.clone())
    };
    let sensors: Vec<_> = runtime.block_on(async { (0..size).map(start).collect() });
    let (stop, stopped) = tokio::sync::oneshot::channel::<()>();
    thread::spawn(move || runtime.block_on(stopped));
    wait_until("the site has every network", || {
        let status =
            api::Client::connect(home.join("socket")).and_then(|mut client| client.status());
        status.is_ok_and(|status| {
            status.networks - status.unconfirmed_networks == (size * NETWORKS) as usize
        })
    })?;
    let _notifier = Process::spawn(
        home,
        relay,
        "notify --config relay.toml --socket socket --state-dir notify",
    )?;

    let (began, processor, states) =
        (Instant::now(), collector.processor_seconds()?, traffic.states.load(Relaxed));
    let delays = twin_delays(&sensors, &receiver)?;
    let seconds = began.elapsed().as_secs_f64();
    let cores = (collector.processor_seconds()? - processor) / seconds;
    let bytes = (traffic.states.load(Relaxed) - states) as f64 / seconds
        + traffic.tables.load(Relaxed) as f64 / TABLE_PERIOD_S;
    let before_list = collector.peak_megabytes()?;
    for _ in 0..2 {
        let listed = count_listed(home)?;
        ensure!(listed >= (size * NETWORKS) as usize, "the list has only {listed} networks");
    }
    drop(stop);

    let (megabytes, bytes_per_second) = (collector.peak_megabytes()?, bytes / f64::from(size));
    let (median, p99) = (delays[delays.len() / 2], delays[delays.len() * 99 / 100]);
    println!(
        "{size} sensors: {cores:.3} cores; {before_list:.0} MB, and {megabytes:.0} MB with a full list; \
         a twin after {median:.2?} (median), {p99:.2?} (p99); {bytes_per_second:.0} bytes/s a sensor"
    );
    Ok(Figures { cores, megabytes, p99, bytes_per_second })
}

fn write_configs(home: &Path, size: u32, port: u16, webhook: &str) -> Result<()> {
    let broker =
        format!("listener {port} 127.0.0.1\nallow_anonymous true\nmax_queued_messages 10000\n");
    fs::write(home.join("mosquitto.conf"), broker)?;
    let own = (0..size * NETWORKS).filter(|number| number % NETWORKS < OWN);
    let bssids: Vec<_> = own.map(|number| samples::bssid(number).to_string()).collect();
    let relay = format!(
        "broker.url = 'mqtt://127.0.0.1:{port}'\nnotify = {{ webhook = '{webhook}', delay_seconds = 0 }}\n\
         [[inventory]]\nname = '{OWN_NAME}'\nsecurity = ['wpa2', 'wpa3']\nbssids = {bssids:?}"
    );
    Ok(fs::write(home.join("relay.toml"), relay)?)
}

/// From the moment at which a sensor has a twin to the webhook's request, shortest first.
fn twin_delays(sensors: &[UnboundedSender<u32>], receiver: &Receiver) -> Result<Vec<Duration>> {
    let (began, mut planted) = (Instant::now(), 0);
    let (mut waiting, mut delays) = (HashMap::<Bssid, Instant>::new(), Vec::new());
    while delays.len() < TWINS as usize {
        ensure!(
            began.elapsed() < TWIN_PAUSE * TWINS * 2,
            "{} twins were never told",
            waiting.len()
        );
        if planted < TWINS && began.elapsed() >= TWIN_PAUSE * planted {
            let number = u32::MAX - planted;
            waiting.insert(samples::bssid(number), Instant::now());
            sensors[planted as usize * 37 % sensors.len()].send(number)?;
            planted += 1;
        }
        for request in std::mem::take(&mut receiver.inbox().accepted) {
            let mut body: serde_json::Value = serde_json::from_str(&request.body)?;
            let events: Vec<Event> = serde_json::from_value(body["events"].take())?;
            for event in events.iter().filter(|event| event.kind == EventKind::Warning) {
                delays.push(
                    waiting
                        .remove(&event.network.bssid)
                        .context("a false or repeated warning")?
                        .elapsed(),
                );
            }
        }
        thread::sleep(Duration::from_millis(5));
    }
    delays.sort();
    Ok(delays)
}

/// Has the collector send every network, as it does for the web page and the metrics.
fn count_listed(home: &Path) -> Result<usize> {
    let mut socket = UnixStream::connect(home.join("socket"))?;
    socket.write_all(b"{\"request\":\"list\"}\n")?;
    let mut answer = String::new();
    BufReader::new(socket).read_line(&mut answer)?;
    Ok(answer.matches("\"bssid\":").count())
}

fn wait_until(what: &str, holds: impl Fn() -> bool) -> Result<()> {
    let deadline = Instant::now() + Duration::from_secs(300);
    while !holds() {
        ensure!(Instant::now() < deadline, "gave up waiting until {what}");
        thread::sleep(Duration::from_secs(1));
    }
    Ok(())
}

struct Process(Child);

impl Process {
    fn spawn(home: &Path, program: &str, arguments: &str) -> Result<Self> {
        let mut command = Command::new(program);
        command.args(arguments.split(' ')).current_dir(home).stderr(Stdio::null());
        command.env("PATH", env::var("PATH")? + ":/usr/sbin").env("NO_PROXY", "*");
        Ok(Self(command.spawn().with_context(|| format!("cannot run {program}"))?))
    }

    fn processor_seconds(&self) -> Result<f64> {
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.0.id()))?;
        let user_and_system = stat.split(' ').skip(13).take(2).map(str::parse::<f64>);
        Ok(user_and_system.sum::<Result<f64, _>>()?
            / rustix::param::clock_ticks_per_second() as f64)
    }

    fn peak_megabytes(&self) -> Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.0.id()))?;
        let kibibytes =
            status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
        Ok(kibibytes.context("no VmHWM")?.trim().parse::<f64>()? * 1024.0 / 1e6)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
