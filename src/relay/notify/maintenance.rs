//! Times at which no new incident is reported.

use jiff::civil::{DateTime, Time, Weekday};
use serde::Deserialize;

const DAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

/// A maintenance window, in the machine's local time.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "WindowConfig")]
pub enum Window {
    Once {
        from: DateTime,
        until: DateTime,
    },
    /// It begins on these days, or with none on every day. It may last past midnight.
    Repeating {
        days: Vec<Weekday>,
        from: Time,
        until: Time,
    },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WindowConfig {
    #[serde(default)]
    days: Vec<String>,
    from: String,
    until: String,
}

impl TryFrom<WindowConfig> for Window {
    type Error = String;

    fn try_from(WindowConfig { days, from, until }: WindowConfig) -> Result<Self, String> {
        if let (Ok(from), Ok(until)) = (from.parse::<DateTime>(), until.parse::<DateTime>()) {
            return match days.is_empty() && from < until {
                true => Ok(Self::Once { from, until }),
                false => {
                    Err("a window with dates takes no `days`, and must end after it begins".into())
                }
            };
        }
        let time = |text: &str| Time::strptime("%H:%M", text).ok();
        let Some((from, until)) =
            time(&from).zip(time(&until)).filter(|(from, until)| from != until)
        else {
            return Err(
                r#"`from` and `until` must be two different times, both like "22:00" or both like "2026-03-01 22:00""#.into(),
            );
        };
        let weekday = |name: &String| {
            let mut named = DAYS.iter().zip(Weekday::Monday.cycle_forward());
            let found = named.find(|(day, _)| day.eq_ignore_ascii_case(name));
            found.map(|(_, day)| day).ok_or(format!("{name:?} is none of {}", DAYS.join(", ")))
        };
        Ok(Self::Repeating {
            days: days.iter().map(weekday).collect::<Result<_, _>>()?,
            from,
            until,
        })
    }
}

impl Window {
    pub fn contains(&self, now: DateTime) -> bool {
        match self {
            Self::Once { from, until } => (*from..*until).contains(&now),
            Self::Repeating { days, from, until } => {
                let begins_on = |day| days.is_empty() || days.contains(&day);
                let (has_begun, has_ended) = (now.time() >= *from, now.time() >= *until);
                if from < until {
                    begins_on(now.weekday()) && has_begun && !has_ended
                } else {
                    (begins_on(now.weekday()) && has_begun)
                        || (begins_on(now.weekday().previous()) && !has_ended)
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn window(days: &str, from: &str, until: &str) -> Result<Window, toml::de::Error> {
        toml::from_str(&format!("days = [{days}]\nfrom = '{from}'\nuntil = '{until}'"))
    }

    #[test]
    fn a_window_covers_its_times_and_may_pass_midnight() {
        let night = window("'sat'", "22:00", "04:00").unwrap();
        let lunch = window("", "12:00", "13:00").unwrap();
        let once = window("", "2026-03-07 12:30", "2026-03-07 23:00").unwrap();
        // The 7th is a Saturday.
        for (time, expected) in [
            ("07 03:00", [false, false, false]),
            ("07 12:30", [false, true, true]),
            ("07 22:00", [true, false, true]),
            ("08 03:59", [true, false, false]),
            ("08 22:30", [false, false, false]),
        ] {
            let now = format!("2026-03-{time}").parse().unwrap();
            assert_eq!(
                [&night, &lunch, &once].map(|window| window.contains(now)),
                expected,
                "{time}"
            );
        }
    }

    #[test]
    fn a_window_that_makes_no_sense_is_refused() {
        assert!(window("'caturday'", "22:00", "04:00").is_err());
        assert!(window("", "2026-03-07 22:00", "04:00").is_err());
        assert!(window("", "2026-03-07 22:00", "2026-03-06 22:00").is_err());
    }
}
