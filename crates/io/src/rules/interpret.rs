//! From numbers and what they mean to a digraph or a network.

use arbdet_core::engine::arcs::{arc_id, sources, span};
use arbdet_core::engine::matrix::{
    matrix_of_dense, matrix_of_entries, network_of_dense, network_of_entries,
};
use arbdet_core::{ArcId, Digraph, Entries, Error, Network, Number, Result};
use faer::MatRef;
use rustc_hash::FxHashMap;

use super::labels::find_label;
use super::meaning::Meaning;
use super::orientation;
use super::remark::Remark;

/// Numbers that have no meaning yet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Data<'a> {
    /// Triples, with their labels.
    Entries(Entries),
    /// Triples from [`read`](crate::read), which has already checked that rates are stored by rows.
    Read(Entries),
    /// A square array, whose vertices are labelled by their indices from 0.
    Dense(MatRef<'a, f64>),
}

/// Where the root is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Root {
    /// A matrix has its own. For arcs it is the vertex labelled 0.
    #[default]
    Implied,
    /// This vertex loses its in-arcs, and is joined to the root with weight 1.
    JoinedTo(usize),
    /// For arcs, this vertex becomes the root. For any other meaning it is joined to it.
    Vertex(usize),
    /// For arcs, every vertex is joined to the root with weight 1. The arborescences with a single
    /// root arc are then those under any one vertex.
    Any,
}

/// What some [`Data`] stands for, and how it becomes a digraph or a network.
///
/// ```
/// use arbdet_io::rules::{Data, Interpretation, Meaning, Root};
///
/// let mut edges = arbdet_core::Entries::new(3);
/// [(0, 1), (1, 2), (2, 0)].into_iter().try_for_each(|(i, j)| edges.push(i, j, 1))?;
/// let triangle = Interpretation::new(Meaning::Arcs).undirected(true).root(Root::Vertex(2));
/// assert_eq!(triangle.digraph(Data::Entries(edges))?.built.arc_count(), 4);
/// # Ok::<(), arbdet_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Interpretation {
    meaning: Meaning,
    root: Root,
    step: Option<Number>,
    undirected: bool,
    needs_root: bool,
    tracks_arcs: bool,
}

/// A digraph or a network, with what was decided on the way to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interpreted<T> {
    /// The digraph or the network.
    pub built: T,
    /// The vertex of the data that became the root. Those after it have moved down by one.
    pub root: Option<usize>,
    /// If [`Interpretation::tracks_arcs`] asks for it, the arc that each entry became. Where the
    /// data is undirected, those of the reversed entries follow.
    pub arcs: Vec<Option<ArcId>>,
    /// For scores, that of each arc. The digraph's own weights are then all 1.
    pub scores: Option<Vec<f64>>,
    /// What a person should know.
    pub remarks: Vec<Remark>,
}

impl<T> Interpreted<T> {
    fn new(built: T, remarks: Vec<Remark>) -> Self {
        Self { built, root: None, arcs: Vec::new(), scores: None, remarks }
    }

    /// The same, with what was built changed by `change`.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Interpreted<U> {
        let Self { built, root, arcs, scores, remarks } = self;
        Interpreted { built: change(built), root, arcs, scores, remarks }
    }
}

impl Interpretation {
    /// Data with this meaning, and the root that it implies.
    pub fn new(meaning: Meaning) -> Self {
        Self {
            meaning,
            root: Root::Implied,
            step: None,
            undirected: false,
            needs_root: true,
            tracks_arcs: false,
        }
    }

    /// Says where the root is.
    #[must_use]
    pub fn root(self, root: Root) -> Self {
        Self { root, ..self }
    }

    /// For rates, takes the matrix I + Λ·`step`.
    #[must_use]
    pub fn step(self, step: impl Into<Option<Number>>) -> Self {
        Self { step: step.into(), ..self }
    }

    /// Makes each entry stand for both directions.
    #[must_use]
    pub fn undirected(self, undirected: bool) -> Self {
        Self { undirected, ..self }
    }

    /// Whether arcs or rates that are left with no root are refused, as they are by default. A minor
    /// makes its own roots.
    #[must_use]
    pub fn needs_root(self, needs_root: bool) -> Self {
        Self { needs_root, ..self }
    }

