//! Compares today's answers with the release's. Today's may have more fields, never fewer.

use std::mem::discriminant;

use serde_json::{Map, Value, json};

use crate::programs::Daemon;

#[derive(Clone, Copy, PartialEq)]
pub enum Match {
    /// Every field has the same value, and every list the same length.
    Values,
    /// Every field is there, with the same type unless either is `null`.
    Types,
}

impl Daemon {
    /// A transcript has each question on a line that starts with `$ `, and the answer after it.
    pub fn check_transcript(&self, name: &str, by: Match) {
        let transcript = self.release.sample(name);
        for entry in transcript.strip_prefix("$ ").unwrap().split("\n$ ") {
            let (question, released) = entry.split_once('\n').unwrap();
            let today = self.answer(question);
            let what = format!("{:?}: {question}", self.release);
            assert_kept(&what, &parse(question, released), &parse(question, &today), by);
        }
    }
}

/// Metrics become an object of their label names, and CSV an object of its columns.
fn parse(question: &str, answer: &str) -> Value {
    if question.starts_with("metrics") {
        answer.lines().filter(|line| !line.starts_with('#')).map(metric).collect()
    } else if question.ends_with("csv") {
        answer.lines().next().unwrap().split(',').map(|column| (column, Value::Null)).collect()
    } else {
        serde_json::from_str(answer).unwrap_or_else(|error| panic!("{question}: {error}"))
    }
}

/// From a line such as `name{label="value",other="value"} 1`.
fn metric(line: &str) -> (&str, Value) {
    let (name, rest) = line.split_once(['{', ' ']).unwrap();
    let labels = rest.split("\",").filter_map(|pair| pair.split_once('='));
    let labels: Map<_, _> = labels.map(|(label, _)| (label.to_owned(), Value::Null)).collect();
    (name, labels.into())
}

pub fn assert_kept(what: &str, released: &Value, today: &Value, by: Match) {
    let differences = differences("", released, today, by);
    assert!(differences.is_empty(), "{what}:\n{}", differences.join("\n"));
}

fn differences(path: &str, released: &Value, today: &Value, by: Match) -> Vec<String> {
    match (released, today, by) {
        (Value::Object(released), Value::Object(today), _) => {
            let of_field = |(name, value)| match today.get(name) {
                Some(now) => differences(&format!("{path}.{name}"), value, now, by),
                None => vec![format!("{path}.{name} is missing")],
            };
            released.iter().flat_map(of_field).collect()
        }
        (Value::Array(released), Value::Array(today), Match::Values)
            if released.len() == today.len() =>
        {
            let of_item =
                |(index, (item, now))| differences(&format!("{path}[{index}]"), item, now, by);
            released.iter().zip(today).enumerate().flat_map(of_item).collect()
        }
        (Value::Array(released), Value::Array(today), Match::Types) if !today.is_empty() => {
            let of_item = |item| differences(&format!("{path}[]"), item, &today[0], by);
            released.iter().flat_map(of_item).collect()
        }
        _ if is_kept(released, today, by) => Vec::new(),
        _ => vec![format!("{path} was {released}, and is {today}")],
    }
}

fn is_kept(released: &Value, today: &Value, by: Match) -> bool {
    match (released, today, by) {
        (_, _, Match::Values) => released == today,
        // The items' fields cannot be checked in an empty list.
        (Value::Array(items), Value::Array(_), _) => !items.iter().any(Value::is_object),
        (Value::Null, _, _) => true,
        (_, Value::Null, _) => !released.is_object(),
        _ => discriminant(released) == discriminant(today),
    }
}

#[test]
fn the_comparison_allows_additions_and_nothing_else() {
    let released = json!({"list": [{"a": 1}], "b": "x"});
    let holds = |today| {
        [Match::Values, Match::Types].map(|by| differences("", &released, &today, by).is_empty())
    };
    assert_eq!(holds(json!({"list": [{"a": 1, "new": 0}], "b": "x"})), [true, true]);
    assert_eq!(holds(json!({"list": [{"a": 2}, {"a": 1}], "b": null})), [false, true]);
    assert_eq!(holds(json!({"list": [{"renamed": 1}], "b": "x"})), [false, false]);
    assert_eq!(holds(json!({"list": [{"a": "1"}], "b": "x"})), [false, false]);
    assert_eq!(holds(json!({"list": [], "b": "x"})), [false, false]);
}
