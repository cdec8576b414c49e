use super::*;
use model::Security::{Open, Owe, Wep, Wpa, Wpa2, Wpa3};

const CAPABLE: u8 = 0x80;
const REQUIRED: u8 = 0xc0;

/// A WPA element with TKIP and a passphrase.
fn wpa() -> Vec<u8> {
    let [tkip, psk] = [[0x00, 0x50, 0xf2, 2]; 2];
    element(221, &[&[0x00, 0x50, 0xf2, 1, 1, 0][..], &tkip, &[1, 0], &tkip, &[1, 0], &psk].concat())
}

fn sae_override() -> Vec<u8> {
    element(221, &[&[0x50, 0x6f, 0x9a, 0x29], &rsn(&[8], REQUIRED)[2..]].concat())
}

fn security_info(elements: &[Vec<u8>]) -> SecurityInfo {
    profile_with(PRIVATE, elements).security.unwrap()
}

#[test]
fn the_whole_key_management_list_decides() {
    let cases: [(&[u8], u8, &[Security]); 17] = [
        (&[2], 0, &[Wpa2]),
        (&[6], REQUIRED, &[Wpa2]),
        (&[2, 4, 6, 8], CAPABLE, &[Wpa2, Wpa3]),
        (&[8, 2], CAPABLE, &[Wpa2, Wpa3]),
        (&[8, 9, 21], REQUIRED, &[Wpa3]),
        (&[24, 25], REQUIRED, &[Wpa3]),
        (&[12], REQUIRED, &[Wpa3]),
        (&[18], REQUIRED, &[Owe]),
        (&[1, 3], REQUIRED, &[Wpa2]),
        (&[5], CAPABLE, &[Wpa2]),
        (&[3, 5], REQUIRED, &[Wpa3]),
        (&[1, 5], REQUIRED, &[Wpa2, Wpa3]),
        (&[1, 5], CAPABLE, &[Wpa2, Wpa3]),
        (&[1, 3, 5], CAPABLE, &[Wpa2, Wpa3]),
        (&[1, 5], 0, &[Wpa2]),
        (&[22, 26], REQUIRED, &[Wpa3]),
        (&[], 0, &[Wpa2]),
    ];
    for (suites, capabilities, wanted) in cases {
        assert_eq!(
            security_info(&[rsn(suites, capabilities)]).security().unwrap(),
            wanted,
            "{suites:?}"
        );
    }
}

#[test]
fn without_rsn_the_privacy_bit_and_the_wpa_element_decide() {
    assert_eq!(security(&profile(&[])).unwrap(), [Open]);
    assert_eq!(security_info(&[mandatory()]).security().unwrap(), [Wep]);
    assert_eq!(security_info(&[wpa()]).security().unwrap(), [Wpa]);
    assert_eq!(
        security_info(&[mandatory(), element(68, &[1; 20])]).security(),
        None,
        "WAPI is not WEP"
    );
}

#[test]
fn a_gadgets_beacon_with_a_privacy_bit_is_neither_wep_nor_a_hidden_access_point() {
    let gadget = profile_with(PRIVATE, &[element(222, b"{}")]);
    assert_eq!((security(&gadget), gadget.hidden, gadget.kind), (None, None, None));
    assert_eq!(security_info(&[element(0, b"drone"), element(221, &[9; 9])]).security(), None);
}

#[test]
fn every_suite_of_the_standard_has_a_name_of_its_own() {
    let names = security_info(&[rsn(&Vec::from_iter(1..=26), 0)]).key_management().unwrap();
    let distinct: std::collections::BTreeSet<_> = names.iter().map(String::as_str).collect();
    assert!(distinct.len() == 26 && !distinct.contains("other"));
}

#[test]
fn osen_and_the_second_override_are_read_like_rsn() {
    let wfa = |kind, content: &[u8]| element(221, &[&[0x50, 0x6f, 0x9a, kind], content].concat());
    let suites = [0, 0x0f, 0xac, 7, 1, 0, 0, 0x0f, 0xac, 4, 1, 0, 0x50, 0x6f, 0x9a, 1];
    let osen = security_info(&[mandatory(), wfa(0x12, &suites)]);
    assert_eq!(
        (osen.security().unwrap(), osen.key_management().unwrap()),
        (vec![Wpa2], vec!["osen".into()])
    );
    let both =
        security_info(&[rsn(&[2], 0), sae_override(), wfa(0x2a, &rsn(&[24], REQUIRED)[2..])]);
    assert_eq!(both.key_management().unwrap(), ["psk", "sae", "sae-ext-key"]);
}

