//! The warning that any network can raise: its security has become weaker.

use super::Output;
use model::{Network, Security, Warning};

pub(super) fn check_security(before: Option<&[Security]>, network: &Network, output: &mut Output) {
    let Some((before, after)) = before.zip(network.security.as_deref()) else { return };
    if is_weaker(after, before) {
        let (before, after) = (names(before), names(after));
        let message = format!("the security of {} fell from {before} to {after}", network.bssid);
        output.warn(Warning::SecurityDowngrade, message, network.last_seen, network);
    }
}

/// A weaker mode is now offered, or the strongest one no longer is.
pub(super) fn is_weaker(after: &[Security], before: &[Security]) -> bool {
    let range = |modes: &[Security]| {
        let strengths = || modes.iter().map(|mode| mode.strength());
        strengths().min().zip(strengths().max())
    };
    range(after)
        .zip(range(before))
        .is_some_and(|(after, before)| after.0 < before.0 || after.1 < before.1)
}

fn names(modes: &[Security]) -> String {
    modes.iter().map(Security::to_string).collect::<Vec<_>>().join("+")
}

#[cfg(test)]
mod tests {
    use super::Security::*;
    use super::*;

    #[test]
    fn either_end_of_the_range_can_fall() {
        assert!(is_weaker(&[Wpa2, Wpa3], &[Wpa3]));
        assert!(is_weaker(&[Wpa2], &[Wpa2, Wpa3]));
        assert!(is_weaker(&[Open], &[Owe]));
        assert!(!is_weaker(&[Wpa3], &[Wpa2, Wpa3]));
        assert!(!is_weaker(&[Wpa2, Wpa3], &[Wpa2]));
    }
}
