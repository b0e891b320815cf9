//! Linear systems, and selected entries of an inverse.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use arbdet_core::engine::attempt::Estimate;
use arbdet_core::engine::matrix::column;
use arbdet_core::engine::parallel::{section, task};
use arbdet_core::{Control, Digraph, Error, Extended, Result};
use arbdet_lu::{Solution, poor_error};
use faer::MatRef;
use faer::mat::AsMatRef;
use rayon::prelude::*;

use super::determinant::ratio;
use super::warning::NO_DIGIT;
use crate::Warning;
use crate::choose::analysis::Analysis;
use crate::choose::m_matrix::MMatrixForm;

/// The solutions of A·x = b.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solutions {
    /// One for each right-hand side.
    pub columns: Vec<Vec<Extended>>,
    /// `None` if nothing was subtracted, so that every entry has a small relative error. Otherwise this estimates
    /// the error relative to the largest entry of a solution.
    pub estimated_error: Option<f64>,
    /// What a person should be told about this result.
    pub warnings: Vec<Warning>,
}

/// Which entries of an inverse are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Select {
    /// Those on its diagonal.
    Diagonal,
    /// Entry (j, i) for each entry (i, j) of the matrix that is not zero, which is the derivative of ln|det| by that.
    Pattern,
}

impl Select {
    /// Every selection.
    pub const ALL: &[Self] = &[Self::Diagonal, Self::Pattern];

    /// Its name on the command line and in Python, which [`FromStr`](std::str::FromStr) reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Diagonal => "diagonal",
            Self::Pattern => "pattern",
        }
    }
}

impl std::str::FromStr for Select {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        arbdet_core::engine::text::by_name(Self::ALL, Self::name, name, "selection")
    }
}

/// Some entries of an inverse.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SelectedInverse {
    /// The row and the column of each, by rising rows.
    pub places: Vec<(usize, usize)>,
    /// Their values.
    pub values: Vec<Extended>,
    /// `None` if every entry has a small relative error. Otherwise this estimates the error relative to the largest
    /// entries of the inverse, once the rows and columns of the matrix are scaled alike.
    pub estimated_error: Option<f64>,
    /// What a person should be told about this result.
    pub warnings: Vec<Warning>,
}

/// The factors of A = R·M·C, where R and C are signs and M or its transpose has no negative arc.
struct SubtractionFree {
    factors: arbdet_eliminate::Factors,
    is_transposed: bool,
    row_signs: Vec<f64>,
    column_signs: Vec<f64>,
    /// About the relative error of an entry of a solution.
    rounding: f64,
}

impl SubtractionFree {
    /// `None` if the matrix has no such form.
    fn of(analysis: &Analysis<'_>) -> Result<Option<Self>> {
        let Analysis { graph, control, .. } = *analysis;
        let n = graph.vertex_count();
        let factor = |own: &Analysis<'_>, is_transposed, row_signs, column_signs| {
            check_reachable(own.graph, graph)?;
            let factors = arbdet_eliminate::factor(own.plan()?, own.graph, control)?;
            let rounding = f64::EPSILON * (4.0 + n as f64).sqrt();
            Ok(Some(Self { factors, is_transposed, row_signs, column_signs, rounding }))
        };
        if analysis.sign().is_ok() {
            let sign = |v: usize| graph.arcs_into(v).next().map_or(1.0, |arc| arc.weight.signum());
            return factor(analysis, false, vec![1.0; n], (0..n).map(sign).collect());
        }
        let Some(form) = MMatrixForm::find(graph, control) else { return Ok(None) };
        factor(
            &Analysis::new(&form.graph, control),
            form.transposed,
            form.row_signs,
            form.column_signs,
        )
    }

    /// The solution, and its error if the right-hand side has both signs. Each sign is then solved for apart.
    fn solve(&self, side: impl Fn(usize) -> f64) -> (Vec<Extended>, Option<f64>) {
        let of_sign = |sign: f64| {
            let entry = |(i, own): (usize, &f64)| Extended::new((sign * own * side(i)).max(0.0));
            let mut x = Vec::from_iter(self.row_signs.iter().enumerate().map(entry));
            let is_there = x.iter().any(|x| !x.is_zero());
            match self.is_transposed {
                _ if !is_there => {}
                true => self.factors.solve_transposed(&mut x),
                false => self.factors.solve(&mut x),
            }
            (x, is_there)
        };
        let ((mut x, has_positive), (less, has_negative)) = (of_sign(1.0), of_sign(-1.0));
        let terms = x.iter().zip(&less).map(|(&a, &b)| a + b).max().unwrap_or_default();
        for ((x, less), &sign) in x.iter_mut().zip(less).zip(&self.column_signs) {
            *x = (*x - less) * sign;
        }
        let largest = x.iter().map(|x| x.abs()).max().unwrap_or_default();
        (x, (has_positive && has_negative).then(|| self.rounding * ratio(terms, largest)))
    }
}

