//! Rates that are listed at some times, and interpolated between them.

use std::str::FromStr;

use arbdet_core::engine::matrix::network_of_entries;
use arbdet_core::engine::text::by_name;
use arbdet_core::{Entries, Error, Network, Result};

/// How a rate passes from one listed time to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interpolation {
    /// Along a straight line.
    #[default]
    Linear,
    /// Its logarithm does so, which suits rates that change by decades. From or to a rate of zero it
    /// is linear.
    Log,
}

impl Interpolation {
    /// Every interpolation.
    pub const ALL: &[Self] = &[Self::Linear, Self::Log];

    /// Its name on the command line and in Python, which [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Log => "log",
        }
    }

    /// The rate at `time`, which lies strictly between those of the two knots.
    fn between(self, before: Knot, after: Knot, time: f64) -> f64 {
        // Halves cannot overflow. Each weight is a difference of times, so neither is 1 less the other.
        let share =
            |from: f64, to: f64| (to / 2.0 - from / 2.0) / (after.time / 2.0 - before.time / 2.0);
        let (of_before, of_after) = (share(time, after.time), share(before.time, time));
        let (low, high) = (before.rate.min(after.rate), before.rate.max(after.rate));
        let rate = match self {
            Self::Log if low > 0.0 => before.rate.powf(of_before) * after.rate.powf(of_after),
            _ => before.rate * of_before + after.rate * of_after,
        };
        rate.max(low).min(high)
    }
}

impl FromStr for Interpolation {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        by_name(Self::ALL, Self::name, name, "interpolation")
    }
}

/// A transition's rate at one time.
#[derive(Clone, Copy, Debug)]
struct Knot {
    ends: (usize, usize),
    time: f64,
    rate: f64,
}

/// A network whose rates are listed at some times.
///
/// Each transition is interpolated between the times at which it is itself listed, and is constant
/// before the first and after the last. So a constant rate needs one entry, and a transition is
/// switched off by listing a zero. Repeats at one time add.
///
/// ```
/// use arbdet_core::{Control, Entries};
/// use arbdet_markov::{Interpolation, Schedule, VaryingRates};
///
/// let mut entries = Entries::new(2);
/// entries.push(0, 1, 0.0)?;
/// entries.push(0, 1, 4.0)?;
/// let ramp = VaryingRates::new(&entries, &[0.0, 4.0], Interpolation::Linear)?;
/// let found = ramp.evolve(&[(0, 1.0)], Schedule::new(1.0, 3), &Control::new())?;
/// assert_eq!(format!("{:.4}", found.probabilities[3][0] * 24.0), "1.0000e0");
/// # Ok::<(), arbdet_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct VaryingRates {
    /// The states, with no entries.
    states: Entries,
    /// By transition, and then by time.
    knots: Vec<Knot>,
    interpolation: Interpolation,
    pattern: Network,
}

impl VaryingRates {
    /// `rates` has entries `(from, to, rate)`, and `times` the time of each. The diagonal is ignored.
    ///
    /// # Errors
    /// If a rate is negative, or there is not one finite time for each entry.
    pub fn new(rates: &Entries, times: &[f64], interpolation: Interpolation) -> Result<Self> {
        if times.len() != rates.len() {
            return Err(Error::Invalid(format!("{} times for {} rates", times.len(), rates.len())));
        }
        let mut listed = Vec::with_capacity(times.len());
        for ((from, to, rate), &time) in rates.iter().zip(times).filter(|((i, j, _), _)| i != j) {
            if !time.is_finite() || rate < 0.0 {
                let (from, to) = (rates.label(from), rates.label(to));
                return Err(Error::Invalid(format!(
                    "the rate from {from} to {to} is {rate} at time {time}; times must be finite, \
                     and rates not negative"
                )));
            }
            // Adding zero makes one time of −0 and 0.
            listed.push(Knot { ends: (from, to), time: time + 0.0, rate });
        }
        listed.sort_by(|a, b| a.ends.cmp(&b.ends).then(a.time.total_cmp(&b.time)));
        let added =
            |same: &[Knot]| Knot { rate: same.iter().map(|knot| knot.rate).sum(), ..same[0] };
        let knots: Vec<Knot> =
            listed.chunk_by(|a, b| (a.ends, a.time) == (b.ends, b.time)).map(added).collect();
        let states = rates.labels_only();
        let largest = |own: &[Knot]| own.iter().map(|knot| knot.rate).fold(0.0, f64::max);
        let pattern = network(&states, &knots, largest)?;
        Ok(Self { states, knots, interpolation, pattern })
    }

    /// As [`Self::new`], with each entry standing for both directions.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn undirected(
        rates: &Entries,
        times: &[f64],
        interpolation: Interpolation,
    ) -> Result<Self> {
        let mut both = rates.clone();
        both.mirror();
        Self::new(&both, &times.repeat(2), interpolation)
    }

    /// The network with each transition at its largest rate. It has the states' labels.
    pub fn pattern(&self) -> &Network {
        &self.pattern
    }

    /// The network at one time.
    ///
    /// # Errors
    /// If `time` is NaN.
    pub fn at(&self, time: f64) -> Result<Network> {
        if time.is_nan() {
            return Err(Error::Invalid("the time is NaN".into()));
        }
        network(&self.states, &self.knots, |own| {
            match own.split_at(own.partition_point(|knot| knot.time <= time)) {
                (&[.., before], &[after, ..]) if before.time < time => {
                    self.interpolation.between(before, after, time)
                }
                (before, _) => before.last().unwrap_or(&own[0]).rate,
            }
        })
    }

    /// Rising, and each once.
    pub(crate) fn listed_times(&self) -> Vec<f64> {
        let mut times: Vec<f64> = self.knots.iter().map(|knot| knot.time).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }

    /// What a person should know, if a transition is missing at some listed times: it may have been
    /// meant to be zero there.
    pub fn warning(&self) -> Option<String> {
        let times = self.listed_times();
        let own =
            self.knots.chunk_by(|a, b| a.ends == b.ends).find(|own| own.len() < times.len())?;
        let (from, to) = (self.states.label(own[0].ends.0), self.states.label(own[0].ends.1));
        Some(format!(
            "the rate from {from} to {to} is listed at {} of the {} times; it and any others like it \
             follow their own times, and are not zero at the rest",
            own.len(),
            times.len()
        ))
    }
}

/// The network in which each transition has the `rate` of its knots.
fn network(states: &Entries, knots: &[Knot], rate: impl Fn(&[Knot]) -> f64) -> Result<Network> {
    let mut entries = states.clone();
    for own in knots.chunk_by(|a, b| a.ends == b.ends) {
        entries.push(own[0].ends.0, own[0].ends.1, rate(own))?;
    }
    network_of_entries(entries)
}
