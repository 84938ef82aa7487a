//! Versions and errors

use crate::boundary::{Error, Result, Str, guard, last_error};

/// This header's version. Its high half changes when old programs must be compiled again, and its low half when
/// something is added.
pub const FW_VERSION: u32 = 0x0001_0000;

/// How a call went. After any status but `FW_STATUS_OK`, `fw_last_error` has the cause.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum fw_status {
    /// It did what was asked. This is zero.
    Ok,
    /// A pointer that is needed is null.
    NullPointer,
    /// A handle is zeroed, of another kind or of another scene, or its object is gone.
    BadHandle,
    /// A value has no meaning where it was given: an enum out of range, a NaN, or text that is not UTF-8.
    InvalidArgument,
    /// Something is larger than the device, the renderer or the address space allows.
    OverLimit,
    /// Something in the scene still needs the object.
    InUse,
    /// The header does not match the library.
    WrongVersion,
    /// A file could not be read, decoded or written.
    FileError,
    /// No device could be opened for the target.
    NoDevice,
    /// The render side did not answer in time. Nothing is lost, and the call can be made again.
    Timeout,
    /// The render side has stopped for good. A new renderer can draw the same scene.
    RendererFailed,
    /// A bug in Framewright. The objects that the call was given are best destroyed.
    InternalError,
}

/// The message of the latest call that failed on this thread, or "" if none has. It is never null, and lasts until
/// the next call fails on this thread.
#[unsafe(no_mangle)]
pub extern "C" fn fw_last_error() -> Str {
    last_error()
}

/// Whether this library serves a program that was compiled with `version`, which is `FW_VERSION`.
/// `fw_renderer_create` checks this too.
#[unsafe(no_mangle)]
pub extern "C" fn fw_check_version(version: u32) -> fw_status {
    call(|| check_version(version))
}

pub fn check_version(version: u32) -> Result {
    if version >> 16 == FW_VERSION >> 16 && version <= FW_VERSION {
        return Ok(());
    }
    let [header, library] = [version, FW_VERSION].map(|version| format!("{}.{}", version >> 16, version & 0xffff));
    Err(Error::new(fw_status::WrongVersion, format_args!("the header has version {header}, and the library {library}")))
}

/// Runs the body of an exported function.
pub fn call<F: FnOnce() -> Result>(work: F) -> fw_status {
    guard::<F>(work)
}
