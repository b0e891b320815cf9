//! The order and the fronts of one region, by faer.
//!
//! Source: Amestoy, Davis and Duff (1996), *An approximate minimum degree ordering algorithm*.

use arbdet_core::{Control, Result};
use faer::Side;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::linalg::{SupernodalThreshold, amd};

use super::pattern::Adjacency;
use super::{Front, aside, failed};

/// Some vertices in their order, and their fronts.
pub(super) struct Ordered {
    pub(super) vertices: Vec<u32>,
    pub(super) fronts: Vec<Front>,
}

/// The upper triangle of a pattern by columns, with its diagonal.
struct Upper {
    starts: Vec<usize>,
    rows: Vec<usize>,
}

impl Upper {
    /// Adds a column with these rows, ascending.
    fn push(&mut self, rows: impl Iterator<Item = usize>) {
        rows.chain([self.starts.len() - 1]).for_each(|row| self.rows.push(row));
        self.starts.push(self.rows.len());
    }

    fn as_ref(&self) -> SymbolicSparseColMatRef<'_, usize> {
        let n = self.starts.len() - 1;
        SymbolicSparseColMatRef::new_checked(n, n, &self.starts, None, &self.rows)
    }
}

/// The degree above which a vertex is put last without a search. Minimum degree takes time in the
/// square of a hub's degree, where a dense front for a few hubs takes little.
fn hub_degree(pattern: &Adjacency, vertices: &[u32]) -> f64 {
    /// A hub has this many times the mean degree. All of them may take this many multiplications for
    /// each entry of the pattern.
    const LEAST_RATIO: usize = 8;
    const WORK_FOR_AN_ENTRY: f64 = 30.0;
    /// faer's own threshold, over the square root of the number of vertices.
    const USUAL: f64 = 10.0;
    let least = LEAST_RATIO * pattern.entries().div_ceil(pattern.size().max(1));
    let degrees = vertices.iter().map(|&v| pattern.neighbours(v).len());
    let hubs = degrees.filter(|&degree| degree > least).count();
    let is_affordable = (hubs as f64).powi(3) / 3.0 <= WORK_FOR_AN_ENTRY * pattern.entries() as f64;
    let usual = USUAL * (vertices.len() as f64).sqrt();
    if is_affordable { usual.min(least as f64) } else { usual }
}

/// Orders `vertices`, which have the `places` from `first` on. Their other neighbours come later,
/// and keep their places.
pub(super) fn order_region(
    pattern: &Adjacency,
    vertices: &[u32],
    first: usize,
    places: &[u32],
    control: &Control,
) -> Result<Ordered> {
    if vertices.len() >= 1000 {
        control.report("ordering", first as u64, Some(places.len() as u64))?;
    }
    let own = vertices.len();
    let (mut upper, mut outward) = (Upper { starts: vec![0], rows: Vec::new() }, Vec::new());
    for (number, &v) in vertices.iter().enumerate() {
        let neighbours = pattern.neighbours(v).iter().map(|&u| places[u as usize] as usize - first);
        outward.extend(neighbours.clone().filter(|&u| u >= own).map(|u| (u, number)));
        upper.push(neighbours.filter(|&u| u < number));
    }
    let hub_degree = hub_degree(pattern, vertices);
    let (order, fronts) = aside(upper.rows.len(), control, move || {
        order_and_fronts(upper, outward, first, hub_degree)
    })?;
    Ok(Ordered { vertices: order.into_iter().map(|number| vertices[number]).collect(), fronts })
}

/// The order, its inverse, and the counts of a factorisation in that order.
fn minimum_degree(
    upper: &Upper,
    hub_degree: f64,
) -> Result<(Vec<usize>, Vec<usize>, amd::FlopCount)> {
    let n = upper.starts.len() - 1;
    let (mut order, mut inverse) = (vec![0; n], vec![0; n]);
    let mut memory =
        MemBuffer::try_new(amd::order_scratch::<usize>(n, upper.rows.len())).map_err(failed)?;
    let control = amd::Control { dense: hub_degree / (n as f64).sqrt(), ..Default::default() };
    let counts =
        amd::order(&mut order, &mut inverse, upper.as_ref(), control, MemStack::new(&mut memory));
    Ok((order, inverse, counts.map_err(failed)?))
}

