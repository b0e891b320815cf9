//! Backward differentiation formulas, in orders and lengths that follow the error.
//!
//! A step of order k predicts its end by the polynomial through the last k + 1 points. It then takes one implicit Euler
//! step from a little way back along that polynomial's tangent. How far that lands from the prediction estimates its
//! error, as a sum over the states. The course never increases such a sum, so the errors at most add. Step m of length h
//! is allowed tolerance·(h/T + 1000/(m + 1001)²), which adds up to twice the tolerance; and no one state has over half
//! of the sum.
//!
//! Order 0 is a start, or a new start after a jump in some rate: an Euler step so short that all its change is allowed.
//!
//! Source: Jackson and Sacks-Davis (1980), *An alternative implementation of variable step-size multistep formulas for
//! stiff ODEs*.

use arbdet_core::{Control, Error, Extended, Network, Result};
use arbdet_order::Plan;

use super::history::History;
use super::implicit::Implicit;
use crate::stepper::{Stepper, normalise};

/// For each order, the share of a step that is implicit: the reciprocal of 1 + 1/2 + … + 1/k.
const IMPLICIT: [f64; 6] = [1.0, 1.0, 2.0 / 3.0, 6.0 / 11.0, 12.0 / 25.0, 60.0 / 137.0];
/// For each order, the most that a length may grow by at once.
const MOST_GROWTH: [f64; 6] = [1.0, 100.0, 10.0, 5.0, 4.0, 4.0];
/// About the steps of a stiff course, among which half of the tolerance is shared.
const USUAL_STEPS: f64 = 1000.0;
/// Roundings alone can make an estimate this large.
const NOISE: f64 = 2e-14;
/// A step is no shorter than this share of the time so far, so that it ends at another double.
const SHORTEST: f64 = 1e-14;
/// A jump in a rate may be crossed by steps that cannot be short enough. More of them in a row mean noise.
const MOST_TOO_LONG: usize = 1000;
/// Rates that need more steps than this between two stops are taken for noise.
const MOST_STEPS: usize = 2_000_000;
/// The first step after a bend has this share of the way to the next stop, so that it still sees the rates of the bend.
const AFTER_A_BEND: f64 = 1.0 / 256.0;

/// About the nanoseconds for `count` times, up to a mean of so many jumps.
pub(super) fn work(plan: &Plan, jumps: f64, count: usize) -> f64 {
    let (n, octaves) = (plan.places.len() as f64, jumps.min(f64::MAX).log2());
    let factoring = 0.1 * plan.work() + 25.0 * plan.fill() + 200.0 * n;
    let step = plan.fill() + 15.0 * n;
    (octaves + 15.0) * factoring + 50.0 * octaves.min(30.0) * step + 20.0 * count as f64 * n
}

pub(super) enum Rates<'a> {
    Constant(&'a Network),
    Changing(&'a mut dyn FnMut(f64) -> Result<Network>),
}

pub(super) struct Adaptive<'a> {
    implicit: Implicit,
    rates: Rates<'a>,
    tolerance: f64,
    pub(super) longest: f64,
    time: f64,
    history: History,
    order: usize,
    length: f64,
    /// The steps that were taken: in all, and since the order or the length was last changed.
    taken: f64,
    steady: usize,
    /// The steps in a row that were refused, and those that were taken only because none can be shorter.
    failures: usize,
    too_long: usize,
}

impl<'a> Adaptive<'a> {
    pub(super) fn new(
        stepper: Stepper,
        rates: Rates<'a>,
        first: &[Extended],
        tolerance: f64,
    ) -> Self {
        Self {
            implicit: Implicit::new(stepper),
            rates,
            tolerance,
            longest: f64::MAX,
            time: 0.0,
            history: History::new(first.iter().map(|x| x.to_f64_lossy()).collect()),
            order: 0,
            length: f64::MAX,
            taken: 0.0,
            steady: 0,
            failures: 0,
            too_long: 0,
        }
    }

    fn is_constant(&self) -> bool {
        matches!(self.rates, Rates::Constant(_))
    }

    /// Adds a row for each of the `rising` times. If the rates change, a step ends at each, and at each of the `bends`.
    pub(super) fn run(
        mut self,
        rising: &[f64],
        bends: &[f64],
        rows: &mut Vec<Vec<Extended>>,
        control: &Control,
    ) -> Result<()> {
        let Some(&last) = rising.last() else { return Ok(()) };
        let bytes = 24.0 * self.implicit.stepper.plan.fill();
        let control = &control.reserving("the factors of a step", bytes)?;
        let wanted = if self.is_constant() { &[last] } else { rising };
        let mut stops = Vec::from_iter(
            bends.iter().filter(|&&bend| bend > 0.0 && bend < last).chain(wanted).copied(),
        );
        stops.sort_by(f64::total_cmp);
        stops.dedup();
        for stop in stops {
            if !self.is_constant()
                && (self.time == 0.0
                    || bends.binary_search_by(|bend| bend.total_cmp(&self.time)).is_ok())
            {
                self.length = self.length.min(AFTER_A_BEND * (stop - self.time));
            }
            let mut tries = 0;
            while self.time < stop {
                control.report("evolving", (1000.0 * (self.time / last)) as u64, Some(1000))?;
                tries += 1;
                if self.too_long > MOST_TOO_LONG || tries > MOST_STEPS {
                    return Err(Error::Invalid(format!(
                        "near time {:e}, the rates change too roughly to be followed within {:e}",
                        self.time, self.tolerance
                    )));
                }
                if let Some((order, length)) = self.try_step((stop, last), control)? {
                    let passed = rising[rows.len()..].iter().take_while(|&&time| time <= self.time);
                    rows.extend(passed.map(|&time| self.row(time, order, length)));
                }
            }
        }
        Ok(())
    }

