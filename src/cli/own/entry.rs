//! One `[[inventory]]` entry as TOML, and the items of its `bssids`.

use anyhow::Context;
use model::{Bssid, Role, printable};
use toml_edit::{Array, Decor, DocumentMut, InlineTable, Item, RawString, Table, Value};
use warnings::Expected;

use super::candidates::Candidate;

/// The keys that a person sets for a BSSID. They are kept when its other keys are renewed.
const PERSONAL_KEYS: [&str; 4] = ["alias", "note", "watch", "virtual_cell"];
const INDENT: &str = "\n    ";

pub(super) fn role_of(entry: &Table) -> Role {
    if entry.get("role").and_then(Item::as_str) == Some("known") { Role::Known } else { Role::Ours }
}

pub(super) fn name_of(entry: &Table) -> Option<String> {
    Some(printable(entry.get("name")?.as_str()?.as_bytes()))
}

/// Such an entry covers every BSSID with its name, and would cover fewer if it listed one.
pub(super) fn is_name_only_known(entry: &Table) -> bool {
    role_of(entry) == Role::Known && items(entry).next().is_none()
}

fn items(entry: &Table) -> impl Iterator<Item = &Value> {
    entry.get("bssids").and_then(Item::as_array).into_iter().flatten()
}

pub(super) fn index_of(entry: &Table, bssid: Bssid) -> Option<usize> {
    items(entry).position(|item| bssid_of(item) == Some(bssid))
}

fn bssid_of(item: &Value) -> Option<Bssid> {
    item.as_inline_table().map_or(Some(item), |keys| keys.get("bssid"))?.as_str()?.parse().ok()
}

pub(super) fn personal_keys(item: Option<&InlineTable>) -> InlineTable {
    let value = |key| Some((key, item?.get(key)?.clone().decorated(" ", "")));
    PERSONAL_KEYS.into_iter().filter_map(value).collect()
}

/// The keys that have a value, in the order in which `Expected` has them.
pub(super) fn keys_of(expected: Option<&Expected>) -> anyhow::Result<InlineTable> {
    let text = expected.map(toml::to_string).transpose()?.unwrap_or_default();
    Ok(text.parse::<DocumentMut>()?.as_table().clone().into_inline_table())
}

/// Adds the candidate to the entry, or renews its item. The item gets only the keys in which it
/// differs from the entry, and none that the user has taken out of the entry and all its items.
pub(super) fn put_item(
    entry: &mut Table,
    new: &Candidate,
    personal: InlineTable,
    expected: Option<&Expected>,
) -> anyhow::Result<()> {
    let index = index_of(entry, new.bssid);
    let mut keys = InlineTable::from_iter([("bssid", new.bssid.to_string())]);
    keys.extend(personal_keys(index.and_then(|index| items(entry).nth(index)?.as_inline_table())));
    keys.extend(personal);
    let is_in_items = |key: &str| {
        items(entry).filter_map(Value::as_inline_table).any(|item| item.contains_key(key))
    };
    let compares_nothing = !items(entry).any(|item| item.as_inline_table().is_none_or(is_watched));
    for (key, value) in keys_of(expected)? {
        let is_needed = match entry.get(&key).and_then(Item::as_value) {
            Some(shared) => !is_same(shared, &value),
            None => is_in_items(&key) || compares_nothing,
        };
        keys.extend(is_needed.then_some((key, value)));
    }
    let item = simplest(keys);

    let items = entry.entry("bssids").or_insert(Array::new().into());
    let items = items.as_array_mut().context("`bssids` is not a list")?;
    if let Some(index) = index {
        items.replace(index, item);
        return Ok(());
    }
    // A comment beside the last item is stored after it, and must stay there.
    let mut before = String::new();
    if let Some(last) = items.iter_mut().last() {
        before += text(last.decor().suffix());
        last.decor_mut().set_suffix("");
    }
    before += text(Some(items.trailing()));
    let oddity = new.oddity.iter().map(|oddity| format!("{INDENT}# May be an evil twin: {oddity}"));
    let oddity: String = oddity.filter(|_| expected.is_some()).collect();
    let prefix = format!("{}{INDENT}# {}{oddity}{INDENT}", before.trim_end(), new.description);
    items.push_formatted(item.decorated(prefix, ""));
    items.set_trailing_comma(true);
    items.set_trailing("\n");
    Ok(())
}

