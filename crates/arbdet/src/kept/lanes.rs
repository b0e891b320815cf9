//! Eight sets of weights at once, in doubles.
//!
//! The arcs into each vertex are scaled so that the largest is at most 1. No slot of a circuit is then over the
//! number of its trees, and underflow loses nothing that shows in a sum over [`LEAST_SUM`] (lemma 20).

use std::array::from_fn;

use arbdet_core::Extended;
use arbdet_core::engine::arcs::span;
use arbdet_core::engine::rounding::{power_of_two, two_sum};
use arbdet_core::engine::vector::vectorized;
use arbdet_eliminate::{LANES, Lanes};
use pulp::Arch;

use super::evaluator::{Sums, Task};
use super::wide::{HUGE, common_sign};

const LEAST_SUM: f64 = 1e-200;
/// A scaled weight under this may have lost digits, which an elimination would need.
const LEAST_WEIGHT: f64 = 1e-290;

pub(super) struct OnLanes {
    slots: Vec<Lanes>,
    derivatives: Vec<Lanes>,
    fronts: Vec<Lanes>,
}

/// What scaling has found out about each set.
struct Scaled {
    /// The product of the vertices' factors, unless a weight is not finite or the factors are extreme.
    factors: [Option<Extended>; LANES],
    has_tiny_weight: [bool; LANES],
    has_negative: [bool; LANES],
}

impl OnLanes {
    pub(super) fn new(task: &Task<'_>) -> Self {
        let [slots, derivatives, fronts] = task.lengths().map(|length| vec![[0.0; LANES]; length]);
        Self { slots, derivatives, fronts }
    }

    /// The sums of up to eight `sets`, as far as doubles give them, and the gradient of each kept sum that they do.
    pub(super) fn sums(
        &mut self,
        task: &Task<'_>,
        (weights, sets): (&[f64], usize),
        gradients: Option<&mut [f64]>,
    ) -> [Sums; LANES] {
        let (scan, arcs, count) = (task.scan, task.scan.positions.len(), task.scan.count);
        // Spare lanes repeat the last set.
        let rows: [&[f64]; LANES] = from_fn(|lane| &weights[lane.min(sets - 1) * count..][..count]);
        let unit = f64::from(!task.logarithms);
        for (slot, &position) in self.slots.iter_mut().zip(&scan.positions) {
            *slot = rows.map(|row| row.get(position as usize).copied().unwrap_or(unit));
        }
        let scaled = if task.logarithms { self.exponentiate(task, sets) } else { self.scale(task) };
        let mut found = [Sums::default(); LANES];
        for (lane, sums) in found.iter_mut().enumerate().take(sets) {
            let of_arc =
                |arc: usize| rows[lane].get(scan.positions[arc] as usize).copied().unwrap_or(1.0);
            sums.sign = if scaled.has_negative[lane] { common_sign(scan, of_arc) } else { Some(1) };
        }
        if let Some(repeated) =
            scan.repeated.as_ref().filter(|_| task.needs_total && !scan.single_root)
        {
            for (lane, total) in
                repeated.on_lanes(&self.slots[..arcs], &mut self.fronts).into_iter().enumerate()
            {
                let total = total.filter(|_| !scaled.has_tiny_weight[lane]);
                found[lane].total =
                    total.zip(scaled.factors[lane]).map(|(total, factor)| total * factor);
            }
        }
        let Some(circuit) = task.circuit else { return found };
        let sums = circuit.evaluate(&mut self.slots);
        if let Some(gradients) = gradients {
            circuit.differentiate(&self.slots, &mut self.derivatives);
            gradients.fill(0.0);
            let inverses = sums.map(|sum| if sum == 0.0 { f64::NAN } else { sum.recip() });
            for (lane, gradient) in gradients.chunks_mut(count.max(1)).enumerate() {
                for ((own, slope), &position) in
                    self.slots.iter().zip(&self.derivatives).zip(&scan.positions)
                {
                    if let Some(part) = gradient.get_mut(position as usize) {
                        *part += own[lane] * slope[lane] * inverses[lane];
                    }
                }
            }
        }
        let mut magnitudes = sums;
        if scaled.has_negative.contains(&true) {
            self.slots[..arcs].iter_mut().for_each(|slot| *slot = slot.map(f64::abs));
            magnitudes = circuit.evaluate(&mut self.slots);
        }
        for (lane, own) in found.iter_mut().enumerate().take(sets) {
            let factor = scaled.factors[lane].filter(|_| sums[lane].abs() >= LEAST_SUM);
            own.kept = factor.map(|factor| [factor * sums[lane], factor * magnitudes[lane]]);
        }
        found
    }

