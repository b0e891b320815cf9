//! A network's true probabilities at given times.
//!
//! | method | for | promise |
//! | --- | --- | --- |
//! | [`series`] in extended range | constant rates, while the fastest state is left some thousands of times | relative |
//! | [`squaring`] | constant rates on up to [`MOST_SQUARED`] states, at any time | relative |
//! | [`series`] in doubles | large networks that are not stiff | absolute |
//! | [`adaptive`] implicit steps | large stiff networks, and rates that change | absolute |
//!
//! [`course`] counts the work of each, and times none, so that it chooses the same on every machine.

mod adaptive;
mod history;
mod implicit;
mod jumps;
mod series;
mod squaring;
#[cfg(test)]
mod tests;

use arbdet_core::{Control, Error, Extended, Network, Result};

use self::adaptive::{Adaptive, Rates};
use self::jumps::Jumps;
use crate::evolve::{Trajectory, starting_probabilities};
use crate::stepper::Stepper;
use crate::varying::VaryingRates;

/// With up to so many states that can be reached, the promise is relative unless a tolerance is given.
const MOST_SQUARED: usize = 1500;
/// The series gains a rounding with each jump, so beyond this many it cannot keep a relative promise.
const MOST_JUMPS: f64 = 2e4;
/// With fewer jumps than this, implicit steps cannot be the faster, and no elimination is planned.
const FEW_JUMPS: f64 = 1000.0;

/// How close a course is to the truth.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Promise {
    /// Each probability is within this much of itself.
    Relative(f64),
    /// Each probability is within this much, so that smaller ones have no digits.
    Absolute(f64),
}

impl Promise {
    const RELATIVE: Self = Self::Relative(1e-10);

    /// `"relative"` or `"absolute"`, and the error.
    pub fn parts(self) -> (&'static str, f64) {
        match self {
            Self::Relative(error) => ("relative", error),
            Self::Absolute(error) => ("absolute", error),
        }
    }
}

/// The times at which a [`course`] is wanted.
#[derive(Clone, Debug)]
pub struct Times {
    times: Vec<f64>,
    tolerance: Option<f64>,
}

impl Times {
    /// The absolute tolerance where none is given.
    pub const TOLERANCE: f64 = 1e-6;
    /// The least that may be given.
    pub const LEAST_TOLERANCE: f64 = 1e-10;

    /// These times, counted from the start, in any order.
    pub fn new(times: impl IntoIterator<Item = f64>) -> Self {
        Self { times: times.into_iter().collect(), tolerance: None }
    }

    /// Accepts this absolute error in each probability, by whichever method is then the fastest.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    fn absolute(&self) -> f64 {
        self.tolerance.unwrap_or(Self::TOLERANCE)
    }

    /// The times after 0, rising and each once; and a control that has room for the result.
    fn checked(&self, states: usize, control: &Control) -> Result<(Vec<f64>, Control)> {
        if let Some(time) = self.times.iter().find(|time| !(time.is_finite() && **time >= 0.0)) {
            return Err(Error::Invalid(format!(
                "times must be finite and not negative, and one is {time}"
            )));
        }
        if self.times.is_empty() {
            return Err(Error::Invalid("no time is given".into()));
        }
        if !(Self::LEAST_TOLERANCE..1.0).contains(&self.absolute()) {
            let (least, given) = (Self::LEAST_TOLERANCE, self.absolute());
            return Err(Error::Invalid(format!(
                "the tolerance must be from {least:e} to under 1, not {given:e}"
            )));
        }
        let control = control
            .reserving("the trajectory", self.times.len() as f64 * (48.0 * states as f64 + 80.0))?;
        let mut rising = Vec::from_iter(self.times.iter().copied().filter(|&time| time > 0.0));
        rising.sort_by(f64::total_cmp);
        rising.dedup();
        Ok((rising, control))
    }

    /// In the caller's order. `rows` are for the first of the `rising` times: all, unless the `outcome` is a stop.
    fn trajectory(
        &self,
        first: &[Extended],
        (rising, rows): (&[f64], &[Vec<Extended>]),
        outcome: Result<()>,
        promise: Promise,
    ) -> Result<Trajectory> {
        let complete = match outcome {
            Err(Error::Cancelled) => false,
            outcome => outcome.map(|()| true)?,
        };
        let row = |&time: &f64| match time > 0.0 {
            true => Some((time, rows.get(rising.partition_point(|&other| other < time))?.clone())),
            false => Some((0.0, first.to_vec())),
        };
        let (times, mut probabilities): (Vec<f64>, Vec<Vec<Extended>>) =
            self.times.iter().filter_map(row).unzip();
        let is_faint = |x: &Extended| !x.is_zero() && x.log10_abs() < Trajectory::LEAST_LOG10;
        let is_relative = promise == Promise::RELATIVE;
        let has_faint = is_relative && probabilities.iter().flatten().any(is_faint);
        probabilities
            .iter_mut()
            .flatten()
            .filter(|x| squaring::has_vanished(**x))
            .for_each(|x| *x = Extended::ZERO);
        Ok(Trajectory { times, probabilities, complete, promise: Some(promise), has_faint })
    }
}

