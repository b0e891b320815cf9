//! `measure THREADS SECONDS JOB…` runs a job at least once and for about that long. It prints the
//! shortest time of a run, the count of what a run did, and the peak memory in bytes.
//!
//! `measure project CORES JOB…` runs it on one thread, divided as for so many cores. It prints the
//! whole time, that outside parallel sections, the longest task, the number of sections, and the
//! least time that the cores could take.
//!
//! `measure matrix FILE MEANING ROOT STEP OUTPUT` saves any input as a matrix, for the jobs to read.

use std::error::Error;
use std::time::Instant;

use arbdet_core::engine::parallel::{Profile, profile};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The most memory that the process has held, where the system tells.
fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [threads, seconds, words @ ..] =
        &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..]
    else {
        return Err("usage: measure THREADS SECONDS JOB…".into());
    };
    if let ("matrix", &[meaning, root, step, output]) = (*threads, words) {
        return arbdet_benches::save_as_matrix([seconds, meaning, root, step], output);
    }
    let control = &arbdet_benches::control();
    if *threads == "project" {
        let (job, cores) = (arbdet_benches::job(words)?, seconds.parse()?);
        let Profile { total, outside, longest_task, sections, projected } =
            profile(cores, 3, || _ = job.run(control).expect("a valid job"));
        println!("{total:e} {outside:e} {longest_task:e} {sections} {projected:e}");
        return Ok(());
    }
    let (job, seconds): (_, f64) = (arbdet_benches::job(words)?, seconds.parse()?);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.parse()?).build()?;
    pool.install(|| -> arbdet::Result<()> {
        let (start, mut shortest, mut peak) = (Instant::now(), f64::INFINITY, None);
        loop {
            let begun = Instant::now();
            let count = job.run(control)?.count;
            shortest = shortest.min(begun.elapsed().as_secs_f64());
            let peak = *peak.get_or_insert_with(|| peak_bytes().unwrap_or(0));
            if start.elapsed().as_secs_f64() >= seconds {
                println!("{shortest:e} {count} {peak}");
                return Ok(());
            }
        }
    })?;
    Ok(())
}
