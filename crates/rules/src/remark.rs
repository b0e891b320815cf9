//! What the rules have to say, in the words of each front end.

use arbdet_core::Error;

use super::meaning::Meaning;

/// How a front end spells the settings that settle a question, as its messages should name them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Spelling {
    root: &'static str,
    step: &'static str,
    start: &'static str,
    weight: &'static str,
    undirected: &'static str,
    transpose: &'static str,
    table: &'static str,
    /// What stands before the name of a meaning, and after it.
    meaning: [&'static str; 2],
}

impl Spelling {
    /// The flags of the `arbdet` command.
    pub const FLAGS: Self = Self {
        root: "--root V",
        step: "--dt T",
        start: "--from S",
        weight: "--weight NAME",
        undirected: "--undirected",
        transpose: "--transpose",
        table: "--format table",
        meaning: ["--as ", ""],
    };

    /// The keywords of the Python package.
    pub const KEYWORDS: Self = Self {
        root: "root=",
        step: "dt=",
        start: "source=",
        weight: "weight=",
        undirected: "undirected=True",
        transpose: "its transpose",
        table: "its to_numpy()",
        meaning: ["kind=\"", "\""],
    };

    fn meaning(&self, meaning: Meaning) -> String {
        self.meaning.join(meaning.name())
    }

    /// What would mend a fault in the input, to follow its message. It may be empty.
    pub fn advice(&self, error: &Error) -> String {
        let Self { root, step, start, weight, transpose, .. } = self;
        match error {
            Error::StoredByColumns => format!("; give {transpose}"),
            Error::NoRoot => format!(
                "; give {root} to name it, or {} for an undirected graph",
                self.meaning(Meaning::Edges)
            ),
            Error::NoRootOrStep => {
                format!(
                    "; give {root} for the trees that drain into a state, or {step} for I + Λ·dt"
                )
            }
            Error::NoStart => format!("; give {start}"),
            Error::WeightNotNamed(_) => format!("; give {weight}"),
            _ => String::new(),
        }
    }
}

/// Something that was decided about the input, or noticed in it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Remark {
    /// No root was named, so it is vertex 0, though this many arcs enter that.
    ArcsIntoRoot(usize),
    /// This many arcs are loops.
    Loops(usize),
    /// The columns of the rates, and not their rows, sum to 1, but no diagonal confirms it.
    MaybeByColumns,
    /// The arcs were to stand for both directions, but both are listed already.
    AlreadySymmetric,
    /// The numbers come from this column or attribute, where there was a choice.
    WeightChosen {
        /// Its name.
        taken: String,
        /// The names of the others that hold numbers.
        others: Vec<String>,
    },
    /// Each arc weighs 1, though these columns or attributes hold numbers.
    Unweighted(Vec<String>),
    /// Three rows under a header such as `u,v,w` were read as a list, and could be a table.
    MaybeTable,
    /// Pairs of labels that are different vertices, but look like one name.
    LookAlikes(Vec<(String, String)>),
    /// The labels of a table's rows or of its columns are not all there and distinct.
    UnusableLabels,
    /// A table's rows are in another order than its columns.
    RowsReordered,
    /// A table's rows were matched with columns that are spelled a little otherwise, as these are.
    SpelledOtherwise(String, String),
    /// A table's rows and columns have different labels, and were matched by position.
    MatchedByPosition,
    /// A table's rows and columns have different labels, and each label is a vertex.
    LabelsDiffer {
        /// How many vertices that makes.
        vertices: usize,
        /// Whether matching by position was a likely reading too.
        is_guess: bool,
    },
    /// The row or the column with this label holds the sums of the others, and was left out.
    TotalsDropped(String),
    /// The row and the column with this label are a vertex, though it reads as a total.
    MaybeTotals(String),
    /// The column with this label holds no numbers, and was left out.
    NotesDropped(String),
    /// A line of a list holds the sum of those above it, and was left out.
    TotalsLineDropped,
    /// No meaning was given, and the header says that the numbers are rates.
    TakenAsRates,
    /// No meaning was given, and the names suggest another than the default.
    MaybeMeant {
        /// The default, which was taken.
        taken: Meaning,
        /// What the names suggest.
        suggested: Meaning,
    },
    /// The corner of a table says that it is stored by columns, and it was read so.
    ReadByColumns,
    /// The column with this name tells repeated pairs apart, and was not read.
    RepeatsAdded(String),
    /// The column with this name has several units, and was not read.
    UnitsUnused(String),
    /// By the diagonal of a table of rates, probability leaves the network.
    LosesProbability {
        /// The index and the label of the first state that loses any.
        state: (usize, String),
        /// Whether the diagonal fits the columns at least as well.
        may_be_by_columns: bool,
    },
    /// The diagonal of a table of rates is not the total of the row with this index and label.
    DiagonalUnused((usize, String)),
    /// Each edge is listed in both directions, which makes two parallel edges of it.
    EdgesListedTwice,
    /// The rows of a table of edges sum to zero, as those of a Laplacian matrix do.
    MaybeLaplacian,
    /// No path joins the vertices with these labels, so an undirected graph has no spanning tree.
    Disconnected(String, String),
}

impl Remark {
    /// Whether the input may well have been meant otherwise. A library warns of only these.
    pub fn is_guess(&self) -> bool {
        match self {
            Self::Loops(_) | Self::RowsReordered | Self::TakenAsRates | Self::ReadByColumns => {
                false
            }
            Self::Unweighted(others) => !others.is_empty(),
            Self::WeightChosen { others, .. } => !others.is_empty(),
            Self::LabelsDiffer { is_guess, .. } => *is_guess,
            _ => true,
        }
    }

