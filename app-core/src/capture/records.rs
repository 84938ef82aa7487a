//! The outer layer of a capture file: a preamble, then compressed records with checksums.
//!
//! ```text
//! preamble | magic: 8 bytes | version |
//! record   | stored length | plain length | CRC of the block | CRC of the header | LZ4 block |
//! ```
//!
//! Numbers are little-endian `u32`. The header has a checksum of its own so that a damaged length is
//! not taken for a file that was cut short. That checksum also covers the record's place in the
//! file, so a record that was dropped, repeated or moved does not pass.

use std::{
    io::{self, Read, Write},
    path::PathBuf,
};

use lz4_flex::block::{CompressTable, compress_into_with_table, decompress_into, get_maximum_output_size};

use super::{CaptureError, format::VERSION};

/// The first byte is not text and the last two are a line ending, so a transfer as text spoils it.
const MAGIC: [u8; 8] = *b"\x89FWCAP\r\n";
const PREAMBLE_BYTES: usize = MAGIC.len() + 4;
const HEADER_BYTES: usize = 16;
/// Room for the largest texture of any device, or for a mesh of the same order.
const MAX_PLAIN_BYTES: usize = (1 << 31) - 1;
/// One byte of an LZ4 block stands for at most this many.
const MAX_EXPANSION: usize = 255;

/// The header of a record that starts at `offset`.
pub(super) fn header(offset: u64, stored_length: u32, plain_length: u32, block_crc: u32) -> [u8; HEADER_BYTES] {
    let mut words = [stored_length, plain_length, block_crc, 0].map(u32::to_le_bytes);
    let mut crc = crc32fast::Hasher::new();
    crc.update(&offset.to_le_bytes());
    crc.update(words[..3].as_flattened());
    words[3] = crc.finalize().to_le_bytes();
    bytemuck::cast(words)
}

/// Writes each record with one call and no buffering, so that a crash loses none that was finished.
pub(super) struct RecordWriter<W> {
    file: W,
    path: PathBuf,
    written: u64,
    table: CompressTable,
    record: Vec<u8>,
}

impl<W: Write> RecordWriter<W> {
    pub fn begin(mut file: W, path: PathBuf) -> Result<Self, CaptureError> {
        match file.write_all(&[&MAGIC[..], &VERSION.to_le_bytes()].concat()) {
            Ok(()) => {
                let (written, table) = (PREAMBLE_BYTES as u64, CompressTable::large());
                Ok(Self { file, path, written, table, record: Vec::new() })
            }
            Err(cause) => Err(CaptureError::write(&path, &cause)),
        }
    }

    /// The length of the file so far.
    pub fn written(&self) -> u64 {
        self.written
    }

    pub fn write(&mut self, plain: &[u8]) -> Result<(), CaptureError> {
        if plain.len() > MAX_PLAIN_BYTES {
            return Err(CaptureError::Unrecordable { what: "a single asset of 2 GiB or more" });
        }
        self.compress_and_write(plain).map_err(|cause| CaptureError::write(&self.path, &cause))
    }

    fn compress_and_write(&mut self, plain: &[u8]) -> io::Result<()> {
        let room = HEADER_BYTES + get_maximum_output_size(plain.len());
        if self.record.len() < room {
            self.record = vec![0; room];
        }
        let (head, block) = self.record.split_at_mut(HEADER_BYTES);
        let stored = compress_into_with_table(plain, block, &mut self.table).map_err(io::Error::other)?;
        let block_crc = crc32fast::hash(&block[..stored]);
        head.copy_from_slice(&header(self.written, stored as u32, plain.len() as u32, block_crc));
        self.file.write_all(&self.record[..HEADER_BYTES + stored])?;
        self.written += (HEADER_BYTES + stored) as u64;
        Ok(())
    }
}

/// Reads records in order. It never seeks, so a pipe will do.
pub(super) struct RecordReader {
    file: Box<dyn Read + Send>,
    path: PathBuf,
    pub version: u32,
    /// Where the latest record begins, and where the next does.
    start: u64,
    end: u64,
    stored: Vec<u8>,
    plain: Vec<u8>,
    plain_length: usize,
}

impl RecordReader {
    pub fn begin(file: Box<dyn Read + Send>, path: PathBuf) -> Result<Self, CaptureError> {
        let (stored, plain) = (Vec::new(), Vec::new());
        let mut reader =
            Self { file, path, version: 0, start: 0, end: PREAMBLE_BYTES as u64, stored, plain, plain_length: 0 };
        reader.fill(PREAMBLE_BYTES)?;
        let (magic, version) = reader.stored.split_at(MAGIC.len().min(reader.stored.len()));
        if !MAGIC.starts_with(magic) {
            return Err(CaptureError::NotACapture { path: reader.path });
        }
        match version.try_into().map(u32::from_le_bytes) {
            Err(_) => Err(CaptureError::Empty { path: reader.path }),
            Ok(0) => Err(reader.corrupt("there is no version 0")),
            Ok(version @ 1..=VERSION) => Ok(Self { version, ..reader }),
            Ok(version) => Err(CaptureError::Newer { path: reader.path, version }),
        }
    }

    pub fn path(&self) -> PathBuf {
        self.path.clone()
    }

    /// The contents of the latest record.
    pub fn plain(&self) -> &[u8] {
        &self.plain[..self.plain_length]
    }

    /// An error about the latest record.
    pub fn corrupt(&self, reason: &'static str) -> CaptureError {
        CaptureError::Corrupt { path: self.path(), offset: self.start, reason }
    }

    /// Moves on to the next record. `false` if the file ends before that does.
    pub fn advance(&mut self) -> Result<bool, CaptureError> {
        (self.start, self.plain_length) = (self.end, 0);
        if !self.fill(HEADER_BYTES)? {
            return Ok(false);
        }
        let words = bytemuck::pod_read_unaligned::<[[u8; 4]; 4]>(&self.stored);
        let [stored_length, plain_length, block_crc, _] = words.map(u32::from_le_bytes);
        if self.stored != header(self.start, stored_length, plain_length, block_crc) {
            return Err(self.corrupt("a record's header does not match its checksum"));
        }
        let (stored_length, plain_length) = (stored_length as usize, plain_length as usize);
        if plain_length > MAX_PLAIN_BYTES.min(stored_length.saturating_mul(MAX_EXPANSION))
            || stored_length > get_maximum_output_size(plain_length)
        {
            return Err(self.corrupt("a record's lengths are impossible"));
        }
        if !self.fill(stored_length)? {
            return Ok(false);
        }
        if crc32fast::hash(&self.stored) != block_crc {
            return Err(self.corrupt("a record does not match its checksum"));
        }
        if self.plain.len() < plain_length {
            self.plain = vec![0; plain_length];
        }
        if decompress_into(&self.stored, &mut self.plain[..plain_length]).ok() != Some(plain_length) {
            return Err(self.corrupt("a record does not decompress"));
        }
        (self.end, self.plain_length) = (self.start + (HEADER_BYTES + stored_length) as u64, plain_length);
        Ok(true)
    }

    /// Whether any byte follows the latest record.
    pub fn has_more(&mut self) -> Result<bool, CaptureError> {
        self.fill(1)
    }

    /// Reads up to `length` bytes into `stored`, which grows only as they arrive. `false` if the file has fewer.
    fn fill(&mut self, length: usize) -> Result<bool, CaptureError> {
        self.stored.clear();
        match self.file.by_ref().take(length as u64).read_to_end(&mut self.stored) {
            Ok(found) => Ok(found == length),
            Err(cause) => Err(CaptureError::read(&self.path, &cause)),
        }
    }
}
