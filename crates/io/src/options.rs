//! What the caller knows about a file.

use arbdet_core::{Error, Number};

use crate::error::{Fault, Outcome};
use arbdet_rules::{Extra, Meaning};

/// The layout of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Matrix Market, coordinate or array.
    MatrixMarket,
    /// One `i j x` on each line.
    List,
    /// A dense table.
    Table,
    /// NumPy's `.npy`, or an `.npz` with one array or a scipy sparse matrix.
    Npy,
}

/// The character before a number's decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// Options for reading. Whatever is not set is detected. Messages name each option by its flag on
/// the command line, such as `--format`.
#[derive(Clone, Debug)]
pub struct ReadOptions {
    pub(crate) meaning: Meaning,
    pub(crate) format: Option<Format>,
    pub(crate) transpose: bool,
    pub(crate) decimal: Option<DecimalMark>,
    pub(crate) encoding: Option<String>,
    pub(crate) weight: Option<String>,
    pub(crate) undirected: bool,
    pub(crate) memory: Option<u64>,
    pub(crate) extra: Option<Extra>,
    pub(crate) follows_header: bool,
    pub(crate) unweighted: bool,
    pub(crate) scored: bool,
    pub(crate) complex: bool,
    /// Set for the readers, to which edges are arcs or scores.
    pub(crate) has_edges: bool,
}

