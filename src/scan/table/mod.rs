//! The table of networks.
