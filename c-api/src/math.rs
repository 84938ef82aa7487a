//! Vectors, matrices and colours

use bytemuck::{Pod, Zeroable};
use framewright::{
    Color, Rect, Transform,
    glam::{Affine2, Affine3, BVec4A, Mat4, Quat, Vec2, Vec3, Vec4, Vec4Swizzles},
};

use crate::boundary::{Error, Mirror, Result, UNSET};

/// In a field that can be left unset, such as a light's range, this leaves it so.
pub const FW_UNSET: f32 = -1.0;

const _: () = assert!(FW_UNSET == UNSET);

/// A point or a size in a plane.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct fw_vec2 {
    pub x: f32,
    pub y: f32,
}

/// A point, a direction or a size.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct fw_vec3 {
    pub x: f32,
    pub y: f32,
    pub z: f32,
}

/// A rotation, as a quaternion of any length but zero.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct fw_quat {
    pub x: f32,
    pub y: f32,
    pub z: f32,
    pub w: f32,
}

/// A colour in linear light with sRGB primaries, and straight alpha.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct fw_color {
    pub r: f32,
    pub g: f32,
    pub b: f32,
    pub a: f32,
}

/// A rectangle from its top left corner, with +Y down.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct fw_rect {
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
}

/// A transform, laid out as in OpenGL, glTF and GLM. It may shear or mirror, but has no perspective.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct fw_mat4 {
    /// Column by column, so that the translation is in 12, 13 and 14.
    pub m: [f32; 16],
}

/// A transform in a plane. A point goes to `x * x_axis + y * y_axis + translation`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_affine2 {
    pub x_axis: fw_vec2,
    pub y_axis: fw_vec2,
    pub translation: fw_vec2,
}

macro_rules! same_layout {
    ($($c:ident = $rust:ty),*) => {$(
        impl From<$c> for $rust {
            #[inline]
            fn from(value: $c) -> Self {
                bytemuck::cast(value)
            }
        }

        impl From<$rust> for $c {
            fn from(value: $rust) -> Self {
                bytemuck::cast(value)
            }
        }

        impl Mirror<$rust> for $c {
            fn of(rust: &$rust) -> Self {
                (*rust).into()
            }

            fn read(&self) -> Result<$rust> {
                Ok((*self).into())
            }
        }
    )*};
}

same_layout!(fw_vec2 = Vec2, fw_vec3 = Vec3, fw_color = Color);

impl Mirror<Option<Vec2>> for fw_vec2 {
    fn of(rust: &Option<Vec2>) -> Self {
        rust.unwrap_or(Vec2::splat(UNSET)).into()
    }

    fn read(&self) -> Result<Option<Vec2>> {
        Ok((self.x != UNSET).then_some((*self).into()))
    }
}

impl Mirror<Rect> for fw_rect {
    fn of(&Rect { origin, size }: &Rect) -> Self {
        bytemuck::cast([origin, size])
    }

    fn read(&self) -> Result<Rect> {
        Ok(Rect::new(self.x, self.y, self.width, self.height))
    }
}

impl Mirror<Option<Rect>> for fw_rect {
    fn of(rust: &Option<Rect>) -> Self {
        Self::of(&rust.unwrap_or(Rect::new(0.0, 0.0, UNSET, UNSET)))
    }

    fn read(&self) -> Result<Option<Rect>> {
        (self.width != UNSET).then(|| self.read()).transpose()
    }
}

impl Mirror<Affine2> for fw_affine2 {
    fn of(rust: &Affine2) -> Self {
        let [x_axis, y_axis, translation] = bytemuck::cast(rust.to_cols_array());
        Self { x_axis, y_axis, translation }
    }

    fn read(&self) -> Result<Affine2> {
        Ok(Affine2::from_cols(self.x_axis.into(), self.y_axis.into(), self.translation.into()))
    }
}

impl fw_quat {
    #[inline]
    pub fn rotation(self) -> Result<Quat> {
        self.unit().ok_or_else(|| Error::invalid(NO_ROTATION))
    }

    #[inline]
    pub fn unit(self) -> Option<Quat> {
        Vec4::new(self.x, self.y, self.z, self.w).try_normalize().map(Quat::from_vec4)
    }
}

