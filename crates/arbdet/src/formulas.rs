//! A determinant or a minor as a formula in named weights.

use std::fmt;

use arbdet_core::{Error, Extended, Result};
use arbdet_forest::{Forests, Minor};
use arbdet_formula::engine::{
    EachTerm, Layer, Lines, Speller, SumWriter, evaluate_in_doubles, layers, nest, write_factored,
};
pub use arbdet_formula::{Symbol, Symbolic, Syntax, evaluate_formula};

use crate::determinants::minors::MinorTerms;
use crate::dominant::ordered;
use crate::dominant::proof::Proof;
use crate::{Determinant, Ensemble, Options, Status, det_with, minor};

/// More than a ranking keeps for each term, even in a queue.
const MOST_BYTES_PER_TERM: f64 = 200.0;

/// What formula is wanted. By default it is the determinant, nested, in plain text.
#[derive(Clone, Debug)]
pub struct FormulaOptions {
    rows: Vec<usize>,
    columns: Vec<usize>,
    expand: bool,
    factor: bool,
    syntax: Syntax,
    options: Options,
}

impl Default for FormulaOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl FormulaOptions {
    /// The most terms that a formula has by default.
    pub const DEFAULT_LIMIT: u64 = 10_000_000;

    /// The most terms that the command line and Python write for a tolerance alone, unless they are told.
    pub const DEFAULT_LIMIT_FOR_A_TOLERANCE: u64 = 10_000;

    /// The limit of the command line and Python for these options, where none is given.
    pub fn usual_limit(options: &Options) -> u64 {
        match options.count.is_none() && options.tolerance.is_some() {
            true => Self::DEFAULT_LIMIT_FOR_A_TOLERANCE,
            false => Self::DEFAULT_LIMIT,
        }
    }

    /// The defaults.
    pub fn new() -> Self {
        let options = Options::new().limit(Self::DEFAULT_LIMIT);
        Self {
            rows: Vec::new(),
            columns: Vec::new(),
            expand: false,
            factor: false,
            syntax: Syntax::Text,
            options,
        }
    }

    /// Takes the determinant of the reduced matrix, as [`minor`](crate::minor()) does.
    #[must_use]
    pub fn minor(self, rows: &[usize], columns: &[usize]) -> Self {
        Self { rows: rows.to_vec(), columns: columns.to_vec(), ..self }
    }

    /// Writes one product for each arborescence, by falling |weight| if there are values.
    #[must_use]
    pub fn expand(self, expand: bool) -> Self {
        Self { expand, ..self }
    }

    /// Takes the factors that all terms share out of an expanded or a truncated formula, and writes
    /// repeated ones as powers.
    #[must_use]
    pub fn factor(self, factor: bool) -> Self {
        Self { factor, ..self }
    }

    /// Chooses the syntax.
    #[must_use]
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self { syntax, ..self }
    }

    /// Sets the control and the [limit](Options::limit) on the terms. With a count or a tolerance,
    /// the formula has only the heaviest terms at the symbols' values.
    #[must_use]
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }
}

#[derive(Clone, Debug)]
enum Body<'s> {
    Nested(Lines),
    /// So many of the heaviest terms, which are found again as they are written.
    Terms(&'s Layer, u64),
}

/// A formula that is ready to be written.
///
/// A nested one has O(n³) products, and no minus sign but those of its arcs. There are two exceptions:
/// a minor with two or more rows that are not also columns, and a matrix whose entries have the names.
///
/// ```
/// use arbdet::{Formula, FormulaOptions, Network, Symbolic};
///
/// let cycle = Network::from_rates(3, [(0, 1, 2.0), (1, 0, 1.0), (1, 2, 5.0), (2, 0, 3.0)])?;
/// let into_a = Symbolic::of_network(&cycle.with_labels(["A", "B", "C"])?)?.rooted_at(0)?;
/// let formula = Formula::new(&into_a, &FormulaOptions::new().expand(true))?;
/// assert_eq!(formula.text()?, "k_B_C*k_C_A\n+ k_B_A*k_C_A");
/// assert_eq!(formula.value().and_then(|sum| sum.value.to_f64()), Some(18.0));
/// # Ok::<(), arbdet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Formula<'s> {
    symbolic: &'s Symbolic,
    wanted: FormulaOptions,
    speller: Speller,
    body: Body<'s>,
    value: Option<Determinant>,
}

