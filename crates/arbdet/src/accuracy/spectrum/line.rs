//! The integral of Z(z) along a line of constant β = Re z.
//!
//! Take each arborescence with the fraction Φ((ln|weight| − t)/s), where Φ is the normal distribution
//! function, t is the *threshold* and s the *blur*. With a pole c of 0 for their count, or 1 for their weight,
//!
//! ```text
//! taken = (1/2π) ∫ Z(z)·exp(−(z − c)·t + (z − c)²·s²/2) / (z − c) dτ,   z = β + iτ,  β > c.
//! ```
//!
//! The midpoint rule with the step 2π/P gives exactly Σ (−1)^j·exp((β − c)·jP)·taken(t + jP), over all whole
//! j. For j < 0 nearly everything is taken, and that geometric series is added back as
//! Z(c)/(1 + exp((β − c)·P)), which also holds for β ≤ c. What remains is negligible while t ± P lie outside
//! the *support*: the range of ln|weight| that matters at the power β.
//!
//! Source: Abate and Whitt (1992), *The Fourier-series method for inverting transforms of probability
//! distributions*.

use std::f64::consts::{PI, TAU};

use arbdet_eliminate::PHASES;
use faer::c64;

/// The least that is neglected on a line, relative to its largest value.
pub(super) const FINEST: f64 = 1e-9;
/// A normal density falls to that share of its peak at this many deviations.
pub(super) const REACH: f64 = 6.44;

/// The values at some consecutive nodes. Batch b has the nodes from `PHASES`·b on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Batch {
    pub(super) index: usize,
    pub(super) values: [c64; PHASES],
}

impl Batch {
    /// The largest magnitude, which is infinite if a value is lost.
    pub(super) fn peak(&self) -> f64 {
        let size = |value: &c64| if value.is_nan() { f64::INFINITY } else { value.norm() };
        self.values.iter().map(size).fold(0.0, f64::max)
    }
}

/// Values of Z at the nodes τ = (j + ½)·2π/`period`. Those that are missing are negligible.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub(super) power: f64,
    pub(super) period: f64,
    pub(super) support: (f64, f64),
    /// The logarithm of the factor that turns the values into shares of the whole.
    pub(super) ln_size: f64,
    /// Z(1) as such a share: 1, or with signs also −1 or 0.
    pub(super) whole: f64,
    pub(super) batches: Vec<Batch>,
    /// The least blur that makes the nodes beyond the last negligible.
    pub(super) blur: f64,
    /// What was neglected, relative to the largest value.
    pub(super) precision: f64,
    /// Whether the values are from eliminations, whose rounding can be measured.
    pub(super) is_exact: bool,
}

/// The τ of a node.
pub(super) fn node(period: f64, batch: usize, lane: usize) -> f64 {
    ((PHASES * batch + lane) as f64 + 0.5) * TAU / period
}

/// The sums at one threshold t, as shares of the whole.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cut {
    /// The count above it, times exp(t).
    pub(super) count: f64,
    /// The weight below it.
    pub(super) left: f64,
    /// About the error of each.
    pub(super) error: f64,
}

/// A line with its terms for one blur.
pub(super) struct Integral<'l> {
    line: &'l Line,
    /// For each batch, the terms of the count and of the weight, before the threshold turns them.
    terms: Vec<[[c64; PHASES]; 2]>,
    /// The thresholds that it serves.
    pub(super) range: (f64, f64),
    /// The error of its sums, on the scale of its values.
    noise: f64,
}

impl<'l> Integral<'l> {
    pub(super) fn new(line: &'l Line, blur: f64) -> Self {
        let terms_of = |batch: &Batch| {
            [0.0, 1.0].map(|pole| {
                std::array::from_fn(|lane| {
                    let z = c64::new(line.power - pole, node(line.period, batch.index, lane));
                    batch.values[lane] * (z * z * (0.5 * blur * blur)).exp() / z
                        * (TAU / line.period / PI)
                })
            })
        };
        let (low, high) = (line.support.0 - REACH * blur, line.support.1 + REACH * blur);
        let peak = line.batches.iter().map(Batch::peak).fold(0.0, f64::max);
        let mut this = Self {
            line,
            terms: line.batches.iter().map(terms_of).collect(),
            range: (high - line.period, low + line.period),
            noise: line.precision * peak,
        };
        // Above the support the count is known to be nothing, so whatever the sum gives there is error.
        let spare = this.range.1 - high;
        for place in (1..8).filter(|_| line.is_exact && spare > 0.0) {
            this.noise = this.noise.max(this.sums(high + spare * f64::from(place) / 8.0)[0].abs());
        }
        this
    }

    fn sums(&self, threshold: f64) -> [f64; 2] {
        let step = TAU / self.line.period * threshold;
        let (mut sums, stride) = ([[c64::ZERO; PHASES]; 2], c64::cis(-step * PHASES as f64));
        let (mut next, mut turn) = (usize::MAX, c64::ONE);
        for (batch, terms) in self.line.batches.iter().zip(&self.terms) {
            turn = match batch.index == next {
                true => turn * stride,
                false => c64::cis(-step * (PHASES * batch.index) as f64),
            };
            next = batch.index + 1;
            let pairs = sums.as_flattened_mut().iter_mut().zip(terms.as_flattened());
            pairs.for_each(|(sum, term)| *sum += term * turn);
        }
        let turns: [c64; PHASES] =
            std::array::from_fn(|lane| c64::cis(-step * (lane as f64 + 0.5)));
        sums.map(|lanes| lanes.iter().zip(&turns).map(|(sum, turn)| (sum * turn).re).sum())
    }

    /// The logarithm of the scale of its sums at a threshold: Chernoff's bound on them.
    fn ln_scale(&self, threshold: f64) -> f64 {
        self.line.ln_size + (1.0 - self.line.power) * threshold
    }

    /// The sums at a threshold, from whichever integral has the least error there.
    pub(super) fn best_cut(integrals: &[Self], threshold: f64) -> Option<Cut> {
        let serves = |own: &&Self| (own.range.0..=own.range.1).contains(&threshold);
        let ln_error = |own: &&Self| own.ln_scale(threshold) + own.noise.ln();
        let best =
            integrals.iter().filter(serves).min_by(|a, b| ln_error(a).total_cmp(&ln_error(b)))?;
        let Line { power, period, whole, .. } = *best.line;
        let scale = best.ln_scale(threshold).exp();
        let [count, weight] = best.sums(threshold).map(|sum| sum * scale);
        let left = whole / (1.0 + ((1.0 - power) * period).exp()) - weight;
        Some(Cut { count, left, error: best.noise * scale })
            .filter(|cut| cut.error.is_normal() && (cut.count + cut.left).is_finite())
    }
}
