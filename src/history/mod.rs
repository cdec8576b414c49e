//! What was seen, kept in SQLite.
