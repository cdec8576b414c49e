//! All that is known of one network, as labels and texts.

use super::cells::{generation, joined, local_time, marks, name, other_names, text};
use model::{ChannelSwitch, MldLink, Network, SensorSignal};

type Field = (&'static str, Option<String>);

/// Fields that are unknown are left out.
pub fn network_fields(network: &Network) -> Vec<(&'static str, String)> {
    let fields = [identity, channel, security, operation, device, observations]
        .into_iter()
        .flat_map(|group| group(network));
    fields.filter_map(|(label, text)| Some((label, text?))).collect()
}

fn identity(network: &Network) -> Vec<Field> {
    let others =
        other_names(network).into_iter().zip(&network.other_ssids).map(
            |(name, other)| match joined(other.security.as_deref(), "+") {
                Some(security) => format!("{name} ({security})"),
                None => name.to_owned(),
            },
        );
    vec![
        ("BSSID", text(Some(network.bssid))),
        ("Name", name(network)),
        ("Name in hex", network.ssid_hex.clone()),
        ("Other names", joined(Some(&others.collect::<Vec<_>>()), ", ")),
        ("Hidden", network.hidden.map(yes_or_no)),
        ("State", joined(Some(&marks(network)), ", ")),
        ("Kind", text(network.kind)),
        ("Mesh ID", network.mesh_id.clone()),
        ("AP name", network.ap_name.clone()),
        ("Access point", access_point(network)),
        ("Vendor", network.vendor.clone()),
    ]
}

/// Left out where it would only repeat the BSSID.
fn access_point(network: &Network) -> Option<String> {
    let name = network.access_point.as_ref()?;
    match joined(Some(&network.access_point_evidence), ", ") {
        Some(evidence) => Some(format!("{name}, by {evidence}")),
        None => (*name != network.bssid.to_string()).then(|| name.clone()),
    }
}

fn channel(network: &Network) -> Vec<Field> {
    let primary = network.freq_mhz.map(|freq| match network.channel.zip(network.band) {
        Some((number, band)) => format!("{number} on {band} ({freq})"),
        None => freq.to_string(),
    });
    let width = |mhz| match (network.center_mhz, network.center2_mhz) {
        (Some(first), Some(second)) => format!("80+80 MHz, centred on {first} and {second}"),
        (Some(center), None) if Some(center) != network.freq_mhz => {
            format!("{mhz} MHz, centred on {center}")
        }
        _ => format!("{mhz} MHz"),
    };
    let switch = |ChannelSwitch { channel, freq_mhz, count, .. }| {
        let target =
            channel.map_or(freq_mhz.to_string(), |number| format!("{number} ({freq_mhz})"));
        match count {
            0 => format!("to {target}, at any time"),
            1 => format!("to {target}, at the next beacon"),
            _ => format!("to {target}, in {count} beacons"),
        }
    };
    let standard = |number| match number {
        ..4 => format!("802.11{}", generation(number)),
        4.. => format!("Wi-Fi {number}"),
    };
    vec![
        ("Channel", primary),
        ("Channel switch", network.channel_switch.map(switch)),
        ("Heard on", text(network.heard_mhz)),
        ("Width", network.width_mhz.map(width)),
        ("Punctured", joined(Some(&network.punctured_mhz), ", ")),
        ("Generation", network.generation.map(standard)),
    ]
}

fn security(network: &Network) -> Vec<Field> {
    vec![
        ("Security", joined(network.security.as_deref(), "+")),
        ("Key management", joined(network.key_management.as_deref(), ", ")),
        ("Pairwise ciphers", joined(network.pairwise_ciphers.as_deref(), ", ")),
        ("Group cipher", network.group_cipher.clone()),
        ("PMF", text(network.pmf)),
        ("WPS", network.wps.map(yes_or_no)),
        ("OWE transition", text(network.owe_transition_bssid)),
    ]
}

fn operation(network: &Network) -> Vec<Field> {
    let color = |value| match network.bss_color_disabled {
        Some(true) => format!("{value} (disabled)"),
        _ => format!("{value}"),
    };
    let rates = |rates: &Option<Vec<f64>>| Some(joined(rates.as_deref(), ", ")? + " Mbit/s");
    let amendments =
        [("802.11k", network.dot11k), ("802.11r", network.dot11r), ("802.11v", network.dot11v)];
    let offered: Vec<_> = amendments
        .iter()
        .filter(|amendment| amendment.1 == Some(true))
        .map(|amendment| amendment.0)
        .collect();
    let offers_none = amendments.iter().all(|amendment| amendment.1 == Some(false));
    vec![
        ("Country", network.country.clone()),
        ("BSS colour", network.bss_color.map(color)),
        ("Spatial streams", text(network.spatial_streams)),
        ("Rates", rates(&network.rates_mbps)),
        ("Basic rates", rates(&network.basic_rates_mbps)),
        ("Transmit power", network.tx_power_dbm.map(|dbm| format!("{dbm} dBm"))),
        ("Roaming", joined(Some(&offered), ", ").or(text(offers_none.then_some("none")))),
        ("Stations", text(network.stations)),
        ("Channel use", network.utilization_percent.map(|percent| format!("{percent}%"))),
        ("Beacon interval", network.beacon_interval_tu.map(|interval| format!("{interval} TU"))),
        ("DTIM period", text(network.dtim_period)),
    ]
}

fn device(network: &Network) -> Vec<Field> {
    let mld = |address| match network.mld_link_id {
        Some(id) => format!("{address}, as link {id}"),
        None => format!("{address}"),
    };
    let link = |MldLink { link_id, bssid, freq_mhz, .. }: &MldLink| match freq_mhz {
        Some(freq) => format!("{link_id}: {bssid} ({freq})"),
        None => format!("{link_id}: {bssid}"),
    };
    let links: Vec<_> = network.mld_links.iter().map(link).collect();
    vec![
        ("MLD address", network.mld_address.map(mld)),
        ("Other links", joined(Some(&links), ", ")),
        (
            "Transmitted by",
            text(network.transmitted_bssid.filter(|&sender| sender != network.bssid)),
        ),
        ("Co-located", joined(Some(&network.colocated), ", ")),
        ("Uptime", network.uptime_s.map(uptime)),
    ]
}

fn observations(network: &Network) -> Vec<Field> {
    let range = (network.signal_min_dbm.zip(network.signal_mean_dbm).zip(network.signal_max_dbm))
        .map(|((min, mean), max)| format!(" (least {min}, mean {mean:.1}, greatest {max})"));
    let source = match network.reported_by {
        Some(reporter) => format!("{}, in the frames of {reporter}", network.source),
        None => network.source.to_string(),
    };
    let sensor = |heard: &SensorSignal| match heard.signal_dbm {
        Some(dbm) => format!("{} ({dbm} dBm)", heard.sensor),
        None => heard.sensor.clone(),
    };
    let sensors: Vec<_> = network.sensors.iter().map(sensor).collect();
    let reception = |share: f64| format!("{:.0}% of due beacons", share * 100.0);
    vec![
        ("Signal", network.signal_dbm.map(|dbm| format!("{dbm} dBm{}", range.unwrap_or_default()))),
        ("Sensors", joined(Some(&sensors), ", ")),
        ("Beacons", text(Some(network.beacons))),
        ("Reception", network.reception.map(reception)),
        ("Probe responses", text(Some(network.probe_responses))),
        ("Source", Some(source)),
        ("First seen", Some(local_time(network.first_seen, "%F %T %Z"))),
        ("Last seen", Some(local_time(network.last_seen, "%F %T %Z"))),
    ]
}

fn yes_or_no(answer: bool) -> String {
    if answer { "yes" } else { "no" }.to_owned()
}

fn uptime(seconds: u64) -> String {
    let clock = format!("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    match seconds / 86_400 {
        0 => clock,
        1 => format!("1 day, {clock}"),
        days => format!("{days} days, {clock}"),
    }
}
