//! The kept arborescences as a formula.

use std::collections::HashMap;

use arbdet_core::engine::arcs::check_count;
use arbdet_core::{Control, Error, Extended, Result};
use arbdet_formula::engine::{Speller, write_factored};

use super::dominant::Dominant;
use crate::formulas::{LEAVES_DOUBLES, differs_in_doubles};
use crate::{Symbol, Syntax, evaluate_formula};

/// A sum of products, with the factors that all share taken out and repeated ones as powers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Factored {
    /// The formula. [`evaluate_formula`] gives its value, unless it is LaTeX.
    pub text: String,
    /// Each identifier, with the first position that it stands for.
    pub symbols: Vec<(String, usize)>,
    /// What a person should know.
    pub warnings: Vec<String>,
}

impl Dominant {
    /// Its formula, with a name for each position. Positions with one name share a symbol, and must have had one
    /// weight. Without `names`, the arc from A to B is `v_A_B`.
    ///
    /// ```
    /// # use arbdet::{Control, Digraph, Options, Syntax};
    /// let graph = Digraph::from_arcs(3, [(None, 0, 2.0), (None, 1, 2.0), (None, 2, 3.0), (None, 2, 1.0)])?;
    /// let names = ["a", "a", "b", "c"].map(String::from);
    /// let kept = arbdet::dominant(&graph, &Options::new().count(2))?;
    /// assert_eq!(kept.formula(Some(&names), Syntax::Python, &Control::new())?.text, "a**2*(b + c)");
    /// # Ok::<(), arbdet::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is not one name for each position, if one name had two weights, or if the text is over the
    /// memory budget.
    pub fn formula(
        &self,
        names: Option<&[String]>,
        syntax: Syntax,
        control: &Control,
    ) -> Result<Factored> {
        let (pattern, ends, weights) = (&self.scan.pattern, self.scan.ends(), self.weights());
        names.map_or(Ok(()), |names| check_count(names.len(), weights.len()))?;
        let label = |end: Option<usize>| {
            end.map_or_else(|| pattern.root_label(), |v| pattern.label(v).into())
        };
        let mut used = Vec::from_iter(
            self.trees
                .first
                .iter()
                .chain(&self.trees.changes)
                .map(|&arc| self.scan.positions[arc as usize] as usize),
        );
        used.sort_unstable();
        used.dedup();
        let (mut symbols, mut firsts, mut of_positions) =
            (Vec::new(), Vec::new(), vec![0; weights.len()]);
        let mut known = HashMap::new();
        for (position, (source, target)) in
            used.into_iter().filter_map(|at| Some((at, (*ends.get(at)?)?)))
        {
            let given = names.map(|names| &names[position]);
            let symbol =
                given.map_or(symbols.len(), |name| *known.entry(name).or_insert(symbols.len()));
            if symbol == symbols.len() {
                let usual = || format!("v_{}_{}", label(source), label(Some(target)));
                symbols.push(Symbol::named(given.cloned().unwrap_or_else(usual)));
                firsts.push(position);
            } else if weights[firsts[symbol]] != weights[position] {
                let (name, first) = (&symbols[symbol].name, firsts[symbol]);
                return Err(Error::Invalid(format!(
                    "the name {name:?} has two weights, at {first} and at {position}"
                )));
            }
            of_positions[position] = symbol;
        }
        let (speller, mut text) = (Speller::new(&symbols, syntax), String::new());
        let longest = speller.spellings.iter().map(String::len).max().unwrap_or(0);
        control.check_memory(
            "the formula's text",
            (self.len() * pattern.vertex_count()) as f64 * (longest + 4) as f64,
        )?;
        let written = write_factored(&mut text, &speller, self.len() as u64, |each| {
            (0..self.len()).try_for_each(|tree| {
                control.heed("writing", tree).map_err(|_| std::fmt::Error)?;
                each(false, &mut Vec::from_iter(self.positions_of(tree).map(|at| of_positions[at])))
            })
        });
        written.map_err(|_| Error::Cancelled)?;
        let symbols = Vec::from_iter(speller.identifiers.into_iter().zip(firsts));
        let leaves_doubles = || {
            let wide = |at: usize| {
                if self.has_scores() {
                    Extended::from_ln(weights[at].min(1e17))
                } else {
                    Extended::new(weights[at])
                }
            };
            let values = || symbols.iter().map(|(name, at)| (name.as_str(), wide(*at)));
            let doubles = values().map(|(name, own)| (name, own.to_f64_lossy()));
            evaluate_formula(&text, values())
                .is_ok_and(|own| differs_in_doubles(&text, doubles, own))
        };
        let warnings = Vec::from_iter(
            (syntax == Syntax::Python && leaves_doubles()).then(|| LEAVES_DOUBLES.into()),
        );
        Ok(Factored { text, symbols, warnings })
    }
}
