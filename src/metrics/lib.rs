//! `metrics`: Prometheus's text format, for the node exporter's textfile collector and for `web`.
//!
//! No label holds text from the air unless `--networks` asks for it, so that forged beacons cannot
//! multiply the series.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};

use jiff::Timestamp;
use model::{
    ChannelStatus, Frequency, Micros, Network, OwnNetwork, OwnState, RadioStatus, ScanState,
    SensorState, SensorStatus, Status, Warning,
};
use output::wording::{name_of, troubles};
use query::Daemon;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Add each present network's signal, labelled with its BSSID and name
    #[arg(long)]
    networks: bool,
    #[command(flatten)]
    daemon: Daemon,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let mut client = args.daemon.connect()?;
    Ok(write(io::stdout().lock(), &client.status()?, &client.networks()?, args.networks)?)
}

/// `networks` may include lost ones.
pub fn write(
    out: impl Write,
    status: &Status,
    networks: &[Network],
    with_networks: bool,
) -> io::Result<()> {
    let networks: Vec<_> = networks.iter().filter(|network| !network.lost).collect();
    let mut page = Exposition { out: BufWriter::new(out), status };
    page.overview()?;
    page.channels(&networks)?;
    if let Some(sensors) = &status.sensors {
        page.sensors(sensors)?;
    } else {
        page.scan()?;
        page.radios()?;
    }
    page.own_networks()?;
    if with_networks {
        page.signals(&networks)?;
    }
    page.out.flush()
}

type Labels = Vec<(&'static str, String)>;

struct Exposition<'a, W> {
    out: W,
    status: &'a Status,
}

