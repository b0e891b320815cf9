//! The entries of a complex Matrix Market file.

use arbdet_core::{Entries, Number};
use rustc_hash::FxHashSet;

use super::cells::not_a_number;
use super::lines::{Line, Lines};
use super::market::{Banner, words};
use crate::error::{Fault, Outcome, quoted};
use arbdet_rules::engine::integer;

pub(super) fn number(word: &str) -> Outcome<f64> {
    word.parse::<Number>().map(|x| x.to_f64()).map_err(|error| not_a_number(word, error))
}

/// An index from 0, which the file gives from 1.
pub(super) fn index(word: &str, n: usize) -> Outcome<usize> {
    let index = integer(word).filter(|index| (1..=n as i64).contains(index));
    index.map(|index| index as usize - 1).ok_or_else(|| {
        Fault::new(format!("expected an index from 1 to {n}, but found {}", quoted(word)))
    })
}

/// The real parts, and the imaginary part of each. The size line has given `n`, and for coordinates their `count`.
pub(super) fn read(
    mut lines: Lines<'_>,
    banner: Banner,
    n: usize,
    count: u64,
) -> Outcome<(Entries, Vec<f64>)> {
    let first_row = |j: usize| banner.mirror.map_or(0, |sign| j + usize::from(sign < 0.0));
    let mut in_order = (0..n).flat_map(|j| (first_row(j)..n).map(move |i| (i, j)));
    let count = if banner.array { (0..n).map(|j| (n - first_row(j)) as u64).sum() } else { count };
    let (mut entries, mut imaginary, mut stored) =
        (Entries::new(n), Vec::new(), FxHashSet::default());
    let (mut line, mut seen) = (Line::default(), 0);
    while lines.next_into(&mut line)? {
        let mut add = || {
            let ((i, j), re, im) =
                match (&Vec::from_iter(words(&line.text).take(5))[..], banner.array) {
                    ([], _) => return Ok(()),
                    _ if seen == count => {
                        return Err(Fault::new(format!(
                            "expected {count} entries, but there are more"
                        )));
                    }
                    ([re, im], true) => {
                        (in_order.next().unwrap_or_default(), number(re)?, number(im)?)
                    }
                    ([i, j, re, im], false) => {
                        ((index(i, n)?, index(j, n)?), number(re)?, number(im)?)
                    }
                    (_, true) => return Err(Fault::new("expected a real and an imaginary part")),
                    (_, false) => {
                        return Err(Fault::new(
                            "expected a row, a column, and a real and an imaginary part",
                        ));
                    }
                };
            seen += 1;
            let image = banner
                .mirror
                .map(|sign| (sign * re, if banner.hermitian { -im } else { sign * im }));
            match image {
                Some(image) if i == j && image != (re, im) => {
                    return Err(Fault::new(
                        "this entry of the diagonal is not its own mirror image, as the banner says",
                    ));
                }
                Some(_) if i != j && stored.contains(&(j, i)) => {
                    return Err(Fault::new(
                        "expected one triangle, but this entry's mirror image is stored too",
                    ));
                }
                Some((re, im)) if i != j => {
                    stored.insert((i, j));
                    entries.push(j, i, re)?;
                    imaginary.push(im);
                }
                _ => {}
            }
            imaginary.push(im);
            Ok(entries.push(i, j, re)?)
        };
        add().map_err(|fault| fault.on(line.number))?;
    }
    if seen < count {
        return Err(Fault::at(
            lines.number,
            format!("expected {count} entries, but the file ends after {seen}"),
        ));
    }
    Ok((entries, imaginary))
}
