//! The compressions that Wireshark writes. Each is unpacked as a stream, in bounded memory.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use flate2::read::MultiGzDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

/// The decoder holds a window in memory. Levels up to 20 need no more than this.
const MAX_ZSTD_WINDOW: u64 = 32 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    Gzip,
    Zstd,
    Lz4,
}

impl Compression {
    pub fn recognise(start: &[u8]) -> Option<Self> {
        match start {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            // The second is a skippable frame, with which `pzstd` starts.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            // The second is the legacy format.
            [0x04, 0x22, 0x4d, 0x18, ..] | [0x02, 0x21, 0x4c, 0x18, ..] => Some(Self::Lz4),
            _ => None,
        }
    }

    pub(super) fn unpack(self, packed: impl Read + Send + 'static) -> Box<dyn Read + Send> {
        match self {
            Self::Gzip => Box::new(MultiGzDecoder::new(packed)),
            Self::Zstd => Box::new(Zstd::new(BufReader::new(packed))),
            Self::Lz4 => Box::new(Lz4(lz4_flex::frame::FrameDecoder::new(BufReader::new(packed)))),
        }
    }
}

/// Reads on through all frames; the crate's decoder reports an end after each.
struct Lz4<R: Read>(lz4_flex::frame::FrameDecoder<R>);

impl<R: BufRead> Read for Lz4<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer)?;
            if count > 0 || buffer.is_empty() || self.0.get_mut().fill_buf()?.is_empty() {
                return Ok(count);
            }
        }
    }
}

/// Reads on through all frames, checks their checksums, and gives all that came before damage.
/// The crate's own `StreamingDecoder` does none of these.
struct Zstd<R> {
    packed: R,
    decoder: FrameDecoder,
    /// Reported once the bytes before it have been read.
    failure: Option<io::Error>,
}

impl<R: BufRead> Zstd<R> {
    fn new(packed: R) -> Self {
        let mut decoder = FrameDecoder::new();
        decoder.set_max_window_size(MAX_ZSTD_WINDOW);
        Self { packed, decoder, failure: None }
    }

    fn decode_block(&mut self) -> io::Result<()> {
        /// An empty last block, and room for a checksum.
        const END_OF_FRAME: [u8; 7] = [1, 0, 0, 0, 0, 0, 0];
        let one_block = || BlockDecodingStrategy::UptoBlocks(1);
        if let Err(error) = self.decoder.decode_blocks(&mut self.packed, one_block()) {
            let failure = self.explain(&error)?;
            // The decoder holds back its window until the frame ends.
            if self.decoder.decode_blocks(&END_OF_FRAME[..], one_block()).is_err() {
                return Err(failure);
            }
            self.failure = Some(failure);
        }
        Ok(())
    }

    fn start_frame(&mut self) -> io::Result<()> {
        match self.decoder.reset(&mut self.packed) {
            Ok(()) => Ok(()),
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                io::copy(&mut self.packed.by_ref().take(length.into()), &mut io::sink()).map(drop)
            }
            Err(error) => Err(self.explain(&error)?),
        }
    }

    fn explain(&mut self, error: &FrameDecoderError) -> io::Result<io::Error> {
        Ok(match error {
            FrameDecoderError::WindowSizeTooBig { requested, max } => io::Error::other(format!(
                "its zstd window of {} MiB is over the limit of {} MiB; pipe `zstdcat --long=31` \
                 into `-`",
                requested >> 20,
                max >> 20
            )),
            _ if self.packed.fill_buf()?.is_empty() => ErrorKind::UnexpectedEof.into(),
            _ => io::Error::other(format!("zstd: {error}")),
        })
    }
}

impl<R: BufRead> Read for Zstd<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoder.can_collect() == 0 {
            if let Some(failure) = self.failure.take() {
                return Err(failure);
            }
            if !self.decoder.is_finished() {
                self.decode_block()?;
                continue;
            }
            let stated = self.decoder.get_checksum_from_data();
            if stated.is_some() && stated != self.decoder.get_calculated_checksum() {
                return Err(io::Error::other("zstd: the checksum of the content is wrong"));
            }
            if self.packed.fill_buf()?.is_empty() {
                return Ok(0);
            }
            self.start_frame()?;
        }
        self.decoder.read(buffer)
    }
}
