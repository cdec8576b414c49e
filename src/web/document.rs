//! Puts the page's files together as one HTML document, live or with its data inside.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;

use anyhow::Context;
use serde::Serialize;

use super::detail::Detail;
use super::last_hours;
use super::map::Plot;
use super::state::{self, State};
use super::warnings::Warning;
use api::{Client, ClientError};
use model::Bssid;

const TEMPLATE: &str = include_str!("page/index.html");
const STYLES: [&str; 3] = [
    include_str!("page/layout.css"),
    include_str!("page/parts.css"),
    include_str!("page/charts.css"),
];
/// Each comes after those that it imports. They become one module, so their names must differ.
const MODULES: [&str; 8] = [
    include_str!("page/dom.js"),
    include_str!("page/format.js"),
    include_str!("page/summary.js"),
    include_str!("page/spectrum.js"),
    include_str!("page/table.js"),
    include_str!("page/detail.js"),
    include_str!("page/map.js"),
    include_str!("page/main.js"),
];

const SAVED_HOURS: u16 = 24;
/// A saved page has the history of this many networks.
const MAX_SAVED_HISTORIES: usize = 100;

#[derive(Serialize)]
struct Saved {
    state: State,
    details: BTreeMap<Bssid, Detail>,
    plot: Option<Plot>,
}

/// The content security policy, and the page.
pub(super) fn live() -> anyhow::Result<(String, String)> {
    document("'self'", "null")
}

pub(super) fn saved(
    client: &mut Client,
    options: &advice::Options,
    warnings: Vec<Warning>,
) -> anyhow::Result<String> {
    let (mut status, networks) = (client.status()?, client.networks()?);
    let period = last_hours(SAVED_HOURS);
    let mut details = BTreeMap::new();
    for (index, network) in
        state::by_interest(&networks, &advice::own_addresses(&status)).enumerate()
    {
        let mut detail = Detail::of(Some(network));
        if index < MAX_SAVED_HISTORIES {
            detail = detail.with_history(client, network.bssid, period)?;
        }
        details.insert(network.bssid, detail);
    }
    // Where the sensor is now may be in a private zone.
    let plot = match status.position.take().map(|_| Plot::public(client, period)) {
        None | Some(Err(ClientError::Refused(_))) => None,
        Some(plot) => Some(plot?).filter(|plot| !plot.is_empty()),
    };
    let saved = Saved { state: State::new(status, networks, options, warnings), details, plot };
    // Only `<` can end a script element or start a comment in it.
    let json = serde_json::to_string(&saved)?.replace('<', r"\u003c");
    Ok(document("'none'", &json)?.1)
}

fn document(may_fetch: &str, json: &str) -> anyhow::Result<(String, String)> {
    let nonce = nonce().context("cannot read /dev/urandom")?;
    // With no trusted type allowed, the browser refuses to turn any string into markup.
    let policy = format!(
        "default-src 'none'; script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'; \
         connect-src {may_fetch}; img-src data:; base-uri 'none'; form-action 'none'; \
         require-trusted-types-for 'script'; trusted-types 'none'"
    );
    // The data goes in last, so that nothing in it is taken for a placeholder.
    let page = TEMPLATE
        .replace("{{policy}}", &policy)
        .replace("{{nonce}}", &nonce)
        .replace("{{style}}", &STYLES.concat())
        .replace("{{script}}", &MODULES.map(without_imports).concat())
        .replace("{{saved}}", json);
    Ok((policy, page))
}

fn without_imports(module: &str) -> String {
    let mut is_import = false;
    let is_kept = |line: &&str| {
        let is_dropped = is_import || line.starts_with("import ");
        is_import = is_dropped && !line.ends_with(";\n");
        !is_dropped
    };
    module.split_inclusive('\n').filter(is_kept).collect()
}

fn nonce() -> std::io::Result<String> {
    let mut bytes = [0; 16];
    File::open("/dev/urandom")?.read_exact(&mut bytes)?;
    Ok(format!("{:032x}", u128::from_ne_bytes(bytes)))
}
