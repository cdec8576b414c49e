//! `beaconwatch plan`: one schedule, its figures, its picture, and advice on the intervals.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use serde::Serialize;

use super::common::{classify_error, mean_time, percent, save};
use super::plot;
use super::scenario::{ScenarioArgs, seconds};
use super::timeline::Timeline;
use model::{Micros, Tu};
use output::{Align, Format, TextTable, write_json, write_json_line};
use program::exit::Misuse;
use schedule::advice::Candidate;
use schedule::paper::{IntervalSet, genopt};
use schedule::{Guarantees, Plan, SolverReport, Strategy, advice, count_switches};

/// Indenting more dwells than this helps no reader, and doubles the size.
const MAX_INDENTED_DWELLS: usize = 10_000;
const MAX_LISTED_INTERVALS: usize = 16;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// auto, adaptive, greedy-dtr-swt, chan-train, greedy-dtr, greedy-rnd, greedy-rnd-swt, psv,
    /// opt-b2, opt, swopt or genopt
    #[arg(long, value_name = "NAME", default_value_t)]
    strategy: Strategy,
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// Plan this much continuous scanning in place of one complete sweep
    #[arg(long, value_name = "N", value_parser = seconds)]
    seconds: Option<Duration>,
    /// The JSON is also the stored plan that `beaconwatchd --plan` plays
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Also draw the schedule into this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Also write genopt's model into this file, in the LP format, for another solver
    #[arg(long, value_name = "FILE")]
    write_lp: Option<PathBuf>,
}

#[derive(Serialize)]
struct Document<'a> {
    #[serde(flatten)]
    plan: &'a Plan,
    advice: &'a [Candidate],
}

pub(super) fn run(args: Args, out: &mut impl Write) -> anyhow::Result<()> {
    let (scenario, mut options) = args.scenario.into_parts();
    options.length = args.seconds.map(Micros::from);
    let channels = scenario.channels.items().len();
    if let Some(path) = &args.write_lp {
        let intervals = &IntervalSet::new(scenario.intervals.items());
        let problem = genopt::Problem { intervals, channels, max_makespan: options.max_makespan };
        let model = genopt::Model::whole(problem).map_err(|error| Misuse(error.to_string()))?;
        save(path, model.to_string())?;
    } else if options.max_makespan.is_some() && args.strategy != Strategy::Genopt {
        return Err(
            Misuse("--max-makespan limits only genopt: add --strategy genopt".into()).into()
        );
    }

    let plan = Plan::with_options(&scenario, args.strategy, &options).map_err(classify_error)?;
    let advice = advice::candidates(&scenario.intervals, channels, options.slot);
    if let Some(path) = &args.svg {
        save(path, plot::schedule(&plan)?)?;
    }
    let document = Document { plan: &plan, advice: &advice };
    match args.format {
        Format::Json if plan.dwells.len() > MAX_INDENTED_DWELLS => write_json_line(out, &document)?,
        Format::Json => write_json(out, &document)?,
        Format::Table => {
            write_figures(out, &plan)?;
            writeln!(out)?;
            Timeline::for_terminal(&plan).write(out)?;
            write_advice(out, &advice)?;
        }
    }
    Ok(())
}

