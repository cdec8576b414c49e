//! A whole schedule, computed ahead of time.

pub use super::paper::Family;
