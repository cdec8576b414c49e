//! A daemon with a directory to itself, and a shell from which to talk to it.

use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::thread;
use std::time::Duration;

use beaconwatch::api::{Client, ClientError, Status};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::TempDir;

const CLIENT: &str = env!("CARGO_BIN_EXE_beaconwatch");
const DAEMON: &str = env!("CARGO_BIN_EXE_beaconwatchd");

/// A process that does not outlive its test.
pub struct Process(pub Child);

impl Process {
    pub fn spawn(command: &mut Command) -> Self {
        Self(command.spawn().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}")))
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    /// Whether the daemon, and not the shell before it, has a handler for the signal.
    pub fn catches(&self, signal: Signal) -> bool {
        let status = fs::read_to_string(format!("/proc/{}/status", self.0.id())).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:\t")).unwrap();
        let is_caught = u64::from_str_radix(mask, 16).unwrap() >> (signal.as_raw() - 1) & 1 == 1;
        is_caught && status.starts_with("Name:\tbeaconwatchd")
    }

    pub fn stop(&mut self, signal: Signal) {
        self.signal(signal);
        self.0.wait().unwrap();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A directory for one daemon's socket and state.
pub struct Site(TempDir);

impl Site {
    pub fn new() -> Self {
        let site = Self(TempDir::new().unwrap());
        site.configure("sensor = 'roof'\n[history]\nflush_seconds = 1");
        site
    }

    pub fn configure(&self, text: &str) {
        fs::write(self.path("config"), text).unwrap();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn daemon(&self) -> Command {
        let mut daemon = Command::new(DAEMON);
        daemon.args(["--simulate", "--channels", "1,11", "--intervals", "100"]);
        daemon.args(["--config", "config", "--socket", "socket", "--state-dir", "state"]);
        daemon.current_dir(self.0.path());
        daemon
    }

    /// Returns after the first sweep.
    pub fn start(&self) -> Process {
        let daemon = Process::spawn(self.daemon().stderr(Stdio::null()));
        self.status_when("a sweep is complete", |status| status.sweeps > 0);
        daemon
    }

    pub fn client(&self) -> Result<Client, ClientError> {
        Client::connect(self.path("socket"))
    }

    pub fn status_when(&self, what: &str, holds: impl Fn(&Status) -> bool) -> Status {
        let mut status = None;
        eventually(what, || {
            status = self.client().and_then(|mut client| client.status()).ok().filter(&holds);
            status.is_some()
        });
        status.unwrap()
    }

    /// A command line as a user would type it, where `beaconwatch` talks to this site's daemon.
    pub fn shell(&self, line: &str) -> Command {
        let programs = PathBuf::from(CLIENT).with_file_name("");
        let path = format!("{}:{}:/usr/sbin", programs.display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("bash");
        shell.args(["-o", "pipefail", "-c", line]).current_dir(self.0.path());
        shell.env("PATH", path).env("BEACONWATCH_SOCKET", self.path("socket"));
        shell
    }

    pub fn output(&self, line: &str) -> String {
        let output = self.shell(line).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn json(&self, arguments: &str) -> Value {
        let text = self.output(&format!("beaconwatch {arguments} --format json"));
        serde_json::from_str(&text).unwrap()
    }

    pub fn assert_fails(&self, line: &str, code: i32, advice: &str) {
        assert_failed(&self.shell(line).output().unwrap(), code, advice);
    }
}

pub fn assert_failed(output: &Output, code: i32, advice: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(message.contains(advice), "{message}");
    assert_eq!((output.status.code(), output.stdout.len()), (Some(code), 0), "{message}");
}

pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    for _ in 0..1200 {
        if holds() {
            return;
        }
        thread::sleep(Duration::from_millis(50));
    }
    panic!("gave up waiting until {what}");
}