#[test]
fn suites_and_pmf_are_named() {
    let mixed = security_info(&[wpa(), rsn(&[2, 8], CAPABLE)]);
    assert_eq!(mixed.security().unwrap(), [Wpa, Wpa2, Wpa3]);
    assert_eq!(mixed.key_management().unwrap(), ["psk", "sae"]);
    assert_eq!(mixed.pairwise_ciphers().unwrap(), ["tkip", "ccmp"]);
    assert_eq!(mixed.group_cipher().unwrap(), "ccmp");
    let pmf = |capabilities| security_info(&[rsn(&[2], capabilities)]).pmf().unwrap();
    assert_eq!([0, CAPABLE, REQUIRED].map(pmf), [Pmf::Off, Pmf::Optional, Pmf::Required]);
}

#[test]
fn a_vendors_suite_is_not_taken_for_the_standard_one_of_its_number() {
    let mut foreign = rsn(&[8], 0);
    foreign[17] = 0x40;
    let read = security_info(&[foreign]);
    assert_eq!(
        (read.security().unwrap(), read.key_management().unwrap()),
        (vec![Wpa2], vec!["other".into()])
    );
    assert_eq!(security_info(&[rsn(&[29, 200], 0)]).key_management().unwrap(), ["other"]);
}

#[test]
fn an_rsn_override_adds_what_it_offers() {
    assert_eq!(security_info(&[rsn(&[2], 0), sae_override()]).security().unwrap(), [Wpa2, Wpa3]);
}

#[test]
fn an_rsn_element_may_stop_after_any_field() {
    let short = security_info(&[element(48, &[1, 0])]);
    assert_eq!(
        (short.key_management().unwrap(), short.group_cipher().unwrap()),
        (vec!["802.1x".into()], "ccmp".into())
    );
    let whole = rsn(&[2], 0);
    for len in 0..whole.len() - 2 {
        assert_eq!(security_info(&[element(48, &whole[2..][..len])]).security().unwrap(), [Wpa2]);
    }
}

#[test]
fn no_cut_turns_anything_into_wep_or_loses_what_was_known() {
    for (capabilities, elements) in [
        (PRIVATE, [rsn(&[2, 8], CAPABLE), wpa()]),
        (PRIVATE, [wpa(), rsn(&[2], 0)]),
        (PRIVATE, [rsn(&[2], 0), sae_override()]),
        (0, [rsn(&[2], 0), wpa()]),
    ] {
        let frame =
            bare(capabilities, &[element(0, b"home"), elements.concat(), ht_operation(6, 5)]);
        let whole = read(Link::Bare, &frame, 0).unwrap().profile();
        for len in 24..frame.len() {
            let cut = read(Link::Bare, &frame[..len], frame.len() - len).unwrap().profile();
            let (claimed, offered) =
                (security(&cut).unwrap_or_default(), security(&whole).unwrap());
            assert!(claimed.iter().all(|mode| offered.contains(mode)), "{len}: {claimed:?}");
            assert_eq!((width_of(&cut), cut.generation, cut.wps), (None, None, None));
            assert_eq!(cut.or(&whole), whole, "{len}");
        }
    }
}

#[test]
fn a_cut_frame_still_shows_a_downgrade() {
    let known = profile_with(PRIVATE, &[rsn(&[2, 8], CAPABLE)]);
    let after = |capabilities, elements: &[Vec<u8>]| {
        security(&read(Link::Bare, &bare(capabilities, elements), 50).unwrap().profile().or(&known))
    };
    assert_eq!(after(PRIVATE, &[rsn(&[2], 0)]).unwrap(), [Wpa2]);
    assert_eq!(after(OPEN, &[]).unwrap(), [Open]);
}
