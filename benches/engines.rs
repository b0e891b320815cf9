//! Criterion benchmarks of each engine, beside its baseline or faer's LU.

use criterion::{Criterion, SamplingMode, Throughput};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn group(criterion: &mut Criterion, name: &str, threads: &[usize], jobs: &[String]) {
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for (words, &threads) in
        jobs.iter().flat_map(|words| threads.iter().map(move |threads| (words, threads)))
    {
        // Prepared only if the filter selects it.
        let job = std::cell::LazyCell::new(|| {
            arbdet_benches::job(&words.split(' ').collect::<Vec<_>>()).expect("a valid job")
        });
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads");
        let count = words.split(' ').nth(2).and_then(|count| count.parse().ok());
        group.throughput(Throughput::Elements(count.unwrap_or(1)));
        group.bench_function(format!("{words}, threads {threads}"), |bencher| {
            let (job, control) = (&*job, &arbdet_benches::control());
            bencher.iter(|| pool.install(|| job.run(control).expect("a valid job").count));
        });
    }
    group.finish();
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut both = vec![1, rayon::current_num_threads()];
    both.dedup();
    let each = |inputs: &[&str], jobs: &[&str]| -> Vec<String> {
        inputs
            .iter()
            .flat_map(|input| jobs.iter().map(move |job| job.replace('@', input)))
            .collect()
    };
    let ranked = ["uniform:8", "spread:12", "uniform:20", "uniform:100", "sparse:1000"];
    let rankers = [
        "rank @ 100000 auto",
        "rank @ 100000 camerini",
        "rank @ 100000 sorensen-janssens",
        "faer-lu @",
    ];
    group(&mut criterion, "ranking", &both, &each(&ranked, &rankers));
    group(
        &mut criterion,
        "exhaustive",
        &both,
        &each(&["uniform:10", "one-root:11"], &["enumerate @"]),
    );
    group(
        &mut criterion,
        "baseline",
        &[1],
        &each(&["uniform:9"], &["enumerate @", "plain-enumerate @"]),
    );
    group(
        &mut criterion,
        "threshold",
        &both,
        &each(&["uniform:20", "spread:12"], &["threshold @ 100000000"]),
    );
    group(
        &mut criterion,
        "banded",
        &both,
        &each(&["1 10000", "1 10000000", "2 10000000"], &["band @", "signed-band @"]),
    );
    group(
        &mut criterion,
        "dense",
        &both,
        &each(&["uniform:200", "uniform:1000", "uniform:2000"], &["det @ eliminate", "faer-lu @"]),
    );
    group(
        &mut criterion,
        "sparse",
        &both,
        &each(&["grid:300"], &["det @ eliminate", "equilibrium @", "faer-sparse-lu @"]),
    );
    criterion.final_summary();
}
