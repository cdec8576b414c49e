//! `publish`: sends one daemon's state to an MQTT broker. Nothing is received from there.

pub mod encoder;
mod home_assistant;

use std::path::PathBuf;
use std::sync::mpsc::{self, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use api::{Client, ClientError};
use jiff::Timestamp;
use model::Micros;
use model::{Network, Status};
use program::exit::Misuse;
use rumqttc::{LastWill, QoS};
use serde::Deserialize;

use crate::daemon_link::DaemonLink;
use crate::health::{first_line, obstacle};
use crate::mqtt;
use crate::mqtt::broker::{Broker, BrokerEvent};
use crate::mqtt::payload::Report;
use crate::mqtt::topic::{self, Kind, Prefix};
use encoder::Encoder;
use home_assistant::HomeAssistant;

/// The daemon is asked this often, since some fields change without an event.
const POLL_PERIOD: Duration = Duration::from_secs(1);
/// An event has it asked sooner, but not more often than this.
const MIN_POLL_PAUSE: Duration = Duration::from_millis(200);
/// After a sweep and this long, a daemon has heard every network that it can hear well.
const SETTLED_AFTER: Micros = Micros::from_secs(60);
const MAX_TROUBLES: usize = 8;
const MAX_TROUBLE_BYTES: usize = 600;
const LAST_WILL: &str = r#"{"status":{"online":false}}"#;

/// The config's table `[publish]`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PublishConfig {
    pub socket: Option<PathBuf>,
    pub home_assistant: bool,
}

/// Runs until the process is killed. The broker then publishes the last will.
pub fn run(config: PublishConfig, broker: &Broker) -> anyhow::Result<()> {
    let socket = config.socket.unwrap_or_else(Client::default_socket);
    let (wake, woken) = mpsc::sync_channel(1);
    wake_on_events(socket.clone(), wake.clone())?;
    let mut daemon = DaemonLink::new(socket);
    // The connection needs the sensor's name, so it is made once the daemon has answered.
    let mut connection: Option<Connection> = None;
    loop {
        let started = Instant::now();
        let answer = daemon.ask(|client| {
            let status = client.status()?;
            let networks = if status.sensors.is_some() { Vec::new() } else { client.networks()? };
            Ok((status, networks))
        });
        if let Ok((status, _)) = &answer
            && connection.as_ref().is_none_or(|connection| connection.sensor != status.sensor)
        {
            let renamed = connection.replace(Connection::open(
                broker,
                status,
                config.home_assistant,
                wake.clone(),
            )?);
            renamed.inspect(Connection::close);
        }
        if let Some(connection) = &mut connection {
            connection.publish(answer);
        }
        // A huge table is fetched less often, so that publishing it costs the daemon little.
        let pause = (started.elapsed() * 4).clamp(MIN_POLL_PAUSE, POLL_PERIOD * 4);
        thread::sleep(pause);
        let _ = woken.recv_timeout(POLL_PERIOD.saturating_sub(pause));
    }
}

fn wake_on_events(socket: PathBuf, wake: SyncSender<()>) -> std::io::Result<()> {
    let follow = move || {
        loop {
            let updates = Client::connect(&socket).and_then(|mut client| {
                // A site's networks are not published, and its snapshot may be huge.
                client.status()?.sensors.is_none().then(|| client.watch()).transpose()
            });
            for _ in updates.into_iter().flatten().flatten() {
                let _ = wake.try_send(());
            }
            thread::sleep(POLL_PERIOD);
        }
    };
    thread::Builder::new().name("events".into()).spawn(follow).map(drop)
}

/// The connection to the broker, under one sensor's name.
struct Connection {
    sensor: String,
    prefix: Prefix,
    client: rumqttc::Client,
    /// `None` while the broker is away.
    session: Arc<Mutex<Option<Session>>>,
    /// A site is announced only to Home Assistant. Its sensors publish their own networks.
    is_site: bool,
}

/// What has been sent since the broker accepted the connection.
struct Session {
    encoder: Encoder,
    home_assistant: Option<HomeAssistant>,
}

