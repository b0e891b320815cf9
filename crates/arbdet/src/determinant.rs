//! A determinant, with how it was found and how far it can be trusted.

use std::fmt;

use arbdet_core::engine::{ROUNDOFF, describe_count, swallowed_root_arc};
use arbdet_core::{Digraph, Extended};
use arbdet_eliminate::Exact;
use arbdet_enumerate::Total;

use crate::Method;

/// A relative error above this draws a warning.
pub(crate) const FEW_DIGITS: f64 = 1e-6;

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
    /// An estimate of the relative error of `value`, for methods that have no proof.
    pub estimated_error: Option<f64>,
    /// The exact value, from [`Method::Exact`].
    pub exact: Option<Exact>,
    /// A vertex that the root cannot reach, which makes the determinant exactly 0.
    pub unreachable: Option<usize>,
    /// What a person should be told about this result.
    pub warnings: Vec<Warning>,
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
    /// From `value - below` to `value + above`, widened for its own rounding and for printing.
    pub(crate) fn around(value: Extended, below: Extended, above: Extended) -> Self {
        let widen = |radius: Extended| radius + (value.abs() + radius) * (4.0 * ROUNDOFF);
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
}

impl Status {
    /// Its name in JSON and Python.
    pub fn name(self) -> &'static str {
        match self {
            Self::Complete => "complete",
            Self::ToleranceNotMet => "tolerance-not-met",
            Self::OutOfMemory => "out-of-memory",
            Self::Interrupted => "interrupted",
        }
    }
}

/// A reason to read a result with care.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The root reaches the vertex with this label only through column sums that are no larger
    /// than the rounding of the matrix's entries.
    SwallowedRootArcs(String),
    /// Conditioning or cancellation may leave this relative error.
    FewDigits(f64),
    /// LU was too inaccurate, so exact arithmetic was used.
    IllConditioned,
    /// The tolerance will probably take about this many arborescences, which is over the limit.
    ToleranceUnlikely(Extended),
    /// The total weight is over the memory budget to compute, so no shares are given.
    NoShares,
}

impl Warning {
    /// The warnings for any result from `graph` with this estimated relative error, such as an
    /// [`Inverse`](crate::Inverse).
    pub fn for_result(graph: &Digraph, estimated_error: Option<f64>) -> Vec<Self> {
        let swallowed = swallowed_root_arc(graph)
            .map(|vertex| Self::SwallowedRootArcs(graph.label(vertex).into_owned()));
        estimated_error
            .filter(|&error| error > FEW_DIGITS)
            .map(Self::FewDigits)
            .into_iter()
            .chain(swallowed)
            .collect()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SwallowedRootArcs(label) => write!(
                f,
                "rounding in the matrix has swallowed the root arcs: the column sums that lead to vertex \
                 {label} are as small as the last digits of the entries, and decide the result"
            ),
            Self::FewDigits(error) if *error >= 0.1 => write!(
                f,
                "no digit can be trusted: the matrix is singular or ill-conditioned, or the terms cancel"
            ),
            Self::FewDigits(error) => write!(
                f,
                "only about {:.0} digits can be trusted: the matrix is ill-conditioned, or the terms cancel",
                (-error.log10()).floor()
            ),
            Self::IllConditioned => write!(
                f,
                "the matrix is singular or ill-conditioned, so exact arithmetic was used in place of LU; \
                 the last digits of the entries matter"
            ),
            Self::ToleranceUnlikely(count) => {
                write!(
                    f,
                    "the tolerance was forecast to take about {} arborescences",
                    describe_count(*count)
                )
            }
            Self::NoShares => {
                write!(f, "the total weight is over the memory budget, so no shares are given")
            }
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
        }
    }

    pub(crate) fn enclosed(self, enclosure: Enclosure) -> Self {
        let error = ratio(enclosure.radius(self.value), enclosure.least());
        Self { enclosure: Some(enclosure), proven_error: Some(error), ..self }
    }

    /// With a proven relative error.
    pub(crate) fn within(self, error: f64) -> Self {
        let radius = self.value.abs()
            * if error < 0.5 { error / (1.0 - error) } else { error.min(1e300) + 1.0 };
        let enclosure = Enclosure::around(self.value, radius, radius);
        self.enclosed(enclosure)
    }

    pub(crate) fn estimated(self, error: f64) -> Self {
        Self { estimated_error: Some(error), ..self }.checked()
    }

    /// With a warning if few digits are known.
    pub(crate) fn checked(mut self) -> Self {
        let error = self.estimated_error.or(self.proven_error).filter(|&error| error > FEW_DIGITS);
        self.warnings.extend(error.map(Warning::FewDigits));
        self
    }
}

impl Determinant {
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
