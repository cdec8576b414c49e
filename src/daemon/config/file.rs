//! Reads the config file however an editor saved it, and says where it is wrong.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use toml::de::{DeArray, DeTable, DeValue};

use super::Config;
use model::printable;

const SYSTEM_FILE: &str = "/etc/beaconwatch/config.toml";
const MAX_FILE_BYTES: u64 = 1 << 20;

#[derive(Debug, thiserror::Error)]
pub(crate) enum FileError {
    #[error("cannot read the config file {}: {error}", path.display())]
    Io { path: PathBuf, error: io::Error },
    #[error("{} is over 1 MiB, which is too large for a config file", .0.display())]
    TooLarge(PathBuf),
    #[error("{}:{mistake}", path.display())]
    Invalid { path: PathBuf, mistake: Mistake },
}

#[derive(Debug, thiserror::Error)]
#[error("{line}: {kind}")]
pub(crate) struct Mistake {
    line: usize,
    kind: MistakeKind,
}

#[derive(Debug, thiserror::Error)]
enum MistakeKind {
    #[error("this line is not UTF-8: save the file as UTF-8")]
    NotUtf8,
    #[error("this UTF-16 text is damaged: save the file as UTF-8")]
    BadUtf16,
    #[error("it holds zero bytes, as UTF-16 and UTF-32 do: save the file as UTF-8")]
    ZeroBytes,
    /// The parser's error, and the text of the line.
    #[error("{}", printable(explain(.0.message().trim_end(), .1).replace('\n', "; ").as_bytes()))]
    Toml(Box<toml::de::Error>, String),
}

/// Reads the named file; without a name, the system's file if there is one.
pub(crate) fn load(named: Option<&Path>) -> Result<Config, FileError> {
    let path = named.unwrap_or(Path::new(SYSTEM_FILE)).to_owned();
    let mut bytes = Vec::new();
    match File::open(&path).and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)) {
        Err(error) if named.is_none() && error.kind() == io::ErrorKind::NotFound => {
            Ok(Config::default())
        }
        Err(error) => Err(FileError::Io { path, error }),
        Ok(length) if length as u64 > MAX_FILE_BYTES => Err(FileError::TooLarge(path)),
        Ok(_) => parse(&bytes).map_err(|mistake| FileError::Invalid { path, mistake }),
    }
}

fn parse(bytes: &[u8]) -> Result<Config, Mistake> {
    let text = decode(bytes)?;
    toml::from_str(&text).map_err(|error| {
        let span = error.span().unwrap_or_default();
        let offset = wrong_item(&text, &span, error.message()).unwrap_or(span.start);
        let line = line_at(text.as_bytes(), offset);
        let quoted = text.lines().nth(line - 1).unwrap_or_default().trim().to_owned();
        Mistake { line, kind: MistakeKind::Toml(error.into(), quoted) }
    })
}

/// The offset of the item that causes an error about the array at `span`.
///
/// A list is checked as a whole, so the parser can only point at its opening bracket. The item is
/// the first with which the array, cut off after it, gives the same error.
fn wrong_item(text: &str, span: &Range<usize>, message: &str) -> Option<usize> {
    let document = DeTable::parse(text).ok()?;
    let items = array_at(document.get_ref(), span)?;
    let index = items.partition_point(|item| {
        let cut = format!("{}]{}", &text[..item.span().end], &text[span.end..]);
        !toml::from_str::<Config>(&cut).is_err_and(|error| error.message() == message)
    });
    Some(items.get(index)?.span().start)
}

fn array_at<'a>(table: &'a DeTable<'a>, span: &Range<usize>) -> Option<&'a DeArray<'a>> {
    table.values().find_map(|value| match value.get_ref() {
        DeValue::Array(items) if value.span() == *span => Some(items),
        DeValue::Table(inner) => array_at(inner, span),
        _ => None,
    })
}

fn decode(bytes: &[u8]) -> Result<String, Mistake> {
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = rest.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16(&units).map_err(|_| Mistake { line: 1, kind: MistakeKind::BadUtf16 })
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => str::from_utf8(rest)
            .map_err(|error| Mistake {
                line: line_at(rest, error.valid_up_to()),
                kind: MistakeKind::NotUtf8,
            })?
            .to_owned(),
    };
    if text.contains('\0') {
        return Err(Mistake { line: 1, kind: MistakeKind::ZeroBytes });
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn line_at(text: &[u8], offset: usize) -> usize {
    1 + text.iter().take(offset).filter(|&&byte| byte == b'\n').count()
}

/// The parser's message, with the likely fix if the message does not give one.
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

    fn error_of(text: impl AsRef<[u8]>) -> String {
        parse(text.as_ref()).unwrap_err().to_string()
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
            (b"channels = [\n 1,\n # 998\n 999,\n 6,\n]", "4: ", "in `999,`"),
            (b"intervals = [\n 100,\n 1.5,\n]", "3: ", "in `1.5,`"),
            (b"interface = [\n 'a',\n 'b',\n true\n]", "4: ", "in `true`"),
            (b"[reserved_names]\nA = [\n'02:00:00:00:00:01',\n'02',\n]", "4: ", "not a BSSID"),
            (b"strategy = 'fast'", "1: ", "chan-train"),
            (b"[schedule]\nduty_cycle = 50", "2: ", "from 0.01 to 1"),
            (b"[schedule]\nduty_cycle = '0.5'", "2: ", "not a number"),
            (b"[networks]\nmax = '2000'", "2: ", "without quotes"),
            (b"[networks]\nmax = -1", "2: ", "from 16 to 1000000"),
            (b"[reserved_names]\nOffice = ['02:00']", "2: ", "not a BSSID"),
            (b"\nsensor = 'K\xfcche'", "2: ", "save the file as UTF-8"),
            (b"s\0e\0n\0", "1: ", "UTF-16"),
            ("sensor = “a”".as_bytes(), "1: ", "plain quotes"),
        ] {
            let error = error_of(text);
            assert!(error.starts_with(line) && error.contains(fix), "{error}");
        }
    }
}