/// Which infinities stand for no arc.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Infinities {
    Neither,
    Negative,
    Both,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl ReadOptions {
    /// A matrix in any layout, within the default memory budget.
    pub fn new() -> Self {
        Self {
            meaning: Meaning::Matrix,
            format: None,
            transpose: false,
            decimal: None,
            encoding: None,
            weight: None,
            undirected: false,
            memory: None,
            extra: None,
            follows_header: false,
            unweighted: false,
            scored: false,
            complex: false,
            has_edges: false,
        }
    }

    /// Says what the numbers stand for.
    #[must_use]
    pub fn meaning(self, meaning: Meaning) -> Self {
        Self { meaning, ..self }
    }

    /// Says that the meaning is only a default. A header that says rates then overrules it, and one that suggests
    /// anything else draws a warning. [`Input::meaning`](crate::Input::meaning) has the outcome.
    #[must_use]
    pub fn follows_header(self, follows_header: bool) -> Self {
        Self { follows_header, ..self }
    }

    /// Makes the number of each line 1, and that of each cell that is not zero.
    #[must_use]
    pub fn unweighted(self, unweighted: bool) -> Self {
        Self { unweighted, ..self }
    }

    /// Reads the numbers of arcs or edges as [scores](arbdet_rules::Interpretation::scored) that only rank the
    /// trees. Zero is then a score like any other, and either infinity is no arc.
    ///
    /// Rates are then natural logarithms, and -inf is no transition.
    #[must_use]
    pub fn scored(self, scored: bool) -> Self {
        Self { scored, ..self }
    }

    /// Takes a complex matrix in a Matrix Market or numpy file, and gives its [imaginary](crate::Input::imaginary)
    /// parts. Otherwise it is refused.
    #[must_use]
    pub fn complex(self, complex: bool) -> Self {
        Self { complex, ..self }
    }

    /// Sets the layout.
    #[must_use]
    pub fn format(self, format: impl Into<Option<Format>>) -> Self {
        Self { format: format.into(), ..self }
    }

    /// Swaps i and j.
    #[must_use]
    pub fn transpose(self, transpose: bool) -> Self {
        Self { transpose, ..self }
    }

    /// Sets the decimal mark.
    #[must_use]
    pub fn decimal(self, mark: impl Into<Option<DecimalMark>>) -> Self {
        Self { decimal: mark.into(), ..self }
    }

    /// Sets the text encoding by its usual name, such as `"windows-1251"`.
    #[must_use]
    pub fn encoding(self, name: &str) -> Self {
        Self { encoding: Some(name.into()), ..self }
    }

    /// Sets the bytes that the lines, the entries and their labels may take while they become a digraph.
    #[must_use]
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Names the column of a list that holds the numbers.
    #[must_use]
    pub fn weight(self, name: &str) -> Self {
        Self { weight: Some(name.into()), ..self }
    }

    /// Says that the entries will be [taken as undirected](arbdet_rules::Interpretation::undirected),
    /// so that the reader need not point that out. It gives each of them once all the same.
    #[must_use]
    pub fn undirected(self, undirected: bool) -> Self {
        Self { undirected, ..self }
    }

    /// Also reads the [times](crate::Input::times) or the [names](crate::Input::names) of the
    /// entries, if the file has them.
    #[must_use]
    pub fn extra(self, extra: impl Into<Option<Extra>>) -> Self {
        Self { extra: extra.into(), ..self }
    }

    /// The same as the readers of each format need it.
    pub(crate) fn for_readers(&self) -> Self {
        let has_edges = self.meaning == Meaning::Edges;
        let meaning = match self.meaning {
            Meaning::Arcs | Meaning::Edges if self.scored => Meaning::Scores,
            Meaning::Edges => Meaning::Arcs,
            meaning => meaning,
        };
        Self { meaning, has_edges, undirected: self.undirected || has_edges, ..self.clone() }
    }

    /// The meaning whose rules the numbers follow. Logarithms of rates are like scores.
    #[inline]
    pub(crate) fn numbers(&self) -> Meaning {
        if self.scored && self.meaning == Meaning::Rates { Meaning::Scores } else { self.meaning }
    }

    /// Whether the numbers only rank the trees.
    fn only_ranks(&self) -> bool {
        self.scored && self.meaning != Meaning::Rates
    }

    pub(crate) fn infinities(&self) -> Infinities {
        match self.numbers() {
            Meaning::Scores if self.only_ranks() => Infinities::Both,
            Meaning::Scores => Infinities::Negative,
            _ => Infinities::Neither,
        }
    }

    /// Whether a cell with this number stands for nothing.
    #[inline]
    pub(crate) fn is_absent(&self, x: f64) -> bool {
        self.numbers().is_absent(x) || (self.only_ranks() && x == f64::INFINITY)
    }

    /// Whether a line may be just two labels.
    pub(crate) fn takes_bare_arcs(&self) -> bool {
        self.meaning == Meaning::Arcs || self.unweighted
    }

    pub(crate) fn takes_names(&self) -> bool {
        self.extra == Some(Extra::Names)
    }

    pub(crate) fn allows_list(&self) -> bool {
        matches!(self.format, None | Some(Format::List))
    }

    /// Refuses complex entries, unless they are wanted.
    pub(crate) fn allow_complex(&self) -> Outcome<()> {
        match self.complex && self.meaning == Meaning::Matrix && !self.unweighted {
            true => Ok(()),
            false => Err(Fault::new(
                "expected real numbers, but this matrix is complex; only its whole determinant can be had",
            )),
        }
    }

    /// Refuses the name of a column for a `layout` that has no such names.
    pub(crate) fn refuse_weight(&self, layout: &str) -> Outcome<()> {
        match self.weight {
            Some(_) => Err(Fault::new(format!(
                "--weight names a column in a list's header, but this is {layout}"
            ))),
            None => Ok(()),
        }
    }

    /// Refuses a negative rate between the two different states that `labels` names.
    #[inline(always)]
    pub(crate) fn check_rate(
        &self,
        x: &Number,
        labels: impl FnOnce() -> (String, String),
    ) -> Outcome<()> {
        if self.numbers() != Meaning::Rates || x.to_f64() >= 0.0 {
            return Ok(());
        }
        Err(self.negative_rate(x.to_f64(), labels()))
    }

    #[cold]
    fn negative_rate(&self, rate: f64, (i, j): (String, String)) -> Fault {
        let ends = if self.transpose { [j, i] } else { [i, j] };
        Fault::new(Error::NegativeRate { from: 0, to: 1, rate }.describe(|end| ends[end].clone()))
    }
}
