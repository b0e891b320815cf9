//! How a determinant is to be computed.

use std::fmt;
use std::str::FromStr;

use arbdet_core::engine::text::by_name;
use arbdet_core::{Control, Error, Result};
use arbdet_enumerate::Enumeration;
use arbdet_explain::RouteEnds;
use arbdet_kbest::{RankOptions, Ranker};

use crate::dominant::trail::Grid;

/// A way to compute a determinant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// A truncated sum if a count or a tolerance is given. Otherwise a subtraction-free method for
    /// non-negative weights, exact arithmetic for small signed matrices, and LU for the rest.
    #[default]
    Auto,
    /// The heaviest arborescences in order: exactly k of them.
    KBest,
    /// The heaviest arborescences in no order and in constant memory: from k to 2k of them.
    Threshold,
    /// Every arborescence.
    Enumerate,
    /// The paper's recursions up to half-width 2, and elimination in band storage up to 64.
    Banded,
    /// Subtraction-free elimination, dense or sparse.
    Eliminate,
    /// LU with partial pivoting, dense or sparse.
    Lu,
    /// LU with partial pivoting in band storage.
    BandLu,
    /// Exact arithmetic on the numbers as they were written.
    Exact,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::KBest,
        Self::Threshold,
        Self::Enumerate,
        Self::Banded,
        Self::Eliminate,
        Self::Lu,
        Self::BandLu,
        Self::Exact,
    ];

    /// Its name on the command line, which [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::KBest => "kbest",
            Self::Threshold => "threshold",
            Self::Enumerate => "enumerate",
            Self::Banded => "banded",
            Self::Eliminate => "eliminate",
            Self::Lu => "lu",
            Self::BandLu => "band-lu",
            Self::Exact => "exact",
        }
    }

    /// Whether it can stop at a count or a tolerance.
    pub fn can_truncate(self) -> bool {
        matches!(self, Self::Auto | Self::KBest | Self::Threshold)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        by_name(Self::ALL, Self::name, name, "method")
    }
}

