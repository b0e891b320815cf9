//! The flags of curves, forecasts and studies.

use std::path::PathBuf;

use arbdet::{Family, Method, StudyGroup};
use arbdet_chart::{Against, Framing};
use clap::Args;

use super::{StopArgs, WeighedSource};
use crate::failure::{Failure, Outcome};
use crate::values::{count, limits, list, named, positive};

#[derive(Debug, Args)]
pub struct Curve {
    /// The matrices, one curve each, or - for standard input
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
    /// The method of the sum: auto, kbest or threshold
    #[arg(long, default_value = "auto", value_parser = named(&[Method::Auto, Method::KBest, Method::Threshold], Method::name), hide_possible_values = true)]
    pub method: Method,
    #[command(flatten)]
    pub stop: StopArgs,
    /// Go on to the last arborescence [default: the first 10000]
    #[arg(long, conflicts_with_all = ["k", "tol"])]
    pub all: bool,
    /// Give the curve at exactly these counts
    #[arg(long, value_name = "K,K…", value_delimiter = ',', value_parser = count, conflicts_with_all = ["k", "tol", "all"])]
    pub at: Option<Vec<u64>>,
    /// Continue the curve with an estimate, to the last arborescence
    #[arg(long)]
    pub forecast: bool,
    /// Also chart the share that the heaviest routes between V and the root leave out
    #[arg(long, value_name = "V")]
    pub routes: Option<String>,
    /// With time, also time some of the sums and faer's LU, and chart the error against that
    #[arg(long, default_value = "k", value_parser = named(&[Against::K, Against::Time], Against::name))]
    pub against: Against,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub source: WeighedSource,
}

#[derive(Debug, Args)]
pub struct Forecast {
    /// The matrix, or - for standard input
    pub file: PathBuf,
    /// The relative error to prove
    #[arg(long, value_name = "E", value_parser = positive)]
    pub tol: f64,
    #[command(flatten)]
    pub source: WeighedSource,
}

#[derive(Debug, Args)]
pub struct Study {
    /// The kinds of matrix, as for generate
    #[arg(required = true, value_name = "FAMILY", value_delimiter = ',', value_parser = named(Family::ALL, Family::name))]
    pub families: Vec<Family>,
    /// Their dimensions
    #[arg(short, required = true, value_name = "N,N…", value_delimiter = ',', value_parser = count)]
    pub n: Vec<u64>,
    /// Their spreads, as for generate
    #[arg(long, value_name = "D,D…", value_delimiter = ',', default_value = "12")]
    pub decades: Vec<f64>,
    /// Take the seeds from 1 to S
    #[arg(long, value_name = "S", default_value = "10", value_parser = count)]
    pub seeds: u64,
    /// Sum up to N arborescences, with forty counts to a decade [default: 10000]
    #[arg(short, value_name = "N", value_parser = count)]
    pub k: Option<u64>,
    /// Sum exactly these counts
    #[arg(long, value_name = "K,K…", value_delimiter = ',', value_parser = count, conflicts_with = "k")]
    pub at: Option<Vec<u64>>,
    /// Also forecast the k that proves this relative error
    #[arg(long, value_name = "E", value_parser = positive)]
    pub tol: Option<f64>,
    /// The band goes from this quantile to 1 less it
    #[arg(long, value_name = "Q", default_value_t = StudyGroup::USUAL_QUANTILE)]
    pub quantile: f64,
    /// With n, chart the k that --tol needs [default: n with --tol alone, and otherwise k]
    #[arg(long, value_parser = named(&[Against::K, Against::N], Against::name), requires_if("n", "tol"))]
    pub against: Option<Against>,
    #[command(flatten)]
    pub output: Output,
}

/// A table and a chart.
#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// Write the points as CSV; - is standard output
    #[arg(long, value_name = "FILE")]
    pub csv: Option<PathBuf>,
    /// Write the chart as SVG
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// The chart's title
    #[arg(long, value_name = "TEXT", requires = "plot")]
    pub title: Option<String>,
    /// The legend's name for each line; quote one that has a comma
    #[arg(long, value_name = "A,B…", requires = "plot")]
    pub names: Option<String>,
    /// The range of the x axis
    #[arg(long, value_name = "LOW,HIGH", value_parser = limits, requires = "plot")]
    pub xlim: Option<(f64, f64)>,
    /// The range of the y axis [default: errors over 100 are cut off]
    #[arg(long, value_name = "LOW,HIGH", value_parser = limits, requires = "plot")]
    pub ylim: Option<(f64, f64)>,
}

impl Output {
    /// The framing of a chart of so many lines.
    pub fn framing(&self, against: Against, lines: usize) -> Outcome<Framing> {
        let framing = Framing::new().against(against).title(self.title.clone());
        let framing = framing.names(self.names.as_deref().map(list));
        let checked =
            framing.check_names(lines).and_then(|()| framing.limits(self.xlim, self.ylim));
        checked.map_err(|error| Failure::usage(error.to_string()))
    }
}
