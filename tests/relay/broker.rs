//! Mosquitto, set up with the commands and files of the manual.

use std::net::TcpListener;

use crate::rig::{Process, Rig};

const MANUAL: &str = include_str!("../../docs/guides/site.md");

pub struct Broker {
    port: u16,
}

impl Broker {
    /// Each user gets a password, and a relay config named `USER.toml`.
    pub fn set_up(rig: &Rig, users: &[&str]) -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let broker = Self { port };
        rig.output(&broker.block("sudo openssl").replace("sudo ", ""));
        rig.write(
            "access",
            &[broker.block("pattern write"), broker.block("user homeassistant")].join("\n"),
        );
        let config = broker.block("listener").replacen('\n', " 127.0.0.1\n", 1);
        // As root it would change to a user who cannot read this directory.
        rig.write("mosquitto.conf", &format!("{config}user root\n"));
        rig.write("passwords", "");
        for user in users {
            rig.output(&format!("mosquitto_passwd -b passwords {user} secret-{user}"));
            rig.write(&format!("{user}.password"), &format!("secret-{user}\n"));
            let config =
                broker.block("[broker]").replace("mqtt-password", &format!("{user}.password"));
            rig.write(&format!("{user}.toml"), &config);
        }
        broker
    }

    /// The manual's code block that begins so, with this test's paths, host and port.
    fn block(&self, beginning: &str) -> String {
        let mut blocks = MANUAL.split("```").filter_map(|block| Some(block.split_once('\n')?.1));
        let block = blocks.find(|block| block.starts_with(beginning)).unwrap();
        let local = block.replace("/etc/mosquitto/", "").replace("/etc/beaconwatch/", "");
        local.replace("broker.lan", "localhost").replace("8883", &self.port.to_string())
    }

    pub fn start(&self, rig: &Rig) -> Process {
        let starts = || rig.read("log").matches(" running").count();
        let (before, process) = (starts(), rig.spawn("mosquitto -c mosquitto.conf"));
        rig.eventually("the broker runs", || starts() > before);
        process
    }

    /// The arguments with which mosquitto's clients log in.
    pub fn login(&self, user: &str) -> String {
        format!("-h localhost -p {} --cafile broker.pem -u {user} -P secret-{user}", self.port)
    }
}
