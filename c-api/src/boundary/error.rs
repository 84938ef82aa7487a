//! Turns errors and panics into a status and a message.

use std::{
    any::type_name,
    cell::RefCell,
    ffi::CString,
    fmt::Display,
    panic::{AssertUnwindSafe, catch_unwind},
};

use framewright::{
    InvalidPose, SceneError, capture::CaptureError, graph::GraphError, images::ImageError, model::ImportError,
    simplify::SimplifyError, text::TextError, timing::DisplayError,
};

use super::Str;
use crate::status::fw_status;

pub type Result<T = ()> = std::result::Result<T, Error>;

/// Boxed, so that the results of a bulk call's elements stay small.
#[derive(Debug)]
pub struct Error(Box<(fw_status, String)>);

impl Error {
    #[cold]
    pub fn new(status: fw_status, message: impl Display) -> Self {
        Self(Box::new((status, message.to_string())))
    }

    #[cold]
    pub fn invalid(message: impl Display) -> Self {
        Self::new(fw_status::InvalidArgument, message)
    }

    #[cold]
    pub fn null(what: &str) -> Self {
        Self::new(fw_status::NullPointer, format_args!("{what} is null"))
    }

    /// Says which field or element it is about.
    #[cold]
    pub fn at(self, place: impl Display) -> Self {
        Self::new(self.0.0, format_args!("{place}: {}", self.0.1))
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// The calling thread's latest message. It is empty once the thread has begun to exit.
pub fn last_error() -> Str {
    LAST_ERROR.try_with(|last| Str::of(&last.borrow())).unwrap_or(Str::of(c""))
}

/// Runs the body of an exported function. `Body` is a closure from that function, and gives messages its name.
#[inline]
pub fn guard<Body>(work: impl FnOnce() -> Result) -> fw_status {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => fw_status::Ok,
        Ok(Err(error)) => keep(type_name::<Body>(), error),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
            keep(type_name::<Body>(), Error::new(fw_status::InternalError, text.unwrap_or("a panic")))
        }
    }
}

#[cold]
fn keep(closure: &str, error: Error) -> fw_status {
    let function = closure.split("::").find(|name| name.starts_with("fw_")).unwrap_or("framewright");
    let (status, message) = *error.at(function).0;
    // A thread that is exiting has nowhere to keep it.
    let _ = LAST_ERROR.try_with(|last| last.replace(c_string(message)));
    status
}

/// A NUL would cut the text short, so it becomes U+FFFD.
pub fn c_string(text: impl Display) -> CString {
    CString::new(text.to_string().replace('\0', "\u{fffd}")).unwrap_or_default()
}

impl From<SceneError> for Error {
    fn from(error: SceneError) -> Self {
        let status = match error {
            SceneError::StaleHandle { .. } | SceneError::ForeignHandle { .. } => fw_status::BadHandle,
            SceneError::InUse { .. } => fw_status::InUse,
            SceneError::OverLimit { .. } => fw_status::OverLimit,
            SceneError::File { .. } => fw_status::FileError,
            _ => fw_status::InvalidArgument,
        };
        Self::new(status, error)
    }
}

impl From<framewright::Error> for Error {
    fn from(error: framewright::Error) -> Self {
        use framewright::Error as E;
        let status = match error {
            E::Scene(error) => return error.into(),
            E::Capture(error) => return error.into(),
            E::Text(error) => return error.into(),
            E::Device(_) | E::Thread(_) => fw_status::NoDevice,
            E::Failed(_) => fw_status::RendererFailed,
            E::Timeout(_) => fw_status::Timeout,
            E::TargetTooLarge { .. } => fw_status::OverLimit,
            E::ReportFolder { .. } => fw_status::FileError,
            _ => fw_status::InvalidArgument,
        };
        Self::new(status, error)
    }
}

impl From<TextError> for Error {
    fn from(error: TextError) -> Self {
        let status = match error {
            TextError::Scene(error) => return error.into(),
            TextError::File { .. } | TextError::BadFont { .. } => fw_status::FileError,
            TextError::CacheFull { .. } => fw_status::OverLimit,
            _ => fw_status::BadHandle,
        };
        Self::new(status, error)
    }
}

impl From<CaptureError> for Error {
    fn from(error: CaptureError) -> Self {
        let is_misuse = matches!(error, CaptureError::AlreadyRecording | CaptureError::NotRecording);
        Self::new(if is_misuse { fw_status::InvalidArgument } else { fw_status::FileError }, error)
    }
}

macro_rules! statuses {
    ($($error:ty => $status:ident),*) => {$(
        impl From<$error> for Error {
            fn from(error: $error) -> Self {
                Self::new(fw_status::$status, error)
            }
        }
    )*};
}

statuses! {
    ImageError => FileError,
    ImportError => FileError,
    GraphError => InvalidArgument,
    DisplayError => InvalidArgument,
    InvalidPose => InvalidArgument,
    SimplifyError => InvalidArgument
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_with_its_message() {
        for panic in [(|| panic!("lost\0 it")) as fn() -> Result, || panic!("lost\0 {}", String::from("it"))] {
            assert_eq!(guard::<()>(panic), fw_status::InternalError);
            assert_eq!(last_error().read("").unwrap(), "framewright: lost\u{fffd} it");
        }
    }
}