impl<'s> Formula<'s> {
    /// Finds the formula and its value. Terms are counted here, and not kept.
    ///
    /// # Errors
    /// If there are more terms than the limit; if dominant terms are wanted and a symbol has no value;
    /// or as [`minor`](crate::minor()).
    pub fn new(symbolic: &'s Symbolic, wanted: &FormulaOptions) -> Result<Self> {
        let FormulaOptions { rows, columns, options, .. } = wanted;
        let (shape, valued) = layers(symbolic);
        let all = Minor::new(&shape.graph, rows, columns)?;
        let (body, value) = if options.truncates()? {
            let valued = valued.ok_or_else(|| no_values(symbolic))?;
            let sum = dominant(valued, wanted)?;
            (Body::Terms(valued, sum.arborescences.unwrap_or(0)), Some(sum))
        } else {
            let body = if wanted.expand {
                // A symbol whose value is zero still has its terms.
                let whole =
                    valued.filter(|layer| layer.graph.arc_count() == shape.graph.arc_count());
                let layer = whole.unwrap_or(shape);
                Body::Terms(layer, count_terms(&all, layer, wanted)?)
            } else {
                Body::Nested(nest(symbolic, rows, columns, &options.control)?)
            };
            let value = |layer: &Layer| match rows.is_empty() {
                true => det_with(&layer.graph, options),
                false => minor(&layer.graph, rows, columns, options),
            };
            (body, valued.map(value).transpose()?)
        };
        let speller = Speller::new(symbolic.symbols(), wanted.syntax);
        Ok(Self { symbolic, wanted: wanted.clone(), speller, body, value })
    }

    /// Its value, if every symbol has one. That of dominant terms has the proven error of leaving out
    /// the rest.
    pub fn value(&self) -> Option<&Determinant> {
        self.value.as_ref()
    }

    /// The number of its products, unless it is nested.
    pub fn terms(&self) -> Option<u64> {
        match self.body {
            Body::Nested(_) => None,
            Body::Terms(_, count) => Some(count),
        }
    }

    /// Each symbol with its identifier: letters, digits and underscores, which LaTeX then typesets.
    pub fn symbols(&self) -> impl Iterator<Item = (&str, &Symbol)> + Clone {
        self.speller.identifiers.iter().map(String::as_str).zip(self.symbolic.symbols())
    }

    /// What a person should know: the names that had to change, a divisor that is zero, and Python whose
    /// value floats cannot hold.
    pub fn warnings(&self) -> Vec<String> {
        const SHOWN: usize = 8;
        let changed =
            self.symbols().filter(|(name, symbol)| symbol.is_given && *name != symbol.name);
        let change = |(name, symbol): (&str, &Symbol)| format!("{:?} is {name}", symbol.name);
        let mut changes: Vec<String> = changed.clone().take(SHOWN).map(change).collect();
        changes.extend((changed.count() > SHOWN).then(|| "and so on".into()));
        let mut warnings = Vec::new();
        if !changes.is_empty() {
            warnings.push(format!(
                "each name stands for one symbol, and some had to change: {}",
                changes.join(", ")
            ));
        }
        if matches!(&self.body, Body::Nested(lines) if lines.divides_by_zero()) {
            warnings.push("at the given values the nested formula divides by zero; an expanded one has no divisor".into());
        }
        if self.wanted.syntax == Syntax::Python && self.leaves_doubles() {
            warnings.push(LEAVES_DOUBLES.into());
        }
        warnings
    }

