use clap::Parser;
use model::samples::{self, bssid};
use model::{Bssid, Network, Security, Source, Warning, build};
use warnings::{Inventory, Listening, assess};

use super::*;

#[derive(Parser)]
struct Command {
    #[command(flatten)]
    args: Args,
}

fn named(number: u32, name: &str) -> Network {
    build!(Network { ssid: Some(name.to_owned()), ..samples::network(number) })
}

/// The config after `own --save` with these words.
fn saved(config: &str, words: &[&str], air: &[Network]) -> anyhow::Result<String> {
    let args = Command::parse_from([&["own", "--save"], words].concat()).args;
    let candidates = candidates::select(&args.targets, air.to_vec())?;
    let (text, _) = edit(&args, config, candidates, &Status::default())?;
    for comment in config.lines().filter_map(|line| line.split_once('#')) {
        assert!(text.contains(comment.1), "the comment {} is gone from:\n{text}", comment.1);
    }
    Ok(text)
}

fn inventory(config: &str) -> Inventory {
    Inventory::new(&toml::from_str(config).unwrap())
}

fn findings(config: &str, air: &[Network]) -> Vec<(Warning, Bssid)> {
    let findings = assess(&inventory(config), air, Listening::Settled).findings;
    findings.iter().map(|finding| (finding.warning, finding.network.bssid)).collect()
}

const BY_HAND: &str = r#"sensor = "roof" # the attic, really

# Ours.
[[inventory]]
name = "Lab"
security = ["wpa2", "wpa3"] # agreed with IT
bssids = [
    "02:00:00:00:00:00", # hall
    { bssid = "02:00:00:00:00:01", alias = "Desk", note = "above the door" } # bought in May
]

[history]
#enabled = true
"#;

#[test]
fn one_entry_describes_all_bssids_of_a_name_whatever_the_name() {
    let name = r#"a"]'''\u{a}[b] # \xff"#;
    let older = build!(Network { generation: Some(4), ..named(1, name) });
    let reported = build!(Network { source: Source::NeighborReport, ..named(2, name) });
    let lost = build!(Network { lost: true, ..named(3, name) });
    let air = [named(0, name), older, reported, lost, named(4, "other")];
    let config = saved("", &[name], &air).unwrap();
    assert_eq!((config.matches("[[inventory]]").count(), findings(&config, &air)), (1, vec![]));
    assert_eq!(inventory(&config).watched().collect::<Vec<_>>(), [bssid(0), bssid(1)]);
    assert_eq!(findings(&config, &[named(1, name)]), [(Warning::FingerprintChanged, bssid(1))]);
    assert_eq!(saved(&config, &[name], &air).unwrap(), config);
    assert!(saved("", &["OTHER"], &air).unwrap_err().to_string().contains("not on the air"));
}

#[test]
fn a_new_bssid_joins_its_entry_and_a_new_entry_goes_last() {
    let air = [named(0, "Lab"), named(1, "Lab"), named(2, "Lab"), named(3, "Lab Coffee")];
    let config = saved(BY_HAND, &["Lab"], &air).unwrap();
    let config = saved(&config, &["--known", "--note", "next door", "Lab Coffee"], &air).unwrap();
    let added = r#"}, # bought in May
    # channel 11 (2462 MHz), -42 dBm, Example Radio Works
    "02:00:00:00:00:02",
]"#;
    let known = r#"
[[inventory]]
name = "Lab Coffee"
role = "known"
bssids = [
    # channel 1 (2412 MHz), -43 dBm, Example Radio Works
    { bssid = "02:00:00:00:00:03", note = "next door" },
]
"#;
    assert_eq!(config, BY_HAND.replace("} # bought in May\n]", added) + known);
    assert_eq!(findings(&config, &air), []);
}

#[test]
fn a_replacement_takes_over_the_alias_and_the_note() {
    let air = [named(0, "Lab"), named(7, "Lab")];
    for old in ["Desk", "02:00:00:00:00:01"] {
        let inventory = inventory(&saved(BY_HAND, &["--replace", old, "Lab"], &air).unwrap());
        assert_eq!(inventory.watched().collect::<Vec<_>>(), [bssid(0), bssid(7)]);
        assert_eq!(*inventory.aliases(), [(bssid(7), "Desk".to_owned())].into());
        assert_eq!(inventory.note(bssid(7)).unwrap(), "above the door");
    }
    assert!(saved(BY_HAND, &["--replace", "Attic", "Lab"], &air).is_err());
    assert!(saved(BY_HAND, &["--replace", "Desk", "Lab"], &air[..1]).is_err());
}

#[test]
fn an_old_table_moves_into_the_list_and_a_new_setting_is_accepted() {
    let old = "# Upstairs.\n[own_networks.'02-00-00-00-00-00']\nname = 'Lab' # ours\nwps = true\n";
    let air = [named(0, "Lab")];
    let config = saved(old, &["Lab"], &air).unwrap();
    assert!(!config.contains("own_networks") && findings(&config, &air).is_empty(), "{config}");

    let upgraded =
        |number| build!(Network { security: Some(vec![Security::Wpa3]), ..named(number, "Lab") });
    let config = saved(BY_HAND, &["Lab"], &[upgraded(0), upgraded(1)]).unwrap();
    assert_eq!(config, BY_HAND.replace(r#""wpa2", "#, ""));
}

#[test]
fn a_bssid_that_differs_like_a_twin_is_left_out_unless_it_is_named() {
    let open = build!(Network { security: Some(vec![Security::Open]), ..named(2, "Lab") });
    let foreign = build!(Network { bssid: Bssid([6, 9, 9, 0, 0, 2]), ..named(2, "Lab") });
    for twin in [open, foreign] {
        let air = [named(0, "Lab"), named(1, "Lab"), twin.clone()];
        let config = saved("", &["Lab"], &air).unwrap();
        assert_eq!(findings(&config, &air), [(Warning::UnexpectedBssid, twin.bssid)]);
        let config = saved(&config, &[&twin.bssid.to_string()], &air).unwrap();
        assert_eq!(findings(&config, &air), []);
    }
}
