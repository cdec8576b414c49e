//! Runs today's programs on the samples.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use beaconwatch::api::{Client, ScanState, Status};
use tempfile::TempDir;

/// As `record` has it. The samples must not expire.
const CONFIG: &str = "sensor = 'lab'\nhistory.retention_days = 36500";
const TIMEOUT: Duration = Duration::from_secs(60);

pub const RELEASES: [Release; 2] = [Release("a9a7e25"), Release("e183e85")];

/// A release, by its commit.
#[derive(Clone, Copy, Debug)]
pub struct Release(&'static str);

impl Release {
    pub fn samples(self) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/samples").join(self.0)
    }

    pub fn sample(self, name: &str) -> String {
        fs::read_to_string(self.samples().join(name)).unwrap()
    }

    fn command(self, line: &str) -> Command {
        let mut words = line.split(' ');
        let mut command = Command::new(match words.next() {
            Some("beaconwatchd") => env!("CARGO_BIN_EXE_beaconwatchd"),
            _ => env!("CARGO_BIN_EXE_beaconwatch"),
        });
        command.args(words).current_dir(self.samples());
        command
    }

    /// Runs a command line among the samples. A failure gives the line and the program's message.
    pub fn run(self, line: &str) -> Result<(), String> {
        let output = self.command(line).output().unwrap();
        let failure = || format!("{line}: {}", String::from_utf8_lossy(&output.stderr));
        output.status.success().then_some(()).ok_or_else(failure)
    }
}

fn first_line(stream: impl Read) -> String {
    BufReader::new(stream).lines().next().unwrap().unwrap()
}

/// A daemon in a directory of its own. It is killed when dropped.
pub struct Daemon {
    pub release: Release,
    process: Child,
    home: TempDir,
}

impl Daemon {
    pub fn on_recording(release: Release) -> Self {
        let daemon = Self::start(release, TempDir::new().unwrap(), "--replay recording.pcapng");
        daemon.wait_until(|status| status.state == ScanState::Finished);
        daemon
    }

    pub fn on_built_in_air(release: Release, channels: &str) -> Self {
        Self::simulate(release, TempDir::new().unwrap(), channels)
    }

    /// Only a simulation runs without privileges and keeps a history, in a subdirectory.
    pub fn on_history(release: Release, channels: &str) -> Self {
        let home = TempDir::new().unwrap();
        let directory = home.path().join("simulated");
        fs::create_dir(&directory).unwrap();
        fs::copy(release.samples().join("history.sqlite"), directory.join("history.sqlite"))
            .unwrap();
        Self::simulate(release, home, channels)
    }

    fn simulate(release: Release, home: TempDir, channels: &str) -> Self {
        let daemon = Self::start(
            release,
            home,
            &format!("--simulate --channels {channels} --intervals 100"),
        );
        daemon.wait_until(|status| status.state == ScanState::Scanning);
        assert_eq!(daemon.status().troubles, [""; 0]);
        daemon
    }

    fn start(release: Release, home: TempDir, flags: &str) -> Self {
        let config = home.path().join("config");
        fs::write(&config, CONFIG).unwrap();
        let mut daemon = release.command(&format!("beaconwatchd {flags}"));
        daemon.arg("--config").arg(config).arg("--state-dir").arg(home.path());
        daemon.env("BEACONWATCH_SOCKET", home.path().join("socket")).stderr(Stdio::null());
        Self { release, process: daemon.spawn().unwrap(), home }
    }

    fn socket(&self) -> PathBuf {
        self.home.path().join("socket")
    }

    pub fn status(&self) -> Status {
        Client::connect(self.socket()).unwrap().status().unwrap()
    }

    pub fn wait_until(&self, holds: impl Fn(&Status) -> bool) {
        let deadline = Instant::now() + TIMEOUT;
        loop {
            let status = Client::connect(self.socket()).and_then(|mut client| client.status());
            if status.as_ref().is_ok_and(&holds) {
                return;
            }
            assert!(Instant::now() < deadline, "gave up waiting, at {status:?}");
            thread::sleep(Duration::from_millis(20));
        }
    }

    /// The answer to a socket request, or the output of `beaconwatch` with these arguments.
    /// Of a stream, only the first line.
    pub fn answer(&self, question: &str) -> String {
        if question.starts_with('{') {
            let mut socket = UnixStream::connect(self.socket()).unwrap();
            socket.set_read_timeout(Some(TIMEOUT)).unwrap();
            writeln!(socket, "{question}").unwrap();
            return first_line(socket);
        }
        let mut client = self.release.command(&format!("beaconwatch {question}"));
        client.env("BEACONWATCH_SOCKET", self.socket());
        if question.starts_with("watch") {
            let mut watcher = client.stdout(Stdio::piped()).spawn().unwrap();
            let line = first_line(watcher.stdout.take().unwrap());
            watcher.kill().unwrap();
            watcher.wait().unwrap();
            return line;
        }
        // `doctor` fails on a machine without a radio, so only the output counts.
        let output = client.output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.stdout.is_empty(), "{question}: {message}");
        String::from_utf8(output.stdout).unwrap()
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
