mod containers;
mod recording;

use std::io::{Cursor, Write};

use flate2::write::GzEncoder;

use super::file::ReadError;
use super::*;
use dot11::Link;

type Word = fn(u32) -> [u8; 4];
const LITTLE: Word = u32::to_le_bytes;
const BIG: Word = u32::to_be_bytes;
const MICROS: u32 = 0xa1b2_c3d4;

fn words(word: Word, values: &[u32]) -> Vec<u8> {
    values.iter().copied().flat_map(word).collect()
}

/// Two 16-bit fields as the one word that they fill.
fn halves(word: Word, first: u32, second: u32) -> u32 {
    if word(1)[0] == 1 { second << 16 | first } else { first << 16 | second }
}

/// Each packet is its second, and its bytes; its fraction is 250 ticks.
fn pcap(word: Word, magic: u32, link_type: u32, packets: &[(u32, &str)]) -> Vec<u8> {
    let mut file = words(word, &[magic, halves(word, 2, 4), 0, 0, 65_535, link_type]);
    for &(second, text) in packets {
        file.extend(words(word, &[second, 250, text.len() as u32, text.len() as u32]));
        file.extend(if magic == 0xa1b2_cd34 { &[0; 8][..] } else { &[] });
        file.extend(text.as_bytes());
    }
    file
}

fn block(word: Word, kind: u32, fields: &[u32], data: &[u8]) -> Vec<u8> {
    let mut body = [&words(word, fields), data].concat();
    body.resize(body.len().next_multiple_of(4), 0);
    let len = body.len() as u32 + 12;
    [words(word, &[kind, len]), body, words(word, &[len])].concat()
}

fn section(word: Word) -> Vec<u8> {
    block(word, 0x0a0d_0d0a, &[0x1a2b_3c4d, halves(word, 1, 0), !0, !0], &[])
}

fn interface(word: Word, link_type: u32, options: &[u8]) -> Vec<u8> {
    block(word, 1, &[halves(word, link_type, 0), 0], options)
}

