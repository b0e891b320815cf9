//! From a set of trees to a circuit that shares their work.
//!
//! Split the vertices into two halves. The trees' choices on the left half fall into groups, each of which goes
//! with one set of choices on the right, so the sum is Σ (sum of a group)·(sum of its set). Both factors are sums
//! of the same kind on half as many vertices, and a set that has been met before is not built again. Heavy trees
//! combine a few good choices in many ways, so most sets recur.
//!
//! Source: Darwiche (2011), *SDD: a new canonical representation of propositional knowledge bases*.

use arbdet_core::engine::arcs::span;
use arbdet_core::{Control, Digraph, Result};
use rustc_hash::FxHashMap;

use crate::{Circuit, Trees};

/// A longer sum is a sum of such gates, which keeps its rounding small.
const MOST_PRODUCTS: usize = 16;

/// The choices of some trees on a range of vertices: for each, its arcs there that the first tree lacks.
type Choices<'t> = Vec<&'t [u32]>;

/// A vertex at which trees differ: the index of its first arc, and the first tree's arc.
type Varying = (u32, u32);

struct Builder<'t> {
    circuit: Circuit,
    /// Those of each slot.
    roundings: Vec<f64>,
    /// The slot of each set, by the first arc and the length of its range.
    built: FxHashMap<(u32, usize, Choices<'t>), u32>,
    bytes: usize,
    control: &'t Control,
}

impl<'t> Builder<'t> {
    fn one(&self) -> u32 {
        self.circuit.arcs as u32
    }

    fn gate(&mut self, products: &[[u32; 2]]) -> u32 {
        if products.len() > MOST_PRODUCTS {
            let parts = products.chunks(MOST_PRODUCTS).map(|part| [self.gate(part), self.one()]);
            let parts = Vec::from_iter(parts);
            return self.gate(&parts);
        }
        let of_factors = products.iter().map(|pair| pair.map(|own| self.roundings[own as usize]));
        let most = of_factors.fold(0.0, |most: f64, [a, b]| most.max(a + b));
        self.roundings.push(most + products.len() as f64);
        self.circuit.products.extend(products);
        self.circuit.gates.push(products.len() as u8);
        self.roundings.len() as u32 - 1
    }

    /// The slot of the sum over a sorted `set` of distinct choices on some `vertices`.
    fn sum(&mut self, set: Choices<'t>, vertices: &[Varying]) -> Result<u32> {
        const BYTES_FOR_A_SET: usize = 160;
        let arc = |choice: &[u32]| choice.first().copied().unwrap_or(vertices[0].1);
        if let ([only], [_]) = (&set[..], vertices) {
            return Ok(arc(only));
        }
        let key = (vertices[0].0, vertices.len(), set);
        if let Some(&slot) = self.built.get(&key) {
            return Ok(slot);
        }
        self.bytes += BYTES_FOR_A_SET + size_of_val(&key.2[..]);
        self.control.check_memory("sharing the trees' products", self.bytes as f64)?;
        self.control.heed("sharing products", self.built.len())?;
        let products = match vertices {
            [_] => key.2.iter().map(|choice| [arc(choice), self.one()]).collect(),
            _ => self.halves(&key.2, vertices.split_at(vertices.len() / 2))?,
        };
        let slot = self.gate(&products);
        self.built.insert(key, slot);
        Ok(slot)
    }

    fn halves(
        &mut self,
        set: &[&'t [u32]],
        (left, right): (&[Varying], &[Varying]),
    ) -> Result<Vec<[u32; 2]>> {
        let split = |&own: &&'t [u32]| own.split_at(own.partition_point(|&arc| arc < right[0].0));
        let mut pairs = Vec::from_iter(set.iter().map(split));
        pairs.sort_unstable();
        let mut lefts = Vec::new();
        for group in pairs.chunk_by(|a, b| a.0 == b.0) {
            lefts.push((self.sum(group.iter().map(|pair| pair.1).collect(), right)?, group[0].0));
        }
        drop(pairs);
        lefts.sort_by_key(|&(slot, _)| slot);
        let product = |group: &[(u32, &'t [u32])]| {
            Ok([self.sum(group.iter().map(|own| own.1).collect(), left)?, group[0].0])
        };
        lefts.chunk_by(|a, b| a.0 == b.0).map(product).collect()
    }
}

impl Circuit {
    /// The sum over `trees`, which are distinct arborescences of `graph`.
    ///
    /// # Errors
    /// If `control` cancels, or its memory budget is too small.
    pub fn new(trees: &Trees, graph: &Digraph, control: &Control) -> Result<Self> {
        /// A tree's halves while they are sorted, and its place among the left ones.
        const BYTES_FOR_A_TREE: usize = 56;
        let arcs = graph.arc_count();
        let mut builder = Builder {
            circuit: Self { arcs, products: Vec::new(), gates: Vec::new(), roundings: 0.0 },
            roundings: vec![0.0; arcs + 1],
            built: FxHashMap::default(),
            bytes: trees.bytes() + BYTES_FOR_A_TREE * trees.len(),
            control,
        };
        let mut is_changed_to = vec![false; arcs];
        trees.changes.iter().for_each(|&arc| is_changed_to[arc as usize] = true);
        let (mut varying, mut shared) = (Vec::new(), builder.one());
        for (v, &first) in trees.first.iter().enumerate() {
            match is_changed_to[span(graph, v)].contains(&true) {
                true => varying.push((span(graph, v).start as u32, first)),
                false => shared = builder.gate(&[[shared, first]]),
            }
        }
        let all = (0..trees.len()).map(|tree| trees.changes_of(tree));
        let rest = if varying.is_empty() {
            builder.one()
        } else {
            builder.sum(all.collect(), &varying)?
        };
        let sum = builder.gate(&[[shared, rest]][..trees.len().min(1)]);
        Ok(Self { roundings: builder.roundings[sum as usize], ..builder.circuit })
    }
}
