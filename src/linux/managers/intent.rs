//! What a manager plans to do with a radio.

/// What a radio would be used for if it were left alone. A later variant is a stronger claim.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Intent {
    /// No saved network would be joined with it.
    #[default]
    Nothing,
    /// A saved network may be joined with it or with another radio.
    AnyRadio,
    /// It is connecting, a saved network is bound to it, or its manager does not answer.
    ThisRadio,
}
