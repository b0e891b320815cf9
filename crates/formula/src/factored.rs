//! A sum of products, with the factors that all share taken out and repeated ones as powers.

use std::fmt::{self, Write};

use crate::Syntax;
use crate::syntax::{Speller, SumWriter};

/// Takes each term: whether it is negative, and its symbols, which it may reorder.
pub type EachTerm<'a> = &'a mut dyn FnMut(bool, &mut [usize]) -> fmt::Result;

/// Each symbol of a term with its power.
fn powers(symbols: &mut [usize]) -> impl Iterator<Item = (usize, usize)> + '_ {
    symbols.sort_unstable();
    symbols.chunk_by(|a, b| a == b).map(|same| (same[0], same.len()))
}

fn spelled(speller: &Speller, powers: impl Iterator<Item = (usize, usize)>) -> Vec<String> {
    let raised =
        |(symbol, power): (usize, usize)| match (&speller.spellings[symbol], speller.syntax) {
            (name, _) if power == 1 => name.clone(),
            (name, Syntax::Latex) => format!("{{{name}}}^{{{power}}}"),
            (name, Syntax::Python) => format!("{name}**{power}"),
            (name, Syntax::Text) => format!("{name}^{power}"),
        };
    powers.filter(|&(_, power)| power > 0).map(raised).collect()
}

/// Writes the `count` terms that `list` gives. It is called twice, so that none is kept.
///
/// # Errors
/// Those of `out` and of `list`.
pub fn write_factored(
    out: &mut dyn Write,
    speller: &Speller,
    count: u64,
    list: impl Fn(EachTerm<'_>) -> fmt::Result,
) -> fmt::Result {
    // The least power of each symbol so far, and the number of terms that have it.
    let mut least = vec![(usize::MAX, 0); speller.spellings.len()];
    list(&mut |_, symbols| {
        powers(symbols)
            .for_each(|(own, power)| least[own] = (least[own].0.min(power), least[own].1 + 1));
        Ok(())
    })?;
    let shared =
        |symbol: usize| if count > 1 && least[symbol].1 == count { least[symbol].0 } else { 0 };
    let common = spelled(speller, (0..least.len()).map(|symbol| (symbol, shared(symbol))));
    let (open, close) = match speller.syntax {
        _ if common.is_empty() => ("", ""),
        Syntax::Latex => (" \\left(\n", "\n\\right)"),
        Syntax::Python => ("*(", ")"),
        Syntax::Text => ("*(\n", "\n)"),
    };
    if !common.is_empty() {
        SumWriter::new(out, speller.syntax, 1)?.add(
            false,
            &Vec::from_iter(common.iter().map(String::as_str)),
            None,
        )?;
    }
    out.write_str(open)?;
    SumWriter::whole(out, speller.syntax, count, |sum| {
        list(&mut |is_negative, symbols| {
            let own = spelled(
                speller,
                powers(symbols).map(|(symbol, power)| (symbol, power - shared(symbol))),
            );
            sum.add(is_negative, &Vec::from_iter(own.iter().map(String::as_str)), None)
        })
    })?;
    out.write_str(close)
}
