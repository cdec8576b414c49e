//! The scan's state machine. Time and radio reports go in; actions and events come out.
//! No I/O and no clock.

pub(crate) mod table;
pub(crate) mod values;
