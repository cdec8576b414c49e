//! One result of `doctor`'s checks.

use serde::Serialize;

#[derive(Debug, Serialize)]
pub(super) struct Finding {
    pub check: &'static str,
    /// The radio that it is about, if it is about one.
    pub radio: Option<String>,
    pub level: Level,
    pub message: String,
    /// The command that mends it.
    pub fix: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Level {
    Ok,
    /// Scanning works, but could work better.
    Warning,
    Problem,
}

impl Finding {
    pub fn ok(check: &'static str, message: impl Into<String>) -> Self {
        Self { check, radio: None, level: Level::Ok, message: message.into(), fix: None }
    }

    pub fn warning(
        check: &'static str,
        message: impl Into<String>,
        fix: impl Into<String>,
    ) -> Self {
        Self { level: Level::Warning, fix: Some(fix.into()), ..Self::ok(check, message) }
    }

    /// For what no single command mends. The message gives the way out.
    pub fn without_fix(level: Level, check: &'static str, message: impl Into<String>) -> Self {
        Self { level, ..Self::ok(check, message) }
    }

    pub fn problem(
        check: &'static str,
        message: impl Into<String>,
        fix: impl Into<String>,
    ) -> Self {
        Self { level: Level::Problem, ..Self::warning(check, message, fix) }
    }
}
