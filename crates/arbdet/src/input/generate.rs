//! Seeded random test matrices.

use std::str::FromStr;

use arbdet_core::engine::text::by_name;
use arbdet_core::{Control, Digraph, Entries, Error, Result};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::shapes::Shape;

/// A family of random matrices, described by its arc weights. "Uniform" means in (0, 1].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Every arc, with a uniform weight.
    Uniform,
    /// Every arc, log-uniform over some decades under 1.
    Spread,
    /// Uniform, but with root arcs between 5n and 10n: strongly diagonally dominant.
    Dominant,
    /// A root arc and five other arcs into each vertex, uniform.
    Sparse,
    /// Uniform, with half-width 1.
    Tridiagonal,
    /// Uniform, with half-width 2.
    Pentadiagonal,
    /// Every arc, uniform with a random sign.
    Signed,
    /// Uniform, but with root arcs that are smaller by some decades.
    Stiff,
    /// An energy landscape: wells of random depth, each joined both ways to about four near it by
    /// Arrhenius rates over some decades. The first well has the one root arc.
    Landscape,
    /// A power grid: a tree of lines between near places and a few more, with the same conductance both
    /// ways, spread over four decades. One place in fifty has a root arc.
    PowerGrid,
    /// A chain whose cycles nest, each inside the next, as in a discretised differential equation. All
    /// its inner vertices are alike, so weights tie in masses.
    Nested,
    /// A square mesh with every weight 1, and root arcs along its edge.
    TiedMesh,
    /// A network grown by preferential attachment, so that a few vertices have most of the arcs.
    /// Uniform, with every root arc.
    Hubs,
    /// A circuit's Jacobian: small gates that feed each other one way, and a supply rail that touches most nodes.
    Circuit,
    /// The basis of a linear program: triangular but for a nucleus, with its rows in no order.
    LinearProgram,
    /// The equations of a chemical plant: a chain of units with streams that flow back, with its rows in no order.
    Plant,
}

impl Family {
    /// Every family.
    pub const ALL: &[Self] = &[
        Self::Uniform,
        Self::Spread,
        Self::Dominant,
        Self::Sparse,
        Self::Tridiagonal,
        Self::Pentadiagonal,
        Self::Signed,
        Self::Stiff,
        Self::Landscape,
        Self::PowerGrid,
        Self::Nested,
        Self::TiedMesh,
        Self::Hubs,
        Self::Circuit,
        Self::LinearProgram,
        Self::Plant,
    ];

    /// Its name on the command line, which [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Spread => "spread",
            Self::Dominant => "dominant",
            Self::Sparse => "sparse",
            Self::Tridiagonal => "tridiagonal",
            Self::Pentadiagonal => "pentadiagonal",
            Self::Signed => "signed",
            Self::Stiff => "stiff",
            Self::Landscape => "landscape",
            Self::PowerGrid => "power-grid",
            Self::Nested => "nested",
            Self::TiedMesh => "tied-mesh",
            Self::Hubs => "hubs",
            Self::Circuit => "circuit",
            Self::LinearProgram => "linear-program",
            Self::Plant => "plant",
        }
    }
}

impl FromStr for Family {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        by_name(Self::ALL, Self::name, name, "family")
    }
}

/// Makes a random matrix. The same settings give the same matrix on every machine.
#[derive(Clone, Debug)]
pub struct Generator {
    family: Family,
    n: usize,
    seed: u64,
    decades: f64,
    column_sum: Option<f64>,
    control: Control,
}

/// A number in (0, 1].
pub(super) fn uniform(bits: u64) -> f64 {
    ((bits >> 11) + 1) as f64 / (1_u64 << 53) as f64
}

impl Generator {
    /// An `n` × `n` matrix, with seed 1 and 12 decades.
    pub fn new(family: Family, n: usize) -> Self {
        Self { family, n, seed: 1, decades: 12.0, column_sum: None, control: Control::new() }
    }

    /// Sets the seed.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the decades of [`Family::Spread`], [`Family::Stiff`] and [`Family::Landscape`], from 0 to 290.
    #[must_use]
    pub fn decades(self, decades: f64) -> Self {
        Self { decades, ..self }
    }

    /// Gives every column this sum, which is the weight of every root arc.
    #[must_use]
    pub fn column_sum(self, sum: impl Into<Option<f64>>) -> Self {
        Self { column_sum: sum.into(), ..self }
    }

    /// Sets the memory budget.
    #[must_use]
    pub fn control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// The matrix, as its digraph.
    ///
    /// # Errors
    /// If a setting is out of range, or the matrix is over the memory budget.
    pub fn digraph(&self) -> Result<Digraph> {
        let Self { family, n, decades, .. } = *self;
        if !(0.0..=290.0).contains(&decades) {
            return Err(Error::Invalid(format!(
                "the decades must lie from 0 to 290, not {decades}"
            )));
        }
        if let Some(sum) = self.column_sum.filter(|sum| !sum.is_finite()) {
            return Err(Error::Invalid(format!("the column sum must be finite, not {sum}")));
        }
        let shaped: Option<fn(&mut Shape)> = match family {
            Family::Landscape => Some(Shape::landscape),
            Family::PowerGrid => Some(Shape::power_grid),
            Family::Nested => Some(Shape::nested),
            Family::TiedMesh => Some(Shape::tied_mesh),
            Family::Hubs => Some(Shape::hubs),
            Family::Circuit => Some(Shape::circuit),
            Family::LinearProgram => Some(Shape::linear_program),
            Family::Plant => Some(Shape::plant),
            _ => None,
        };
        if let Some(build) = shaped {
            self.control.check_memory("generating", 600.0 * n as f64)?;
            return Shape::new(n, self.seed, decades).built(build, self.column_sum);
        }
        let reach = match family {
            Family::Tridiagonal => 1,
            Family::Pentadiagonal => 2,
            Family::Sparse => 3,
            _ => n,
        };
        self.control.check_memory(
            "generating",
            28.0 * n as f64 * (n as f64).min(2.0 * reach as f64 + 1.0),
        )?;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let (mut entries, mut sources) = (Entries::new(n + 1), Vec::new());
        for v in 0..n {
            sources.clear();
            if family == Family::Sparse {
                sources.push(v);
                while sources.len() < n.min(6) {
                    let source = (random.next_u64() % n as u64) as usize;
                    sources.extend((!sources.contains(&source)).then_some(source));
                }
            } else {
                sources.extend(v.saturating_sub(reach)..n.min(v + reach + 1));
            }
            for &u in &sources {
                let bits = random.next_u64();
                let uniform = uniform(bits);
                let weight = match (family, u == v) {
                    (Family::Spread, _) => libm::exp10(-decades * uniform),
                    (Family::Signed, _) if bits & 1 == 1 => -uniform,
                    (Family::Dominant, true) => 5.0 * n as f64 * (1.0 + uniform),
                    (Family::Stiff, true) => libm::exp10(-decades) * uniform,
                    _ => uniform,
                };
                let (source, weight) =
                    if u == v { (n, self.column_sum.unwrap_or(weight)) } else { (u, weight) };
                entries.push(source, v, weight)?;
            }
        }
        entries.into_arcs(Some(n))
    }
}
