//! The raw parts of a beacon, as `show --elements` lists them.

use serde::{Deserialize, Serialize};

/// One element of a beacon.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Element {
    /// Its Element ID.
    pub id: u8,
    /// Its Element ID Extension, if its ID is 255.
    pub extension_id: Option<u8>,
    /// Its name in the standard or its vendor's, if that is known.
    pub name: Option<String>,
    /// The bytes that follow its ID and length.
    pub hex: String,
    /// It claims more bytes than the frame has.
    #[serde(default)]
    pub incomplete: bool,
}