fn is_watched(item: &InlineTable) -> bool {
    item.get("watch").and_then(Value::as_bool) != Some(false)
}

/// Moves a key into the entry if all its items have the same value for it.
pub(super) fn share_common_keys(entry: &mut Table) {
    let Some(first) = items(entry).next().and_then(Value::as_inline_table).cloned() else { return };
    for (key, value) in first {
        let has_it = |item: &Value| {
            item.as_inline_table()
                .and_then(|keys| keys.get(&key))
                .is_some_and(|v| is_same(v, &value))
        };
        if key == "bssid" || PERSONAL_KEYS.contains(&&*key) || !items(entry).all(has_it) {
            continue;
        }
        for item in entry["bssids"].as_array_mut().into_iter().flat_map(Array::iter_mut) {
            let mut keys = item.as_inline_table().cloned().unwrap_or_default();
            keys.remove(&key);
            replace_keeping_comments(item, simplest(keys));
        }
        match entry.get_mut(&key).and_then(Item::as_value_mut) {
            Some(shared) => replace_keeping_comments(shared, value),
            None => _ = entry.insert(&key, value.decorated(" ", "").into()),
        }
    }
}

/// The comments around the item stay in the list.
pub(super) fn remove_item(items: &mut Array, bssid: Bssid) -> Option<Value> {
    let index = items.iter().position(|item| bssid_of(item) == Some(bssid))?;
    let item = items.remove(index);
    let around = format!("{}{}", text(item.decor().prefix()), text(item.decor().suffix()));
    if around.contains('#') {
        let followed_by = |rest: &str| match rest.starts_with('\n') {
            true => format!("{}{rest}", around.trim_end()),
            false => format!("{around}{}", rest.trim_start()),
        };
        match items.get_mut(index).map(Value::decor_mut) {
            Some(next) => next.set_prefix(followed_by(text(next.prefix()))),
            None => items.set_trailing(followed_by(text(Some(items.trailing())))),
        }
    }
    Some(item)
}

/// Every comment in and above a table, each on a line of its own.
pub(super) fn comments_in(table: &Table) -> String {
    let mut all = comments_around(table.decor());
    for (key, item) in table {
        all.extend(table.key(key).map(|key| comments_around(key.leaf_decor())));
        all.extend(item.as_table().map(comments_in));
        all.extend(item.as_array().into_iter().flatten().map(|item| comments_around(item.decor())));
        all.extend(item.as_array().map(|items| comments(Some(items.trailing()))));
        all.extend(item.as_value().map(|value| comments_around(value.decor())));
    }
    all
}

fn comments_around(decor: &Decor) -> String {
    comments(decor.prefix()) + &comments(decor.suffix())
}

fn comments(raw: Option<&RawString>) -> String {
    let lines = text(raw).lines().map(str::trim).filter(|line| !line.is_empty());
    lines.flat_map(|line| [line, "\n"]).collect()
}

fn text(raw: Option<&RawString>) -> &str {
    raw.and_then(RawString::as_str).unwrap_or_default()
}

/// An item with nothing but its address is written as that address.
fn simplest(mut keys: InlineTable) -> Value {
    keys.fmt();
    keys.get("bssid").filter(|_| keys.len() == 1).cloned().unwrap_or_else(|| keys.into())
}

fn replace_keeping_comments(old: &mut Value, mut new: Value) {
    new.decor_mut().clone_from(old.decor());
    *old = new;
}

/// Whatever their spacing, quotes and comments.
fn is_same(one: &Value, other: &Value) -> bool {
    let parsed = |value: &Value| value.clone().decorated("", "").to_string().parse::<toml::Value>();
    parsed(one) == parsed(other)
}
