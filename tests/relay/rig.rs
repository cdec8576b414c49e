//! A directory with processes in it, and sensors whose air a test can change.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Output};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use dot11::build::Beacon;
use jiff::{SignedDuration, Timestamp};
use model::{Bssid, Frequency, Security, Status};
use rustix::fs::{CWD, Mode, mkfifoat};
use tempfile::TempDir;

pub const OURS: u8 = 1;
pub const TWIN: u8 = 2;
/// Everything in it would be a mention, a link or a command if it were not kept as text.
pub const NAME: &str = "@all <a.example> $(touch x)";
const INTERVAL: Duration = Duration::from_micros(102_400);

pub fn bssid(number: u8) -> Bssid {
    Bssid([2, 0xaa, number, 0, 0, 1])
}

pub fn inventory() -> String {
    format!("[own_networks.'{}']\nname = '{NAME}'\n", bssid(OURS))
}

/// Dropping it kills the process.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Rig(TempDir);

/// A daemon that reads beacons from a pipe, at their real pace.
pub struct Sensor {
    _daemon: Process,
    /// The signal of each network that it hears.
    signals: Arc<Mutex<BTreeMap<u8, i8>>>,
}

impl Rig {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    /// Empty if the file is missing.
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    fn shell(&self, line: &str) -> Command {
        let programs = PathBuf::from(env!("CARGO_BIN_EXE_beaconwatch-relay")).with_file_name("");
        let path = format!("{}:{}:/usr/sbin", programs.display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("bash");
        shell.args(["-o", "pipefail", "-c", line]).current_dir(&self.0).env("PATH", path);
        shell.env("BEACONWATCH_RELAY_CONFIG", "/dev/null").env("NO_PROXY", "*");
        shell
    }

    pub fn spawn(&self, line: &str) -> Process {
        Process(self.shell(&format!("exec {line} 2>>log")).spawn().unwrap())
    }

    pub fn run(&self, line: &str) -> Output {
        self.shell(line).output().unwrap()
    }

    pub fn output(&self, line: &str) -> String {
        let Output { status, stdout, stderr } = self.run(line);
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(status.success(), "{line}: {stdout}{stderr}");
        stdout
    }

    pub fn eventually(&self, what: &str, mut holds: impl FnMut() -> bool) {
        let deadline = Instant::now() + Duration::from_secs(120);
        while !holds() {
            assert!(
                Instant::now() < deadline,
                "gave up waiting until {what}\n{}",
                self.read("log")
            );
            thread::sleep(Duration::from_millis(100));
        }
    }

    /// Waits until the status on `SOCKET.sock` passes the test.
    pub fn status_when(&self, socket: &str, what: &str, holds: impl Fn(&Status) -> bool) -> Status {
        let (socket, mut status) = (self.path(&format!("{socket}.sock")), None);
        self.eventually(what, || {
            status = api::Client::connect(&socket)
                .and_then(|mut client| client.status())
                .ok()
                .filter(&holds);
            status.is_some()
        });
        status.unwrap()
    }

    /// It hears our access point at `dbm`, and three neighbours.
    pub fn sensor(&self, name: &str, dbm: i8, config: &str) -> Sensor {
        let air = self.path(&format!("{name}.air"));
        let _ = fs::remove_file(&air);
        mkfifoat(CWD, &air, Mode::RWXU).unwrap();
        self.write(&format!("{name}.daemon"), &format!("sensor = '{name}'\n{config}"));
        let daemon = self.spawn(&format!(
            "beaconwatchd --replay {name}.air --strategy adaptive --channels 1 --intervals 100 \
             --config {name}.daemon --socket {name}.sock --state-dir {name}.state"
        ));
        let signals = Arc::new(Mutex::new([(OURS, dbm), (40, -70), (41, -70), (42, -70)].into()));
        let shared = Arc::clone(&signals);
        thread::spawn(move || send_beacons(File::create(air)?, &shared));
        Sensor { _daemon: daemon, signals }
    }
}

impl Sensor {
    pub fn hear(&self, number: u8, dbm: i8) {
        self.signals.lock().unwrap().insert(number, dbm);
    }

    pub fn lose(&self, number: u8) {
        self.signals.lock().unwrap().remove(&number);
    }
}

/// Writes a pcap stream until the daemon has gone.
fn send_beacons(mut air: File, signals: &Mutex<BTreeMap<u8, i8>>) -> std::io::Result<()> {
    air.write_all(&capture::samples::pcap(127, &[]))?;
    let (start, epoch) = (Instant::now(), Timestamp::now());
    for elapsed in (0..).map(|round| INTERVAL * round) {
        thread::sleep(elapsed.saturating_sub(start.elapsed()));
        for (number, dbm) in signals.lock().unwrap().clone() {
            let time = epoch + elapsed + SignedDuration::from_millis(number.into());
            let name = if number <= TWIN { NAME.to_owned() } else { format!("flat {number}") };
            let beacon = Beacon::new(bssid(number)).name(name).channel(Frequency(2412));
            let beacon = beacon.security(&[Security::Wpa2]).signal(dbm);
            let packet = beacon.tsf(time.as_microsecond() as u64).bytes();
            let length = packet.len() as u32;
            let header =
                [time.as_second() as u32, time.subsec_microsecond() as u32, length, length];
            air.write_all(&[header.map(u32::to_le_bytes).concat(), packet].concat())?;
        }
    }
    Ok(())
}
