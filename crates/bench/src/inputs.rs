//! The built-in inputs.

use arbdet::{Band, Control, Digraph, Error, Extended, Family, Generator, Result};

/// A fixed, irregular number in (0, 1].
fn weight(index: usize) -> f64 {
    1.0 - (index as f64 * 0.618_033_988_749_894_9).fract()
}

/// The digraph of a generated family with `size` vertices; or of `one-root`, `cycle`, `chain` or `ring`; or a `grid`, a `cube` or a
/// `tied` grid with that side.
///
/// # Errors
/// If there is no such `kind`, or the digraph is over the memory budget.
pub fn digraph(kind: &str, size: usize, control: &Control) -> Result<Digraph> {
    let generator = |family| Generator::new(family, size).control(control.clone());
    match kind {
        "one-root" => generator(Family::Uniform).column_sum(0.0).digraph()?.rooted_at(0),
        "cycle" => {
            let steps = (0..size).flat_map(|v| [(v, (v + 1) % size), ((v + 1) % size, v)]);
            let arcs = steps.enumerate().map(|(k, (source, v))| (Some(source), v, weight(k)));
            Digraph::from_arcs(size, arcs.chain([(None, 0, 1.0)]))
        }
        "chain" => two_way(size, (1..size).map(|v| (v - 1, v, weight(v)))),
        "ring" => two_way(size, (0..size).map(|v| (v, (v + 1) % size, 1.0))),
        "grid" => mesh(size, 2, weight),
        "cube" => mesh(size, 3, weight),
        "tied" => mesh(size, 2, |_| 1.0),
        family => generator(family.parse()?).digraph(),
    }
}

/// Each edge is an arc both ways, and each vertex has a weak root arc.
fn two_way(n: usize, edges: impl Iterator<Item = (usize, usize, f64)>) -> Result<Digraph> {
    let arcs = edges.flat_map(|(u, v, weight)| [(Some(u), v, weight), (Some(v), u, weight)]);
    Digraph::from_arcs(n, arcs.chain((0..n).map(|v| (None, v, 0.01))))
}

/// Each vertex has an arc from the root and from each neighbour.
fn mesh(side: usize, dimensions: u32, weight: fn(usize) -> f64) -> Result<Digraph> {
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
pub struct Diagonals {
    lower: Vec<Vec<f64>>,
    main: Vec<f64>,
    upper: Vec<Vec<f64>>,
}

impl Diagonals {
    /// A band of `n` rows, whose arcs have both signs if it is `signed`.
    ///
    /// # Errors
    /// If it is wider than its rows, or over the memory budget.
    pub fn new(half_width: usize, n: usize, signed: bool, control: &Control) -> Result<Self> {
        if half_width >= n {
            return Err(Error::Invalid(format!("{n} rows have no half-width of {half_width}")));
        }
        control.check_memory("the band", 8.0 * (2 * half_width + 1) as f64 * n as f64)?;
        let entry = |index: usize| if signed { weight(index) - 0.5 } else { -weight(index) };
        let side = |seed: usize| {
            (1..=half_width)
                .map(|k| (0..n - k).map(|i| entry(7 * i + seed + k)).collect())
                .collect()
        };
        let main = (0..n).map(|i| 2.0 * half_width as f64 + weight(i)).collect();
        Ok(Self { lower: side(0), main, upper: side(3) })
    }

    /// The band that borrows them.
    pub fn band(&self) -> Band<'_> {
        let [lower, upper] =
            [&self.lower, &self.upper].map(|side| Vec::from_iter(side.iter().map(Vec::as_slice)));
        Band::from_diagonals(&lower, &self.main, &upper).expect("the right lengths")
    }

    fn entry(&self, i: usize, j: usize) -> f64 {
        let found = match i.cmp(&j) {
            std::cmp::Ordering::Less => self.upper[j - i - 1].get(i),
            std::cmp::Ordering::Equal => self.main.get(i),
            std::cmp::Ordering::Greater => self.lower[i - j - 1].get(j),
        };
        found.copied().unwrap_or(0.0)
    }

    /// The determinant by the textbook's elimination, which shares no code with the engines. A dominant diagonal
    /// needs no row exchanges.
    pub(crate) fn plain_determinant(&self) -> Extended {
        let last = self.lower.len();
        // The rows and columns from the pivot's on, as far as the band reaches.
        let row = |i: usize| Vec::from_iter((0..=last).map(|j| self.entry(i, j)));
        let (mut window, mut product) = (Vec::from_iter((0..=last).map(row)), Extended::ONE);
        for k in 0..self.main.len() {
            product *= Extended::new(window[0][0]);
            for i in 1..=last {
                let multiplier = window[i][0] / window[0][0];
                (1..=last)
                    .for_each(|j| window[i][j - 1] = window[i][j] - multiplier * window[0][j]);
            }
            window.rotate_left(1);
            for i in 0..=last {
                window[i][last] = self.entry(k + 1 + i, k + 1 + last);
                window[last][i] = self.entry(k + 1 + last, k + 1 + i);
            }
        }
        product
    }
}

#[test]
fn the_plain_determinant_of_a_band_is_the_exact_one() {
    for (half_width, n) in [(0, 3), (1, 2), (1, 9), (2, 3), (2, 30), (5, 17)] {
        let diagonals = Diagonals::new(half_width, n, n % 2 == 1, &Control::new()).unwrap();
        let exactly = arbdet::Options::new().method(arbdet::Method::Exact);
        let exact = arbdet::det_with(&diagonals.band().to_digraph().unwrap(), &exactly).unwrap();
        let error = diagonals.plain_determinant().relative_error(exact.value).unwrap();
        assert!(error.to_f64_lossy() < 1e-14, "{half_width}, {n}");
    }
}
