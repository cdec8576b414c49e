//! Drives a scan by hand, so that each decision can be timed.

use std::time::Duration;

use engine::simulation::{START, access_point};
use model::{Band, Frequency, Micros, Tu, Width};
use radio::Radio;
use radio::emulated::{Clock, EmulatedRadio, Hardware, Imperfections, SyntheticAir, WideReception};
use scan::{Action, Notice, Report, Scanner, Settings};

/// Drives the default scan on one radio with 96 channels and an unsteady switch, among 1,000
/// networks on lossy air, for `sweeps` sweeps. Returns what each decision of each sweep took on
/// `clock`.
pub fn decision_times(
    switch: Micros,
    wide: Option<WideReception>,
    sweeps: usize,
    clock: fn() -> Duration,
) -> anyhow::Result<Vec<Vec<Duration>>> {
    let channels: Vec<Frequency> =
        Band::ALL.into_iter().flat_map(Band::usual_channels).take(96).collect();
    let points = (0..1000).zip(channels.iter().cycle()).map(|(number, &freq)| {
        access_point(number, freq, Tu(if number % 10 == 0 { 1000 } else { 100 }))
    });
    let air = SyntheticAir::new(points.collect(), Imperfections::real_air(), switch.0, START);
    let hardware = Hardware { jitter: switch / 8, channels, wide, ..Hardware::steady("", switch) };
    let mut radio = EmulatedRadio::new(air, hardware, Clock::Virtual(START.0));

    let mut scanner = Scanner::new(Settings::default(), START.0, START.1)?;
    let number = scanner.add_radio(String::new());
    let capabilities = radio.attach()?;
    let mut times = vec![Vec::new(); sweeps];
    while let Some(times) = times.get_mut(scanner.status(radio.now()).sweeps as usize) {
        let before = clock();
        let action = scanner.next_action(number, radio.now(), START.1);
        let took = clock() - before;
        let notices = scanner.take_outputs().1;
        times.extend(
            notices.iter().find(|notice| matches!(notice, Notice::Decided { .. })).map(|_| took),
        );

        let (Action::Listen { until } | Action::Tune { at: until, .. }) = action else {
            scanner.report(number, Report::Attached(capabilities.clone()), radio.now());
            continue;
        };
        radio.listen(until, &mut |packet, at| scanner.hear(number, &packet, at))?;
        let to = radio.now();
        if let Action::Tune { freq, width, .. } = action
            && if width == Width::Mhz80 { radio.tune_wide(freq) } else { radio.tune(freq) }.is_ok()
        {
            scanner.report(number, Report::Tuned { requested: to }, radio.now());
        }
        scanner.report(number, Report::Listened { to, dropped_frames: 0 }, radio.now());
    }
    Ok(times)
}
