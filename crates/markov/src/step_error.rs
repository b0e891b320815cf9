//! An estimate of the error of fixed steps.
//!
//! Implicit Euler is of first order, so steps of half the length have half the error, and twice the difference
//! estimates it. That holds once the steps resolve the course. If the two differ by much they do not, and the
//! trajectory is compared with the true course at some of its times.

use arbdet_core::{Control, Error, Extended, Network, Result};

use crate::course::{Times, changing, course_from};
use crate::evolve::Trajectory;
use crate::stepper::{Stepper, advance};
use crate::varying::VaryingRates;

/// Steps resolve the course if halving them moves no more probability than this at any time.
const RESOLVED: f64 = 0.02;
/// The times that are spread evenly, and as many that are spread geometrically, for the true course.
const COMPARED: usize = 6;

fn differences<'a>(a: &'a [Extended], b: &'a [Extended]) -> impl Iterator<Item = f64> + 'a {
    a.iter().zip(b).map(|(&a, &b)| (a - b).abs().to_f64_lossy())
}

impl Trajectory {
    /// An estimate of the largest absolute error of any probability, for fixed steps with these constant rates. It
    /// takes about twice as long as the steps did, or longer if they were far too long.
    ///
    /// ```
    /// use arbdet_core::{Control, Network};
    /// use arbdet_markov::{Schedule, evolve};
    ///
    /// let (decay, control) = (Network::from_rates(2, [(0, 1, 1.0)])?, Control::new());
    /// let error = evolve(&decay, &[(0, 1.0)], Schedule::new(0.01, 200), &control)?.step_error(&decay, &control)?;
    /// assert_eq!(format!("{error:.1e}"), "1.8e-3");
    /// # Ok::<(), arbdet_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If this is not a trajectory of fixed steps on as many states; or if `control` cancels or its memory budget is
    /// too small.
    pub fn step_error(&self, network: &Network, control: &Control) -> Result<f64> {
        let (mut stepper, mut kept) = (self.stepper(network, control)?, None);
        let halved = self.halved(control, |dt, _, probabilities| {
            // Equal steps differ by the rounding of their times.
            let (dt, factors) =
                match kept.take().filter(|(own, _): &(f64, _)| (own - dt).abs() <= 1e-6 * dt) {
                    Some(kept) => kept,
                    None => (dt, stepper.factor(network, dt, control)?),
                };
            advance(&kept.insert((dt, factors)).1, probabilities);
            Ok(())
        })?;
        self.checked(halved, |times| course_from(network, &self.probabilities[0], times, control))
    }

    /// The same for the function of time that [`evolve_with`](crate::evolve_with) took.
    ///
    /// # Errors
    /// Those of `rates` and of [`Self::step_error`].
    pub fn step_error_with(
        &self,
        mut rates: impl FnMut(f64) -> Result<Network>,
        control: &Control,
    ) -> Result<f64> {
        self.error_of_changing(&mut rates, None, control)
    }

    fn error_of_changing(
        &self,
        rates: &mut dyn FnMut(f64) -> Result<Network>,
        bends: Option<&[f64]>,
        control: &Control,
    ) -> Result<f64> {
        let Some(&first_end) = self.times.get(1).filter(|_| self.promise.is_none()) else {
            return self.check_steps().map(|()| 0.0);
        };
        // Fixed steps never ask for the rates at time 0, which may not exist.
        let rates = &mut |time: f64| rates(time.max(1e-9 * first_end));
        let network = rates(first_end)?;
        let mut stepper = self.stepper(&network, control)?;
        let mut halved = self.halved(control, |dt, end, probabilities| {
            let network = rates(end)?;
            stepper.check_states(&network, end)?;
            advance(&stepper.factor(&network, dt, control)?, probabilities);
            Ok(())
        })?;
        // A pulse between the ends of two half steps is seen by neither.
        let is_passed = |pair: &[f64]| {
            let next = self.times.partition_point(|&time| time < pair[0]);
            next > 0 && self.times.get(next).is_some_and(|&end| pair[1] < end)
        };
        halved.is_resolved &= !bends.is_some_and(|bends| bends.windows(2).any(is_passed));
        self.checked(halved, |times| {
            changing(&network, rates, &self.probabilities[0], times, bends, control)
        })
    }

    fn check_steps(&self) -> Result<()> {
        match self.promise.is_none()
            && !self.times.is_empty()
            && self.times.len() == self.probabilities.len()
        {
            true => Ok(()),
            false => {
                Err(Error::Invalid("only a trajectory of fixed steps has a step error".into()))
            }
        }
    }

    fn stepper(&self, network: &Network, control: &Control) -> Result<Stepper> {
        self.check_steps()?;
        let (own, given) = (self.probabilities[0].len(), network.state_count());
        if own != given {
            return Err(Error::Invalid(format!(
                "the trajectory has {own} states, and the rates have {given}"
            )));
        }
        Stepper::new(network, control)
    }

    /// Takes each step again in two halves. `step` is given the length and the end of one.
    fn halved(
        &self,
        control: &Control,
        mut step: impl FnMut(f64, f64, &mut [Extended]) -> Result<()>,
    ) -> Result<Halved> {
        let (mut probabilities, mut found) =
            (self.probabilities[0].clone(), Halved { error: 0.0, worst: 0, is_resolved: true });
        for (k, ends) in self.times.windows(2).enumerate() {
            control.report("checking the steps", k as u64, Some(self.times.len() as u64 - 1))?;
            let half = (ends[1] - ends[0]) / 2.0;
            [ends[0] + half, ends[1]]
                .into_iter()
                .try_for_each(|end| step(half, end, &mut probabilities))?;
            let moved = || differences(&probabilities, &self.probabilities[k + 1]);
            let error = 2.0 * moved().fold(0.0, f64::max);
            found.is_resolved &= moved().sum::<f64>() <= RESOLVED;
            if error > found.error {
                (found.error, found.worst) = (error, k + 1);
            }
        }
        Ok(found)
    }

    fn checked(&self, halved: Halved, course: impl FnOnce(&Times) -> Result<Self>) -> Result<f64> {
        if halved.is_resolved {
            return Ok(halved.error);
        }
        let last = self.times.len() - 1;
        let geometric =
            (0..COMPARED).map(|k| (last as f64).powf(k as f64 / COMPARED as f64).round() as usize);
        let steps = Vec::from_iter(
            (1..=COMPARED).map(|k| k * last / COMPARED).chain(geometric).chain([halved.worst]),
        );
        let tolerance = (halved.error / 10.0).clamp(Times::TOLERANCE, 0.01);
        let truth =
            course(&Times::new(steps.iter().map(|&step| self.times[step])).tolerance(tolerance))?;
        if !truth.complete {
            return Err(Error::Cancelled);
        }
        let errors = steps
            .iter()
            .zip(&truth.probabilities)
            .flat_map(|(&step, truth)| differences(truth, &self.probabilities[step]));
        Ok(errors.fold(0.0, f64::max))
    }
}

struct Halved {
    error: f64,
    /// The step at which it is largest.
    worst: usize,
    is_resolved: bool,
}

impl VaryingRates {
    /// As [`Trajectory::step_error`], for what [`Self::evolve`] gave.
    ///
    /// # Errors
    /// As that function.
    pub fn step_error(&self, trajectory: &Trajectory, control: &Control) -> Result<f64> {
        trajectory.error_of_changing(&mut |time| self.at(time), Some(&self.listed_times()), control)
    }
}
