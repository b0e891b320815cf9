//! A determinant, with how it was found and how far it can be trusted.

use arbdet_core::engine::attempt::{Answer, Estimate, Record};
use arbdet_core::engine::rounding::{LogError, ROUNDOFF};
use arbdet_core::{Attempt, Digraph, Extended};
use arbdet_enumerate::Total;
use arbdet_exact::Exact;
use arbdet_lu::Found;

use crate::Method;
use crate::determinants::warning::{FEW_DIGITS, NO_DIGIT, Warning};

/// A determinant, or a truncated sum that approaches one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Determinant {
    /// The dimension of the matrix.
    pub n: usize,
    /// The method that was used, which is never [`Method::Auto`].
    pub method: Method,
    /// The determinant, or the sum of the arborescences that were taken.
    pub value: Extended,
    /// Whether the run did all that was asked.
    pub status: Status,
    /// How many arborescences were summed, if the method sums them one by one.
    pub arborescences: Option<u64>,
    /// Their share of the total |weight|, for a truncated sum.
    pub captured: Option<Extended>,
    /// Bounds that are proven to hold the true determinant, rounding included.
    pub enclosure: Option<Enclosure>,
    /// A proven bound on the relative error of `value`: infinite if the enclosure holds zero.
    pub proven_error: Option<f64>,
    /// An estimate of the relative error of `value`, for methods that have no proof. It is
    /// infinite if no digit can be trusted.
    pub estimated_error: Option<f64>,
    /// The exact value: from [`Method::Exact`], or where the weights are integers and the proof
    /// leaves only one integer.
    pub exact: Option<Exact>,
    /// A vertex that the root cannot reach, which makes the determinant exactly 0.
    pub unreachable: Option<usize>,
    /// What a person should be told about this result.
    pub warnings: Vec<Warning>,
    /// The steps that were tried for it, in the order in which they ended.
    pub attempts: Vec<Attempt>,
}

impl Answer for Determinant {
    fn error(&self) -> f64 {
        let error = self.estimated_error.or(self.proven_error).unwrap_or(f64::INFINITY);
        if self.exact.is_some() { 0.0 } else { error }
    }
}

/// A closed interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Enclosure {
    /// Its lower end.
    pub lower: Extended,
    /// Its upper end.
    pub upper: Extended,
}

impl Enclosure {
    /// Lemma 7: the radius as it was computed, its sum with the margin, that with the value, and
    /// printing to 17 digits each move an end by at most u·(|value| + radius).
    pub(crate) const ROUNDINGS: f64 = 4.0;

    /// From `value - below` to `value + above`, widened for its own rounding and for printing.
    pub(crate) fn around(value: Extended, below: Extended, above: Extended) -> Self {
        let widen =
            |radius: Extended| radius + (value.abs() + radius) * (Self::ROUNDINGS * ROUNDOFF);
        Self { lower: value - widen(below), upper: value + widen(above) }
    }

    /// The greatest distance from `value` to a point of the interval.
    pub(crate) fn radius(&self, value: Extended) -> Extended {
        (value - self.lower).max(self.upper - value)
    }

    /// The least magnitude in the interval.
    pub(crate) fn least(&self) -> Extended {
        self.lower.max(-self.upper).max(Extended::ZERO)
    }
}

/// `error / size`, which is infinite if only `size` is zero.
pub(crate) fn ratio(error: Extended, size: Extended) -> f64 {
    match size.is_zero() {
        true if error.is_zero() => 0.0,
        true => f64::INFINITY,
        false => (error / size).to_f64_lossy(),
    }
}

/// How a run ended. After any but the first, the result is what had been reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It did what was asked.
    Complete,
    /// The budget of arborescences ended before the tolerance was proven.
    ToleranceNotMet,
    /// The memory budget ended it.
    OutOfMemory,
    /// The hook stopped it.
    Interrupted,
    /// A search for routes used up its steps, as it does where no few routes dominate.
    OutOfSteps,
}

impl Status {
    /// Its name in JSON and Python.
    pub fn name(self) -> &'static str {
        match self {
            Self::Complete => "complete",
            Self::ToleranceNotMet => "tolerance-not-met",
            Self::OutOfMemory => "out-of-memory",
            Self::Interrupted => "interrupted",
            Self::OutOfSteps => "out-of-steps",
        }
    }
}

