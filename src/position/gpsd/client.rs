//! One thread that reads from gpsd, and connects again for as long as the client lives.

use std::convert::Infallible;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::address::Address;
use super::report::{Failure, Message, Report};

const WATCH: &[u8] = b"?WATCH={\"enable\":true,\"json\":true};\n";
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// A host that is switched off closes no connection, so a silent one is opened anew.
const SILENCE_TIMEOUT: Duration = Duration::from_secs(10);
/// Several times gpsd's longest message. A longer line is skipped.
const MAX_LINE_BYTES: u64 = 64 << 10;
/// Keeps a peer that sends without end from using up the processor.
const MAX_LINES_PER_SECOND: u32 = 2_000;

/// Dropping it closes the connection, which ends the thread.
#[derive(Debug)]
pub struct Client(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    target: Mutex<Target>,
    address_changed: Condvar,
}

#[derive(Debug)]
struct Target {
    /// `None` tells the thread to end.
    address: Option<Address>,
    /// The open connection. Shutting it down wakes the thread, even if gpsd has stalled.
    stream: Option<TcpStream>,
}

impl Client {
    /// Calls `take` with each report, on a new thread.
    pub fn start(address: Address, take: impl FnMut(Report) + Send + 'static) -> io::Result<Self> {
        let target = Mutex::new(Target { address: Some(address), stream: None });
        let shared = Arc::new(Shared { target, address_changed: Condvar::new() });
        let client = Self(Arc::clone(&shared));
        thread::Builder::new().name("gpsd".to_owned()).spawn(move || follow(&shared, take))?;
        Ok(client)
    }

    /// Connects to this address at once, unless it is the present one.
    pub fn set_address(&self, address: Address) {
        self.0.set_address(Some(address));
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.0.set_address(None);
    }
}

impl Shared {
    fn target(&self) -> MutexGuard<'_, Target> {
        self.target.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn address(&self) -> Option<Address> {
        self.target().address.clone()
    }

    fn set_address(&self, address: Option<Address>) {
        let mut target = self.target();
        if target.address != address {
            target.address = address;
            if let Some(stream) = target.stream.take() {
                let _ = stream.shutdown(Shutdown::Both);
            }
            self.address_changed.notify_all();
        }
    }
}

fn follow(shared: &Shared, mut take: impl FnMut(Report)) {
    while let Some(address) = shared.address() {
        let Err(ended) = watch(&address, shared, &mut take);
        shared.target().stream = None;
        let is_wanted = |target: &mut Target| target.address.as_ref() == Some(&address);
        let failure = match ended {
            _ if !is_wanted(&mut shared.target()) => continue,
            Ended::Silent | Ended::Unwanted => continue,
            Ended::NotGpsd => Failure::NotGpsd(address.clone()),
            Ended::Io(error) if is_forbidden(&error) => Failure::Forbidden,
            Ended::Io(error) => Failure::Unreachable(address.clone(), error.into()),
        };
        take(Report::Failed(failure));
        drop(shared.address_changed.wait_timeout_while(shared.target(), RETRY_INTERVAL, is_wanted));
    }
}

/// Why a connection ended.
#[derive(Debug, thiserror::Error)]
enum Ended {
    #[error("gpsd fell silent")]
    Silent,
    #[error("the address has changed")]
    Unwanted,
    #[error("the peer is not gpsd")]
    NotGpsd,
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// What systemd's `RestrictAddressFamilies` makes of `socket`.
fn is_forbidden(error: &io::Error) -> bool {
    rustix::io::Errno::from_io_error(error) == Some(rustix::io::Errno::AFNOSUPPORT)
}

fn watch(
    address: &Address,
    shared: &Shared,
    take: &mut impl FnMut(Report),
) -> Result<Infallible, Ended> {
    let mut stream = BufReader::new(connect(address)?);
    shared.target().stream = Some(stream.get_ref().try_clone()?);
    // A change while it was connecting found no connection to shut down.
    if shared.address().as_ref() != Some(address) {
        return Err(Ended::Unwanted);
    }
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
        if message.is_some() && !std::mem::replace(&mut is_gpsd, true) {
            take(Report::Connected);
        }
        if let Some(Message::Tpv(tpv)) = message {
            take(Report::Tpv(tpv));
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
