//! The error for text that is not a valid value.

use super::text::printable;

/// Text that is not a valid value of the type asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{given}` is not {wanted}")]
pub struct ParseError {
    given: String,
    wanted: &'static str,
}

impl ParseError {
    #[doc(hidden)]
    pub fn new(given: &str, wanted: &'static str) -> Self {
        Self { given: printable(given.as_bytes()), wanted }
    }
}
