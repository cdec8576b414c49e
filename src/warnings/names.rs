//! Which names a person could take for one of ours. All names here are escaped, as a network's are.

use std::collections::BTreeSet;

/// A shorter name is a part of too many words, and a typing error away from too many others.
const MIN_LETTERS: usize = 4;

#[derive(Debug, Default)]
pub(crate) struct LookAlikes(Vec<(String, Spellings)>);

/// A name without its letter case, spaces, punctuation and invisible characters.
#[derive(Debug)]
struct Spellings {
    letters: Vec<char>,
    /// The same for names that are easily confused, by Unicode's confusables (UTS 39) or accents.
    skeleton: String,
    /// A skeleton has "rn" for "m". Here that is one letter, so that it counts as one typing error.
    skeleton_letters: Vec<char>,
}

impl LookAlikes {
    pub fn of<'a>(own_names: impl Iterator<Item = &'a String>) -> Self {
        let names = BTreeSet::from_iter(own_names).into_iter();
        Self(names.filter_map(|name| Some((name.clone(), Spellings::of(name)?))).collect())
    }

    /// The own name that this one can be confused with, contains, or is one typing error away from.
    pub fn imitated_by(&self, name: &str) -> Option<&str> {
        if self.0.is_empty() {
            return None;
        }
        let theirs = Spellings::of(name)?;
        let is_close = |ours: &Spellings| {
            let is_contained = theirs.skeleton.contains(&ours.skeleton);
            if ours.letters.len() < MIN_LETTERS {
                let mut words = name.split(|character: char| !character.is_alphanumeric());
                return is_contained && words.any(|word| skeleton(word) == ours.skeleton);
            }
            is_contained
                || is_one_edit_apart(&ours.letters, &theirs.letters)
                || is_one_edit_apart(&ours.skeleton_letters, &theirs.skeleton_letters)
        };
        let same = self.0.iter().find(|(_, ours)| ours.skeleton == theirs.skeleton);
        same.or_else(|| self.0.iter().find(|(_, ours)| is_close(ours))).map(|(name, _)| &name[..])
    }
}

impl Spellings {
    /// `None` for a name without letters or digits.
    fn of(name: &str) -> Option<Self> {
        let name = without_escapes(name);
        let skeleton = Some(skeleton(&name)).filter(|skeleton| !skeleton.is_empty())?;
        let letters = name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect();
        let skeleton_letters = skeleton.replace("rn", "m").chars().collect();
        Some(Self { letters, skeleton, skeleton_letters })
    }
}

fn skeleton(name: &str) -> String {
    let confusables = |text: &str| unicode_security::skeleton(text).collect::<String>();
    // Once before the case is folded, as some capitals look alike while their small letters do not.
    let folded = confusables(&confusables(name).to_lowercase());
    // UTS 39 maps I to l. Letter case is ignored here, so i must map to l too.
    let letters = folded.chars().filter(|character| character.is_alphanumeric());
    letters.map(|letter| if letter == 'i' { 'l' } else { letter }).collect()
}

/// One letter is added, left out or replaced, or two neighbours are swapped.
fn is_one_edit_apart(one: &[char], other: &[char]) -> bool {
    let same = one.iter().zip(other).take_while(|(a, b)| a == b).count();
    match (&one[same..], &other[same..]) {
        ([a, b, rest @ ..], [c, d, others @ ..]) if (a, b) == (d, c) && rest == others => true,
        ([_, rest @ ..], [_, others @ ..]) if rest == others => true,
        (one, other) => one.get(1..) == Some(other) || other.get(1..) == Some(one),
    }
}

/// Leaves out the invisible characters that `printable` has written as `\u{..}`.
fn without_escapes(text: &str) -> String {
    let mut parts = text.split("\\u{");
    let first = parts.next().into_iter();
    first.chain(parts.map(|part| part.split_once('}').map_or(part, |(_, rest)| rest))).collect()
}

/// The code points outside ASCII that only `name` has, since the two names may print the same.
pub(crate) fn unusual_characters(name: &str, own: &str) -> Vec<String> {
    let is_unusual = |&character: &char| !character.is_ascii() && !own.contains(character);
    let unusual: BTreeSet<_> = name.chars().filter(is_unusual).collect();
    unusual.into_iter().map(|character| format!("U+{:04X}", u32::from(character))).collect()
}

#[cfg(test)]
mod tests {
    use model::printable;

    use super::*;

    fn imitates(name: &str, own: &str) -> bool {
        let look_alikes = LookAlikes::of([own.to_owned()].iter());
        look_alikes.imitated_by(&printable(name.as_bytes())).is_some()
    }

    #[test]
    fn a_name_imitates_by_its_shapes_by_containing_ours_or_by_one_typing_error() {
        for name in [
            "MAIN OFFICE",
            "Main_Office ",
            "rnaln 0ffice",
            "M\u{430}in \u{41e}ffíce",
            "Main\u{200b}\u{a0}Office",
            "Main Office 5G",
            "Free-MainOffice-WiFi",
            "Main Ofice",
            "Main Offfice",
            "Mian Office",
            "Nain Office",
            "Ain 0ffice",
        ] {
            assert!(imitates(name, "Main Office"), "{name}");
        }
        for name in ["Office", "Main Street", "Mail Ofice", "Niam Office", "***"] {
            assert!(!imitates(name, "Main Office"), "{name}");
        }
    }

    #[test]
    fn a_short_name_must_stand_as_a_word() {
        assert!(["LAB", "Lab Guest", "free-1ab"].iter().all(|name| imitates(name, "Lab")));
        assert!(!["Collaborate", "Cab", "Labs"].iter().any(|name| imitates(name, "Lab")));
        assert!(!imitates("anything", "☕ ☕"));
    }

    #[test]
    fn characters_that_print_the_same_are_named() {
        assert_eq!(unusual_characters("Caf\u{435} ü", "Cafe ü"), ["U+0435"]);
    }
}
