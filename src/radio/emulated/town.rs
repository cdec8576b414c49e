//! The built-in air: a street's worth of networks on three bands, one of which comes and goes.

use super::AccessPoint;
use dot11::build::Beacon;
use model::Security::{Open, Owe, Wep, Wpa, Wpa2, Wpa3};
use model::{Bssid, Frequency, Micros, Security, Tu};

/// Name, MHz, interval in TU, security, Wi-Fi generation, signal in dBm.
type Resident = (&'static str, u32, u16, &'static [Security], u8, i8);

const PASSER_BY: &str = "Passing Phone";

const RESIDENTS: [Resident; 22] = [
    ("Harbour Office", 2412, 100, &[Wpa2, Wpa3], 6, -48),
    ("Harbour Guest", 2412, 100, &[Open], 6, -49),
    ("Flat 2b", 2412, 102, &[Wpa2], 4, -77),
    ("Old Printer", 2422, 100, &[Wep], 4, -83),
    ("Café Müller", 2437, 100, &[Owe], 6, -61),
    ("Bakery Till", 2437, 200, &[Wpa, Wpa2], 4, -72),
    ("", 2437, 100, &[Wpa2], 4, -68),
    ("Library", 2462, 100, &[Open], 4, -66),
    ("Greenhouse Sensors", 2462, 1000, &[Wpa2], 4, -81),
    ("Flat 4a", 2462, 100, &[Wpa2], 6, -74),
    ("Boat Shed", 2472, 300, &[Wpa2], 4, -87),
    ("Harbour Office", 5180, 100, &[Wpa2, Wpa3], 6, -54),
    ("Harbour Guest", 5180, 100, &[Open], 6, -55),
    ("Library", 5220, 100, &[Open], 5, -71),
    ("Flat 4a", 5240, 100, &[Wpa2], 6, -80),
    ("Clinic Staff", 5260, 102, &[Wpa3], 6, -69),
    ("Ferry Link", 5500, 100, &[Wpa2], 5, -84),
    ("図書室", 5745, 100, &[Wpa2], 5, -75),
    ("Studio", 5785, 100, &[Wpa3], 7, -58),
    ("Harbour Office", 5975, 100, &[Wpa3], 6, -63),
    ("Studio", 6295, 100, &[Wpa3], 7, -66),
    (PASSER_BY, 2437, 100, &[Wpa2, Wpa3], 6, -57),
];

/// What is scanned unless the user says otherwise: all bands, in a sweep short enough to watch.
pub const TOWN_CHANNELS: &str = "1-13,36-52,100,149-165,5975,6295";

pub fn town() -> Vec<AccessPoint> {
    RESIDENTS.iter().enumerate().map(|(index, resident)| access_point(index, resident)).collect()
}

fn access_point(
    index: usize,
    &(name, mhz, interval, security, generation, signal): &Resident,
) -> AccessPoint {
    let (freq, interval) = (Frequency(mhz), Tu(interval));
    let mut beacon = Beacon::new(address(index))
        .name(name)
        .channel(freq)
        .interval(interval)
        .security(security)
        .generation(generation)
        .width(if mhz > 5000 { 80 } else { 20 });
    // As real ones do, an access point below 6 GHz names its 6 GHz twin.
    for (twin, &(twin_name, twin_mhz, ..)) in RESIDENTS.iter().enumerate() {
        if twin_name == name && twin_mhz > 5925 && mhz <= 5925 {
            beacon = beacon.neighbor(address(twin), Frequency(twin_mhz), name.as_bytes());
        }
    }
    let frames = (-3..=3).map(|fading| beacon.clone().signal(signal + fading).bytes()).collect();
    let point = AccessPoint {
        reception: Some(reception(signal)),
        ..AccessPoint::new(freq, interval, frames)
    };
    if name == PASSER_BY {
        return AccessPoint {
            on: Micros::ZERO..Micros::from_secs(20),
            repeat: Micros::from_secs(120),
            ..point
        };
    }
    point
}

/// The weaker the signal, the more beacons are lost.
fn reception(signal_dbm: i8) -> f64 {
    match signal_dbm {
        -70.. => 0.95,
        -78..=-71 => 0.7,
        -83..=-79 => 0.4,
        _ => 0.15,
    }
}

/// Locally administered, so that no real vendor is named.
fn address(index: usize) -> Bssid {
    Bssid([0x02, 0x00, 0x5e, 0x00, 0x00, index as u8 + 1])
}
