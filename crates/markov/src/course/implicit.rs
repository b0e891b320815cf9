//! The system (I + Λ·dt)x = b of an adaptive step, with factors that serve for as long as they can.
//!
//! Once the rates have changed, the kept factors are of a matrix that differs by some Δ, and are iterated on. After a
//! correction d the residual is exactly Δ·d. The inverse is stochastic, so the error is at most the residual, as sums
//! over the states.

use arbdet_core::engine::arcs::{sources, span};
use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Control, Extended, Network, Result};
use arbdet_eliminate::{Factors, FlatFactors};

use crate::stepper::Stepper;

/// After so many solves, new factors are the cheaper way.
const MOST_SOLVES: usize = 4;
/// Up to this weight on any arc, a step is first tried with no factors.
const SHORT: f64 = 0.02;

fn size(vector: &[f64]) -> f64 {
    vector.iter().map(|x| x.abs()).sum()
}

enum Solver {
    /// Of a step of no length, from which short ones are iterated.
    Identity,
    Flat(FlatFactors),
    /// For steps that are over 1e100 times as long as some transition takes.
    Wide(Factors),
}

impl Solver {
    fn solve(&self, side: &mut [f64]) {
        match self {
            Self::Identity => {}
            Self::Flat(factors) => factors.solve(side),
            Self::Wide(factors) => {
                let [gains, losses] = [1.0, -1.0].map(|sign: f64| {
                    let mut part =
                        Vec::from_iter(side.iter().map(|x| Extended::new((sign * x).max(0.0))));
                    factors.solve(&mut part);
                    part
                });
                let differences = gains.into_iter().zip(losses).map(|(gain, loss)| gain - loss);
                side.iter_mut().zip(differences).for_each(|(x, own)| *x = own.to_f64_lossy());
            }
        }
    }
}

struct Kept {
    dt: f64,
    /// Of the arcs of the stepper's pattern.
    weights: Vec<Extended>,
    solver: Solver,
}

pub(super) struct Implicit {
    pub(super) stepper: Stepper,
    kept: Option<Kept>,
}

impl Implicit {
    pub(super) fn new(stepper: Stepper) -> Self {
        Self { stepper, kept: None }
    }

    /// The solution, from a `guess`, to within the `allowed` error. `is_constant` says that the `rates` are those of
    /// every other call.
    pub(super) fn solve(
        &mut self,
        (rates, is_constant, dt): (&Network, bool, f64),
        mut side: Vec<f64>,
        (guess, allowed): (&[f64], f64),
        control: &Control,
    ) -> Result<Vec<f64>> {
        // For constant rates, new factors soon pay for themselves.
        self.kept.take_if(|kept| is_constant && kept.dt != dt);
        if !(is_constant && self.kept.is_some()) {
            let (weights, pattern) =
                (self.stepper.step_weights(rates, dt, control)?, self.stepper.pattern());
            let is_short = |(&weight, &source): (&Extended, &u32)| {
                source as usize == side.len() || weight.to_f64_lossy() <= SHORT
            };
            if weights.iter().zip(sources(pattern)).all(is_short) {
                let weights = vec![Extended::ZERO; weights.len()];
                self.kept = Some(Kept { dt: 0.0, weights, solver: Solver::Identity });
            }
            if let Some(found) = self.iterate(&weights, &side, (guess, allowed)) {
                return Ok(found);
            }
            self.kept = None;
            let factors = self.stepper.factor_weights(&weights, control)?;
            let solver = factors.flattened().map_or(Solver::Wide(factors), Solver::Flat);
            self.kept = Some(Kept { dt, weights, solver });
        }
        self.kept.iter().for_each(|kept| kept.solver.solve(&mut side));
        Ok(side)
    }

    fn iterate(
        &self,
        weights: &[Extended],
        side: &[f64],
        (guess, allowed): (&[f64], f64),
    ) -> Option<Vec<f64>> {
        let kept = self.kept.as_ref().filter(|kept| kept.weights.len() == weights.len())?;
        let change = |(&old, &new): (&Extended, &Extended)| (old - new).to_f64_lossy();
        let changes = Vec::from_iter(kept.weights.iter().zip(weights).map(change));
        let (mut found, mut roundings) = self.flows(&changes, guess);
        found.iter_mut().zip(side).for_each(|(x, b)| *x += b);
        kept.solver.solve(&mut found);
        let mut correction = Vec::from_iter(found.iter().zip(guess).map(|(x, guess)| x - guess));
        for solves in 1.. {
            let more;
            (correction, more) = self.flows(&changes, &correction);
            roundings += more;
            if size(&correction) + roundings <= allowed {
                break;
            }
            (solves < MOST_SOLVES && roundings < allowed).then_some(())?;
            kept.solver.solve(&mut correction);
            found.iter_mut().zip(&correction).for_each(|(x, more)| *x += more);
        }
        Some(found)
    }

    /// What flows out of each state less what flows in, by arcs of these `weights`; and the rounding of that.
    fn flows(&self, weights: &[f64], x: &[f64]) -> (Vec<f64>, f64) {
        let (pattern, mut net, mut all) = (self.stepper.pattern(), vec![0.0; x.len()], 0.0);
        for (state, &own) in x.iter().enumerate() {
            let (arcs, mut out) = (span(pattern, state), 0.0);
            // The last is the root arc.
            for arc in arcs.start..arcs.end - 1 {
                let flow = weights[arc] * own;
                net[sources(pattern)[arc] as usize] -= flow;
                (out, all) = (out + flow, all + flow.abs());
            }
            net[state] += out;
        }
        (net, 4.0 * ROUNDOFF * all)
    }
}

#[test]
fn kept_factors_give_what_new_ones_do() {
    let (control, mut iterated) = (&Control::new(), 0);
    for seed in 0..300 {
        let mut random = arbdet_oracle::Random::new(seed);
        let (n, drift) = (2 + random.below(10), [1e-4, 1e-2, 10.0][seed as usize % 3]);
        let rates = Vec::from_iter(
            (0..3 * n).map(|_| (random.below(n), random.below(n), random.spread(4.0))),
        );
        let moved = Vec::from_iter(
            rates.iter().map(|&(i, j, rate)| (i, j, rate * (1.0 + drift * random.unit()))),
        );
        let [before, after] = [rates, moved].map(|rates| Network::from_rates(n, rates).unwrap());
        let side = Vec::from_iter((0..n).map(|_| random.unit() - 0.1));
        let fresh = || Implicit::new(Stepper::new(&before, control).unwrap());
        let (mut implicit, dt) = (fresh(), [1.0, 1e-3][seed as usize % 2]);
        let guess =
            implicit.solve((&before, false, dt), side.clone(), (&side, 1e-8), control).unwrap();
        let weights = implicit.stepper.step_weights(&after, dt, control).unwrap();
        iterated += usize::from(implicit.iterate(&weights, &side, (&guess, 1e-8)).is_some());
        let found =
            implicit.solve((&after, false, dt), side.clone(), (&guess, 1e-8), control).unwrap();
        // No iteration can meet a negative allowance.
        let truth = fresh().solve((&after, true, dt), side, (&guess, -1.0), control).unwrap();
        assert!(found.iter().zip(truth).map(|(x, y)| (x - y).abs()).sum::<f64>() <= 1e-8);
    }
    assert!((100..290).contains(&iterated), "{iterated}");
}
