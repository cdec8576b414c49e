//! `doctor --test`: measures one radio, and reports on it without any address or name.

mod measure;
mod redact;
mod report;
mod system;
#[cfg(test)]
mod tests;
mod wide;

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use model::RadioCapabilities;
use model::{Way, WayRequest};
use tokio::signal::unix::{SignalKind, signal};

use linux::{LinuxRadio, MethodChoice, Options, inspect};
use measure::Tester;
use model::{Micros, ScanMethod};
use output::{Format, write_json};
use radio::Radio;
use report::{Movement, Report, Results};
use system::System;

/// Catches the signals that would end the process, so that the radio is always given back.
pub(super) fn run(options: Options, format: Format) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let (report, outcome) = runtime.block_on(async {
        let mut interrupt = signal(SignalKind::interrupt())?;
        let mut terminate = signal(SignalKind::terminate())?;
        let mut hangup = signal(SignalKind::hangup())?;
        let stop = Arc::new(AtomicBool::new(false));
        let (done, is_done) = tokio::sync::oneshot::channel::<()>();
        let worker = std::thread::spawn({
            let stop = Arc::clone(&stop);
            move || (test(options, &stop), drop(done)).0
        });
        tokio::select! {
            _ = is_done => {}
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
            _ = hangup.recv() => {}
        }
        stop.store(true, Relaxed);
        worker.join().map_err(|_| anyhow::anyhow!("the test crashed"))
    })?;
    let mut out = io::stdout().lock();
    match format {
        Format::Table => report.write_table(&mut out)?,
        Format::Json => write_json(&mut out, &report)?,
    }
    outcome?;
    anyhow::ensure!(report.has_passed(), "the radio did not pass the test");
    Ok(())
}

/// A test that fails still gives a report, because that is when a report is needed most.
fn test(options: Options, stop: &AtomicBool) -> (Report, anyhow::Result<()>) {
    let radios = inspect().unwrap_or_default();
    let private = redact::names_and_addresses(&radios, options.interface.as_deref());
    let mut results = Results::default();
    let outcome = measure(options, stop, &mut results);
    let failure = outcome.as_ref().err().map(|error| redact::redact(&error.to_string(), private));
    let system = System::describe(&radios, results.radio.as_ref());
    (Report::new(system, results, failure), outcome)
}

/// What names the radio goes to standard error, and stays out of the report.
fn measure(options: Options, stop: &AtomicBool, results: &mut Results) -> anyhow::Result<()> {
    // No settle time is allowed for, since it is what is measured.
    let mut radio = LinuxRadio::new(Options { settle: Some(Micros::ZERO), ..options });
    let capabilities = results.radio.insert(radio.attach()?).clone();
    let name = capabilities.name.clone();
    writeln!(io::stderr(), "Testing {name}, for about a minute.")?;

    if capabilities.method == ScanMethod::Monitor {
        measure_monitor(&mut radio, &capabilities, stop, results)?;
        // The first is dropped here, which gives the radio back.
        let method = MethodChoice::KernelScan;
        radio = LinuxRadio::new(Options { interface: Some(name), method, ..Options::default() });
    } else if let Some(reason) = &capabilities.method_reason {
        writeln!(io::stderr(), "Monitor mode is not tested: {reason}.")?;
    }
    let busiest = results.monitor.as_ref().and_then(|monitor| monitor.busiest_channel);
    match Tester::new(&mut radio, stop).kernel_scan(busiest) {
        Err(error) if results.monitor.is_some() && !stop.load(Relaxed) => {
            writeln!(io::stderr(), "The kernel's scan is not tested: {error}.")?;
        }
        outcome => results.kernel_scan = Some(outcome?),
    }
    Ok(())
}

/// Tries each way to a monitor, until one hears a beacon.
fn measure_monitor(
    radio: &mut LinuxRadio,
    capabilities: &RadioCapabilities,
    stop: &AtomicBool,
    results: &mut Results,
) -> anyhow::Result<()> {
    let others = capabilities.other_ways.iter().filter(|&&way| way != Way::KernelScan);
    for &way in capabilities.way.iter().chain(others) {
        if results.way.is_some() {
            radio.choose_way(WayRequest::Try(way));
            if radio.attach()?.way != Some(way) {
                continue;
            }
        }
        let measured = Tester::new(radio, stop).monitor(capabilities)?;
        results.deaf_ways.extend(results.way.replace(way));
        if results.monitor.insert(measured).movement != Movement::NothingHeard {
            break;
        }
    }
    Ok(())
}
