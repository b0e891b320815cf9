//! With 64 threads, results keep their bits and the heap stays within the memory budget.
//!
//! The allocator counts for the whole process, so this file has a single test.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::LazyLock;

use arbdet::faer::linalg::matmul::matmul;
use arbdet::faer::{Accum, Mat, Par};
use arbdet::{
    Control, Determinant, Digraph, Ensemble, Family, Generator, Method, Options, ScoreBatch,
    Status, det_stack, det_tridiagonal, det_with,
};
use arbdet_oracle::Random;
use peak_alloc::PeakAlloc;
use rayon::{ThreadPool, ThreadPoolBuilder};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const MANY: usize = 64;
const BUDGET: usize = 48 << 20;
/// What one more thread may add to the heap.
const FOR_A_THREAD: usize = 512 << 10;

fn control() -> Control {
    Control::new().memory(BUDGET as u64)
}

fn bits(numbers: impl IntoIterator<Item = f64>) -> u64 {
    let mut hasher = DefaultHasher::new();
    numbers.into_iter().for_each(|x| x.to_bits().hash(&mut hasher));
    hasher.finish()
}

fn bits_of(det: &Determinant) -> u64 {
    assert_eq!(det.status, Status::Complete);
    let (mantissa, exponent) = det.value.parts();
    let count = det.arborescences.unwrap_or(0) as f64;
    bits([mantissa, exponent as f64, count, det.proven_error.unwrap_or(0.0)])
}

/// At its first matrix product on a thread, faer reserves addresses for twice the largest cache. It
/// touches only what it uses, so they are no part of the memory.
fn reserve_for_products() {
    let (square, mut product) = (Mat::<f64>::ones(64, 64), Mat::zeros(64, 64));
    matmul(&mut product, Accum::Replace, &square, &square, 1.0, Par::Seq);
}

static POOLS: LazyLock<[ThreadPool; 2]> = LazyLock::new(|| {
    [1, MANY].map(|threads| {
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.broadcast(|_| reserve_for_products());
        pool
    })
});

fn check(name: &str, job: impl Fn() -> u64 + Sync) {
    let [(one, alone), (many, shared)] = POOLS.each_ref().map(|pool| {
        let before = HEAP.current_usage();
        HEAP.reset_peak_usage();
        (pool.install(&job), HEAP.peak_usage().saturating_sub(before))
    });
    println!("{name}: {alone} bytes on one thread, and {shared} on {MANY}");
    assert_eq!(one, many, "{name} has other bits");
    assert!(0 < alone && shared <= BUDGET, "{name} takes {shared} bytes");
    assert!(shared <= alone + MANY * FOR_A_THREAD, "{name} grows from {alone} to {shared} bytes");
}

fn generated(family: Family, n: usize) -> Digraph {
    Generator::new(family, n).digraph().unwrap()
}

#[test]
fn results_keep_their_bits_and_their_budget() {
    for (method, family, n, count) in [
        (Method::Enumerate, Family::Uniform, 9, None),
        (Method::Enumerate, Family::Signed, 8, None),
        (Method::Enumerate, Family::Tridiagonal, 17, None),
        (Method::Threshold, Family::Uniform, 20, Some(5_000_000)),
        (Method::Threshold, Family::Spread, 12, Some(5_000_000)),
        (Method::KBest, Family::Uniform, 20, Some(5_000_000)),
        (Method::KBest, Family::Signed, 12, Some(500_000)),
        (Method::KBest, Family::Landscape, 300, Some(2_000_000)),
        (Method::KBest, Family::PowerGrid, 100, Some(100_000)),
        (Method::KBest, Family::Nested, 60, Some(100_000)),
        (Method::KBest, Family::TiedMesh, 49, Some(1_000_000)),
        (Method::KBest, Family::Hubs, 300, Some(1_000_000)),
        (Method::Exact, Family::Signed, 40, None),
    ] {
        let (graph, options) = (generated(family, n), Options::new().method(method));
        let options = options.count(count).control(control());
        check(&format!("{method:?} on {family:?}"), || {
            bits_of(&det_with(&graph, &options).unwrap())
        });
    }

    let mut random = Random::new(1);
    let cells: Vec<f64> = (0..1_000_000).map(|_| random.sign() * random.unit()).collect();
    let scores = ScoreBatch::new(&cells, 20).unwrap();
    let as_numbers = |parents: Vec<i64>| parents.into_iter().map(|parent| parent as f64);
    check("log-partitions", || bits(scores.log_partition(&control()).unwrap()));
    check("marginals", || bits(scores.marginals(&control()).unwrap()));
    check("best parses", || bits(as_numbers(scores.best(1, &control()).unwrap().parents)));
    check("k best parses", || bits(scores.best(3, &control()).unwrap().totals));
    check("drawn parses", || bits(as_numbers(scores.sample(2, 1, &control()).unwrap())));
    check("a stack", || {
        let stack = det_stack(&cells, 10_000, 10, &Options::new().control(control())).unwrap();
        bits(stack.values.iter().map(|value| value.to_f64_lossy()))
    });

    let off: Vec<f64> = cells[1..].iter().map(|x| -x.abs()).collect();
    let diagonal = vec![2.5; cells.len()];
    check("a band", || bits_of(&det_tridiagonal(&off, &diagonal, &off).unwrap()));

    let graph = generated(Family::Landscape, 60);
    check("draws", || {
        let draws = Ensemble::new(&graph).sampler(&control()).unwrap().draws(1, 0..300);
        bits(draws.iter().map(|tree| tree.weight().ln_abs()))
    });
}
