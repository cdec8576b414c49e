//! `advise`, from the daemon and from a capture.

use std::fs;
use std::process::Stdio;

use capture::samples::pcap;
use dot11::build::Beacon;
use model::Frequency;
use model::samples::bssid;
use serde_json::{Value, json};

use crate::site::{Process, Site};

const TOWN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/town.pcap.gz");

fn channels(choices: &Value) -> Vec<u64> {
    choices.as_array().unwrap().iter().map(|item| item["channel"].as_u64().unwrap()).collect()
}

#[test]
fn the_daemons_advice_keeps_to_its_channels_and_leaves_own_networks_out() {
    let site = Site::new();
    let _daemon = site.start();
    site.status_when("the strong networks are heard", |_| {
        let list = site.output("beaconwatch list");
        ["Harbour Office", "Harbour Guest", "Library"].iter().all(|name| list.contains(name))
    });
    assert_eq!(channels(&site.json("advise")), [11, 1]);
    let own = site.json("advise --own 'Harbour Office'");
    let first = own.as_array().unwrap().iter().find(|choice| choice["channel"] == 1).unwrap();
    assert!(first["in_use"] == true && first["provisional"] == false);
    let plan = site.json("advise --plan --band 2.4 --own 'Harbour Office' --own 'Harbour Guest'");
    assert!(plan["cost"].as_f64() <= plan["cost_before"].as_f64());
    assert!(plan["radios"].as_array().unwrap().iter().all(|radio| radio["from_channel"] == 1));
    site.assert_fails("beaconwatch advise --plan", 1, "--own NAME");
    site.assert_fails("beaconwatch advise --country QQ", 2, "two letters");
}

#[test]
fn a_capture_is_ranked_on_the_channels_that_it_has_frames_from() {
    let site = Site::new();
    let heard = site.json(&format!("replay {TOWN}"));
    let heard: Vec<_> = heard.as_array().unwrap().iter().map(|item| &item["heard_mhz"]).collect();
    let choices = site.json(&format!("advise {TOWN} --all"));
    let choices = choices.as_array().unwrap();
    assert!(choices.len() >= 3 && choices.iter().all(|item| heard.contains(&&item["freq_mhz"])));
    for pair in choices.windows(2).filter(|pair| pair[0]["band"] == pair[1]["band"]) {
        assert!(pair[0]["cost"].as_f64() <= pair[1]["cost"].as_f64());
    }
    let csv = site.output(&format!("beaconwatch advise {TOWN} --all --format csv"));
    assert_eq!(csv.lines().count(), 1 + choices.len());
    assert_eq!(
        csv.lines().next().unwrap().split(',').count(),
        choices[0].as_object().unwrap().len()
    );
}

#[test]
fn the_configs_own_networks_are_left_out() {
    let site = Site::new();
    site.configure("[reserved_names]\n'Harbour Office' = ['02:00:5e:00:00:01']");
    let _daemon = site.start();
    site.status_when("it is heard", |_| site.output("beaconwatch list").contains("Harbour Office"));
    let choices = site.json("advise");
    let first = choices.as_array().unwrap().iter().find(|item| item["channel"] == 1).unwrap();
    assert!(first["in_use"] == true && !first["reason"].to_string().contains("Harbour Office"));
}

#[test]
fn advice_does_not_wait_for_a_long_first_sweep() {
    let site = Site::new();
    // Each channel takes over a minute at this interval.
    let mut daemon = site.shell(
        "exec beaconwatchd --simulate --intervals 100,65535 --config config --socket socket",
    );
    let _daemon = Process::spawn(daemon.stderr(Stdio::null()));
    site.status_when("a network is heard", |status| status.networks > 0);
    let choices = site.json("advise --all");
    assert!(choices[0]["provisional"] == true, "{choices}");
}

#[test]
fn a_capture_from_beside_each_access_point_gives_a_plan_that_can_be_followed() {
    let site = Site::new();
    let plan = |channels: [u32; 2]| {
        for (here, file) in ["front", "back"].into_iter().enumerate() {
            let own = (0..2).map(|there| {
                let signal = if there == here { -35 } else { -60 };
                Beacon::new(bssid(100 * there as u32))
                    .name("Shop")
                    .channel(Frequency(channels[there]))
                    .signal(signal)
            });
            // At the front, both other channels have a strong neighbour. At the back, only 6 has.
            let others =
                [(7_000, 2437, -50), (9_000, 2462, [-50, -90][here])].map(|(number, mhz, dbm)| {
                    Beacon::new(bssid(number)).channel(Frequency(mhz)).signal(dbm)
                });
            let frames: Vec<_> = own.chain(others).map(|beacon| beacon.bytes()).collect();
            fs::write(
                site.path(file),
                pcap(127, &frames.iter().map(Vec::as_slice).collect::<Vec<_>>()),
            )
            .unwrap();
        }
        let plan = site.json("advise --plan --own Shop front back");
        let row = |radio: &Value| json!([radio["measured_at"], radio["channel"], radio["changes"]]);
        plan["radios"].as_array().unwrap().iter().map(row).collect::<Value>()
    };
    assert_eq!(plan([2412, 2412]), json!([["front", 1, false], ["back", 11, true]]));
    assert_eq!(plan([2412, 2462]), json!([["front", 1, false], ["back", 11, false]]));
}
