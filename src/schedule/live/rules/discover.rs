//! The rule of a first sweep: find what is there as soon as can be.
//!
//! A dwell's *yield* is the networks that it finds, divided by the time that it takes. GREEDY takes
//! the highest yield, and ignores what the dwell leaves behind, such as small gaps that will each
//! cost a switch. So here the yield only selects a few finalists. The winner is the finalist that
//! adds least to the mean discovery time, as the [`Backlog`] estimates it.

use super::backlog::{Backlog, Job};
use super::{Candidate, Context, Gain, GainCurve, Pick};
use model::Micros;

/// So many gaps of an interval are looked at from a dwell's start, which bounds a decision's cost.
const MAX_GAPS: usize = 8;
/// More finalists than this gain nothing.
const FINALISTS: usize = 8;
/// The backlog is only an estimate, and its errors can favour a dwell of poor yield. So such a
/// dwell is charged this share of the time that the best yield would have saved.
const YIELD_PENALTY: f64 = 0.25;
/// A channel's later jobs are charged this share of a switch, because most of them can be done
/// during a visit that is made for another job.
const LATER_JOBS_SHARE: f64 = 0.25;

/// `None` when no gap is left.
pub(crate) fn pick(context: &Context) -> Option<Pick> {
    let finalists = finalists(context);
    let best_rate = finalists.first()?.rate;
    let mut estimate = Estimate::new(context);
    let mut jobs = Vec::new();
    for candidate in context.incomplete() {
        jobs.extend(estimate.jobs_after(candidate, Micros::ZERO));
    }
    let backlog = Backlog::new(jobs);

    let judged = finalists.into_iter().map(|Finalist { candidate, gain, rate }| {
        let overhead = candidate.overhead.0 as f64;
        let took = overhead + gain.length.0 as f64;
        // The backlog already assumes that a job's networks wait for half of its overhead.
        let own_wait = gain.waiting + gain.amount * overhead / 2.0;
        let others_wait = (backlog.unfound() - gain.amount) * took;
        let margin = YIELD_PENALTY * (1.0 - rate / best_rate) * took * backlog.unfound();
        let before = estimate.jobs_after(candidate, Micros::ZERO).to_vec();
        let change =
            backlog.cost_of_replacing(&before, estimate.jobs_after(candidate, gain.length));
        let regret = own_wait + others_wait + change + margin;
        // The regret itself would favour short dwells, and the regret per microsecond long ones.
        // Dividing by the square root of the dwell's time did best in simulations.
        (regret / took.sqrt(), candidate.pick(gain.length))
    });
    judged.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, pick)| pick)
}

struct Finalist<'a> {
    candidate: &'a Candidate<'a>,
    gain: Gain,
    rate: f64,
}

/// The dwells with the highest yield, best first. Each ends where a gap does.
fn finalists<'a>(context: &'a Context) -> Vec<Finalist<'a>> {
    let (mut best, mut curve) = (Vec::<Finalist>::new(), GainCurve::default());
    for candidate in context.incomplete() {
        let intervals = context.intervals.iter().zip(&candidate.channel.gaps);
        // No dwell yields more than one in a gap of every interval, which rules out most channels.
        let open = intervals.clone().filter(|(_, gaps)| !gaps.is_empty());
        let bound = candidate.weight * open.map(|(interval, _)| interval.rate()).sum::<f64>();
        if best.get(FINALISTS - 1).is_some_and(|last| last.rate > bound) {
            continue;
        }
        for (interval, gaps) in intervals {
            for span in gaps.ahead(candidate.start).take(MAX_GAPS) {
                curve.add(span, candidate.weight * interval.rate());
            }
        }
        for gain in curve.peaks() {
            let rate = gain.amount / (candidate.overhead + gain.length).0 as f64;
            let rank = best.partition_point(|better| better.rate >= rate);
            // Channels that are alike would fill the list with one choice.
            if rank < FINALISTS && best[..rank].iter().all(|better| better.gain != gain) {
                best.truncate(FINALISTS - 1);
                best.insert(rank, Finalist { candidate, gain, rate });
            }
        }
    }
    best
}

/// Turns the gaps of a channel into jobs, in buffers that it keeps.
struct Estimate<'a> {
    context: &'a Context<'a>,
    /// For each interval with gaps, the listening that would close them if it were alone.
    alone: Vec<Job>,
    jobs: Vec<Job>,
}

impl<'a> Estimate<'a> {
    fn new(context: &'a Context) -> Self {
        Self { context, alone: Vec::new(), jobs: Vec::new() }
    }

    /// The jobs that a dwell of some length would leave. Intervals are taken to be served side by
    /// side, as if their gaps lined up.
    fn jobs_after(&mut self, candidate: &Candidate, dwell: Micros) -> &[Job] {
        let visit = self.context.visit_cost.0 as f64;
        self.alone.clear();
        for (interval, gaps) in self.context.intervals.iter().zip(&candidate.channel.gaps) {
            let (open, count) = gaps.left_after(candidate.start, dwell);
            if count > 0 {
                let (open, count) = (open.0 as f64, count as f64);
                // From one gap to the next, the radio waits or comes again, whichever is cheaper.
                let between = visit.min((interval.period().0 as f64 - open) / count);
                let gain = candidate.weight * interval.rate() * open;
                self.alone.push(Job { length: open + (count - 1.0) * between, gain });
            }
        }
        self.alone.sort_unstable_by(|a, b| a.length.total_cmp(&b.length));

        self.jobs.clear();
        let (mut reached, mut overhead) = (0.0, visit);
        for (done, shortest) in self.alone.iter().enumerate() {
            let rate: f64 = self.alone[done..].iter().map(|job| job.rate()).sum();
            let span = shortest.length - reached;
            Job { length: overhead + span, gain: rate * span }.push_merged(&mut self.jobs);
            (reached, overhead) = (shortest.length, 0.0);
        }
        for job in self.jobs.iter_mut().skip(1) {
            job.length += job.length.min(visit * LATER_JOBS_SHARE);
        }
        &self.jobs
    }
}