    /// The probabilities at a `time` within the last step, which had this order and length.
    fn row(&self, time: f64, order: usize, length: f64) -> Vec<Extended> {
        let degree = order.max(1).min(self.history.degree());
        let found = self.history.at(degree, ((time - self.time) / length, length), 0.0);
        let mut row = Vec::from_iter(found.into_iter().map(|x| Extended::new(x.max(0.0))));
        normalise(&mut row);
        row
    }

    /// Tries a step towards `stop`, in a course that ends at `last`. If it is taken, this gives its order and length.
    fn try_step(
        &mut self,
        (stop, last): (f64, f64),
        control: &Control,
    ) -> Result<Option<(usize, f64)>> {
        let shortest = (SHORTEST * self.time).max(f64::MIN_POSITIVE);
        self.length = self.length.min(self.longest).min(last).max(shortest);
        let (order, length) = (self.order, self.length.min(stop - self.time));
        let end = if length == stop - self.time { stop } else { self.time + length };
        let share = length / last + USUAL_STEPS / (self.taken + USUAL_STEPS + 1.0).powi(2);
        let allowed = (self.tolerance * share).max(NOISE);

        let predicted = self.history.at(order, (1.0, length), 0.0);
        let side = self.history.at(order, (1.0, length), IMPLICIT[order]);
        let dt = IMPLICIT[order] * length;
        let now;
        let rates = match &mut self.rates {
            Rates::Constant(network) => (*network, true, dt),
            Rates::Changing(rates) => {
                now = rates(end)?;
                self.implicit.stepper.check_states(&now, end)?;
                (&now, false, dt)
            }
        };
        let mut found = self.implicit.solve(rates, side, (&predicted, allowed / 20.0), control)?;
        let scale = found.iter().sum::<f64>().recip();
        found.iter_mut().for_each(|x| *x *= scale);
        let error = self.error(order, length, (&found, &predicted));
        let is_within = error <= allowed;
        if !is_within
            && (length > shortest || (order > 0 && self.failures == 0 && self.too_long == 0))
        {
            self.shorten(length, growth(order, error, allowed), length <= shortest);
            return Ok(None);
        }
        self.too_long = if is_within { 0 } else { self.too_long + 1 };
        (self.failures, self.steady) = (0, self.steady + 1);
        let is_sliver = length < 0.1 * self.length;
        if self.steady > order && length == self.length {
            self.adapt(&found, error, allowed);
        }
        self.history.push(length, found, is_sliver);
        (self.time, self.taken) = (end, self.taken + 1.0);
        Ok(Some((order, length)))
    }

    /// The estimate for a step of this order. It is never under that among equal steps, or a short step after long
    /// ones could hide a jump.
    fn error(&self, order: usize, length: f64, (found, predicted): (&[f64], &[f64])) -> f64 {
        let distance: f64 = found.iter().zip(predicted).map(|(x, y)| (x - y).abs()).sum();
        let error = distance * self.history.share(order, length).max(1.0 / (order + 1) as f64);
        if error.is_nan() { f64::INFINITY } else { error }
    }

    /// After a step of this `length` was refused. Repeated failures mean a jump, across which the history misleads.
    fn shorten(&mut self, length: f64, factor: f64, is_shortest: bool) {
        const MOST_FAILURES: usize = 3;
        (self.failures, self.steady) = (self.failures + 1, 0);
        self.length = length * factor.clamp(if self.order == 0 { 1e-12 } else { 0.1 }, 0.5);
        if self.failures >= MOST_FAILURES || is_shortest {
            self.history.forget();
            self.order = 0;
        }
    }

    /// Takes the neighbouring order that allows the longest step, if it gains enough to pay for new factors.
    fn adapt(&mut self, found: &[f64], error: f64, allowed: f64) {
        let (order, length) = (self.order, self.length);
        let gain = |other: usize| {
            let predicted = || self.history.at(other, (1.0, length), 0.0);
            let error = if other == order {
                error
            } else {
                self.error(other, length, (found, &predicted()))
            };
            (growth(other, error, allowed).min(MOST_GROWTH[other]), other)
        };
        let highest = (order + 1).min(IMPLICIT.len() - 1).min(self.history.degree());
        let best =
            (order.saturating_sub(1).max(1)..=highest).map(gain).max_by(|a, b| a.0.total_cmp(&b.0));
        let worthwhile = if self.is_constant() { 2.5 } else { 1.3 };
        (self.order, self.length) = match best {
            _ if order == 0 => (1, length),
            Some((factor, other)) if factor >= worthwhile => {
                (other, (length * factor).min(f64::MAX))
            }
            Some((factor, other)) if factor > 1.2 * gain(order).0 => (other, length),
            _ => (order, length),
        };
        self.steady = 0;
    }
}

/// The factor on its length that would bring a step's error to half of what is allowed.
fn growth(order: usize, error: f64, allowed: f64) -> f64 {
    (0.5 * allowed / error).powf(1.0 / (order + 1) as f64)
}
