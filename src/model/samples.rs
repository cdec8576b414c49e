//! Made-up networks, events and a status, for tests, benchmarks and fuzzing.

use jiff::Timestamp;

use super::*;

pub fn bssid(number: u32) -> Bssid {
    let [a, b, c, d] = number.to_be_bytes();
    Bssid([2, 0, a, b, c, d])
}

/// As long on the wire as a real one.
pub fn network(number: u32) -> Network {
    let seen = Timestamp::constant(1_790_000_000, 123_456_000);
    let channel = [1, 6, 11][number as usize % 3];
    let name = format!("Café {number}");
    Network {
        ssid_hex: Some(name.bytes().map(|byte| format!("{byte:02x}")).collect()),
        ssid: Some(name),
        channel: Some(channel),
        freq_mhz: Band::Ghz2.frequency(channel),
        heard_mhz: Band::Ghz2.frequency(channel),
        band: Some(Band::Ghz2),
        beacon_interval_tu: Some(Tu(100)),
        security: Some(vec![Security::Wpa2, Security::Wpa3]),
        signal_dbm: Some(-40 - (number % 50) as i8),
        hidden: Some(false),
        width_mhz: Some(20),
        generation: Some(6),
        dtim_period: Some(2),
        key_management: Some(vec!["psk".into(), "sae".into()]),
        pairwise_ciphers: Some(vec!["ccmp".into()]),
        group_cipher: Some("ccmp".into()),
        pmf: Some(Pmf::Required),
        wps: Some(false),
        country: Some("DE".into()),
        stations: Some(3),
        utilization_percent: Some(17),
        kind: Some(Kind::AccessPoint),
        vendor: Some("Example Radio Works".into()),
        signal_min_dbm: Some(-95),
        signal_mean_dbm: Some(-61.5),
        signal_max_dbm: Some(-38),
        beacons: 12_345,
        ..Network::new(bssid(number), Source::Beacon, seen)
    }
}

pub fn event(kind: EventKind, network: Network) -> Event {
    Event::new(kind, network.last_seen, "roof".into(), network)
}

/// With every field set but the position.
pub fn status() -> Status {
    let channels_mhz = [Band::Ghz2, Band::Ghz5].map(Band::usual_channels).concat();
    let channel = |(index, &freq_mhz)| ChannelStatus {
        freq_mhz,
        weight: 0.025,
        coverage: [1.0, 0.7, 0.4, 0.1, 0.0][index % 5],
        listened_us: Micros::from_secs(90),
    };
    let disabled = |mhz| UnusableChannel { freq_mhz: Frequency(mhz), reason: "disabled".into() };
    let radio = RadioStatus {
        name: "wlan0".into(),
        method: Some(ScanMethod::Monitor),
        method_note: Some("the radio is free, so it has a monitor interface".into()),
        trouble: None,
        freq_mhz: Some(Frequency(2437)),
        switches: 812,
        switch_us: Some(Micros(5_100)),
        band_switch_us: Some(Micros(11_800)),
        lateness_p50_us: Some(Micros(61)),
        lateness_p99_us: Some(Micros(140)),
        unusable_channels: [2484, 5845, 5865].map(disabled).into(),
        country: Some("DE".into()),
        survey: Vec::new(),
        wide: Vec::new(),
    };
    Status {
        version: "0.1.0".into(),
        sensor: "roof".into(),
        simulated: true,
        state: ScanState::Scanning,
        uptime_us: Micros::from_secs(3600),
        troubles: vec!["cannot keep history: the disk is full".into()],
        own_networks: Vec::new(),
        warnings: Vec::new(),
        warnings_left_out: Default::default(),
        strategy: "adaptive".into(),
        strategy_reason: "at a switch time of 5.1 ms it is expected to find a network sooner than \
                          any other strategy does"
            .into(),
        intervals_tu: vec![Tu(100), Tu(102)],
        uncovered_intervals_tu: vec![Tu(5000)],
        gcd_tu: 2,
        family: "F1".into(),
        sweeps: 7,
        sweep_progress: 0.625,
        longest_uncovered_us: Some(Micros(8_200_000)),
        channels: channels_mhz.iter().enumerate().map(channel).collect(),
        last_sweep: Some(Sweep {
            caveats: Vec::new(),
            finished: network(0).last_seen,
            duration_us: Micros(4_400_000),
            channels_mhz,
            intervals_tu: vec![Tu(100), Tu(102)],
            guarantee: "every network at 100 or 102 TU sent a beacon while it listened".into(),
        }),
        radios: vec![radio],
        sensors: None,
        networks: 29,
        moving: false,
        position: None,
        intervals: [(100, 1.0), (102, 0.25)]
            .map(|(tu, coverage)| IntervalStatus { interval_tu: Tu(tu), coverage })
            .into(),
        unconfirmed_networks: 1,
        unheard: Some(Unheard { expected: 5.4, low: 3, high: 9, well_received: 0.5 }),
        lost_networks: 1,
        frames: FrameCounts {
            accepted: 90_210,
            dropped: 2,
            rejected: [("checksum".into(), 31)].into(),
        },
    }
}
