//! Aligned text for people.

use std::fmt::Display;
use std::io::{self, Write};

use arbdet::Extended;
use arbdet_chart::{printable, significant};
use unicode_width::UnicodeWidthStr;

/// Writes rows with their columns aligned.
pub fn table(out: &mut impl Write, rows: &[Vec<String>]) -> io::Result<()> {
    let rows: Vec<Vec<String>> =
        rows.iter().map(|row| row.iter().map(|cell| printable(cell)).collect()).collect();
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in &rows {
        widths.iter_mut().zip(row).for_each(|(width, cell)| *width = cell.width().max(*width));
    }
    for row in &rows {
        let padded = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| cell.clone() + &" ".repeat(width + 2 - cell.width()));
        writeln!(out, "{}", padded.collect::<String>().trim_end())?;
    }
    Ok(())
}

/// Lines of a name and a value.
#[derive(Default)]
pub struct Facts(Vec<Vec<String>>);

impl Facts {
    pub fn add(&mut self, name: &str, value: impl ToString) {
        self.0.push(vec![name.into(), value.to_string()]);
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        table(out, &self.0)
    }
}

/// A bound to two digits, rounded up so that it is still one.
pub fn at_most(bound: Extended) -> String {
    // From the printed digits, since the logarithm of an extreme number has no decimals left.
    let leading: f64 = format!("{bound:.3}").split('e').find_map(|x| x.parse().ok()).unwrap_or(1.0);
    if bound.is_zero() { "0".into() } else { significant(bound * (1.0 + 0.0501 / leading), 2) }
}

/// The digits that a result with this estimated relative error can show.
pub fn digits(error: Option<f64>) -> usize {
    error.map_or(15, |error| (1.0 - error.log10()).clamp(2.0, 15.0) as usize)
}

/// A count with its thousands apart.
pub fn grouped(count: u64) -> String {
    indicatif::HumanCount(count).to_string()
}

pub fn seconds(seconds: f64) -> String {
    let mut units = [(1.0, "s"), (1e3, "ms"), (1e6, "µs")].into_iter();
    let (scale, unit) = units.find(|(scale, _)| seconds * scale >= 1.0).unwrap_or((1e9, "ns"));
    format!("{} {unit}", significant(Extended::new(seconds * scale), 3))
}

/// Writes a line to standard error.
pub fn say(kind: &str, message: impl Display) {
    // There is nowhere to report that standard error is closed.
    let _ = writeln!(io::stderr(), "{kind}: {}", printable(&message.to_string()));
}

pub fn labels(graph: &arbdet::Digraph) -> Vec<String> {
    (0..graph.vertex_count()).map(|v| graph.label(v).into_owned()).collect()
}
