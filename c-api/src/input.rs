//! Files, arrays and values

use std::ffi::c_void;

use bytemuck::{CheckedBitPattern, NoUninit, Pod};
use framewright::{
    Value,
    glam::{Mat4, Vec2, Vec3, Vec4},
};

use crate::{
    boundary::{Array, Error, Raw, Result, Str, Strided},
    math::fw_color,
};

/// A file, by its path or as bytes in memory. Set one of the two.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_file {
    /// In UTF-8, also on Windows.
    pub path: Str,
    /// The file's contents.
    pub bytes: Array<c_void>,
    /// How many bytes those are.
    pub size: usize,
}

pub enum Source<'a> {
    Path(&'a str),
    Bytes(&'a [u8]),
}

impl fw_file {
    pub const NONE: Self = Self { path: Str::NULL, bytes: Array::NULL, size: 0 };

    pub fn optional(&self) -> Result<Option<Source<'_>>> {
        match (self.path.optional("the file's path")?, self.bytes.is_null() && self.size == 0) {
            (path, true) => Ok(path.map(Source::Path)),
            (None, false) => Ok(Some(Source::Bytes(self.bytes.bytes("the file's bytes", self.size)?))),
            (Some(_), false) => Err(Error::invalid("the file has both a path and bytes")),
        }
    }

    pub fn source(&self) -> Result<Source<'_>> {
        self.optional()?.ok_or_else(|| Error::null("the file's path"))
    }
}

/// One attribute of each element in an array of yours, such as `{&vertices[0].normal, sizeof vertices[0]}`.
/// The field that has this type says what the attribute's is.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_stream {
    /// The first element's attribute, or null if there is no such attribute.
    pub data: Array<c_void>,
    /// The bytes from one to the next. Zero is for packed ones.
    pub stride: usize,
}

impl fw_stream {
    pub const NONE: Self = Self { data: Array::NULL, stride: 0 };

    /// It has no elements if it is null.
    pub fn optional<T: Pod>(self, what: &str, count: usize) -> Result<Strided<T>> {
        self.data.cast().strided(what, if self.data.is_null() { 0 } else { count }, self.stride)
    }

    pub fn to_vec<T: Pod>(self, what: &str, count: usize) -> Result<Vec<T>> {
        self.optional(what, count)?.convert(what, Ok)
    }
}

/// The WGSL type of an `fw_value`.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_value_kind {
    /// `f32`.
    F32,
    /// `u32`.
    U32,
    /// `i32`.
    I32,
    /// `vec2f`.
    Vec2,
    /// `vec3f`.
    Vec3,
    /// `vec4f`.
    Vec4,
    /// `mat4x4f`.
    Mat4,
}

/// A value for a shader: a material's parameter, or an effect's attribute.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_value {
    /// Its type.
    pub kind: Raw<fw_value_kind>,
    /// As many as a type of floats needs. A matrix goes column by column.
    pub floats: [f32; 16],
    /// A `u32` or an `i32`.
    pub integer: i64,
}

impl fw_value {
    pub fn read(&self) -> Result<Value> {
        let too_large = |_| Error::invalid(format_args!("{} does not fit the value's type", self.integer));
        Ok(match self.kind.get()? {
            fw_value_kind::F32 => Value::F32(self.floats[0]),
            fw_value_kind::U32 => Value::U32(self.integer.try_into().map_err(too_large)?),
            fw_value_kind::I32 => Value::I32(self.integer.try_into().map_err(too_large)?),
            fw_value_kind::Vec2 => Value::Vec2(Vec2::from_slice(&self.floats)),
            fw_value_kind::Vec3 => Value::Vec3(Vec3::from_slice(&self.floats)),
            fw_value_kind::Vec4 => Value::Vec4(Vec4::from_slice(&self.floats)),
            fw_value_kind::Mat4 => Value::Mat4(Mat4::from_cols_array(&self.floats)),
        })
    }

    fn new(kind: fw_value_kind, first: &[f32]) -> Self {
        let floats = std::array::from_fn(|index| first.get(index).copied().unwrap_or_default());
        Self { kind: kind.into(), floats, integer: 0 }
    }
}

/// An `f32`.
#[unsafe(no_mangle)]
pub extern "C" fn fw_value_float(value: f32) -> fw_value {
    fw_value::new(fw_value_kind::F32, &[value])
}

/// A colour as a `vec4f`.
#[unsafe(no_mangle)]
pub extern "C" fn fw_value_color(color: fw_color) -> fw_value {
    fw_value::new(fw_value_kind::Vec4, &[color.r, color.g, color.b, color.a])
}
