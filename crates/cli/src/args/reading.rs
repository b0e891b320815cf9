//! The flags that say how to read a file.

use arbdet::Number;
use clap::{Args, ValueEnum};

use crate::values::step;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum As {
    /// The entry a[i][j], numbered from 1
    Matrix,
    /// An arc i → j; the root is 0
    Arcs,
    /// The rate from state i to state j
    Rates,
    /// As arcs, by the logarithm of the weight: 0 is a score, and -inf no arc
    Scores,
    /// An edge of an undirected graph, whose spanning trees are wanted
    Edges,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Format {
    /// Matrix Market
    #[value(alias = "matrix-market", alias = "market", alias = "mm")]
    Mtx,
    /// One `i j x` on each line
    #[value(alias = "triplets", alias = "triplet")]
    List,
    /// A dense table
    #[value(alias = "dense", alias = "csv")]
    Table,
    /// NumPy's .npy, or scipy's sparse .npz
    #[value(alias = "npz")]
    Npy,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Decimal {
    Point,
    Comma,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// What a line `i j x`, or cell (i, j), stands for [default: matrix; rates for a network, or if the header says so]
    #[arg(long = "as", value_name = "MEANING")]
    pub meaning: Option<As>,
    /// The layout of the file [default: detected]
    #[arg(long)]
    pub format: Option<Format>,
    /// Swap i and j
    #[arg(long)]
    pub transpose: bool,
    /// The column of a list that holds the number [default: by its name]
    #[arg(long, value_name = "NAME")]
    pub weight: Option<String>,
    /// Take every weight as 1
    #[arg(long, conflicts_with = "weight")]
    pub unweighted: bool,
    /// The sheet of an .xlsx workbook [default: the first]
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// Make each listed arc stand for both directions
    #[arg(long)]
    pub undirected: bool,
    /// The decimal mark [default: detected]
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<Decimal>,
    /// The text encoding, such as windows-1251 [default: detected]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
}

/// How a file becomes a digraph.
#[derive(Debug, Args)]
pub struct Source {
    #[command(flatten)]
    pub reading: Reading,
    /// Drop the arcs into V, and join V to the root with weight 1
    #[arg(long, value_name = "V")]
    pub root: Option<String>,
    /// With rates, take the matrix I + ΛT
    #[arg(long, value_name = "T", value_parser = step)]
    pub dt: Option<Number>,
}

impl Source {
    /// Whether any of these flags is given.
    pub fn is_given(&self) -> bool {
        let Reading {
            meaning,
            format,
            transpose,
            weight,
            unweighted,
            sheet,
            undirected,
            decimal,
            encoding,
        } = &self.reading;
        let texts = [weight, sheet, encoding, &self.root].map(Option::is_some);
        let choices = [meaning.is_some(), format.is_some(), decimal.is_some(), self.dt.is_some()];
        [&texts[..], &choices, &[*transpose, *unweighted, *undirected]].concat().contains(&true)
    }
}

/// A source whose arcs may be scores, and whose arborescences may be held to one root arc.
#[derive(Debug, Args)]
pub struct WeighedSource {
    #[command(flatten)]
    pub source: Source,
    /// Take only the arborescences with exactly one root arc
    #[arg(long)]
    pub single_root: bool,
    /// Transpose the matrix and change signs, where that leaves no negative arc
    #[arg(long)]
    pub orient: bool,
}
