//! Implicit Euler steps, extrapolated to length zero, in lengths that follow the error.
//!
//! A step is taken six times over, in 1, 2, 3, 4, 6 and 8 parts. The results are extrapolated as a polynomial in the
//! length of a part, and the change that the first of them makes estimates the error, as a sum over the states. Later
//! steps never increase such a sum, so the errors at most add. Step k of length h is allowed
//! tolerance·(h/T + 40/(k + 41)²), which adds up to twice the tolerance; and no one state has over half of the sum.
//!
//! Source: Hairer and Wanner (1996), *Solving Ordinary Differential Equations II*, section IV.9.

use arbdet_core::{Control, Error, Extended, Network, Result};
use arbdet_eliminate::Factors;
use arbdet_order::Plan;

use crate::absorbing::transitions;
use crate::stepper::{Stepper, normalise};

const PARTS: [usize; 6] = [1, 2, 3, 4, 6, 8];
/// Every part ends at a multiple of this fraction of its step.
const TICKS: usize = 24;
/// Roundings alone can make an estimate this large.
const NOISE: f64 = 2e-13;
/// A step is no shorter than this share of the time so far, so that its parts end at different doubles.
const SHORTEST: f64 = 1e-14;
/// A jump in a rate may be crossed by steps that cannot be short enough. More of them mean noise.
const MOST_TOO_LONG: usize = 1000;
/// Rates that need more steps than this between two stops are taken for noise.
const MOST_STEPS: usize = 1_000_000;

/// About the nanoseconds for `count` times, up to a mean of so many jumps.
pub(super) fn work(plan: &Plan, jumps: f64, count: usize) -> f64 {
    let (n, steps) = (plan.places.len() as f64, 2.0 * jumps.min(f64::MAX).log2() + count as f64);
    let (factoring, solving) =
        (0.1 * plan.work() + 20.0 * plan.fill() + 200.0 * n, 3.0 * plan.fill() + 50.0 * n);
    steps * (2.0 * factoring + TICKS as f64 * solving)
}

pub(super) enum Rates<'a> {
    Constant(&'a Network),
    Changing(&'a mut dyn FnMut(f64) -> Result<Network>),
}

pub(super) struct Adaptive<'a> {
    stepper: Stepper,
    rates: Rates<'a>,
    tolerance: f64,
    pub(super) longest: f64,
    time: f64,
    probabilities: Vec<Extended>,
    /// For constant rates, the factors of the last step's parts, by their lengths.
    kept: Vec<(f64, Factors)>,
}

/// The weight of each result in the value at length zero of the polynomial through those from `first` on.
fn weights(first: usize) -> [f64; PARTS.len()] {
    std::array::from_fn(|k| {
        let factor = |&other: &usize| PARTS[k] as f64 / (PARTS[k] as f64 - other as f64);
        let others = PARTS[first..].iter().filter(|&&other| other != PARTS[k]);
        if k < first { 0.0 } else { others.map(factor).product() }
    })
}

/// The greatest power of two that is not over a positive `length`. Steps of such lengths share their parts.
fn power_under(length: f64) -> f64 {
    Extended::ONE
        .times_power_of_two(Extended::new(length).parts().1)
        .to_f64_lossy()
        .max(f64::MIN_POSITIVE)
}

impl<'a> Adaptive<'a> {
    pub(super) fn new(
        stepper: Stepper,
        rates: Rates<'a>,
        first: &[Extended],
        tolerance: f64,
    ) -> Self {
        Self {
            stepper,
            rates,
            tolerance,
            longest: f64::MAX,
            time: 0.0,
            probabilities: first.to_vec(),
            kept: Vec::new(),
        }
    }

    /// Adds a row for each of the `rising` times. A step also ends at each of the `bends`.
    pub(super) fn run(
        mut self,
        rising: &[f64],
        bends: &[f64],
        rows: &mut Vec<Vec<Extended>>,
        control: &Control,
    ) -> Result<()> {
        let Some(&last) = rising.last() else { return Ok(()) };
        let control = &control.reserving(
            "the factors of a step",
            16.0 * PARTS.len() as f64 * self.stepper.plan.fill(),
        )?;
        let mut stops = Vec::from_iter(
            bends.iter().filter(|&&bend| bend > 0.0 && bend < last).chain(rising).copied(),
        );
        stops.sort_by(f64::total_cmp);
        stops.dedup();
        let (mut length, mut taken, mut too_long) = (self.first_length(stops[0])?, 0.0_f64, 0);
        for stop in stops {
            let mut tries = 0;
            while self.time < stop {
                control.report("evolving", (1000.0 * (self.time / last)) as u64, Some(1000))?;
                let shortest = (SHORTEST * self.time).max(f64::MIN_POSITIVE);
                length = length.min(self.longest).max(shortest);
                let own = length.min(stop - self.time);
                let (probabilities, error) = self.step(own, control)?;
                let allowed =
                    (self.tolerance * (own / last + 40.0 / (taken + 41.0).powi(2))).max(NOISE);
                let fitting =
                    own * (0.7 * allowed / error).powf(1.0 / PARTS.len() as f64).clamp(0.1, 16.0);
                let is_accepted = error <= allowed || own <= shortest;
                too_long += usize::from(is_accepted && error > allowed);
                tries += 1;
                if too_long > MOST_TOO_LONG || tries > MOST_STEPS {
                    return Err(Error::Invalid(format!(
                        "near time {:e}, the rates change too roughly to be followed within {:e}",
                        self.time, self.tolerance
                    )));
                }
                // A step that a stop has cut short says little of the next.
                if !is_accepted || own == length {
                    length = self.rounded(fitting.min(f64::MAX));
                }
                if is_accepted {
                    self.time = if own == stop - self.time { stop } else { self.time + own };
                    (self.probabilities, taken) = (probabilities, taken + 1.0);
                }
            }
            if rising.get(rows.len()) == Some(&stop) {
                rows.push(self.probabilities.clone());
            }
        }
        Ok(())
    }

