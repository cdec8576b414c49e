//! `--since` and `--until`.

use jiff::civil::{DateTime, Weekday};
use jiff::{Timestamp, ZonedDateTime};

use model::Period;
use program::exit::Misuse;

const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

#[derive(Debug, clap::Args)]
pub struct PeriodArgs {
    /// From this time: today, friday, 90m, 7d, 2026-03-01, "2026-03-01 14:00" or RFC 3339
    #[arg(long, value_name = "TIME", value_parser = |text: &str| parse_time(text, &ZonedDateTime::now()))]
    since: Option<Timestamp>,
    /// Up to this time
    #[arg(long, value_name = "TIME", value_parser = |text: &str| parse_time(text, &ZonedDateTime::now()))]
    until: Option<Timestamp>,
}

impl PeriodArgs {
    pub fn period(&self) -> Result<Period, Misuse> {
        if self.since.zip(self.until).is_some_and(|(since, until)| since > until) {
            return Err(Misuse("--since is later than --until".into()));
        }
        Ok(Period { since: self.since, until: self.until })
    }
}

/// A duration such as `90m` means that long ago. A time without an offset is local.
/// A weekday is the latest one before today.
fn parse_time(text: &str, now: &ZonedDateTime) -> Result<Timestamp, &'static str> {
    let word = text.to_ascii_lowercase();
    let weekday = Weekday::Monday.cycle_forward().zip(WEEKDAYS).find(|&(_, name)| name == word);
    let zoned = match (word.as_str(), weekday) {
        (_, Some((weekday, _))) => {
            now.nth_weekday(-1, weekday).and_then(|then| then.start_of_day())
        }
        ("now", _) => Ok(now.clone()),
        ("today", _) => now.start_of_day(),
        ("yesterday", _) => now.yesterday().and_then(|then| then.start_of_day()),
        _ => (text.parse().and_then(|span: jiff::Span| now.checked_sub(span.abs())))
            .or_else(|_| text.parse::<DateTime>()?.to_zoned_datetime(now.time_zone().clone())),
    };
    (text.parse().or(zoned.map(|zoned| zoned.timestamp()))).map_err(
        |_| "give yesterday, today, a weekday, a span such as 90m or 7d, or a date such as 2026-03-01",
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_in_the_users_zone() {
        let now = "2026-03-10T08:30+02:00[+02:00]".parse().unwrap();
        for (text, time) in [
            ("Yesterday", "2026-03-08T22:00:00Z"),
            ("today", "2026-03-09T22:00:00Z"),
            ("friday", "2026-03-05T22:00:00Z"),
            ("Tuesday", "2026-03-02T22:00:00Z"),
            ("90m", "2026-03-10T05:00:00Z"),
            ("2 days ago", "2026-03-08T06:30:00Z"),
            ("2026-03-01", "2026-02-28T22:00:00Z"),
            ("2026-03-01 14:00", "2026-03-01T12:00:00Z"),
            ("2026-03-01T14:00:00-01:00", "2026-03-01T15:00:00Z"),
        ] {
            assert_eq!(parse_time(text, &now).unwrap().to_string(), time, "{text}");
        }
        for text in ["", "7", "last tuesday", "19998y"] {
            assert!(parse_time(text, &now).is_err(), "{text}");
        }
    }
}
