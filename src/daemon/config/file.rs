//! Reads the config file however an editor saved it, and says where it is wrong.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::Config;
use crate::exit::Misuse;
use crate::units::printable;

const SYSTEM_FILE: &str = "/etc/beaconwatch/config.toml";
const LARGEST_FILE: u64 = 1 << 20;

/// Reads the named file; failing a name, the system's file if there is one.
pub(in crate::daemon) fn load(named: Option<&Path>) -> Result<Config, Misuse> {
    let path = named.unwrap_or(Path::new(SYSTEM_FILE));
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)) {
        Err(error) if named.is_none() && error.kind() == io::ErrorKind::NotFound => {
            Ok(Config::default())
        }
        Err(error) => {
            Err(Misuse(format!("cannot read the config file {}: {error}", path.display())))
        }
        Ok(length) if length as u64 > LARGEST_FILE => {
            Err(Misuse(format!("{} is over 1 MiB, so it is no config file", path.display())))
        }
        Ok(_) => parse(&bytes)
            .map_err(|Mistake { line, what }| Misuse(format!("{}:{line}: {what}", path.display()))),
    }
}

#[derive(Debug)]
struct Mistake {
    line: usize,
    what: String,
}

fn parse(bytes: &[u8]) -> Result<Config, Mistake> {
    let text = decode(bytes)?;
    toml::from_str(&text).map_err(|error| {
        let line = line_at(text.as_bytes(), error.span().map_or(0, |span| span.start));
        let quoted = text.lines().nth(line - 1).unwrap_or_default().trim();
        let what = explain(error.message().trim_end(), quoted);
        Mistake { line, what: printable(what.replace('\n', "; ").as_bytes()) }
    })
}

fn decode(bytes: &[u8]) -> Result<String, Mistake> {
    let misencoded =
        |line, found| Mistake { line, what: format!("{found}: save the file as UTF-8") };
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = rest.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16(&units).map_err(|_| misencoded(1, "this UTF-16 text is damaged"))
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => str::from_utf8(rest)
            .map_err(|error| {
                misencoded(line_at(rest, error.valid_up_to()), "this line is not UTF-8")
            })?
            .to_owned(),
    };
    if text.contains('\0') {
        return Err(misencoded(1, "it holds zero bytes, as UTF-16 and UTF-32 do"));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn line_at(text: &[u8], offset: usize) -> usize {
    1 + text.iter().take(offset).filter(|&&byte| byte == b'\n').count()
}

/// The parser's message, with the likely fix where that leaves it open.
fn explain(message: &str, line: &str) -> String {
    if let Some((given, meant)) = misspelling(message) {
        return format!("`{given}` is unknown here. Did you mean `{meant}`?");
    }
    let advice = if message.starts_with("unknown field") {
        ". A key belongs to the last [section] above it; general keys go first"
    } else if line.contains(['“', '”', '‘', '’', '„', '\u{a0}']) {
        ". Use plain quotes (\") and plain spaces"
    } else {
        ""
    };
    format!("{message}, in `{line}`{advice}")
}

/// An unknown name and the known one that is close to it. serde quotes the unknown one first.
fn misspelling(message: &str) -> Option<(&str, &str)> {
    let mut names = message.strip_prefix("unknown ")?.split('`').skip(1).step_by(2);
    let given = names.next()?;
    let likeness = |name| strsim::normalized_damerau_levenshtein(&given.to_lowercase(), name);
    let closest = names.max_by(|a, b| likeness(a).total_cmp(&likeness(b)))?;
    (likeness(closest) >= 0.6).then_some((given, closest))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SHIPPED: &str = include_str!("../../../config/config.toml");
    const SAMPLE: &str =
        "sensor = \"Küche\"\nchannels = [1, 6, \"36-48:2\"]\n[networks]\nmax = 99\n";

    fn complaint(text: impl AsRef<[u8]>) -> String {
        let Mistake { line, what } = parse(text.as_ref()).unwrap_err();
        format!("{line}: {what}")
    }

    #[test]
    fn the_shipped_file_shows_the_defaults() {
        let live: Vec<_> = SHIPPED.lines().filter(|line| !line.starts_with("# ")).collect();
        let uncommented = live.join("\n").replace("\n#", "\n");
        assert!(uncommented.contains("\nmissed_chances = "));
        assert_eq!(parse(uncommented.as_bytes()).unwrap(), Config::default());
        assert_eq!(parse(SHIPPED.as_bytes()).unwrap(), Config::default());
    }

    #[test]
    fn the_shipped_examples_are_valid() {
        let config = parse(SHIPPED.replace("#   ", "").as_bytes()).unwrap();
        assert!(config.channels.is_some() && config.recording.directory.is_some());
    }

    #[test]
    fn marks_line_ends_and_utf16_read_the_same() {
        let expected = parse(SAMPLE.as_bytes()).unwrap();
        assert_eq!(expected.networks.max.0, 99);
        let marked = format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n"));
        let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
        for saved in [marked.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
        {
            assert_eq!(parse(&saved).unwrap(), expected);
        }
    }

    #[test]
    fn a_mistake_is_named_with_its_line_and_fix() {
        for (text, line, fix) in [
            (&b"\nchanels = 1"[..], "2: ", "Did you mean `channels`?"),
            (b"STRATEGY = 'psv'", "1: ", "Did you mean `strategy`?"),
            (b"[radio]\nmethod = 'Monitor'", "2: ", "Did you mean `monitor`?"),
            (b"[history]\n\nchannels = 6", "3: ", "general keys go first"),
            (b"\n\nintervals = [100, 0]", "3: ", "from 1 to 65535"),
            (b"strategy = 'fast'", "1: ", "chan-train"),
            (b"[schedule]\nduty_cycle = 50", "2: ", "from 0.01 to 1"),
            (b"[schedule]\nduty_cycle = '0.5'", "2: ", "not a number"),
            (b"[networks]\nmax = -1", "2: ", "from 16 to 1000000"),
            (b"[reserved_names]\nOffice = ['02:00']", "2: ", "not a BSSID"),
            (b"\nsensor = 'K\xfcche'", "2: ", "save the file as UTF-8"),
            (b"s\0e\0n\0", "1: ", "UTF-16"),
            ("sensor = “a”".as_bytes(), "1: ", "plain quotes"),
        ] {
            let complaint = complaint(text);
            assert!(complaint.starts_with(line) && complaint.contains(fix), "{complaint}");
        }
    }
}
