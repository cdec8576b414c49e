//! How long a whole plan takes through the public library: schedule, dwells and all metrics.

use std::hint::black_box;

use beaconwatch::schedule::{Plan, Scenario, Strategy};
use criterion::{Criterion, criterion_group, criterion_main};

fn planning(criterion: &mut Criterion) {
    let beacon_orders: Vec<_> = (0..=14).map(|order| (1 << order).to_string()).collect();
    for (name, channels, count, intervals) in [
        ("F4 on 96 channels", "1-12,5GHz,6GHz", 96, "100,200,400,800"),
        ("F1 on 37 channels", "1-12,5GHz", 37, "100,102,250"),
        ("802.15.4 on 16 channels", "1-13,36-44", 16, &beacon_orders.join(",")),
    ] {
        let channels = channels.parse().expect("a list of channels");
        let scenario = Scenario::new(channels, intervals.parse().expect("a list of intervals"));
        assert_eq!(scenario.channels.items().len(), count);
        let mut group = criterion.benchmark_group(name);
        group.sample_size(20);
        for strategy in [Strategy::GreedyDtrSwt, Strategy::ChanTrain] {
            group.bench_function(strategy.name(), |bencher| {
                bencher.iter(|| Plan::new(black_box(&scenario), strategy).expect("a plan"));
            });
        }
    }
}

criterion_group!(benches, planning);
criterion_main!(benches);
