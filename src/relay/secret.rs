//! Passwords, tokens and private URLs, which are kept in files of their own.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, ensure};

const MAX_BYTES: u64 = 4096;

/// The file's only line. No error quotes the file's content.
pub fn read(path: &Path) -> anyhow::Result<String> {
    let mut text = String::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES).read_to_string(&mut text))
        .with_context(|| format!("cannot read the secret in {}", path.display()))?;
    let line = text.trim_end_matches(['\r', '\n']);
    ensure!(
        !line.is_empty() && !line.contains(char::is_control) && text.len() < MAX_BYTES as usize,
        "{} must hold the secret alone, on one line of under {MAX_BYTES} bytes",
        path.display()
    );
    Ok(line.to_owned())
}
