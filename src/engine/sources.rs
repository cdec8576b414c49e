//! The kinds of radio that a scan can run on.

use jiff::Timestamp;

use super::Source;
use capture::Reader;
use linux::{LinuxRadio, Options};
use model::{Micros, Moment};
use radio::emulated::{
    Clock, EmulatedRadio, Hardware, Imperfections, RecordedAir, SyntheticAir, TOWN_CHANNELS, town,
};
use schedule::ChannelList;

/// What a good built-in adapter takes.
const EMULATED_SWITCH: Micros = Micros(5_120);

/// A radio for each interface, or one of the machine's choosing if none is named.
pub fn real_radios(interfaces: &[String], options: &Options) -> Vec<Source> {
    let source = |interface: Option<&String>| {
        let radio = LinuxRadio::new(Options {
            interface: interface.cloned(),
            all_interfaces: interfaces.to_vec(),
            ..options.clone()
        });
        Source::Radio(interface.map_or("any radio", String::as_str).to_owned(), Box::new(radio))
    };
    match interfaces {
        [] => vec![source(None)],
        named => named.iter().map(Some).map(source).collect(),
    }
}

pub fn simulated_channels() -> Option<ChannelList> {
    TOWN_CHANNELS.parse().ok()
}

/// A radio on the built-in air, in real time.
pub fn simulated_radio(seed: u64) -> Source {
    let start = (Clock::Real.now(), Timestamp::now());
    let air = SyntheticAir::new(town(), Imperfections::real_air(), seed, start);
    let hardware =
        Hardware { jitter: Micros(500), seed, ..Hardware::steady("sim0", EMULATED_SWITCH) };
    Source::Radio(hardware.name.clone(), Box::new(EmulatedRadio::new(air, hardware, Clock::Real)))
}

/// A radio whose air is a capture, in virtual time from now on.
pub fn recorded_radio(name: &str, reader: Reader) -> Source {
    Source::Replay(
        name.to_owned(),
        Box::new(recorded(reader, Hardware::steady(name, EMULATED_SWITCH), Clock::Real.now())),
    )
}

pub(super) fn recorded(
    reader: Reader,
    hardware: Hardware,
    start: Moment,
) -> EmulatedRadio<RecordedAir> {
    EmulatedRadio::new(RecordedAir::new(reader, start), hardware, Clock::Virtual(start))
}
