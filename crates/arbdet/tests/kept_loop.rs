//! Evaluating in a loop allocates nothing. The allocator counts for the whole process, so this file has one test.

use arbdet::{Evaluating, Family, Generator, Options};
use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

#[test]
fn an_evaluator_allocates_nothing_in_doubles_or_in_extended_range() {
    for (family, n) in [(Family::Spread, 8), (Family::Landscape, 300)] {
        let graph = Generator::new(family, n).digraph().unwrap();
        let kept = arbdet::dominant(&graph, &Options::new().count(500)).unwrap();
        let mut evaluator = kept.evaluator(&Evaluating::new().logarithms(true)).unwrap();
        let (mut logs, mut gradient) = (kept.weights().to_vec(), kept.weights().to_vec());
        HEAP.reset_peak_usage();
        let before = HEAP.peak_usage();
        for coldness in [0.5, 1.0, 3.0, 1000.0] {
            logs.iter_mut().zip(kept.weights()).for_each(|(log, own)| *log = coldness * own.ln());
            evaluator.evaluate_with_gradient(&logs, &mut gradient).unwrap();
            assert!((gradient.iter().sum::<f64>() / n as f64 - 1.0).abs() < 1e-12);
        }
        assert_eq!(HEAP.peak_usage(), before);
    }
}
