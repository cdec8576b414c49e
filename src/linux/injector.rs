//! Makes the lab's virtual radios misbehave as real drivers do, between the radio code and netlink.
//!
//! `BEACONWATCH_INJECT` lists the behaviours, with commas between them. Only a build with debug
//! assertions reads it; in a release build every function here passes its input on.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Duration;
use std::{env, thread};

use dot11::Packet;
use model::Way;
use rustix::io::Errno;

use super::netlink::{Attributes, Error, Generic};
use super::numbers::{Attr, Bss, Cmd, INCLUDE_USE_DATA, Iftype, SET_SCAN_DWELL};

type Answer = Result<Vec<Attributes>, Error>;

static BEHAVIOURS: LazyLock<String> =
    LazyLock::new(|| env::var("BEACONWATCH_INJECT").unwrap_or_default());
/// The frequency last asked for, which is all that most drivers report.
static REQUESTED_MHZ: AtomicU32 = AtomicU32::new(0);
static SCAN_REQUESTS: AtomicU32 = AtomicU32::new(0);
/// Keeps delayed switches in their order.
static SWITCHING: Mutex<()> = Mutex::new(());

/// The value of the behaviour `name=value`, or an empty one for a bare `name`.
fn setting(name: &str) -> Option<&'static str> {
    let behaviours = cfg!(debug_assertions).then(|| BEHAVIOURS.split(','))?;
    let mut pairs = behaviours.map(|item| item.split_once('=').unwrap_or((item, "")));
    pairs.find(|&(key, _)| key == name).map(|(_, value)| value)
}

fn is_set(name: &str) -> bool {
    setting(name).is_some()
}

fn number(name: &str) -> Option<u32> {
    setting(name)?.parse().ok()
}

fn millis(name: &str) -> Option<Duration> {
    number(name).map(|millis| Duration::from_millis(millis.into()))
}

/// `driver=NAME`: what sysfs calls the driver.
pub(super) fn driver() -> Option<String> {
    setting("driver").map(str::to_owned)
}

/// `deaf=added` loses the frames of an added monitor, and `deaf=monitor` those of any monitor. With
/// `deaf-from-mhz=N`, only the frames from that frequency upward are lost.
pub(super) fn loses(way: Way, packet: &Packet<'_>) -> bool {
    let is_deaf = match setting("deaf") {
        Some("added") => way == Way::AddedMonitor,
        other => other == Some("monitor"),
    };
    is_deaf && dot11::heard_on(packet).map(|freq| freq.0) >= number("deaf-from-mhz")
}

/// A scan that `scan-dwell-ms` has cut short looks complete.
pub(super) fn event(command: Cmd) -> Cmd {
    match command {
        Cmd::CmdScanAborted if is_set("scan-dwell-ms") => Cmd::CmdNewScanResults,
        other => other,
    }
}

/// Sends a request through `send`, and returns its answer, with the faults that are asked for.
pub(super) fn pass(request: Generic, send: impl Fn(Generic) -> Answer + Send + 'static) -> Answer {
    if !cfg!(debug_assertions) || BEHAVIOURS.is_empty() {
        return send(request);
    }
    match Cmd::from(request.command) {
        Cmd::CmdNewInterface if is_set("hang-on-add") => loop {
            thread::park();
        },
        Cmd::CmdNewInterface if is_set("eperm-on-add") => Err(Errno::PERM.into()),
        Cmd::CmdSetInterface if is_set("eperm-on-set-type") => Err(Errno::PERM.into()),
        Cmd::CmdSetInterface => {
            thread::sleep(millis("set-type-ms").unwrap_or_default());
            send(request)
        }
        Cmd::CmdStopP2pDevice if is_set("keep-p2p") => Err(Errno::OPNOTSUPP.into()),
        Cmd::CmdAbortScan if is_set("no-abort") => Err(Errno::OPNOTSUPP.into()),
        Cmd::CmdGetSurvey => {
            thread::sleep(millis("survey-ms").unwrap_or_default());
            send(request)
        }
        Cmd::CmdSetChannel => set_channel(request, send),
        Cmd::CmdGetInterface => Ok(send(request)?.into_iter().map(report_requested).collect()),
        Cmd::CmdGetWiphy => Ok(send(request)?.into_iter().map(describe_wiphy).collect()),
        Cmd::CmdTriggerScan => trigger_scan(request, send),
        Cmd::CmdGetScan
            if is_set("unusable-results") && !request.attributes.has(INCLUDE_USE_DATA) =>
        {
            Ok(Vec::new())
        }
        Cmd::CmdGetScan => Ok((0..).zip(send(request)?).map(describe_result).collect()),
        _ => send(request),
    }
}

