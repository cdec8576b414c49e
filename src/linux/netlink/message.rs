//! The two kinds of message that a radio needs: generic netlink's, and a link's up flag.

use std::io::Cursor;

use linux_raw_sys::netlink::ifinfomsg;
use neli::consts::rtnl::{Iff, RtAddrFamily, Rtm};
use neli::genl::{AttrTypeBuilder, Genlmsghdr, GenlmsghdrBuilder, NlattrBuilder};
use neli::rtnl::{Ifinfomsg, IfinfomsgBuilder};
use neli::types::{Buffer, GenlBuffer};
use neli::{FromBytesWithInput, ToBytes};

use super::error::Error;
use model::printable;

/// What follows a netlink header, with the header's type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Message {
    pub kind: u16,
    pub body: Buffer,
}

/// A list of attributes. One that is absent or has the wrong size reads as `None`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Attributes(GenlBuffer<u16, Buffer>);

impl Attributes {
    pub fn with(self, key: impl Into<u16>, value: impl AsRef<[u8]>) -> Self {
        self.append(key.into(), false, value.as_ref())
    }

    pub fn with_u32(self, key: impl Into<u16>, value: u32) -> Self {
        self.with(key, value.to_ne_bytes())
    }

    pub fn with_text(self, key: impl Into<u16>, value: &str) -> Self {
        self.with(key, [value.as_bytes(), b"\0"].concat())
    }

    pub fn with_flag(self, key: impl Into<u16>) -> Self {
        self.with(key, [])
    }

    pub fn with_nested(self, key: impl Into<u16>, inner: &Self) -> Self {
        self.append(key.into(), true, &encode(&inner.0).expect("memory takes any write"))
    }

    pub fn without(self, key: impl Into<u16>) -> Self {
        let key = key.into();
        Self(
            self.0
                .into_iter()
                .filter(|attribute| *attribute.nla_type().nla_type() != key)
                .collect(),
        )
    }

    fn append(mut self, key: u16, nested: bool, value: &[u8]) -> Self {
        let kind = AttrTypeBuilder::default().nla_type(key).nla_nested(nested).build();
        let attribute = NlattrBuilder::default()
            .nla_type(kind.expect("every field is set"))
            .nla_payload(Buffer::from(value))
            .build();
        self.0.push(attribute.expect("every field is set"));
        self
    }

    pub fn bytes(&self, key: impl Into<u16>) -> Option<&[u8]> {
        let key = key.into();
        let attribute = self.0.iter().find(|attribute| *attribute.nla_type().nla_type() == key)?;
        Some(attribute.nla_payload().as_ref())
    }

    pub fn has(&self, key: impl Into<u16>) -> bool {
        self.bytes(key).is_some()
    }

    pub fn array<const N: usize>(&self, key: impl Into<u16>) -> Option<[u8; N]> {
        self.bytes(key)?.try_into().ok()
    }

    pub fn u16(&self, key: impl Into<u16>) -> Option<u16> {
        self.array(key).map(u16::from_ne_bytes)
    }

    pub fn u32(&self, key: impl Into<u16>) -> Option<u32> {
        self.array(key).map(u32::from_ne_bytes)
    }

    pub fn u64(&self, key: impl Into<u16>) -> Option<u64> {
        self.array(key).map(u64::from_ne_bytes)
    }

    pub fn text(&self, key: impl Into<u16>) -> Option<String> {
        self.bytes(key).map(text)
    }

    pub fn nested(&self, key: impl Into<u16>) -> Option<Self> {
        Self::parse(self.bytes(key)?)
    }

    /// The items of a nested array, each a list of attributes itself.
    pub fn items(&self, key: impl Into<u16>) -> Vec<Self> {
        let array = self.nested(key).unwrap_or_default();
        array.0.iter().filter_map(|item| Self::parse(item.nla_payload().as_ref())).collect()
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        GenlBuffer::from_bytes_with_input(&mut Cursor::new(bytes), bytes.len()).ok().map(Self)
    }
}

pub(super) fn text(bytes: &[u8]) -> String {
    printable(bytes.strip_suffix(b"\0").unwrap_or(bytes))
}

/// A message of generic netlink.
#[derive(Clone)]
pub(crate) struct Generic {
    pub command: u8,
    pub attributes: Attributes,
}

impl Generic {
    pub(in super::super) fn to(self, family: u16) -> Result<Message, Error> {
        let header = GenlmsghdrBuilder::default()
            .cmd(self.command)
            .version(1)
            .attrs(self.attributes.0)
            .build()
            .map_err(Error::malformed)?;
        Ok(Message { kind: family, body: encode(&header)?.into() })
    }

    pub(in super::super) fn parse(Message { body, .. }: &Message) -> Result<Self, Error> {
        let header =
            Genlmsghdr::<u8, u16>::from_bytes_with_input(&mut Cursor::new(body), body.len())
                .map_err(Error::malformed)?;
        Ok(Self { command: *header.cmd(), attributes: Attributes(header.attrs().clone()) })
    }
}

/// Whether a network interface is up, as rtnetlink tells and sets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LinkState {
    pub index: u32,
    pub up: bool,
}

impl LinkState {
    pub(in super::super) fn to(self, kind: Rtm) -> Result<Message, Error> {
        let link = IfinfomsgBuilder::default()
            .ifi_family(RtAddrFamily::Unspecified)
            .ifi_index(self.index.cast_signed());
        let link = if self.up { link.up() } else { link.down() };
        let body = encode(&link.build().map_err(Error::malformed)?)?;
        Ok(Message { kind: kind.into(), body: body.into() })
    }

    pub(in super::super) fn parse(Message { body, .. }: &Message) -> Result<Self, Error> {
        // The dozens of attributes after the fixed part are of no interest.
        let link = Ifinfomsg::from_bytes_with_input(&mut Cursor::new(body), size_of::<ifinfomsg>())
            .map_err(Error::malformed)?;
        Ok(Self { index: link.ifi_index().cast_unsigned(), up: link.ifi_flags().contains(Iff::UP) })
    }
}

pub(super) fn encode(value: &impl ToBytes) -> Result<Vec<u8>, Error> {
    let mut bytes = Cursor::new(Vec::new());
    value.to_bytes(&mut bytes).map_err(Error::malformed)?;
    Ok(bytes.into_inner())
}
