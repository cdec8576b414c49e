use jiff::{SignedDuration, Timestamp};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::crossterm::event::KeyCode;
use ratatui::style::Color;

use super::*;
use model::{Band, ChannelStatus, Frequency, Network, Security, Status, build, samples};
use model::{SensorSignal, SensorState, SensorStatus};

fn networks(second: u32) -> Vec<Network> {
    let mut networks: Vec<_> = (0..30).map(samples::network).collect();
    for (number, network) in (0..).zip(&mut networks) {
        network.signal_dbm = Some(-40 - 2 * number - (second % 7) as i8);
        if number % 4 == 3 {
            (network.band, network.channel) = (Some(Band::Ghz5), Some(36));
            network.freq_mhz = Some(Frequency(5180));
        }
    }
    networks[1].ssid = Some("東京の喫茶店のとても長い名前のネットワーク".into());
    (networks[2].ssid, networks[2].hidden) = (None, Some(true));
    networks[3].security = Some(vec![Security::Open]);
    networks[4].lost = true;
    (networks[5].first_seen, networks[5].last_seen) = (time(second), time(second));
    networks
}

fn time(second: u32) -> Timestamp {
    samples::network(0).last_seen + SignedDuration::from_secs(second.into())
}

fn send(view: &mut View, input: Input) {
    assert!(view.take(input).is_continue());
}

fn view_of(status: Status) -> View {
    let mut view = View::new(status, true);
    (0..20).for_each(|second| send(&mut view, Input::Networks(networks(second), time(second))));
    view
}

fn view() -> View {
    view_of(build!(Status { troubles: Vec::new(), ..samples::status() }))
}

fn press(view: &mut View, keys: &str) {
    for key in keys.chars() {
        let code = match key {
            '\n' => KeyCode::Enter,
            '\x1b' => KeyCode::Esc,
            letter => KeyCode::Char(letter),
        };
        send(view, Input::Key(code.into()));
    }
}

fn drawn(view: &mut View, width: u16, height: u16) -> TestBackend {
    let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
    terminal.draw(|frame| screen::draw(frame, view)).unwrap();
    terminal.backend().clone()
}

fn three_bands_and_two_radios() -> Status {
    let mut status = samples::status();
    let channel = |freq_mhz| build!(ChannelStatus { freq_mhz, weight: 0.0, coverage: 0.5 });
    status.channels.extend(Band::Ghz6.usual_channels().into_iter().map(channel));
    status.radios.push(status.radios[0].clone());
    (status.radios[1].name, status.radios[1].freq_mhz) = ("wlan1".into(), Some(Frequency(6135)));
    status
}

#[test]
fn a_small_terminal() {
    insta::assert_snapshot!(drawn(&mut view(), 80, 24));
}

#[test]
fn a_small_terminal_with_three_bands_two_radios_and_a_trouble() {
    insta::assert_snapshot!(drawn(&mut view_of(three_bands_and_two_radios()), 80, 24));
}

#[test]
fn the_detail_fills_a_small_terminal() {
    let mut view = view();
    press(&mut view, "jjj\n");
    insta::assert_snapshot!(drawn(&mut view, 80, 24));
}

#[test]
fn a_large_terminal_sorted_by_channel_with_lost_networks() {
    let mut view = view();
    press(&mut view, "sssa");
    insta::assert_snapshot!(drawn(&mut view, 160, 42));
}

#[test]
fn every_word_of_a_filter_must_match_and_typing_is_not_a_command() {
    let mut view = view();
    press(&mut view, "/CAFÉ open");
    assert!(view.rows().map(|network| network.bssid).eq([samples::bssid(3)]));
    press(&mut view, "q");
    assert_eq!(view.rows().len(), 0);
    press(&mut view, "\x1b");
    assert_eq!(view.rows().len(), 29);
    assert!(view.take(Input::Key(KeyCode::Char('q').into())).is_break());
}

#[test]
fn the_cursor_stays_on_its_network_and_in_sight() {
    let mut view = view();
    press(&mut view, "jjjr");
    assert_eq!(view.rows().nth(view.cursor()).unwrap().bssid, samples::bssid(3));
    assert!(drawn(&mut view, 80, 24).to_string().contains("02:00:00:00:00:03"));
}

