//! The parts of a KTX2 file. The `ktx2` crate's own reader can panic on a broken descriptor, so only its records are used.

use ktx2::{ColorModel, Header, KeyValueDataIterator, LevelIndex, TransferFunction};

use crate::images::{ImageError, damaged};

pub(super) struct Container<'a> {
    pub header: Header,
    pub model: Option<ColorModel>,
    pub is_srgb: bool,
    pub is_premultiplied: bool,
    /// What each of the descriptor's samples holds, in the numbers of its model.
    pub channels: Vec<u8>,
    pub swizzle: [u8; 4],
    /// What the supercompression of all levels shares.
    pub global: &'a [u8],
    /// Each one's bytes, and how many it says that they inflate to.
    pub levels: Vec<(&'a [u8], u64)>,
}

impl<'a> Container<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self, ImageError> {
        let cut_short = |what: &str| damaged(format_args!("it is cut short, in its {what}"));
        let part = |start, length, what| part_of(bytes, start, length).ok_or_else(|| cut_short(what));
        let header = Header::from_bytes(bytes.first_chunk().ok_or_else(|| cut_short("header"))?).map_err(damaged)?;
        let index = header.index;

        let descriptor = part(index.dfd_byte_offset.into(), index.dfd_byte_length.into(), "descriptor")?;
        let (head, samples) = descriptor.split_first_chunk::<28>().ok_or_else(|| cut_short("descriptor"))?;
        let block_bytes = usize::from(u16::from_le_bytes([head[10], head[11]]));
        let samples = samples.as_chunks::<16>().0.iter().take(block_bytes.saturating_sub(24) / 16);

        let keys = part(index.kvd_byte_offset.into(), index.kvd_byte_length.into(), "keys")?;
        let swizzle = KeyValueDataIterator::new(keys).find(|(key, _)| *key == "KTXswizzle");

        let list_bytes = u64::from(header.level_count.max(1)) * LevelIndex::LENGTH as u64;
        let list = part(Header::LENGTH as u64, list_bytes, "list of levels")?.as_chunks().0;
        let levels = list
            .iter()
            .map(LevelIndex::from_bytes)
            .map(|level| Ok((part(level.byte_offset, level.byte_length, "levels")?, level.uncompressed_byte_length)));
        Ok(Self {
            header,
            model: ColorModel::new(head[12]),
            is_srgb: TransferFunction::new(head[14]) == Some(TransferFunction::SRGB),
            is_premultiplied: head[15] & 1 == 1,
            channels: samples.map(|sample| sample[3] & 15).collect(),
            swizzle: *swizzle.and_then(|(_, value)| value.first_chunk()).unwrap_or(b"rgba"),
            global: part(index.sgd_byte_offset, index.sgd_byte_length, "code books")?,
            levels: levels.collect::<Result<_, _>>()?,
        })
    }
}

pub(super) fn part_of(bytes: &[u8], start: u64, length: u64) -> Option<&[u8]> {
    bytes.get(start.try_into().ok()?..)?.get(..length.try_into().ok()?)
}