    /// For arcs, records which arc each entry became.
    #[must_use]
    pub fn tracks_arcs(self, tracks_arcs: bool) -> Self {
        Self { tracks_arcs, ..self }
    }

    /// The data as a rate network, whatever the meaning and the root.
    ///
    /// # Errors
    /// [`Error::StoredByColumns`], or a fault in an entry, with its indices.
    pub fn network(&self, data: Data<'_>) -> Result<Interpreted<Network>> {
        let mut remarks = Vec::new();
        let network = match data {
            Data::Dense(rates) if !self.undirected => {
                let network = network_of_dense(rates)?.numbered_from(0);
                remarks.extend(orientation::check_dense(rates)?);
                network
            }
            data => {
                let is_checked = matches!(data, Data::Read(_));
                let rates = self.entries(data, &mut remarks)?;
                if !is_checked {
                    remarks.extend(orientation::check(rates.size(), rates.iter())?);
                }
                network_of_entries(rates)?
            }
        };
        Ok(Interpreted::new(network, remarks))
    }

    /// The digraph of the data.
    ///
    /// # Errors
    /// [`Error::NoRoot`] or [`Error::NoRootOrStep`], those of [`Self::network`], or if there is a
    /// time step but the data is no rates.
    pub fn digraph(&self, data: Data<'_>) -> Result<Interpreted<Digraph>> {
        if self.step.is_some() && self.meaning != Meaning::Rates {
            return Err(Error::Invalid("only rates have a time step".into()));
        }
        let mut remarks = Vec::new();
        let graph = match (self.meaning, data) {
            (Meaning::Arcs, data) => return self.arcs(self.entries(data, &mut remarks)?, remarks),
            (Meaning::Scores, data) => {
                return self.scores(self.entries(data, &mut remarks)?, remarks);
            }
            (Meaning::Matrix, Data::Dense(matrix)) if !self.undirected => {
                matrix_of_dense(matrix)?.numbered_from(0)
            }
            (Meaning::Matrix, data) => matrix_of_entries(self.entries(data, &mut remarks)?)?,
            (Meaning::Rates, data) => {
                let network = self.network(data)?;
                remarks = network.remarks;
                let has_no_root = matches!(self.root, Root::Implied | Root::Any)
                    && network.built.state_count() > 0;
                match &self.step {
                    Some(step) => network.built.step_digraph(step.clone())?,
                    None if has_no_root && self.needs_root => return Err(Error::NoRootOrStep),
                    None => network.built.into_digraph(),
                }
            }
        };
        match self.root {
            Root::JoinedTo(vertex) | Root::Vertex(vertex) => {
                Ok(Interpreted::new(graph.rooted_at(vertex)?, remarks))
            }
            Root::Implied | Root::Any => Ok(Interpreted::new(graph, remarks)),
        }
    }

    /// The data as triples, in both directions if it is undirected.
    fn entries(&self, data: Data<'_>, remarks: &mut Vec<Remark>) -> Result<Entries> {
        let mut entries = match data {
            Data::Entries(entries) | Data::Read(entries) => entries,
            Data::Dense(matrix) => present_entries(matrix, self.meaning)?,
        };
        if self.undirected {
            remarks.extend(is_symmetric(&entries).then_some(Remark::AlreadySymmetric));
            entries.mirror();
        }
        Ok(entries)
    }

    /// Arcs of weight 1, each with its entry's number as its score.
    fn scores(&self, entries: Entries, remarks: Vec<Remark>) -> Result<Interpreted<Digraph>> {
        let mut units = entries.labels_only();
        entries.iter().try_for_each(|(i, j, _)| units.push(i, j, 1.0))?;
        let mut found = self.clone().tracks_arcs(true).arcs(units, remarks)?;
        // A dense table of scores has a number in every cell, whether or not it can be an arc.
        if entries.len() >= entries.size() * entries.size().saturating_sub(1) {
            found
                .remarks
                .retain(|remark| !matches!(remark, Remark::Loops(_) | Remark::ArcsIntoRoot(_)));
        }
        let mut scores = vec![0.0; found.built.arc_count()];
        for (arc, (_, _, score)) in found.arcs.iter().zip(entries.iter()) {
            arc.inspect(|arc| scores[arc.index()] = score);
        }
        let arcs = if self.tracks_arcs { found.arcs } else { Vec::new() };
        Ok(Interpreted { arcs, scores: Some(scores), ..found })
    }

