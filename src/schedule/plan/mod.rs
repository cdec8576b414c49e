//! A whole schedule, computed ahead of time.