/// An order of elimination with no fronts, for a matrix whose factors stay very sparse.
#[derive(Clone, Debug)]
pub struct PlainOrder {
    /// The column at each place.
    pub columns: Vec<u32>,
    /// The multiplications of LU with pivots on the diagonal.
    pub work: f64,
    /// The entries of its factors.
    pub fill: f64,
}

impl PlainOrder {
    /// For a matrix whose column j has the `rows` from `starts[j]` on, which are distinct. It cannot be stopped.
    ///
    /// # Errors
    /// If there is no memory for it.
    pub fn of_columns(starts: &[usize], rows: &[u32]) -> Result<Self> {
        let pattern = Adjacency::of_columns(starts, rows);
        let all = Vec::from_iter(0..pattern.size() as u32);
        let mut upper =
            Upper { starts: vec![0], rows: Vec::with_capacity(pattern.entries() / 2 + all.len()) };
        for &v in &all {
            upper.push(pattern.neighbours(v).iter().take_while(|&&u| u < v).map(|&u| u as usize));
        }
        let (order, _, counts) = minimum_degree(&upper, hub_degree(&pattern, &all))?;
        let columns = order.into_iter().map(|j| j as u32).collect();
        Ok(Self {
            columns,
            work: counts.n_mult_subs_lu,
            fill: 2.0 * counts.n_div + all.len() as f64,
        })
    }
}

/// The order of a region's own columns, and its fronts. `outward` has the later vertex and the column
/// of each entry that leaves the region.
fn order_and_fronts(
    mut upper: Upper,
    mut outward: Vec<(usize, usize)>,
    first: usize,
    hub_degree: f64,
) -> Result<(Vec<usize>, Vec<Front>)> {
    let own = upper.starts.len() - 1;
    let (mut order, mut inverse, _) = minimum_degree(&upper, hub_degree)?;
    outward.sort_unstable();
    let mut later = Vec::new();
    for arcs in outward.chunk_by(|a, b| a.0 == b.0) {
        later.push((first + arcs[0].0) as u32);
        upper.push(arcs.iter().map(|&(_, number)| number));
    }
    let size = own + later.len();
    order.extend(own..size);
    inverse.extend(own..size);
    // faer finds supernodes if the flops for each entry are strictly over the threshold. Its own
    // FORCE_SUPERNODAL is 0, which a diagonal pattern does not pass.
    let params = CholeskySymbolicParams {
        supernodal_flop_ratio_threshold: SupernodalThreshold(-1.0),
        ..Default::default()
    };
    let given = SymmetricOrdering::Custom(PermRef::new_checked(&order, &inverse, size));
    let symbolic =
        factorize_symbolic_cholesky(upper.as_ref(), Side::Upper, given, params).map_err(failed)?;
    let SymbolicCholeskyRaw::Supernodal(tree) = symbolic.raw() else {
        return Err(failed("faer gave no supernodes"));
    };
    let place = |at: usize| at.checked_sub(own).map_or((first + at) as u32, |at| later[at]);
    // The last supernode may run on into the later vertices.
    let front = |node: usize| {
        let (start, end) = (tree.supernode_begin()[node], tree.supernode_end()[node]);
        let rest = (own..end).chain(tree.supernode(node).pattern().iter().copied());
        let mut boundary: Vec<u32> = rest.map(place).collect();
        boundary.sort_unstable();
        (start < own).then(|| Front { pivots: first + start..first + end.min(own), boundary })
    };
    let fronts = (0..tree.n_supernodes()).map_while(front).collect();
    order.truncate(own);
    Ok((order, fronts))
}
