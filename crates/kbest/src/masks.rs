//! Closing the gap between masks and the other scores.
//!
//! A mask such as −1e18 that every arborescence has would round away the scores that tell them apart.
//! Write each score as m·q + r, with a small integer m. An arborescence has n arcs, so two sums of
//! the rests r differ by at most 2n·max|r|. If the *step* q is larger than that, arborescences are
//! ordered by their sums of m first, and by their sums of r only among equals. Any other step over
//! 2n·max|r| gives the same order, so a small one takes its place. The rests may have a step of their own.

use arbdet_core::engine::rounding::power_of_two;

/// A gap is closed if the step is this many times n·max|r|. A smaller one costs few digits.
const LEAST_GAP: f64 = 4096.0;
/// The largest multiple m of a step that is looked for.
const MOST_MULTIPLE: f64 = 256.0;

/// A change of scores that keeps the order of all arborescences, and leaves no wide gap.
#[derive(Clone, Debug)]
pub struct ClosedGaps {
    /// Each step, the largest first, with the one that takes its place.
    steps: Vec<(f64, f64)>,
}

/// The multiple of `step` that is nearest to `score`, and exactly what is left.
#[inline]
fn divide(score: f64, step: f64) -> (f64, f64) {
    if score.abs() < 0.5 * step {
        return (0.0, score);
    }
    let multiple = (score / step).round();
    (multiple, (-multiple).mul_add(step, score))
}

/// The power of two above each wide gap in the sizes of some finite scores, the largest first.
pub(crate) fn gaps(scores: impl Iterator<Item = f64>, n: usize) -> Vec<f64> {
    let mut is_used = [false; 2048];
    scores.for_each(|x| is_used[(x.abs().to_bits() >> 52) as usize] |= x != 0.0);
    let octaves = Vec::from_iter((0..2047).rev().filter(|&octave| is_used[octave as usize]));
    let least_width = (LEAST_GAP * n as f64).log2() as i64 + 1;
    let wide = octaves.windows(2).filter(|pair| pair[0] - pair[1] > least_width);
    wide.map(|pair| power_of_two(pair[0] - 1023)).collect()
}

/// A step for the scores of at least this `size`, by Euclid's algorithm with small rests taken as zero.
fn common_step(scores: impl Iterator<Item = f64> + Clone, size: f64, n: usize) -> Option<f64> {
    let masks = scores.clone().map(f64::abs).filter(|&x| x >= size);
    let (mut step, largest) = masks.fold((f64::MAX, 0.0), |(a, b), x| (x.min(a), x.max(b)));
    while largest / step <= MOST_MULTIPLE {
        let mut rests = scores.clone().map(|score| divide(score, step).1.abs());
        match rests.find(|&rest| rest > step / (LEAST_GAP * n as f64)) {
            Some(rest) => step = rest,
            None => return Some(step),
        }
    }
    None
}

impl ClosedGaps {
    /// For arborescences of `n` arcs with these finite scores; `None` if there is no gap to close. Any
    /// two whose multiples differ stay at least `margin` apart.
    pub fn find(scores: impl Iterator<Item = f64> + Clone, n: usize, margin: f64) -> Option<Self> {
        let mut steps: Vec<f64> = Vec::new();
        let mut bound = loop {
            let rest = |score| steps.iter().fold(score, |rest, &step| divide(rest, step).1);
            let rests = scores.clone().map(rest);
            let sizes = gaps(rests.clone(), n);
            match sizes.first().and_then(|&size| common_step(rests.clone(), size, n)) {
                Some(step) => steps.push(step),
                None if steps.is_empty() => return None,
                None => break rests.fold(0.0, |most, rest| rest.abs().max(most)),
            }
        };
        let mut closed = Vec::new();
        for (level, &step) in steps.iter().enumerate().rev() {
            let smaller = (4.0 * n as f64 * bound + margin).log2().ceil().exp2().min(step);
            let rest =
                |score| steps[..level].iter().fold(score, |rest, &step| divide(rest, step).1);
            let multiples = scores.clone().map(|score| divide(rest(score), step).0.abs());
            bound += smaller * multiples.fold(0.0, f64::max);
            closed.insert(0, (step, smaller));
        }
        Some(Self { steps: closed })
    }

    /// What a score becomes. One that is not finite stays so.
    #[inline]
    pub fn apply(&self, score: f64) -> f64 {
        let (masks, rest) =
            self.steps.iter().fold((0.0, score), |(sum, rest), &(step, smaller)| {
                let (multiple, rest) = divide(rest, step);
                (sum + multiple * smaller, rest)
            });
        masks + rest
    }
}
