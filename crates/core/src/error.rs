//! The ways in which a computation is refused.

use std::fmt::Display;

use crate::extended::Extended;

/// The result of an arbdet call.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a computation was refused or stopped.
///
/// Texts name vertices by their labels. The variants from [`Self::NotSquare`] on are faults in the
/// input, and hold indices from 0, which [`Self::describe`] names in the caller's way. They come
/// from `io::Interpretation` and the rules beside it. The constructors and the engines report the
/// same faults as [`Self::Invalid`].
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument or an input value is not valid; the text names it.
    #[error("{0}")]
    Invalid(String),
    /// A subtraction-free method met a negative weight; the text names the arc.
    #[error("subtraction-free elimination needs weights of one sign, but {0}")]
    NegativeWeight(String),
    /// The matrix has no inverse; the text says how that is known.
    #[error("the matrix is singular: {0}")]
    Singular(String),
    /// The equilibrium is not unique. Each list holds the states of one closed class.
    #[error("{}", describe_classes(.0))]
    ClosedClasses(Vec<Vec<String>>),
    /// The banded method met a matrix whose band is too wide.
    #[error("the band has half-width {half_width}, and the banded method takes at most {limit}")]
    BandTooWide {
        /// The largest |i - j| of any entry.
        half_width: usize,
        /// The widest band that the method takes.
        limit: usize,
    },
    /// An enumeration would visit more arborescences than its limit.
    #[error("there are {} arborescences, over the limit of {}",
        describe_count(*count), describe_count(Extended::new(*limit as f64)))]
    TooManyArborescences {
        /// How many there are.
        count: Extended,
        /// How many the caller allowed.
        limit: u64,
    },
    /// A tolerance needs more arborescences than the limits allow.
    #[error("the tolerance would take about {} arborescences (provably at least {}), \
        and the limits allow {}",
        describe_count(*estimate), describe_count(*at_least),
        describe_count(Extended::new(*limit as f64)))]
    ToleranceTooCostly {
        /// The forecast of how many it needs.
        estimate: Extended,
        /// The proven floor.
        at_least: Extended,
        /// How many the limits allow.
        limit: u64,
    },
    /// Rounding and cancellation alone are larger than the tolerance; the text gives their size.
    #[error("no number of arborescences can prove this tolerance: {0}")]
    ToleranceTooTight(String),
    /// A proof was asked for and none can be given; the text says why.
    #[error("there is no proof: {0}")]
    NoProof(String),
    /// A method needs more memory than the budget.
    #[error("{task} needs {}", describe_excess(*needed, *budget))]
    OverMemoryBudget {
        /// What needed the memory.
        task: &'static str,
        /// The bytes that it needs.
        needed: u64,
        /// The bytes that the caller allowed.
        budget: u64,
    },
    /// Exact arithmetic would take hours.
    #[error("exact arithmetic would take about {:.1} hours of processor time", seconds / 3600.0)]
    TooSlow {
        /// The estimated processor time.
        seconds: f64,
    },
    /// The hook of a [`Control`](crate::Control) stopped a call that has no partial result.
    #[error("interrupted")]
    Cancelled,
    /// A search ended at its budget, after this many steps.
    #[error("the search ended at its budget, after {0} steps")]
    TooManySteps(u64),
    /// A matrix or a table is not square.
    #[error("the matrix is not square: it is {rows} × {columns}")]
    NotSquare {
        /// How many rows it has.
        rows: usize,
        /// How many columns it has.
        columns: usize,
    },
    /// An entry is NaN or infinite.
    #[error("the value at index ({row}, {column}) is {value}, and must be finite")]
    NotFinite {
        /// Its row.
        row: usize,
        /// Its column.
        column: usize,
        /// What it is.
        value: f64,
    },
    /// A column's sum is outside the range of a double.
    #[error("{}", describe_overflow(column))]
    Overflow {
        /// The column.
        column: usize,
    },
    /// A rate is negative.
    #[error("{}", describe_negative_rate(from, to, *rate))]
    NegativeRate {
        /// The state that it leaves.
        from: usize,
        /// The state that it enters.
        to: usize,
        /// The rate.
        rate: f64,
    },
    /// The columns of a table of rates, and not its rows, sum as those of a generator or a
    /// stochastic matrix do.
    #[error("the diagonal of this rate table shows that it is stored by columns")]
    StoredByColumns,
    /// Arcs were given with no root, and there is no vertex 0 that could be one.
    #[error("arcs need a root, and no arc leaves a vertex 0")]
    NoRoot,
    /// A determinant of rates was asked for with neither a root nor a time step.
    #[error("the matrix of a rate network is singular")]
    NoRootOrStep,
    /// A route among rates was asked for with no state to start from.
    #[error("a route among rates or edges needs a state to start from")]
    NoStart,
    /// No column or attribute has the name that was given for the weights.
    #[error("there is no weight called {name:?}; {}", describe_names(known))]
    NoSuchWeight {
        /// The name that was given.
        name: String,
        /// The names that there are.
        known: Vec<String>,
    },
    /// Several columns could hold the weights, and none is called weight, rate or value.
    #[error("no column is called weight, rate or value; {}", describe_names(.0))]
    WeightNotNamed(Vec<String>),
}

