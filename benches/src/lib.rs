//! The work that is timed, shared by the criterion benchmarks and by `scripts/bench`.
//!
//! A job is named by a few words, such as `rank uniform:20 1000000 camerini`. [`job`] prepares its
//! input, and returns the work alone.

mod baseline;
mod inputs;

use std::error::Error;
use std::hint::black_box;

use arbdet::faer::linalg::solvers::PartialPivLu;
use arbdet::faer::sparse::{SparseColMat, Triplet};
use arbdet::faer::{self, Par};
use arbdet::{
    Band, Control, Digraph, Ensemble, Enumeration, Method, Network, Options, Ranker, Ranking,
    ScoreBatch,
};

pub use crate::inputs::save_as_matrix;
use crate::inputs::{Diagonals, digraph};

/// Work to time. It returns the count of what it did: arborescences, rows or 1.
pub type Job = Box<dyn Fn() -> u64 + Send + Sync>;

fn determinant(graph: Digraph, options: Options) -> Job {
    let options = options.control(Control::new().memory(16 << 30));
    Box::new(move || {
        arbdet::det_with(&graph, &options).expect("a valid job").arborescences.unwrap_or(1)
    })
}

fn use_the_pool() {
    faer::set_global_parallelism(if rayon::current_num_threads() > 1 {
        Par::rayon(0)
    } else {
        Par::Seq
    });
}

/// Prepares a job. An input is `FAMILY:N`, `one-root:N`, `cycle:N`, `grid:SIDE`, `cube:SIDE`, `tied:SIDE` or
/// the name of a file.
///
/// # Errors
/// If the words name no job.
pub fn job(words: &[&str]) -> Result<Job, Box<dyn Error>> {
    Ok(match *words {
        ["rank", input, k, ranker] => {
            let ranker =
                Ranker::ALL.iter().find(|known| known.name() == ranker).ok_or("no such ranker")?;
            determinant(
                digraph(input)?,
                Options::new().method(Method::KBest).count(k.parse::<u64>()?).ranker(*ranker),
            )
        }
        ["iterate", input, k, what] => iterate(digraph(input)?, k.parse()?, what)?,
        ["threshold", input, k] => determinant(
            digraph(input)?,
            Options::new().method(Method::Threshold).count(k.parse::<u64>()?),
        ),
        ["tolerance", input, tolerance] => {
            determinant(digraph(input)?, Options::new().tolerance(tolerance.parse::<f64>()?))
        }
        ["det", input, method] => {
            determinant(digraph(input)?, Options::new().method(method.parse()?))
        }
        ["enumerate", input] => {
            let graph = digraph(input)?;
            Box::new(move || {
                Enumeration::new(&graph, &Control::new()).expect("a valid job").sum().count
            })
        }
        ["plain-enumerate", input] => {
            let graph = digraph(input)?;
            Box::new(move || black_box(baseline::enumerate(&graph)).0)
        }
        ["faer-lu", input] => {
            let matrix = digraph(input)?.to_matrix();
            Box::new(move || {
                use_the_pool();
                black_box(PartialPivLu::new(matrix.as_ref()));
                1
            })
        }
        ["faer-lu-in-place", input] => {
            let matrix = digraph(input)?.to_matrix();
            Box::new(move || {
                use_the_pool();
                black_box(baseline::lu_in_place(&matrix));
                1
            })
        }
        ["faer-sparse-lu", input] => {
            let graph = digraph(input)?;
            let triplets: Vec<_> =
                graph.to_triplets().into_iter().map(|(i, j, x)| Triplet::new(i, j, x)).collect();
            let matrix = SparseColMat::<usize, f64>::try_new_from_triplets(
                graph.vertex_count(),
                graph.vertex_count(),
                &triplets,
            )?;
            Box::new(move || {
                use_the_pool();
                u64::from(black_box(matrix.sp_lu()).is_ok())
            })
        }
        [kind @ ("band" | "signed-band" | "continuant"), half_width, n] => {
            band(kind, half_width.parse()?, n.parse()?)
        }
        ["dense-equilibrium", n] => {
            let rates = -digraph(&format!("uniform:{n}"))?.to_matrix();
            // By rows, as numpy holds it.
            let by_rows = rates.transpose().to_owned();
            Box::new(move || {
                equilibrium(&Network::from_matrix(by_rows.transpose()).expect("valid rates"))
            })
        }
        ["equilibrium", input] => {
            let graph = digraph(input)?;
            let rates = graph.arcs().filter_map(|arc| Some((arc.target, arc.source?, arc.weight)));
            let network = Network::from_rates(graph.vertex_count(), rates)?;
            Box::new(move || equilibrium(&network))
        }
        ["batch", what, count, n] => batch(what, count.parse()?, n.parse()?)?,
        ["explain", input, what] => explain(digraph(input)?, what)?,
        [kind @ ("parse" | "load"), path] => {
            let (path, build) = (path.to_owned(), kind == "load");
            Box::new(move || {
                let entries = arbdet::io::read_path(&path, &Default::default())
                    .expect("a valid file")
                    .entries;
                if build {
                    entries.into_matrix().expect("a valid matrix").arc_count() as u64
                } else {
                    entries.len() as u64
                }
            })
        }
        _ => return Err(format!("there is no job {words:?}").into()),
    })
}

