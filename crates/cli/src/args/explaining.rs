//! The flags of the commands that explain a sum.

use std::path::PathBuf;

use clap::Args;

use super::Csv;
use super::reading::WeighedSource;
use crate::values::{count, positive};

#[derive(Debug, Args)]
pub struct Routes {
    /// The matrix, or - for standard input
    pub file: PathBuf,
    /// The vertex or state at which routes end
    #[arg(long, value_name = "T")]
    pub to: String,
    /// The vertex or state at which they start [default: the root]
    #[arg(long, value_name = "S")]
    pub from: Option<String>,
    /// How many to list [default: 10]; beside --tol, a budget
    #[arg(short, value_name = "N", value_parser = count)]
    pub k: Option<u64>,
    /// Stop once the routes that are left hold at most the share E
    #[arg(long, value_name = "E", value_parser = positive)]
    pub tol: Option<f64>,
    /// End the search after N steps [default: after some seconds' work]
    #[arg(long, value_name = "N", value_parser = count)]
    pub max_steps: Option<u64>,
    /// Draw the union of the first thirty
    #[arg(long, value_name = "FILE.svg")]
    pub draw: Option<PathBuf>,
    #[command(flatten)]
    pub csv: Csv,
    #[command(flatten)]
    pub source: WeighedSource,
}

#[derive(Debug, Args)]
pub struct Marginals {
    /// The matrix, or - for standard input
    pub file: PathBuf,
    /// How many arcs to list [default: 50; all in JSON and CSV]
    #[arg(short, value_name = "N", value_parser = count)]
    pub k: Option<u64>,
    /// Draw the arcs by their shares
    #[arg(long, value_name = "FILE.svg")]
    pub draw: Option<PathBuf>,
    #[command(flatten)]
    pub csv: Csv,
    #[command(flatten)]
    pub source: WeighedSource,
}

#[derive(Debug, Args)]
pub struct Sample {
    /// The matrix, or - for standard input
    pub file: PathBuf,
    /// How many to draw
    #[arg(short, value_name = "N", default_value = "10", value_parser = count)]
    pub k: u64,
    /// The seed of the random numbers
    #[arg(long, value_name = "S", default_value_t = 1)]
    pub seed: u64,
    /// Write each as SVG and DOT, and a contact sheet, into this folder
    #[arg(long, value_name = "DIR")]
    pub draw: Option<PathBuf>,
    #[command(flatten)]
    pub csv: Csv,
    #[command(flatten)]
    pub source: WeighedSource,
}
