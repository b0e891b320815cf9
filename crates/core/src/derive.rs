//! Digraphs made from another: with columns replaced, cut down to a part, or with entries changed.

use crate::digraph::span;
use crate::labels::Labels;
use crate::matrix::written_column;
use crate::positions::carried;
use crate::sum::exact_sum;
use crate::written::Numbers;
use crate::{Digraph, Entries, Number, Result};

impl Digraph {
    /// The digraph with the arcs into `vertex` dropped, and `vertex` joined to the root with
    /// weight 1. Its determinant is the cofactor of that diagonal entry.
    ///
    /// # Errors
    /// If there is no such vertex.
    pub fn rooted_at(&self, vertex: usize) -> Result<Self> {
        Ok(carried(self, reduced(self, &[vertex], &[vertex])?, Some(vertex)))
    }

    /// The digraph with every vertex joined to the root with weight 1, in place of its root arcs.
    /// Its arborescences with a single root arc are the spanning trees under any one vertex.
    pub fn rooted_anywhere(&self) -> Self {
        let n = self.vertex_count();
        let mut new = Self { diagonal: None, ..self.empty_like() };
        for v in 0..n {
            for arc in span(self, v).filter(|&arc| (self.sources[arc] as usize) < n) {
                new.push_arc(self.sources[arc] as usize, &self.weights.get(arc));
            }
            new.push_arc(n, &1.0.into());
            new.end_vertex();
        }
        new
    }

    /// No vertices yet, with this digraph's labels.
    pub(crate) fn empty_like(&self) -> Self {
        Self {
            starts: vec![0],
            sources: Vec::with_capacity(self.arc_count()),
            weights: Numbers::default(),
            diagonal: self.diagonal.as_ref().map(|_| Numbers::default()),
            labels: self.labels.clone(),
            positions: Default::default(),
        }
    }

    /// Adds an arc into the vertex that [`Self::end_vertex`] will end.
    pub(crate) fn push_arc(&mut self, source: usize, weight: &Number) {
        self.sources.push(source as u32);
        self.weights.push(weight);
    }

    pub(crate) fn end_vertex(&mut self) {
        self.starts.push(self.sources.len() as u32);
    }
}

/// The digraph of the reduced matrix, in which column `columns[k]` is zero but for a 1 in row
/// `rows[k]`.
pub fn reduced(graph: &Digraph, rows: &[usize], columns: &[usize]) -> Result<Digraph> {
    let n = graph.vertex_count();
    let mut unit_row = vec![None; n];
    for (&row, &column) in rows.iter().zip(columns) {
        graph.check_vertex(row.max(column))?;
        unit_row[column] = Some(row);
    }
    let mut new = graph.empty_like();
    for (v, row) in unit_row.into_iter().enumerate() {
        match row {
            Some(row) if row == v => new.push_arc(n, &1.0.into()),
            Some(row) => {
                [(row, -1.0), (n, 1.0)].iter().for_each(|&(u, x)| new.push_arc(u, &x.into()))
            }
            None => span(graph, v)
                .for_each(|arc| new.push_arc(graph.sources[arc] as usize, &graph.weights.get(arc))),
        }
        if let (Some(new), Some(old)) = (&mut new.diagonal, &graph.diagonal) {
            new.push(&row.map_or_else(|| old.get(v), |row| f64::from(row == v).into()));
        }
        new.end_vertex();
    }
    Ok(new)
}

/// The arcs among `vertices`, which must ascend, with their labels and no root arcs.
pub fn restricted(graph: &Digraph, vertices: &[usize]) -> Digraph {
    let (mut starts, mut sources, mut weights) = (vec![0], Vec::new(), Vec::new());
    for &v in vertices {
        for arc in span(graph, v) {
            if let Ok(source) = vertices.binary_search(&(graph.sources[arc] as usize)) {
                sources.push(source as u32);
                weights.push(graph.weights.values[arc]);
            }
        }
        starts.push(sources.len() as u32);
    }
    let labels = graph.labels.of(vertices.iter().copied());
    Digraph {
        starts,
        sources,
        weights: Numbers::doubles(weights),
        diagonal: None,
        labels,
        positions: Default::default(),
    }
}

/// The arcs into `vertices`, which must ascend, with those from all others as root arcs. `place`
/// gives a vertex's place in the list. Labels are dropped, and weights are rounded to doubles.
pub fn rooted_outside(
    graph: &Digraph,
    vertices: &[usize],
    place: impl Fn(usize) -> Option<usize>,
) -> Digraph {
    let arcs = vertices.iter().map(|&v| span(graph, v).len()).sum();
    let (mut sources, mut weights) = (Vec::with_capacity(arcs), Vec::with_capacity(arcs));
    let (mut starts, mut outer) = (vec![0], Vec::new());
    for &v in vertices {
        for arc in span(graph, v) {
            let weight = graph.weights.values[arc];
            match place(graph.sources[arc] as usize) {
                Some(source) => {
                    sources.push(source as u32);
                    weights.push(weight);
                }
                None => outer.push(weight),
            }
        }
        weights.append(&mut outer);
        sources.resize(weights.len(), vertices.len() as u32);
        starts.push(sources.len() as u32);
    }
    let weights = Numbers::doubles(weights);
    Digraph {
        starts,
        sources,
        weights,
        diagonal: None,
        labels: Labels::default(),
        positions: Default::default(),
    }
}