impl Error {
    /// The message, with each vertex that it holds as an index named by `name`.
    pub fn describe(&self, name: impl Fn(usize) -> String) -> String {
        match *self {
            Self::NotFinite { row, column, value } => {
                format!(
                    "the value at ({}, {}) is {value}, and must be finite",
                    name(row),
                    name(column)
                )
            }
            Self::Overflow { column } => describe_overflow(name(column)),
            Self::NegativeRate { from, to, rate } => {
                describe_negative_rate(name(from), name(to), rate)
            }
            _ => self.to_string(),
        }
    }

    /// A fault in the input as [`Self::Invalid`], which is how the constructors and the engines
    /// promise to report it.
    #[doc(hidden)]
    pub fn into_invalid(self, name: impl Fn(usize) -> String) -> Self {
        match self {
            Self::NotSquare { .. } | Self::NotFinite { .. } => Self::Invalid(self.to_string()),
            Self::Overflow { .. } | Self::NegativeRate { .. } => Self::Invalid(self.describe(name)),
            other => other,
        }
    }
}

fn describe_overflow(column: impl Display) -> String {
    format!("a sum in column {column} is outside the range of a double")
}

fn describe_negative_rate(from: impl Display, to: impl Display, rate: f64) -> String {
    format!("the rate from {from} to {to} is negative: {rate}")
}

fn describe_names(names: &[String]) -> String {
    match names {
        [] => "there are no names to choose from".into(),
        _ => format!("the choices are {}", names.join(", ")),
    }
}

/// A count for a message: in full while it is short, and otherwise to three digits.
pub fn describe_count(count: Extended) -> String {
    match count.to_f64() {
        Some(count) if count < 1e12 => format!("{count:.0}"),
        _ => format!("{count:.2}"),
    }
}

/// A number of bytes for a message.
pub fn describe_size(bytes: u64) -> String {
    let power = (bytes.max(1).ilog2() / 10).min(4);
    let unit = ["bytes", "KiB", "MiB", "GiB", "TiB"][power as usize];
    let size = bytes as f64 / (1_u64 << (10 * power)) as f64;
    format!("{} {unit}", (size * 10.0).round() / 10.0)
}

/// A need beside the budget that it passes. A need that would read the same is not given.
pub fn describe_excess(needed: u64, budget: u64) -> String {
    match [needed, budget].map(describe_size) {
        [needed, budget] if needed == budget => format!("more than the memory budget of {budget}"),
        [needed, budget] => format!("{needed}, over the memory budget of {budget}"),
    }
}

fn describe_classes(classes: &[Vec<String>]) -> String {
    const SHOWN: usize = 12;
    let list = |items: &[String], all: usize| match all.saturating_sub(SHOWN) {
        0 => items.join(", "),
        more => format!("{} and {more} more", items[..SHOWN].join(", ")),
    };
    let shown: Vec<String> = classes
        .iter()
        .take(SHOWN)
        .map(|class| format!("{{{}}}", list(class, class.len())))
        .collect();
    format!(
        "the equilibrium is not unique: there are {} closed classes, {}",
        classes.len(),
        list(&shown, classes.len())
    )
}

/// The one of `all` with this name, or an error that lists the choices of that `kind`.
pub fn by_name<T: Copy>(
    all: &[T],
    name_of: fn(T) -> &'static str,
    name: &str,
    kind: &str,
) -> Result<T> {
    all.iter().copied().find(|&item| name_of(item) == name).ok_or_else(|| {
        let names: Vec<&str> = all.iter().copied().map(name_of).collect();
        Error::Invalid(format!("there is no {kind} {name:?}; the choices are {}", names.join(", ")))
    })
}
