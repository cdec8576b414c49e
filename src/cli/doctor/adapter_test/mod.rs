//! `doctor --test`: measures one radio, and reports on it without any address or name.

mod measure;
mod report;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tokio::signal::unix::{SignalKind, signal};

use measure::Tester;
use model::{Micros, ScanMethod};
use output::{Format, write_json};
use radio::Radio;
use radio::linux::{LinuxRadio, MethodChoice, Options, Phy};
use report::{Report, System};

/// Catches the signals that would end the process, so that the radio is always given back.
pub(super) fn run(options: Options, format: Format) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let report = runtime.block_on(async {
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
        worker.join().map_err(|_| anyhow::anyhow!("the test crashed"))?
    })?;
    let mut out = io::stdout().lock();
    match format {
        Format::Table => report.write_table(&mut out)?,
        Format::Json => write_json(&mut out, &report)?,
    }
    anyhow::ensure!(report.has_passed(), "the radio did not pass the test");
    Ok(())
}

/// What names the radio goes to standard error, and stays out of the report.
fn test(options: Options, stop: &AtomicBool) -> anyhow::Result<Report> {
    // No settle time is allowed for, since it is what is measured.
    let mut radio = LinuxRadio::new(Options { settle: Some(Micros::ZERO), ..options });
    let capabilities = radio.attach()?;
    let name = capabilities.name.clone();
    let system = System::describe(Phy::named(&name).as_ref(), &capabilities);
    writeln!(io::stderr(), "Testing {name}, for up to a minute.")?;

    let mut monitor = None;
    if capabilities.method == ScanMethod::Monitor {
        monitor = Some(Tester::new(&mut radio, stop).monitor(&capabilities.channels)?);
        // The first is dropped here, which gives the radio back.
        let method = MethodChoice::KernelScan;
        radio = LinuxRadio::new(Options { interface: Some(name), method, ..Options::default() });
    } else if let Some(reason) = &capabilities.method_reason {
        writeln!(io::stderr(), "Monitor mode is not tested: {reason}.")?;
    }
    let busiest = monitor.as_ref().and_then(|result| result.busiest_channel);
    let kernel_scan = match Tester::new(&mut radio, stop).kernel_scan(busiest) {
        Err(error) if monitor.is_some() && !stop.load(Relaxed) => {
            writeln!(io::stderr(), "The kernel's scan is not tested: {error}.")?;
            None
        }
        outcome => Some(outcome?),
    };
    Ok(Report::new(system, monitor, kernel_scan))
}
