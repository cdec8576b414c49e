//! A report in words and tables. The text and the HTML show the same document.

use model::{Role, Severity};
use output::Align::{self, Left, Right};
use output::local_time;
use output::wording::{joined, name_of};

use crate::listening::{Gap, GapReason};
use crate::report::{Origin, OwnAvailability, Report, Summary};
use crate::words::{self, length, name, or_dash, percent, time};

/// A shorter gap, such as a restart, is counted in the summary but is no news.
const NOTABLE_GAP_S: f64 = 300.0;
/// About ten pages.
const MAX_PRINTED: usize = 500;
const MAX_PRINTED_PASSERS: usize = 10;

pub(crate) struct Document {
    pub title: String,
    pub period: String,
    /// A label and a sentence for each subject.
    pub summary: Vec<(&'static str, String)>,
    pub notes: Vec<String>,
    /// None is empty.
    pub tables: Vec<Table>,
}

pub(crate) struct Table {
    pub heading: &'static str,
    pub columns: Vec<(&'static str, Align)>,
    pub rows: Vec<Row>,
    /// How many of them the HTML shows.
    pub max_printed: usize,
}

pub(crate) struct Row {
    pub cells: Vec<String>,
    pub importance: Importance,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Importance {
    /// How things are. The short text leaves it out.
    Record,
    /// Something that happened.
    News,
    /// Something that needs action.
    Fault,
}

/// A heading, an alignment, and how to fill the cell.
type Column<'a, T> = (&'static str, Align, &'a dyn Fn(&T) -> String);

impl Table {
    /// Leaves out the columns in which every cell is empty.
    fn new<T>(
        heading: &'static str,
        items: &[T],
        columns: &[Column<T>],
        importance: impl Fn(&T) -> Importance,
    ) -> Self {
        let is_used = |(.., cell): &&Column<T>| items.iter().any(|item| !cell(item).is_empty());
        let used: Vec<_> = columns.iter().filter(is_used).collect();
        let row = |item| Row {
            cells: used.iter().map(|(.., cell)| cell(item)).collect(),
            importance: importance(item),
        };
        let columns = used.iter().map(|&&(title, align, _)| (title, align)).collect();
        Self { heading, columns, rows: items.iter().map(row).collect(), max_printed: MAX_PRINTED }
    }
}

impl Document {
    pub fn of(report: &Report) -> Self {
        let simulated = report
            .simulated
            .then(|| "These results are simulated. No radio heard them.".to_owned());
        let record = |_: &Summary| Importance::Record;
        let first_heard: Column<Summary> =
            ("First heard", Left, &|network| time(network.first_heard));
        let last_heard: Column<Summary> = ("Last heard", Left, &|network| time(network.last_heard));
        let up: Column<Summary> = ("Up for", Right, &|network| length(network.up_s));
        let weakness: Column<Summary> = ("Weakness", Left, &|network| {
            joined(network.weaknesses.iter().map(|weakness| weakness.words()))
        });
        let ours_is_fault = |network: &Summary| {
            if network.role == Role::Ours { Importance::Fault } else { Importance::Record }
        };
        let mut tables = vec![
            incidents(report),
            own(report),
            networks("Came", &report.came, first_heard, |_| Importance::News),
            networks("Went", &report.went, last_heard, |_| Importance::News),
            changed(report),
            networks("Weak security", &report.weak, weakness, ours_is_fault),
            networks("Unknown networks, the nearest first", &report.unknown, up, record),
            networks("Known neighbours", &report.known, up, record),
            Table {
                max_printed: MAX_PRINTED_PASSERS,
                ..networks("Passers-by, the nearest first", &report.passing, first_heard, record)
            },
            gaps(report),
            sweeps(report),
        ];
        tables.retain(|table| !table.rows.is_empty());
        Self {
            title: format!(
                "Wi-Fi report for {}",
                report.sensor.as_deref().unwrap_or("capture files")
            ),
            period: format!(
                "{} to {} {}",
                time(report.since),
                time(report.until),
                local_time(report.until, "%Z")
            ),
            summary: crate::summary::summary(report),
            notes: simulated.into_iter().chain(report.notes.iter().cloned()).collect(),
            tables,
        }
    }
}

fn networks(
    heading: &'static str,
    networks: &[Summary],
    first: Column<Summary>,
    importance: impl Fn(&Summary) -> Importance,
) -> Table {
    let remark = |network: &Summary| {
        let role = (network.role != Role::Unknown).then(|| name_of(network.role));
        let about = network.alias.as_ref().or(network.note.as_ref()).or(network.vendor.as_ref());
        joined(role.iter().chain(about))
    };
    let columns: [Column<Summary>; 8] = [
        ("Name", Left, &|network| name(network.ssid.as_deref())),
        ("BSSID", Left, &|network| network.bssid.to_string()),
        first,
        ("Ch", Right, &|network| or_dash(network.channel)),
        ("dBm", Right, &|network| or_dash(network.signal_dbm)),
        ("Security", Left, &|network| words::security(network.security.as_deref())),
        ("Nearest", Left, &|network| network.nearest_sensor.clone().unwrap_or_default()),
        ("Note", Left, &remark),
    ];
    Table::new(heading, networks, &columns, importance)
}

fn incidents(report: &Report) -> Table {
    Table::new(
        "Incidents",
        &report.incidents,
        &[
            ("Began", Left, &|incident| time(incident.began)),
            ("Lasted", Left, &|incident| match incident.during() {
                _ if incident.active => "still active".to_owned(),
                during => or_dash(during.map(|during| length(during.seconds()))),
            }),
            ("Severity", Left, &|incident| name_of(incident.severity)),
            ("What", Left, &|incident| incident.message.clone()),
        ],
        |incident| {
            if incident.severity == Severity::Info { Importance::News } else { Importance::Fault }
        },
    )
}

fn own(report: &Report) -> Table {
    let unless_zero = |seconds: f64| if seconds > 0.0 { length(seconds) } else { String::new() };
    let availability = |own: &OwnAvailability| match own.availability {
        Some(share) => percent(share),
        None => if own.heard { "heard" } else { "not heard" }.to_owned(),
    };
    Table::new(
        "Our networks",
        &report.own,
        &[
            ("Access point", Left, &|own| own.alias.clone().unwrap_or_default()),
            ("Name", Left, &|own| or_dash(own.ssid.as_deref())),
            ("BSSID", Left, &|own| own.bssid.to_string()),
            ("Ch", Right, &|own| or_dash(own.channel)),
            ("Security", Left, &|own| words::security(own.security.as_deref())),
            ("Available", Right, &availability),
            ("Down", Right, &|own| unless_zero(own.down_s)),
            ("Note", Left, &|own| own.note.clone().unwrap_or_default()),
        ],
        |own| if own.down_s > 0.0 || !own.heard { Importance::Fault } else { Importance::Record },
    )
}

fn changed(report: &Report) -> Table {
    Table::new(
        "Changed",
        &report.changed,
        &[
            ("Name", Left, &|change| name(change.network.ssid.as_deref())),
            ("BSSID", Left, &|change| change.network.bssid.to_string()),
            ("When", Left, &|change| time(change.time)),
            ("Change", Left, &|change| match change.times {
                1 => words::field_changes(&change.fields),
                times => format!(
                    "{} (the last of {times} changes)",
                    words::field_changes(&change.fields)
                ),
            }),
        ],
        // Many routers pick another channel by themselves.
        |change| {
            if change.is_of_channel() && change.times > 1 && change.network.role != Role::Ours {
                Importance::Record
            } else {
                Importance::News
            }
        },
    )
}

fn gaps(report: &Report) -> Table {
    let cause = |gap: &Gap| match (gap.reason, report.origin) {
        (GapReason::BeforeHistory, Origin::Captures) => "before the captures".to_owned(),
        (GapReason::BeforeHistory, _) => "not in the history".to_owned(),
        (GapReason::NotListening, Origin::Captures) => "no frames were captured".to_owned(),
        (GapReason::NotListening, _) => "the sensor was off, moving, or could not scan".to_owned(),
        (GapReason::Deaf, _) => "a radio seemed deaf or stuck".to_owned(),
        (GapReason::SensorSilent, _) => {
            format!("the sensor {} was dead or could not scan", or_dash(gap.sensor.as_deref()))
        }
    };
    Table::new(
        "Gaps: nothing is known of these times",
        &report.listening.gaps,
        &[
            ("From", Left, &|gap| time(gap.during.start)),
            ("To", Left, &|gap| time(gap.during.end)),
            ("Length", Right, &|gap| length(gap.during.seconds())),
            ("Cause", Left, &cause),
        ],
        |gap| {
            if gap.during.seconds() >= NOTABLE_GAP_S {
                Importance::News
            } else {
                Importance::Record
            }
        },
    )
}

fn sweeps(report: &Report) -> Table {
    Table::new(
        "Recorded sweeps",
        &report.listening.sweeps,
        &[
            ("Count", Right, &|sweeps| sweeps.series.count.to_string()),
            ("Slowest", Right, &|sweeps| length(sweeps.series.longest_us.as_secs_f64())),
            ("Guarantee", Left, &|sweeps| sweeps.guarantee.clone()),
            ("Channels", Left, &|sweeps| words::channels(&sweeps.series.scope.channels_mhz)),
        ],
        |_| Importance::Record,
    )
}
