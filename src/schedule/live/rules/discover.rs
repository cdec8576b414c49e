//! The rule of a first sweep: find what is there as soon as can be.
//!
//! GREEDY takes the dwell with the highest yield, which is what it finds for the time that it
//! takes. It is blind to what that dwell leaves behind: slivers that cost a visit each, and rich
//! channels met at a poor phase that would have paid in full a moment later. So yield only
//! nominates here. Each nominee is judged by its regret, which is how much it raises the mean
//! discovery time that the [`Backlog`] promises.

use super::backlog::{Backlog, Job};
use super::{Crop, Field, Harvest, Pick, Prospect};
use crate::units::Micros;

/// So many gaps of an interval are looked at from a dwell's start, which bounds a decision's cost.
const GAPS_IN_SIGHT: usize = 8;
/// So many dwells are nominated; more gain nothing.
const NOMINEES: usize = 8;
/// The backlog is only an estimate, and a dwell of poor yield may owe its good looks to an error
/// in it. So this share of the time that the best yield would have saved counts as lost.
const DISTRUST: f64 = 0.25;
/// How much of a visit's cost a channel's later job bears: most get to share another's visit.
const LATER_JOBS_SHARE: f64 = 0.25;

/// `None` when no gap is left.
pub(crate) fn pick(field: &Field) -> Option<Pick> {
    let nominees = nominees(field);
    let best_rate = nominees.first()?.rate;
    let mut estimate = Estimate::new(field);
    let mut jobs = Vec::new();
    for prospect in field.open() {
        jobs.extend(estimate.jobs_after(prospect, Micros::ZERO));
    }
    let backlog = Backlog::new(jobs);

    let judged = nominees.into_iter().map(|Nominee { prospect, crop, rate }| {
        let overhead = prospect.overhead.0 as f64;
        let took = overhead + crop.length.0 as f64;
        // The backlog spreads a job's finds over its overhead too, so half of that is no loss.
        let own_wait = crop.waiting + crop.gain * overhead / 2.0;
        let others_wait = (backlog.unfound() - crop.gain) * took;
        let margin = DISTRUST * (1.0 - rate / best_rate) * took * backlog.unfound();
        let before = estimate.jobs_after(prospect, Micros::ZERO).to_vec();
        let change = backlog.cost_of_replacing(&before, estimate.jobs_after(prospect, crop.length));
        let regret = own_wait + others_wait + change + margin;
        // Regret as it is would favour dwells that only put off the choice, and regret for each
        // microsecond would favour long ones that hide it. The root lies between, and does best.
        (regret / took.sqrt(), prospect.pick(crop.length))
    });
    judged.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, pick)| pick)
}

struct Nominee<'a> {
    prospect: &'a Prospect<'a>,
    crop: Crop,
    rate: f64,
}

/// The dwells with the highest yield, best first. Each ends where a gap does.
fn nominees<'a>(field: &'a Field) -> Vec<Nominee<'a>> {
    let (mut best, mut harvest) = (Vec::<Nominee>::new(), Harvest::default());
    for prospect in field.open() {
        for (interval, gaps) in field.intervals.iter().zip(&prospect.channel.gaps) {
            for span in gaps.ahead(prospect.start).take(GAPS_IN_SIGHT) {
                harvest.add(span, prospect.weight * interval.rate());
            }
        }
        for crop in harvest.crops() {
            let rate = crop.gain / (prospect.overhead + crop.length).0 as f64;
            let rank = best.partition_point(|better| better.rate >= rate);
            // Channels that are alike would fill the list with one choice.
            if rank < NOMINEES && best[..rank].iter().all(|better| better.crop != crop) {
                best.truncate(NOMINEES - 1);
                best.insert(rank, Nominee { prospect, crop, rate });
            }
        }
    }
    best
}

/// Turns the gaps of a channel into jobs, in buffers that it keeps.
struct Estimate<'a> {
    field: &'a Field<'a>,
    /// For each interval with gaps, the listening that would close them if it were alone.
    alone: Vec<Job>,
    jobs: Vec<Job>,
}

impl<'a> Estimate<'a> {
    fn new(field: &'a Field) -> Self {
        Self { field, alone: Vec::new(), jobs: Vec::new() }
    }

    /// The jobs that a dwell of some length would leave. Intervals are taken to be served side by
    /// side, as if their gaps lined up.
    fn jobs_after(&mut self, prospect: &Prospect, dwell: Micros) -> &[Job] {
        let visit = self.field.visit_cost.0 as f64;
        self.alone.clear();
        for (interval, gaps) in self.field.intervals.iter().zip(&prospect.channel.gaps) {
            let (open, count) = gaps.left_after(prospect.start, dwell);
            if count > 0 {
                let (open, count) = (open.0 as f64, count as f64);
                // From one gap to the next, the radio waits or comes again, whichever is cheaper.
                let between = visit.min((interval.period().0 as f64 - open) / count);
                let gain = prospect.weight * interval.rate() * open;
                self.alone.push(Job { length: open + (count - 1.0) * between, gain });
            }
        }
        self.alone.sort_unstable_by(|a, b| a.length.total_cmp(&b.length));

        self.jobs.clear();
        let (mut reached, mut overhead) = (0.0, visit);
        for (done, shortest) in self.alone.iter().enumerate() {
            let rate: f64 = self.alone[done..].iter().map(|job| job.rate()).sum();
            let span = shortest.length - reached;
            Job { length: overhead + span, gain: rate * span }.follow(&mut self.jobs);
            (reached, overhead) = (shortest.length, 0.0);
        }
        for job in self.jobs.iter_mut().skip(1) {
            job.length += job.length.min(visit * LATER_JOBS_SHARE);
        }
        &self.jobs
    }
}
