//! The daemon and the scan under loads that the built-in air does not have.

use clap::Parser;
use jiff::Timestamp;

use dot11::Packet;
use engine::Source;
use engine::simulation::{START, Simulation, access_point, beacon};
use model::{Band, Frequency, Micros, Moment, ScanMethod, Security, Tu};
use radio::emulated::{
    AccessPoint, Air, Clock, EmulatedRadio, Hardware, Imperfections, SyntheticAir, Tuning,
};
use radio::{Fault, Sink};
use scan::Settings;

/// Runs the daemon with these flags among `residents` networks on channels 1, 6, 11, 36 and 149.
/// After ten seconds, `forged` addresses beacon once each.
pub fn serve_a_crowd(flags: &[String], residents: u32, forged: u32) -> anyhow::Result<()> {
    let busy = [2412, 2437, 2462, 5180, 5745].map(Frequency);
    let resident = |(number, freq)| {
        let beacon = beacon(number, freq, Tu(100)).security(&[Security::Wpa2]).generation(6);
        AccessPoint::new(freq, Tu(100), vec![beacon.country("DE").load(3, 40).bytes()])
    };
    let residents = (0..residents).zip(busy.into_iter().cycle()).map(resident).collect();
    let start = (Clock::Real.now(), Timestamp::now());
    let air = Flooded {
        air: SyntheticAir::new(residents, Imperfections::even_loss(0.0), 1, start),
        begins: start.0 + Micros::from_secs(10),
        forged: 10_000..10_000 + forged,
    };
    let radio = EmulatedRadio::new(air, Hardware::steady("crowd", Micros(5_120)), Clock::Real);
    daemon::run_on(
        daemon::Args::try_parse_from(flags)?,
        Source::Radio(String::new(), Box::new(radio)),
    )
}

struct Flooded {
    air: SyntheticAir,
    begins: Moment,
    forged: std::ops::Range<u32>,
}

impl Air for Flooded {
    const METHOD: ScanMethod = ScanMethod::Simulated;

    fn play(
        &mut self,
        tuning: Option<Tuning>,
        from: Moment,
        to: Moment,
        sink: Sink<'_>,
    ) -> Result<(), Fault> {
        // 20,000 a second, which is more than any channel carries.
        let due = (to - from.max(self.begins)).0.min(250_000) as usize / 50;
        if let Some(Tuning { freq, .. }) = tuning {
            for number in self.forged.by_ref().take(due) {
                let frame =
                    beacon(number, freq, Tu(number as u16)).name(format!("{number:032}")).bytes();
                sink(Packet::radiotap(&frame, self.air.wall_time(to)), to);
            }
        }
        self.air.play(tuning, from, to, sink)
    }

    fn wall_time(&self, moment: Moment) -> Timestamp {
        self.air.wall_time(moment)
    }
}

/// Scans 2.4 GHz with a slow radio in virtual time, among 40 residents and a stream of passers-by,
/// each with a new address. Calls `each_day` with the day and the number of networks in the table.
pub fn scan_for_days(days: u64, mut each_day: impl FnMut(u64, usize)) -> anyhow::Result<()> {
    let channels = Band::Ghz2.usual_channels();
    let residents = (0..40)
        .zip(channels.iter().cycle())
        .map(|(number, &freq)| access_point(number, freq, Tu(100)));
    let air =
        PassersBy(SyntheticAir::new(residents.collect(), Imperfections::even_loss(0.1), 1, START));
    let hardware = Hardware { channels, ..Hardware::steady("usb", Micros::from_millis(130)) };
    let radio = Box::new(EmulatedRadio::new(air, hardware, Clock::Virtual(START.0)));
    let settings =
        Settings { keep_lost: Some(Micros::from_secs(24 * 3_600)), ..Default::default() };
    let mut simulation = Simulation::new(settings, vec![radio], ())?;
    for day in 1..=days {
        simulation.run_to(Micros::from_secs(day * 24 * 3_600));
        each_day(
            day,
            simulation.shared.with(|scanner| scanner.table().present() + scanner.table().lost()),
        );
    }
    Ok(())
}

/// Adds one beacon from a new address each minute.
struct PassersBy(SyntheticAir);

impl Air for PassersBy {
    const METHOD: ScanMethod = ScanMethod::Simulated;

    fn play(
        &mut self,
        tuning: Option<Tuning>,
        from: Moment,
        to: Moment,
        sink: Sink<'_>,
    ) -> Result<(), Fault> {
        let minute = |moment: Moment| (moment.0 / 60_000_000) as u32;
        if let Some(Tuning { freq, .. }) = tuning.filter(|_| minute(from) < minute(to)) {
            let frame = beacon(1_000 + minute(to), freq, Tu(100)).bytes();
            sink(Packet::radiotap(&frame, self.wall_time(to)), to);
        }
        self.0.play(tuning, from, to, sink)
    }

    fn wall_time(&self, moment: Moment) -> Timestamp {
        self.0.wall_time(moment)
    }
}