impl Connection {
    fn open(
        broker: &Broker,
        status: &Status,
        announces: bool,
        wake: SyncSender<()>,
    ) -> anyhow::Result<Self> {
        let (sensor, prefix, is_site) =
            (status.sensor.clone(), broker.prefix.clone(), status.sensors.is_some());
        topic::check_name(&sensor).map_err(|error| Misuse(error.to_string()))?;
        if is_site && !announces {
            let fix = "set `home_assistant = true`, or give the socket of a daemon";
            return Err(
                Misuse(format!("a site can be published only to Home Assistant; {fix}")).into()
            );
        }
        let state_topic = prefix.topic(&sensor, Kind::State.name());
        let will =
            (!is_site).then(|| LastWill::new(&state_topic, LAST_WILL, QoS::AtMostOnce, true));
        let session = Arc::new(Mutex::new(None));
        let (shared, name, summary_topic) =
            (session.clone(), sensor.clone(), prefix.topic(&sensor, "summary"));
        let handle = move |_: &_, event| {
            let session = matches!(event, BrokerEvent::Connected).then(|| Session {
                encoder: Encoder::new(mqtt::random()),
                home_assistant: announces.then(|| HomeAssistant::new(&name, summary_topic.clone())),
            });
            *shared.lock().unwrap_or_else(PoisonError::into_inner) = session;
            let _ = wake.try_send(());
        };
        let client = broker.connect(state_topic, &sensor, will, handle)?;
        Ok(Self { sensor, prefix, client, session, is_site })
    }

    fn publish(&self, answer: Result<(Status, Vec<Network>), ClientError>) {
        let mut session = self.session.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(Session { encoder, home_assistant }) = &mut *session else { return };
        let (now, mut messages) = (Instant::now(), Vec::new());
        if !self.is_site {
            let (report, networks) = match &answer {
                Ok((status, networks)) => (report_of(status), &networks[..]),
                Err(error) => {
                    (Report { troubles: vec![first_line(error)], ..Report::default() }, &[][..])
                }
            };
            for (kind, payload) in encoder.encode(report, networks, now, Timestamp::now()) {
                messages.push((
                    self.prefix.topic(&self.sensor, kind.name()),
                    payload,
                    kind.is_retained(),
                ));
            }
        }
        if let (Some(home_assistant), Ok((status, _))) = (home_assistant, &answer) {
            messages.extend(home_assistant.encode(status, now));
        }
        for (topic, payload, is_retained) in messages {
            if self.client.try_publish(topic, QoS::AtMostOnce, is_retained, payload).is_err() {
                // The link is too slow. Once it has room again, the whole table is sent.
                *encoder = Encoder::new(mqtt::random());
            }
        }
    }

    /// The broker publishes no last will after a clean disconnect, so this does.
    fn close(&self) {
        let topic = self.prefix.topic(&self.sensor, Kind::State.name());
        let _ = self.client.try_publish(topic, QoS::AtMostOnce, true, LAST_WILL);
        let _ = self.client.try_disconnect();
    }
}

fn report_of(status: &Status) -> Report {
    let moving =
        status.moving.then(|| "it is on the move, and so cannot tell an outage".to_owned());
    let obstacle = obstacle(status).or(moving);
    let others = status.troubles.iter().filter(|&trouble| Some(trouble) != obstacle.as_ref());
    let shorten =
        |trouble: &String| trouble[..trouble.floor_char_boundary(MAX_TROUBLE_BYTES)].to_owned();
    Report {
        online: true,
        scanning: obstacle.is_none(),
        settled: obstacle.is_none() && status.sweeps > 0 && status.uptime_us >= SETTLED_AFTER,
        simulated: status.simulated,
        version: status.version.clone(),
        troubles: obstacle.iter().chain(others).take(MAX_TROUBLES).map(shorten).collect(),
        // A table that is nearly full of present networks is evicting some, to an unknown number.
        left_out: usize::from(status.networks >= mqtt::payload::MAX_NETWORKS / 10 * 9),
        sweeps: status.sweeps,
        last_sweep: status.last_sweep.clone(),
        country: status.radios.iter().find_map(|radio| radio.country.clone()),
    }
}
