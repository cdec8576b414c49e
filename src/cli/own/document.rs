//! Edits the inventory in a config's text. Comments and all other keys stay as they are.

use anyhow::{Context, anyhow, bail};
use model::{Bssid, Role, printable};
use toml_edit::{Array, DocumentMut, InlineTable, Item, Table};
use warnings::{Expected, Inventory, InventoryConfig};

use super::candidates::Candidate;
use super::entry::{comments_in, index_of, is_name_only_known, keys_of, name_of, personal_keys};
use super::entry::{put_item, remove_item, role_of, share_common_keys};

#[derive(Clone, Debug, Default)]
pub(super) struct Labels {
    pub alias: Option<String>,
    pub note: Option<String>,
}

impl Labels {
    pub fn or(self, other: &Self) -> Self {
        Self { alias: self.alias.or(other.alias.clone()), note: self.note.or(other.note.clone()) }
    }
}

pub(super) struct Document {
    toml: DocumentMut,
    /// The inventory as it was before any edit.
    original: Inventory,
}

impl Document {
    pub fn parse(text: &str) -> anyhow::Result<Self> {
        let (original, toml): (_, DocumentMut) = (inventory_of(text)?, text.parse()?);
        if toml.get("inventory").is_some_and(|list| !list.is_array_of_tables()) {
            bail!("the config has `inventory = [...]`; write each entry as [[inventory]]");
        }
        Ok(Self { toml, original })
    }

    /// Whether the BSSID was in the inventory before any edit.
    pub fn lists(&self, bssid: Bssid) -> bool {
        self.original.lists(bssid)
    }

    /// The new text, which has been checked to be valid.
    pub fn finish(self) -> anyhow::Result<String> {
        let text = self.toml.to_string();
        let inventory = inventory_of(&text)?;
        let mut mistakes = inventory.mistakes().iter();
        match mistakes.find(|mistake| !self.original.mistakes().contains(mistake)) {
            Some(mistake) => bail!("the config is unchanged, as it would be wrong: {mistake}"),
            None => Ok(text),
        }
    }

    /// Removes a BSSID, or all that have an alias. Returns each with its alias and note.
    pub fn remove_access_point(&mut self, given: &str) -> anyhow::Result<Vec<(Bssid, Labels)>> {
        let (alias, aliases) = (printable(given.as_bytes()), self.original.aliases());
        let bssids: Vec<Bssid> = match given.parse() {
            Ok(bssid) => Vec::from_iter(self.lists(bssid).then_some(bssid)),
            Err(_) => aliases.keys().copied().filter(|bssid| aliases[bssid] == alias).collect(),
        };
        if bssids.is_empty() {
            bail!("the config has no BSSID or alias \"{alias}\"; `beaconwatch check` lists them");
        }
        let labels =
            |bssid| Labels { alias: aliases.get(&bssid).cloned(), note: self.original.note(bssid) };
        let removed: Vec<_> = bssids.into_iter().map(|bssid| (bssid, labels(bssid))).collect();
        for &(bssid, _) in &removed {
            self.remove(bssid, |_, _| true);
            self.remove_from_table("access_points", bssid);
        }
        Ok(removed)
    }

    /// Lists the candidate as it is on the air now, in place of what was listed for it before.
    pub fn add(&mut self, new: &Candidate, role: Role, labels: &Labels) -> anyhow::Result<()> {
        let name = new.name.as_deref();
        let is_wanted = |entry: &Table| {
            role_of(entry) == role
                && name_of(entry).as_deref() == name
                && !is_name_only_known(entry)
        };
        // A BSSID that serves several names stays listed under the others.
        let is_outdated = |listed_role, listed_name: Option<&str>| {
            let is_served = new.served_names.iter().any(|served| Some(&**served) == listed_name);
            listed_role != role || !is_served && listed_name != name
        };
        let mut item = self.remove(new.bssid, is_outdated);
        item.extend(
            self.take_old_table(new.bssid, |old| is_outdated(Role::Ours, old) || old == name),
        );
        for (key, text) in [("alias", &labels.alias), ("note", &labels.note)] {
            text.iter().for_each(|text| _ = item.insert(key, text.into()));
        }
        if new.expected.is_none() && role == Role::Ours {
            item.insert("watch", false.into());
        }
        let expected = new.expected.as_ref().filter(|_| role == Role::Ours);

        let has_bssid = |entry: &Table| is_wanted(entry) && index_of(entry, new.bssid).is_some();
        let index = self.entries().position(|entry| has_bssid(entry));
        let index = match index.or_else(|| self.entries().position(|entry| is_wanted(entry))) {
            Some(index) => index,
            None => self.append_entry(name, role, expected)?,
        };
        let entry = self.entries().nth(index).context("the entry has gone")?;
        put_item(entry, new, item, expected)?;
        share_common_keys(entry);
        Ok(())
    }

