//! Struct literals for this crate's types, in the other crates.

/// Builds a `#[non_exhaustive]` struct, for which Rust allows a literal only in its own crate.
///
/// A field that is not named comes from the value after `..`, or else from `Default`.
///
/// ```
/// use beaconwatch_model::{Status, build};
///
/// let sweeps = 3;
/// let status = build!(Status { sweeps, sensor: "roof".into() });
/// assert_eq!(build!(Status { moving: true, ..status }).sweeps, 3);
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! build {
    ($type:path { $($field:ident $(: $value:expr)?),* $(,)? }) => {
        $crate::build!($type { $($field $(: $value)?,)* ..Default::default() })
    };
    ($type:path { $($field:ident $(: $value:expr)?,)* ..$base:expr }) => {{
        // As in a literal, the fields are evaluated before the base, which they may borrow from.
        let (($($field,)*), mut built): (_, $type) =
            (($($crate::build!(@value $field $($value)?),)*), $base);
        $(built.$field = $field;)*
        built
    }};
    (@value $field:ident) => { $field };
    (@value $field:ident $value:expr) => { $value };
}
