//! Simulated sensors. Each has its own connection to the broker, and the real publisher's encoder.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use model::{Network, build, samples};
use relay::Encoder;
use relay::payload::Report;
use relay::topic::{Kind, Prefix};
use rumqttc::{AsyncClient, MqttOptions, QoS};
use tokio::sync::mpsc::{self, UnboundedSender};

pub const NETWORKS: u32 = 100;
/// This many of each sensor's networks are ours.
pub const OWN: u32 = 4;
pub const OWN_NAME: &str = "Campus";
const STATE_PERIOD: Duration = Duration::from_secs(10);
/// It is then lost, so that the twins of a run stay under the limit of active warnings.
const TWIN_LIFETIME: Duration = Duration::from_secs(5);

/// The bytes of topics and payloads that all sensors have sent.
#[derive(Default)]
pub struct Traffic {
    pub tables: AtomicUsize,
    pub states: AtomicUsize,
}

/// Starts a sensor after `offset`. It hears a twin for each number that is sent to it.
pub fn start(
    index: u32,
    offset: Duration,
    port: u16,
    traffic: Arc<Traffic>,
) -> UnboundedSender<u32> {
    let (sender, mut twins) = mpsc::unbounded_channel();
    tokio::spawn(async move {
        tokio::time::sleep(offset).await;
        let name = format!("sensor-{index}");
        let mut options = MqttOptions::new(&name, "127.0.0.1", port);
        options.set_keep_alive(Duration::from_secs(120)).set_max_packet_size(1 << 24, 1 << 24);
        let (client, mut connection) = AsyncClient::new(options, 16);
        // All sensors share one thread, which is busy while they encode their first tables.
        connection.network_options.set_connection_timeout(120);
        tokio::spawn(async move { while connection.poll().await.is_ok() {} });

        let number = |offset| index * NETWORKS + offset;
        let mut networks: Vec<_> = (0..OWN).map(|offset| with_our_name(number(offset))).collect();
        networks.extend((OWN..NETWORKS).map(|offset| samples::network(number(offset))));
        let last_sweep = samples::status().last_sweep;
        let report =
            Report { online: true, scanning: true, settled: true, last_sweep, ..Report::default() };
        let (mut encoder, mut next_state) = (Encoder::new(index), Instant::now());
        loop {
            let (now, time) = (Instant::now(), Timestamp::now());
            for network in networks.iter_mut().filter(|network| !network.lost) {
                (network.last_seen, network.beacons) = (time, network.beacons + 13);
                network.signal_dbm = Some(-50 - (network.beacons % 20) as i8);
            }
            for twin in &mut networks[NETWORKS as usize..] {
                twin.lost = time.duration_since(twin.first_seen).unsigned_abs() >= TWIN_LIFETIME;
            }
            for (kind, payload) in encoder.encode(report.clone(), &networks, now, time) {
                let topic = Prefix::default().topic(&name, kind.name());
                let bytes = topic.len() + payload.len();
                match kind {
                    Kind::Table => _ = traffic.tables.fetch_add(bytes, Ordering::Relaxed),
                    Kind::State => {
                        traffic.states.fetch_add(bytes, Ordering::Relaxed);
                        next_state = now + STATE_PERIOD;
                    }
                    Kind::Changes => {}
                }
                // A broker that has gone shows as missing networks or twins.
                let _ = client.publish(topic, QoS::AtMostOnce, kind.is_retained(), payload).await;
            }
            match tokio::time::timeout_at(next_state.into(), twins.recv()).await {
                Ok(Some(twin)) => networks.push(with_our_name(twin)),
                Ok(None) => return,
                Err(_) => {}
            }
        }
    });
    sender
}

fn with_our_name(number: u32) -> Network {
    build!(Network {
        ssid: Some(OWN_NAME.into()),
        ssid_hex: Some(OWN_NAME.bytes().map(|byte| format!("{byte:02x}")).collect()),
        first_seen: Timestamp::now(),
        ..samples::network(number)
    })
}
