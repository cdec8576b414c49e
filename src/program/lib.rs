//! What all the programs share: how they log, and how they end.

pub mod exit;
pub mod logging;
