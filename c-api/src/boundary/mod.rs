//! What every exported function is made of: checked pointers, handles and conversions. None of it is in the header.

#[macro_use]
mod mirror;
#[macro_use]
mod pointer;
mod bulk;
mod error;
mod id;
mod registry;

pub use bulk::set_all;
pub use error::{Error, Result, c_string, guard, last_error};
pub use id::{Id, Kind, Object, next_serial, of_no_scene};
pub use mirror::{Mirror, Raw, UNSET, seconds};
pub use pointer::{Array, ArrayOut, Descriptor, In, Out, Str, Strided};
pub use registry::{Registered, Registry};
