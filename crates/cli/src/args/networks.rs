//! The flags of the commands for rate networks and formulas.

use std::path::PathBuf;

use arbdet::{Interpolation, Syntax};
use clap::Args;

use super::{Csv, Explain, Reading};
use crate::values::{count, named, positive, time};

#[derive(Debug, Args)]
pub struct Equilibrium {
    /// The rates, or - for standard input
    pub file: PathBuf,
    /// Freeze these states at a share of the probability; repeatable
    #[arg(long, value_name = "A,B=SHARE")]
    pub cluster: Vec<String>,
    #[command(flatten)]
    pub explain: Explain,
    /// The state to explain [default: the likeliest]
    #[arg(long, value_name = "S", requires = "explain")]
    pub state: Option<String>,
    /// The numbers are natural logarithms of the rates, and -inf is no transition
    #[arg(long, conflicts_with_all = ["explain", "unweighted"])]
    pub log_rates: bool,
    #[command(flatten)]
    pub csv: Csv,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Debug, Args)]
pub struct Fluxes {
    /// The rates, or - for standard input
    pub file: PathBuf,
    /// How many pairs to list [default: 50; all in JSON and CSV]
    #[arg(short, value_name = "N", value_parser = count)]
    pub k: Option<u64>,
    /// Draw the net fluxes
    #[arg(long, value_name = "FILE.svg")]
    pub draw: Option<PathBuf>,
    #[command(flatten)]
    pub csv: Csv,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Debug, Args)]
pub struct Evolve {
    /// The rates, or - for standard input
    pub file: PathBuf,
    /// Give the true probabilities at just these times
    #[arg(long, value_name = "T,T", value_delimiter = ',', value_parser = time, allow_negative_numbers = true, conflicts_with_all = ["dt", "steps", "growth"])]
    pub times: Vec<f64>,
    /// With --times, accept this absolute error [default: relative 1e-10 where that can be had, or else 1e-6]
    #[arg(long, value_name = "E", value_parser = positive, conflicts_with_all = ["dt", "steps"])]
    pub tol: Option<f64>,
    /// Take implicit Euler steps, the first of this length
    #[arg(long, value_name = "T", value_parser = positive, required_unless_present = "times")]
    pub dt: Option<f64>,
    /// The number of steps
    #[arg(long, value_name = "N", value_parser = count, required_unless_present = "times")]
    pub steps: Option<u64>,
    /// Leave out the estimate of the steps' error, which takes twice as long as they do
    #[arg(long, conflicts_with = "times")]
    pub no_step_error: bool,
    /// Make each step this many times as long as the one before
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = positive)]
    pub growth: f64,
    /// A state, or a distribution such as A=0.25,B=0.75
    #[arg(long, value_name = "STATE")]
    pub start: String,
    /// With a time column, how each rate passes from one listed time to the next
    #[arg(long, value_name = "HOW", default_value = Interpolation::default().name(), value_parser = named(Interpolation::ALL, Interpolation::name))]
    pub interpolate: Interpolation,
    /// Write a row for each time as CSV; - is standard output
    #[arg(long, value_name = "FILE")]
    pub csv: Option<PathBuf>,
    /// Write the chart as SVG
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

/// The routes behind a passage time or a fate.
#[derive(Debug, Args)]
pub struct Arrival {
    /// List the N likeliest routes to each target
    #[arg(long, value_name = "N", value_parser = count)]
    pub explain: Option<u64>,
    /// The state that they start from [default: the slowest to arrive, or the least decided]
    #[arg(long, value_name = "S", requires = "explain", visible_alias = "state")]
    pub from: Option<String>,
}

#[derive(Debug, Args)]
pub struct Passage {
    /// The rates, or - for standard input
    pub file: PathBuf,
    /// The states to arrive at, any one of them
    #[arg(long, value_name = "A,B", required = true)]
    pub to: Vec<String>,
    #[command(flatten)]
    pub arrival: Arrival,
    #[command(flatten)]
    pub csv: Csv,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Debug, Args)]
pub struct Fates {
    /// The rates, or - for standard input
    pub file: PathBuf,
    /// One target, as a set of states; repeatable [default: the closed classes]
    #[arg(long, value_name = "A,B")]
    pub to: Vec<String>,
    #[command(flatten)]
    pub arrival: Arrival,
    #[command(flatten)]
    pub csv: Csv,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Debug, Args)]
pub struct Reduce {
    /// The rates, or - for standard input
    pub file: PathBuf,
    /// The states to keep
    #[arg(long, value_name = "A,B", required = true)]
    pub keep: Vec<String>,
    /// Write the rates to this CSV file, and not to standard output
    #[arg(short, long, value_name = "FILE", visible_alias = "csv")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Debug, Args)]
pub struct Coefficients {
    /// The rates, or - for standard input
    pub file: PathBuf,
    /// Those of the numerator of this entry of a step: the flow from state J to state I
    #[arg(long, value_name = "I,J")]
    pub entry: Option<String>,
    /// Give each as an integer or a fraction too
    #[arg(long)]
    pub exact: bool,
    #[command(flatten)]
    pub csv: Csv,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Debug, Args)]
#[command(group = clap::ArgGroup::new("terms").multiple(true).args(["expand", "k", "tol"]))]
pub struct Formula {
    /// The matrix, arcs or rates, with or without names, or - for standard input
    pub file: PathBuf,
    /// For rates, the equilibrium weight of this state
    #[arg(long, value_name = "S", conflicts_with = "root")]
    pub state: Option<String>,
    /// Drop the arcs into V, and join V to the root with weight 1
    #[arg(long, value_name = "V")]
    pub root: Option<String>,
    /// For a minor, the rows that get the 1s, such as 1,2,3
    #[arg(long, value_name = "P", requires = "cols")]
    pub rows: Option<String>,
    /// For a minor, the columns that are replaced, in the same order
    #[arg(long, value_name = "Q", requires = "rows")]
    pub cols: Option<String>,
    /// Write one product for each arborescence
    #[arg(long)]
    pub expand: bool,
    /// Write only the N heaviest terms; beside --tol, a budget
    #[arg(short, value_name = "N", value_parser = count)]
    pub k: Option<u64>,
    /// Write the heaviest terms until the proven relative error is at most E
    #[arg(long, value_name = "E", value_parser = positive)]
    pub tol: Option<f64>,
    /// The language of the formula
    #[arg(long, default_value = Syntax::default().name(), value_parser = named(Syntax::ALL, Syntax::name))]
    pub syntax: Syntax,
    /// Take out the factors that all terms share, and write repeated ones as powers
    #[arg(long, requires = "terms")]
    pub factor: bool,
    /// Refuse a formula with more terms than this [default: 1e7; for --tol alone, 10000]
    #[arg(long, value_name = "N", value_parser = count)]
    pub max_arborescences: Option<u64>,
    #[command(flatten)]
    pub reading: Reading,
}