/// The digraph of the square part of the matrix on `vertices`, which must ascend. Off the diagonal
/// it has only the entries (i, j) that pass `keep`, which must imply that i is among `vertices`.
/// `None` if a column's sum is then outside the range of a double.
pub fn principal_part(
    graph: &Digraph,
    vertices: &[u32],
    keep: impl Fn(usize, usize) -> bool,
) -> Option<Digraph> {
    let root = vertices.len();
    let mut new = Digraph {
        starts: vec![0],
        sources: Vec::new(),
        weights: Numbers::default(),
        diagonal: graph.diagonal.as_ref().map(|_| Numbers::default()),
        labels: Labels::default(),
        positions: Default::default(),
    };
    let mut column = Vec::new();
    for v in vertices.iter().map(|&v| v as usize) {
        let is_kept = |arc: &usize| keep(graph.sources[*arc] as usize, v);
        let first = new.arc_count();
        for arc in span(graph, v).filter(is_kept) {
            let source = vertices.partition_point(|&u| u < graph.sources[arc]);
            new.push_arc(source, &graph.weights.get(arc));
        }
        if let Some(diagonal) = &graph.diagonal {
            column.clear();
            column.extend((first..new.arc_count()).map(|arc| -new.weights.get(arc)));
            column.push(diagonal.get(v));
            let sum = Number::sum(column.iter(), false)?.value;
            if sum != 0.0 {
                new.push_arc(root, &sum.into());
            }
            new.diagonal.as_mut()?.push(&diagonal.get(v));
        } else {
            // The other arcs still count towards the diagonal, as root arcs do.
            for arc in span(graph, v).filter(|arc| !is_kept(arc)) {
                new.push_arc(root, &graph.weights.get(arc));
            }
        }
        new.end_vertex();
    }
    Some(new)
}

/// The digraph of the matrix in which each entry (i, j, x) has become `change(i, j, x)`, with no
/// rounding. `None` if an entry or a column's sum is outside the range of a double.
pub fn with_entries_changed(
    graph: &Digraph,
    change: impl Fn(usize, usize, Number) -> (usize, usize, Number),
) -> Option<Digraph> {
    let mut entries = Entries::new(graph.vertex_count());
    entries.reserve(graph.arc_count() + graph.vertex_count());
    let mut pushed = Ok(());
    for j in 0..graph.vertex_count() {
        written_column(graph, j, |i, x| {
            let (i, j, x) = change(i, j, x);
            if pushed.is_ok() {
                pushed = entries.push(i, j, x);
            }
        })?;
    }
    pushed.and_then(|()| entries.into_matrix()).ok()
}

/// `graph` with the labels of `model`, which has as many vertices.
pub fn labelled_as(model: &Digraph, graph: Digraph) -> Digraph {
    Digraph { labels: model.labels.clone(), ..graph }
}

/// The digraph in which each rounded double of the input is one of the numbers that round to it: it is
/// moved by `share(i, j)`, from −1 to 1, of its roundoff. `None` if a column's sum then overflows.
pub fn with_last_bits_moved(
    graph: &Digraph,
    share: impl Fn(usize, usize) -> f64,
) -> Option<Digraph> {
    if graph.diagonal.is_some() {
        return with_entries_changed(graph, |i, j, x| (i, j, x.moved(share(i, j))));
    }
    let mut weights = Numbers::default();
    graph.weights.iter().enumerate().for_each(|(arc, x)| weights.push(&x.moved(share(arc, 0))));
    Some(Digraph { weights, ..graph.clone() })
}

/// The digraph of the matrix that has the magnitudes of this one's entries, negated off the diagonal.
/// `None` if a column's sum overflows.
pub fn comparison_matrix(graph: &Digraph, transposed: bool) -> Option<Digraph> {
    let is_doubles = |numbers: &Numbers| numbers.tags.is_empty();
    let diagonal =
        graph.diagonal.as_ref().filter(|own| is_doubles(own) && is_doubles(&graph.weights));
    let Some(diagonal) = diagonal.filter(|_| !transposed) else {
        return with_entries_changed(graph, |i, j, x| {
            let x = if (x.to_f64() < 0.0) == (i == j) { -x } else { x };
            if transposed { (j, i, x) } else { (i, j, x) }
        });
    };
    // The arcs of a matrix of doubles keep their places, and only its root arcs are summed again.
    let (n, mut new) = (graph.vertex_count(), graph.empty_like());
    let weights = &mut new.weights.values;
    for (v, own) in diagonal.values.iter().enumerate() {
        let arcs = span(graph, v);
        let inner =
            arcs.start..arcs.end - usize::from(graph.sources[arcs].last() == Some(&(n as u32)));
        new.sources.extend_from_slice(&graph.sources[inner.clone()]);
        weights.extend(graph.weights.values[inner.clone()].iter().map(|weight| weight.abs()));
        let others = weights[weights.len() - inner.len()..].iter().map(|weight| -weight);
        let root_arc = Some(exact_sum(others.chain([own.abs()]))).filter(|sum| sum.is_finite())?;
        if root_arc != 0.0 {
            new.sources.push(n as u32);
            weights.push(root_arc);
        }
        new.starts.push(weights.len() as u32);
    }
    new.diagonal = Some(Numbers::doubles(diagonal.values.iter().map(|x| x.abs()).collect()));
    Some(new)
}
