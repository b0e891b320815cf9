//! One module for each command.

mod arrival;
mod bench;
mod coefficients;
mod complex;
mod curve;
mod det;
mod equilibrium;
mod evolve;
mod fluxes;
mod forecast;
mod formula;
mod generate;
mod inverse;
mod marginals;
mod reduce;
mod routes;
mod sample;
mod shard;
mod solve;
mod study;
mod top;

use std::io::Write;

use arbdet::{Method, Options};
use clap::CommandFactory;

use crate::args::{Cli, Command, StopArgs};
use crate::failure::{Failure, Outcome};
use crate::session::Session;

pub fn run(command: Command, session: &mut Session) -> Outcome {
    match command {
        Command::Det(args) => match args.shard {
            Some(shard) => shard::part(&args, shard, session),
            None => det::det(&args, session),
        },
        Command::Minor(args) => det::minor(&args, session),
        Command::Top(args) => top::run(&args, session),
        Command::Routes(args) => routes::run(&args, session),
        Command::Marginals(args) => marginals::run(&args, session),
        Command::Sample(args) => sample::run(&args, session),
        Command::Curve(args) => curve::run(&args, session),
        Command::Forecast(args) => forecast::run(&args, session),
        Command::Study(args) => study::run(&args, session),
        Command::Inverse(args) => inverse::run(&args, session),
        Command::Solve(args) => solve::run(&args, session),
        Command::Equilibrium(args) => equilibrium::run(&args, session),
        Command::Fluxes(args) => fluxes::run(&args, session),
        Command::Evolve(args) => evolve::run(&args, session),
        Command::Passage(args) => arrival::passage(&args, session),
        Command::Fates(args) => arrival::fates(&args, session),
        Command::Reduce(args) => reduce::run(&args, session),
        Command::Coefficients(args) => coefficients::run(&args, session),
        Command::Formula(args) => formula::run(&args, session),
        Command::Bench(args) => bench::run(&args, session),
        Command::Generate(args) => generate::run(&args, session),
        Command::Merge { parts } => shard::merge(&parts, session),
        Command::Completions { shell } => {
            // The generator panics if it cannot write, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "arbdet", &mut script);
            Ok(session.out().write_all(&script)?)
        }
    }
}

fn options(method: Method, stop: &StopArgs, session: &Session) -> Outcome<Options> {
    if !method.can_truncate() && (stop.k.is_some() || stop.tol.is_some()) {
        return Err(Failure::usage(format!(
            "--method {method} gives the whole determinant, and takes no -k or --tol"
        )));
    }
    let options =
        Options::new().method(method).count(stop.k).tolerance(stop.tol).ranker(stop.ranker);
    Ok(options.limit(stop.max_arborescences).control(session.control.clone()))
}