    fn arcs(&self, entries: Entries, mut remarks: Vec<Remark>) -> Result<Interpreted<Digraph>> {
        let n = entries.size();
        let count = |wanted: &dyn Fn(usize, usize) -> bool| {
            entries.iter().filter(|&(i, j, x)| x != 0.0 && wanted(i, j)).count()
        };
        remarks.extend(Some(count(&|i, j| i == j)).filter(|&loops| loops > 0).map(Remark::Loops));
        let root = match self.root {
            Root::Implied => {
                entries.vertex("0").or_else(|| find_label("0", n, |v| entries.label(v)))
            }
            Root::Vertex(vertex) => Some(vertex),
            Root::JoinedTo(_) | Root::Any => None,
        };
        if self.root == Root::Implied {
            let entering = count(&|i, j| i != j && Some(j) == root);
            let leaving = count(&|i, j| i != j && Some(i) == root);
            // A vertex 0 that arcs only enter is a sink, and hardly meant as the root.
            if self.needs_root && n > 0 && (root.is_none() || (leaving == 0 && entering > 0)) {
                return Err(Error::NoRoot);
            }
            remarks.extend((entering > 0).then_some(Remark::ArcsIntoRoot(entering)));
        }
        let tracked =
            Vec::from_iter(entries.iter().take(if self.tracks_arcs { usize::MAX } else { 0 }));
        let graph = entries.into_arcs(root)?;
        let built = match self.root {
            Root::JoinedTo(vertex) => graph.rooted_at(vertex)?,
            Root::Any => graph.rooted_anywhere(),
            Root::Implied | Root::Vertex(_) => graph,
        };
        Ok(Interpreted {
            arcs: arcs_of(&tracked, &built, root),
            built,
            root,
            scores: None,
            remarks,
        })
    }
}

fn present_entries(matrix: MatRef<'_, f64>, meaning: Meaning) -> Result<Entries> {
    let (rows, columns) = matrix.shape();
    if rows != columns {
        return Err(Error::NotSquare { rows, columns });
    }
    let mut entries = Entries::new(rows).numbered_from(0);
    for (row, column) in (0..columns).flat_map(|j| (0..rows).map(move |i| (i, j))) {
        match matrix[(row, column)] {
            value if meaning.is_absent(value) => {}
            value if value.is_finite() => entries.push(row, column, value)?,
            value => return Err(Error::NotFinite { row, column, value }),
        }
    }
    Ok(entries)
}

/// Whether there are arcs, and each has a reverse of the same weight.
fn is_symmetric(entries: &Entries) -> bool {
    let mut excess: FxHashMap<_, i64> = FxHashMap::default();
    for (i, j, x) in entries.iter().filter(|&(i, j, x)| i != j && x != 0.0) {
        *excess.entry((i.min(j), i.max(j), x.to_bits())).or_default() += if i < j { 1 } else { -1 };
    }
    !excess.is_empty() && excess.values().all(|&excess| excess == 0)
}

/// The arc of `graph` that each entry became. Parallel arcs keep the order of their entries.
fn arcs_of(
    entries: &[(usize, usize, f64)],
    graph: &Digraph,
    root: Option<usize>,
) -> Vec<Option<ArcId>> {
    let n = graph.vertex_count();
    let place = |v: usize| match root {
        Some(root) if v == root => n,
        _ => v - usize::from(root.is_some_and(|root| v > root)),
    };
    // At the first of some parallel arcs, how many of them are taken.
    let mut taken = vec![0; if entries.is_empty() { 0 } else { graph.arc_count() }];
    let arc_of = |&(i, j, x): &(usize, usize, f64)| {
        let (source, target) = (place(i) as u32, place(j));
        let arcs = (x != 0.0 && target < n).then(|| span(graph, target))?;
        let first = arcs.start + sources(graph)[arcs.clone()].partition_point(|&u| u < source);
        (first < arcs.end && sources(graph)[first] == source).then(|| {
            taken[first] += 1;
            arc_id(first + taken[first] - 1)
        })
    };
    entries.iter().map(arc_of).collect()
}
