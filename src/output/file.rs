//! Writes a file whole, or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::Path;

/// Replaces the file only once the new content is on the disk. It keeps the old file's mode and,
/// as far as it may, its owner. A symbolic link is followed, and a device or a pipe is written to.
pub fn replace_file(path: &Path, content: &[u8]) -> io::Result<()> {
    let older = fs::metadata(path).ok();
    if older.as_ref().is_some_and(|older| !older.is_file()) {
        return fs::write(path, content);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let draft_path = path.with_file_name(format!(".beaconwatch-{}.tmp", std::process::id()));
    let mode = older.as_ref().map_or(0o666, MetadataExt::mode);
    let mut draft = File::options().write(true).create_new(true).mode(mode).open(&draft_path)?;
    let mut complete = || {
        if let Some(older) = &older {
            let _ = fchown(&draft, Some(older.uid()), Some(older.gid()));
            draft.set_permissions(older.permissions())?;
        }
        draft.write_all(content)?;
        draft.sync_all()?;
        fs::rename(&draft_path, &path)
    };
    complete().inspect_err(|_| _ = fs::remove_file(&draft_path))
}
