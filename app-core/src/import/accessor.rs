//! The one place that turns bytes into numbers. An accessor's range is checked once, as it is opened.

use std::{array, borrow::Cow, fmt::Display};

use gltf::json::accessor::{ComponentType, Type, sparse::Sparse};

use super::{
    Result,
    document::Document,
    error::invalid,
    json::{known, pick, size},
};

/// An accessor with no view holds zeros, so nothing bounds its count but the other accessors that it
/// goes with. Even compressed, those have fewer elements than this for each byte that is stored.
const MAX_ZEROS_PER_BYTE: usize = 64;

/// Elements that are known to lie within their bytes.
#[derive(Clone)]
pub(super) struct Elements<'a> {
    bytes: Cow<'a, [u8]>,
    stride: usize,
    count: usize,
    format: Format,
}

#[derive(Clone, Copy)]
pub(super) struct Format {
    pub component: ComponentType,
    /// Components in one element.
    pub width: usize,
    pub normalized: bool,
}

impl Format {
    pub fn size(self) -> usize {
        self.width * self.component.size()
    }
}

impl<'a> Elements<'a> {
    /// `count` elements from `offset` on. Without a stride they are packed.
    pub fn new(
        bytes: &'a [u8],
        offset: usize,
        stride: Option<usize>,
        count: usize,
        format: Format,
        place: &str,
    ) -> Result<Self> {
        let (element, stride) = (format.size(), stride.unwrap_or(format.size()));
        if stride < element {
            return Err(invalid(
                place,
                format_args!("its elements of {element} bytes overlap at a stride of {stride}"),
            ));
        }
        let length = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(element));
        let Some(bytes) = bytes.get(offset..).and_then(|rest| rest.get(..length)) else {
            let has = bytes.len();
            let problem = format!("{count} elements from offset {offset} do not fit in the {has} bytes of its view");
            return Err(invalid(place, problem));
        };
        Ok(Self { bytes: Cow::Borrowed(bytes), stride, count, format })
    }

    /// As many elements as `bytes` holds.
    pub fn packed(bytes: Vec<u8>, format: Format) -> Self {
        Self { count: bytes.len() / format.size(), stride: format.size(), bytes: Cow::Owned(bytes), format }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    /// Components in one element.
    pub fn width(&self) -> usize {
        self.format.width
    }

    /// Reads integers as fractions, for data that can mean nothing else. Exporters forget to say so.
    pub fn normalized(self) -> Self {
        Self { format: Format { normalized: true, ..self.format }, ..self }
    }

    /// Refuses components that are not unsigned integers.
    pub fn unsigned(self, place: impl Display) -> Result<Self> {
        match self.format.component {
            ComponentType::U8 | ComponentType::U16 | ComponentType::U32 => Ok(self),
            other => Err(invalid(place, format_args!("its components must be unsigned integers, and are {other:?}"))),
        }
    }

    /// An element's components. Those that it lacks are 1, which makes RGB opaque.
    pub fn floats<const N: usize>(&self, index: usize) -> [f32; N] {
        let (element, Format { component, width, normalized }) = (self.element(index), self.format);
        let full_scale = match component {
            ComponentType::I8 if normalized => 127.0,
            ComponentType::U8 if normalized => 255.0,
            ComponentType::I16 if normalized => 32_767.0,
            ComponentType::U16 if normalized => 65_535.0,
            _ => return array::from_fn(|lane| if lane < width { read(element, lane, component) as f32 } else { 1.0 }),
        };
        array::from_fn(
            |lane| if lane < width { (read(element, lane, component) as f32 / full_scale).max(-1.0) } else { 1.0 },
        )
    }

    /// One component of an element, as an index.
    pub fn integer(&self, index: usize, lane: usize) -> u32 {
        read(self.element(index), lane, self.format.component) as u32
    }

    pub fn iter<const N: usize>(&self) -> impl ExactSizeIterator<Item = [f32; N]> {
        (0..self.count).map(|index| self.floats(index))
    }

    fn element(&self, index: usize) -> &[u8] {
        &self.bytes[index * self.stride..][..self.format.size()]
    }
}

