//! The name of a network or of an access point.

/// An SSID, a mesh ID or another name of up to `N` bytes, held without allocating.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name<const N: usize = 32> {
    len: u8,
    bytes: [u8; N],
}

impl Name {
    /// The name in an SSID element; `None` if it is hidden: empty, all zero, or one space.
    pub fn new(given: &[u8]) -> Option<Self> {
        Self::from_bytes(given).filter(|_| given != b" ")
    }
}

impl<const N: usize> Name<N> {
    /// The first `N` bytes; `None` if there are none, or all are zero.
    pub fn from_bytes(given: &[u8]) -> Option<Self> {
        let len = given.len().min(N);
        let mut bytes = [0; N];
        bytes[..len].copy_from_slice(&given[..len]);
        given[..len].iter().any(|&byte| byte != 0).then_some(Self { len: len as u8, bytes })
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.len.into()]
    }
}
