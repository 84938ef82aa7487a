//! The plain data that crosses between Framewright's app and render threads.
