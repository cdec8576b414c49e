//! WiGLE's CSV, version 1.6.

use std::io::{self, Write};

use anyhow::Result;

use model::{Frequency, Kind, Observation, ObservedNetwork, Position, Security};
use output::{inert, write_csv_row};

const COLUMNS: &str = "MAC,SSID,AuthMode,FirstSeen,Channel,Frequency,RSSI,CurrentLatitude,\
                       CurrentLongitude,AltitudeMeters,AccuracyMeters,RCOIs,MfgrId,Type";

pub(super) fn write(
    out: &mut impl Write,
    observations: impl Iterator<Item = Result<Observation>>,
    simulated: bool,
) -> Result<()> {
    let version = env!("CARGO_PKG_VERSION");
    let device = if simulated { "SIMULATED" } else { "beaconwatch" };
    // The last three fields name the Earth.
    writeln!(
        out,
        "WigleWifi-1.6,appRelease=beaconwatch {version},model={device},release={version},\
         device={device},display=,board=,brand=beaconwatch,star=Sol,body=3,subBody=0\n{COLUMNS}"
    )?;
    for observation in observations {
        write_row(out, &observation?)?;
    }
    Ok(())
}

/// The format has no empty numbers, so 0 stands for unknown.
fn write_row(out: &mut impl Write, observation: &Observation) -> io::Result<()> {
    let Observation { time, position, signal_dbm, network, .. } = observation;
    let Position { latitude, longitude, altitude_m, accuracy_m, .. } = position;
    // A name that its owner hides is not published, even if another frame has revealed it.
    let name = network.ssid.as_deref().filter(|_| network.hidden != Some(true));
    write_csv_row(
        out,
        [
            &network.bssid.to_string(),
            &*inert(name.unwrap_or_default()),
            &capabilities(network),
            &time.strftime("%Y-%m-%d %H:%M:%S").to_string(),
            &network.freq_mhz.and_then(Frequency::channel).unwrap_or(0).to_string(),
            &network.freq_mhz.map_or(0, |freq| freq.0).to_string(),
            &signal_dbm.to_string(),
            &format!("{latitude:.7}"),
            &format!("{longitude:.7}"),
            &(altitude_m.unwrap_or(0.0).round() as i64).to_string(),
            &format!("{:.1}", accuracy_m.unwrap_or(0.0)),
            "",
            "",
            "WIFI",
        ],
    )
}

/// In the manner of Android's scan results. WiGLE's own app looks for `[WPA3`, `SAE`, `[WPA2`,
/// `[RSN`, `[WPA-` and `[WEP` in it.
fn capabilities(network: &ObservedNetwork) -> String {
    let suites = network.key_management.as_deref().unwrap_or_default();
    let has = |part: &str| suites.iter().any(|suite| suite.contains(part));
    let ciphers = network.pairwise_ciphers.as_deref().unwrap_or_default().join("+").to_uppercase();
    let protocol = |name: &str, methods: &[(&str, bool)]| {
        let methods: Vec<_> = methods
            .iter()
            .filter_map(|&(method, is_offered)| is_offered.then_some(method))
            .collect();
        let methods = methods.join("+");
        let parts: Vec<_> =
            [name, &methods, &ciphers].into_iter().filter(|part| !part.is_empty()).collect();
        parts.join("-")
    };
    let (eap, psk) = (("EAP", has("802.1x") || has("fils")), ("PSK", has("psk")));
    let security = network.security.iter().flatten().filter_map(|security| match security {
        Security::Wep => Some("WEP".to_owned()),
        Security::Wpa => Some(protocol("WPA", &[eap, psk])),
        Security::Wpa2 => Some(protocol("WPA2", &[eap, psk])),
        Security::Wpa3 => Some(protocol("WPA3", &[eap, ("SAE", has("sae"))])),
        Security::Owe => Some(protocol("RSN", &[("OWE", true)])),
        Security::Open | _ => None,
    });
    let flags = [
        // With no flag at all, it would pass for an open network.
        ("UNKNOWN", network.security.is_none()),
        ("WPS", network.wps == Some(true)),
        ("ESS", network.kind == Some(Kind::AccessPoint)),
        ("IBSS", network.kind == Some(Kind::AdHoc)),
        ("SIMULATED", network.simulated),
    ];
    let flags = flags.into_iter().filter(|&(_, is_set)| is_set).map(|(flag, _)| flag.to_owned());
    security.chain(flags).map(|word| format!("[{word}]")).collect()
}
