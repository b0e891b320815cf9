//! Spelling symbols, products and sums.

use std::fmt::{self, Write};
use std::str::FromStr;

use arbdet_core::engine::text::by_name;
use arbdet_core::{Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::identifier::{identifier, is_reserved};
use crate::{Symbol, latex};

/// The language of a formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// Plain text.
    #[default]
    Text,
    /// Python that sympy reads.
    Python,
    /// LaTeX for a display, with amsmath's `aligned`.
    Latex,
}

impl Syntax {
    /// Every syntax.
    pub const ALL: &[Self] = &[Self::Text, Self::Python, Self::Latex];

    /// Its name on the command line and in Python, which [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Python => "python",
            Self::Latex => "latex",
        }
    }

    /// An identifier as it is written.
    pub(crate) fn spell(self, identifier: &str) -> String {
        if self == Self::Latex { latex::symbol(identifier) } else { identifier.into() }
    }
}

impl FromStr for Syntax {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        by_name(Self::ALL, Self::name, name, "syntax")
    }
}

/// The symbols of one formula in one syntax, no two of them alike.
#[derive(Clone, Debug)]
pub struct Speller {
    pub(crate) syntax: Syntax,
    /// Each symbol's identifier.
    pub identifiers: Vec<String>,
    /// Each as it is written.
    pub spellings: Vec<String>,
    taken: FxHashSet<String>,
}

impl Speller {
    /// Names that were given and need no change come first, so that they get none.
    pub fn new(symbols: &[Symbol], syntax: Syntax) -> Self {
        let wanted = |symbol: &Symbol| {
            let name = identifier(&symbol.name);
            if syntax == Syntax::Python && is_reserved(&name) { name + "_" } else { name }
        };
        let mut identifiers: Vec<String> = symbols.iter().map(wanted).collect();
        let mut order: Vec<usize> = (0..symbols.len()).collect();
        order.sort_by_key(|&k| (!symbols[k].is_given, identifiers[k] != symbols[k].name));
        let (mut taken, mut copies) = (FxHashSet::default(), FxHashMap::default());
        for k in order {
            let stem = identifiers[k].clone();
            while !taken.insert(syntax.spell(&identifiers[k])) {
                let copy = copies.entry(stem.clone()).and_modify(|copy| *copy += 1).or_insert(2);
                identifiers[k] = format!("{stem}_{copy}");
            }
        }
        let spellings = identifiers.iter().map(|name| syntax.spell(name)).collect();
        Self { syntax, identifiers, spellings, taken }
    }

    /// The spellings of `stem` with each of `endings`. Its last letter is repeated until no symbol
    /// has one of them.
    pub(crate) fn unused(&self, stem: &str, endings: &[String]) -> Vec<String> {
        let mut stem = stem.to_owned();
        loop {
            let names = endings.iter().map(|ending| self.syntax.spell(&format!("{stem}{ending}")));
            let names: Vec<String> = names.collect();
            if !names.iter().any(|name| self.taken.contains(name)) {
                return names;
            }
            stem.extend(stem.chars().next_back());
        }
    }
}

/// Python's compiler recurses along a sum or a product, so long ones are bracketed in groups of this
/// many, and groups of such groups.
const GROUP: u64 = 100;

/// How many groups start before item `index` of `count`, and how many end after it.
fn brackets(syntax: Syntax, index: u64, count: u64) -> (usize, usize) {
    let sizes = std::iter::successors(Some(GROUP), |size| size.checked_mul(GROUP));
    let sizes = sizes.take_while(|&size| syntax == Syntax::Python && size < count);
    let starts = sizes.clone().filter(|&size| index.is_multiple_of(size)).count();
    (starts, sizes.filter(|&size| (index + 1).is_multiple_of(size) || index + 1 == count).count())
}

fn repeat(out: &mut dyn Write, text: &str, count: usize) -> fmt::Result {
    (0..count).try_for_each(|_| out.write_str(text))
}

/// Writes a sum, one term at a time.
pub struct SumWriter<'a> {
    out: &'a mut dyn Write,
    syntax: Syntax,
    /// What stands before the sign of each term after the first.
    gap: &'static str,
    written: u64,
    count: u64,
}

impl<'a> SumWriter<'a> {
    /// For `count` terms on one line.
    pub(crate) fn new(
        out: &'a mut dyn Write,
        syntax: Syntax,
        count: u64,
    ) -> Result<Self, fmt::Error> {
        out.write_str(if count == 0 { "0" } else { "" })?;
        Ok(Self { out, syntax, gap: " ", written: 0, count })
    }

    /// Writes a whole formula of the `count` terms that `add` gives. Each has a line, but in Python.
    ///
    /// # Errors
    /// Those of `out` and of `add`.
    pub fn whole(
        out: &'a mut dyn Write,
        syntax: Syntax,
        count: u64,
        add: impl FnOnce(&mut Self) -> fmt::Result,
    ) -> fmt::Result {
        let (start, gap, end) = match syntax {
            Syntax::Latex if count > 1 => ("\\begin{aligned}\n& ", " \\\\\n& ", "\n\\end{aligned}"),
            Syntax::Text => ("", "\n", ""),
            _ => ("", " ", ""),
        };
        out.write_str(start)?;
        let mut sum = Self { gap, ..Self::new(out, syntax, count)? };
        add(&mut sum)?;
        sum.out.write_str(end)
    }

    /// Adds a product, which may have a divisor.
    ///
    /// # Errors
    /// Those of the writer.
    pub fn add(
        &mut self,
        is_negative: bool,
        factors: &[&str],
        divisor: Option<&str>,
    ) -> fmt::Result {
        let (starts, ends) = brackets(self.syntax, self.written, self.count);
        let is_first = self.written == 0 || starts > 0;
        if self.written > 0 {
            self.out.write_str(self.gap)?;
            self.out.write_str(if is_negative && !is_first { "- " } else { "+ " })?;
        }
        self.written += 1;
        repeat(self.out, "(", starts)?;
        repeat(self.out, "-", usize::from(is_negative && is_first))?;
        let is_latex = self.syntax == Syntax::Latex;
        repeat(self.out, "\\frac{", usize::from(is_latex && divisor.is_some()))?;
        repeat(self.out, "1", usize::from(factors.is_empty()))?;
        for (index, factor) in (0..).zip(factors) {
            let (starts, ends) = brackets(self.syntax, index, factors.len() as u64);
            repeat(self.out, if is_latex { " \\, " } else { "*" }, usize::from(index > 0))?;
            repeat(self.out, "(", starts)?;
            self.out.write_str(factor)?;
            repeat(self.out, ")", ends)?;
        }
        match divisor {
            Some(divisor) if is_latex => write!(self.out, "}}{{{divisor}}}")?,
            Some(divisor) => write!(self.out, "/{divisor}")?,
            None => {}
        }
        repeat(self.out, ")", ends)
    }
}