fn write_figures(out: &mut impl Write, plan: &Plan) -> io::Result<()> {
    let mut table = TextTable::of_fields();
    let mut row = |label: &str, text: String| table.row([label.to_owned(), text]);
    let unit =
        if plan.slot_us == Micros::TU { "TU".into() } else { format!("× {} µs", plan.slot_us.0) };
    let reduced_slot = plan.slot_us * plan.gcd_tu.0.into();
    let membership = if plan.ieee_802_15_4 { "within" } else { "outside" };
    row("Strategy", plan.strategy.to_string());
    if let Some(reason) = &plan.reason {
        row("Because", reason.clone());
    }
    row("Channels", plan.channels_mhz.len().to_string());
    row("Intervals", format!("{} {unit}", listed(&plan.intervals_tu)));
    row("GCD", format!("{} {unit}, so a reduced slot lasts {reduced_slot}", plan.gcd_tu));
    row("Family", format!("{}, {membership} 802.15.4", plan.family));
    row("Radios", format!("{}, switch {}, guard {}", plan.radios, plan.switch_us, plan.guard_us));
    let bound = mean_time(Some(plan.lower_bound_us));
    let beside = match plan.missed > 0.0 {
        true => ", of those that are found".to_owned(),
        false => format!("; no plan beats {bound}"),
    };
    row("Mean discovery", mean_time(plan.emdt_us) + &beside);
    row("Last discovery", plan.makespan_us.to_string());
    if plan.missed > 0.0 {
        row("Never found", format!("{} of networks: plan more seconds", percent(plan.missed)));
    }
    row("Dwells", format!("{}, with {} switches", plan.dwells.len(), count_switches(&plan.dwells)));
    table.write(out)?;

    let mut table = TextTable::of_fields();
    let figures = [
        ("EMDT", plan.emdt_slots.map(|emdt| format!("{} slots", four_places(emdt)))),
        ("Makespan", plan.makespan_slots.map(|slots| format!("{slots} slots"))),
        ("Active slots", plan.active_slots.map(|slots| slots.to_string())),
        ("Switches", plan.switches.map(|switches| switches.to_string())),
        ("Guarantees", plan.guarantees.map(guarantees_held)),
        ("Search", plan.solver.as_ref().map(search_result)),
    ];
    for (label, text) in figures.into_iter().filter_map(|(label, text)| Some((label, text?))) {
        table.row([format!("{label:14}"), text]);
    }
    if plan.guarantees.is_some() {
        writeln!(out, "\nIn the paper's model (one radio, a free switch, no guard, no weights):")?;
    }
    table.write(out)
}

fn guarantees_held(held: Guarantees) -> String {
    let all = [
        (held.recursive, "recursive"),
        (held.least_emdt, "least EMDT"),
        (held.least_makespan, "least makespan"),
        (held.fewest_active_slots, "fewest active slots"),
        (held.fewest_switches, "fewest switches"),
    ];
    let names: Vec<_> = all.into_iter().filter_map(|(holds, name)| holds.then_some(name)).collect();
    if names.is_empty() { "none beyond being complete".into() } else { names.join(", ") }
}

fn search_result(solver: &SolverReport) -> String {
    let verdict = if solver.optimal { "optimal" } else { "best found" };
    let limit = solver.max_makespan_slots.map(|slots| format!(" within {slots} slots"));
    let (bound, gap) = (four_places(solver.bound_slots), percent(solver.gap));
    let (limit, name) = (limit.unwrap_or_default(), &solver.name);
    format!("{verdict}{limit}: bound {bound} slots, gap {gap} ({name})")
}

fn write_advice(out: &mut impl Write, advice: &[Candidate]) -> io::Result<()> {
    let [given, _, ..] = advice else { return Ok(()) };
    let reference = advice::REFERENCE_STRATEGY;
    writeln!(out, "\nIf you can choose the intervals ({reference}, in the paper's model):")?;
    let mut table = TextTable::new(&[
        ("SET", Align::Left),
        ("MEAN", Align::Right),
        ("", Align::Right),
        ("SWEEP", Align::Right),
        ("", Align::Right),
        ("SWITCHES", Align::Right),
        ("INTERVALS", Align::Left),
    ]);
    for set in advice {
        let change = |from: Micros, to: Micros| match set.nearest_in {
            Some(_) => format!("{:+.1}%", (to.0 as f64 / from.0 as f64 - 1.0) * 100.0),
            None => String::new(),
        };
        table.row([
            set.nearest_in.map_or("yours".into(), |family| format!("nearest {family}")),
            set.emdt_us.to_string(),
            change(given.emdt_us, set.emdt_us),
            set.makespan_us.to_string(),
            change(given.makespan_us, set.makespan_us),
            set.switches.to_string(),
            listed(&set.intervals_tu),
        ]);
    }
    table.write(out)?;
    writeln!(out, "On F3, GREEDY has the least EMDT and makespan. On F2, the least makespan.")
}

fn listed(intervals: &[Tu]) -> String {
    match intervals {
        [first, .., last] if intervals.len() > MAX_LISTED_INTERVALS => {
            format!("{} from {first} to {last}", intervals.len())
        }
        _ => intervals.iter().map(Tu::to_string).collect::<Vec<_>>().join(","),
    }
}

fn four_places(slots: f64) -> f64 {
    (slots * 1e4).round() / 1e4
}