impl Determinant {
    pub(crate) fn new(n: usize, method: Method, value: Extended) -> Self {
        Self {
            n,
            method,
            value,
            status: Status::Complete,
            arborescences: None,
            captured: None,
            enclosure: None,
            proven_error: None,
            estimated_error: None,
            exact: None,
            unreachable: None,
            warnings: Vec::new(),
            attempts: Vec::new(),
        }
    }

    pub(crate) fn of_estimate(n: usize, method: Method, found: Estimate) -> Self {
        Self::new(n, method, found.value).estimated(found.error)
    }

    /// It warns if the last bits of the entries decide a value that was corrected.
    pub(crate) fn of_found(n: usize, method: Method, found: Found<f64>) -> Self {
        let mut result = Self::of_estimate(n, method, found.into());
        if result.warnings.is_empty() && found.last_bits > FEW_DIGITS {
            result.warnings.push(Warning::FewDigits(found.last_bits));
        }
        result
    }

    /// With the attempts in `record`, which are taken out of it.
    pub(crate) fn with_attempts(mut self, record: &Record) -> Self {
        let later = record.take();
        if self.attempts.is_empty() {
            self.attempts = later
        } else {
            self.attempts.extend(later)
        }
        self
    }

    pub(crate) fn enclosed(self, enclosure: Enclosure) -> Self {
        let error = ratio(enclosure.radius(self.value), enclosure.least());
        Self { enclosure: Some(enclosure), proven_error: Some(error), ..self }
    }

    pub(crate) fn exactly(n: usize, method: Method, exact: Exact) -> Self {
        let result = Self::new(n, method, exact.to_extended()).within(LogError::ZERO);
        Self { exact: Some(exact), ..result }
    }

    /// With a proven bound on its error.
    pub(crate) fn within(self, error: LogError) -> Self {
        let radius = self.value.abs() * error.relative();
        let enclosure = Enclosure::around(self.value, radius, radius);
        self.enclosed(enclosure)
    }

    /// The integer in the enclosure, if there is exactly one.
    pub(crate) fn only_integer(&self) -> Option<i64> {
        const CONSECUTIVE: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
        let Enclosure { lower, upper } = self.enclosure?;
        let first = lower.to_f64()?.ceil();
        (first == upper.to_f64()?.floor() && first.abs() < CONSECUTIVE).then_some(first as i64)
    }

    /// With the integer that the determinant has been proven to be.
    pub(crate) fn known_to_be(self, integer: i64) -> Self {
        Self { warnings: self.warnings, ..Self::exactly(self.n, self.method, integer.into()) }
    }

    /// With what the digraph's shape says about any result.
    pub(crate) fn annotated(mut self, graph: &Digraph) -> Self {
        if self.value.is_zero() {
            self.unreachable = graph.unreachable_vertex();
        }
        self.warnings.extend(Warning::for_result(graph, None));
        self
    }

    /// With an estimated error. Once no digit is left the determinant may be 0, and then its
    /// relative error has no bound.
    pub(crate) fn estimated(self, error: f64) -> Self {
        let error = if error < NO_DIGIT { error } else { f64::INFINITY };
        Self { estimated_error: Some(error), ..self }.checked()
    }

    /// With a warning if few digits are known.
    pub(crate) fn checked(mut self) -> Self {
        let error = self.estimated_error.or(self.proven_error).filter(|&error| error > FEW_DIGITS);
        self.warnings.extend(error.map(Warning::FewDigits));
        self
    }

    /// From an enumeration, given the sign of every term where that is known.
    pub(crate) fn enumerated(total: Total, sign: Option<i8>) -> Self {
        let sum = Self {
            arborescences: Some(total.count),
            ..Self::new(total.n, Method::Enumerate, total.sum)
        };
        if total.complete {
            return sum
                .enclosed(Enclosure::around(total.sum, total.rounding, total.rounding))
                .checked();
        }
        let all = Enclosure::around(Extended::ZERO, total.total_weight, total.total_weight);
        let found = Enclosure::around(total.sum, total.rounding, total.rounding);
        let enclosure = Enclosure {
            lower: if sign == Some(1) { found.lower } else { all.lower },
            upper: if sign == Some(-1) { found.upper } else { all.upper },
        };
        Self { status: Status::Interrupted, ..sum.enclosed(enclosure) }
    }
}

/// The result of an enumeration, or of merged shards.
impl From<Total> for Determinant {
    fn from(total: Total) -> Self {
        Self::enumerated(total, None)
    }
}