impl fw_mat4 {
    /// Why it is no transform. The last row of an inverse or a product is rounded, so that need not be exact.
    #[inline(always)]
    pub fn fault(self) -> Option<&'static str> {
        let (matrix, most) = (Mat4::from_cols_array(&self.m), Vec3::MAX.extend(1e-3));
        let fits = |column: Vec4| column.abs().cmple(most);
        if (fits(matrix.x_axis) & fits(matrix.y_axis) & fits(matrix.z_axis) & fits(matrix.w_axis - Vec4::W)).all() {
            None
        } else if matrix.is_finite() {
            Some("the matrix's last row is not 0 0 0 1: the translation belongs in m[12] to m[14]")
        } else {
            Some(NOT_FINITE)
        }
    }

    #[inline(always)]
    pub fn affine(self) -> Result<Affine3> {
        self.fault().map_or(Ok(self.into()), |fault| Err(Error::invalid(fault)))
    }
}

pub(crate) const NOT_FINITE: &str = "the transform is not finite";
pub(crate) const NO_ROTATION: &str = "the rotation is zero or not finite";

/// Drops the last row.
impl From<fw_mat4> for Affine3 {
    #[inline(always)]
    fn from(matrix: fw_mat4) -> Self {
        // By shuffles. Copying the columns one over another has each load wait for two stores.
        let Mat4 { x_axis: x, y_axis: y, z_axis: z, w_axis: w } = Mat4::from_cols_array(&matrix.m);
        let (first, last) = (BVec4A::new(true, false, false, false), BVec4A::new(false, false, false, true));
        let middle = Vec4::select(BVec4A::new(true, true, false, false), y.yzzz(), z.xxxy());
        bytemuck::cast([Vec4::select(last, y.xxxx(), x), middle, Vec4::select(first, z.zzzz(), w.xxyz())])
    }
}

impl From<Affine3> for fw_mat4 {
    fn from(transform: Affine3) -> Self {
        Self { m: Mat4::from(transform).to_cols_array() }
    }
}

impl Mirror<Affine3> for fw_mat4 {
    fn of(rust: &Affine3) -> Self {
        (*rust).into()
    }

    fn read(&self) -> Result<Affine3> {
        self.affine()
    }
}

/// An opaque colour from the bytes that a colour picker shows.
#[unsafe(no_mangle)]
pub extern "C" fn fw_color_srgb(r: u8, g: u8, b: u8) -> fw_color {
    Color::srgb(r, g, b).into()
}

/// Leaves everything where it is.
#[unsafe(no_mangle)]
pub extern "C" fn fw_mat4_identity() -> fw_mat4 {
    Affine3::IDENTITY.into()
}

/// Only moves.
#[unsafe(no_mangle)]
pub extern "C" fn fw_mat4_translation(x: f32, y: f32, z: f32) -> fw_mat4 {
    Affine3::from_translation(Vec3::new(x, y, z)).into()
}

/// Turns about the vertical axis, counter-clockwise seen from above.
#[unsafe(no_mangle)]
pub extern "C" fn fw_mat4_rotation_y(radians: f32) -> fw_mat4 {
    Affine3::from(Transform::from_rotation_y(radians)).into()
}

/// Scales, then rotates, then translates. With a rotation of zero length, calls refuse the result.
#[unsafe(no_mangle)]
pub extern "C" fn fw_mat4_trs(translation: fw_vec3, rotation: fw_quat, scale: fw_vec3) -> fw_mat4 {
    let rotation = rotation.rotation().unwrap_or(Quat::NAN);
    Affine3::from(Transform { translation: translation.into(), rotation, scale: scale.into() }).into()
}

/// The pose of a camera at `eye` that looks at `target`, with +Y up. It is the inverse of a view matrix.
#[unsafe(no_mangle)]
pub extern "C" fn fw_mat4_looking_at(eye: fw_vec3, target: fw_vec3) -> fw_mat4 {
    Affine3::from(Transform::from_translation(eye.into()).looking_at(target.into())).into()
}

/// Applies `b`, and then `a`.
#[unsafe(no_mangle)]
pub extern "C" fn fw_mat4_multiply(a: fw_mat4, b: fw_mat4) -> fw_mat4 {
    fw_mat4 { m: (Mat4::from_cols_array(&a.m) * Mat4::from_cols_array(&b.m)).to_cols_array() }
}
