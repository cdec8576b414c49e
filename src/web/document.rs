//! Puts the page's files together as one HTML document, live or with its data inside.

use std::fs::File;
use std::io::{self, Read, Write};
use std::sync::LazyLock;

use anyhow::Context;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde::Serialize;

/// The files of the `page` directory, each with its name.
macro_rules! files {
    ($($name:literal),* $(,)?) => { [$(($name, include_str!(concat!("page/", $name)))),*] };
}

const TEMPLATE: &str = include_str!("page/index.html");
const BASE_STYLE: &str = include_str!("page/base.css");
const STYLES: [&str; 5] = [
    BASE_STYLE,
    include_str!("page/layout.css"),
    include_str!("page/status.css"),
    include_str!("page/table.css"),
    include_str!("page/charts.css"),
];
#[rustfmt::skip]
const MODULES: &[(&str, &str)] = &files![
    "advice.js", "channels.js", "coverage.js", "detail.js", "equipment.js", "feed.js", "format.js",
    "labels.js", "layout.js", "main.js", "marks.js", "numbers.js", "projection.js", "search.js",
    "spectrum.js", "steady.js", "table.js", "timeline.js", "track.js", "verdict.js", "view.js",
    "warnings.js", "widgets.js",
];
/// Its licence asks that every copy carries the notice.
const PREACT: &str = concat!(
    "/* Preact\n\n",
    include_str!("page/vendor/preact.LICENSE"),
    "*/\n",
    include_str!("page/vendor/preact.mjs"),
);

/// What cannot stand in a `data:` URL within JSON within a script element.
const ESCAPED: &AsciiSet = &CONTROLS.add(b'%').add(b'#').add(b'<').add(b'"').add(b'\\').add(b'?');

/// An import map that holds each module as a `data:` URL, so that one file is the whole page.
static IMPORT_MAP: LazyLock<String> = LazyLock::new(|| {
    // A `data:` URL has no directory, so a relative import would not resolve.
    let ours = MODULES.iter().map(|(name, code)| {
        (format!("page/{name}"), code.replace(r#" from "./"#, r#" from "page/"#))
    });
    let entries = ours.chain([("preact".to_owned(), PREACT.to_owned())]).map(|(name, code)| {
        let code = format!("{code}\n//# sourceURL={name}");
        format!(r#""{name}":"data:text/javascript,{}""#, utf8_percent_encode(&code, ESCAPED))
    });
    format!(r#"{{"imports":{{{}}}}}"#, entries.collect::<Vec<_>>().join(",\n"))
});

pub(crate) struct Document {
    nonce: String,
    /// From where the page may fetch data.
    connect_src: &'static str,
}

impl Document {
    pub fn live() -> anyhow::Result<Self> {
        Ok(Self { nonce: nonce()?, connect_src: "'self'" })
    }

    pub fn saved() -> anyhow::Result<Self> {
        Ok(Self { nonce: nonce()?, connect_src: "'none'" })
    }

    /// Its content security policy.
    pub fn policy(&self) -> String {
        let Self { nonce, connect_src } = self;
        // With no trusted type allowed, the browser refuses to turn any string into markup.
        format!(
            "default-src 'none'; script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'; \
             connect-src {connect_src}; img-src data:; base-uri 'none'; form-action 'none'; \
             require-trusted-types-for 'script'; trusted-types 'none'"
        )
    }

    /// `saved` is the data of a saved page, or `()` for the live one.
    pub fn write(&self, out: &mut dyn Write, saved: &impl Serialize) -> io::Result<()> {
        // Text and the names of placeholders alternate.
        for (index, part) in TEMPLATE.split("{{").flat_map(|part| part.split("}}")).enumerate() {
            match (index % 2 == 1).then_some(part) {
                Some("policy") => out.write_all(self.policy().as_bytes())?,
                Some("nonce") => out.write_all(self.nonce.as_bytes())?,
                Some("style") => out.write_all(STYLES.concat().as_bytes())?,
                Some("modules") => out.write_all(IMPORT_MAP.as_bytes())?,
                Some("saved") => serde_json::to_writer(WithinScript(out), saved)?,
                _ => out.write_all(part.as_bytes())?,
            }
        }
        Ok(())
    }
}

/// The form that asks for the token.
pub(crate) fn login(refusal: &str) -> String {
    include_str!("page/login.html").replace("{{refusal}}", refusal).replace("{{style}}", BASE_STYLE)
}

/// Escapes `<` in JSON. No other character can end a script element or start a comment in it.
struct WithinScript<'a>(&'a mut dyn Write);

impl Write for WithinScript<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match bytes.iter().position(|&byte| byte == b'<') {
            Some(0) => self.0.write_all(br"\u003c").map(|()| 1),
            Some(at) => self.0.write(&bytes[..at]),
            None => self.0.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn nonce() -> anyhow::Result<String> {
    let mut bytes = [0; 16];
    File::open("/dev/urandom")
        .and_then(|mut file| file.read_exact(&mut bytes))
        .context("cannot read /dev/urandom")?;
    Ok(format!("{:032x}", u128::from_ne_bytes(bytes)))
}
