//! Jobs by name, for the criterion benchmarks and for `scripts/bench`.
//!
//! A job is named by a few words, such as `rank uniform:20 1000000 camerini`. [`job`] prepares its
//! input, and returns the work alone. Those that `arbdet bench` also times come from `arbdet_bench`.

mod baseline;
mod files;

use std::error::Error;
use std::hint::black_box;
use std::sync::Arc;

use arbdet::{Control, Digraph, Ensemble, Network, Options, Ranking, ScoreBatch};
use arbdet_bench::inputs::{self, Diagonals};
use arbdet_bench::{Done, Job};

pub use crate::files::save_as_matrix;

type Prepared = Result<Job, Box<dyn Error>>;

/// The budget of every job.
pub fn control() -> Control {
    Control::new().memory(16 << 30)
}

/// An input is `KIND:SIZE`, for the kinds of [`inputs::digraph`], or the name of a file.
fn digraph(name: &str) -> Result<Arc<Digraph>, Box<dyn Error>> {
    let sized = name.split_once(':').and_then(|(kind, size)| Some((kind, size.parse().ok()?)));
    Ok(Arc::new(match sized {
        Some((kind, size)) => inputs::digraph(kind, size, &control())?,
        None => arbdet::io::read_path(name, &Default::default())?.entries.into_matrix()?,
    }))
}

/// A job that returns the count of what it did.
fn counting(work: impl Fn(&Control) -> arbdet::Result<usize> + Send + Sync + 'static) -> Job {
    Job::new(move |control| Ok(Done::counting(work(control)? as u64)))
}

/// Prepares a job.
///
/// # Errors
/// If the words name no job.
pub fn job(words: &[&str]) -> Prepared {
    Ok(match *words {
        ["rank", input, k, ranker] => Job::ranking(&digraph(input)?, k.parse()?, ranker.parse()?),
        ["iterate", input, k, what] => iterate(digraph(input)?, k.parse()?, what)?,
        ["threshold", input, k] => Job::threshold(&digraph(input)?, k.parse()?),
        ["tolerance", input, tolerance] => {
            Job::determinant(&digraph(input)?, Options::new().tolerance(tolerance.parse::<f64>()?))
        }
        ["det", input, method] => {
            Job::determinant(&digraph(input)?, Options::new().method(method.parse()?))
        }
        ["enumerate", input] => Job::exhaustive(&digraph(input)?, u64::MAX),
        ["plain-enumerate", input] => {
            let graph = digraph(input)?;
            counting(move |_| Ok(black_box(baseline::enumerate(&graph)).0 as usize))
        }
        ["faer-lu", input] => Job::dense_lu(&*digraph(input)?, &control())?,
        ["faer-sparse-lu", input] => Job::sparse_lu(&*digraph(input)?)?,
        [kind @ ("band" | "signed-band"), half_width, n] => {
            Job::band(Diagonals::new(half_width.parse()?, n.parse()?, kind != "band", &control())?)
        }
        ["equilibrium", input] => {
            let graph = digraph(input)?;
            let rates = graph.arcs().filter_map(|arc| Some((arc.target, arc.source?, arc.weight)));
            let network = Network::from_rates(graph.vertex_count(), rates)?;
            counting(move |control| Ok(arbdet::equilibrium(&network, &[], control)?.len()))
        }
        ["batch", what, count, n] => batch(what, count.parse()?, n.parse()?)?,
        ["explain", input, what] => explain(digraph(input)?, what)?,
        ["load", path] => {
            let path = path.to_owned();
            counting(move |_| {
                let read = arbdet::io::read_path(&path, &Default::default());
                let read = read.map_err(|error| arbdet::Error::Invalid(error.to_string()))?;
                Ok(read.entries.into_matrix()?.arc_count())
            })
        }
        _ => return Err(format!("there is no job {words:?}").into()),
    })
}

/// Takes `count` from a lazy ranking: their `weights` alone, or with their arcs `lent`.
fn iterate(graph: Arc<Digraph>, count: usize, what: &str) -> Prepared {
    let step: fn(&mut Ranking<'_>) -> bool = match what {
        "weights" => |ranking| black_box(ranking.next_weight()).is_some(),
        "lent" => |ranking| black_box(ranking.next_ref()).is_some(),
        _ => return Err(format!("a ranking gives no {what}").into()),
    };
    Ok(counting(move |_| {
        let mut ranking = Ranking::new(&graph);
        Ok((0..count).take_while(|_| step(&mut ranking)).count())
    }))
}

/// Numbers from −1 to 1, with no pattern that would make an array of them singular.
fn signed_cells(count: usize) -> Vec<f64> {
    let mut state = 1_u64;
    let next = |_| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state as i64) as f64 / i64::MAX as f64
    };
    (0..count).map(next).collect()
}

/// A batch of `count` arrays of side `n`: their `determinants`, or as scores their `marginals` or `best`.
fn batch(what: &str, count: usize, n: usize) -> Prepared {
    let work: fn(&[f64], usize, &Control) -> arbdet::Result<()> = match what {
        "determinants" => |cells, n, _| {
            arbdet::det_stack(cells, cells.len() / (n * n), n, &Options::new()).map(drop)
        },
        "marginals" => |cells, n, control| ScoreBatch::new(cells, n)?.marginals(control).map(drop),
        "best" => |cells, n, control| ScoreBatch::new(cells, n)?.best(1, control).map(drop),
        _ => return Err(format!("a batch gives no {what}").into()),
    };
    let cells = signed_cells(count * n * n);
    Ok(counting(move |control| work(&cells, n, control).map(|()| count)))
}

/// The `marginals`, or a thousand `draws`.
fn explain(graph: Arc<Digraph>, what: &str) -> Prepared {
    let work: fn(Ensemble<'_>, &Control) -> arbdet::Result<usize> = match what {
        "marginals" => |all, control| all.marginals(control).map(|_| 1),
        "draws" => |all, control| Ok(all.sampler(control)?.draws(1, 0..1000).len()),
        _ => return Err(format!("there is no explanation {what}").into()),
    };
    Ok(counting(move |control| work(Ensemble::new(&graph), control)))
}
