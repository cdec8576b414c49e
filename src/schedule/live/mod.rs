//! Planning for real radios: one dwell at a time, from what was really covered.
