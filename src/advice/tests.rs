//! Needs Debian's wireless-regdb, which `make test` installs.

use std::fs;

use crate::block::Block;
use crate::evidence::{Heard, Note, Place};
use crate::rank::Choice;
use crate::regulatory::{DATABASE, Domain};
use crate::{Evidence, Options, advise};
use model::{Band, Caveat, ChannelSurvey, Frequency, Network, ScanMethod, Source, build, samples};

pub(crate) fn freq(channel: u8) -> Frequency {
    Frequency::of_bare_channel(channel).unwrap()
}

pub(crate) fn network(number: u32, channel: u8, dbm: i8) -> Network {
    let at = Some(freq(channel));
    build!(Network {
        freq_mhz: at,
        heard_mhz: at,
        center_mhz: at,
        width_mhz: Some(20),
        signal_dbm: Some(dbm),
        signal_mean_dbm: Some(dbm.into()),
        utilization_percent: None,
        access_point: None,
        country: None,
        ..samples::network(number)
    })
}

pub(crate) fn evidence<'a>(channels: &[u8], networks: &'a [Network]) -> Evidence<'a> {
    let heard = networks.iter().map(Heard::from).collect();
    let listened = channels.iter().copied().map(freq).collect();
    Evidence { whole: Place { heard, listened, ..Default::default() }, ..Default::default() }
}

fn choices(evidence: Evidence) -> Vec<Choice> {
    advise(&evidence, &Options::default(), false).choices
}

fn order(evidence: Evidence, width: u16) -> Vec<u8> {
    choices(evidence)
        .iter()
        .filter(|choice| choice.width_mhz == width)
        .filter_map(|choice| choice.channel)
        .collect()
}

fn everywhere(country: &str) -> Vec<Choice> {
    let blocks = Band::ALL.into_iter().flat_map(Block::all);
    let listened = blocks.flat_map(|block| block.subchannels).collect();
    let evidence = Evidence {
        whole: Place { listened, ..Default::default() },
        country: Some(country.into()),
        ..Default::default()
    };
    let advice = advise(&evidence, &Options::default(), true);
    assert_eq!(advice.notes, [""; 0]);
    advice.choices
}

#[test]
fn the_channel_plan_has_the_standards_centres() {
    let centres = |band, width| -> Vec<u8> {
        let blocks = Block::all(band).into_iter().filter(|block| block.width_mhz() == width);
        blocks.filter_map(|block| block.center().channel()).collect()
    };
    assert_eq!(centres(Band::Ghz5, 80), [42, 58, 106, 122, 138, 155, 171]);
    assert_eq!(centres(Band::Ghz5, 160), [50, 114, 163]);
    assert_eq!(centres(Band::Ghz6, 320), [31, 63, 95, 127, 159, 191]);
    assert_eq!(centres(Band::Ghz6, 40).len(), 29);
}

#[test]
fn one_strong_neighbour_is_worse_than_three_faint_ones() {
    let mut networks = vec![network(0, 1, -45), network(1, 11, -70)];
    networks.extend((2..5).map(|number| network(number, 6, -90)));
    assert_eq!(order(evidence(&[1, 6, 11], &networks), 20), [6, 11, 1]);
}

#[test]
fn a_neighbour_between_two_channels_costs_both() {
    let ranked = choices(evidence(&[1, 3, 6, 11], &[network(0, 3, -62)]));
    let costs: Vec<_> =
        ranked.iter().map(|choice| (choice.channel.unwrap(), choice.cost)).collect();
    assert_eq!(costs, [(11, 0.0), (6, 0.32), (1, 0.55)]);
}

#[test]
fn the_networks_of_one_access_point_count_once() {
    let of_one =
        |number| build!(Network { access_point: Some("one".into()), ..network(number, 1, -60) });
    let networks: Vec<_> =
        (0..5).map(of_one).chain([network(5, 6, -60), network(6, 6, -60)]).collect();
    let ranked = choices(evidence(&[1, 6], &networks));
    let counts: Vec<_> =
        ranked.iter().map(|choice| (choice.channel.unwrap(), choice.access_points)).collect();
    assert_eq!(counts, [(1, 1), (6, 2)]);
}

