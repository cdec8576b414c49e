//! Undoes what a crashed process did to its radios, from the records that it left.

use std::path::Path;

use anyhow::Context;

use super::claim::ClaimedRadio;
use super::error::RadioError;
use super::lock::SHARED_DIRECTORY;
use super::netlink::RequestThread;
use super::options::MethodChoice;
use super::phy::Phy;
use super::restore_record::RestoreRecord;

/// Undoes the recorded changes, except on radios that a live process has claimed.
pub fn restore(state_dir: &Path) -> anyhow::Result<()> {
    restore_unclaimed(&RequestThread::spawn()?, Some(state_dir))
}

pub(super) fn restore_unclaimed(
    requests: &RequestThread,
    state_dir: Option<&Path>,
) -> anyhow::Result<()> {
    let mut records = RestoreRecord::all_in(Path::new(SHARED_DIRECTORY)).unwrap_or_default();
    if let Some(directory) = state_dir {
        let own = RestoreRecord::all_in(directory);
        records.extend(own.with_context(|| format!("cannot read {}", directory.display()))?);
    }
    let restore_one = |record: &RestoreRecord| -> anyhow::Result<()> {
        let Some(phy) = Phy::all().into_iter().find(|phy| phy.index == record.phy) else {
            let path = record.path().display();
            return record.write(&[]).with_context(|| format!("cannot remove {path}"));
        };
        // Without the privileges, the record would be deleted although nothing was undone.
        RadioError::check_privileges(MethodChoice::KernelScan)?;
        match ClaimedRadio::new(&phy, requests, state_dir) {
            Ok(_) | Err(RadioError::Locked(_)) => Ok(()),
            Err(error) => Err(error.into()),
        }
    };
    // One radio's failure does not keep the others from being restored.
    records.iter().map(restore_one).fold(Ok(()), Result::and)
}
