//! `beaconwatch replay` as a user runs it, on captures of real access points from the lab.
//!
//! Needs tshark, zstd and lz4, which `make test` installs.

#![allow(clippy::unwrap_used)]

mod made;
mod positions;
mod schedules;
mod tshark;

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::NamedTempFile;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

fn replay(file: impl AsRef<Path>, flags: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_beaconwatch"));
    command.arg("replay").arg(file.as_ref()).args(flags.split_whitespace());
    command
}

fn networks(output: &Output) -> Vec<Value> {
    assert!(output.status.success(), "{}", messages(output));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn messages(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}

fn file_of(bytes: &[u8]) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    file
}

fn unpacked_town() -> Vec<u8> {
    let mut bytes = Vec::new();
    let packed = File::open(fixture("town.pcap.gz")).unwrap();
    flate2::read::GzDecoder::new(packed).read_to_end(&mut bytes).unwrap();
    bytes
}

#[test]
fn a_capture_reads_the_same_unpacked_and_from_standard_input() {
    let packed = || File::open(fixture("town.pcap.gz")).unwrap();
    let piped = replay("-", "- --format json").stdin(packed()).output().unwrap();
    let plain = replay(file_of(&unpacked_town()).path(), "--format json").output().unwrap();
    assert_eq!((networks(&piped).len(), messages(&piped)), (12, String::new()));
    assert_eq!(networks(&piped), networks(&plain));
}

#[test]
fn a_capture_that_ends_mid_packet_gives_the_rest_and_a_warning() {
    let bytes = unpacked_town();
    let beacons = |output: &Output| {
        networks(output).iter().map(|network| network["beacons"].as_u64().unwrap()).sum::<u64>()
    };
    let [whole, cut] = [&bytes[..], &bytes[..bytes.len() - 5]]
        .map(|bytes| replay(file_of(bytes).path(), "--format json").output().unwrap());
    assert_eq!(beacons(&cut), beacons(&whole) - 1);
    assert!(messages(&cut).contains("warning") && messages(&cut).contains("cut off"));
}

#[test]
fn what_cannot_be_replayed_gets_one_line_and_exit_code_1() {
    let mut ethernet = unpacked_town();
    ethernet[20] = 1;
    let (text, ethernet) = (file_of(b"some text"), file_of(&ethernet));
    let cases = [
        (text.path(), "not a capture"),
        (ethernet.path(), "monitor mode"),
        (&fixture("none"), "No such file"),
    ];
    for (path, cause) in cases {
        let output = replay(path, "").output().unwrap();
        let message = messages(&output);
        assert_eq!(
            (output.status.code(), output.stdout.len(), message.lines().count()),
            (Some(1), 0, 1)
        );
        assert!(message.contains(cause) && message.contains(path.to_str().unwrap()), "{message}");
    }
}

#[test]
fn a_full_table_is_never_passed_over_in_silence() {
    for schedule in ["", "--strategy psv --channels 1,3,6,11,13,36,40,44,48"] {
        let flags = format!("--format json --max-networks 11 {schedule}");
        let output = replay(fixture("town.pcap.gz"), &flags).output().unwrap();
        assert_eq!(networks(&output).len(), 11);
        assert!(messages(&output).contains("raise --max-networks"));
    }
}

#[test]
fn a_stamp_in_the_future_does_not_end_a_schedule() {
    let mut bytes = unpacked_town();
    // The highest byte of the first packet's second.
    bytes[27] += 1;
    let flags = "--format json --strategy psv --channels 1,3,6,11,13,36,40,44,48";
    assert_eq!(networks(&replay(file_of(&bytes).path(), flags).output().unwrap()).len(), 12);
}

#[test]
fn more_files_are_read_than_may_usually_be_open() {
    let file = file_of(&unpacked_town()[..1000]);
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"ulimit -Sn 32 && exec "$@""#, "sh", env!("CARGO_BIN_EXE_beaconwatch")]);
    let output = shell.args(["replay", "--format=json"]).args([file.path(); 50]).output().unwrap();
    assert!(!networks(&output).is_empty());
}

#[test]
fn a_schedule_hears_only_its_channels_and_the_table_says_when() {
    let run = |flags: &str| replay(fixture("town.pcap.gz"), flags).output().unwrap();
    let addresses = |flags: &str| -> Vec<Value> {
        let output = run(&format!("{flags} --format json --sort bssid"));
        networks(&output).iter().map(|network| network["bssid"].clone()).collect()
    };
    assert!((1..12).contains(&addresses("--channel 1,6").len()));
    assert_eq!(addresses("--strategy psv --channels 1,6"), addresses("--channel 1,6"));
    assert!(run("--strategy psv --channels 1,6").stdout.starts_with(b"FOUND AFTER  BSSID"));
    assert_eq!(run("--channels 1,6").status.code(), Some(2));
}

#[test]
fn output_into_a_closed_pipe_ends_quietly() {
    let (_, pipe) = std::io::pipe().unwrap();
    let output =
        replay(fixture("town.pcap.gz"), "").stdout(pipe).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), messages(&output)), (Some(0), String::new()));
}