#[test]
fn an_own_access_point_is_left_out_with_all_its_networks() {
    let of_mine =
        |number| build!(Network { access_point: Some("mine".into()), ..network(number, 1, -30) });
    let networks = [of_mine(0), of_mine(1), network(2, 6, -80)];
    assert_eq!(order(evidence(&[1, 6], &networks), 20), [6, 1]);

    let options = Options { own: vec!["Café 1".parse().unwrap()], ..Default::default() };
    let best = &advise(&evidence(&[1, 6], &networks), &options, false).choices[0];
    assert_eq!((best.channel, best.cost, best.in_use), (Some(1), 0.0, true));

    let own = [networks[0].bssid].into();
    assert_eq!(order(Evidence { own, ..evidence(&[1, 6], &networks) }, 20), [1, 6]);
}

#[test]
fn a_wide_neighbour_occupies_its_secondary_channels() {
    let wide =
        build!(Network { width_mhz: Some(80), center_mhz: Some(freq(42)), ..network(0, 36, -50) });
    let listened = [36, 40, 44, 48, 149];
    assert_eq!(order(evidence(&listened, std::slice::from_ref(&wide)), 20), [149, 40, 44, 48, 36]);
    assert_eq!(order(evidence(&listened, &[wide]), 80), [40]);
}

#[test]
fn announced_load_decides_between_equal_neighbours() {
    let loaded = |number, channel, percent| {
        build!(Network { utilization_percent: Some(percent), ..network(number, channel, -60) })
    };
    assert_eq!(order(evidence(&[1, 6], &[loaded(0, 1, 80), loaded(1, 6, 5)]), 20), [6, 1]);
}

#[test]
fn the_survey_shows_what_sends_no_beacons_and_no_reading_is_no_advantage() {
    let reading = |channel, busy, noise| {
        build!(ChannelSurvey {
            freq_mhz: freq(channel),
            busy_percent: Some(busy),
            noise_dbm: Some(noise),
        })
    };
    let with = |survey| {
        let mut evidence = evidence(&[1, 6, 11], &[]);
        evidence.whole.survey = survey;
        order(evidence, 20)
    };
    assert_eq!(with(vec![reading(1, 70, -92), reading(11, 10, -92)]), [11, 6, 1]);
    assert_eq!(with(vec![reading(1, 10, -75), reading(11, 10, -92)]), [11, 6, 1]);
}

#[test]
fn a_channel_is_ranked_only_if_all_of_it_was_listened_to() {
    let ranked = choices(evidence(&[36, 40, 44], &[]));
    let blocks: Vec<_> =
        ranked.iter().map(|choice| (choice.center_mhz.0, choice.width_mhz)).collect();
    assert_eq!(blocks, [(5180, 20), (5200, 20), (5220, 20), (5190, 40)]);
    assert_eq!(ranked[0].cost.to_string(), "0");
}

#[test]
fn only_a_sound_sweep_shows_that_a_silent_channel_was_listened_to() {
    let listened = |caveats: Vec<Caveat>, method| -> Vec<u32> {
        let mut status = samples::status();
        let sweep = status.last_sweep.as_mut().unwrap();
        (sweep.channels_mhz, sweep.caveats) = (vec![freq(1), freq(6), freq(11)], caveats);
        status.radios[0].method = Some(method);
        let networks = [network(0, 1, -50)];
        Evidence::of_daemon(&status, &networks).whole.listened.iter().map(|freq| freq.0).collect()
    };
    assert_eq!(listened(Vec::new(), ScanMethod::Monitor), [2412, 2437, 2462]);
    assert_eq!(listened(Vec::new(), ScanMethod::Replay), [2412]);
    for doubt in [
        Caveat::deaf("a".into()),
        Caveat::nothing_heard("a".into()),
        Caveat::tuning_unverified("a".into()),
    ] {
        assert_eq!(listened(vec![doubt], ScanMethod::Monitor), [2412]);
    }
    let refused = Caveat::channel_refused(freq(6));
    assert_eq!(listened(vec![refused], ScanMethod::Monitor), [2412, 2462]);
}

#[test]
fn each_country_gets_its_own_channels() {
    let (germany, usa, china) = (everywhere("DE"), everywhere("US"), everywhere("CN"));
    let dfs = |choices: &[Choice], mhz, width| {
        choices
            .iter()
            .find(|choice| (choice.center_mhz.0, choice.width_mhz) == (mhz, width))
            .map(|choice| choice.dfs)
    };
    assert_eq!((dfs(&germany, 2472, 20), dfs(&usa, 2472, 20)), (Some(false), None));
    assert_eq!((dfs(&germany, 6535, 20), dfs(&usa, 6535, 20)), (None, Some(false)));
    assert_eq!((dfs(&germany, 5500, 20), dfs(&china, 5500, 20)), (Some(true), None));
    assert_eq!((dfs(&germany, 5210, 80), dfs(&germany, 5250, 160)), (Some(false), Some(true)));
    let mut wide_on_6 =
        usa.iter().filter(|choice| choice.band == Band::Ghz6 && choice.width_mhz >= 80);
    assert!(wide_on_6.all(|choice| choice.channel.unwrap() % 16 == 5));
}