#[test]
fn an_outage_shows_until_the_daemon_is_back() {
    let mut view = view();
    send(&mut view, Input::Disconnected("gone".into()));
    assert!(drawn(&mut view, 80, 24).to_string().contains("! gone; trying again"));
    send(&mut view, Input::Status(samples::status().into()));
    assert!(!drawn(&mut view, 80, 24).to_string().contains("trying again"));
}

#[test]
fn no_color_leaves_none() {
    let mut view = view();
    for coloured in [true, false] {
        view.coloured = coloured;
        let screen = drawn(&mut view, 160, 42);
        let mut colours = screen.buffer().content.iter().flat_map(|cell| [cell.fg, cell.bg]);
        assert_eq!(colours.any(|colour| colour != Color::Reset), coloured);
    }
}

#[test]
fn any_size_keeps_the_heading() {
    let mut views = [view_of(three_bands_and_two_radios()), View::new(Status::default(), true)];
    for view in &mut views {
        for width in [0, 1, 2, 5, 11, 13, 30, 59, 79, 121, 400] {
            for height in [0, 1, 2, 3, 5, 8, 11, 14, 33, 90] {
                for _ in ["with detail", "without"] {
                    press(view, "\nG");
                    let screen = drawn(view, width, height);
                    assert!(width < 11 || height < 8 || screen.to_string().contains("beaconwatch"));
                }
            }
        }
    }
}

#[test]
fn the_locate_view_shows_a_fresh_reading_large_and_an_old_one_not_at_all() {
    let mut view = view();
    press(&mut view, "l");
    let heard = |second: u32| {
        let signal_dbm = Some(-80 + second as i8);
        build!(Network { signal_dbm, last_seen: time(second), ..networks(0).swap_remove(0) })
    };
    (20..=38).for_each(|at| send(&mut view, Input::Located(Some(heard(at).into()), time(at))));
    insta::assert_snapshot!(drawn(&mut view, 80, 24));

    send(&mut view, Input::Located(None, time(45)));
    assert!(drawn(&mut view, 80, 24).to_string().contains("not heard for 7 s, last at -42 dBm"));
    for (width, height) in [(0, 0), (3, 7), (250, 70)] {
        drawn(&mut view, width, height);
    }
    press(&mut view, "\x1b");
    assert!(view.locate.is_none());
}

#[test]
fn grouping_brings_an_access_points_networks_together() {
    let (mut view, mut networks) = (view(), networks(0));
    for index in [0, 9, 20] {
        networks[index].access_point = Some("Hall".into());
    }
    send(&mut view, Input::Networks(networks, time(20)));
    press(&mut view, "b");
    let screen = drawn(&mut view, 80, 24).to_string();
    let rows = ["┌ Café 0", "│ Café 9", "└ Café 20"];
    assert!(rows.iter().all(|row| screen.contains(row)), "{screen}");
}

#[test]
fn the_heading_has_the_position_or_why_there_is_none() {
    let mut view = view();
    let at = model::Position::new(52.5163, 13.3777);
    for (position, text) in [(at, "52.51630, 13.37770"), (None, "position: no-fix")] {
        view.status.position =
            Some(build!(model::PositionStatus { position, ..Default::default() }));
        assert!(drawn(&mut view, 80, 24).to_string().contains(text));
    }
}

#[test]
fn a_site_shows_its_sensors_and_the_nearest_to_each_network() {
    let sensor =
        |name: &str, state, scanning| build!(SensorStatus { name: name.into(), state, scanning });
    let sensors = vec![
        sensor("attic", SensorState::Online, true),
        sensor("gym", SensorState::Offline, false),
    ];
    let mut view = View::new(build!(Status { sensors: Some(sensors) }), true);
    let sensors = vec![build!(SensorSignal { sensor: "cellar".into() })];
    send(
        &mut view,
        Input::Networks(vec![build!(Network { sensors, ..samples::network(0) })], time(0)),
    );
    let screen = drawn(&mut view, 80, 24).to_string();
    assert!(screen.contains("1 of 2 sensors scanning · gym offline · attic"), "{screen}");
    assert!(screen.contains("NEAREST") && screen.contains("cellar"), "{screen}");
}
