//! Between a profile and the fields of a [`Network`] that show it.

use dot11::bytes::{from_hex, to_hex};
use dot11::{
    Bandwidth, BssColor, Details, Load, MAX_COLOCATED, MAX_OTHER_LINKS, Mld, Name, OtherLink,
    OweTransition, Profile, RateSet, Rates, SecurityInfo,
};
use model::{ChannelSwitch, Frequency, MldLink, Network, build, printable};

/// `network` with all that the profile says. Its channel is `heard_mhz` unless one is announced.
pub(super) fn with_profile(network: Network, profile: &Profile) -> Network {
    let text = |name: Name| printable(name.as_bytes());
    let freq = profile.channel.or(network.heard_mhz);
    let (security, details) = (profile.security.unwrap_or_default(), &profile.details);
    let punctured = |width: Bandwidth| {
        let subchannels = width.subchannels();
        subchannels.filter_map(move |(freq, bit)| (width.punctured & bit != 0).then_some(freq))
    };
    let link = |link: &OtherLink| {
        build!(MldLink { link_id: link.id, bssid: link.bssid, freq_mhz: link.freq })
    };
    build!(Network {
        ssid: profile.name.map(text),
        ssid_hex: profile.name.map(|name| to_hex(name.as_bytes())),
        hidden: profile.hidden,
        channel: profile.channel_number.or(freq.and_then(Frequency::channel)),
        freq_mhz: freq,
        band: freq.and_then(Frequency::band),
        width_mhz: profile.bandwidth.map(|width| width.mhz),
        center_mhz: profile.bandwidth.and_then(|width| width.center),
        center2_mhz: profile.bandwidth.and_then(|width| width.center2),
        punctured_mhz: profile.bandwidth.into_iter().flat_map(punctured).collect(),
        generation: profile.generation,
        beacon_interval_tu: profile.interval,
        dtim_period: profile.dtim_period,
        security: security.security(),
        key_management: security.key_management(),
        pairwise_ciphers: security.pairwise_ciphers(),
        group_cipher: security.group_cipher(),
        pmf: security.pmf(),
        wps: profile.wps,
        country: profile.country.map(|code| printable(&code)),
        stations: profile.load.map(|load| load.stations),
        utilization_percent: profile.load.map(|load| load.utilization_percent),
        kind: profile.kind,
        mesh_id: profile.mesh_id.map(text),
        ap_name: details.ap_name.as_ref().map(|name| printable(name.as_bytes())),
        bss_color: details.bss_color.map(|color| color.value),
        bss_color_disabled: details.bss_color.map(|color| color.is_disabled),
        spatial_streams: details.spatial_streams,
        rates_mbps: details.rates.map(|rates| rates.supported.mbps()),
        basic_rates_mbps: details.rates.map(|rates| rates.basic.mbps()),
        tx_power_dbm: details.tx_power,
        dot11k: details.dot11k,
        dot11r: details.dot11r,
        dot11v: details.dot11v,
        channel_switch: details.channel_switch.map(|switch| build!(ChannelSwitch {
            channel: switch.freq.channel(),
            freq_mhz: switch.freq,
            count: switch.count,
        })),
        owe_transition_bssid: details.owe_transition.as_ref().map(|other| other.bssid),
        transmitted_bssid: details.transmitted_bssid,
        mld_address: details.mld.map(|mld| mld.address),
        mld_link_id: details.mld.and_then(|mld| mld.link_id),
        mld_links: details.other_links.iter().map(link).collect(),
        colocated: details.colocated.to_vec(),
        ..network
    })
}

/// The inverse of [`with_profile`], but for a channel switch, which is long over.
pub(super) fn profile_of(network: &Network) -> Profile {
    let security = |modes: &[_]| {
        SecurityInfo::from_names(
            modes,
            network.key_management.as_deref().unwrap_or_default(),
            network.pairwise_ciphers.as_deref().unwrap_or_default(),
            network.group_cipher.as_ref(),
            network.pmf,
        )
    };
    let bandwidth = |mhz| {
        let (center, center2) = (network.center_mhz, network.center2_mhz);
        let whole = Bandwidth { mhz, center, center2, punctured: 0 };
        let punctured =
            whole.subchannels().filter(|(freq, _)| network.punctured_mhz.contains(freq));
        Bandwidth { punctured: punctured.map(|(_, bit)| bit).sum(), ..whole }
    };
    let load = |(stations, utilization_percent)| Load { stations, utilization_percent };
    Profile {
        name: network.ssid_hex.as_deref().and_then(from_hex).and_then(|name| Name::new(&name)),
        hidden: network.hidden,
        channel: network.freq_mhz,
        channel_number: network.channel,
        interval: network.beacon_interval_tu,
        bandwidth: network.width_mhz.map(bandwidth),
        generation: network.generation,
        security: network.security.as_deref().map(security),
        wps: network.wps,
        country: network.country.as_ref().and_then(|code| code.as_bytes().try_into().ok()),
        dtim_period: network.dtim_period,
        kind: network.kind,
        mesh_id: network.mesh_id.as_ref().and_then(|id| Name::new(id.as_bytes())),
        load: network.stations.zip(network.utilization_percent).map(load),
        details: details_of(network),
    }
}

fn details_of(network: &Network) -> Details {
    let rates = |supported: &[f64]| Rates {
        supported: RateSet::from_mbps(supported),
        basic: RateSet::from_mbps(network.basic_rates_mbps.as_deref().unwrap_or_default()),
    };
    let is_disabled = network.bss_color_disabled == Some(true);
    let link =
        |link: &MldLink| OtherLink { id: link.link_id, bssid: link.bssid, freq: link.freq_mhz };
    Details {
        ap_name: network
            .ap_name
            .as_ref()
            .and_then(|name| Name::from_bytes(name.as_bytes()))
            .map(Box::new),
        bss_color: network.bss_color.map(|value| BssColor { value, is_disabled }),
        spatial_streams: network.spatial_streams,
        rates: network.rates_mbps.as_deref().map(rates),
        tx_power: network.tx_power_dbm,
        dot11k: network.dot11k,
        dot11r: network.dot11r,
        dot11v: network.dot11v,
        channel_switch: None,
        owe_transition: (network.owe_transition_bssid)
            .map(|bssid| Box::new(OweTransition { bssid, name: None })),
        transmitted_bssid: network.transmitted_bssid,
        mld: network.mld_address.map(|address| Mld { address, link_id: network.mld_link_id }),
        other_links: network.mld_links.iter().map(link).take(MAX_OTHER_LINKS).collect(),
        colocated: network.colocated.iter().copied().take(MAX_COLOCATED).collect(),
    }
}
