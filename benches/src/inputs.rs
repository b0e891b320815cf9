//! The inputs of the benchmarks.

use std::error::Error;

use arbdet::io::rules::{Data, Interpretation, Root, find_label};
use arbdet::io::{self, ReadOptions};
use arbdet::{Band, Digraph, Family, Generator};

/// A fixed, irregular number in (0, 1].
fn weight(index: usize) -> f64 {
    1.0 - (index as f64 * 0.618_033_988_749_894_9).fract()
}

/// Numbers from −1 to 1, with no pattern that would make an array of them singular.
pub(crate) fn signed_cells(count: usize) -> Vec<f64> {
    let mut state = 1_u64;
    let next = |_| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state as i64) as f64 / i64::MAX as f64
    };
    (0..count).map(next).collect()
}

pub(crate) fn digraph(name: &str) -> Result<Digraph, Box<dyn Error>> {
    let Some((kind, n)) =
        name.split_once(':').and_then(|(kind, n)| Some((kind, n.parse::<usize>().ok()?)))
    else {
        return Ok(io::read_path(name, &ReadOptions::new())?.entries.into_matrix()?);
    };
    Ok(match kind {
        "one-root" => Generator::new(Family::Uniform, n).column_sum(0.0).digraph()?.rooted_at(0)?,
        "cycle" => {
            let steps = (0..n).flat_map(|v| [(v, (v + 1) % n), ((v + 1) % n, v)]);
            let arcs = steps.enumerate().map(|(k, (source, v))| (Some(source), v, weight(k)));
            Digraph::from_arcs(n, arcs.chain([(None, 0, 1.0)]))?
        }
        "grid" => mesh(n, 2, weight)?,
        "cube" => mesh(n, 3, weight)?,
        "tied" => mesh(n, 2, |_| 1.0)?,
        family => Generator::new(family.parse()?, n).digraph()?,
    })
}

/// Writes the matrix that a file stands for in Matrix Market form, which the jobs and their peers
/// both read. An empty `root` or `step` is none.
///
/// # Errors
/// If the file cannot be read with this meaning, or the matrix cannot be written.
pub fn save_as_matrix(
    [file, meaning, root, step]: [&str; 4],
    output: &str,
) -> Result<(), Box<dyn Error>> {
    let entries = io::read_path(file, &ReadOptions::new().meaning(meaning.parse()?))?.entries;
    let root = match root {
        "" => Root::Implied,
        label => Root::JoinedTo(
            find_label(label, entries.size(), |v| entries.label(v)).ok_or("no such root")?,
        ),
    };
    let step = (!step.is_empty()).then(|| step.parse()).transpose()?;
    let interpretation = Interpretation::new(meaning.parse()?).root(root).step(step);
    let (graph, mut text) = (interpretation.digraph(Data::Read(entries))?.built, Vec::new());
    io::write_market(&graph, &mut text)?;
    Ok(std::fs::write(output, text)?)
}

/// Each vertex has an arc from the root and from each neighbour.
fn mesh(side: usize, dimensions: u32, weight: fn(usize) -> f64) -> arbdet::Result<Digraph> {
    let into = |v: usize| {
        let along = move |step: usize| {
            let place = v / step % side;
            [(place > 0).then(|| v - step), (place + 1 < side).then(|| v + step)]
        };
        let sources = (0..dimensions).flat_map(move |axis| along(side.pow(axis))).flatten();
        sources.map(Some).chain([None]).map(move |source| (source, v))
    };
    let arcs = (0..side.pow(dimensions)).flat_map(into).enumerate();
    Digraph::from_arcs(side.pow(dimensions), arcs.map(|(k, (source, v))| (source, v, weight(k))))
}

/// The diagonals of a diagonally dominant band.
pub(crate) struct Diagonals {
    lower: Vec<Vec<f64>>,
    main: Vec<f64>,
    upper: Vec<Vec<f64>>,
}

impl Diagonals {
    pub(crate) fn new(half_width: usize, n: usize, signed: bool) -> Self {
        let entry = |index: usize| if signed { weight(index) - 0.5 } else { -weight(index) };
        let side = |seed: usize| {
            (1..=half_width)
                .map(|k| (0..n - k).map(|i| entry(7 * i + seed + k)).collect())
                .collect()
        };
        Self {
            lower: side(0),
            main: (0..n).map(|i| 2.0 * half_width as f64 + weight(i)).collect(),
            upper: side(3),
        }
    }

    fn all(&self) -> Vec<&[f64]> {
        self.lower.iter().chain([&self.main]).chain(&self.upper).map(Vec::as_slice).collect()
    }

    pub(crate) fn band(&self) -> Band<'_> {
        let (all, half_width) = (self.all(), self.lower.len());
        Band::from_diagonals(&all[..half_width], &self.main, &all[half_width + 1..])
            .expect("the right lengths")
    }
}
