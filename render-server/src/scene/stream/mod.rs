//! How assets reach the GPU without holding up a frame.
//!
//! ```text
//!                  small, or the frame must be complete
//! store --upload--+-------------------------------------+--batches--> copies in the frame's submission --> store
//!                 +--> backlog --> loader's thread -----+             within the budget
//! ```
//!
//! Both ways run the same code to compare, allocate and pack. The loader makes and frees things on the device, but never uses the queue.

pub(super) mod backlog;
pub(super) mod batch;
pub(super) mod loader;
pub(super) mod mipmaps;
pub(super) mod store;
pub(super) mod upload;
