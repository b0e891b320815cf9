//! A digraph whose arcs weigh symbols.

use arbdet_core::engine::arcs::span;
use arbdet_core::{Arc, Digraph, Entries, Error, Network, Result};
use arbdet_rules::{Data, Interpretation, Interpreted, Meaning, Name, Root};
use rustc_hash::FxHashMap;

/// A named quantity.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Symbol {
    /// The name that it was given, or that was made from its ends. A formula may spell it otherwise.
    pub name: String,
    /// Whether the name was given.
    pub is_given: bool,
    /// Its number, if it has one.
    pub value: Option<f64>,
    /// The labels of the two ends of its first arc, rate or entry.
    pub ends: (String, String),
}

impl Symbol {
    /// With a name that was given.
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), is_given: true, value: None, ends: Default::default() }
    }
}

/// An arc's weight: a symbol or 1, with a sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Factor {
    /// Its place among the symbols.
    pub symbol: Option<usize>,
    /// Whether the arc weighs minus that.
    pub is_negated: bool,
}

impl Factor {
    const ONE: Self = Self { symbol: None, is_negated: false };
}

/// A digraph with the factor of each arc.
#[derive(Clone, Debug)]
pub struct Layer {
    /// The arcs, with numbers for weights.
    pub graph: Digraph,
    pub(crate) factors: Vec<Factor>,
}

/// An arc's source, target and factor.
type SymbolicArc = (Option<usize>, usize, Factor);

impl Layer {
    /// The `arcs` whose `weight` is not zero, on the vertices of `like`.
    fn new(like: &Digraph, arcs: &[SymbolicArc], weight: impl Fn(Factor) -> f64) -> Result<Self> {
        let n = like.vertex_count();
        let mut arcs: Vec<_> = arcs.iter().filter(|arc| weight(arc.2) != 0.0).collect();
        // A digraph keeps its arcs in this order.
        arcs.sort_by_key(|(source, target, _)| (*target, source.unwrap_or(n)));
        let graph = Digraph::from_arcs(n, arcs.iter().map(|arc| (arc.0, arc.1, weight(arc.2))))?;
        let graph = graph.with_labels((0..n).map(|v| like.label(v)))?;
        Ok(Self { graph, factors: arcs.iter().map(|arc| arc.2).collect() })
    }

    /// The factor of an arc of `rooted`: this digraph with some `columns` joined to the root.
    pub fn factor(&self, rooted: &Digraph, is_column: &[bool], arc: &Arc) -> Factor {
        let offset = arc.id.index() - span(rooted, arc.target).start;
        match is_column[arc.target] {
            true => Factor::ONE,
            false => self.factors[span(&self.graph, arc.target).start + offset],
        }
    }

    fn rooted_at(&self, vertex: usize) -> Result<Self> {
        let (graph, mut factors) = (self.graph.rooted_at(vertex)?, self.factors.clone());
        factors.splice(span(&self.graph, vertex), [Factor::ONE]);
        Ok(Self { graph, factors })
    }
}

/// A digraph in which each arc weighs a symbol, or minus one.
///
/// What has no name gets one from its ends: `k_A_B` for a rate, `v_1_2` for an arc and `v_0_1` for a
/// root arc, and `a_1_2` for an entry of a matrix in which others have names.
///
/// ```
/// let network = arbdet_core::Network::from_rates(2, [(0, 1, 3.0)])?.with_labels(["A", "B"])?;
/// assert_eq!(arbdet_formula::Symbolic::of_network(&network)?.symbols()[0].name, "k_A_B");
/// # Ok::<(), arbdet_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Symbolic {
    pub(crate) symbols: Vec<Symbol>,
    /// Every arc, with weight 1.
    pub(crate) shape: Layer,
    /// If every symbol has a value, the arcs that are not zero, with their weights.
    valued: Option<Layer>,
    /// Whether the symbols are entries of the matrix, so that each is in two arcs that cancel.
    pub(crate) names_entries: bool,
}

