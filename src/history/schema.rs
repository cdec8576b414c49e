//! The versions of the database's layout.

pub(super) const SCHEMA_VERSION: i32 = MIGRATIONS.len() as i32;
/// Each leads from the schema of its index to the next. An empty file has schema 0.
pub(super) const MIGRATIONS: [&str; 3] =
    [include_str!("schema-1.sql"), include_str!("schema-2.sql"), include_str!("schema-3.sql")];
/// Ids in `warnings` are above those in `events`, so that one cursor can page through both.
pub(super) const WARNING_IDS_ABOVE: i64 = 1 << 48;
