//! What decides whether a network may be published: everywhere it was heard, and every name it had.
//!
//! A footprint only grows, so no later frame, and no order or step of times, can undo a finding.

use model::{Network, Position, build};

use crate::zone::Zone;

/// No fixed network is heard at places further apart than this, bar a few on hills.
const MAX_SPREAD_M: f64 = 2_000.0;
/// The same for strong signals. In free space, 100 mW fall to -55 dBm within 60 m.
const STRONG_DBM: i8 = -55;
const MAX_STRONG_SPREAD_M: f64 = 400.0;
/// The scan lists no more than this many further names of a BSSID.
const MAX_OTHER_NAMES: usize = 15;

/// A summary of all that was heard of one network.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Footprint {
    /// One of its names has asked to stay out of location databases.
    pub opted_out: bool,
    /// Holds every place where it was heard, with the error of each fix.
    pub heard: Option<Circle>,
    /// Holds every place where its signal was strong.
    pub strong: Option<Circle>,
}

/// An area on the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circle {
    /// Its middle.
    pub centre: Position,
    /// In metres.
    pub radius_m: f64,
}

impl Footprint {
    /// Of a network's present names, with no place.
    pub fn of_names(network: &Network) -> Self {
        let others = network.other_ssids.iter().map(|other| &other.ssid);
        let mut names = [&network.ssid, &network.mesh_id].into_iter().chain(others).flatten();
        // A name that did not fit into a full list may be one that opts out.
        let has_unlisted_names = network.other_ssids.len() >= MAX_OTHER_NAMES;
        Self {
            opted_out: has_unlisted_names || names.any(|name| opts_out(name)),
            ..Self::default()
        }
    }

    /// Of one frame.
    pub fn of_place(position: Position, signal_dbm: Option<i8>) -> Self {
        let centre = build!(Position { altitude_m: None, accuracy_m: None, ..position });
        let circle = |radius_m| Circle { centre, radius_m };
        Self {
            opted_out: false,
            heard: Some(circle(position.accuracy_m.unwrap_or(0.0))),
            strong: (signal_dbm >= Some(STRONG_DBM)).then(|| circle(0.0)),
        }
    }

    /// Grows to hold the other too.
    pub fn add(&mut self, other: Self) {
        let union = |one: Option<Circle>, other: Option<Circle>| match one.zip(other) {
            Some((one, other)) => Some(one.enclosing(other)),
            None => one.or(other),
        };
        self.opted_out |= other.opted_out;
        self.heard = union(self.heard, other.heard);
        self.strong = union(self.strong, other.strong);
    }

    /// Whether it may have been heard inside the zone.
    pub fn touches(&self, zone: &Zone) -> bool {
        let touches = |circle: Circle| {
            zone.centre.distance_m(&circle.centre) <= zone.radius_m + circle.radius_m
        };
        self.heard.is_some_and(touches)
    }

    /// Whether it was heard over too great a distance to stand in one place.
    pub fn travels(&self) -> bool {
        let spread_m = |circle: Option<Circle>| circle.map_or(0.0, |circle| 2.0 * circle.radius_m);
        spread_m(self.heard) > MAX_SPREAD_M || spread_m(self.strong) > MAX_STRONG_SPREAD_M
    }
}

impl Circle {
    /// A small circle that holds both.
    fn enclosing(self, other: Self) -> Self {
        let apart_m = self.centre.distance_m(&other.centre);
        if apart_m + other.radius_m <= self.radius_m {
            return self;
        }
        if apart_m + self.radius_m <= other.radius_m {
            return other;
        }
        let share = (apart_m + other.radius_m - self.radius_m) / (2.0 * apart_m);
        let centre = towards(self.centre, other.centre, share);
        // Measured anew, so that both are held even where the line between them is not straight.
        let reach = |circle: Self| centre.distance_m(&circle.centre) + circle.radius_m;
        Self { centre, radius_m: reach(self).max(reach(other)) }
    }
}

/// The place that lies this share of the way from one to the other, also across the 180th meridian.
pub fn towards(from: Position, to: Position, share: f64) -> Position {
    let wrapped = |degrees: f64| (degrees + 180.0).rem_euclid(360.0) - 180.0;
    build!(Position {
        latitude: from.latitude + share * (to.latitude - from.latitude),
        longitude: wrapped(from.longitude + share * wrapped(to.longitude - from.longitude)),
        ..from
    })
}

/// Google's and Microsoft's conventions for keeping a network out of location databases.
pub fn opts_out(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name.contains("_nomap") || name.contains("_optout")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Heard every 50 m along the equator, across the 180th meridian.
    fn heard_over(metres: u32, dbm: i8) -> Footprint {
        let mut footprint = Footprint::default();
        for east in (0..=metres).step_by(50) {
            let longitude = (359.999 + f64::from(east) / 111_195.0).rem_euclid(360.0) - 180.0;
            footprint.add(Footprint::of_place(Position::new(0.0, longitude).unwrap(), Some(dbm)));
        }
        footprint
    }

    #[test]
    fn a_network_travels_if_it_is_strong_over_a_short_way_or_weak_over_a_long_one() {
        assert!(!heard_over(350, -40).travels() && heard_over(450, -40).travels());
        assert!(!heard_over(1_900, -80).travels() && heard_over(2_100, -80).travels());
    }

    #[test]
    fn a_footprint_touches_the_zones_on_its_way_and_none_far_off() {
        let touches =
            |latitude| heard_over(300, -70).touches(&Zone::new(latitude, 179.999, 10.0).unwrap());
        assert!(touches(0.0) && !touches(0.002));
    }
}
