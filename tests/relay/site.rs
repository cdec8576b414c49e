//! Sensors, a broker with TLS and access rules, and a collector.

use model::{OwnState, SensorState, Status};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::broker::Broker;
use crate::receiver::Receiver;
use crate::rig::{OURS, Process, Rig, TWIN, bssid, inventory};

fn publish(rig: &Rig, name: &str) -> Process {
    rig.spawn(&format!("beaconwatch-relay publish --config {name}.toml --socket {name}.sock"))
}

fn collect(rig: &Rig) -> Process {
    rig.spawn(
        "beaconwatch-relay collect --config collector.toml --socket site.sock --state-dir site",
    )
}

fn append(rig: &Rig, file: &str, text: &str) {
    rig.write(file, &(rig.read(file) + text));
}

fn states(status: &Status) -> Vec<SensorState> {
    status.sensors.iter().flatten().map(|sensor| sensor.state).collect()
}

fn is_well(status: &Status) -> bool {
    states(status) == [SensorState::Online; 2]
        && status.troubles.is_empty()
        && status.own_networks.first().is_some_and(|own| own.state == OwnState::Up)
}

#[test]
fn a_site_tells_of_a_twin_once_while_each_part_is_killed_in_turn() {
    let (rig, receiver) = (Rig::new(), Receiver::start().unwrap());
    let broker = Broker::set_up(&rig, &["collector", "gym", "hall"]);
    append(&rig, "collector.toml", &format!("[notify]\ndelay_seconds = 0\n{}", inventory()));
    let mosquitto = broker.start(&rig);
    let (gym, hall) = (rig.sensor("gym", -70, ""), rig.sensor("hall", -50, ""));
    let (gym_publisher, _hall_publisher, collector) =
        (publish(&rig, "gym"), publish(&rig, "hall"), collect(&rig));
    let wait = |what, holds: &dyn Fn(&Status) -> bool| rig.status_when("site", what, holds);
    wait("the site is up", &is_well);
    let notify = || {
        let places = "--config collector.toml --socket site.sock --state-dir notify";
        rig.spawn(&format!("beaconwatch-relay notify {places} --webhook {}", receiver.url))
    };
    let notifier = notify();
    let told = |text: &str| {
        receiver.inbox().accepted.iter().filter(|request| request.body.contains(text)).count()
    };

    drop(mosquitto);
    let status = wait("the broker is missed", &|status| !status.troubles.is_empty());
    assert_eq!(
        (states(&status), status.own_networks[0].state == OwnState::Down),
        (vec![SensorState::Unknown; 2], false)
    );
    hall.hear(TWIN, -40);
    let _mosquitto = broker.start(&rig);
    rig.eventually("the twin is told", || told("unexpected-bssid") > 0 && told("RESOLVED") > 0);
    assert_eq!(told("is offline"), 0);

    drop(gym_publisher);
    rig.eventually("the sensor is named", || told("the sensor gym is offline") > 0);
    let check = rig.run("beaconwatch check --socket site.sock").stdout;
    assert!(String::from_utf8_lossy(&check).contains("the sensor gym is offline"));
    drop(notifier);
    let _notifier = notify();
    drop(collector);
    let _collector = collect(&rig);
    let status =
        wait("the collector is back", &|status| states(status).contains(&SensorState::Online));
    assert_eq!((states(&status)[0], status.warnings.len()), (SensorState::Offline, 1));
    let _gym_publisher = publish(&rig, "gym");
    wait("the sensor is back", &is_well);

    // Only the dead daemon could still hear our access point, so it is not called down.
    gym.lose(OURS);
    rig.status_when("gym", "it has lost ours", |status| status.lost_networks == 1);
    drop(hall);
    let status = wait("the daemon is missed", &|status| states(status)[1] == SensorState::Offline);
    assert_eq!(status.own_networks[0].state, OwnState::Unknown);
    assert!(status.troubles[0].contains("hall.sock"), "{:?}", status.troubles);
    let hall = rig.sensor("hall", -50, "");
    hall.hear(TWIN, -40);
    wait("the daemon is back", &is_well);
    assert_eq!((told("unexpected-bssid"), told("network-down")), (1, 0));

    hall.lose(OURS);
    rig.eventually("the outage is told", || told("1 access point down") > 0);
}

