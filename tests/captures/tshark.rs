//! Holds every field that `replay` shows against tshark's reading of the same capture.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use super::{fixture, networks, replay};

const FIELDS: &str = "wlan.bssid wlan.fc.type_subtype wlan.fcs.status radiotap.dbm_antsignal \
    wlan_radio.signal_dbm wlan_radio.frequency wlan.fixed.beacon wlan.fixed.capabilities.ess \
    wlan.fixed.capabilities.ibss wlan.tag.number wlan.ext_tag.number wlan.ssid wlan.mesh.id \
    wlan.supported_rates wlan.extended_supported_rates wlan.ds.current_channel \
    wlan.ht.info.primarychannel wlan.ht.info.secchanoffset wlan.ht.info.chanwidth \
    wlan.vht.op.channelwidth wlan.vht.op.channelcenter1 \
    wlan.ext_tag.he_operation.6ghz.primary_channel \
    wlan.ext_tag.he_operation.6ghz.control.channel_width wlan.rsn.akms.type wlan.rsn.pcs.type \
    wlan.rsn.gcs.type wlan.rsn.capabilities.mfpr wlan.rsn.capabilities.mfpc wlan.wfa.ie.wpa.type \
    wlan.wfa.ie.wpa.ucs.type wlan.wfa.ie.wpa.mcs.type wlan.wfa.ie.type wlan.country_info.code \
    wlan.qbss.scount wlan.qbss.cu wlan.tim.dtim_period wlan.rnr.tbtt_info.bssid \
    wlan.rnr.tbtt_info.bss_parameters.colocated_ap wlan.fixed.timestamp wlan.tcprep.trsmt_pow \
    wlan.fixed.capabilities.radio_measurement wlan.extcap.b19 wlan.wfa.ie.owe.bssid \
    wlan.csa.new_channel_number wlan.csa.channel_switch.count wlan.fixed.extchansw.new.channumber \
    wlan.extchansw.switchcount wlan.ext_tag.bss_color_information.bss_color \
    wlan.ext_tag.bss_color_information.bss_color_disabled wlan.ht.mcsset.rxbitmask.0to7 \
    wlan.ht.mcsset.rxbitmask.8to15 wlan.ht.mcsset.rxbitmask.16to23 wlan.ht.mcsset.rxbitmask.24to31 \
    wlan.vht.mcsset.rxmcsmap wlan.ext_tag.he_mcs_map.rx_he_mcs_map_lte_80 \
    wlan.vht.op.channelcenter0 wlan.ht.info.chan_center_freq_seg_2 \
    wlan.ext_tag.he_operation.6ghz.chan_center_freq_seg_0 \
    wlan.ext_tag.he_operation.6ghz.chan_center_freq_seg_1 wlan.cisco.ccx1.name \
    wlan.vs.aruba.ap_name wlan.vs.mist.apname wlan.vs.ruckus.apname wlan.vs.aerohive.hostname \
    wlan.vs.extreme.ap_name wlan.vs.fortinet.system.ap_name";

#[rustfmt::skip]
const KEY_MANAGEMENT: &[(i64, &str)] = &[
    (1, "802.1x"), (2, "psk"), (3, "ft-802.1x"), (4, "ft-psk"), (5, "802.1x-sha256"),
    (6, "psk-sha256"), (8, "sae"), (9, "ft-sae"), (12, "802.1x-suite-b-192"), (18, "owe"),
    (24, "sae-ext-key"), (25, "ft-sae-ext-key"),
];
const CIPHERS: &[(i64, &str)] =
    &[(1, "wep-40"), (2, "tkip"), (4, "ccmp"), (5, "wep-104"), (8, "gcmp"), (9, "gcmp-256")];

