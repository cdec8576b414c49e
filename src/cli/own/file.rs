//! Reads the config file, and replaces it whole.

use std::path::Path;
use std::{fs, io};

use anyhow::{anyhow, bail};

/// A file that does not exist is empty.
pub(super) fn read(path: &Path) -> anyhow::Result<String> {
    if path.metadata().is_ok_and(|file| !file.is_file()) {
        bail!("{} is not a regular file", path.display());
    }
    match fs::read_to_string(path) {
        Ok(text) => Ok(text),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(String::new()),
        Err(error) if error.kind() == io::ErrorKind::InvalidData => {
            bail!("{} is not UTF-8: save it as UTF-8, and try again", path.display())
        }
        Err(error) => Err(explained("read", path, &error)),
    }
}

pub(super) fn replace(path: &Path, text: &str) -> anyhow::Result<()> {
    output::replace_file(path, text.as_bytes()).map_err(|error| explained("write", path, &error))
}

fn explained(verb: &str, path: &Path, error: &io::Error) -> anyhow::Error {
    let fix = match error.kind() {
        io::ErrorKind::PermissionDenied => "run this with sudo",
        _ => "name the daemon's config file with --config",
    };
    anyhow!("cannot {verb} {}: {}; {fix}", path.display(), error.kind())
}