fn set_channel(request: Generic, send: impl Fn(Generic) -> Answer + Send + 'static) -> Answer {
    let mhz = request.attributes.u32(Attr::AttrWiphyFreq).unwrap_or(0);
    if number("refuse-mhz") == Some(mhz) {
        return Err(Errno::INVAL.into());
    }
    let tune_to = |mhz| Generic {
        attributes: (request.attributes.clone().without(Attr::AttrWiphyFreq))
            .without(Attr::AttrChannelWidth)
            .without(Attr::AttrCenterFreq1)
            .with_u32(Attr::AttrWiphyFreq, mhz),
        ..request
    };
    REQUESTED_MHZ.store(mhz, Relaxed);
    thread::sleep(millis("switch-ms").unwrap_or_default());
    let switch = tune_to(number("stuck-mhz").unwrap_or(mhz));
    let Some(delay) = millis("settle-ms") else { return send(switch) };
    thread::spawn(move || {
        let _in_order = SWITCHING.lock().unwrap_or_else(PoisonError::into_inner);
        thread::sleep(delay);
        send(switch)
    });
    Ok(Vec::new())
}

fn report_requested(interface: Attributes) -> Attributes {
    match REQUESTED_MHZ.load(Relaxed) {
        0 => interface,
        mhz => interface.without(Attr::AttrWiphyFreq).with_u32(Attr::AttrWiphyFreq, mhz),
    }
}

fn describe_wiphy(mut part: Attributes) -> Attributes {
    if is_set("self-managed") {
        part = part.with_flag(Attr::AttrWiphySelfManagedReg);
    }
    if is_set("sets-scan-dwell") {
        part =
            part.without(Attr::AttrExtFeatures).with(Attr::AttrExtFeatures, [1 << SET_SCAN_DWELL]);
    }
    if let Some(types) = part.nested(Attr::AttrSupportedIftypes).filter(|_| is_set("no-monitor")) {
        let types = types.without(Iftype::IftypeMonitor);
        part = part
            .without(Attr::AttrSupportedIftypes)
            .with_nested(Attr::AttrSupportedIftypes, &types);
    }
    part
}

/// A short dwell is made by aborting the scan, so this works only for a scan of one channel.
fn trigger_scan(request: Generic, send: impl Fn(Generic) -> Answer + Send + 'static) -> Answer {
    if is_set("eagain") && SCAN_REQUESTS.fetch_add(1, Relaxed).is_multiple_of(2) {
        return Err(Errno::AGAIN.into());
    }
    let answer = send(request.clone())?;
    let has_duration = request.attributes.has(Attr::AttrMeasurementDurationMandatory);
    if let Some(dwell) = millis("scan-dwell-ms").filter(|_| !has_duration) {
        thread::spawn(move || {
            thread::sleep(dwell);
            send(Generic { command: Cmd::CmdAbortScan.into(), ..request })
        });
    }
    Ok(answer)
}

fn describe_result((position, mut entry): (u32, Attributes)) -> Attributes {
    if is_set("changing-cache") {
        entry = entry.without(Attr::AttrGeneration).with_u32(Attr::AttrGeneration, position);
    }
    let Some(mut bss) = entry.nested(Attr::AttrBss) else { return entry };
    if is_set("unlabelled-results") {
        bss = bss.without(Bss::BssBeaconIes).without(Bss::BssBeaconTsf).without(Bss::BssPrespData);
    }
    if is_set("zero-interval") {
        bss = bss.without(Bss::BssBeaconInterval);
    }
    entry.without(Attr::AttrBss).with_nested(Attr::AttrBss, &bss)
}
