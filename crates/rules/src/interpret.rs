//! From numbers and what they mean to a digraph or a network.

use arbdet_core::engine::arcs::{
    Listed, NO_ENTRY, Traced, edge_lines, listed_as, traced, with_edges,
};
use arbdet_core::engine::matrix::{
    matrix_of_dense, matrix_of_entries, network_of_dense, network_of_entries,
};
use arbdet_core::{Digraph, Entries, Error, Network, Number, Result};
use faer::MatRef;
use rustc_hash::FxHashMap;

use super::edges::Triangle;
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
    /// Triples from the reader of a file, which has already checked that rates are stored by rows.
    Read(Entries),
    /// A square array, whose vertices are labelled by their indices from 0.
    Dense(MatRef<'a, f64>),
}

/// Where the root is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Root {
    /// A matrix has its own. For arcs it is the vertex labelled 0. Among edges any vertex serves, and that
    /// one or else the first is joined to the root.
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
/// use arbdet_rules::{Data, Interpretation, Meaning, Root};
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
    scored: bool,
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
    /// If [`Interpretation::tracks_arcs`] asks for it, the entry that each arc came from, if any. Where
    /// the data is undirected, the reversed entries follow the others.
    pub entries: Vec<Option<u32>>,
    /// For scores, that of each arc. The digraph's own weights are then all 1.
    pub scores: Option<Vec<f64>>,
    /// What each score as written has beyond its double, unless all were given as doubles. A proof
    /// for the scores as written needs them: see `Ensemble::score_remainders`.
    pub score_remainders: Option<Vec<f64>>,
    /// What a person should know.
    pub remarks: Vec<Remark>,
}

impl<T> Interpreted<T> {
    fn new(built: T, remarks: Vec<Remark>) -> Self {
        Self {
            built,
            root: None,
            entries: Vec::new(),
            scores: None,
            score_remainders: None,
            remarks,
        }
    }

    /// The same, with what was built changed by `change`.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Interpreted<U> {
        let Self { built, root, entries, scores, score_remainders, remarks } = self;
        Interpreted { built: change(built), root, entries, scores, score_remainders, remarks }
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
            scored: false,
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

    /// Takes the numbers on arcs or edges as scores, as [`Meaning::Scores`] does for arcs.
    #[must_use]
    pub fn scored(self, scored: bool) -> Self {
        Self { scored, ..self }
    }

    fn has_scores(&self) -> bool {
        self.scored || self.meaning == Meaning::Scores
    }

    /// Whether arcs or rates that are left with no root are refused, as they are by default. A minor
    /// makes its own roots.
    #[must_use]
    pub fn needs_root(self, needs_root: bool) -> Self {
        Self { needs_root, ..self }
    }

    /// For arcs, records which entry each arc came from.
    #[must_use]
    pub fn tracks_arcs(self, tracks_arcs: bool) -> Self {
        Self { tracks_arcs, ..self }
    }

