//! `notify` on one daemon.

use serde_json::Value;

use crate::receiver::{Receiver, Request};
use crate::rig::{NAME, Rig, TWIN, bssid, inventory};

fn requests(receiver: &Receiver, beginning: &str) -> Vec<Request> {
    let mut requests = receiver.inbox().accepted.clone();
    requests.retain(|request| request.head.starts_with(beginning));
    requests
}

#[test]
fn a_twin_reaches_each_receiver_once_as_plain_text_despite_an_outage_and_a_crash() {
    let (rig, receiver) = (Rig::new(), Receiver::start().unwrap());
    let url = &receiver.url;
    rig.write("url", &format!("{url}/hook\n"));
    rig.write("token", "tk_secret\n");
    let command = r#"['sh', '-c', 'echo "Subject: $BEACONWATCH_TITLE" >>mail; cat >>mail']"#;
    rig.write(
        "relay.toml",
        &format!(
            "[notify]\nwebhook_file = 'url'\nntfy = '{url}/topic'\nntfy_token_file = 'token'\n\
         command = {command}\nheartbeat = '{url}/ping'\ndelay_seconds = 1"
        ),
    );
    let sensor = rig.sensor("hall", -60, &inventory());
    rig.status_when("hall", "it scans", |status| status.networks == 4);
    let start = || {
        rig.spawn(
            "beaconwatch-relay notify --config relay.toml --socket hall.sock --state-dir notify",
        )
    };
    let notifier = start();
    rig.eventually("the heartbeat", || !requests(&receiver, "get /ping").is_empty());

    receiver.inbox().is_away = true;
    sensor.hear(TWIN, -50);
    rig.eventually("a retry", || receiver.inbox().refused > 3 && rig.read("mail").contains("\n- "));
    drop(notifier);
    let _notifier = start();
    receiver.inbox().is_away = false;
    rig.eventually("the message", || !requests(&receiver, "post /hook").is_empty());
    assert_eq!(requests(&receiver, "get /ping").len(), 1, "no ping during an incident");
    sensor.lose(TWIN);
    rig.eventually("its end", || {
        requests(&receiver, "post").len() >= 4 && rig.read("mail").contains("Subject: RESOLVED")
    });

    let hooks = requests(&receiver, "post /hook");
    let hooks: Vec<Value> =
        hooks.iter().map(|hook| serde_json::from_str(&hook.body).unwrap()).collect();
    let kinds: Vec<_> = hooks.iter().map(|hook| &hook["events"][0]["event"]).collect();
    assert_eq!(kinds, ["warning", "warning-over"]);
    let network = &hooks[0]["events"][0]["network"];
    assert!(network["ssid"] == NAME && network["bssid"] == bssid(TWIN).to_string(), "{network}");
    let ntfy = &requests(&receiver, "post /topic")[0];
    assert!(
        ntfy.head.contains("bearer tk_secret") && ntfy.head.contains("title: critical at hall")
    );
    for text in [hooks[0]["text"].as_str().unwrap(), &ntfy.body, &rig.read("mail")] {
        assert!(text.contains("＠all ‹a[.]example› $(touch x)"), "{text}");
    }
    assert!(!ntfy.head.contains("example") && !rig.path("x").exists());
    assert_eq!(rig.read("mail").matches("Subject: CRITICAL").count(), 1);
    assert!(!rig.read("log").contains("/hook"), "the log shows a secret URL");
}

#[test]
fn a_test_message_and_a_wrong_config_say_what_happened() {
    let (rig, receiver) = (Rig::new(), Receiver::start().unwrap());
    let test = format!("notify --test --webhook {}", receiver.url);
    rig.output(&format!("beaconwatch-relay {test}"));
    assert!(receiver.inbox().accepted[0].body.contains("TEST from beaconwatch"));
    receiver.inbox().is_away = true;
    rig.write("secretless", "broker = { url = 'mqtt://localhost', password_file = 'missing' }");
    for (arguments, code, text) in [
        (test.as_str(), 1, "webhook: 127.0.0.1 answers 503"),
        ("notify --check", 2, "nobody to tell"),
        ("notify --check --webhook nonsense", 2, "must look like https://"),
        ("collect --check", 2, "no broker is set"),
        ("publish --check --config secretless", 2, "cannot read the secret in missing"),
    ] {
        let output = rig.run(&format!("beaconwatch-relay {arguments}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(code) && message.contains(text), "{message}");
    }
}

#[test]
fn the_prometheus_rules_pass_their_tests() {
    let tests = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/relay/prometheus-rules-test.yml");
    Rig::new().output(&format!("promtool test rules '{tests}'"));
}
