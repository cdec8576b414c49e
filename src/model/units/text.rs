//! Escapes text from the air, so that it cannot control a terminal or reorder a line.

use std::fmt::Write;

/// The bytes as text, with controls, direction marks and invalid UTF-8 written as escapes.
#[doc(hidden)]
pub fn printable(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if is_printable(character) {
                text.push(character);
            } else {
                text.extend(character.escape_unicode());
            }
        }
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02x}");
        }
    }
    text
}

#[doc(hidden)]
pub fn is_printable(character: char) -> bool {
    !character.is_control() && !is_format_control(character)
}

/// Direction marks and overrides, line separators and zero-width characters.
fn is_format_control(character: char) -> bool {
    matches!(
        character,
        '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{feff}'
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_controls_and_invalid_bytes_are_escaped() {
        assert_eq!(printable("Café 東京".as_bytes()), "Café 東京");
        assert_eq!(printable(b"\x1b[2J\n\xc6"), r"\u{1b}[2J\u{a}\xc6");
        assert_eq!(printable("a\u{202e}b".as_bytes()), r"a\u{202e}b");
    }
}
