//! A digraph's matrix as LU takes it: scaled, and in block triangular order.

use arbdet_core::engine::arcs::Components;
use arbdet_core::engine::matrix::{column, permutation_sign};
use arbdet_core::{Digraph, Extended, Result};
use arbdet_dense::{Tableau, random_row};

use crate::columns::ByColumns;
use crate::matching::Matching;
use crate::scaling::Scaling;

/// Whether the entries between the diagonal blocks are wanted. A determinant needs none of them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Coupling {
    Kept,
    Dropped,
}

/// The scaled matrix, with its rows and columns moved to *places* at which it is block upper
/// triangular. A search for pivots then never leaves a block, however large the entries above it.
#[derive(Clone)]
pub(crate) struct Arranged<'g> {
    pub(crate) graph: &'g Digraph,
    pub(crate) scaling: Scaling,
    pub(crate) row_places: Vec<u32>,
    /// The column at each place.
    pub(crate) columns: Vec<u32>,
    /// For each place, the first place of its block.
    pub(crate) block_starts: Vec<u32>,
    /// Whether the diagonal is a matching, whose entries make good pivots.
    pub(crate) is_matched: bool,
    coupling: Coupling,
}

impl ByColumns<f64> for Arranged<'_> {
    fn size(&self) -> usize {
        self.columns.len()
    }

    #[inline]
    fn visit_column(&self, place: usize, visit: impl FnMut(usize, f64)) {
        self.column(place, visit);
    }
}

impl<'g> Arranged<'g> {
    /// With the matrix's own diagonal, or with a matching in its place.
    pub(crate) fn new(
        graph: &'g Digraph,
        matching: Option<&Matching>,
        coupling: Coupling,
    ) -> Result<Self> {
        let Some(Matching { row_of, scaling }) = matching else {
            let scaling = Scaling::by_largest_entries(graph)?;
            return Ok(Self::in_blocks(graph, scaling, &Components::of(graph), |j| j, coupling));
        };
        let mut column_of = vec![0; row_of.len()];
        row_of.iter().enumerate().for_each(|(j, &i)| column_of[i as usize] = j);
        let components = Components::new(row_of.len(), |j| {
            let sources = graph.arcs_into(j).filter_map(|arc| arc.source);
            sources.chain([j]).map(|i| column_of[i])
        });
        let row_of = |j: usize| row_of[j] as usize;
        Ok(Self {
            is_matched: true,
            ..Self::in_blocks(graph, scaling.clone(), &components, row_of, coupling)
        })
    }

    /// As one block, with each vertex's row and column at its place.
    pub(crate) fn at_places(graph: &'g Digraph, scaling: Scaling, places: &[u32]) -> Self {
        let (row_places, mut columns) = (places.to_vec(), vec![0; places.len()]);
        places.iter().zip(0..).for_each(|(&place, j)| columns[place as usize] = j);
        let (block_starts, coupling) = (vec![0; places.len()], Coupling::Kept);
        Self { graph, scaling, row_places, columns, block_starts, is_matched: false, coupling }
    }

    /// The same matrix as an arrangement of `graph`, from which its own digraph was made by `scaling`
    /// and by moving each row i to `new_row[i]`.
    pub(crate) fn before<'e>(
        self,
        graph: &'e Digraph,
        new_row: &[usize],
        scaling: &Scaling,
    ) -> Arranged<'e> {
        let rows = new_row.iter().zip(&scaling.rows).map(|(&i, own)| own + self.scaling.rows[i]);
        let columns = scaling.columns.iter().zip(&self.scaling.columns).map(|(a, b)| a + b);
        let scaling = Scaling { rows: rows.collect(), columns: columns.collect() };
        let row_places = new_row.iter().map(|&i| self.row_places[i]).collect();
        let Self { columns, block_starts, coupling, .. } = self;
        Arranged { graph, scaling, row_places, columns, block_starts, is_matched: true, coupling }
    }

    fn in_blocks(
        graph: &'g Digraph,
        scaling: Scaling,
        components: &Components,
        row_of: impl Fn(usize) -> usize,
        coupling: Coupling,
    ) -> Self {
        let mut columns: Vec<u32> = Vec::with_capacity(graph.vertex_count());
        let mut block_starts = Vec::with_capacity(graph.vertex_count());
        for block in components.iter() {
            block_starts.resize(columns.len() + block.len(), columns.len() as u32);
            columns.extend_from_slice(block);
        }
        let mut row_places = vec![0; columns.len()];
        columns.iter().zip(0..).for_each(|(&j, place)| row_places[row_of(j as usize)] = place);
        Self { graph, scaling, row_places, columns, block_starts, is_matched: false, coupling }
    }

    /// The same with the columns of each block in a pseudorandom order.
    pub(crate) fn shuffled(&self) -> Self {
        let mut places = Vec::from_iter(0..self.size());
        places
            .sort_by_cached_key(|&at| (self.block_starts[at], random_row(at as u64)[0].to_bits()));
        let columns = places.into_iter().map(|place| self.columns[place]).collect();
        Self { columns, is_matched: false, ..self.clone() }
    }

    pub(crate) fn size(&self) -> usize {
        self.columns.len()
    }

    /// Gives `visit` the row's place and the value of each entry in the column at `place`.
    #[inline]
    pub(crate) fn column(&self, place: usize, mut visit: impl FnMut(usize, f64)) {
        let j = self.columns[place] as usize;
        let top = if self.coupling == Coupling::Kept { 0 } else { self.block_starts[place] };
        column(self.graph, j, |i, x| {
            if self.row_places[i] >= top {
                visit(self.row_places[i] as usize, self.scaling.apply(i, j, x));
            }
        });
    }

    /// The whole matrix, dense.
    pub(crate) fn to_tableau(&self) -> Tableau {
        let mut tableau = Tableau::zeros(self.size(), self.size());
        for place in 0..self.size() {
            let entries = tableau.column_mut(place);
            self.column(place, |row, x| entries[row] = x);
        }
        tableau
    }

    /// The digraph's determinant, from the arranged matrix's pivots and the sign of its exchanges.
    /// A pivot that is zero or has left the normal range of a double gives zero.
    pub(crate) fn det(&self, pivots: impl Iterator<Item = f64>, sign: f64) -> Extended {
        let sign_of = |order: &[u32]| permutation_sign(order.iter().map(|&at| at as usize));
        let usable = |pivot: f64| Extended::new(if pivot.is_normal() { pivot } else { 0.0 });
        let product: Extended = pivots.map(usable).product();
        self.scaling.undo(product) * (sign * sign_of(&self.row_places) * sign_of(&self.columns))
    }
}
