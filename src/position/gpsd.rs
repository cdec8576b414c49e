//! A client of gpsd, after gpsd_json(5). It connects again for as long as it lives.

use std::fmt;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::str::FromStr;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use serde::Deserialize;

const DEFAULT_PORT: u16 = 2947;
const WATCH: &[u8] = b"?WATCH={\"enable\":true,\"json\":true};\n";
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// A host that is switched off closes no connection, so a silent one is opened anew.
const SILENCE_TIMEOUT: Duration = Duration::from_secs(10);
/// Several times gpsd's longest message. A longer line is skipped.
const MAX_LINE_BYTES: u64 = 64 << 10;
/// Keeps a peer that sends without end from using up the processor.
const MAX_LINES_PER_SECOND: u32 = 2_000;

/// `HOST:PORT`, or a host alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    host: String,
    port: u16,
}

#[derive(Debug)]
pub enum Report {
    Connected,
    Failed(Failure),
    Tpv(Tpv),
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Failure {
    #[error("gpsd has not answered yet")]
    Connecting,
    #[error("cannot reach gpsd at {0}: {1}; start it, or correct the address")]
    Unreachable(Address, Arc<io::Error>),
    #[error(
        "this service may open no IP socket; link /usr/share/beaconwatch/gpsd.conf into \
         /etc/systemd/system/beaconwatchd.service.d"
    )]
    Forbidden,
    #[error("what answers at {0} is not gpsd; correct the address")]
    NotGpsd(Address),
}

/// A time-position-velocity report. It promises only `mode`.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Tpv {
    pub(super) device: Option<String>,
    mode: u8,
    status: u8,
    time: Option<String>,
    pub(super) lat: Option<f64>,
    pub(super) lon: Option<f64>,
    #[serde(rename = "altMSL")]
    alt_msl: Option<f64>,
    /// Before gpsd 3.20, the only altitude.
    alt: Option<f64>,
    speed: Option<f64>,
    eph: Option<f64>,
    epx: Option<f64>,
    epy: Option<f64>,
}

#[derive(Deserialize)]
#[serde(tag = "class")]
enum Message {
    #[serde(rename = "TPV")]
    Tpv(Tpv),
    #[serde(other)]
    Other,
}

impl Tpv {
    const MODE_2D: u8 = 2;
    const MODE_3D: u8 = 3;
    const STATUS_DEAD_RECKONING: u8 = 5;
    const STATUS_SIMULATED: u8 = 8;

    pub(super) fn has_fix(&self) -> bool {
        matches!(self.mode, Self::MODE_2D | Self::MODE_3D)
    }

    pub(super) fn is_estimate(&self) -> bool {
        matches!(self.status, Self::STATUS_DEAD_RECKONING | Self::STATUS_SIMULATED)
    }

    pub(super) fn time(&self) -> Option<Timestamp> {
        self.time.as_ref()?.parse().ok()
    }

    pub(super) fn altitude_m(&self) -> Option<f64> {
        self.alt_msl.or(self.alt).filter(|_| self.mode == Self::MODE_3D)
    }

    pub(super) fn error_m(&self) -> Option<f64> {
        self.eph.or_else(|| Some(self.epx?.hypot(self.epy?))).filter(|&metres| metres > 0.0)
    }

    pub(super) fn speed_mps(&self) -> Option<f64> {
        self.speed.filter(|speed| (0.0..1_000.0).contains(speed))
    }
}

/// Passes on reports, on the caller's thread, until `take` returns false.
pub fn follow(address: &Address, mut take: impl FnMut(Report) -> bool) {
    loop {
        let failure = match watch(address, &mut take) {
            Ok(()) => return,
            Err(Ended::Silent) => continue,
            Err(Ended::NotGpsd) => Failure::NotGpsd(address.clone()),
            Err(Ended::Io(error)) if is_forbidden(&error) => Failure::Forbidden,
            Err(Ended::Io(error)) => Failure::Unreachable(address.clone(), error.into()),
        };
        if !take(Report::Failed(failure)) {
            return;
        }
        thread::sleep(RETRY_INTERVAL);
    }
}

/// Why a connection ended.
#[derive(Debug, thiserror::Error)]
enum Ended {
    #[error("gpsd fell silent")]
    Silent,
    #[error("the peer is not gpsd")]
    NotGpsd,
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// What systemd's `RestrictAddressFamilies` makes of `socket`.
fn is_forbidden(error: &io::Error) -> bool {
    rustix::io::Errno::from_io_error(error) == Some(rustix::io::Errno::AFNOSUPPORT)
}

fn watch(address: &Address, take: &mut impl FnMut(Report) -> bool) -> Result<(), Ended> {
    let mut stream = BufReader::new(connect(address)?);
    stream.get_ref().set_read_timeout(Some(SILENCE_TIMEOUT))?;
    stream.get_mut().write_all(WATCH)?;
    let (mut line, mut is_gpsd) = (Vec::new(), false);
    let (mut second, mut lines) = (Instant::now(), 0);
    loop {
        line.clear();
        match (&mut stream).take(MAX_LINE_BYTES).read_until(b'\n', &mut line) {
            Ok(1..) => {}
            Ok(0) if is_gpsd => return Err(io::Error::other("it closed the connection").into()),
            Err(error) if error.kind() != io::ErrorKind::WouldBlock => return Err(error.into()),
            _ => return Err(if is_gpsd { Ended::Silent } else { Ended::NotGpsd }),
        }
        let message = serde_json::from_slice(&line).ok();
        if message.is_some() && !std::mem::replace(&mut is_gpsd, true) && !take(Report::Connected) {
            return Ok(());
        }
        if let Some(Message::Tpv(tpv)) = message
            && !take(Report::Tpv(tpv))
        {
            return Ok(());
        }
        lines += 1;
        if lines == MAX_LINES_PER_SECOND {
            if !is_gpsd {
                return Err(Ended::NotGpsd);
            }
            thread::sleep(Duration::from_secs(1).saturating_sub(second.elapsed()));
            (second, lines) = (Instant::now(), 0);
        }
    }
}

/// A name may stand for an IPv6 and an IPv4 address, of which gpsd need listen on only one.
fn connect(Address { host, port }: &Address) -> io::Result<TcpStream> {
    let mut outcome = Err(io::ErrorKind::NotFound.into());
    for address in (host.as_str(), *port).to_socket_addrs()? {
        outcome = TcpStream::connect_timeout(&address, CONNECT_TIMEOUT);
        if outcome.is_ok() {
            break;
        }
    }
    outcome
}

impl FromStr for Address {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (host, port) = match text.rsplit_once(':').filter(|_| !text.ends_with(']')) {
            Some((host, port)) => (host, port.parse().ok().filter(|&port| port != 0)),
            None => (text, Some(DEFAULT_PORT)),
        };
        let in_brackets = host.strip_prefix('[').and_then(|host| host.strip_suffix(']'));
        let is_in_name = |byte: u8| byte.is_ascii_alphanumeric() || b".-_".contains(&byte);
        let is_valid = match in_brackets {
            Some(host) => host.parse::<std::net::Ipv6Addr>().is_ok(),
            None => !host.is_empty() && host.bytes().all(is_in_name),
        };
        let host = in_brackets.unwrap_or(host).to_owned();
        let address = port.filter(|_| is_valid).map(|port| Self { host, port });
        address.ok_or_else(|| format!("{text:?} is not HOST:PORT, such as 127.0.0.1:2947"))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { host, port } = self;
        if host.contains(':') { write!(f, "[{host}]:{port}") } else { write!(f, "{host}:{port}") }
    }
}
