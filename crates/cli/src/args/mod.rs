//! The command line.

mod accuracy;
mod bench;
mod explaining;
mod networks;
mod reading;

use std::path::PathBuf;

pub use accuracy::{Curve, Forecast, Output, Study};
use arbdet::{Family, Method, Ranker, Select};
pub use bench::Bench;
use clap::{Args, Parser, Subcommand, ValueEnum};
pub use explaining::{Marginals, Routes, Sample};
pub use networks::{
    Arrival, Coefficients, Equilibrium, Evolve, Fates, Fluxes, Formula, Passage, Reduce,
};
pub use reading::{As, Decimal, Format, Reading, Source, WeighedSource};

use crate::values::{bytes, count, named, positive, shard};

/// Determinants by the matrix-tree theorem, with the pathways that make them up.
#[derive(Debug, Parser)]
#[command(
    name = "arbdet",
    version,
    after_help = "\
Exit status: 0 done; 1 bad input or a refusal; 2 bad usage; 3 a budget ended the run, and what was \
reached is printed; 130 interrupted by Ctrl-C or SIGTERM."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub global: Global,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "For every command")]
pub struct Global {
    /// Print JSON in place of a report
    #[arg(long, global = true)]
    pub json: bool,
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// The memory budget, such as 500M or 8G [default: 2G, beside the digraph]
    #[arg(long, global = true, value_name = "SIZE", value_parser = bytes)]
    pub memory: Option<u64>,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// The determinant, whole or as a truncated sum with a proof
    #[command(
        after_help = "Examples:\n  arbdet det examples/paper.csv\n  arbdet det examples/spread.mtx --tol 1e-6"
    )]
    Det(Det),
    /// The heaviest arborescences, in order
    #[command(
        after_help = "Examples:\n  arbdet top examples/paper.csv -k 16 --draw trees\n  arbdet top examples/towns.csv --as edges --score min -k 3"
    )]
    Top(Top),
    /// The heaviest routes to a vertex, or from one state to another
    #[command(
        after_help = "Example:\n  arbdet routes examples/hydrogen.csv --as rates --from 1s --to 6h -k 5 --draw routes.svg"
    )]
    Routes(Routes),
    /// Each arc's share of the total |weight|, and the entropy
    #[command(after_help = "Example:\n  arbdet marginals examples/paper.csv --draw shares.svg")]
    Marginals(Marginals),
    /// Arborescences drawn at random, in proportion to |weight|
    #[command(after_help = "Example:\n  arbdet sample examples/paper.csv -k 5 --seed 7")]
    Sample(Sample),
    /// The error of the truncated sum against the number of arborescences
    #[command(
        after_help = "Example:\n  arbdet curve examples/spread.mtx -k 1000 --forecast --plot curve.svg"
    )]
    Curve(Curve),
    /// The number of arborescences that a tolerance needs
    #[command(after_help = "Example:\n  arbdet forecast examples/spread.mtx --tol 1e-12")]
    Forecast(Forecast),
    /// Curves for families of random matrices, with their median and quantiles
    #[command(
        after_help = "Examples:\n  arbdet study spread -n 6,8,10 --seeds 20 -k 1e4 --plot study.svg\n  arbdet study spread sparse -n 10,20,30 --tol 1e-6 --plot needs.svg"
    )]
    Study(Study),
    /// The determinant of a reduced matrix
    #[command(after_help = "Example:\n  arbdet minor examples/paper.csv --rows 1,2 --cols 2,3")]
    Minor(Minor),
    /// The inverse, or one entry with its pathways
    #[command(after_help = "Example:\n  arbdet inverse examples/paper.csv --entry 3,2 --explain 4")]
    Inverse(Inverse),
    /// The solution of A·x = b, for one right-hand side or several
    #[command(after_help = "Example:\n  arbdet solve examples/paper.csv examples/sides.csv")]
    Solve(Solve),
    /// The equilibrium probabilities of a rate network
    #[command(
        after_help = "Example:\n  arbdet equilibrium examples/hydrogen.csv --as rates --explain 2"
    )]
    Equilibrium(Equilibrium),
    /// The net and the one-way fluxes between states at equilibrium
    #[command(after_help = "Example:\n  arbdet fluxes examples/enzyme.csv")]
    Fluxes(Fluxes),
    /// The probabilities of a rate network over time; its rates may change
    #[command(
        after_help = "Example:\n  arbdet evolve examples/hydrogen.csv --times 1e-9,1e-7,1 --start 4f"
    )]
    Evolve(Evolve),
    /// The mean first passage time from every state to a set of states
    #[command(after_help = "Example:\n  arbdet passage examples/hydrogen.csv --to 1s --explain 3")]
    Passage(Passage),
    /// The probability of ending in each of several sets of states
    #[command(after_help = "Example:\n  arbdet fates examples/hydrogen.csv --to 1s --to 2s")]
    Fates(Fates),
    /// The effective rates among some states, as a file
    #[command(after_help = "Example:\n  arbdet reduce examples/hydrogen.csv --keep 1s,2s,2p")]
    Reduce(Reduce),
    /// The exact coefficients of one step as a rational function of its length
    #[command(after_help = "Example:\n  arbdet coefficients examples/enzyme.csv --exact")]
    Coefficients(Coefficients),
    /// The determinant, a minor or an equilibrium weight, in named weights
    #[command(
        after_help = "Examples:\n  arbdet formula examples/paper.csv --expand\n  arbdet formula examples/enzyme.csv --state E --syntax latex"
    )]
    Formula(Formula),
    /// Times this machine from one thread up, beside faer's LU
    #[command(
        after_help = "Examples:\n  arbdet bench --quick --only bands --output before.json --plot scaling.svg\n  \
        arbdet bench --quick --only bands --against before.json\n  arbdet bench examples/spread.mtx --quick --only ranking"
    )]
    Bench(Bench),
    /// A seeded random test matrix
    #[command(after_help = "Example:\n  arbdet generate spread -n 12 --decades 20 --seed 7")]
    Generate(Generate),
    /// Joins the parts of `det --shard` into the whole sum
    #[command(
        after_help = "Example:\n  arbdet det examples/paper.csv --shard 0/2 --output part-0.json\n  \
        arbdet det examples/paper.csv --shard 1/2 --output part-1.json\n  arbdet merge part-0.json part-1.json"
    )]
    Merge {
        /// The part files, in any order
        #[arg(required = true)]
        parts: Vec<PathBuf>,
    },
    /// A shell's completion script
    #[command(after_help = "Example:\n  arbdet completions bash")]
    Completions { shell: clap_complete::Shell },
}