impl<W: Write> Exposition<'_, W> {
    fn overview(&mut self) -> io::Result<()> {
        let status = self.status;
        let about = [
            ("version", &status.version),
            ("strategy", &status.strategy),
            ("family", &status.family),
        ];
        let about = about.map(|(label, text)| (label, text.clone())).into();
        self.family("info", "The daemon's release and strategy", [(about, 1.0)])?;

        let count = |count: usize| Some(count as f64);
        #[rustfmt::skip]
        let figures = [
            ("uptime_seconds", "How long the daemon has run", seconds(Some(status.uptime_us))),
            ("scanning", "1 while a radio is at work", count((status.state == ScanState::Scanning).into())),
            ("troubles", "How many things are wrong", count(troubles(status).len())),
            ("networks", "Networks that are present", count(status.networks)),
            ("unconfirmed_networks", "Present networks that may have gone", count(status.unconfirmed_networks)),
            ("lost_networks", "Lost networks that are still in the table", count(status.lost_networks)),
            ("metrics_timestamp_seconds", "When these metrics were written", Some(Timestamp::now().as_second() as f64)),
        ];
        self.figures(figures)
    }

    /// The figures that a daemon has, and a site does not.
    fn scan(&mut self) -> io::Result<()> {
        let (status, sweep) = (self.status, self.status.last_sweep.as_ref());
        let count = |count: usize| Some(count as f64);
        #[rustfmt::skip]
        let figures = [
            ("unheard_networks", "Networks that are probably there, and not yet heard", status.unheard.map(|unheard| unheard.expected)),
            ("unheard_networks_low", "The low end of that estimate's range", status.unheard.map(|unheard| unheard.low.into())),
            ("unheard_networks_high", "The high end of that estimate's range", status.unheard.map(|unheard| unheard.high.into())),
            ("moving", "1 while the scan plans for a sensor on the move", count(status.moving.into())),
            ("sweeps_total", "Complete sweeps", Some(status.sweeps as f64)),
            ("sweep_progress_ratio", "How much of the current sweep is done", Some(status.sweep_progress)),
            ("last_sweep_duration_seconds", "How long the last sweep took", seconds(sweep.map(|sweep| sweep.duration_us))),
            ("last_sweep_timestamp_seconds", "When the last sweep ended", sweep.map(|sweep| sweep.finished.as_second() as f64)),
            ("last_sweep_caveats", "How many caveats the last sweep has", sweep.map(|sweep| sweep.caveats.len() as f64)),
            ("longest_uncovered_seconds", "The longest time for which a channel and interval has had no listener", seconds(status.longest_uncovered_us)),
            ("uncovered_intervals", "Intervals heard that sweeps do not cover", count(status.uncovered_intervals_tu.len())),
            ("frames_accepted_total", "Frames that were used", Some(status.frames.accepted as f64)),
            ("frames_dropped_total", "Frames that the kernel had no room for", Some(status.frames.dropped as f64)),
        ];
        self.figures(figures)?;
        let intervals = (status.intervals.iter()).map(|interval| {
            (vec![("interval_tu", interval.interval_tu.to_string())], interval.coverage)
        });
        self.family(
            "interval_coverage_ratio",
            "How much the current sweep has covered",
            intervals,
        )?;
        let rejected = (status.frames.rejected.iter())
            .map(|(reason, &count)| (vec![("reason", reason.clone())], count as f64));
        self.family("frames_rejected_total", "Frames that were not used", rejected)
    }

    fn channels(&mut self, networks: &[&Network]) -> io::Result<()> {
        let mut by_security = BTreeMap::<String, f64>::new();
        for network in networks {
            let names = network.security.iter().flatten().map(name_of).collect::<Vec<_>>();
            let name = if names.is_empty() { "unknown".into() } else { names.join("+") };
            *by_security.entry(name).or_default() += 1.0;
        }
        let by_security = by_security.into_iter().map(|(name, n)| (vec![("security", name)], n));
        self.family("security_networks", "Present networks by their security", by_security)?;

        let mut gauge = |name, help, value: &dyn Fn(&ChannelStatus) -> f64| {
            let channels = self.status.channels.iter();
            self.family(
                name,
                help,
                channels.map(|channel| (channel_labels(channel.freq_mhz), value(channel))),
            )
        };
        gauge("channel_networks", "Present networks by their primary channel", &|channel| {
            networks.iter().filter(|network| network.freq_mhz == Some(channel.freq_mhz)).count()
                as f64
        })?;
        gauge("channel_coverage_ratio", "How much the current sweep has covered", &|channel| {
            channel.coverage
        })?;
        gauge("channel_weight_ratio", "The share of networks that is expected", &|channel| {
            channel.weight
        })
    }

    fn radios(&mut self) -> io::Result<()> {
        let mut each = |name, help, value: fn(&RadioStatus) -> Option<f64>| {
            let sample =
                |radio: &RadioStatus| Some((vec![("radio", radio.name.clone())], value(radio)?));
            self.family(name, help, self.status.radios.iter().filter_map(sample))
        };
        each("radio_up", "1 while the radio can be used", |radio| {
            Some(radio.method.is_some().into())
        })?;
        each("radio_switches_total", "Changes of channel", |radio| Some(radio.switches as f64))?;
        each("radio_switch_seconds", "The time of a switch within a band", |radio| {
            seconds(radio.switch_us)
        })?;
        each("radio_band_switch_seconds", "The time of a switch between bands", |radio| {
            seconds(radio.band_switch_us)
        })?;
        each("radio_lateness_p50_seconds", "How late switches begin: the median", |radio| {
            seconds(radio.lateness_p50_us)
        })?;
        each("radio_lateness_p99_seconds", "How late switches begin: p99", |radio| {
            seconds(radio.lateness_p99_us)
        })?;
        each("radio_unusable_channels", "Channels left out", |radio| {
            Some(radio.unusable_channels.len() as f64)
        })
    }

    fn sensors(&mut self, sensors: &[SensorStatus]) -> io::Result<()> {
        let mut each = |name, help, value: fn(&SensorStatus) -> f64| {
            let known = sensors.iter().filter(|sensor| sensor.state != SensorState::Unknown);
            self.family(
                name,
                help,
                known.map(|sensor| (vec![("name", sensor.name.clone())], value(sensor))),
            )
        };
        each("site_sensor_up", "1 while a sensor of the site scans", |sensor| {
            sensor.scanning.into()
        })?;
        each("site_sensor_networks", "Networks that the sensor hears", |sensor| {
            sensor.networks as f64
        })
    }

    /// Their labels come from the config, not from the air.
    fn own_networks(&mut self) -> io::Result<()> {
        let status = self.status;
        let mut each = |name, help, value: fn(&OwnNetwork) -> Option<f64>| {
            let sample = |own: &OwnNetwork| {
                let name = own.name.clone().unwrap_or_default();
                Some((vec![("bssid", own.bssid.to_string()), ("ssid", name)], value(own)?))
            };
            self.family(name, help, status.own_networks.iter().filter_map(sample))
        };
        each("own_network_up", "1 while an own network is up, 0 while down or unheard", |own| {
            match own.state {
                OwnState::Up => Some(1.0),
                OwnState::Down | OwnState::Unheard => Some(0.0),
                _ => None,
            }
        })?;
        each("own_network_signal_dbm", "The latest signal of an own network", |own| {
            own.signal_dbm.map(f64::from)
        })?;
        each(
            "own_network_reception_ratio",
            "The share of an own network's beacons that were received",
            |own| own.reception,
        )?;

        let devices = status.own_networks.iter().map(|own| {
            let bssid = own.bssid.to_string();
            let device = own.alias.as_ref().or(own.access_point.as_ref()).unwrap_or(&bssid).clone();
            (vec![("bssid", bssid), ("access_point", device)], 1.0)
        });
        self.family("own_network_info", "The access point of an own network", devices)?;

        let kinds = [
            Warning::NetworkDown,
            Warning::UnexpectedBssid,
            Warning::LookAlikeName,
            Warning::SecurityDowngrade,
            Warning::SecurityChanged,
            Warning::FingerprintChanged,
            Warning::ClonedAddress,
            Warning::UnknownNetwork,
        ];
        let counts = kinds.map(|kind| {
            let count = status.warnings.iter().filter(|active| active.warning == kind).count();
            let left_out = status.warnings_left_out.get(&kind).unwrap_or(&0);
            (vec![("warning", name_of(kind))], count.saturating_add(*left_out) as f64)
        });
        self.family(
            "own_warnings",
            "Warnings about own networks whose causes are still there",
            counts,
        )
    }

    fn signals(&mut self, networks: &[&Network]) -> io::Result<()> {
        let sample = |network: &&Network| {
            let name = network.ssid.clone().unwrap_or_default();
            let labels = vec![("bssid", network.bssid.to_string()), ("ssid", name)];
            Some((labels, network.signal_dbm?.into()))
        };
        self.family("network_signal_dbm", "The latest signal", networks.iter().filter_map(sample))
    }

    /// Each is a name, its help, and its value if that is known.
    fn figures<const N: usize>(
        &mut self,
        figures: [(&str, &str, Option<f64>); N],
    ) -> io::Result<()> {
        figures.into_iter().try_for_each(|(name, help, value)| {
            self.family(name, help, value.map(|value| (Labels::new(), value)))
        })
    }

    /// By Prometheus's convention, the counters are the names that end in `_total`.
    fn family(
        &mut self,
        name: &str,
        help: &str,
        samples: impl IntoIterator<Item = (Labels, f64)>,
    ) -> io::Result<()> {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        writeln!(self.out, "# HELP beaconwatch_{name} {help}.\n# TYPE beaconwatch_{name} {kind}")?;
        for (mut labels, value) in samples {
            labels.push(("sensor", self.status.sensor.clone()));
            labels.extend(self.status.simulated.then(|| ("simulated", "true".into())));
            let quote = |text: &str| text.replace('\\', r"\\").replace('"', r#"\""#);
            let labels: Vec<_> =
                labels.iter().map(|(label, text)| format!("{label}=\"{}\"", quote(text))).collect();
            writeln!(self.out, "beaconwatch_{name}{{{}}} {value}", labels.join(","))?;
        }
        Ok(())
    }
}

fn seconds(span: Option<Micros>) -> Option<f64> {
    span.map(Micros::as_secs_f64)
}

fn channel_labels(frequency: Frequency) -> Labels {
    let band = frequency.band().map(|band| ("band", band.to_string()));
    let number = frequency.channel().map(|number| ("channel", number.to_string()));
    band.into_iter().chain(number).chain([("freq_mhz", frequency.0.to_string())]).collect()
}
