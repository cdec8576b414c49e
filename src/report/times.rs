//! A set of points in time.

use jiff::Timestamp;
use model::Stretch;

/// Stretches in rising order, of which none is empty or touches another.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Times(Vec<Stretch>);

impl FromIterator<Stretch> for Times {
    fn from_iter<I: IntoIterator<Item = Stretch>>(stretches: I) -> Self {
        let mut stretches: Vec<_> =
            stretches.into_iter().filter(|stretch| stretch.start < stretch.end).collect();
        stretches.sort_unstable();
        Self(joined(stretches, 0.0))
    }
}

impl From<Stretch> for Times {
    fn from(stretch: Stretch) -> Self {
        [stretch].into_iter().collect()
    }
}

impl Times {
    pub fn stretches(&self) -> &[Stretch] {
        &self.0
    }

    pub fn seconds(&self) -> f64 {
        self.0.iter().fold(0.0, |sum, stretch| sum + stretch.seconds())
    }

    pub fn seconds_between(&self, start: Timestamp, end: Timestamp) -> f64 {
        self.parts_of(Stretch { start, end }).fold(0.0, |sum, part| sum + part.seconds())
    }

    pub fn contains(&self, time: Timestamp) -> bool {
        self.parts_of(Stretch { start: time, end: time }).next().is_some()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        other.0.iter().flat_map(|&stretch| self.parts_of(stretch)).collect()
    }

    pub fn without(&self, other: &Self) -> Self {
        let starts = [Timestamp::MIN].into_iter().chain(other.0.iter().map(|stretch| stretch.end));
        let ends = other.0.iter().map(|stretch| stretch.start).chain([Timestamp::MAX]);
        self.intersection(&starts.zip(ends).map(|(start, end)| Stretch { start, end }).collect())
    }

    fn parts_of(&self, whole: Stretch) -> impl Iterator<Item = Stretch> {
        let first = self.0.partition_point(|stretch| stretch.end < whole.start);
        let overlapping =
            self.0[first..].iter().take_while(move |stretch| stretch.start <= whole.end);
        overlapping.map(move |stretch| Stretch {
            start: stretch.start.max(whole.start),
            end: stretch.end.min(whole.end),
        })
    }
}

/// Joins sorted stretches that are at most so many seconds apart.
pub(crate) fn joined(mut stretches: Vec<Stretch>, max_pause_s: f64) -> Vec<Stretch> {
    stretches.dedup_by(|later, earlier| {
        let is_near = Stretch { start: earlier.end, end: later.start }.seconds() <= max_pause_s;
        if is_near {
            earlier.end = earlier.end.max(later.end);
        }
        is_near
    });
    stretches
}
