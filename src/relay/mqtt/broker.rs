//! A connection to the MQTT broker that is made again whenever it breaks.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io, thread};

use anyhow::{Context, bail, ensure};
use rumqttc::{Client, ConnectReturnCode, ConnectionError, Event, LastWill, MqttOptions, Outgoing};
use rumqttc::{Connection, EventLoop};
use rumqttc::{Packet, Publish, StateError, SubscribeReasonCode, TlsConfiguration, Transport};
use rustls::{ClientConfig, RootCertStore};
use serde::Deserialize;
use ureq::http::Uri;

use super::payload::MAX_PAYLOAD_BYTES;
use super::topic::Prefix;
use crate::{secret, tls};

/// Either side notices within twice this time that the other has gone silent.
const KEEP_ALIVE: Duration = Duration::from_secs(10);
const RETRY_PAUSE: Duration = Duration::from_secs(2);
/// A larger packet ends the connection. It is well above the largest payload, so that a payload
/// that is merely too long costs only its own sensor.
const MAX_PACKET_BYTES: usize = 2 * MAX_PAYLOAD_BYTES;
const MAX_QUEUED_REQUESTS: usize = 16;

/// The config's table `[broker]`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BrokerConfig {
    pub url: Option<String>,
    pub username: Option<String>,
    pub password_file: Option<PathBuf>,
    pub ca_file: Option<PathBuf>,
    pub topic: Prefix,
}

/// A checked config, with its password and certificates read.
pub struct Broker {
    host: String,
    port: u16,
    transport: Transport,
    username: Option<String>,
    password: Option<String>,
    pub prefix: Prefix,
}

/// What happens on a connection.
pub enum BrokerEvent {
    Connected,
    /// Also for each failed attempt. It holds the cause and the fix.
    Disconnected(String),
    Message(Publish),
}

impl Broker {
    pub fn new(config: BrokerConfig) -> anyhow::Result<Self> {
        let url = config.url.context("no broker is set; give --broker, or `url` under [broker]")?;
        let (host, port, uses_tls) = parse_url(&url)?;
        ensure!(uses_tls || config.ca_file.is_none(), "`ca_file` needs a URL with mqtts://");
        let transport = if uses_tls {
            let mut roots = RootCertStore::empty();
            roots.add_parsable_certificates(tls::roots(config.ca_file.as_deref())?);
            let client = ClientConfig::builder_with_provider(tls::provider())
                .with_safe_default_protocol_versions()?
                .with_root_certificates(roots)
                .with_no_client_auth();
            Transport::Tls(TlsConfiguration::Rustls(Arc::new(client)))
        } else {
            Transport::Tcp
        };
        let password = config.password_file.as_deref().map(secret::read).transpose()?;
        if password.is_some() && !uses_tls {
            tracing::warn!("the broker's password is sent unencrypted; mqtts:// protects it");
        }
        Ok(Self {
            host,
            port,
            transport,
            username: config.username,
            password,
            prefix: config.topic,
        })
    }

    /// Connects on a thread, which calls `handle` for each event and ends after a disconnect is
    /// requested. `name` is the user name, unless the config has one.
    pub fn connect(
        &self,
        client_id: String,
        name: &str,
        will: Option<LastWill>,
        mut handle: impl FnMut(&Client, BrokerEvent) + Send + 'static,
    ) -> io::Result<Client> {
        let mut options = MqttOptions::new(client_id, &self.host, self.port);
        options.set_transport(self.transport.clone()).set_keep_alive(KEEP_ALIVE);
        options.set_max_packet_size(MAX_PACKET_BYTES, MAX_PACKET_BYTES);
        if self.username.is_some() || self.password.is_some() {
            let username = self.username.as_deref().unwrap_or(name);
            options.set_credentials(username, self.password.clone().unwrap_or_default());
        }
        if let Some(will) = will {
            options.set_last_will(will);
        }
        let (client, Connection { mut eventloop, .. }) = Client::new(options, MAX_QUEUED_REQUESTS);
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        // A table of several megabytes must get through a slow link within this time.
        eventloop.network_options.set_connection_timeout(2 * KEEP_ALIVE.as_secs());
        eventloop.network_options.set_tcp_nodelay(true);
        let (own_client, broker) = (client.clone(), self.to_string());
        let run = move || {
            let mut logged = String::new();
            loop {
                let event = match runtime.block_on(next_event(&mut eventloop)) {
                    Ok(Event::Incoming(Packet::ConnAck(_))) => BrokerEvent::Connected,
                    Ok(Event::Incoming(Packet::Publish(message))) => BrokerEvent::Message(message),
                    Ok(Event::Incoming(Packet::SubAck(answer)))
                        if answer.return_codes.contains(&SubscribeReasonCode::Failure) =>
                    {
                        let fix = "let this user read the sensors' topics, and restart the relay";
                        BrokerEvent::Disconnected(format!(
                            "{broker} refuses the subscription; {fix}"
                        ))
                    }
                    Ok(Event::Outgoing(Outgoing::Disconnect)) => return,
                    Ok(_) => continue,
                    Err(error) => {
                        BrokerEvent::Disconnected(format!("{broker} {}", explain(&error)))
                    }
                };
                let is_broken = matches!(event, BrokerEvent::Disconnected(_));
                match &event {
                    BrokerEvent::Connected => {
                        logged.clear();
                        tracing::info!("connected to {broker}");
                    }
                    BrokerEvent::Disconnected(reason) if *reason != logged => {
                        logged.clone_from(reason);
                        tracing::warn!("{reason}");
                    }
                    _ => {}
                }
                handle(&own_client, event);
                if is_broken {
                    thread::sleep(RETRY_PAUSE);
                }
            }
        };
        thread::Builder::new().name("broker".into()).spawn(run)?;
        Ok(client)
    }
}