/// Options for [`det_with`](crate::det_with), [`curve`](crate::curve) and their like.
///
/// ```
/// # let graph = arbdet::Generator::new(arbdet::Family::Spread, 8).digraph()?;
/// let options = arbdet::Options::new().tolerance(1e-3).count(100_000);
/// let sum = arbdet::det_with(&graph, &options)?;
/// assert!(sum.proven_error.is_some_and(|error| error <= 1e-3));
/// # Ok::<(), arbdet::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) count: Option<u64>,
    pub(crate) tolerance: Option<f64>,
    pub(crate) ranker: Ranker,
    pub(crate) limit: u64,
    pub(crate) forecast: bool,
    pub(crate) at: Option<Vec<u64>>,
    pub(crate) timed: bool,
    /// The partial sums to keep, which only a curve sets.
    pub(crate) grid: Grid,
    pub(crate) exact_integers: bool,
    pub(crate) prove: bool,
    pub(crate) bytes_kept_each: u64,
    pub(crate) shares: bool,
    pub(crate) steps: Option<u64>,
    pub(crate) routes: Option<RouteEnds>,
    pub(crate) control: Control,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// Whether they ask for no particular method, truncation or proof.
    pub(crate) fn is_automatic(&self) -> bool {
        self.count.is_none()
            && self.tolerance.is_none()
            && self.method == Method::Auto
            && !self.prove
    }

    /// The whole determinant by [`Method::Auto`], with the default [`Control`].
    pub fn new() -> Self {
        Self {
            method: Method::Auto,
            count: None,
            tolerance: None,
            ranker: Ranker::default(),
            limit: Enumeration::DEFAULT_LIMIT,
            forecast: false,
            at: None,
            timed: false,
            grid: Grid::Last,
            exact_integers: true,
            prove: false,
            bytes_kept_each: 0,
            shares: true,
            steps: None,
            routes: None,
            control: Control::new(),
        }
    }

    /// Chooses the method.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sums the `k` heaviest arborescences; `u64::MAX` is all. Beside a tolerance it is a budget.
    #[must_use]
    pub fn count(self, k: impl Into<Option<u64>>) -> Self {
        Self { count: k.into(), ..self }
    }

    /// Sums the heaviest arborescences until the proven relative error is at most `tolerance`.
    #[must_use]
    pub fn tolerance(self, tolerance: impl Into<Option<f64>>) -> Self {
        Self { tolerance: tolerance.into(), ..self }
    }

    /// Chooses the algorithm of the ordered ranking.
    #[must_use]
    pub fn ranker(self, ranker: Ranker) -> Self {
        Self { ranker, ..self }
    }

    /// A ranking of all arborescences, by its ranker and within its memory.
    pub(crate) fn rank_options(&self) -> RankOptions {
        RankOptions::new().ranker(self.ranker).memory(self.control.memory_budget())
    }

    /// Refuses an enumeration, a tolerance or a sum above a threshold that needs more than this
    /// many arborescences. The default is 1e12.
    ///
    /// A [count](Self::count) that is ranked in order is its own limit, and this one is then
    /// ignored: with [`Method::KBest`], with [`Method::Auto`] up to a million, in
    /// [`top_each`](crate::top_each), and for a [`minor`](crate::minor).
    #[must_use]
    pub fn limit(self, limit: u64) -> Self {
        Self { limit, ..self }
    }

    /// Makes a [`curve`](crate::curve) go on with a forecast to the last arborescence.
    #[must_use]
    pub fn forecast(self, forecast: bool) -> Self {
        Self { forecast, ..self }
    }

    /// Gives a [`curve`](crate::curve()) a point at exactly each of these counts and no other, in place of
    /// a count or a tolerance. Counts beyond the last arborescence share one point.
    #[must_use]
    pub fn at(self, counts: impl IntoIterator<Item = u64>) -> Self {
        let mut counts = Vec::from_iter(counts);
        counts.sort_unstable();
        counts.dedup();
        Self { at: Some(counts), ..self }
    }

    /// Makes a [`curve`](crate::curve()) also time some truncated sums, and LU, in runs of their own.
    #[must_use]
    pub fn timed(self, timed: bool) -> Self {
        Self { timed, ..self }
    }

    /// Whether [`Method::Auto`] spends milliseconds on the exact value of a determinant that is an
    /// integer, as it does by default. A caller that wants only a double can save them. A small signed
    /// matrix is then exact only where LU is in doubt.
    #[must_use]
    pub fn exact_integers(self, exact_integers: bool) -> Self {
        Self { exact_integers, ..self }
    }

    /// Asks for a proven [enclosure](crate::Determinant::enclosure) whatever the signs. Where LU is
    /// the method, that takes five times as long, and dense storage for each strongly connected block.
    /// A matrix that is too ill-conditioned for it is exact if that takes up to a minute, and is
    /// otherwise refused with [`Error::NoProof`].
    #[must_use]
    pub fn prove(self, prove: bool) -> Self {
        Self { prove, ..self }
    }

    /// Counts this many bytes against the memory budget for each arborescence that is ranked, for
    /// a caller of [`top_each`](crate::top_each) that keeps them.
    #[must_use]
    pub fn bytes_kept_each(self, bytes: u64) -> Self {
        Self { bytes_kept_each: bytes, ..self }
    }

    /// Whether [`top_each`](crate::top_each) gives shares, as it does by default. They take an elimination,
    /// which on a large digraph costs more than thousands of arborescences. Without them the sum has no
    /// proof. A tolerance needs them, and gets them anyway.
    #[must_use]
    pub fn shares(self, shares: bool) -> Self {
        Self { shares, ..self }
    }

    /// Ends a search for routes after this many steps, and not after some seconds' work.
    #[must_use]
    pub fn steps(self, steps: impl Into<Option<u64>>) -> Self {
        Self { steps: steps.into(), ..self }
    }

    /// Makes a [`curve`](crate::curve()) also list the routes between these ends, to the same count or
    /// tolerance, but at most a thousand.
    #[must_use]
    pub fn routes(self, ends: impl Into<Option<RouteEnds>>) -> Self {
        Self { routes: ends.into(), ..self }
    }

    /// Sets the memory budget and the progress and cancel hook.
    #[must_use]
    pub fn control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// Whether these ask for a truncated sum.
    pub(crate) fn truncates(&self) -> Result<bool> {
        if self.count == Some(0) {
            return Err(Error::Invalid("the number of arborescences must be at least 1".into()));
        }
        self.tolerance.map_or(Ok(()), check_tolerance)?;
        let stops = self.count.is_some() || self.tolerance.is_some();
        if stops && !self.method.can_truncate() {
            let method = self.method;
            return Err(Error::Invalid(format!(
                "the method {method} is whole, and takes no count or tolerance"
            )));
        }
        Ok(stops || matches!(self.method, Method::KBest | Method::Threshold))
    }
}

pub(crate) fn check_tolerance(tolerance: f64) -> Result<()> {
    if tolerance > 0.0 && tolerance.is_finite() {
        return Ok(());
    }
    Err(Error::Invalid(format!("the tolerance must be positive and finite, not {tolerance}")))
}
