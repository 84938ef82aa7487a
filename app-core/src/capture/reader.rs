//! Reads a file's records, and hands their items to a decoder.

use std::{
    fmt,
    fs::File,
    io::{BufReader, Read},
    path::{Path, PathBuf},
};

use framewright_protocol::Limits;

use super::{
    CaptureError, Origin, RecordedFrame,
    decoder::{Decoder, Fault, Next, label},
    format::{self, Item},
    records::RecordReader,
};

/// An open capture file.
pub struct Reader {
    records: RecordReader,
    /// How many bytes of the latest record have been decoded.
    position: usize,
    origin: Origin,
    decoder: Decoder,
}

impl Reader {
    /// Opens a file, and reads as far as its origin.
    pub fn open(path: &Path) -> Result<Self, CaptureError> {
        let file = File::open(path).map_err(|cause| CaptureError::read(path, &cause))?;
        Self::new(Box::new(BufReader::new(file)), path.into())
    }

    /// Reads a capture that is in memory.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, CaptureError> {
        Self::new(Box::new(std::io::Cursor::new(bytes)), super::memory::NAME.into())
    }

    pub(super) fn new(file: Box<dyn Read + Send>, path: PathBuf) -> Result<Self, CaptureError> {
        let mut records = RecordReader::begin(file, path)?;
        if !records.advance()? {
            return Err(CaptureError::Empty { path: records.path() });
        }
        let Some((Item::Origin { release, device, size, hitch }, rest)) =
            format::decode(records.plain(), records.version)
        else {
            return Err(records.corrupt("it does not say where it comes from"));
        };
        let origin =
            Origin { release: label(release), device: label(device), size: size.into(), hitch: hitch.0.flatten() };
        let position = records.plain().len() - rest.len();
        Ok(Self { records, position, origin, decoder: Decoder::default() })
    }

    /// Where the capture comes from.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    pub(super) fn version(&self) -> u32 {
        self.records.version
    }

    pub(super) fn path(&self) -> PathBuf {
        self.records.path()
    }

    /// Overwrites `frame` with the next one, which may be no larger than a scene with these limits.
    pub(super) fn read(&mut self, frame: &mut RecordedFrame, limits: &Limits) -> Result<Next, CaptureError> {
        let end = loop {
            if self.position == self.records.plain().len() {
                self.position = 0;
                if self.records.advance()? {
                    continue;
                }
                break Next::Cut;
            }
            let plain = self.records.plain();
            let (item, rest) = format::decode(&plain[self.position..], self.records.version)
                .ok_or_else(|| self.records.corrupt("a record holds an item that does not decode"))?;
            self.position = plain.len() - rest.len();
            match self.decoder.take(item, frame, limits) {
                Ok(None) => {}
                Ok(Some(Next::Frame)) => return Ok(Next::Frame),
                Ok(Some(end)) if rest.is_empty() && !self.records.has_more()? => break end,
                Ok(Some(_)) => return Err(self.records.corrupt("it goes on after its end")),
                Err(Fault::Grammar(reason)) => return Err(self.records.corrupt(reason)),
                Err(Fault::Scene(cause)) => {
                    return Err(CaptureError::Refused { path: self.path(), frame: frame.snapshot.frame, cause });
                }
                Err(Fault::Graph(cause)) => {
                    return Err(CaptureError::GraphRefused { path: self.path(), frame: frame.snapshot.frame, cause });
                }
            }
        };
        if self.decoder.has_whole_frame { Ok(end) } else { Err(CaptureError::Empty { path: self.path() }) }
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("path", &self.path()).field("origin", &self.origin).finish_non_exhaustive()
    }
}
