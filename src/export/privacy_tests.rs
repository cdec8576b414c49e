//! From frames in a capture to the text of an upload.

use std::io::Cursor;

use capture::Reader;
use capture::samples::timed_pcap;
use dot11::build::Beacon;
use dot11::{Link, write_ppi_header};
use jiff::Timestamp;
use model::samples::bssid;
use model::{Period, Position};
use position::Zone;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::captures::Survey;
use crate::command::write;
use crate::selection::{Format, Selection};

const START: i64 = 1_800_000_000;

#[derive(Clone, Copy, Debug)]
struct Frame {
    number: u32,
    name: &'static str,
    second: i64,
    /// North of the private zone's centre. Its radius is 100 m.
    metres: u32,
    /// 0 is no signal.
    dbm: i8,
}

fn north(metres: u32) -> Position {
    Position::new(50.0 + f64::from(metres) / 111_195.0, 8.0).unwrap()
}

fn at(second: i64) -> Timestamp {
    Timestamp::from_second(START + second).unwrap()
}

/// Each slice of frames is a file.
fn export(files: &[&[Frame]], format: Format, period: Period, capacity: usize) -> String {
    let packet = |frame: &Frame| {
        let mut bytes = Vec::new();
        write_ppi_header(&mut bytes, Link::Radiotap, Some(north(frame.metres)), None);
        bytes.extend(Beacon::new(bssid(frame.number)).name(frame.name).signal(frame.dbm).bytes());
        (at(frame.second), bytes)
    };
    let stream = |frames: &&[Frame]| {
        let file = timed_pcap(Link::Ppi.number(), frames.iter().map(packet));
        (String::new(), Box::new(Cursor::new(file)) as _)
    };
    let reader = Reader::of_streams(files.iter().map(stream).collect()).unwrap();
    let survey =
        Survey::read(reader, period, &[Zone { centre: north(0), radius_m: 100.0 }], capacity)
            .unwrap();
    let mut out = Vec::new();
    write(
        &mut out,
        &mut Selection::new(format, &[], false),
        survey.observations().map(Ok),
        None,
        false,
    )
    .unwrap();
    String::from_utf8(out).unwrap()
}

/// Network 0 is heard once inside the zone, network 1 once under a name that opts out, and network
/// 2 is neither. All other frames are harmless, and may be stronger, later or repeated.
fn frames() -> impl Strategy<Value = Vec<Frame>> {
    let second = || prop_oneof![0..5_i64, -100_000..100_000_i64, Just(-START)];
    let name = prop::sample::select(vec!["plain", "other", "third"]);
    let harmless = (0..3_u32, name, second(), 200..900_u32, -90..-56_i8, 1..80_usize).prop_map(
        |(number, name, second, metres, dbm, copies)| {
            vec![Frame { number, name, second, metres, dbm }; if copies < 75 { 1 } else { copies }]
        },
    );
    let opting_out = prop::sample::select(vec!["a_nomap", "b_NOMAP 5G", "c_optout_d"]);
    (
        prop::collection::vec(harmless, 0..25),
        second(),
        prop_oneof![Just(0_i8), -99..-30_i8],
        opting_out,
    )
        .prop_map(|(mut bursts, second, dbm, name)| {
            let plain = Frame { number: 2, name: "plain", second: 1, metres: 500, dbm: -56 };
            bursts.push(vec![Frame { number: 0, second, metres: 50, dbm, ..plain }]);
            bursts.push(vec![Frame { number: 1, name, second, dbm, ..plain }]);
            bursts.extend([0, 1, 2].map(|number| vec![Frame { number, ..plain }]));
            bursts
        })
        .prop_shuffle()
        .prop_map(|bursts| bursts.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn no_order_repetition_or_step_of_times_gets_a_private_or_opted_out_network_into_an_upload(
        frames in frames(),
        split in any::<prop::sample::Index>(),
        is_limited in any::<bool>(),
        capacity in prop_oneof![Just(2_usize), Just(99)],
    ) {
        let (first, second) = frames.split_at(split.index(frames.len()));
        let period = if is_limited { Period { since: Some(at(1)), until: Some(at(3)) } } else { Period::default() };
        for format in [Format::WigleCsv, Format::Geosubmit] {
            let text = export(&[first, second], format, period, capacity);
            let [private, opted_out, harmless] = [0, 1, 2].map(|number| text.contains(&bssid(number).to_string()));
            prop_assert!(!private && !opted_out, "{}", text);
            prop_assert!(harmless || capacity == 2, "{}", text);
        }
    }
}

#[test]
fn a_period_has_the_networks_that_were_stronger_and_later_outside_it() {
    let frame = |step: u32| {
        let dbm = if step == 4 { -90 } else { -60 };
        Frame { number: 0, name: "inn", second: step.into(), metres: 300 + 50 * step, dbm }
    };
    let frames: Vec<_> = (0..9).map(frame).collect();
    let text =
        export(&[&frames], Format::WigleCsv, Period { since: Some(at(4)), until: Some(at(5)) }, 9);
    assert!(text.lines().count() == 3 && text.contains(",-90,"), "{text}");
}

#[test]
fn a_hotspot_in_the_car_is_left_out_and_the_street_stays() {
    let pass = |step: u32| {
        let car = Frame {
            number: 0,
            name: "car",
            second: step.into(),
            metres: 200 + 100 * step,
            dbm: -40,
        };
        [car, Frame { number: 1 + step / 3, name: "house", ..car }]
    };
    let frames: Vec<_> = (0..9).flat_map(pass).collect();
    let text = export(&[&frames], Format::Geojson, Period::default(), 9);
    assert_eq!((text.matches("\"car\"").count(), text.matches("\"house\"").count()), (0, 9));
}
