//! A JSON file in the state directory, which carries a job's memory over a restart.

use std::fs::{self, DirBuilder, File};
use std::io::{self, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub struct StateFile {
    path: PathBuf,
    /// What the file holds, so that it is written only when that changes.
    written: Vec<u8>,
    trouble: Option<String>,
    _lock: File,
}

impl StateFile {
    /// Locks `NAME.json` against other processes, and reads it. A missing file gives the default.
    /// So does a damaged one, which is kept under another name.
    pub fn open<T>(directory: &Path, name: &str) -> anyhow::Result<(Self, T)>
    where
        T: DeserializeOwned + Default,
    {
        let path = directory.join(name).with_extension("json");
        let lock = (DirBuilder::new().recursive(true).mode(0o750).create(directory))
            .and_then(|()| File::create(path.with_extension("lock")))
            .with_context(|| {
                format!("cannot write to {}; give another --state-dir", directory.display())
            })?;
        if lock.try_lock().is_err() {
            bail!("another `{name}` uses {}; give another --state-dir", directory.display());
        }
        let value = match fs::read(&path).map(|json| serde_json::from_slice(&json)) {
            Ok(Ok(value)) => value,
            Ok(Err(error)) => {
                let kept =
                    path.with_extension(format!("damaged-{}", jiff::Timestamp::now().as_second()));
                fs::rename(&path, &kept)?;
                tracing::warn!(
                    "{} is damaged ({error}), and is now {}",
                    path.display(),
                    kept.display()
                );
                T::default()
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => T::default(),
            Err(error) => bail!("cannot read {}: {error}", path.display()),
        };
        Ok((Self { path, written: Vec::new(), trouble: None, _lock: lock }, value))
    }

    /// A failure is logged and kept as a trouble. The job goes on from memory.
    pub fn save(&mut self, value: &impl Serialize) {
        self.write(Self::encode(value));
    }

    /// The first half of `save`, for a value that is behind a lock.
    pub fn encode(value: &impl Serialize) -> Vec<u8> {
        serde_json::to_vec(value).expect("the stored types have text keys")
    }

    /// The second half, which waits for the disk.
    pub fn write(&mut self, json: Vec<u8>) {
        if json == self.written {
            return;
        }
        match self.replace(&json) {
            Ok(()) => (self.written, self.trouble) = (json, None),
            Err(error) => {
                let trouble = format!(
                    "cannot write {}: {error}; a restart may repeat or lose what happens now",
                    self.path.display()
                );
                if self.trouble.replace(trouble.clone()).is_none() {
                    tracing::warn!("{trouble}");
                }
            }
        }
    }

    pub fn trouble(&self) -> Option<&str> {
        self.trouble.as_deref()
    }

    fn replace(&self, json: &[u8]) -> io::Result<()> {
        let temporary = self.path.with_extension("new");
        let mut file = File::create(&temporary)?;
        file.write_all(json)?;
        file.sync_all()?;
        fs::rename(temporary, &self.path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_kept_for_one_process_and_a_damaged_file_is_set_aside() {
        let directory = tempfile::tempdir().unwrap();
        let open = || StateFile::open::<u32>(directory.path(), "job");
        let (mut file, _) = open().unwrap();
        file.save(&7);
        assert!(open().err().unwrap().to_string().contains("another `job` uses"));
        drop(file);
        assert_eq!(open().unwrap().1, 7);

        fs::write(directory.path().join("job.json"), "{half").unwrap();
        assert_eq!(open().unwrap().1, 0);
        let mut files = fs::read_dir(&directory).unwrap().map(|entry| entry.unwrap().path());
        assert!(files.any(|path| fs::read(path).unwrap() == b"{half"));
    }
}
