//! The flags of `bench`.

use std::path::PathBuf;

use arbdet_bench::Topic;
use clap::Args;

use super::{Csv, Source};
use crate::values::named;

#[derive(Debug, Args)]
pub struct Bench {
    /// Your own matrices [default: built-in inputs, which grow with the threads]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Take 5 repeats of each time, and not 20
    #[arg(long)]
    pub quick: bool,
    /// Time only these
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = named(Topic::ALL, Topic::name))]
    pub only: Vec<Topic>,
    /// Compare with the JSON of an earlier run, or of another machine
    #[arg(long, value_name = "EARLIER.json")]
    pub against: Option<PathBuf>,
    /// Write the JSON to this file
    #[arg(short, long, value_name = "FILE.json")]
    pub output: Option<PathBuf>,
    /// Write the chart of speed against threads as SVG
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    pub csv: Csv,
    #[command(flatten)]
    pub source: Source,
}