    /// The same, with any state that it holds as an index named by `label`.
    #[must_use]
    pub fn labelled(mut self, label: impl Fn(usize) -> String) -> Self {
        if let Self::LosesProbability { state, .. } | Self::DiagonalUnused(state) = &mut self {
            state.1 = label(state.0);
        }
        self
    }

    /// The message.
    pub fn text(&self, spelling: &Spelling) -> String {
        let Spelling { root, weight, undirected, transpose, table, .. } = spelling;
        match self {
            Self::ArcsIntoRoot(count) => format!(
                "vertex 0 was taken as the root, and the {count} arcs into it were left out; give {root} to name the root"
            ),
            Self::Loops(count) => {
                format!("{count} loops are in no arborescence, and were left out")
            }
            Self::MaybeByColumns => {
                format!(
                    "the sums of this rate table suggest that it is stored by columns; if so, give {transpose}"
                )
            }
            Self::AlreadySymmetric => format!(
                "both directions of every arc are listed already, so {undirected} doubles each weight"
            ),
            Self::WeightChosen { taken, others } if others.is_empty() => {
                format!("the numbers were taken from {taken:?}")
            }
            Self::WeightChosen { taken, others } => format!(
                "the numbers were taken from {taken:?}, and not from {}; give {weight} to choose",
                quoted(others)
            ),
            Self::Unweighted(others) if others.is_empty() => {
                "there is no column of weights, so each arc weighs 1".into()
            }
            Self::Unweighted(others) => format!(
                "each arc weighs 1, and the numbers in {} were not used; give {weight} to choose",
                quoted(others)
            ),
            Self::MaybeTable => {
                format!(
                    "the three columns were read as a list of i j x; if that is wrong, give {table}"
                )
            }
            Self::LookAlikes(pairs) => describe_look_alikes(pairs),
            Self::UnusableLabels => {
                "some labels are empty or repeated, and those were not used".into()
            }
            Self::RowsReordered => {
                "the rows are in another order than the columns, and were matched by label".into()
            }
            Self::SpelledOtherwise(row, column) => {
                format!(
                    "rows were matched with columns that are spelled otherwise, as {row:?} with {column:?}"
                )
            }
            Self::MatchedByPosition => {
                "the rows have other labels than the columns, and were matched by position".into()
            }
            Self::LabelsDiffer { vertices, .. } => format!(
                "the rows have other labels than the columns; each label is a vertex, {vertices} in all"
            ),
            Self::TotalsDropped(label) => format!("{label:?} holds the totals, and was left out"),
            Self::MaybeTotals(label) => {
                format!("{label:?} was read as a vertex; remove it if it is a total")
            }
            Self::NotesDropped(label) => {
                format!("the column {label:?} holds no numbers, and was left out")
            }
            Self::TotalsLineDropped => "a line that holds the total was left out".into(),
            Self::TakenAsRates => format!(
                "the header says that the numbers are rates, and they were read so; {} or {} overrules it",
                spelling.meaning(Meaning::Matrix),
                spelling.meaning(Meaning::Arcs)
            ),
            Self::MaybeMeant { taken, suggested } => format!(
                "the names suggest {}, but the numbers were read as with {}; give either to say which is meant",
                spelling.meaning(*suggested),
                spelling.meaning(*taken)
            ),
            Self::ReadByColumns => {
                "the corner says that each column holds what leaves one vertex, and the table was read so".into()
            }
            Self::RepeatsAdded(name) => format!(
                "the column {name:?} tells repeated pairs apart, but was not read, so their numbers add up; \
                 if it marks separate cases, keep the lines of one"
            ),
            Self::UnitsUnused(name) => {
                format!("the column {name:?} has more than one unit, but the numbers were not converted")
            }
            Self::LosesProbability { state: (_, label), may_be_by_columns } => format!(
                "by the diagonal, state {label} loses probability to no listed state, and that loss was left out; \
                 to keep it, add a sink: one more state, which each row enters at the rate that it lacks{}",
                if *may_be_by_columns { format!("; if the table is stored by columns, give {transpose}") } else { String::new() }
            ),
            Self::DiagonalUnused((_, label)) => format!(
                "the diagonal of state {label} is not minus the sum of its row's rates, and was not read"
            ),
            Self::EdgesListedTwice => {
                "every edge is listed in both directions, and was read as two parallel edges; list each once".into()
            }
            Self::MaybeLaplacian => {
                "the rows sum to zero, as a Laplacian's do, but the cells were read as the weights of edges; \
                 if it is one, change their signs"
                    .into()
            }
            Self::Disconnected(first, second) => format!(
                "the graph is in several parts, so it has no spanning tree: {first} and {second} are not connected"
            ),
        }
    }
}

fn quoted(names: &[String]) -> String {
    names.iter().map(|name| format!("{name:?}")).collect::<Vec<_>>().join(" or ")
}

fn describe_look_alikes(pairs: &[(String, String)]) -> String {
    const SHOWN: usize = 8;
    let shown: Vec<String> =
        pairs.iter().take(SHOWN).map(|(a, b)| format!("{a:?} and {b:?}")).collect();
    let more = match pairs.len().saturating_sub(SHOWN) {
        0 => String::new(),
        more => format!("; and {more} more pairs"),
    };
    format!("some labels look alike, but are different vertices: {}{more}", shown.join("; "))
}
