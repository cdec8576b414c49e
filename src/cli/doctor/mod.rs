//! `beaconwatch doctor`: whether this machine can scan, and what to do if not. Without `--test`
//! it changes nothing.

mod adapter_test;
mod checks;
mod finding;
mod position;
mod programs;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use finding::{Finding, Level};
use serde::Serialize;

use api::Client;
use linux::{MethodChoice, Options};
use output::{Format, TextTable, write_json};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The daemon's socket
    #[arg(long, value_name = "PATH")]
    socket: Option<PathBuf>,
    /// Measure a radio for about a minute, and print a report without names or addresses
    #[arg(long)]
    test: bool,
    /// The radio to test: a name, an address, driver:NAME or usb [default: the one that the daemon would choose]
    #[arg(long, short, value_name = "NAME", requires = "test")]
    interface: Option<String>,
    /// Test a radio that is in use; this ends its connection until the test is over
    #[arg(long, requires = "test")]
    take_over: bool,
    /// How to write the findings
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Debug, Serialize)]
struct Report {
    can_scan: bool,
    findings: Vec<Finding>,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    if args.test {
        let options =
            Options { interface: args.interface, take_over: args.take_over, ..Options::default() };
        return adapter_test::run(options, args.format);
    }
    let report = examine(&args.socket.unwrap_or_else(Client::default_socket));
    let mut out = io::stdout().lock();
    match args.format {
        Format::Table => write_table(&mut out, &report)?,
        Format::Json => write_json(&mut out, &report)?,
    }
    anyhow::ensure!(report.can_scan, "this machine cannot scan until the problems above are fixed");
    Ok(())
}

fn examine(socket: &Path) -> Report {
    let radios: Vec<Vec<Finding>> = checks::radios();
    let libpcap = checks::libpcap();
    let daemon = Client::connect(socket).and_then(|mut client| client.status());
    let privileges =
        checks::privileges(&linux::missing_capabilities(MethodChoice::Auto), daemon.is_ok());

    let is_sound = |finding: &Finding| finding.level != Level::Problem;
    let can_scan = is_sound(&privileges)
        && is_sound(&libpcap)
        && radios.iter().any(|radio| radio.iter().all(is_sound));
    let mut findings: Vec<Finding> = radios.into_iter().flatten().collect();
    if findings.is_empty() {
        findings.push(checks::no_radio());
    } else {
        findings.extend(programs::findings(Path::new("/proc")));
    }
    findings.extend([libpcap, privileges]);
    findings.extend(checks::daemon(socket, &daemon));
    findings.extend(daemon.iter().filter_map(position::finding));
    Report { can_scan, findings }
}

fn write_table(out: &mut impl Write, report: &Report) -> io::Result<()> {
    let mut table = TextTable::of_fields();
    for Finding { level, message, fix, .. } in &report.findings {
        let level = match level {
            Level::Ok => "ok",
            Level::Warning => "warning",
            Level::Problem => "PROBLEM",
        };
        table.row([level, message]);
        if let Some(fix) = fix {
            table.row(["", &format!("$ {fix}")]);
        }
    }
    table.write(out)?;
    if report.can_scan {
        writeln!(out, "\nThis machine can scan.")?;
    }
    Ok(())
}
