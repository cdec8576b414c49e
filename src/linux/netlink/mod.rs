//! Netlink sockets that read every acknowledgement, keep the kernel's error text, repeat
//! interrupted dumps, and report lost messages. neli opens them and does the encoding.

mod error;
mod message;
mod request_thread;
#[cfg(test)]
mod tests;

use std::io::Cursor;
use std::os::fd::{AsFd, BorrowedFd, FromRawFd, IntoRawFd, OwnedFd};

use neli::FromBytes;
use neli::consts::nl::{NlmF, Nlmsg, NlmsgerrAttr};
use neli::consts::socket::NlFamily;
use neli::err::Nlmsgerr;
use neli::nl::{NlPayload, Nlmsghdr, NlmsghdrBuilder};
use neli::socket::NlSocket;
use neli::types::Buffer;
use neli::utils::Groups;
use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::{Errno, retry_on_intr};
use rustix::net::{RecvFlags, SendFlags, recv, send};

pub(crate) use error::Error;
use message::encode;
pub(super) use message::{Attributes, Generic, LinkState, Message};
pub(super) use request_thread::RequestThread;

use super::clock;
use model::Micros;

/// The kernel never packs more into one datagram.
const DATAGRAM_BYTES: usize = 32 * 1024;
/// The kernel queues its answer before `send` returns, so one that takes this long is lost.
const ANSWER_TIMEOUT: Micros = Micros::from_secs(1);
pub(super) const MAX_DUMP_TRIES: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Expect {
    /// At most one message, and an acknowledgement.
    Ack,
    /// A list, in as many datagrams as it takes.
    Dump,
    /// A list that is of use even if it changed while it was sent.
    LiveDump,
}

pub(super) struct Socket {
    fd: OwnedFd,
    sequence: u32,
    datagram: Vec<u8>,
}

impl Socket {
    /// Opens a socket that also receives the events of these multicast groups.
    pub fn open(family: NlFamily, groups: &[u32]) -> Result<Self, Error> {
        let socket = NlSocket::connect(family, None, Groups::new_groups(groups))?;
        // A kernel without extended acknowledgements still gives the error number.
        let _ = socket.enable_ext_ack(true);
        #[allow(unsafe_code)]
        // SAFETY: `into_raw_fd` gives up an open descriptor, which nothing else then owns.
        let fd = unsafe { OwnedFd::from_raw_fd(socket.into_raw_fd()) };
        Ok(Self::over(fd))
    }

    fn over(fd: OwnedFd) -> Self {
        Self { fd, sequence: 0, datagram: vec![0; DATAGRAM_BYTES] }
    }

    /// Sends a request and gathers the answer. This can block in a driver: see [`RequestThread`].
    pub fn exchange(&mut self, request: &Message, expect: Expect) -> Result<Vec<Message>, Error> {
        for _ in 0..MAX_DUMP_TRIES {
            self.send(request, expect)?;
            match self.gather(expect) {
                Err(Error::Interrupted) => {}
                answer => return answer,
            }
        }
        Err(Error::Interrupted)
    }

    /// The events in the next datagram, if one is waiting. `ENOBUFS` means that some were lost.
    pub fn events(&mut self) -> Result<Option<Vec<Message>>, Error> {
        Ok(self.receive()?.map(|headers| headers.iter().filter_map(content).collect()))
    }

    fn send(&mut self, request: &Message, expect: Expect) -> Result<(), Error> {
        self.sequence = self.sequence.wrapping_add(1);
        let header = NlmsghdrBuilder::default()
            .nl_type(request.kind)
            .nl_flags(NlmF::REQUEST | if expect == Expect::Ack { NlmF::ACK } else { NlmF::DUMP })
            .nl_seq(self.sequence)
            .nl_payload(NlPayload::Payload(request.body.clone()))
            .build()
            .map_err(Error::malformed)?;
        let bytes = encode(&header)?;
        retry_on_intr(|| send(&self.fd, &bytes, SendFlags::empty()))?;
        Ok(())
    }

    fn gather(&mut self, expect: Expect) -> Result<Vec<Message>, Error> {
        let mut answer = Vec::new();
        let mut interrupted = false;
        loop {
            let headers = self.receive_soon()?;
            // Any other number belongs to a request that was given up on.
            for header in headers.iter().filter(|header| *header.nl_seq() == self.sequence) {
                interrupted |= header.nl_flags().contains(NlmF::DUMP_INTR);
                match header.nl_payload() {
                    NlPayload::Err(report) => return Err(refusal(report)),
                    NlPayload::DumpExtAck(report) if *report.error() < 0 => {
                        return Err(refusal(report));
                    }
                    NlPayload::Payload(_) => answer.extend(content(header)),
                    _ if interrupted && expect == Expect::Dump => return Err(Error::Interrupted),
                    _ => return Ok(answer),
                }
            }
        }
    }

    fn receive_soon(&mut self) -> Result<Vec<Header>, Error> {
        loop {
            if let Some(headers) = self.receive()? {
                return Ok(headers);
            }
            let mut readable = [PollFd::new(&self.fd, PollFlags::IN)];
            if retry_on_intr(|| poll(&mut readable, Some(&clock::timespec(ANSWER_TIMEOUT))))? == 0 {
                return Err(Error::Unanswered);
            }
        }
    }

    fn receive(&mut self) -> Result<Option<Vec<Header>>, Error> {
        let flags = RecvFlags::DONTWAIT | RecvFlags::TRUNC;
        let length = match recv(&self.fd, &mut self.datagram[..], flags) {
            Ok((_, length)) => length,
            Err(Errno::AGAIN) => return Ok(None),
            Err(errno) => return Err(errno.into()),
        };
        let mut rest = self.datagram.get(..length).ok_or(Errno::MSGSIZE)?;
        let mut headers = Vec::new();
        // Messages are cut apart here because neli stops short of the text that may follow an
        // acknowledgement, and would read it as the next message.
        while let Some(length) = rest.first_chunk().map(|&bytes| u32::from_ne_bytes(bytes)) {
            let length = (length as usize).next_multiple_of(4);
            let (first, others) = (rest.split_at_checked(length))
                .filter(|_| length >= size_of::<linux_raw_sys::netlink::nlmsghdr>())
                .ok_or_else(|| Error::malformed("its length is wrong"))?;
            headers.push(Header::from_bytes(&mut Cursor::new(first)).map_err(Error::malformed)?);
            rest = others;
        }
        Ok(Some(headers))
    }
}

impl AsFd for Socket {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.fd.as_fd()
    }
}

type Header = Nlmsghdr<u16, Buffer>;

fn content(header: &Header) -> Option<Message> {
    let kind = *header.nl_type();
    let body = header.get_payload().filter(|_| kind != u16::from(Nlmsg::Noop))?;
    Some(Message { kind, body: body.clone() })
}

fn refusal<Request>(report: &Nlmsgerr<Request>) -> Error {
    let text = report
        .ext_ack()
        .iter()
        .find(|attribute| *attribute.nla_type().nla_type() == NlmsgerrAttr::Msg)
        .map(|attribute| message::text(attribute.nla_payload().as_ref()));
    Error::Refused { errno: Errno::from_raw_os_error(-report.error()), text }
}