/// All the arcs with weight 1, and those with their values if there are values.
pub fn layers(symbolic: &Symbolic) -> (&Layer, Option<&Layer>) {
    (&symbolic.shape, symbolic.valued.as_ref())
}

fn unnamed(letter: char, ends: (String, String), value: f64) -> Symbol {
    Symbol {
        name: format!("{letter}_{}_{}", ends.0, ends.1),
        is_given: false,
        value: Some(value),
        ends,
    }
}

impl Symbolic {
    /// Gives each arc a symbol of its own, with the arc's weight as its value.
    ///
    /// # Errors
    /// None that a valid digraph gives.
    pub fn of_digraph(graph: &Digraph) -> Result<Self> {
        let end =
            |v: Option<usize>| v.map_or_else(|| graph.root_label(), |v| graph.label(v).into());
        Self::arc_by_arc(graph, |arc| {
            unnamed('v', (end(arc.source), end(Some(arc.target))), arc.weight)
        })
    }

    /// Gives each transition a symbol of its own. [`Self::rooted_at`] a state, the determinant is that
    /// state's equilibrium weight.
    ///
    /// # Errors
    /// None that a valid network gives.
    pub fn of_network(network: &Network) -> Result<Self> {
        let graph = network.digraph();
        let end = |v: Option<usize>| v.map_or(String::new(), |v| graph.label(v).into());
        Self::arc_by_arc(graph, |arc| {
            unnamed('k', (end(Some(arc.target)), end(arc.source)), arc.weight)
        })
    }

    fn arc_by_arc(graph: &Digraph, symbol: impl Fn(Arc) -> Symbol) -> Result<Self> {
        let factor = |arc: &Arc| Factor { symbol: Some(arc.id.index()), is_negated: false };
        let arcs: Vec<_> = graph.arcs().map(|arc| (arc.source, arc.target, factor(&arc))).collect();
        let shape = Layer::new(graph, &arcs, |_| 1.0)?;
        let valued = Some(Layer { graph: graph.clone(), factors: shape.factors.clone() });
        Ok(Self {
            symbols: graph.arcs().map(symbol).collect(),
            shape,
            valued,
            names_entries: false,
        })
    }

    /// Entries with their `names`, which may be fewer or none, as `interpretation` says. Entries with
    /// one name share a symbol.
    ///
    /// # Errors
    /// Those of [`Interpretation::digraph`]; if one name has two values; or for scores or a time step.
    pub fn new(
        entries: Entries,
        names: &[Option<Name>],
        interpretation: &Interpretation,
    ) -> Result<Interpreted<Self>> {
        let (meaning, root, step, undirected) = interpretation.parts();
        if meaning == Meaning::Scores || step.is_some() {
            return Err(Error::Invalid("a formula takes neither scores nor a time step".into()));
        }
        let mut found = if meaning != Meaning::Matrix {
            let (symbols, factors, coded) = symbols_of(&entries, names, meaning)?;
            let found = interpretation.digraph(Data::Read(coded))?;
            let arc = |arc: Arc| (arc.source, arc.target, factors[arc.weight as usize - 1]);
            let arcs: Vec<_> = found.built.arcs().map(arc).collect();
            let symbolic = Self::of_arcs(&found.built, &arcs, symbols, false)?;
            return Ok(found.map(|_| symbolic));
        } else if names.iter().all(Option::is_none) {
            let found = interpretation.clone().root(Root::Implied).digraph(Data::Read(entries))?;
            let symbolic = Self::of_digraph(&found.built)?;
            found.map(|_| symbolic)
        } else {
            let (symbols, factors, mut coded) = symbols_of(&entries, names, meaning)?;
            if undirected {
                coded.mirror();
            }
            let mut arcs = Vec::new();
            for (i, j, code) in coded.iter().filter(|&(.., code)| code > 0.0) {
                let factor = factors[code as usize - 1];
                arcs.push((None, j, factor));
                arcs.extend((i != j).then_some((
                    Some(i),
                    j,
                    Factor { is_negated: !factor.is_negated, ..factor },
                )));
            }
            let found = Interpretation::new(meaning).digraph(Data::Read(entries.labels_only()))?;
            let symbolic = Self::of_arcs(&found.built, &arcs, symbols, true)?;
            found.map(|_| symbolic)
        };
        if let Root::JoinedTo(vertex) | Root::Vertex(vertex) = root {
            found.built = found.built.rooted_at(vertex)?;
        }
        Ok(found)
    }

