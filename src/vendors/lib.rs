//! The names of vendors, from the IEEE's lists as the `ieee-data` package installs them.
//!
//! Nothing is read until the first lookup. Then only the offset of each name is kept, in eight
//! bytes, and names are read from the files as they are asked for. A missing list is skipped.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use model::{Bssid, Network, printable};

/// Each list with the hex digits in its prefixes. The longest come first: they subdivide the rest.
const LISTS: [(&str, usize); 4] =
    [("oui36.csv", 9), ("iab.csv", 9), ("mam.csv", 7), ("oui.csv", 6)];
const LOCALLY_ADMINISTERED: u8 = 0x02;
const OFFSET_BITS: u32 = 28;
const MAX_NAME_LEN: usize = 128;

#[derive(Debug)]
pub struct Vendors {
    directory: PathBuf,
    lists: OnceLock<Vec<List>>,
}

impl Vendors {
    pub fn system() -> Self {
        Self::in_directory(Path::new("/usr/share/ieee-data"))
    }

    pub fn in_directory(directory: &Path) -> Self {
        Self { directory: directory.to_owned(), lists: OnceLock::new() }
    }

    /// The first call for an address that the IEEE assigns takes a few milliseconds.
    pub fn name(&self, bssid: Bssid) -> Option<String> {
        if bssid.0[0] & LOCALLY_ADMINISTERED != 0 {
            return None;
        }
        let index =
            |&(file, digits): &(&str, usize)| List::index(&self.directory.join(file), digits);
        let lists = self.lists.get_or_init(|| LISTS.iter().filter_map(index).collect());
        lists.iter().find_map(|list| list.name(bssid))
    }

    pub fn fill(&self, network: &mut Network) {
        network.vendor = self.name(network.bssid);
    }
}

#[derive(Debug)]
struct List {
    /// Kept open, so that the offsets outlive an upgrade of the package.
    file: File,
    digits: usize,
    /// Each prefix above the offset of its name, sorted.
    entries: Vec<u64>,
}

impl List {
    /// A line is the registry, the prefix in hex, the name, and an address that may span lines.
    fn index(path: &Path, digits: usize) -> Option<Self> {
        let file = File::open(path).ok()?;
        let mut lines = BufReader::with_capacity(64 << 10, &file);
        let (mut entries, mut line, mut offset) = (Vec::new(), Vec::new(), 0);
        while lines.read_until(b'\n', &mut line).ok()? > 0 && offset + line.len() < 1 << OFFSET_BITS
        {
            let mut cells = line.splitn(3, |&byte| byte == b',');
            if let [Some(registry), Some(hex), Some(rest)] =
                [cells.next(), cells.next(), cells.next()]
                && (registry.starts_with(b"MA-") || registry == b"IAB")
                && hex.len() == digits
                && let Some(prefix) =
                    str::from_utf8(hex).ok().and_then(|digits| u64::from_str_radix(digits, 16).ok())
            {
                entries.push(prefix << OFFSET_BITS | (offset + line.len() - rest.len()) as u64);
            }
            offset += line.len();
            line.clear();
        }
        entries.sort_unstable();
        entries.shrink_to_fit();
        Some(Self { file, digits, entries })
    }

    fn name(&self, bssid: Bssid) -> Option<String> {
        let address = bssid.0.iter().fold(0, |high, &octet| high << 8 | u64::from(octet));
        let prefix = address >> (48 - 4 * self.digits);
        let at = self.entries.partition_point(|entry| entry >> OFFSET_BITS < prefix);
        let entry = self.entries.get(at).filter(|&entry| entry >> OFFSET_BITS == prefix)?;
        let mut bytes = [0; MAX_NAME_LEN];
        let len = self.file.read_at(&mut bytes, entry % (1 << OFFSET_BITS)).ok()?;
        let name = printable(first_cell(&bytes[..len]).trim_ascii());
        Some(name).filter(|name| !name.is_empty())
    }
}

/// Unquotes one cell of CSV. To set up a real parser would cost many times the whole look-up.
fn first_cell(line: &[u8]) -> Vec<u8> {
    let (mut cell, mut is_quoted, mut previous) = (Vec::new(), false, 0);
    for &byte in line {
        match byte {
            b',' | b'\r' | b'\n' if !is_quoted => break,
            b'"' => {
                is_quoted = !is_quoted;
                cell.extend((is_quoted && previous == b'"').then_some(byte));
            }
            _ => cell.push(byte),
        }
        previous = byte;
    }
    cell
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_prefix_names_the_vendor() {
        let directory = tempfile::tempdir().unwrap();
        let write =
            |name: &str, text: &str| std::fs::write(directory.path().join(name), text).unwrap();
        write(
            "oui.csv",
            "Registry,Assignment,Organization Name,Organization Address\r\n\
             MA-L,70B3D5,Registrar,\"Road 1\r\n2,00AA01,Floor,Town\"\r\n\
             MA-L,00AA00,\"Nets, \"\"Big\"\" Ltd. \",Road 2\r\n",
        );
        write("oui36.csv", "MA-S,70B3D5123,Small\x1b Shop,Road 3");
        let vendors = Vendors::in_directory(directory.path());
        let name = |bssid: &str| vendors.name(bssid.parse().unwrap());
        assert_eq!(name("00:aa:00:01:02:03").unwrap(), r#"Nets, "Big" Ltd."#);
        assert_eq!(name("70:b3:d5:12:3f:ff").unwrap(), r"Small\u{1b} Shop");
        assert_eq!(name("70:b3:d5:12:40:00").unwrap(), "Registrar");
        assert_eq!(name("00:aa:01:00:00:00"), None);
        assert_eq!(name("02:aa:00:01:02:03"), None);
    }

    #[test]
    fn without_the_lists_no_vendor_is_known() {
        let directory = tempfile::tempdir().unwrap();
        assert_eq!(Vendors::in_directory(directory.path()).name(Bssid([0; 6])), None);
    }
}
