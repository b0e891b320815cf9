//! The `arbdet` command: arguments, printing and pictures over the `arbdet` library.

mod args;
mod commands;
mod failure;
mod files;
mod input;
mod json;
mod listing;
mod report;
mod session;
mod signals;
mod summary;
mod tables;
mod values;

use std::process::ExitCode;

use clap::Parser;

use crate::args::Cli;
use crate::failure::Failure;
use crate::session::Session;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let Cli { command, global } = Cli::parse();
    let mut session = Session::new(&global);
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(global.threads.map_or(0, usize::from)).build();
    let outcome = match pool {
        Ok(pool) => pool.install(|| commands::run(command, &mut session)),
        Err(error) => Err(Failure::refusal(format!("cannot start the threads: {error}"))),
    };
    session.finish(outcome)
}
