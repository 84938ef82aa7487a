//! C's pointers.
//!
//! Only C can make one of these types point anywhere, and the header has it promise that each is null or valid for
//! the call. For an array, that means valid for the count and stride that are passed beside it.

use std::{
    any::type_name,
    ffi::{CStr, c_char},
    marker::PhantomData,
    ptr,
};

use bytemuck::AnyBitPattern;

use super::{Error, Mirror, Result};
use crate::status::fw_status;

/// A struct that can grow at its end.
///
/// # Safety
///
/// It starts with its size as a `usize`, and no bits that C can put in its fields are invalid.
pub unsafe trait Descriptor: Copy + Default {}

/// Makes a struct a [`Descriptor`] with these defaults, and exports its `_init` function.
macro_rules! descriptor {
    ($name:ident = $defaults:expr) => {
        impl Default for $name {
            fn default() -> Self {
                $defaults
            }
        }

        // SAFETY: The offset is asserted below. Enums and booleans are `Raw`, which the header's test sees to.
        unsafe impl $crate::boundary::Descriptor for $name {}

        const _: () = {
            assert!(std::mem::offset_of!($name, struct_size) == 0);

            #[unsafe(export_name = concat!(stringify!($name), "_init"))]
            extern "C" fn init(desc: $crate::boundary::Out<$name>, size: usize) -> $crate::status::fw_status {
                $crate::status::call(|| desc.fill_first(size, || Ok($name::default())))
            }
        };
    };
}

fn c_name<T>() -> &'static str {
    type_name::<T>().rsplit("::").next().unwrap_or_default()
}

/// An older header's struct is a part of the library's, and ends where a pointer could start.
fn check_size<T>(size: usize) -> Result {
    if size == 0 || !size.is_multiple_of(align_of::<usize>()) {
        Err(Error::invalid(format_args!("{size} is no size of a {0}: start from {0}_default()", c_name::<T>())))
    } else if size > size_of::<T>() {
        let message = format!(
            "the {0} has a struct_size of {size}, and this library's has {1}: either the header is newer, or it did not start from {0}_default()",
            c_name::<T>(),
            size_of::<T>(),
        );
        Err(Error::new(fw_status::WrongVersion, message))
    } else {
        Ok(())
    }
}

/// `const T *`, to one `T`.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct In<T>(*const T);

impl<T: Copy> In<T> {
    pub const NULL: Self = Self(ptr::null());

    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    fn checked(self) -> Result<*const T> {
        if self.is_null() { Err(Error::null(&format!("the pointer to the {}", c_name::<T>()))) } else { Ok(self.0) }
    }

    /// A struct that never grows, and whose fields can hold any bits.
    pub fn fixed(self) -> Result<T> {
        // SAFETY: It is not null, so C has promised a `T`.
        self.checked().map(|pointer| unsafe { pointer.read_unaligned() })
    }
}

impl<T: Descriptor> In<T> {
    /// The fields that an older header lacks have their defaults.
    pub fn get(self) -> Result<T> {
        let pointer = self.checked()?;
        // SAFETY: Every version of a descriptor starts with its size.
        let size = unsafe { pointer.cast::<usize>().read_unaligned() };
        check_size::<T>(size)?;
        let mut desc = T::default();
        // SAFETY: Both have at least `size` bytes, and a descriptor's fields can hold any.
        unsafe { ptr::copy_nonoverlapping(pointer.cast::<u8>(), (&raw mut desc).cast(), size) };
        Ok(desc)
    }

    pub fn get_or_default(self) -> Result<T> {
        if self.is_null() { Ok(T::default()) } else { self.get() }
    }

    pub fn read<R>(self) -> Result<R>
    where
        T: Mirror<R>,
    {
        self.get()?.read()
    }
}

/// `T *`, for a result. It is checked before the work is done, and written only if that succeeds.
#[repr(transparent)]
pub struct Out<T>(*mut T);

impl<T> Out<T> {
    #[inline]
    fn checked(&self) -> Result<*mut T> {
        if self.0.is_null() { Err(Error::null("the pointer for the result")) } else { Ok(self.0) }
    }

    #[inline]
    pub fn put(self, work: impl FnOnce() -> Result<T>) -> Result {
        let pointer = self.checked()?;
        // SAFETY: It is not null, so C has promised room for a `T`.
        work().map(|value| unsafe { pointer.write_unaligned(value) })
    }

    /// Like [`Self::put`], for a result that is converted.
    #[inline]
    pub fn put_from<R>(self, work: impl FnOnce() -> Result<R>) -> Result
    where
        T: Mirror<R>,
    {
        self.put(|| work().map(|value| T::of(&value)))
    }
}

impl<T: Descriptor> Out<T> {
    /// Writes as much of a descriptor as its `struct_size` has room for.
    pub fn fill(self, work: impl FnOnce() -> Result<T>) -> Result {
        // SAFETY: It is not null, and every version of a descriptor starts with its size.
        let size = self.checked().map(|pointer| unsafe { pointer.cast::<usize>().read_unaligned() })?;
        self.fill_first(size, work)
    }

    /// Writes the first `size` bytes of a descriptor, which becomes its `struct_size`.
    pub fn fill_first(self, size: usize, work: impl FnOnce() -> Result<T>) -> Result {
        let pointer = self.checked()?;
        check_size::<T>(size)?;
        let desc = work()?;
        // SAFETY: C has promised `size` bytes, which are at least a `usize` and no more than `desc` has.
        unsafe {
            ptr::copy_nonoverlapping((&raw const desc).cast::<u8>(), pointer.cast(), size);
            pointer.cast::<usize>().write_unaligned(size);
        }
        Ok(())
    }
}

