//! `advise`, from the daemon and from a capture.

use serde_json::Value;

use crate::site::Site;

const TOWN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/town.pcap.gz");

fn channels(choices: &Value) -> Vec<u64> {
    choices.as_array().unwrap().iter().map(|it| it["channel"].as_u64().unwrap()).collect()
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
    let own = site.json("advise --own 'Harbour Office' --own 'Harbour Guest'");
    assert_eq!((channels(&own), &own[0]["in_use"]), (vec![1, 11], &Value::Bool(true)));
    site.assert_fails("beaconwatch advise --country QQ", 2, "two letters");
}

#[test]
fn a_capture_is_ranked_on_the_channels_that_it_has_frames_from() {
    let site = Site::new();
    let heard = site.json(&format!("replay {TOWN}"));
    let heard: Vec<_> = heard.as_array().unwrap().iter().map(|it| &it["heard_mhz"]).collect();
    let choices = site.json(&format!("advise {TOWN} --all"));
    let choices = choices.as_array().unwrap();
    assert!(choices.len() >= 3 && choices.iter().all(|it| heard.contains(&&it["freq_mhz"])));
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
    let first = choices.as_array().unwrap().iter().find(|it| it["channel"] == 1).unwrap();
    assert!(first["in_use"] == true && !first["reason"].to_string().contains("Harbour Office"));
}