/// Keeps the connection alive during a long backlog, such as the tables of a large site. It would
/// otherwise time out, and get the same backlog again after each reconnection.
async fn next_event(eventloop: &mut EventLoop) -> Result<Event, ConnectionError> {
    // Timers fire only when the runtime is idle or a task yields, and one of them sends the pings.
    tokio::task::yield_now().await;
    let event = eventloop.poll().await?;
    if matches!(event, Event::Incoming(_)) {
        // The answer to a ping waits behind the backlog, but any packet shows that the broker works.
        eventloop.state.await_pingresp = false;
    }
    Ok(event)
}

impl fmt::Display for Broker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the MQTT broker at {}:{}", self.host, self.port)
    }
}

/// The host, the port, and whether to use TLS. No error quotes the URL, which may hold a password.
fn parse_url(url: &str) -> anyhow::Result<(String, u16, bool)> {
    const FORM: &str = "the broker's URL must be mqtts://HOST[:PORT] or mqtt://HOST[:PORT]";
    ensure!(!url.contains('@'), "{FORM}; a password belongs in `password_file`");
    let uri: Uri = url.parse().context(FORM)?;
    let (uses_tls, usual_port) = match uri.scheme_str() {
        Some("mqtts") => (true, 8883),
        Some("mqtt") => (false, 1883),
        _ => bail!(FORM),
    };
    let authority = uri.authority().context(FORM)?;
    let is_port_valid = authority.port().is_some() || authority.as_str() == authority.host();
    ensure!(is_port_valid && !authority.host().is_empty() && uri.path().len() <= 1, FORM);
    Ok((authority.host().to_owned(), authority.port_u16().unwrap_or(usual_port), uses_tls))
}

fn explain(error: &ConnectionError) -> String {
    use ConnectReturnCode::{BadUserNamePassword, NotAuthorized};
    match error {
        ConnectionError::ConnectionRefused(BadUserNamePassword | NotAuthorized) => {
            "refuses the login; check `username` and `password_file`".into()
        }
        ConnectionError::Tls(cause) if cause.to_string().contains("certificate") => format!(
            "is not trusted ({cause}); check `ca_file`, this machine's clock, and that the \
             certificate names the URL's host"
        ),
        ConnectionError::MqttState(StateError::Deserialization(
            rumqttc::Error::PayloadSizeLimitExceeded(bytes),
        )) => format!(
            "sent a message of {bytes} bytes; delete it if it is retained, and set the broker's \
             `max_packet_size` as the manual does"
        ),
        ConnectionError::MqttState(StateError::ConnectionAborted) => {
            "closed the connection; if this repeats, check that no two sensors share a name".into()
        }
        other => format!("cannot be reached ({other}); check that it runs"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_gives_host_port_and_tls_and_a_wrong_one_is_not_quoted() {
        assert_eq!(parse_url("mqtts://hub.lan").unwrap(), ("hub.lan".into(), 8883, true));
        assert_eq!(parse_url("mqtt://[::1]:99").unwrap(), ("[::1]".into(), 99, false));
        for url in ["hub", "http://hub", "mqtt://hub:99999", "mqtt://hub/a", "mqtt://a:secret@hub"]
        {
            let error = format!("{:#}", parse_url(url).unwrap_err());
            assert!(error.contains("mqtts://HOST") && !error.contains("secret"), "{error}");
        }
    }
}
