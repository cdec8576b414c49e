//! An answer's body. It is held only in gzip form, and all clients that get it share one copy.
//!
//! A client that does not accept gzip gets it inflated piece by piece, as fast as it reads. So a
//! client that never reads costs one piece, and not a whole document.

use std::io::{self, BufWriter, Cursor, Read, Write};
use std::pin::Pin;
use std::task::{Context, Poll};

use axum::body::{Body, Bytes, HttpBody};
use axum::http::HeaderMap;
use axum::http::header::{ACCEPT_ENCODING, CONTENT_ENCODING, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use flate2::Compression;
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;
use hyper::body::{Frame, SizeHint};
use serde::Serialize;

pub(crate) const HTML: &str = "text/html; charset=utf-8";
const PIECE_BYTES: u64 = 16 << 10;

#[derive(Clone)]
pub(crate) struct Compressed {
    content_type: &'static str,
    gzip: Bytes,
    plain_bytes: u64,
}

impl Compressed {
    pub fn new(
        content_type: &'static str,
        write: impl FnOnce(&mut dyn Write) -> anyhow::Result<()>,
    ) -> anyhow::Result<Self> {
        let mut out = BufWriter::new(GzEncoder::new(Vec::new(), Compression::fast()));
        write(&mut out)?;
        let gzip = out.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?;
        // gzip ends with the plain length (RFC 1952, ISIZE).
        let plain_bytes = gzip.last_chunk().map_or(0, |&length| u32::from_le_bytes(length)).into();
        Ok(Self { content_type, gzip: gzip.into_boxed_slice().into(), plain_bytes })
    }

    pub fn json(value: &impl Serialize) -> anyhow::Result<Self> {
        Self::new("application/json", |out| Ok(serde_json::to_writer(out, value)?))
    }

    pub fn respond_to(self, request: &HeaderMap) -> Response {
        let content_type = [(CONTENT_TYPE, self.content_type)];
        let accepted = request.get(ACCEPT_ENCODING).and_then(|value| value.to_str().ok());
        if accepted.is_some_and(|list| list.split(',').any(|coding| coding.trim() == "gzip")) {
            return (content_type, [(CONTENT_ENCODING, "gzip")], self.gzip).into_response();
        }
        let decoder = GzDecoder::new(Cursor::new(self.gzip));
        (content_type, Body::new(Inflating { decoder, left: self.plain_bytes })).into_response()
    }
}

struct Inflating {
    decoder: GzDecoder<Cursor<Bytes>>,
    left: u64,
}

impl HttpBody for Inflating {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        if self.left == 0 {
            return Poll::Ready(None);
        }
        let length = self.left.min(PIECE_BYTES);
        self.left -= length;
        let mut piece = vec![0; length as usize];
        let outcome = self.decoder.read_exact(&mut piece);
        Poll::Ready(Some(outcome.map(|()| Frame::data(piece.into()))))
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.left)
    }
}
