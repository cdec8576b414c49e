//! `plan`, `compare` and `evaluate`, run as a user runs them.

use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};

fn beaconwatch(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_beaconwatch"));
    command.args(line.split(' '));
    command
}

fn run_in(directory: &Path, line: &str) -> Output {
    beaconwatch(line).current_dir(directory).output().expect("the program starts")
}

fn text_in(directory: &Path, line: &str) -> String {
    let output = run_in(directory, line);
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).expect("the output is UTF-8")
}

fn text(line: &str) -> String {
    text_in(Path::new("."), line)
}

fn json(line: &str) -> Value {
    serde_json::from_str(&text(&format!("{line} --format json"))).expect("the output is JSON")
}

#[test]
fn a_paper_strategys_dwells_are_the_papers_schedule() {
    let plan = json("plan --channels 6,1,6 --intervals 200,100,200 --strategy chan-train");
    let dwell = |mhz, from: u64, to: u64| {
        let (start, end) = (from * 102_400, to * 102_400);
        json!({"radio": 0, "freq_mhz": mhz, "start_us": start, "end_us": end})
    };
    assert_eq!(plan["dwells"], json!([dwell(2412, 0, 1), dwell(2437, 1, 3), dwell(2412, 3, 4)]));
    for (field, value) in [
        ("gcd_tu", json!(100)),
        ("family", json!("F4")),
        ("emdt_slots", json!(2.0)),
        ("makespan_slots", json!(4)),
        ("active_slots", json!(4)),
        ("switches", json!(2)),
        ("emdt_us", json!(153_600.0)),
        ("makespan_us", json!(409_600)),
    ] {
        assert_eq!(plan[field], value, "{field}");
    }
}

#[test]
fn the_table_shows_the_figures_the_schedule_and_advice() {
    let table = text("plan --channels 1,6,11 --intervals 100,200,300,500 --strategy greedy-dtr");
    for part in
        ["F1, outside 802.15.4", "5.125 slots", "2462 (11) ████····", "nearest F3", "nearest F2"]
    {
        assert!(table.contains(part), "{part} is not in\n{table}");
    }
}

#[test]
fn the_drawing_fits_a_terminal_at_any_size() {
    let table = text("plan --channels 2.4GHz,5GHz,6GHz --intervals 97,101 --strategy greedy-rnd");
    let rows: Vec<_> = table.lines().filter(|line| line.contains(['░', '·'])).collect();
    assert!((30..=41).contains(&rows.len()), "{table}");
    assert!(rows.iter().all(|row| row.chars().count() <= 80), "{table}");
}

#[test]
fn ieee_802_15_4_is_planned_in_its_own_slots() {
    let plan = json("plan --channels 802.15.4 --intervals 802.15.4 --slot-us 15360 --strategy psv");
    assert_eq!(plan["ieee_802_15_4"], true);
    assert_eq!(plan["makespan_us"], 16 * 16_384 * 15_360_u64);
    assert_eq!(plan["dwells"][0]["freq_mhz"], 2405);
}

#[test]
fn genopt_reports_its_proof_and_writes_its_files() {
    let line = "plan --channels 1,6,11 --intervals 1,2,3,5 --strategy genopt";
    let solver = &json(&format!("{line} --time-limit 600"))["solver"];
    assert_eq!((&solver["optimal"], &solver["bound_slots"]), (&json!(true), &json!(4.875)));

    let directory = tempfile::tempdir().unwrap();
    let without_time = format!("{line} --time-limit 0 --write-lp model.lp --svg plan.svg");
    let table = text_in(directory.path(), &without_time);
    assert!(table.contains("best found: bound 4.625") && !table.contains("optimal"), "{table}");
    let file = |name| fs::read_to_string(directory.path().join(name)).unwrap();
    assert!(file("model.lp").contains("x_3_90_5"));
    assert!(file("plan.svg").contains("2462 (11)"));
}

#[test]
fn a_wrong_call_names_its_cause_and_exits_with_2() {
    let directory = tempfile::tempdir().unwrap();
    for (line, cause) in [
        ("plan --intervals=", "empty"),
        ("plan --intervals 0", "1 to 65535"),
        ("plan --intervals 100,65536", "1 to 65535"),
        ("plan --intervals 2,3 --strategy opt", "F3"),
        ("plan --intervals 1,2,4 --strategy opt-b2", "exactly two"),
        ("plan --intervals 65521,65519,65497 --strategy genopt", "the limit"),
        ("plan --intervals 65521,65519,65497 --write-lp model.lp", "an LP file"),
        ("plan --strategy genopt --max-makespan 3", "at least 39"),
        ("plan --strategy psv --max-makespan 99", "only genopt"),
        ("plan --radios 0", "radios"),
        ("plan --seconds 0", "length"),
        ("plan --seconds nan", "number of seconds"),
        ("plan --switch-us 18446744073709551615", "switch"),
        ("compare --slot-us 0", "slot"),
        ("evaluate --sets 776", "775"),
    ] {
        let output = run_in(directory.path(), line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{line}");
        assert!(message.contains(cause), "{line}: {message}");
    }
}

#[test]
fn a_reader_that_leaves_ends_it_quietly() {
    let mut plan = beaconwatch("plan --intervals 499,503 --strategy greedy-rnd --format json");
    let mut child = plan.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn compare_lists_every_strategy_and_hopper_with_a_plot() {
    let directory = tempfile::tempdir().unwrap();
    let line = "compare --channels 1,6,11 --intervals 100,200 --switch-us 5000";
    let csv = text_in(directory.path(), &format!("{line} --format csv --svg found.svg"));
    assert_eq!(csv.lines().count(), 1 + 12 + 3, "{csv}");
    assert!(fs::read_to_string(directory.path().join("found.svg")).unwrap().contains("hop-250ms"));
    assert!(csv.lines().next().unwrap().ends_with("loss_p90_us,loss_found"), "{csv}");
    let table = text(line);
    assert!(table.contains("Kismet") && table.contains("beacon loss"), "{table}");

    let comparison = json(line);
    let mut contenders = comparison["contenders"].as_array().unwrap().iter();
    let psv = contenders.find(|one| one["name"] == "psv").unwrap();
    let plan = json(&format!("{} --strategy psv", line.replace("compare", "plan")));
    assert_eq!(psv["emdt_us"], plan["emdt_us"]);
    assert!(psv["with_loss"]["p80_us"].as_u64() > psv["makespan_us"].as_u64(), "{psv}");
}

#[test]
fn evaluate_writes_its_csv_and_plots() {
    let directory = tempfile::tempdir().unwrap();
    let line = "evaluate --sets 3 --max-channels 3 --time-limit 0.01 --out results --format json";
    let outcomes: Vec<Value> = serde_json::from_str(&text_in(directory.path(), line)).unwrap();
    assert_eq!(outcomes.len(), 2 * 2 * 7);
    for one in &outcomes {
        let figure = |name: &str| one[name].as_f64().unwrap();
        assert!((1.0..=figure("emdt")).contains(&figure("emdt_over_best")), "{one}");
        assert!(one["strategy"] != "psv" || figure("switches") == 1.0, "{one}");
    }
    let file = |name| fs::read_to_string(directory.path().join("results").join(name)).unwrap();
    assert_eq!(file("evaluation.csv").lines().count(), 1 + outcomes.len());
    assert!(file("evaluation-f1.svg").contains("F1 sample"));
    assert!(file("evaluation-f2.svg").contains("F2 sample"));
}