    fn of_arcs(
        like: &Digraph,
        arcs: &[SymbolicArc],
        symbols: Vec<Symbol>,
        names_entries: bool,
    ) -> Result<Self> {
        let values: Option<Vec<f64>> = symbols.iter().map(|symbol| symbol.value).collect();
        let valued = values.map(|values| {
            Layer::new(like, arcs, |factor| {
                let value = factor.symbol.map_or(1.0, |symbol| values[symbol]);
                if factor.is_negated { -value } else { value }
            })
        });
        Ok(Self {
            symbols,
            shape: Layer::new(like, arcs, |_| 1.0)?,
            valued: valued.transpose()?,
            names_entries,
        })
    }

    /// As [`Digraph::rooted_at`].
    ///
    /// # Errors
    /// If there is no such vertex.
    pub fn rooted_at(&self, vertex: usize) -> Result<Self> {
        let valued = self.valued.as_ref().map(|layer| layer.rooted_at(vertex)).transpose()?;
        Ok(Self {
            symbols: self.symbols.clone(),
            shape: self.shape.rooted_at(vertex)?,
            valued,
            ..*self
        })
    }

    /// The symbols.
    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// The digraph with every weight 1. It has the labels.
    pub fn shape(&self) -> &Digraph {
        &self.shape.graph
    }
}

/// The symbols, and the entries with codes for numbers: code c stands for factor c − 1. The first
/// factor is 1, as is the weight of an arc that joins a vertex to the root.
fn symbols_of(
    entries: &Entries,
    names: &[Option<Name>],
    meaning: Meaning,
) -> Result<(Vec<Symbol>, Vec<Factor>, Entries)> {
    let (mut symbols, mut factors) = (Vec::<Symbol>::new(), vec![Factor::ONE]);
    let (mut coded, mut places) = (entries.labels_only(), FxHashMap::default());
    let letter = match meaning {
        Meaning::Matrix => 'a',
        Meaning::Rates => 'k',
        _ => 'v',
    };
    for (at, (i, j, x)) in entries.iter().enumerate() {
        let name = names.get(at).and_then(Option::as_ref);
        let is_negated = name.is_some_and(|name| name.is_negated);
        if meaning == Meaning::Rates && i != j && (x < 0.0 || is_negated) {
            return Err(Error::NegativeRate { from: i, to: j, rate: -x.abs() });
        }
        if (name.is_none() && x == 0.0) || (i == j && meaning == Meaning::Rates) {
            continue;
        }
        let ends = (entries.label(i).into_owned(), entries.label(j).into_owned());
        let symbol =
            name.map_or(symbols.len(), |name| *places.entry(&name.text).or_insert(symbols.len()));
        let value =
            name.is_none_or(|name| name.has_value).then_some(if is_negated { -x } else { x });
        match (symbols.get_mut(symbol), name) {
            (None, None) => symbols.push(unnamed(letter, ends, x)),
            (None, Some(name)) => {
                symbols.push(Symbol { name: name.text.clone(), is_given: true, value, ends })
            }
            (Some(known), _) => match known.value.zip(value).filter(|(old, new)| old != new) {
                Some((old, new)) => {
                    return Err(Error::Invalid(format!(
                        "the name {:?} has the value {old} from {} to {}, and {new} from {} to {}",
                        known.name, known.ends.0, known.ends.1, ends.0, ends.1
                    )));
                }
                None => known.value = known.value.or(value),
            },
        }
        factors.push(Factor { symbol: Some(symbol), is_negated });
        coded.push(i, j, factors.len() as f64)?;
    }
    Ok((symbols, factors, coded))
}