    fn rounded(&self, length: f64) -> f64 {
        if matches!(self.rates, Rates::Constant(_)) { power_under(length) } else { length }
    }

    /// The time in which about half of the probability would move at the first rates. Steps must grow from there: a far
    /// longer one would damp an oscillation to nothing in any number of parts, and look exact.
    fn first_length(&mut self, stop: f64) -> Result<f64> {
        let flux = |network: &Network| -> Extended {
            let out = |(state, &x): (usize, &Extended)| {
                transitions(network.digraph(), state).map(|(_, rate)| x * rate).sum::<Extended>()
            };
            self.probabilities.iter().enumerate().map(out).sum()
        };
        let flux = match &mut self.rates {
            Rates::Constant(network) => flux(network),
            Rates::Changing(rates) => flux(&checked(&self.stepper, rates(0.0)?, 0.0)?),
        };
        let length =
            (Extended::ONE / (flux * 2.0 + Extended::ONE / Extended::new(stop))).to_f64_lossy();
        Ok(self.rounded(length.clamp(f64::MIN_POSITIVE, f64::MAX)))
    }

    /// The probabilities after a step of this length, and the estimate of its error.
    fn step(&mut self, length: f64, control: &Control) -> Result<(Vec<Extended>, f64)> {
        let mut results = vec![self.probabilities.clone(); PARTS.len()];
        let mut error = 0.0;
        match &mut self.rates {
            Rates::Constant(network) => {
                let lengths = PARTS.map(|parts| length / parts as f64);
                self.kept.retain(|(own, _)| lengths.contains(own));
                for ((result, parts), dt) in results.iter_mut().zip(PARTS).zip(lengths) {
                    let place =
                        self.kept.iter().position(|(own, _)| *own == dt).unwrap_or(self.kept.len());
                    if place == self.kept.len() {
                        self.kept.push((dt, self.stepper.factor(network, dt, control)?));
                    }
                    (0..parts).for_each(|_| self.kept[place].1.solve(result));
                }
            }
            Rates::Changing(rates) => {
                let mut eighths = Vec::new();
                for tick in
                    (0..=TICKS).filter(|tick| PARTS.iter().any(|parts| tick * parts % TICKS == 0))
                {
                    let time = self.time + length * (tick as f64 / TICKS as f64);
                    let network = checked(&self.stepper, rates(time)?, time)?;
                    for (result, parts) in results.iter_mut().zip(PARTS) {
                        if tick > 0 && tick * parts % TICKS == 0 {
                            self.stepper
                                .factor(&network, length / parts as f64, control)?
                                .solve(result);
                        }
                    }
                    eighths.extend((tick * 8 % TICKS == 0).then_some(network));
                }
                error = roughness(&eighths, &self.probabilities, length / 8.0);
            }
        }
        results.iter_mut().for_each(|result| normalise(result));
        let (of_all, of_later) = (weights(0), weights(1));
        let extrapolated = |state: usize| {
            let at_zero = |weights: [f64; PARTS.len()]| -> f64 {
                results
                    .iter()
                    .zip(weights)
                    .map(|(result, weight)| weight * result[state].to_f64_lossy())
                    .sum()
            };
            let value = at_zero(of_all);
            error += (value - at_zero(of_later)).abs();
            Extended::new(value.max(0.0))
        };
        let mut probabilities = Vec::from_iter((0..self.probabilities.len()).map(extrapolated));
        normalise(&mut probabilities);
        Ok((probabilities, error))
    }
}

fn checked(stepper: &Stepper, rates: Network, time: f64) -> Result<Network> {
    stepper.check_states(&rates, time).map(|()| rates)
}

/// The probability that a jump in some rate could misplace. Each part takes the rates at its end, so none of them sees
/// a jump in the first eighth. The eighth difference of a rate over the nine `networks`, `dt` apart, does.
fn roughness(networks: &[Network], probabilities: &[Extended], dt: f64) -> f64 {
    const BINOMIALS: [f64; 9] = [1.0, -8.0, 28.0, -56.0, 70.0, -56.0, 28.0, -8.0, 1.0];
    const ROUNDINGS: f64 = 1e-13;
    let mut differences = vec![0.0; probabilities.len()];
    let misplaced = |(state, probability): (usize, &Extended)| {
        let own = || networks.iter().map(|network| transitions(network.digraph(), state));
        let fastest = own().flatten().map(|(_, rate)| rate).fold(f64::MIN_POSITIVE, f64::max);
        for (rates, binomial) in own().zip(BINOMIALS) {
            rates.for_each(|(to, rate)| differences[to] += binomial * (rate / fastest));
        }
        let beyond_noise = |(to, _): (usize, f64)| {
            (std::mem::take(&mut differences[to]).abs() - ROUNDINGS).max(0.0)
        };
        probability.to_f64_lossy()
            * own().flatten().map(beyond_noise).sum::<f64>()
            * (fastest * dt).min(1.0)
    };
    probabilities.iter().enumerate().map(misplaced).sum()
}