/// tshark's fields of one frame.
struct Frame(HashMap<&'static str, String>);

impl Frame {
    fn texts(&self, field: &str) -> impl Iterator<Item = &str> {
        self.0[field].split(',').filter(|text| !text.is_empty())
    }

    fn numbers(&self, fields: &str) -> Vec<i64> {
        let number = |text: &str| match (text, text.strip_prefix("0x")) {
            ("True" | "False", _) => (text == "True").into(),
            (_, Some(hex)) => i64::from_str_radix(hex, 16).unwrap(),
            (_, None) => text.parse().unwrap(),
        };
        fields.split(' ').flat_map(|field| self.texts(field)).map(number).collect()
    }

    /// The first value of the first of these fields that has one.
    fn number(&self, fields: &str) -> Option<i64> {
        self.numbers(fields).first().copied()
    }

    fn names(&self, fields: &str, names: &[(i64, &'static str)]) -> Vec<&'static str> {
        let kinds: BTreeSet<i64> = self.numbers(fields).into_iter().collect();
        let name =
            |kind| names.iter().find(|pair| pair.0 == kind).map_or("unlisted", |pair| pair.1);
        kinds.into_iter().map(name).collect()
    }

    fn channel(&self) -> Option<i64> {
        self.number("wlan.ext_tag.he_operation.6ghz.primary_channel wlan.ds.current_channel wlan.ht.info.primarychannel")
    }

    fn width(&self) -> i64 {
        let six_ghz = self.number("wlan.ext_tag.he_operation.6ghz.control.channel_width");
        let is_vht = self.channel() > Some(14) && self.number("wlan.vht.op.channelwidth") > Some(0);
        let is_wide = |field| self.number(field) > Some(0);
        match six_ghz {
            Some(code) => 20 << code,
            None if is_vht && self.second_center().is_some() => 160,
            None if is_vht => 80,
            None if is_wide("wlan.ht.info.secchanoffset") && is_wide("wlan.ht.info.chanwidth") => {
                40
            }
            None => 20,
        }
    }

    fn second_center(&self) -> Option<i64> {
        let fields = "wlan.ext_tag.he_operation.6ghz.chan_center_freq_seg_1 \
            wlan.vht.op.channelcenter1 wlan.ht.info.chan_center_freq_seg_2";
        self.numbers(fields).into_iter().find(|&number| number != 0)
    }

    /// In MHz, if the frame announces its channel.
    fn centers(&self) -> Option<[Option<i64>; 2]> {
        let (primary, six_ghz) =
            (self.channel()?, self.number("wlan.ext_tag.he_operation.6ghz.chan_center_freq_seg_0"));
        let first = six_ghz.or(self.number("wlan.vht.op.channelcenter0"));
        let numbers = match (self.width(), first.zip(self.second_center())) {
            (20, _) => [Some(primary), None],
            (40, _) if six_ghz.is_none() => {
                let is_above = self.number("wlan.ht.info.secchanoffset") == Some(1);
                [Some(primary + if is_above { 2 } else { -2 }), None]
            }
            (160, Some((first, second))) if first.abs_diff(second) == 8 => [Some(second), None],
            (160, Some((first, second))) => [Some(first), Some(second)],
            _ => [first, None],
        };
        let start = [(six_ghz.is_some(), 5950), (primary > 14, 5000), (true, 2407)];
        let (_, start) = start.into_iter().find(|candidate| candidate.0)?;
        Some(numbers.map(|number| Some(start + 5 * number?)))
    }

    fn spatial_streams(&self) -> Option<usize> {
        let map =
            self.number("wlan.ext_tag.he_mcs_map.rx_he_mcs_map_lte_80 wlan.vht.mcsset.rxmcsmap");
        let by_map = map.map(|map| (0..8).filter(|stream| map >> (2 * stream) & 3 != 3).count());
        let octets = ["0to7", "8to15", "16to23", "24to31"]
            .map(|part| self.number(&format!("wlan.ht.mcsset.rxbitmask.{part}")));
        by_map
            .or(Some(octets.iter().filter(|&&value| value > Some(0)).count()))
            .filter(|&value| value > 0)
    }

    fn rates(&self, only_basic: bool) -> Option<Vec<f64>> {
        let octets = self.numbers("wlan.supported_rates wlan.extended_supported_rates");
        let chosen = octets.iter().filter(|&octet| !only_basic || octet & 0x80 != 0);
        let rates: BTreeSet<_> =
            chosen.map(|rate| rate & 0x7f).filter(|&rate| rate <= 108).collect();
        (!octets.is_empty()).then(|| rates.into_iter().map(|rate| rate as f64 / 2.0).collect())
    }

    fn details(&self) -> Value {
        let (tags, is_set) =
            (self.numbers("wlan.tag.number"), |field| self.number(field) == Some(1));
        let switch = self.number("wlan.fixed.extchansw.new.channumber wlan.csa.new_channel_number");
        let switch = switch.map(|channel| {
            json!({
                "channel": channel,
                "freq_mhz": 5 * channel + if channel > 14 { 5000 } else { 2407 },
                "count": self.number("wlan.extchansw.switchcount wlan.csa.channel_switch.count"),
            })
        });
        let reported = (self.texts("wlan.rnr.tbtt_info.bssid"))
            .zip(self.numbers("wlan.rnr.tbtt_info.bss_parameters.colocated_ap"));
        let with_colons = |hex: &str| {
            let hex = hex.replace(':', "");
            [0, 2, 4, 6, 8, 10].map(|at| &hex[at..at + 2]).join(":")
        };
        let disabled = self.number("wlan.ext_tag.bss_color_information.bss_color_disabled");
        let mut details = json!({
            "bss_color": self.number("wlan.ext_tag.bss_color_information.bss_color"),
            "bss_color_disabled": disabled.map(|bit| bit == 1),
            "spatial_streams": self.spatial_streams(),
            "rates_mbps": self.rates(false),
            "basic_rates_mbps": self.rates(true),
            "tx_power_dbm": self.number("wlan.tcprep.trsmt_pow"),
            "dot11k": tags.contains(&70) || is_set("wlan.fixed.capabilities.radio_measurement"),
            "dot11r": tags.contains(&54),
            "dot11v": is_set("wlan.extcap.b19"),
            "channel_switch": switch,
            "owe_transition_bssid": self.texts("wlan.wfa.ie.owe.bssid").next(),
            "transmitted_bssid": tags.contains(&71).then(|| &self.0["wlan.bssid"]),
            "colocated": reported.filter(|report| report.1 == 1).map(|report| with_colons(report.0)).collect::<Value>(),
        });
        if let Some([center, center2]) = self.centers() {
            (details["center_mhz"], details["center2_mhz"]) = (json!(center), json!(center2));
        }
        // tshark 4.0 knows fewer vendors' names, so one that it lacks is no difference.
        let named = FIELDS.split(' ').filter(|field| field.ends_with("name"));
        if let Some(name) = named.flat_map(|field| self.texts(field)).last() {
            details["ap_name"] = json!(name);
        }
        details
    }

    fn generation(&self) -> Option<i64> {
        let (tags, extensions) =
            (self.numbers("wlan.tag.number"), self.numbers("wlan.ext_tag.number"));
        let rates = self.numbers("wlan.supported_rates wlan.extended_supported_rates");
        let is_five_ghz = match self.channel() {
            Some(number) => number > 14,
            None => self.number("wlan_radio.frequency") > Some(4900),
        };
        let signs = [
            (7, extensions.contains(&106)),
            (6, extensions.contains(&36)),
            (5, tags.contains(&191) && is_five_ghz),
            (4, tags.contains(&45)),
            (2, is_five_ghz),
            (3, rates.iter().any(|rate| ![2, 4, 11, 22, 44].contains(&(rate & 0x7f)))),
            (1, !rates.is_empty()),
        ];
        signs.into_iter().find_map(|(generation, shows)| shows.then_some(generation))
    }

    fn description(&self) -> Value {
        let is_set = |field| self.number(field) == Some(1);
        let first = |value: Option<&'static str>, (shows, name): (bool, &'static str)| {
            value.or(shows.then_some(name))
        };
        let pmf = [
            (is_set("wlan.rsn.capabilities.mfpr"), "required"),
            (is_set("wlan.rsn.capabilities.mfpc"), "optional"),
            (true, "off"),
        ];
        let kind = [
            (self.numbers("wlan.tag.number").contains(&114), "mesh"),
            (self.0["wlan.bssid"].starts_with("50:6f:9a:01"), "nan"),
            (is_set("wlan.fixed.capabilities.ess"), "access-point"),
            (is_set("wlan.fixed.capabilities.ibss"), "ad-hoc"),
        ];
        let group = ["wlan.rsn.gcs.type", "wlan.wfa.ie.wpa.mcs.type"]
            .map(|field| self.names(field, CIPHERS));
        json!({
            "beacon_interval_tu": self.number("wlan.fixed.beacon"),
            "width_mhz": self.width(),
            "generation": self.generation(),
            "key_management": self.names("wlan.rsn.akms.type wlan.wfa.ie.wpa.type", KEY_MANAGEMENT),
            "pairwise_ciphers": self.names("wlan.rsn.pcs.type wlan.wfa.ie.wpa.ucs.type", CIPHERS),
            "group_cipher": group.concat().first(),
            "pmf": pmf.into_iter().fold(None, first),
            "wps": self.numbers("wlan.wfa.ie.type").contains(&4),
            "country": self.texts("wlan.country_info.code").next(),
            "stations": self.number("wlan.qbss.scount"),
            "utilization_percent": self.number("wlan.qbss.cu").map(|busy| (busy as f64 / 2.55).round() as i64),
            "dtim_period": self.number("wlan.tim.dtim_period"),
            "kind": kind.into_iter().fold(None, first),
            "mesh_id": self.texts("wlan.mesh.id").next(),
        })
    }
}

/// The intact beacons and probe responses, by their BSSID.
fn read_with_tshark(capture: &Path) -> BTreeMap<String, Vec<Frame>> {
    let output = Command::new("tshark")
        .args(["-o", "wlan.check_checksum:TRUE", "-T", "fields", "-Y"])
        .arg("wlan.fc.type_subtype in {5, 8} && !(radiotap.flags.badfcs == 1)")
        .args(FIELDS.split(' ').flat_map(|field| ["-e", field]))
        .arg("-r")
        .arg(capture)
        .output()
        .unwrap();
    // At damage it fails, but has printed what came before.
    assert!(output.status.success() || !output.stdout.is_empty(), "{}", super::messages(&output));
    let frame =
        |line: &str| Frame(FIELDS.split(' ').zip(line.split('\t').map(Into::into)).collect());
    let mut frames: Vec<_> = String::from_utf8_lossy(&output.stdout).lines().map(frame).collect();
    let fails = |frame: &Frame| frame.number("wlan.fcs.status") == Some(0);
    if !frames.iter().all(fails) {
        frames.retain(|frame| !fails(frame));
    }
    let mut by_bssid = BTreeMap::<_, Vec<_>>::new();
    frames
        .into_iter()
        .for_each(|frame| by_bssid.entry(frame.0["wlan.bssid"].clone()).or_default().push(frame));
    by_bssid
}

/// What the frames of one network should add up to.
fn expectation(frames: &[Frame]) -> Value {
    let beacons: Vec<_> =
        frames.iter().filter(|frame| frame.number("wlan.fc.type_subtype") == Some(8)).collect();
    let latest = beacons.last().copied().or(frames.last()).unwrap();
    let signal = |frame: &Frame| frame.number("radiotap.dbm_antsignal wlan_radio.signal_dbm");
    let signals: Vec<i64> = frames.iter().filter_map(signal).filter(|&dbm| dbm < 0).collect();
    let mean = signals.iter().sum::<i64>() as f64 / signals.len() as f64;
    let is_name = |hex: &&str| {
        hex.bytes().all(|digit| digit.is_ascii_hexdigit()) && hex.contains(|digit| digit != '0')
    };

    let mut wanted = latest.description();
    wanted.as_object_mut().unwrap().append(latest.details().as_object_mut().unwrap());
    let timer = frames.last().unwrap().number("wlan.fixed.timestamp");
    let has_own_timer = wanted["kind"] != "ad-hoc" && wanted["kind"] != "nan";
    wanted["uptime_s"] = json!(
        timer.filter(|&micros| micros != 0 && has_own_timer).map(|micros| micros / 1_000_000)
    );
    wanted["beacons"] = json!(beacons.len());
    wanted["probe_responses"] = json!(frames.len() - beacons.len());
    wanted["heard_mhz"] = json!(
        frames
            .iter()
            .rev()
            .find_map(|frame| frame.number("wlan_radio.frequency").filter(|&mhz| mhz > 0))
    );
    wanted["signal_dbm"] = json!(signals.last());
    wanted["signal_min_dbm"] = json!(signals.iter().min());
    wanted["signal_max_dbm"] = json!(signals.iter().max());
    wanted["signal_mean_dbm"] = json!((mean * 10.0).round() / 10.0);
    if let Some(channel) = latest.channel() {
        wanted["channel"] = json!(channel);
    }
    if let Some(name) = latest.texts("wlan.ssid").next().filter(is_name) {
        wanted["ssid_hex"] = json!(name);
    }
    wanted
}

/// Returns how many values were compared, and those that differ.
pub fn compare(capture: &Path) -> (usize, Vec<String>) {
    let theirs = read_with_tshark(capture);
    let mut ours = networks(&replay(capture, "--format json").output().unwrap());
    ours.retain(|network| network["source"] != "multiple-bssid");
    let plain = |bssid: &str| bssid.replace(':', "");
    let reported =
        theirs.values().flatten().flat_map(|frame| frame.texts("wlan.rnr.tbtt_info.bssid"));
    let known: BTreeSet<_> = theirs.keys().map(String::as_str).chain(reported).map(plain).collect();
    let listed: BTreeSet<_> =
        ours.iter().map(|network| plain(network["bssid"].as_str().unwrap())).collect();

    let one_sided = known.symmetric_difference(&listed);
    let mut differences: Vec<_> =
        one_sided.map(|bssid| format!("only one lists {bssid}")).collect();
    let mut compared = known.len();
    for network in &ours {
        let Some(frames) = theirs.get(network["bssid"].as_str().unwrap()) else { continue };
        for (field, wanted) in expectation(frames).as_object().unwrap() {
            compared += 1;
            // tshark 4.0 has only the first 15 characters of a Cisco access point's name.
            let is_cut_name = |theirs: &str| {
                theirs.len() == 15
                    && network[field].as_str().is_some_and(|text| text.starts_with(theirs))
            };
            if network[field] != *wanted
                && !(field == "ap_name" && wanted.as_str().is_some_and(is_cut_name))
            {
                let (bssid, shown) = (&network["bssid"], &network[field]);
                differences.push(format!("{bssid}: {field} is {shown}, not {wanted}"));
            }
        }
    }
    (compared, differences)
}

#[test]
fn the_labs_captures_read_as_in_tshark() {
    for name in ["town.pcap.gz", "changes.pcap.gz"] {
        let (compared, differences) = compare(&fixture(name));
        assert!(compared > 100 && differences.is_empty(), "{name}: {compared} {differences:#?}");
    }
}

#[test]
#[ignore = "needs CAPTURES, a directory of captures"]
fn any_captures_read_as_in_tshark() {
    let directory = std::env::var_os("CAPTURES").unwrap();
    let (mut total, mut differing) = (0, 0);
    for path in Path::new(&directory).read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_string_lossy();
        if name.contains(".pcap") || name.ends_with(".cap") {
            let (compared, differences) = compare(&path);
            differences.iter().for_each(|difference| println!("{name}: {difference}"));
            (total, differing) = (total + compared, differing + differences.len());
        }
    }
    println!("{differing} of {total} values differ");
    assert!(total > 0 && differing == 0);
}