/// Where a sum of arborescences stops.
#[derive(Debug, Args)]
pub struct StopArgs {
    /// Sum the N heaviest arborescences; beside --tol, a budget
    #[arg(short, value_name = "N", value_parser = count)]
    pub k: Option<u64>,
    /// Stop once the proven relative error is at most E
    #[arg(long, value_name = "E", value_parser = positive)]
    pub tol: Option<f64>,
    /// The algorithm that ranks in order
    #[arg(long, default_value = Ranker::default().name(), value_parser = ranker())]
    pub ranker: Ranker,
    /// Refuse work on more arborescences than this
    #[arg(long, value_name = "N", default_value = "1e12", value_parser = count)]
    pub max_arborescences: u64,
}

fn ranker() -> impl clap::builder::TypedValueParser<Value = Ranker> {
    named(Ranker::ALL, Ranker::name)
}

#[derive(Debug, Args)]
pub struct Choice {
    /// The method; auto is a truncated sum when -k or --tol is given
    #[arg(long, default_value = "auto", value_parser = named(Method::ALL, Method::name))]
    pub method: Method,
    #[command(flatten)]
    pub stop: StopArgs,
    /// Show faer's LU beside the result, with the difference and both times
    #[arg(long)]
    pub compare: bool,
    /// Show each method that was tried, and why any was passed over
    #[arg(short, long)]
    pub verbose: bool,
}

#[derive(Debug, Args)]
pub struct Det {
    /// The matrix, or - for standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub choice: Choice,
    /// Prove a range for the determinant whatever the signs, or say why there is none
    #[arg(long)]
    pub prove: bool,
    /// Enumerate only shard I of N; count I from 0 or from 1
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with_all = ["k", "tol", "compare", "single_root", "orient"])]
    pub shard: Option<(usize, usize)>,
    /// Write the shard's part file here
    #[arg(short, long, value_name = "FILE", requires = "shard")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub source: WeighedSource,
}

/// Which sum of scores comes first.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Best {
    Min,
    Max,
}