    /// Writes it, with no newline at the end. An expanded formula is never held whole.
    ///
    /// # Errors
    /// [`Error::Cancelled`] if the control cancels or `out` fails.
    pub fn write(&self, out: &mut dyn fmt::Write) -> Result<()> {
        let (layer, count) = match &self.body {
            Body::Nested(lines) => {
                return lines.write(out, &self.speller).map_err(|_| Error::Cancelled);
            }
            &Body::Terms(layer, count) => (layer, count),
        };
        let FormulaOptions { rows, columns, options, syntax, .. } = &self.wanted;
        let minor = Minor::new(&layer.graph, rows, columns)?;
        let mut is_column = vec![false; layer.graph.vertex_count()];
        columns.iter().for_each(|&column| is_column[column] = true);
        let list = |each: EachTerm<'_>| {
            let mut symbols = Vec::new();
            for (done, term) in (0..count).zip(Forests::new(&minor, options.ranker)) {
                if done.is_multiple_of(256) {
                    options.control.report("writing", done, Some(count)).map_err(|_| fmt::Error)?;
                }
                // What is left of the weight's sign, without those of the values, is the term's.
                let mut is_negative = term.weight().sign() < 0;
                symbols.clear();
                for arc in term.arcs() {
                    let factor = layer.factor(minor.rooted_digraph(), &is_column, arc);
                    is_negative ^= (arc.weight < 0.0) ^ factor.is_negated;
                    symbols.extend(factor.symbol);
                }
                each(is_negative, &mut symbols)?;
            }
            Ok(())
        };
        let (speller, mut names) = (&self.speller, Vec::new());
        let written = match self.wanted.factor {
            true => write_factored(out, speller, count, list),
            false => SumWriter::whole(out, *syntax, count, |sum| {
                list(&mut |is_negative, symbols| {
                    names.clear();
                    names.extend(symbols.iter().map(|&symbol| speller.spellings[symbol].as_str()));
                    sum.add(is_negative, &names, None)
                })
            }),
        };
        written.map_err(|_| Error::Cancelled)
    }

    /// The same formula in another syntax.
    #[must_use]
    pub fn in_syntax(&self, syntax: Syntax) -> Self {
        let speller = Speller::new(self.symbolic.symbols(), syntax);
        Self { wanted: self.wanted.clone().syntax(syntax), speller, ..self.clone() }
    }

    /// Its value in extended range, for one value of each of its [symbols](Self::symbols). The proof of
    /// dominant terms does not carry over to other values; a [`Dominant`](crate::Dominant) gives a fresh one.
    ///
    /// # Errors
    /// If there is not one value for each symbol, if a divisor is zero, or as [`Self::text`].
    pub fn evaluate(&self, values: &[Extended]) -> Result<Extended> {
        let (plain, symbols) = (self.in_syntax(Syntax::Text), self.symbolic.symbols().len());
        if values.len() != symbols {
            return Err(Error::Invalid(format!("{} values for {symbols} symbols", values.len())));
        }
        evaluate_formula(
            &plain.text()?,
            plain.symbols().map(|own| own.0).zip(values.iter().copied()),
        )
    }

    /// Whether a program that works in doubles would get another value, through overflow or underflow.
    fn leaves_doubles(&self) -> bool {
        let Some(value) = self.value.as_ref().map(|own| own.value).filter(|own| !own.is_zero())
        else {
            return false;
        };
        // The first terms of a long sum are enough to tell.
        let body = match self.body {
            Body::Terms(layer, count) => Body::Terms(layer, count.min(100)),
            _ => self.body.clone(),
        };
        let Ok(text) = (Self { body, ..self.clone() }).text() else { return false };
        let values =
            || self.symbols().map(|(name, symbol)| (name, symbol.value.unwrap_or_default()));
        let wide = evaluate_formula(&text, values().map(|(name, own)| (name, Extended::new(own))));
        value.to_f64().is_none() || wide.is_ok_and(|wide| differs_in_doubles(&text, values(), wide))
    }

    /// All of it.
    ///
    /// # Errors
    /// If the control cancels, or its memory budget cannot hold the text.
    pub fn text(&self) -> Result<String> {
        let spellings = &self.speller.spellings;
        let mean = spellings.iter().map(|name| name.len() + 2).sum::<usize>() as f64
            / spellings.len().max(1) as f64;
        let factors =
            self.terms().unwrap_or(0) as f64 * self.symbolic.shape().vertex_count() as f64;
        self.wanted.options.control.check_memory("the formula's text", 2.0 * mean * factors)?;
        let mut text = String::new();
        self.write(&mut text).map(|()| text)
    }
}