fn packet(word: Word, interface: u32, ticks: u32, text: &str) -> Vec<u8> {
    block(word, 6, &[interface, 0, ticks, text.len() as u32, 99], text.as_bytes())
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn open(files: &[&[u8]]) -> Result<Reader, ReadError> {
    let stream =
        |file: &&[u8]| -> reader::Stream { ("it".into(), Box::new(Cursor::new(file.to_vec()))) };
    Reader::of_streams(files.iter().map(stream).collect())
}

#[derive(Debug, Default, PartialEq)]
struct Contents {
    texts: Vec<String>,
    nanos: Vec<i128>,
    sources: Vec<(u32, Link)>,
    original_lens: Vec<usize>,
    warnings: Vec<String>,
}

fn read_all(mut reader: Reader) -> Contents {
    let mut contents = Contents::default();
    while let Some(packet) = reader.next().unwrap() {
        contents.texts.push(String::from_utf8_lossy(packet.bytes).into());
        contents.nanos.push(packet.time.as_nanosecond());
        contents.sources.push((packet.interface, packet.link));
        contents.original_lens.push(packet.original_len);
    }
    assert!(reader.next().unwrap().is_none(), "the end stays the end");
    Contents { warnings: reader.warnings(), ..contents }
}

fn read(files: &[&[u8]]) -> Contents {
    read_all(open(files).unwrap())
}

fn refusal(file: &[u8]) -> String {
    open(&[file]).err().unwrap().to_string()
}

#[test]
fn pcap_is_read_in_either_byte_order_and_resolution() {
    for word in [LITTLE, BIG] {
        for (magic, nanos) in [(MICROS, 250_000), (0xa1b2_3c4d, 250), (0xa1b2_cd34, 250_000)] {
            let read = read(&[&pcap(word, magic, 0x2400_0069, &[(7, "one"), (8, "two")])]);
            assert_eq!(read.texts, ["one", "two"]);
            assert_eq!((read.nanos[0], read.sources[0].1), (7_000_000_000 + nanos, Link::Bare));
            assert_eq!(read.warnings, [""; 0]);
        }
    }
}

#[test]
fn pcapng_mixes_link_types_sections_and_byte_orders() {
    let name_in_latin1 = [2, 0, 1, 0, 0xe9, 0, 0, 0];
    let binary_ticks_and_offset = [9, 0, 1, 0, 0x82, 0, 0, 0, 14, 0, 8, 0, 5, 0, 0, 0, 0, 0, 0, 0];
    let file = [
        section(LITTLE),
        interface(LITTLE, 127, &name_in_latin1),
        interface(LITTLE, 1, &[]),
        packet(LITTLE, 1, 0, "ethernet"),
        packet(LITTLE, 0, 3, "first"),
        block(LITTLE, 0xbad, &[], &vec![0; 300_000]),
        interface(LITTLE, 192, &binary_ticks_and_offset),
        packet(LITTLE, 2, 3, "second"),
        section(BIG),
        interface(BIG, 119, &[0, 9, 0, 1, 9, 0, 0, 0]),
        block(BIG, 2, &[7, 0, 8, 3, 3], b"old"),
        block(BIG, 3, &[6], b"simple"),
    ];
    let read = read(&[&file.concat()]);
    assert_eq!(read.texts, ["first", "second", "old", "simple"]);
    assert_eq!(read.nanos, [3000, 5_750_000_000, 8, 8]);
    assert_eq!(
        read.sources,
        [(0, Link::Radiotap), (2, Link::Ppi), (3, Link::Prism), (3, Link::Prism)]
    );
    assert_eq!((read.original_lens, read.warnings), (vec![99, 99, 3, 6], vec![]));
}

#[test]
fn files_are_merged_by_time_and_keep_their_interfaces_apart() {
    let first = pcap(LITTLE, MICROS, 127, &[(1, "a"), (4, "d"), (4, "e")]);
    let second = gzip(&pcap(BIG, MICROS, 127, &[(2, "b"), (4, "f"), (0, "g")]));
    let third = [section(BIG), interface(BIG, 127, &[]), packet(BIG, 0, 3_000_000, "c")].concat();
    let read = read(&[&first, &second, &pcap(BIG, MICROS, 105, &[]), &third]);
    assert_eq!(read.texts.concat(), "abcdefg");
    assert_eq!(read.sources.iter().map(|(id, _)| *id).collect::<Vec<_>>(), [0, 1, 3, 0, 0, 1, 1]);
}

#[test]
fn a_file_cut_anywhere_gives_its_whole_packets_and_a_warning() {
    let classic = pcap(LITTLE, MICROS, 127, &[(1, "one"), (2, "two")]);
    let blocks = [
        section(BIG),
        interface(BIG, 127, &[]),
        packet(BIG, 0, 1, "one"),
        packet(BIG, 0, 2, "two"),
    ];
    for (file, ends) in [(classic, [24, 24, 43]), (blocks.concat(), [28, 48, 84])] {
        for len in 4..file.len() {
            let read = read(&[&file[..len]]);
            assert_eq!(read.texts, ["one"][..usize::from(len >= ends[2])], "{len}");
            assert_eq!(read.warnings.concat().contains("cut off"), !ends.contains(&len), "{len}");
        }
    }
}

#[test]
fn gzip_may_have_several_members_or_be_cut() {
    let texts: Vec<String> = (0..20_000).map(|number| format!("{number}")).collect();
    let file =
        pcap(LITTLE, MICROS, 127, &texts.iter().map(|text| (1, &text[..])).collect::<Vec<_>>());
    assert_eq!(read(&[&[gzip(&file[..99]), gzip(&file[99..])].concat()]).texts, texts);

    let packed = gzip(&file);
    let half = read(&[&packed[..packed.len() / 2]]);
    assert!(half.texts.len() > 9000 && texts.starts_with(&half.texts));
    assert!(half.warnings[0].contains("cut off"));
}

#[test]
fn damage_ends_a_file_with_a_warning() {
    let start = [section(BIG), interface(BIG, 127, &[]), packet(BIG, 0, 1, "one")].concat();
    let endings = [packet(BIG, 1, 1, "stray"), words(BIG, &[6, 0, 0]), words(BIG, &[6, 12, 16])];
    let overlong = [pcap(BIG, MICROS, 127, &[(1, "one")]), words(BIG, &[2, 0, !0, !0])].concat();
    for file in endings.map(|ending| [start.clone(), ending].concat()).into_iter().chain([overlong])
    {
        let read = read(&[&file]);
        assert_eq!(read.texts, ["one"]);
        assert!(read.warnings[0].contains("damaged after packet 1"), "{:?}", read.warnings);
    }
}

#[test]
fn a_capture_without_wifi_says_what_it_holds() {
    let ethernet = pcap(LITTLE, MICROS, 1, &[(1, "frame")]);
    let cooked =
        [section(BIG), interface(BIG, 127, &[]), interface(BIG, 113, &[]), packet(BIG, 1, 1, "x")];
    for (file, holds) in
        [(&ethernet[..], "ETHERNET"), (&ethernet[..24], "ETHERNET"), (&cooked.concat(), "SLL")]
    {
        let message = refusal(file);
        assert!(message.contains(holds) && message.contains("monitor mode"), "{message}");
    }
    let beside_another = read(&[&ethernet, &pcap(BIG, MICROS, 127, &[(1, "wifi")])]);
    assert!(beside_another.texts == ["wifi"] && beside_another.warnings[0].contains("ETHERNET"));
}

#[test]
fn an_empty_file_beside_another_is_only_a_warning() {
    let whole = pcap(BIG, MICROS, 127, &[(1, "wifi")]);
    let read = read(&[b"", &whole, &gzip(&whole)[..12]]);
    assert_eq!((read.texts.concat().as_str(), read.warnings.len()), ("wifi", 2));
}

#[test]
fn what_is_no_capture_is_refused_with_a_way_out() {
    assert!(refusal(b"").contains("empty"));
    assert!(refusal(b"hello").contains("give a pcap or pcapng file"));
    assert!(refusal(&gzip(b"hello")).contains("give a pcap or pcapng file"));
    assert!(refusal(b"\xfd7zXZ...").contains("xzcat"));
    assert!(Reader::open(&["/".into()]).err().unwrap().to_string().starts_with("cannot read /: "));
}
