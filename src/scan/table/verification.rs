//! Which parts of a record rest on a single frame that may have been damaged.
//!
//! Many radios give no checksum, and some of those pass on damaged frames. A value is verified by a
//! valid checksum, or by a second frame that agrees.

use super::observation::Observation;
use dot11::Profile;

/// With two, a value that alternates with another is verified when it comes the second time.
const MAX_OTHER_FRAMES: usize = 2;

#[derive(Clone, Debug, Default)]
pub(super) struct Verification {
    /// One unchecked frame is all that shows the network since it was new or lost.
    pub is_first_frame: bool,
    /// What the latest other frames said, the newest first. Empty if the whole profile is verified.
    other_frames: Box<[Profile]>,
}

impl Verification {
    #[inline]
    pub fn is_complete(&self) -> bool {
        !self.is_first_frame && self.other_frames.is_empty()
    }

    pub fn forget_other_frames(&mut self) {
        self.other_frames = Box::default();
    }

    pub fn other_frames(&self) -> &[Profile] {
        &self.other_frames
    }

    /// Whether a second frame has agreed with this part of the record's profile.
    pub fn covers<T: PartialEq>(&self, profile: &Profile, part: impl Fn(&Profile) -> T) -> bool {
        self.is_complete() || self.other_frames.iter().any(|other| part(other) == part(profile))
    }

    /// Takes a frame that has changed the profile from `before`.
    pub fn changed(&mut self, before: &Profile, frame: &Observation) {
        match frame.delivery.has_valid_fcs {
            true => self.forget_other_frames(),
            false => self.remember(before),
        }
    }

    /// Takes a frame that has left the profile as it was. With `is_best`, the frame is of the kind
    /// that the profile rests on, so it would have changed any value that it disagrees with.
    pub fn unchanged(&mut self, profile: &Profile, frame: &Observation, is_best: bool) {
        let agrees_on_name = match frame.profile.name {
            None if profile.name.is_some() => self.covers(profile, |other| other.name),
            name => name == profile.name,
        };
        match is_best && agrees_on_name {
            true => self.forget_other_frames(),
            false => self.remember(frame.profile),
        }
    }

    fn remember(&mut self, profile: &Profile) {
        if self.other_frames.first() != Some(profile) {
            let all = [profile].into_iter().chain(&self.other_frames);
            self.other_frames = all.take(MAX_OTHER_FRAMES).cloned().collect();
        }
    }
}
