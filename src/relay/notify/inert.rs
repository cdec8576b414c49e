//! Rewrites text so that no chat program finds a mention, a link or markup in it.
//!
//! Anyone can choose a network's name, and the name is quoted in warnings. Receivers disagree on
//! how to escape, so the characters that matter are replaced by ones that only look like them.

use model::printable;

/// The text on one line, with nothing that Slack, Mattermost or ntfy would act on.
pub fn inert(text: &str) -> String {
    let characters: Vec<char> = printable(text.as_bytes()).chars().collect();
    let mut safe = String::with_capacity(text.len());
    for (index, &character) in characters.iter().enumerate() {
        let (before, after) = (&characters[..index], &characters[index + 1..]);
        let starts_word = after.first().is_some_and(|next| next.is_alphanumeric());
        match character {
            '@' => safe.push('＠'),
            '&' => safe.push('＆'),
            '<' => safe.push('‹'),
            '>' => safe.push('›'),
            '[' => safe.push('［'),
            ']' => safe.push('］'),
            '`' => safe.push('\''),
            // These two link to a channel.
            '#' if starts_word => safe.push('＃'),
            '~' if starts_word => safe.push('～'),
            ':' if ends_scheme(before, after) => safe.push('：'),
            // Browsers take all four for the dot in a host's name.
            '.' | '。' | '．' | '｡' if starts_word && !is_decimal_point(before, after) => {
                safe.push_str("[.]");
            }
            _ => safe.push(character),
        }
    }
    safe
}

/// Whether a colon follows a URL's scheme, such as `tel` or `s3`, and not an octet of a BSSID.
fn ends_scheme(before: &[char], after: &[char]) -> bool {
    let word = before.iter().rev().take_while(|character| character.is_ascii_alphanumeric());
    let is_octet = word.clone().count() <= 2 && word.clone().all(char::is_ascii_hexdigit);
    after.first().is_some_and(|&next| next == '/' || (next != ' ' && !is_octet))
}

/// Whether a dot is the only one in a number. An IP address has more.
fn is_decimal_point(before: &[char], after: &[char]) -> bool {
    fn is_whole_number<'a>(side: impl Iterator<Item = &'a char>) -> bool {
        let mut side = side.peekable();
        side.peek().is_some_and(|first| first.is_ascii_digit())
            && side.find(|character| !character.is_ascii_digit()) != Some(&'.')
    }
    is_whole_number(before.iter().rev()) && is_whole_number(after.iter())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mentions_links_and_line_breaks_become_plain_text() {
        for (name, expected) in [
            ("<!channel> @here", "‹!channel› ＠here"),
            ("[pay](https://a.example)", "［pay］(https：//a[.]example)"),
            ("www.a.example 192.0.2.1", "www[.]a[.]example 192[.]0[.]2[.]1"),
            ("tel:(1) #all ~town &lt;", "tel：(1) ＃all ～town ＆lt;"),
            ("a\nBcc: b", r"a\u{a}Bcc: b"),
        ] {
            assert_eq!(inert(name), expected);
        }
    }

    #[test]
    fn an_ordinary_warning_is_unchanged() {
        let text = "Café (02:aa:5e:00:0f:01) is down: not heard on 2.4 GHz since 14:05, for 7.5 s.";
        assert_eq!(inert(text), text);
    }
}