    fn entries(&mut self) -> impl Iterator<Item = &mut Table> {
        let list = self.toml.get_mut("inventory").and_then(Item::as_array_of_tables_mut);
        list.into_iter().flat_map(|list| list.iter_mut())
    }

    /// Returns the new entry's index. It is added as text, so that it follows the comments at the
    /// end of the file: those may be commented-out keys of the last table.
    fn append_entry(
        &mut self,
        name: Option<&str>,
        role: Role,
        expected: Option<&Expected>,
    ) -> anyhow::Result<usize> {
        let mut entry = Table::new();
        entry.extend(name.map(|name| ("name", name)));
        entry.extend((role == Role::Known).then_some(("role", "known")));
        entry.extend(keys_of(expected)?);
        entry.insert("bssids", Array::new().into());
        self.toml = format!("{}\n[[inventory]]\n{entry}", self.toml).parse()?;
        Ok(self.entries().count() - 1)
    }

    /// Removes the BSSID from each entry and reserved name whose role and name pass the test.
    /// Returns the personal keys that it had.
    fn remove(&mut self, bssid: Bssid, test: impl Fn(Role, Option<&str>) -> bool) -> InlineTable {
        let (mut kept, mut emptied) = (InlineTable::new(), Vec::new());
        for (index, entry) in self.entries().enumerate() {
            let is_meant = test(role_of(entry), name_of(entry).as_deref());
            if let Some(items) = entry.get_mut("bssids").and_then(Item::as_array_mut)
                && is_meant
                && let Some(item) = remove_item(items, bssid)
            {
                kept.extend(personal_keys(item.as_inline_table()));
                // An entry of ours that still has a name goes on reserving that name.
                let is_empty = items.is_empty();
                if is_empty && (role_of(entry) == Role::Known || name_of(entry).is_none()) {
                    emptied.push(index);
                }
            }
        }
        for index in emptied.into_iter().rev() {
            if let Some(list) = self.toml["inventory"].as_array_of_tables_mut() {
                let entry = list.get(index).cloned().unwrap_or_default();
                list.remove(index);
                self.keep_comments(&entry);
            }
        }
        let reserved = self.toml.get_mut("reserved_names").and_then(Item::as_table_like_mut);
        for (name, items) in reserved.into_iter().flat_map(|names| names.iter_mut()) {
            let is_meant = test(Role::Ours, Some(&printable(name.get().as_bytes())));
            items.as_array_mut().filter(|_| is_meant).and_then(|items| remove_item(items, bssid));
        }
        kept.extend(self.take_old_table(bssid, |name| test(Role::Ours, name)));
        kept
    }

    /// Removes the BSSID's table from `[own_networks]` if its name passes the test. Returns the
    /// personal keys that it had.
    fn take_old_table(&mut self, bssid: Bssid, test: impl Fn(Option<&str>) -> bool) -> InlineTable {
        let tables = self.toml.get("own_networks").and_then(Item::as_table_like);
        let old = tables.and_then(|tables| tables.iter().find(|(key, _)| key.parse() == Ok(bssid)));
        let old = old.and_then(|(_, table)| table.clone().into_table().ok());
        let Some(old) = old.filter(|old| test(name_of(old).as_deref())) else {
            return InlineTable::new();
        };
        self.remove_from_table("own_networks", bssid);
        personal_keys(Some(&old.into_inline_table()))
    }

    fn remove_from_table(&mut self, name: &str, bssid: Bssid) {
        let Some(table) = self.toml.get_mut(name).and_then(Item::as_table_mut) else { return };
        let keys = table.iter().map(|(key, _)| key.to_owned());
        let keys: Vec<_> = keys.filter(|key| key.parse() == Ok(bssid)).collect();
        let mut removed = Table::new();
        for (key, item) in keys.iter().filter_map(|key| table.remove_entry(key)) {
            removed.insert_formatted(&key, item);
        }
        self.keep_comments(&removed);
    }

    /// Moves the comments of a removed table to the end of the file.
    fn keep_comments(&mut self, removed: &Table) {
        let mut trailing = self.toml.trailing().as_str().unwrap_or_default().to_owned();
        trailing.insert_str(0, &comments_in(removed));
        self.toml.set_trailing(trailing);
    }
}

fn inventory_of(text: &str) -> anyhow::Result<Inventory> {
    let config: InventoryConfig = toml::from_str(text).map_err(|error| {
        let message = printable(error.message().as_bytes());
        anyhow!("the config is not valid ({message}); `beaconwatchd --check` shows where")
    })?;
    Ok(Inventory::new(&config))
}