/// Takes `count` from a lazy ranking: their `weights` alone, or their arcs `lent` or `owned`.
fn iterate(graph: Digraph, count: usize, what: &str) -> Result<Job, Box<dyn Error>> {
    let step: fn(&mut Ranking<'_>) -> bool = match what {
        "weights" => |ranking| black_box(ranking.next_weight()).is_some(),
        "lent" => |ranking| black_box(ranking.next_ref()).is_some(),
        "owned" => |ranking| black_box(ranking.next()).is_some(),
        _ => return Err(format!("a ranking gives no {what}").into()),
    };
    Ok(Box::new(move || {
        let mut ranking = Ranking::new(&graph);
        (0..count).take_while(|_| step(&mut ranking)).count() as u64
    }))
}

/// A batch of `count` arrays of side `n`: their `determinants`, or as scores their `marginals` or `best`.
fn batch(what: &str, count: usize, n: usize) -> Result<Job, Box<dyn Error>> {
    fn scores(cells: &[f64], n: usize) -> ScoreBatch<'_, f64> {
        ScoreBatch::new(cells, n).expect("whole arrays")
    }
    let work: fn(&[f64], usize) -> bool = match what {
        "determinants" => {
            |cells, n| arbdet::det_stack(cells, cells.len() / (n * n), n, &Options::new()).is_ok()
        }
        "marginals" => |cells, n| scores(cells, n).marginals(&Control::new()).is_ok(),
        "best" => |cells, n| scores(cells, n).best(1, &Control::new()).is_ok(),
        _ => return Err(format!("a batch gives no {what}").into()),
    };
    let cells = inputs::signed_cells(count * n * n);
    Ok(Box::new(move || {
        assert!(work(&cells, n), "a valid job");
        count as u64
    }))
}

/// The `marginals`, or a thousand `draws`.
fn explain(graph: Digraph, what: &str) -> Result<Job, Box<dyn Error>> {
    let work: fn(Ensemble<'_>, &Control) -> arbdet::Result<usize> = match what {
        "marginals" => |all, control| all.marginals(control).map(|_| 1),
        "draws" => |all, control| Ok(all.sampler(control)?.draws(1, 0..1000).len()),
        _ => return Err(format!("there is no explanation {what}").into()),
    };
    Ok(Box::new(move || work(Ensemble::new(&graph), &Control::new()).expect("a valid job") as u64))
}

fn equilibrium(network: &Network) -> u64 {
    arbdet::equilibrium(network, &[], &Control::new()).expect("one closed class").len() as u64
}

fn band(kind: &str, half_width: usize, n: usize) -> Job {
    let diagonals = Diagonals::new(half_width, n, kind == "signed-band");
    let work: fn(&Band<'_>) = match kind {
        "continuant" => |band| drop(black_box(arbdet::continuant(band))),
        _ => |band| drop(black_box(arbdet::det_band(band, &Control::new()))),
    };
    Box::new(move || {
        work(&diagonals.band());
        n as u64
    })
}
