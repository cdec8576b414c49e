//! Takes the radios' names and addresses out of an error message. udev puts the address into the
//! name of a USB adapter, as in `wlx00c0ca123456`.

use std::cmp::Reverse;

use linux::{Inspection, Phy};

/// `given` is the name from the command line, which may fit no radio.
pub(super) fn names_and_addresses(radios: &[Inspection], given: Option<&str>) -> Vec<String> {
    let interfaces = radios.iter().flat_map(|radio| &radio.device.interfaces);
    let of_phy = |phy: Phy| [Some(phy.label()), Some(phy.name), phy.address];
    (interfaces.map(|interface| interface.name.clone()))
        .chain(Phy::all().into_iter().flat_map(of_phy).flatten())
        .chain(given.map(str::to_owned))
        .collect()
}

pub(super) fn redact(message: &str, mut private: Vec<String>) -> String {
    private.retain(|text| !text.is_empty());
    // One name may be the start of another.
    private.sort_by_key(|text| Reverse(text.len()));
    private.iter().fold(message.to_owned(), |message, text| message.replace(text, "…"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_and_address_is_replaced_whole() {
        let private = ["wlan1", "wlan1-attic", "", "00:c0:ca:12:34:56"].map(str::to_owned).to_vec();
        let message = "wlan1 is busy: choose from wlan1-attic (00:c0:ca:12:34:56)";
        assert_eq!(redact(message, private), "… is busy: choose from … (…)");
    }
}