#[derive(Debug, Args)]
pub struct Top {
    /// The matrix, or - for standard input
    pub file: PathBuf,
    /// How many to list; beside --tol, a budget [default: 10]
    #[arg(short, value_name = "N", value_parser = count)]
    pub k: Option<u64>,
    /// List the fewest that prove the relative error E
    #[arg(long, value_name = "E", value_parser = positive)]
    pub tol: Option<f64>,
    /// Refuse a tolerance that needs more arborescences than this
    #[arg(long, value_name = "N", default_value = "1e7", value_parser = count, requires = "tol")]
    pub max_arborescences: u64,
    /// Rank by the sum of the numbers, under any root unless --root is given; an infinity is no arc
    #[arg(long, value_name = "BEST", conflicts_with_all = ["tol", "orient", "dt"])]
    pub score: Option<Best>,
    /// List only the trees that have this arc or edge; may be repeated
    #[arg(long, value_name = "A,B", conflicts_with = "tol")]
    pub require: Vec<String>,
    /// List only the trees that lack it; may be repeated
    #[arg(long, value_name = "A,B", conflicts_with = "tol")]
    pub forbid: Vec<String>,
    /// The algorithm that ranks them
    #[arg(long, default_value = Ranker::default().name(), value_parser = ranker())]
    pub ranker: Ranker,
    /// Write each as SVG and DOT, and a contact sheet, into this folder
    #[arg(long, value_name = "DIR")]
    pub draw: Option<PathBuf>,
    #[command(flatten)]
    pub csv: Csv,
    #[command(flatten)]
    pub source: WeighedSource,
}

#[derive(Debug, Args)]
pub struct Minor {
    /// The matrix, or - for standard input
    pub file: PathBuf,
    /// The rows that get the 1s, such as 1,2,3
    #[arg(long, value_name = "P")]
    pub rows: String,
    /// The columns that are replaced, in the same order
    #[arg(long, value_name = "Q")]
    pub cols: String,
    #[command(flatten)]
    pub choice: Choice,
    #[command(flatten)]
    pub source: Source,
}

#[derive(Debug, Args)]
pub struct Explain {
    /// List the N heaviest arborescences behind the result
    #[arg(long, value_name = "N", value_parser = count)]
    pub explain: Option<u64>,
    /// Write them as SVG and DOT, and a contact sheet, into this folder
    #[arg(long, value_name = "DIR", requires = "explain")]
    pub draw: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Inverse {
    /// The matrix, or - for standard input
    pub file: PathBuf,
    /// Only this entry
    #[arg(long, value_name = "I,J")]
    pub entry: Option<String>,
    /// Only the diagonal, or the entries on the transposed pattern of the matrix
    #[arg(long, conflicts_with = "entry", value_parser = named(Select::ALL, Select::name))]
    pub select: Option<Select>,
    #[command(flatten)]
    pub explain: Explain,
    #[command(flatten)]
    pub csv: Csv,
    #[command(flatten)]
    pub source: Source,
}

#[derive(Debug, Args)]
pub struct Solve {
    /// The matrix, or - for standard input
    pub file: PathBuf,
    /// The right-hand sides, one in each column, perhaps after a column of labels
    pub sides: PathBuf,
    #[command(flatten)]
    pub csv: Csv,
    #[command(flatten)]
    pub source: Source,
}

#[derive(Debug, Args)]
pub struct Csv {
    /// Write the table as CSV with every digit, to this file or - for standard output
    #[arg(long, value_name = "FILE")]
    pub csv: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum OutputFormat {
    /// Matrix Market
    Mtx,
    /// Lines of `i j value`
    #[value(alias = "triplets")]
    List,
    /// Lines of `from to weight`, to be read with --as arcs
    Arcs,
}

#[derive(Debug, Args)]
pub struct Generate {
    /// The kind of arc weights
    #[arg(value_parser = named(Family::ALL, Family::name))]
    pub family: Family,
    /// The dimension
    #[arg(short, value_parser = count)]
    pub n: u64,
    /// The seed of the random numbers
    #[arg(long, value_name = "S", default_value_t = 1)]
    pub seed: u64,
    /// The spread of the weights or of a landscape's rates, or how much smaller a stiff matrix's root arcs are
    #[arg(long, value_name = "D", default_value_t = 12.0)]
    pub decades: f64,
    /// Give every column this sum
    #[arg(long, value_name = "SUM", allow_hyphen_values = true)]
    pub column_sum: Option<f64>,
    /// The layout of the text [default: as the file's name says, or mtx]
    #[arg(long)]
    pub format: Option<OutputFormat>,
    /// Write to this file: .mtx, .csv, .tsv, .npy or .npz, with or without .gz
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}