/// An `f64` holds any component exactly.
#[inline]
fn read(element: &[u8], lane: usize, component: ComponentType) -> f64 {
    match component {
        ComponentType::I8 => element[lane].cast_signed().into(),
        ComponentType::U8 => element[lane].into(),
        ComponentType::I16 => i16::from_le_bytes(element.as_chunks().0[lane]).into(),
        ComponentType::U16 => u16::from_le_bytes(element.as_chunks().0[lane]).into(),
        ComponentType::U32 => u32::from_le_bytes(element.as_chunks().0[lane]).into(),
        ComponentType::F32 => f32::from_le_bytes(element.as_chunks().0[lane]).into(),
    }
}

impl Document<'_> {
    /// Opens the accessor that the index at `place` names, which must be of one of `types`.
    pub fn accessor(&self, index: usize, types: &[Type], place: &str) -> Result<Elements<'_>> {
        let accessor = pick(&self.root.accessors, index, place)?;
        let own_place = format!("accessors[{index}]");
        self.check_usable(&own_place)?;
        let found = known(&accessor.type_, format_args!("{own_place}.type"))?;
        if !types.contains(&found) {
            return Err(invalid(place, format_args!("{own_place} is of type {found:?}, and must be one of {types:?}")));
        }
        let component = known(&accessor.component_type, format_args!("{own_place}.componentType"))?.0;
        let format = Format { component, width: found.multiplicity(), normalized: accessor.normalized };
        let (count, stored) = (size(accessor.count), self.stored_bytes.get());

        let dense = match accessor.buffer_view {
            Some(view) => {
                let (bytes, stride) = self.view(view.value(), format_args!("{own_place}.bufferView"))?;
                Elements::new(bytes, accessor.byte_offset.map_or(0, size), stride, count, format, &own_place)?
            }
            None if count / MAX_ZEROS_PER_BYTE > stored => {
                return Err(invalid(own_place, format_args!("{count} elements are far more than the file could hold")));
            }
            None => Elements { bytes: Cow::Borrowed(&[0; 64]), stride: 0, count, format },
        };
        match &accessor.sparse {
            Some(sparse) => self.overlay(&dense, sparse, &format!("{own_place}.sparse")),
            None => Ok(dense),
        }
    }

    /// A copy of `dense` with some elements replaced.
    fn overlay(&self, dense: &Elements, sparse: &Sparse, place: &str) -> Result<Elements<'static>> {
        let open = |name, view: usize, offset, format| {
            let place = format!("{place}.{name}");
            let (bytes, _) = self.view(view, format_args!("{place}.bufferView"))?;
            Elements::new(bytes, size(offset), None, size(sparse.count), format, &place)
        };
        let component = known(&sparse.indices.component_type, format_args!("{place}.indices.componentType"))?.0;
        let index_format = Format { component, width: 1, normalized: false };
        let indices = open("indices", sparse.indices.buffer_view.value(), sparse.indices.byte_offset, index_format)?;
        let values = open("values", sparse.values.buffer_view.value(), sparse.values.byte_offset, dense.format)?;

        let element = dense.format.size();
        self.budget.spend(dense.count.max(indices.count), element, place)?;
        let mut bytes = Vec::with_capacity(dense.count * element);
        (0..dense.count).for_each(|index| bytes.extend_from_slice(dense.element(index)));
        for position in 0..indices.count {
            let index = indices.integer(position, 0) as usize;
            if index >= dense.count {
                let problem = format!("index {index} is past the accessor's {} elements", dense.count);
                return Err(invalid(format_args!("{place}.indices"), problem));
            }
            bytes[index * element..][..element].copy_from_slice(values.element(position));
        }
        Ok(Elements::packed(bytes, dense.format))
    }
}