/// The probabilities at some times, from `start`, a list of `(state, probability)` that sums to 1.
///
/// On up to 1,500 states nothing is subtracted, and each probability has a relative error under 1e-10 however stiff
/// the rates are. Larger networks get an absolute tolerance. [`Trajectory::promise`] says which.
///
/// ```
/// use arbdet_core::{Control, Network};
/// use arbdet_markov::{Times, course};
///
/// let decay = Network::from_rates(2, [(0, 1, 1.0)])?;
/// let found = course(&decay, &[(0, 1.0)], &Times::new([1.0, 1000.0]), &Control::new())?;
/// assert_eq!(format!("{:.9}", found.probabilities[1][0]), "5.075958898e-435");
/// # Ok::<(), arbdet_core::Error>(())
/// ```
///
/// # Errors
/// If `start`, a time or the tolerance is not valid, or the memory budget is too small.
pub fn course(
    network: &Network,
    start: &[(usize, f64)],
    times: &Times,
    control: &Control,
) -> Result<Trajectory> {
    course_from(network, &starting_probabilities(network, start)?, times, control)
}

pub(crate) fn course_from(
    network: &Network,
    first: &[Extended],
    times: &Times,
    control: &Control,
) -> Result<Trajectory> {
    let (rising, control) = &times.checked(network.state_count(), control)?;
    let control =
        &control.reserving("the transitions", 32.0 * network.digraph().arc_count() as f64)?;
    let jumps = Jumps::new(network, first);
    let (n, mut rows) = (jumps.state_count(), Vec::new());
    let (in_series, exact_work) = split(&jumps, rising);
    let may_be_relative =
        n <= MOST_SQUARED && (in_series == rising.len() || squaring::fits(n, control));
    let most_jumps = jumps.mean_count(rising.last().copied().unwrap_or(0.0));
    let (mut stepper, mut least_work) = (None, series::work_in_doubles(&jumps, most_jumps));
    if (!may_be_relative || times.tolerance.is_some()) && most_jumps > FEW_JUMPS {
        let planned = Stepper::new(network, control)?;
        let work = adaptive::work(&planned.plan, most_jumps, rising.len());
        (stepper, least_work) = ((work < least_work).then_some(planned), work.min(least_work));
    }
    let spread = |rows: &[Vec<Extended>]| {
        Vec::from_iter(rows.iter().map(|row| jumps.spread(row, first.len())))
    };
    if may_be_relative && (times.tolerance.is_none() || exact_work < least_work) {
        let (early, late) = rising.split_at(in_series);
        let outcome = series::relative(&jumps, early, &mut rows, control)
            .and_then(|()| squaring::course(&jumps, late, &mut rows, control));
        return times.trajectory(first, (rising, &spread(&rows)), outcome, Promise::RELATIVE);
    }
    let tolerance = times.absolute();
    let outcome =
        match stepper {
            Some(stepper) => Adaptive::new(stepper, Rates::Constant(network), first, tolerance)
                .run(rising, &[], &mut rows, control),
            None => {
                let outcome = series::absolute(&jumps, rising, tolerance, &mut rows, control);
                rows = spread(&rows);
                outcome
            }
        };
    times.trajectory(first, (rising, &rows), outcome, Promise::Absolute(tolerance))
}