pub(crate) const LEAVES_DOUBLES: &str = "at the given values this formula overflows or underflows in Python's \
    floats; evaluate it with mpmath or sympy, or call arbdet's Formula, which works in extended range";

/// Whether a formula's `text`, whose value is `wide`, has another in doubles.
pub(crate) fn differs_in_doubles<'t>(
    text: &'t str,
    values: impl Iterator<Item = (&'t str, f64)>,
    wide: Extended,
) -> bool {
    let error = evaluate_in_doubles(text, values).and_then(|own| own.relative_error(wide));
    error.is_none_or(|error| error > Extended::new(1e-9))
}

fn no_values(symbolic: &Symbolic) -> Error {
    let bare = symbolic.symbols().iter().find(|symbol| symbol.value.is_none());
    let name = bare.map_or("", |symbol| &symbol.name);
    Error::Invalid(format!("which terms dominate depends on the values, and {name:?} has none"))
}

/// The sum of the heaviest terms, to the count or the tolerance.
fn dominant(layer: &Layer, wanted: &FormulaOptions) -> Result<Determinant> {
    let FormulaOptions { rows, columns, options, .. } = wanted;
    let minor = Minor::new(&layer.graph, rows, columns)?;
    // Terms are counted some way beyond the limit, so that a refusal can say how many there are.
    let most = options.limit.max(FormulaOptions::DEFAULT_LIMIT);
    if options.count.is_none() && rows == columns {
        Ensemble::new(minor.rooted_digraph()).check_tolerance(&options.clone().limit(most))?;
    }
    let proof = Proof::of_minor(&minor, &options.control)?;
    let count = options.count.unwrap_or(most);
    let sum = ordered::sum(&mut MinorTerms::new(&minor, options), proof, count, options).result;
    match sum.status {
        Status::Interrupted => Err(Error::Cancelled),
        _ if options.count.is_none() && sum.arborescences > Some(options.limit) => {
            let count = Extended::new(sum.arborescences.unwrap_or(0) as f64);
            Err(Error::TooManyArborescences { count, limit: options.limit })
        }
        _ => Ok(sum.annotated(minor.rooted_digraph())),
    }
}

/// The number of terms, once it is clear that all can be listed. `all` has weights of 1.
fn count_terms(all: &Minor<'_>, layer: &Layer, wanted: &FormulaOptions) -> Result<u64> {
    let FormulaOptions { rows, columns, options, .. } = wanted;
    let (count, error) = all.total_weight(&options.control)?;
    if count > Extended::new(options.limit as f64 * (1.0 + error)) {
        return Err(Error::TooManyArborescences { count, limit: options.limit });
    }
    // The elimination's count serves if it is exact, and no ranking of so many can outgrow the budget.
    let count_as_double = count.to_f64_lossy();
    if all.common_sign().is_some()
        && count_as_double * error < 0.5
        && count_as_double * MOST_BYTES_PER_TERM <= options.control.memory_budget() as f64
    {
        return Ok(count_as_double.round() as u64);
    }
    let minor = Minor::new(&layer.graph, rows, columns)?;
    let mut terms = MinorTerms::new(&minor, options);
    let sum = ordered::sum(&mut terms, Proof::default(), u64::MAX, options).result;
    let (listed, budget) = (sum.arborescences.unwrap_or(0), options.control.memory_budget());
    match sum.status {
        Status::Complete => Ok(listed),
        Status::OutOfMemory => {
            let needed = (budget as f64 * count.to_f64_lossy() / listed.max(1) as f64) as u64;
            Err(Error::OverMemoryBudget { task: "listing the terms", needed, budget })
        }
        _ => Err(Error::Cancelled),
    }
}