    /// The meaning, the root, the time step, and whether the data is undirected.
    #[doc(hidden)]
    pub fn parts(&self) -> (Meaning, Root, Option<&Number>, bool) {
        (self.meaning, self.root, self.step.as_ref(), self.undirected)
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
                    let remark = orientation::check(rates.size(), rates.iter())?;
                    remarks.extend(remark.map(|remark| remark.labelled(|v| rates.label(v).into())));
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
            (Meaning::Edges, data) => return self.edges(data),
            (Meaning::Arcs | Meaning::Scores, data) => {
                return self.arcs(self.entries(data, &mut remarks)?, remarks);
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

    /// `graph`, which these rules made with this vertex as its `root`, with the
    /// [position](Digraph::position) of each arc among `lines`. Those are a row, a column, and whether their
    /// number makes an arc. A matrix and an undirected graph have their positions already.
    pub fn listed(
        &self,
        graph: Digraph,
        root: Option<usize>,
        lines: &[(usize, usize, bool)],
    ) -> Digraph {
        if matches!(self.meaning, Meaning::Matrix | Meaning::Edges) {
            return graph;
        }
        let place = |v: usize| {
            (Some(v) != root).then(|| v - usize::from(root.is_some_and(|root| v > root)))
        };
        let ways = if self.undirected { &[false, true][..] } else { &[false] };
        let list = ways.iter().flat_map(|&is_reversed| {
            lines.iter().zip(0..).filter_map(move |(&(i, j, is_present), position)| {
                // The rate from i to j is the arc j → i.
                let (source, target) =
                    if is_reversed != (self.meaning == Meaning::Rates) { (j, i) } else { (i, j) };
                Some(Listed { position, ends: (place(source), place(target)?), is_present })
            })
        });
        let joined = match self.root {
            Root::JoinedTo(vertex) | Root::Vertex(vertex) if root.is_none() => Some(vertex),
            _ => None,
        };
        listed_as(graph, lines.len(), list, |v| Some(v) == joined)
    }

    /// The data as triples, in both directions if it is undirected.
    fn entries(&self, data: Data<'_>, remarks: &mut Vec<Remark>) -> Result<Entries> {
        let mut entries = match data {
            Data::Entries(entries) | Data::Read(entries) => entries,
            Data::Dense(matrix) => present_entries(matrix, self.has_scores())?,
        };
        if self.undirected {
            remarks.extend(is_symmetric(&entries).then_some(Remark::AlreadySymmetric));
            entries.mirror();
        }
        Ok(entries)
    }

    /// An undirected graph. Each entry is an edge, but a square array has two cells for each.
    fn edges(&self, data: Data<'_>) -> Result<Interpreted<Digraph>> {
        let (mut entries, mut remarks) = match data {
            Data::Entries(entries) | Data::Read(entries) => {
                let remarks =
                    Vec::from_iter(is_symmetric(&entries).then_some(Remark::EdgesListedTwice));
                (entries, remarks)
            }
            Data::Dense(matrix) => {
                let mut cells = present_entries(matrix, self.has_scores())?;
                let triangle = Triangle::of(&cells)?;
                cells.retain(|i, j| triangle.has(i, j));
                (cells, triangle.remarks)
            }
        };
        let joined = match self.root {
            Root::JoinedTo(vertex) | Root::Vertex(vertex) => Some(vertex),
            _ if !self.needs_root || entries.size() == 0 => None,
            Root::Implied | Root::Any => Some(entries.vertex("0").unwrap_or(0)),
        };
        let lines = edge_lines(&entries, self.has_scores());
        let loops = lines.iter().filter(|&&([i, j], is_present)| i == j && is_present).count();
        remarks.extend((loops > 0).then_some(Remark::Loops(loops)));
        entries.mirror();
        let build = |entries: Entries| {
            let graph = entries.into_arcs(None)?;
            match joined {
                Some(vertex) => graph.rooted_at(vertex),
                None => Ok(graph),
            }
        };
        let mut found =
            self.build(entries, build, remarks)?.map(|graph| with_edges(graph, joined, &lines));
        if let Some((joined, apart)) =
            joined.and_then(|v| Some((v, found.built.unreachable_vertex()?)))
        {
            let [first, second] = [joined, apart].map(|v| found.built.label(v).into_owned());
            found.remarks.push(Remark::Disconnected(first, second));
        }
        Ok(found)
    }

    /// Arcs with their numbers as weights, or as scores beside weights of 1.
    fn arcs(&self, entries: Entries, mut remarks: Vec<Remark>) -> Result<Interpreted<Digraph>> {
        let (n, are_scores) = (entries.size(), self.has_scores());
        let count = |wanted: &dyn Fn(usize, usize) -> bool| {
            entries.iter().filter(|&(i, j, x)| (are_scores || x != 0.0) && wanted(i, j)).count()
        };
        // A dense table of scores has a number in every cell, whether or not it can be an arc.
        let is_table = are_scores && entries.len() >= n * n.saturating_sub(1);
        let loops = if is_table { 0 } else { count(&|i, j| i == j) };
        remarks.extend((loops > 0).then_some(Remark::Loops(loops)));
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
            remarks.extend((entering > 0 && !is_table).then_some(Remark::ArcsIntoRoot(entering)));
        }
        let build = |entries: Entries| {
            let graph = entries.into_arcs(root)?;
            match self.root {
                Root::JoinedTo(vertex) => graph.rooted_at(vertex),
                Root::Any => Ok(graph.rooted_anywhere()),
                Root::Implied | Root::Vertex(_) => Ok(graph),
            }
        };
        Ok(Interpreted { root, ..self.build(entries, build, remarks)? })
    }

    /// What `build` makes of the entries, with their scores and places if those are wanted.
    fn build(
        &self,
        entries: Entries,
        build: impl FnOnce(Entries) -> Result<Digraph>,
        remarks: Vec<Remark>,
    ) -> Result<Interpreted<Digraph>> {
        if !self.has_scores() && !self.tracks_arcs {
            return Ok(Interpreted::new(build(entries)?, remarks));
        }
        let Traced { graph: built, entries, scores, score_remainders } =
            traced(entries, self.has_scores(), build)?;
        let wanted = if self.tracks_arcs { &entries[..] } else { &[] };
        let entries = wanted.iter().map(|&entry| (entry != NO_ENTRY).then_some(entry)).collect();
        Ok(Interpreted { built, root: None, entries, scores, score_remainders, remarks })
    }
}

fn present_entries(matrix: MatRef<'_, f64>, are_scores: bool) -> Result<Entries> {
    let meaning = if are_scores { Meaning::Scores } else { Meaning::Arcs };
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
