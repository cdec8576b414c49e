//! From a config's tables to the inventory.

use model::Role;

use super::*;

#[test]
fn the_old_tables_mean_what_the_list_means() {
    let old = r#"
        [own_networks."02:00:00:00:00:00"]
        name = "Office"
        security = ["wpa3", "wpa2"]
        dtim_period = 2
        dot11v = true
        [reserved_names]
        Office = ["02:00:00:00:00:00", "02:00:00:00:00:01"]
        [access_points]
        "02:00:00:00:00:00" = "Front desk"
    "#;
    let air =
        [open(named(0, "Office")), named(1, "Office"), named(2, "Office"), named(3, "0ffice")];
    let findings = |config| assess(&inventory(config), &air, Listening::Settled).findings;
    assert_eq!(findings(old), findings(OFFICE));
    assert_eq!((findings(old).len(), inventory(old).mistakes()), (3, &[][..]));
}

#[test]
fn a_bssid_overrides_the_keys_of_its_entry() {
    let config = OFFICE.replace("alias =", "dtim_period = 3, alias =");
    let with_dtim = |number| build!(Network { dtim_period: Some(3), ..named(number, "Office") });
    assert_eq!(kinds(&config, &[with_dtim(0)]), []);
    assert_eq!(kinds(&config, &[with_dtim(1)]), [Warning::FingerprintChanged]);
}

#[test]
fn a_network_is_labelled_with_its_role_alias_and_note() {
    let inventory = inventory(&format!(
        "{OFFICE}[[inventory]]\nname = 'Bakery'\nrole = 'known'\nnote = 'no. 4'"
    ));
    let labels = |mut network: Network| {
        network.access_point = Some("Front desk".into());
        inventory.label(&mut network);
        (network.role.unwrap(), network.alias.unwrap_or_default(), network.note.unwrap_or_default())
    };
    assert_eq!(
        labels(named(1, "Office")),
        (Role::Ours, "Front desk".into(), "ground floor".into())
    );
    assert_eq!(labels(named(2, "Bakery")), (Role::Known, "".into(), "no. 4".into()));
    assert_eq!(labels(named(3, "Office")), (Role::Unknown, "".into(), "".into()));
}

#[test]
fn mistakes_that_earlier_releases_accepted_are_listed() {
    let known = "[[inventory]]\nrole = 'known'\nbssids = ['02:00:00:00:00:01']";
    for (config, words) in [
        ("[own_networks.'0A:00:00:00:00:01']\n[own_networks.'0a:00:00:00:00:01']", "twice"),
        ("[access_points]\n'0A:00:00:00:00:01' = 'a'\n'0a-00-00-00-00-01' = 'b'", "twice"),
        ("[own_networks.'0a:00:00:00:00:01']\npairwise_ciphers = ['aes128']", "tkip, ccmp"),
        ("[own_networks.'0a:00:00:00:00:01']\ngroup_cipher = 'CCMP'", "\"CCMP\""),
        ("[[inventory]]\nbssids = ['0a:00:00:00:00:01']\nkey_management = ['wpa']", "psk"),
        (&OFFICE.replace(":01\"", ":00\""), "twice"),
        (&format!("{OFFICE}{known}"), "both as ours and as known"),
    ] {
        let inventory = inventory(config);
        let [mistake] = inventory.mistakes() else { panic!("{config}") };
        assert!(mistake.to_string().contains(words), "{mistake}");
    }
    let wrong_suite = format!("{OFFICE}pairwise_ciphers = ['aes128']");
    assert_eq!(kinds(&wrong_suite, &[named(0, "Office")]), []);
}

#[test]
fn a_key_in_the_wrong_place_is_refused() {
    for (entry, words) in [
        ("note = 'a'", "needs a `name`"),
        ("bssid = '02:00:00:00:00:01'", "`bssids = [...]`"),
        ("name = 'a'\nrole = 'theirs'", "ours or known"),
        ("bssids = [{ alias = 'a' }]", "missing field `bssid`"),
        ("bssids = [{ bssid = '02:00:00:00:00:01', name = 'a' }]", "the whole entry"),
        ("bssids = [{ bssid = '02:00:00:00:00:01', pmf = 'on' }]", "off, optional or required"),
        ("name = 'a'\n[warnings]\nunknown_above_dbm = 55", "such as -55"),
    ] {
        let error = toml::from_str::<InventoryConfig>(&format!("[[inventory]]\n{entry}"));
        assert!(error.unwrap_err().message().contains(words), "{entry}");
    }
}
