//! Finds the radio that the user means.
//!
//! `wlan0` and `wlan1` can swap at boot, so a radio can also be named by its permanent address, as
//! `driver:NAME`, or as `usb`. The last two must fit exactly one radio.

use super::error::RadioError;
use super::phy::Phy;

const USB: &str = "usb";
const DRIVER: &str = "driver:";

/// `None` if no radio fits. The name of an interface or a wiphy goes before the other forms.
pub(super) fn find(name: &str, radios: &[Phy]) -> Result<Option<Phy>, RadioError> {
    if let Some(phy) = Phy::named(name) {
        return Ok(Some(phy));
    }
    match radios.iter().filter(|phy| fits(name, phy)).collect::<Vec<_>>()[..] {
        [] => Ok(None),
        [phy] => Ok(Some(phy.clone())),
        ref several => Err(RadioError::Ambiguous {
            name: name.to_owned(),
            fitting: several.iter().map(|phy| describe(phy, radios)).collect(),
        }),
    }
}

fn fits(name: &str, phy: &Phy) -> bool {
    let equals = |value: &Option<String>, text| {
        value.as_ref().is_some_and(|value| value.eq_ignore_ascii_case(text))
    };
    match name.strip_prefix(DRIVER) {
        Some(driver) => equals(&phy.driver, driver),
        None => name == USB && phy.is_usb || equals(&phy.address, name),
    }
}

/// The simplest name that fits only this radio, and is the same after a reboot.
pub fn lasting_name(phy: &Phy, radios: &[Phy]) -> Option<String> {
    let by_driver = phy.driver.as_ref().map(|driver| format!("{DRIVER}{driver}"));
    let names = [Some(USB.to_owned()), by_driver, phy.address.clone()];
    names
        .into_iter()
        .flatten()
        .find(|name| radios.iter().filter(|other| fits(name, other)).eq([phy]))
}

/// Such as "wlan1 (usb)".
pub(super) fn describe(phy: &Phy, radios: &[Phy]) -> String {
    lasting_name(phy, radios)
        .map_or_else(|| phy.label(), |name| format!("{} ({name})", phy.label()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A built-in radio, and so many adapters of one model.
    fn radios(adapters: u32) -> Vec<Phy> {
        let radio = |number| Phy {
            index: 900 + number,
            name: format!("phy{}", 900 + number),
            address: Some(format!("02:00:5e:00:00:a{number}")),
            driver: Some(if number == 0 { "brcmfmac" } else { "mt76x2u" }.to_owned()),
            is_usb: number > 0,
        };
        (0..=adapters).map(radio).collect()
    }

    #[test]
    fn each_lasting_name_finds_its_radio_in_any_order() {
        let mut radios = radios(1);
        let adapter = radios[1].clone();
        for name in ["usb", "driver:mt76x2u", "02:00:5E:00:00:A1"].repeat(2) {
            assert_eq!(find(name, &radios), Ok(Some(adapter.clone())), "{name}");
            radios.reverse();
        }
        for name in ["driver:mt76", "driver:", "02:00:5e", ""] {
            assert_eq!(find(name, &radios), Ok(None), "{name}");
        }
    }

    #[test]
    fn a_name_that_fits_two_radios_is_refused_with_their_addresses() {
        for name in ["usb", "driver:mt76x2u"] {
            let message = find(name, &radios(2)).unwrap_err().to_string();
            assert!(message.contains("00:a1") && message.contains("00:a2"), "{message}");
        }
    }

    #[test]
    fn the_suggested_name_is_the_simplest_that_fits_one_radio() {
        let names = |radios: Vec<Phy>| -> Vec<_> {
            radios.iter().filter_map(|phy| lasting_name(phy, &radios)).collect()
        };
        assert_eq!(names(radios(1)), ["driver:brcmfmac", "usb"]);
        assert_eq!(names(radios(2))[2], "02:00:5e:00:00:a2");
    }
}
