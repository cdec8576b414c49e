//! What the rest of a sweep will cost, as far as that can be told without planning it.
//!
//! The gaps that are left are taken as a queue of jobs that may be done at any time. Such a queue
//! is best served in falling order of yield (Smith's rule), and its cost is a sum over pairs: of
//! any two jobs, the networks of the one with the lower yield wait for the length of the other.

/// Some listening that is still to do. Times are microseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Job {
    pub length: f64,
    /// The share of all networks that it finds.
    pub gain: f64,
}

impl Job {
    /// Its yield.
    pub fn rate(self) -> f64 {
        self.gain / self.length
    }

    /// Adds a job to a list that must be done in order. If it yields more than the job before it,
    /// the two would be done back to back, so they become one.
    pub fn push_merged(mut self, jobs: &mut Vec<Self>) {
        while let Some(last) =
            jobs.pop_if(|last| last.gain * self.length <= self.gain * last.length)
        {
            self = Self { length: last.length + self.length, gain: last.gain + self.gain };
        }
        jobs.push(self);
    }
}

/// The waiting that each of some jobs and each of some others cause one another.
fn mutual_delay(some: &[Job], others: &[Job]) -> f64 {
    let pair = |a: &Job, b: &Job| (a.length * b.gain).min(b.length * a.gain);
    some.iter().map(|a| others.iter().map(|b| pair(a, b)).sum::<f64>()).sum()
}

#[derive(Clone, Copy, Debug)]
struct QueuedJob {
    job: Job,
    rate: f64,
    /// The length of all jobs before it.
    starts: f64,
    /// Its gain and that of all jobs after it.
    unfound: f64,
}

/// Jobs in falling order of yield.
#[derive(Clone, Debug)]
pub(crate) struct Backlog {
    queue: Vec<QueuedJob>,
    length: f64,
}

impl Backlog {
    pub fn new(jobs: Vec<Job>) -> Self {
        let queued = |job: Job| QueuedJob { job, rate: job.rate(), starts: 0.0, unfound: 0.0 };
        let mut queue: Vec<_> = jobs.into_iter().map(queued).collect();
        queue.sort_unstable_by(|a, b| b.rate.total_cmp(&a.rate));
        let (mut length, mut unfound) = (0.0, 0.0);
        for queued in &mut queue {
            queued.starts = length;
            length += queued.job.length;
        }
        for queued in queue.iter_mut().rev() {
            unfound += queued.job.gain;
            queued.unfound = unfound;
        }
        Self { queue, length }
    }

    /// The share of networks that is still to be found.
    pub fn unfound(&self) -> f64 {
        self.queue.first().map_or(0.0, |queued| queued.unfound)
    }

    /// The mean time at which a network is found.
    pub fn cost(&self) -> f64 {
        self.queue
            .iter()
            .map(|queued| queued.job.gain * (queued.starts + queued.job.length / 2.0))
            .sum()
    }

    /// What it would add to the cost to replace some of the jobs with others.
    pub fn cost_of_replacing(&self, old: &[Job], new: &[Job]) -> f64 {
        let among_themselves =
            (mutual_delay(old, old) + mutual_delay(new, new)) / 2.0 - mutual_delay(old, new);
        self.mutual_delay(new) - self.mutual_delay(old) + among_themselves
    }

    fn mutual_delay(&self, jobs: &[Job]) -> f64 {
        let with_all = |job: &Job| {
            let rate = job.rate();
            match self.queue.get(self.queue.partition_point(|queued| queued.rate > rate)) {
                Some(next) => job.gain * next.starts + job.length * next.unfound,
                None => job.gain * self.length,
            }
        };
        jobs.iter().map(with_all).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cost_of_replacing_is_the_difference_in_cost() {
        let job = |length, gain| Job { length, gain };
        let old = [job(10.0, 0.3), job(40.0, 0.1)];
        let new = [job(5.0, 0.2), job(30.0, 0.05), job(90.0, 0.01)];
        let others = [job(10.0, 0.35), job(20.0, 0.1), job(70.0, 0.15)];
        let [before, after] = [&old[..], &new].map(|own| Backlog::new([own, &others].concat()));
        let difference = after.cost() - before.cost();
        assert!((before.cost_of_replacing(&old, &new) - difference).abs() < 1e-9);
    }
}
