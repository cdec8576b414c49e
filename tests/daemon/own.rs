//! From `own` through the config to `check`, the metrics and `list`.

use rustix::process::Signal;

use crate::site::{Site, eventually};

/// Waits until `check` exits with this code and prints this text.
fn expect_check(site: &Site, code: i32, text: &str) {
    eventually(text, || {
        let output = site.shell("beaconwatch check").output().unwrap();
        output.status.code() == Some(code) && String::from_utf8_lossy(&output.stdout).contains(text)
    });
}

#[test]
fn the_block_from_own_passes_check_until_the_air_differs_from_it() {
    let site = Site::new();
    expect_check(&site, 3, "WIFI UNKNOWN - no daemon");
    site.assert_fails("beaconwatch check --no-such-flag", 3, "unexpected argument");
    let daemon = site.start();
    expect_check(&site, 3, "lists no own network");
    site.assert_fails("beaconwatch own Nowhere", 1, "is not on the air");

    eventually("its beacon", || site.output("beaconwatch list").contains("Harbour Guest"));
    let block = site.output("beaconwatch own 'Harbour Guest'");
    site.configure(&block);
    daemon.signal(Signal::HUP);
    expect_check(&site, 0, "WIFI OK - simulated: 1 of 1 own networks up | up=1;");

    site.configure(&block.replace(r#"["open"]"#, r#"["wpa3"]"#));
    daemon.signal(Signal::HUP);
    expect_check(&site, 2, "security from wpa3 to open");
    site.output("beaconwatch metrics | promtool check metrics");
    let metrics = site.output("beaconwatch metrics");
    let series = r#"beaconwatch_own_warnings{warning="security-downgrade","#;
    assert!(metrics.lines().any(|it| it.starts_with(series) && it.ends_with(" 1")), "{metrics}");
}

#[test]
fn an_alias_shows_in_list_and_show() {
    let site = Site::new();
    site.configure("[access_points]\n'02:00:5e:00:00:02' = 'Front desk'");
    let _daemon = site.start();
    let list = || site.output("beaconwatch list --group access-point");
    eventually("the alias", || list().lines().any(|line| line.starts_with("Front desk")));
    assert_eq!(site.json("show 02:00:5e:00:00:02")["access_point"], "Front desk");
}