/// `labels` has those of the vertices.
fn check_reachable(graph: &Digraph, labels: &Digraph) -> Result<()> {
    match graph.unreachable_vertex() {
        Some(vertex) => {
            Err(Error::Singular(format!("the root cannot reach vertex {}", labels.label(vertex))))
        }
        None => Ok(()),
    }
}

/// `solve` for each index under `count`, on all threads.
fn each<T: Send>(
    count: usize,
    control: &Control,
    solve: impl Fn(usize) -> T + Sync,
) -> Result<Vec<T>> {
    let done = AtomicU64::new(0);
    let one = |index| {
        control
            .report("solving", done.fetch_add(1, Relaxed), Some(count as u64))
            .map(|()| solve(index))
    };
    section(|| (0..count).into_par_iter().map(|index| task(|| one(index))).collect())
}

/// Refuses what LU has given for a matrix that is singular, or as good as singular.
fn regular(found: Solution) -> Result<Solution> {
    if found.det == Estimate::SINGULAR {
        Err(Error::Singular("its exact determinant is 0".into()))
    } else if found.entries.is_empty() || found.error >= NO_DIGIT {
        Err(Error::Singular(
            "to the precision of a double; no digit of a result by LU could be trusted".into(),
        ))
    } else {
        Ok(found)
    }
}

/// The solution of A·x = b for each column b of `sides`, from one factorisation.
///
/// An M-matrix, in any [form that `det` finds](crate::det), is factored without subtraction. For a right-hand side of
/// one sign, every entry then keeps its digits at any condition number. Any other matrix takes LU, which is dense or
/// sparse as its pattern suits. A band takes linear time.
///
/// ```
/// let graph = arbdet::Digraph::from_arcs(2, [(None, 0, 1e-300), (Some(0), 1, 1.0), (Some(1), 0, 1.0)])?;
/// let found = arbdet::solve(&graph, arbdet::faer::mat![[1.0], [0.0]], &arbdet::Control::new())?;
/// assert!((found.columns[0][1].to_f64_lossy() / 1e300 - 1.0).abs() < 1e-15);
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// [`Error::Singular`]; if `sides` has not one row for each vertex, or is not finite; or if `control` cancels or its
/// memory budget is too small.
pub fn solve(
    graph: &Digraph,
    sides: impl AsMatRef<T = f64, Rows = usize, Cols = usize>,
    control: &Control,
) -> Result<Solutions> {
    let (n, sides) = (graph.vertex_count(), sides.as_mat_ref());
    if sides.nrows() != n {
        return Err(Error::Invalid(format!(
            "a right-hand side has {} rows, and the matrix {n}",
            sides.nrows()
        )));
    }
    let mut places = (0..sides.ncols()).flat_map(|k| (0..n).map(move |i| (i, k)));
    if let Some((i, k)) = places.find(|&place| !sides[place].is_finite()) {
        let (row, value) = (graph.label(i), sides[(i, k)]);
        return Err(Error::Invalid(format!(
            "a right-hand side is {value} in row {row}, and must be finite"
        )));
    }
    let control = &control.reserving("the solutions", 48.0 * n as f64 * sides.ncols() as f64)?;
    check_reachable(graph, graph)?;
    let analysis = Analysis::new(graph, control);
    let (columns, estimated_error) = match SubtractionFree::of(&analysis)? {
        _ if n == 0 => (vec![Vec::new(); sides.ncols()], None),
        Some(factors) => {
            let (columns, errors): (_, Vec<_>) =
                each(sides.ncols(), control, |k| factors.solve(|i| sides[(i, k)]))?
                    .into_iter()
                    .unzip();
            (columns, errors.into_iter().flatten().reduce(f64::max))
        }
        None => by_lu(&analysis, sides)?,
    };
    Ok(Solutions {
        columns,
        estimated_error,
        warnings: Warning::for_result(graph, estimated_error),
    })
}

