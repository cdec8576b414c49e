//! Capture files: reads them, merges them by time, and records new ones.
