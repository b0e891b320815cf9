//! What the caller says about a chart.

use std::str::FromStr;

use arbdet::{Error, Result};

use crate::figure::Figure;

/// What the x axis of a chart shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Against {
    /// The error against the number of arborescences.
    #[default]
    K,
    /// The error against the time, for curves that were [timed](arbdet::Options::timed).
    Time,
    /// The k that a tolerance needs against the dimension, for a study that has one.
    N,
}

impl Against {
    /// Its name on the command line, which [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::K => "k",
            Self::Time => "time",
            Self::N => "n",
        }
    }
}

impl FromStr for Against {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = [Self::K, Self::Time, Self::N].into_iter().find(|own| own.name() == name);
        found.ok_or_else(|| {
            Error::Invalid(format!("a chart is against k, time or n, and not {name:?}"))
        })
    }
}

/// A chart's title, legend names and limits. What is left out is chosen to suit the data.
#[derive(Clone, Debug, Default)]
pub struct Framing {
    pub(crate) against: Against,
    title: Option<String>,
    names: Option<Vec<String>>,
    limits: [Option<(f64, f64)>; 2],
}

impl Framing {
    /// Nothing is said.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the x axis.
    #[must_use]
    pub fn against(self, against: Against) -> Self {
        Self { against, ..self }
    }

    /// Sets the title. An empty one leaves it to a caption.
    #[must_use]
    pub fn title(self, title: impl Into<Option<String>>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Sets the legend's name for each curve or group.
    #[must_use]
    pub fn names(self, names: impl Into<Option<Vec<String>>>) -> Self {
        Self { names: names.into(), ..self }
    }

    /// Sets the lowest and the highest value on the x axis, and those on the y axis.
    ///
    /// # Errors
    /// Unless each pair is positive, finite and rising.
    pub fn limits(self, x: Option<(f64, f64)>, y: Option<(f64, f64)>) -> Result<Self> {
        let is_bad = |&(low, high): &(f64, f64)| !(0.0 < low && low < high && high.is_finite());
        match x.into_iter().chain(y).find(is_bad) {
            Some((low, high)) => Err(Error::Invalid(format!(
                "the limits of an axis must be positive, finite and rising, not {low:e} and {high:e}"
            ))),
            None => Ok(Self { limits: [x, y], ..self }),
        }
    }

    /// Refuses names that are not one for each of so many lines.
    ///
    /// # Errors
    /// For those.
    pub fn check_names(&self, lines: usize) -> Result<()> {
        match self.names.as_ref().map(Vec::len).filter(|&names| names != lines) {
            Some(names) => Err(Error::Invalid(format!("{names} legend names for {lines} lines"))),
            None => Ok(()),
        }
    }

    /// The caller's name for a line, if there is one.
    pub(crate) fn name(&self, line: usize) -> Option<String> {
        self.names.as_ref()?.get(line).cloned()
    }

    /// `usual`, with the caller's title and limits.
    pub(crate) fn frame(&self, usual: Figure) -> Figure {
        let logarithms = |(low, high): (f64, f64)| (low.log10(), high.log10());
        Figure {
            x_limits: self.limits[0].map(|own| if usual.linear_x { own } else { logarithms(own) }),
            y_limits: self.limits[1].map(logarithms),
            has_own_title: self.title.is_some(),
            title: self.title.clone().unwrap_or(usual.title),
            ..usual
        }
    }
}
