//! The first page of `--help`, which shows the commands in groups. clap has only one list.

use std::fmt::Write;

use clap::Command;

/// The everyday commands come first.
const GROUPS: [(&str, &[&str]); 5] = [
    ("See what is around", &["list", "top", "web", "show", "watch", "status"]),
    ("Look after your own networks", &["check", "own", "advise", "metrics"]),
    ("Look back", &["report", "history", "export"]),
    ("Without a daemon", &["doctor", "scan", "replay"]),
    ("Study listening schedules", &["plan", "compare", "evaluate"]),
];

pub(crate) fn grouped(program: Command) -> Command {
    let styles = program.get_styles();
    let (heading, literal) = (styles.get_header(), styles.get_literal());
    let mut template = "{about-with-newline}\n{usage-heading} {usage}\n".to_owned();
    for (title, names) in GROUPS {
        let _ = writeln!(template, "\n{heading}{title}:{heading:#}");
        for command in names.iter().filter_map(|name| program.find_subcommand(name)) {
            let (name, about) = (command.get_name(), command.get_about().cloned());
            let _ =
                writeln!(template, "  {literal}{name:9}{literal:#} {}", about.unwrap_or_default());
        }
    }
    let _ = write!(template, "\n{heading}Options:{heading:#}\n{{options}}\n\n");
    program.help_template(template + "`beaconwatch help COMMAND` describes a command.")
}
