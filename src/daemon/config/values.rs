//! Values that check themselves as they are read, so that an error can name their line.

use std::fmt::Display;
use std::str::FromStr;

use serde::de::Error;
use serde::{Deserialize, Deserializer};
use toml::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounded<const MIN: u64, const MAX: u64>(pub u64);

impl<'de, const MIN: u64, const MAX: u64> Deserialize<'de> for Bounded<MIN, MAX> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        let number = value.as_integer().and_then(|number| u64::try_from(number).ok());
        number.filter(|number| (MIN..=MAX).contains(number)).map(Self).ok_or_else(|| {
            Error::custom(format!(
                "{value} is not a whole number from {MIN} to {MAX}{}",
                quotes_advice(&value)
            ))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Share(pub f64);

impl<'de> Deserialize<'de> for Share {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        match value.clone().try_into() {
            Ok(share @ 0.01..=1.0) => Ok(Self(share)),
            _ => Err(Error::custom(format!(
                "{value} is not a number from 0.01 to 1{}",
                quotes_advice(&value)
            ))),
        }
    }
}

fn quotes_advice(value: &Value) -> &'static str {
    match value.as_str().map(|text| text.trim().parse::<f64>()) {
        Some(Ok(_)) => " (write it without quotes)",
        _ => "",
    }
}

/// A value spelt as its flag would be, or as an array of that flag's items.
pub(super) fn parsed<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    names(deserializer)?.join(",").parse().map(Some).map_err(Error::custom)
}

/// One name, or an array of them.
pub(super) fn names<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    let name = |value| match value {
        Value::String(text) if !text.trim().is_empty() => Ok(text.trim().to_owned()),
        Value::Integer(number) => Ok(number.to_string()),
        other => Err(Error::custom(format!(
            "{other} is not valid here: give a string in quotes, a whole number, or an array of them"
        ))),
    };
    match Value::deserialize(deserializer)? {
        Value::Array(values) => values.into_iter().map(name).collect(),
        value => Ok(vec![name(value)?]),
    }
}