/// `const char *`, ending in a NUL.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Str(*const c_char);

impl Str {
    pub const NULL: Self = Self(ptr::null());

    /// For handing to C, with a comment that says how long `text` lasts.
    pub fn of(text: &CStr) -> Self {
        Self(text.as_ptr())
    }

    pub fn read(&self, what: &str) -> Result<&str> {
        self.optional(what)?.ok_or_else(|| Error::null(what))
    }

    pub fn optional(&self, what: &str) -> Result<Option<&str>> {
        // SAFETY: It is not null, so C has promised a string.
        let text = (!self.0.is_null()).then(|| unsafe { CStr::from_ptr(self.0) });
        text.map(CStr::to_str).transpose().map_err(|error| Error::invalid(format_args!("{what} is not UTF-8: {error}")))
    }
}

/// `const T *`, to the first of several. `T`'s fields can hold any bits.
#[repr(transparent)]
pub struct Array<T>(*const T);

impl<T> Clone for Array<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Array<T> {}

/// A count past this is a negative number that was converted.
const MAX_COUNT: usize = i32::MAX as usize;

/// Checks that an array fits the address space, and returns its stride.
fn check_array<T>(what: &str, start: usize, count: usize, stride: usize) -> Result<usize> {
    let stride = if stride == 0 { size_of::<T>() } else { stride };
    if count > MAX_COUNT {
        return Err(Error::new(fw_status::OverLimit, format_args!("{what}: a count of {count} is past {MAX_COUNT}")));
    }
    if count > 0 && start == 0 {
        return Err(Error::null(what));
    }
    if stride < size_of::<T>() {
        let size = size_of::<T>();
        return Err(Error::invalid(format_args!(
            "{what}: a stride of {stride} is less than an element's {size} bytes"
        )));
    }
    let bytes = count.checked_mul(stride).filter(|&bytes| bytes <= isize::MAX as usize);
    match bytes.and_then(|bytes| start.checked_add(bytes)) {
        Some(_) => Ok(stride),
        None => Err(Error::new(fw_status::OverLimit, format_args!("{what}: {count} times {stride} bytes overflows"))),
    }
}

impl<T> Array<T> {
    pub const NULL: Self = Self(ptr::null());

    /// For handing to C, with a comment that says how long `items` last.
    pub fn of(items: &[T]) -> Self {
        Self(if items.is_empty() { ptr::null() } else { items.as_ptr() })
    }

    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// For a `const void *` whose elements the header describes.
    pub fn cast<U: AnyBitPattern>(self) -> Array<U> {
        Array(self.0.cast())
    }

    /// A stride of zero is the size of a `T`.
    pub fn strided(self, what: &str, count: usize, stride: usize) -> Result<Strided<T>> {
        let stride = check_array::<T>(what, self.0.addr(), count, stride)?;
        Ok(Strided { next: self.0.cast(), stride, left: count, element: PhantomData })
    }

    /// Converts each of some packed elements.
    pub fn collect<R>(self, what: &str, count: usize, convert: impl FnMut(T) -> Result<R>) -> Result<Vec<R>>
    where
        T: Copy,
    {
        self.strided(what, count, 0)?.convert(what, convert)
    }

    pub fn bytes(&self, what: &str, size: usize) -> Result<&[u8]> {
        if size == 0 {
            return Ok(&[]);
        }
        check_array::<u8>(what, self.0.addr(), 1, size)?;
        // SAFETY: It is not null and does not wrap around, so C has promised that many bytes.
        Ok(unsafe { std::slice::from_raw_parts(self.0.cast(), size) })
    }
}

/// The elements of an [`Array`].
#[derive(Clone)]
pub struct Strided<T> {
    next: *const u8,
    stride: usize,
    left: usize,
    element: PhantomData<T>,
}

impl<T: Copy> Strided<T> {
    pub fn convert<R>(self, what: &str, mut convert: impl FnMut(T) -> Result<R>) -> Result<Vec<R>> {
        let mut all = Vec::new();
        all.try_reserve_exact(self.left).map_err(|error| Error::new(fw_status::OverLimit, error).at(what))?;
        for (index, element) in self.enumerate() {
            all.push(convert(element).map_err(|error| error.at(format_args!("{what}[{index}]")))?);
        }
        Ok(all)
    }
}

impl<T: Copy> Iterator for Strided<T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.left = self.left.checked_sub(1)?;
        // SAFETY: This is one of the elements that C has promised.
        let element = unsafe { self.next.cast::<T>().read_unaligned() };
        self.next = self.next.wrapping_add(self.stride);
        Some(element)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

/// `T *`, to room for several results.
#[repr(transparent)]
pub struct ArrayOut<T>(*mut T);

impl<T> ArrayOut<T> {
    /// Checks the array, does the work, and writes up to `count` of its results.
    pub fn put<I: IntoIterator<Item = T>>(
        self,
        what: &str,
        count: usize,
        stride: usize,
        work: impl FnOnce() -> Result<I>,
    ) -> Result {
        let stride = check_array::<T>(what, self.0.addr(), count, stride)?;
        for (index, value) in work()?.into_iter().take(count).enumerate() {
            // SAFETY: This is one of the elements that C has promised room for.
            unsafe { self.0.byte_add(index * stride).write_unaligned(value) };
        }
        Ok(())
    }
}