    /// Scales by powers of two, which is exact.
    fn scale(&mut self, task: &Task<'_>) -> Scaled {
        let pattern = &task.scan.pattern;
        let (mut octaves, mut is_extreme) = ([0_i64; LANES], [false; LANES]);
        let (mut least, mut lowest) = ([1.0; LANES], [0.0; LANES]);
        vectorized(
            Arch::new(),
            #[inline(always)]
            || {
                for v in 0..pattern.vertex_count() {
                    let arcs = &mut self.slots[span(pattern, v)];
                    // As integers, a NaN or an infinity is the largest.
                    let mut largest = [0_i64; LANES];
                    for own in arcs.iter() {
                        largest =
                            from_fn(|lane| largest[lane].max(own[lane].abs().to_bits() as i64));
                    }
                    let exponents = largest.map(|bits| (bits >> 52) - 1022);
                    is_extreme = from_fn(|lane| is_extreme[lane] | (exponents[lane].abs() > 1020));
                    octaves = from_fn(|lane| octaves[lane] + exponents[lane]);
                    let factors = exponents.map(|own| power_of_two(-own.clamp(-1020, 1020)));
                    for own in arcs {
                        let new: Lanes = from_fn(|lane| own[lane] * factors[lane]);
                        let sizes: Lanes =
                            from_fn(|lane| if own[lane] == 0.0 { 1.0 } else { new[lane].abs() });
                        least = from_fn(|lane| {
                            if sizes[lane] < least[lane] { sizes[lane] } else { least[lane] }
                        });
                        lowest = from_fn(|lane| {
                            if own[lane] < lowest[lane] { own[lane] } else { lowest[lane] }
                        });
                        *own = new;
                    }
                }
            },
        );
        Scaled {
            factors: from_fn(|lane| {
                (!is_extreme[lane]).then(|| Extended::ONE.times_power_of_two(octaves[lane]))
            }),
            has_tiny_weight: least.map(|own| own < LEAST_WEIGHT),
            has_negative: lowest.map(|own| own < 0.0),
        }
    }

    /// Takes the largest logarithm into each vertex out as a factor.
    fn exponentiate(&mut self, task: &Task<'_>, sets: usize) -> Scaled {
        let pattern = &task.scan.pattern;
        let (mut factors, mut has_tiny_weight) = ([Some(Extended::ONE); LANES], [false; LANES]);
        for (v, lane) in
            (0..pattern.vertex_count()).flat_map(|v| (0..sets).map(move |lane| (v, lane)))
        {
            let arcs = &mut self.slots[span(pattern, v)];
            let largest = arcs.iter().fold(f64::NEG_INFINITY, |most, own| most.max(own[lane]));
            let is_sound = largest.abs() <= HUGE && arcs.iter().all(|own| !own[lane].is_nan());
            factors[lane] =
                factors[lane].filter(|_| is_sound).map(|own| own * Extended::from_ln(largest));
            for own in arcs {
                let (high, low) = two_sum(own[lane], -largest);
                let weight = if high > -700.0 { high.exp() * (1.0 + low) } else { 0.0 };
                has_tiny_weight[lane] |= weight < LEAST_WEIGHT && own[lane] > f64::NEG_INFINITY;
                own[lane] = weight;
            }
        }
        self.slots[..task.scan.positions.len()].iter_mut().for_each(|own| own[sets..].fill(1.0));
        Scaled { factors, has_tiny_weight, has_negative: [false; LANES] }
    }
}
