//! Doors for the benchmarks and fuzz targets. Nothing here is promised to last.

pub mod frames;
pub mod planner;
pub mod socket;