/// How many of the `rising` times to take by the series, with the rest by squaring; and the work of both.
fn split(jumps: &Jumps, rising: &[f64]) -> (usize, f64) {
    let work = |count: usize| {
        let (early, late) = rising.split_at(count);
        let series = early.last().map_or(0.0, |&time| series::work(jumps, time, count));
        (count, series + squaring::work(jumps, late))
    };
    let most = rising.partition_point(|&time| jumps.mean_count(time) <= MOST_JUMPS);
    let least = if jumps.fastest.is_zero() { most } else { 0 };
    (least..=most).map(work).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

/// As [`course`], with `rates` as a function of time. The promise is absolute.
///
/// No two calls of `rates` are further apart than 1/256 of the last time. A pulse that is shorter may be missed,
/// unless one of the `times` lies within it.
///
/// ```
/// use arbdet_core::{Control, Network};
/// use arbdet_markov::{Times, course_with};
///
/// let heating = |time: f64| Network::from_rates(2, [(0, 1, 2.0 * time)]);
/// let found = course_with(heating, &[(0, 1.0)], &Times::new([2.0]), &Control::new())?;
/// assert!((found.probabilities[0][0].to_f64_lossy() - f64::exp(-4.0)).abs() < 1e-6);
/// # Ok::<(), arbdet_core::Error>(())
/// ```
///
/// # Errors
/// Those of `rates` and of [`course`]; and if the number of states changes, or the rates are too rough to follow.
pub fn course_with(
    mut rates: impl FnMut(f64) -> Result<Network>,
    start: &[(usize, f64)],
    times: &Times,
    control: &Control,
) -> Result<Trajectory> {
    let network = rates(0.0)?;
    changing(&network, &mut rates, &starting_probabilities(&network, start)?, times, None, control)
}

/// `bends` has every time at which the rates are not smooth, if those are known.
pub(crate) fn changing(
    network: &Network,
    rates: &mut dyn FnMut(f64) -> Result<Network>,
    first: &[Extended],
    times: &Times,
    bends: Option<&[f64]>,
    control: &Control,
) -> Result<Trajectory> {
    const LEAST_STEPS: f64 = 256.0;
    let (rising, control) = &times.checked(network.state_count(), control)?;
    let (mut rows, tolerance) = (Vec::new(), times.absolute());
    let mut steps =
        Adaptive::new(Stepper::new(network, control)?, Rates::Changing(rates), first, tolerance);
    if let (None, Some(last)) = (bends, rising.last()) {
        steps.longest = (last / LEAST_STEPS).max(f64::MIN_POSITIVE);
    }
    let outcome = steps.run(rising, bends.unwrap_or_default(), &mut rows, control);
    times.trajectory(first, (rising, &rows), outcome, Promise::Absolute(tolerance))
}

impl VaryingRates {
    /// As [`course`]. The promise is absolute, and a step ends at each listed time.
    ///
    /// # Errors
    /// As that function.
    pub fn course(
        &self,
        start: &[(usize, f64)],
        times: &Times,
        control: &Control,
    ) -> Result<Trajectory> {
        let first = starting_probabilities(self.pattern(), start)?;
        changing(
            self.pattern(),
            &mut |time| self.at(time),
            &first,
            times,
            Some(&self.listed_times()),
            control,
        )
    }
}