fn by_lu(
    analysis: &Analysis<'_>,
    sides: MatRef<'_, f64>,
) -> Result<(Vec<Vec<Extended>>, Option<f64>)> {
    let n = analysis.size();
    let entries =
        |k: usize| Vec::from_iter((0..n).map(|i| (i, sides[(i, k)])).filter(|&(_, x)| x != 0.0));
    let (places, mut filled): (Vec<_>, Vec<_>) =
        (0..sides.ncols()).map(|k| (k, entries(k))).filter(|(_, side)| !side.is_empty()).unzip();
    // Even zeros have a unique solution only if the matrix is regular.
    if filled.is_empty() {
        filled.push(vec![(0, 1.0)]);
    }
    let found = regular(
        analysis.lu.solve(analysis.plan()?, &filled).map_err(|error| analysis.labelled(error))?,
    )?;
    let mut columns = vec![vec![Extended::ZERO; n]; sides.ncols()];
    places
        .into_iter()
        .zip(found.entries.chunks(n))
        .for_each(|(k, x)| columns[k].copy_from_slice(x));
    Ok((columns, Some(found.error)))
}

/// The diagonal of the inverse, or its entries on the transposed pattern, without the rest of it.
///
/// It runs LU in reverse, which takes about three times as long as the determinant. An M-matrix for which that is
/// poor is solved for one column after another, with no subtraction.
///
/// ```
/// let graph = arbdet::Digraph::from_rows(&[[2.0, 1.0], [0.0, 4.0]])?;
/// let found = arbdet::selected_inverse(&graph, arbdet::Select::Diagonal, &arbdet::Control::new())?;
/// assert_eq!(found.values[1].to_f64(), Some(0.25));
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// [`Error::Singular`], or if `control` cancels or its memory budget is too small.
pub fn selected_inverse(
    graph: &Digraph,
    select: Select,
    control: &Control,
) -> Result<SelectedInverse> {
    let n = graph.vertex_count();
    let control =
        &control.reserving("the selected inverse", 32.0 * (n + graph.arc_count()) as f64)?;
    check_reachable(graph, graph)?;
    let mut places = Vec::new();
    for j in 0..n {
        match select {
            Select::Diagonal => places.push((j, j)),
            Select::Pattern => column(graph, j, |i, _| places.push((j, i))),
        }
    }
    let analysis = Analysis::new(graph, control);
    let found = analysis
        .lu
        .selected_inverse(analysis.plan()?, &places)
        .map_err(|error| analysis.labelled(error))?;
    let is_poor = found.error > poor_error(n) || n == 0;
    let (values, estimated_error) =
        match is_poor.then(|| SubtractionFree::of(&analysis)).transpose()?.flatten() {
            Some(factors) => (by_columns(&factors, &places, n, control)?, None),
            None => regular(found).map(|found| (found.entries, Some(found.error)))?,
        };
    Ok(SelectedInverse {
        places,
        values,
        estimated_error,
        warnings: Warning::for_result(graph, estimated_error),
    })
}

fn by_columns(
    factors: &SubtractionFree,
    places: &[(usize, usize)],
    n: usize,
    control: &Control,
) -> Result<Vec<Extended>> {
    let in_column = arbdet_order::Grouped::new(n, places.iter().map(|&(_, j)| j).zip(0_usize..));
    let picked = each(n, control, |j| {
        let (column, _) = factors.solve(|i| f64::from(i == j));
        Vec::from_iter(in_column.of(j).iter().map(|&at| (at, column[places[at].0])))
    })?;
    let mut values = vec![Extended::ZERO; places.len()];
    picked.into_iter().flatten().for_each(|(at, x)| values[at] = x);
    Ok(values)
}
