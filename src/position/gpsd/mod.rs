//! A client of gpsd, after gpsd_json(5).

mod address;
mod client;
mod report;

pub use address::Address;
pub use client::Client;
pub use report::{Failure, Report, Tpv};
