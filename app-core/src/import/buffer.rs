//! Buffers and their views, fetched when they are first needed.
//!
//! Fetching late matters: a compressed file also lists uncompressed buffers, which need not exist.

use std::fmt::Display;

use super::{
    Result,
    document::Document,
    error::invalid,
    json::{pick, size},
};

impl Document<'_> {
    /// The bytes of the view that the index at `place` names, and its stride if it has one.
    pub fn view(&self, index: usize, place: impl Display) -> Result<(&[u8], Option<usize>)> {
        let view = pick(&self.root.buffer_views, index, place)?;
        let place = format!("bufferViews[{index}]");
        self.check_usable(&place)?;
        let stride = view.byte_stride.map(|stride| stride.0).filter(|&stride| stride != 0);
        #[cfg(feature = "gltf-compression")]
        {
            let decompressed = &self.decompressed_views[index];
            if let Some(bytes) = decompressed.get() {
                return Ok((bytes, stride));
            }
            if let Some(packed) = super::meshopt::Meshopt::of(view, &place)? {
                let source = self.buffer_range(packed.buffer, packed.byte_offset, packed.byte_length, &place)?;
                let bytes = self.attempt(&place, || packed.decode(source, &self.budget, &place))?;
                return Ok((decompressed.get_or_init(|| bytes), stride));
            }
        }
        let offset = view.byte_offset.map_or(0, size);
        Ok((self.buffer_range(view.buffer.value(), offset, size(view.byte_length), &place)?, stride))
    }

    /// The part of a buffer that the object at `place` names.
    fn buffer_range(&self, buffer: usize, offset: usize, length: usize, place: &str) -> Result<&[u8]> {
        let bytes = self.buffer(buffer, format_args!("{place}.buffer"))?;
        let range = bytes.get(offset..).and_then(|rest| rest.get(..length));
        let (has, stated) = (bytes.len(), size(self.root.buffers[buffer].byte_length));
        if has < stated {
            let problem = format!("its data is cut short: it has {has} of {stated} bytes");
            let fault = invalid(format_args!("buffers[{buffer}]"), problem);
            if range.is_none() {
                return Err(fault);
            }
            self.warnings.excuse(fault, "what there is of it is used")?;
        }
        range.ok_or_else(|| {
            invalid(
                place,
                format_args!("{length} bytes from offset {offset} do not fit in the {has} of buffers[{buffer}]"),
            )
        })
    }

    fn buffer(&self, index: usize, place: impl Display) -> Result<&[u8]> {
        let (buffer, fetched) = (pick(&self.root.buffers, index, place)?, &self.fetched_buffers[index]);
        let place = format!("buffers[{index}]");
        Ok(match (fetched.get(), &buffer.uri, self.binary_chunk) {
            (Some(bytes), ..) => bytes,
            (None, Some(uri), _) => {
                let bytes = self.attempt(&place, || self.resolver.fetch(uri, &self.budget, &format!("{place}.uri")))?;
                self.stored_bytes.update(|stored| stored + bytes.len());
                fetched.get_or_init(|| bytes)
            }
            (None, None, Some(chunk)) if index == 0 => chunk,
            (None, None, _) => return Err(invalid(place, "it has no `uri`, and no binary chunk stands for it")),
        })
    }
}