#[test]
fn the_country_comes_from_a_majority_of_networks() {
    let notes = |radio: Option<&str>, countries: &[&str]| {
        let announcing = |(number, country): (u32, &&str)| {
            build!(Network { country: Some(country.to_string()), ..network(number, 1, -60) })
        };
        let networks: Vec<_> = (0..).zip(countries).map(announcing).collect();
        let evidence = Evidence { country: radio.map(String::from), ..evidence(&[1], &networks) };
        evidence.domain(None, &fs::read(DATABASE).unwrap()).1.unwrap()
    };
    assert_eq!(notes(None, &["DE", "US", "DE"]), Note::CountryAnnounced("DE".into()));
    assert_eq!(notes(None, &["DE", "US"]), Note::CountryUnknown);
    assert_eq!(notes(None, &["QQ"]), Note::NoRules("QQ".into()));
    assert!(notes(Some("US"), &["DE"]).to_string().ends_with("give --country DE"));
}

#[test]
fn a_database_that_is_cut_off_gives_whole_rules_or_none() {
    let database = fs::read(DATABASE).unwrap();
    let rules = |bytes| Domain::of_country(bytes, "DE").map(|domain| format!("{domain:?}"));
    let whole = rules(&database).unwrap();
    assert!(
        (0..database.len()).all(|end| rules(&database[..end]).is_none_or(|read| read == whole))
    );
}

#[test]
fn only_the_access_point_that_is_being_advised_is_left_out() {
    let networks = [network(0, 1, -62), network(1, 1, -62), network(2, 1, -62)];
    let advised = |options: &Options| {
        let own = networks.iter().map(|network| network.bssid).collect();
        let advice = advise(&Evidence { own, ..evidence(&[1], &networks) }, options, false);
        (advice.choices[0].cost, advice.notes.concat().contains("--plan"))
    };
    assert_eq!(advised(&Options::default()), (3.0, true));
    assert_eq!(
        advised(&Options { own: vec!["Café 1".parse().unwrap()], ..Default::default() }),
        (2.0, false)
    );
}

#[test]
fn a_channel_that_allows_little_power_ranks_below_one_with_a_neighbour() {
    let networks = [network(0, 36, -62)];
    let ranked = |country: &str| -> Vec<_> {
        let ranked =
            choices(Evidence { country: Some(country.into()), ..evidence(&[36, 149], &networks) });
        ranked
            .iter()
            .map(|choice| (choice.channel.unwrap(), choice.max_power_dbm.unwrap()))
            .collect()
    };
    assert_eq!(ranked("DE"), [(36, 23), (149, 14)]);
    assert_eq!(ranked("US")[0].0, 149);
}

#[test]
fn a_channel_across_two_adjacent_rules_gets_the_stricter_terms_of_both() {
    let germany = everywhere("DE");
    let channel_144 = germany.iter().find(|choice| choice.center_mhz.0 == 5720).unwrap();
    assert_eq!((channel_144.dfs, channel_144.max_power_dbm), (true, Some(14)));
}

#[test]
fn a_network_without_a_signal_is_faint_only_if_it_was_never_heard() {
    let cost = |source| {
        let networks = [build!(Network {
            source,
            signal_dbm: None,
            signal_mean_dbm: None,
            heard_mhz: None,
            ..network(0, 1, 0)
        })];
        choices(evidence(&[1], &networks))[0].cost
    };
    assert_eq!([Source::Beacon, Source::NeighborReport].map(cost), [0.65, 0.02]);
}

#[test]
fn during_the_first_sweep_the_advice_is_provisional_and_has_only_channels_that_were_listened_to() {
    let mut status = build!(model::Status { last_sweep: None, ..samples::status() });
    for channel in &mut status.channels {
        channel.listened_us =
            model::Micros::from_millis(if channel.freq_mhz == freq(36) { 110 } else { 50 });
    }
    let networks = [network(0, 1, -50), network(1, 6, -60)];
    let ranked = |networks| -> Vec<_> {
        let ranked = choices(Evidence::of_daemon(&status, networks));
        assert!(ranked.iter().all(|choice| choice.provisional));
        ranked.iter().filter_map(|choice| choice.channel).collect()
    };
    assert_eq!(ranked(&networks), [6, 1, 36]);
    assert_eq!(ranked(&networks[..1]), [1]);
}
