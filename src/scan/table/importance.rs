//! How much a network matters when the table is full.

/// A full table evicts the least important networks first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Importance {
    Usual,
    Kept,
    UsesOwnName,
    Own,
}