#[test]
fn the_commands_work_on_a_site_and_no_sensor_can_speak_for_another() {
    let rig = Rig::new();
    let broker = Broker::set_up(&rig, &["collector", "gym", "hall", "intruder"]);
    let _mosquitto = broker.start(&rig);
    let _sensors = [rig.sensor("gym", -70, ""), rig.sensor("hall", -50, "")];
    let (_publishers, collector) = (["gym", "hall"].map(|name| publish(&rig, name)), collect(&rig));
    rig.status_when("site", "it hears all", |status| status.networks == 4);
    append(&rig, "collector.toml", &inventory());
    kill_process(Pid::from_child(&collector.0), Signal::HUP).unwrap();
    rig.status_when("site", "it has reloaded", is_well);

    let ask =
        |command: &str| rig.output(&format!("BEACONWATCH_SOCKET=site.sock beaconwatch {command}"));
    rig.eventually("both hear ours", || {
        let network: Value =
            serde_json::from_str(&ask(&format!("show {} --format json", bssid(OURS)))).unwrap();
        network["sensors"][0]["sensor"] == "hall" && network["sensors"][1]["signal_dbm"] == -70
    });
    assert!(ask("check").starts_with("WIFI OK") && ask("status").contains("gym"));
    assert_eq!(ask("list").matches(&bssid(OURS).to_string()).count(), 1);
    assert!(ask("history").contains("flat 40"));
    ask("metrics | tee metrics | promtool check metrics");
    let rules = include_str!("../../config/prometheus-rules.yml");
    for name in rules.split([' ', '(', ')', '{']).filter(|word| word.starts_with("beaconwatch_")) {
        assert!(rig.read("metrics").contains(&format!("\n{name}{{")), "a rule uses {name}");
    }

    // The two are sent in turn, so the arrival of the second shows that the first was dropped.
    let forge = |sensor| {
        format!(
            "mosquitto_pub {} -q 1 -t beaconwatch/v1/{sensor}/state -m '{{}}'",
            broker.login("intruder")
        )
    };
    rig.output(&format!("{} && {}", forge("cellar"), forge("intruder")));
    let status = rig.status_when("site", "its own arrives", |status| states(status).len() > 2);
    let names: Vec<_> = status.sensors.iter().flatten().map(|sensor| &sensor.name).collect();
    assert_eq!(names, ["gym", "hall", "intruder"]);
    let overheard = rig.run(&format!("mosquitto_sub {} -t '#' -W 1", broker.login("intruder")));
    assert_eq!(overheard.stdout, b"");
}

#[test]
fn a_wrong_password_and_an_untrusted_certificate_are_named() {
    let (rig, elsewhere) = (Rig::new(), Rig::new());
    let _mosquitto = Broker::set_up(&rig, &["collector"]).start(&rig);
    Broker::set_up(&elsewhere, &[]);
    for (file, text, advice) in [
        ("collector.password", "wrong".to_owned(), "refuses the login"),
        ("broker.pem", elsewhere.read("broker.pem"), "is not trusted"),
    ] {
        rig.write(file, &text);
        let _collector = collect(&rig);
        rig.status_when("site", advice, |status| status.troubles.concat().contains(advice));
    }
}

#[test]
fn home_assistant_is_told_of_the_sensor_and_its_access_point() {
    let rig = Rig::new();
    let broker = Broker::set_up(&rig, &["hall", "homeassistant"]);
    append(&rig, "hall.toml", "[publish]\nhome_assistant = true");
    let _parts = (broker.start(&rig), rig.sensor("hall", -50, &inventory()));
    rig.status_when("hall", "ours is up", |status| {
        status.own_networks.iter().any(|own| own.state == OwnState::Up)
    });
    let _publisher = publish(&rig, "hall");
    let receive = |topic: &str| -> Value {
        let line = format!("mosquitto_sub {} -t {topic} -C 1 -W 60", broker.login("homeassistant"));
        serde_json::from_str(&rig.output(&line)).unwrap()
    };
    let discovery = receive("homeassistant/device/hall/beaconwatch/config");
    assert_eq!(discovery["components"]["ap_02aa01000001_up"]["device_class"], "connectivity");
    let summary = receive(discovery["state_topic"].as_str().unwrap());
    assert!(summary["up"]["ap_02aa01000001"] == true && summary["scanning"] == true, "{summary}");
}
