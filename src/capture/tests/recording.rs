use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::*;
use dot11::Packet;

fn record(directory: &Path, file_bytes: u64, files: usize, numbers: std::ops::Range<u32>) {
    let mut recorder = Recorder::open(directory, file_bytes, files).unwrap();
    for number in numbers {
        let text = format!("packet {number}");
        let packet = Packet::radiotap(text.as_bytes(), Timestamp::constant(number.into(), 7));
        let link = [Link::Radiotap, Link::Bare][number as usize % 2];
        recorder
            .write_unchanged(&Packet { interface: number % 3, link, original_len: 50, ..packet })
            .unwrap();
    }
}

fn listing(directory: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn replay(directory: &Path) -> Contents {
    read_all(Reader::open(&listing(directory)).unwrap())
}

#[test]
fn what_was_recorded_is_read_back_exactly() {
    let directory = tempfile::tempdir().unwrap();
    record(directory.path(), 100_000, 9, 0..5000);
    let read = replay(directory.path());
    assert_eq!(listing(directory.path()).len(), 3);
    assert_eq!(read.texts, (0..5000).map(|n| format!("packet {n}")).collect::<Vec<_>>());
    assert_eq!(read.nanos, (0..5000).map(|n| n * 1_000_000_000 + 7).collect::<Vec<_>>());
    assert_eq!((read.sources[1].1, read.original_lens[1], read.warnings), (Link::Bare, 50, vec![]));
    assert!(read.sources[0] == read.sources[6] && read.sources[0].0 != read.sources[2].0);
}

#[test]
fn the_ring_keeps_the_newest_files_within_their_size_across_restarts() {
    let directory = tempfile::tempdir().unwrap();
    record(directory.path(), 1000, 3, 0..200);
    record(directory.path(), 1000, 3, 200..205);
    let files = listing(directory.path());
    assert_eq!(files.len(), 3);
    assert!(files.iter().all(|path| path.metadata().unwrap().len() <= 1000));
    let texts = replay(directory.path()).texts;
    assert!(texts.len() > 20);
    assert_eq!(texts, (205 - texts.len()..205).map(|n| format!("packet {n}")).collect::<Vec<_>>());
}

#[test]
fn files_of_others_are_left_alone_whatever_their_names() {
    let (directory, elsewhere) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    record(elsewhere.path(), 1000, 1, 0..1);
    let kept = &listing(elsewhere.path())[0];
    let names = [
        "beaconwatch-000001-19700101T000000Z.pcapng",
        "beaconwatch-000002-link.pcapng",
        "saved.pcapng",
    ];
    let [namesake, link, renamed] = names.map(|name| directory.path().join(name));
    fs::write(&namesake, section(LITTLE).repeat(3)).unwrap();
    symlink(kept, &link).unwrap();
    fs::copy(kept, &renamed).unwrap();

    record(directory.path(), 500, 1, 0..99);
    assert_eq!(fs::read(&namesake).unwrap(), section(LITTLE).repeat(3));
    assert!(link.exists() && renamed.exists());
    assert_eq!(listing(directory.path()).len(), 4);
}

#[test]
fn a_directory_that_goes_missing_is_an_error_until_it_is_back() {
    let parent = tempfile::tempdir().unwrap();
    let directory = parent.path().join("frames");
    let mut recorder = Recorder::open(&directory, 1000, 2).unwrap();
    let packet = Packet::radiotap(b"packet", Timestamp::UNIX_EPOCH);
    fs::remove_dir(&directory).unwrap();
    assert!(recorder.write_unchanged(&packet).unwrap_err().to_string().contains("frames"));
    fs::create_dir(&directory).unwrap();
    recorder.write_unchanged(&packet).and_then(|()| recorder.flush()).unwrap();
    assert_eq!(replay(&directory).texts, ["packet"]);
}

#[test]
fn no_clients_address_is_recorded() {
    let directory = tempfile::tempdir().unwrap();
    let mut recorder = Recorder::open(directory.path(), 1000, 1).unwrap();
    for control in [0x00, 0x10, 0x40, 0x50, 0x08] {
        let frame = [&[control, 0, 0, 0][..], b"CLIENTaccessaccess.."].concat();
        let packet = Packet::radiotap(&frame, Timestamp::UNIX_EPOCH);
        recorder.write(&Packet { link: Link::Bare, ..packet }).unwrap();
    }
    drop(recorder);
    let file = fs::read(&listing(directory.path())[0]).unwrap();
    let text = String::from_utf8_lossy(&file);
    assert_eq!((text.matches("accessaccess").count(), text.contains("CLIENT")), (1, false));
}

/// Later releases must recognise these bytes, or they would never delete an old recording.
#[test]
fn the_header_of_a_recording_is_frozen() {
    let directory = tempfile::tempdir().unwrap();
    record(directory.path(), 1000, 1, 0..1);
    let options = b"\x04\x00\x0b\x00beaconwatch\0\0\0\0\0";
    let header = block(LITTLE, 0x0a0d_0d0a, &[0x1a2b_3c4d, 1, !0, !0], options);
    assert!(fs::read(&listing(directory.path())[0]).unwrap().starts_with(&header));
}
