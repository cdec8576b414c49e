use std::sync::atomic::AtomicBool;

use jiff::Timestamp;

use super::measure::Tester;
use super::report::Movement;
use model::{Micros, Moment, WideHearing};
use radio::Radio;
use radio::emulated::{
    Clock, EmulatedRadio, Hardware, Imperfections, SyntheticAir, WideReception, town,
};

#[test]
fn a_slow_radio_on_imperfect_air_is_measured_rightly() {
    let (start, switch) = (Moment(1_000_000), Micros::from_millis(60));
    let air =
        SyntheticAir::new(town(), Imperfections::even_loss(0.2), 1, (start, Timestamp::UNIX_EPOCH));
    let mut radio =
        EmulatedRadio::new(air, Hardware::steady("sim0", switch), Clock::Virtual(start));
    let capabilities = radio.attach().unwrap();
    let result = Tester::new(&mut radio, &AtomicBool::new(false)).monitor(&capabilities).unwrap();

    assert_eq!((result.movement, result.switch.unwrap().median_us), (Movement::Moves, switch));
    assert!((0.65..0.95).contains(&result.reception.unwrap().median), "{result:?}");
    assert!(result.hears_within_us.unwrap() <= Micros::from_millis(5), "{result:?}");
    assert!(radio.now() - start < Micros::from_secs(60));
}

#[test]
fn what_a_radio_hears_at_80_mhz_is_measured() {
    for (wide, expected) in
        [(WideReception::BLOCK, WideHearing::Block), (WideReception::PRIMARY, WideHearing::Primary)]
    {
        let start = (Moment(0), Timestamp::UNIX_EPOCH);
        let air = SyntheticAir::new(town(), Imperfections::even_loss(0.0), 1, start);
        let hardware = Hardware { wide: Some(wide), ..Hardware::steady("sim0", Micros(5_000)) };
        let mut radio = EmulatedRadio::new(air, hardware, Clock::Virtual(start.0));
        let capabilities = radio.attach().unwrap();
        let result = Tester::new(&mut radio, &AtomicBool::new(false)).monitor(&capabilities);
        let hears: Vec<_> = result.unwrap().wide.iter().map(|band| band.hears).collect();
        assert_eq!(hears, [expected; 2]);
    }
}
