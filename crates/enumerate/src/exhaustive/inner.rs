//! The innermost loops of an exhaustive sum.
//!
//! The last vertices are split into a middle and a tail. Which arcs the tail can take depends only
//! on which tail vertex each other vertex hangs below, so the middle's choices are grouped by that
//! pattern. Within a group every middle goes with every tail, and each pair is one arborescence:
//! its weight is one product, formed on a vector lane and added, with no mask and no branch.

use arbdet_core::Extended;
use arbdet_core::engine::rounding::{Sum, two_sum};
use arbdet_core::engine::vector::vectorized;
use pulp::Arch;
use rustc_hash::FxHashMap;

use super::walk::{Space, Walk};

/// The most combinations of arcs in the tail and in the middle, chosen to stay in cache.
const TAIL: f64 = 1024.0;
const MIDDLE: f64 = 131_072.0;
/// The inner vertices' weights may together span this many powers of two. Centred on 1, their
/// products then stay within the range of a double.
const OCTAVES: i64 = 1900;
const WIDTH: usize = 32;
const ROOT: u8 = 31;

/// The uncompensated additions that a weight goes through before a compensated one.
pub(crate) const PLAIN_ADDITIONS: usize = WIDTH + 2;

/// For each inner vertex, the vertex with no arc yet (or the root) that it hangs below.
type Pattern = [u8; 32];

#[inline(always)]
fn hang(pattern: &Pattern, vertex: u8, top: u8) -> Pattern {
    // `map` would be a call, and no part of the caller's vector code.
    let mut hung = *pattern;
    for old in &mut hung {
        *old = if *old == vertex { top } else { *old };
    }
    hung
}

/// The last vertices, which the inner loops handle, and their weights as doubles.
#[derive(Clone, Debug)]
pub(crate) struct InnerLevels {
    pub(crate) start: usize,
    tail: usize,
    /// Each arc's weight, divided by 2 to the shift of its target.
    scaled: Vec<f64>,
    shifts: Vec<i64>,
}

impl InnerLevels {
    /// `None` if the weights are spread too widely for even the tail to fit doubles.
    pub(crate) fn new(space: &Space) -> Option<Self> {
        let (n, graph) = (space.levels(), &space.kernel.graph);
        let tail = space.level_with(n, TAIL).min(n.checked_sub(1)?);
        let (mut scaled, mut shifts) = (vec![0.0; graph.arcs.len()], vec![0; n]);
        let (mut start, mut octaves) = (n, 0);
        let widest = space.level_with(tail, MIDDLE);
        while start > widest {
            let exponents =
                || space.weights[graph.span(start - 1)].iter().map(|weight| weight.parts().1);
            let (low, high) = (exponents().min()?, exponents().max()?);
            octaves += high - low + 2;
            if octaves > OCTAVES {
                break;
            }
            start -= 1;
            shifts[start] = (low + high) / 2;
            for arc in graph.span(start) {
                scaled[arc] = space.weights[arc].times_power_of_two(-shifts[start]).to_f64_lossy();
            }
        }
        (start <= tail).then_some(Self { start, tail, scaled, shifts })
    }
}

/// The middle's choices that share a pattern: their weights are a range of one list.
#[derive(Clone, Copy)]
struct Group {
    pattern: Pattern,
    start: usize,
    length: usize,
}

/// The inner loops, with their scratch space.
#[derive(Default)]
pub(crate) struct InnerLoops {
    /// Each vertex's `(source, weight)` pairs.
    arcs: Vec<Vec<(u8, f64)>>,
    groups: Vec<Group>,
    middles: Vec<f64>,
    next_groups: Vec<Group>,
    next_middles: Vec<f64>,
    index: FxHashMap<[u64; 4], usize>,
    /// `(group, next group, weight)` for each arc that a group can take.
    moves: Vec<(usize, usize, f64)>,
    tails: Vec<f64>,
    padded: Vec<f64>,
}

impl InnerLoops {
    /// The count and the sum of the arborescences that extend `walk`, which has come at least to
    /// the first inner level.
    pub(crate) fn sum(
        &mut self,
        levels: &InnerLevels,
        walk: &Walk<'_>,
        arch: Arch,
    ) -> (u64, Extended) {
        let (first, n) = (walk.chosen.len(), walk.space.levels());
        self.arcs.resize_with(n - first, Vec::new);
        for (arcs, v) in self.arcs.iter_mut().zip(first..) {
            let local = |top: usize| if top == n { ROOT } else { (top - first) as u8 };
            arcs.clear();
            arcs.extend(
                walk.space
                    .kernel
                    .graph
                    .span(v)
                    .map(|arc| (local(walk.top(arc as u32)), levels.scaled[arc])),
            );
        }
        let middle = levels.tail.saturating_sub(first);
        let (count, sum) = vectorized(
            arch,
            #[inline(always)]
            || {
                self.groups.clear();
                self.groups.push(Group {
                    pattern: std::array::from_fn(|v| v as u8),
                    start: 0,
                    length: 1,
                });
                self.middles.clear();
                self.middles.push(1.0);
                for vertex in 0..middle {
                    self.extend_groups(vertex);
                }
                self.pair_up(middle)
            },
        );
        (count, (walk.weight() * sum).times_power_of_two(levels.shifts[first..].iter().sum()))
    }

    /// Gives one more vertex each of its arcs, and regroups.
    #[inline(always)]
    fn extend_groups(&mut self, vertex: usize) {
        // A vertex that no later arc leaves is blanked, so that more patterns coincide.
        let mut live = [0; 32];
        self.arcs[vertex + 1..]
            .iter()
            .flatten()
            .for_each(|&(source, _)| live[source as usize] = u8::MAX);
        self.index.clear();
        self.moves.clear();
        self.next_groups.clear();
        for (from, group) in self.groups.iter().enumerate() {
            for &(source, weight) in &self.arcs[vertex] {
                let top = group.pattern[source as usize % 32];
                if top as usize == vertex {
                    continue;
                }
                let hung = hang(&group.pattern, vertex as u8, top);
                let pattern: Pattern = std::array::from_fn(|v| hung[v] | !live[v]);
                let to =
                    *self.index.entry(bytemuck::cast(pattern)).or_insert(self.next_groups.len());
                if to == self.next_groups.len() {
                    self.next_groups.push(Group { pattern, start: 0, length: 0 });
                }
                self.next_groups[to].length += group.length;
                self.moves.push((from, to, weight));
            }
        }
        let mut total = 0;
        for group in &mut self.next_groups {
            group.start = total;
            total += std::mem::take(&mut group.length);
        }
        self.next_middles.resize(total, 0.0);
        for &(from, to, weight) in &self.moves {
            let (from, to) = (&self.groups[from], &mut self.next_groups[to]);
            let products = &mut self.next_middles[to.start + to.length..][..from.length];
            let factors = &self.middles[from.start..][..from.length];
            products
                .iter_mut()
                .zip(factors)
                .for_each(|(product, factor)| *product = factor * weight);
            to.length += from.length;
        }
        std::mem::swap(&mut self.groups, &mut self.next_groups);
        std::mem::swap(&mut self.middles, &mut self.next_middles);
    }

    #[inline(always)]
    fn pair_up(&mut self, middle: usize) -> (u64, Extended) {
        let tail = &self.arcs[middle..];
        self.tails.resize(tail.iter().map(Vec::len).product::<usize>() + WIDTH, 0.0);
        let (mut count, mut high, mut low) = (0, [0.0; 8], [0.0; 8]);
        for group in &self.groups {
            let length = list_tails(tail, middle as u8, &group.pattern, 1.0, &mut self.tails);
            let middles = &self.middles[group.start..][..group.length];
            count += (length * middles.len()) as u64;
            let (long, short) = if length >= middles.len() {
                self.tails[length..][..WIDTH].fill(0.0);
                (&self.tails[..length + WIDTH - 1], middles)
            } else {
                self.padded.clear();
                self.padded.extend_from_slice(middles);
                self.padded.extend_from_slice(&[0.0; WIDTH - 1]);
                (&self.padded[..], &self.tails[..length])
            };
            add_products(long.as_chunks().0, short, &mut high, &mut low);
        }
        let mut sum = Sum::default();
        high.into_iter().chain(low).for_each(|lane| sum.add(Extended::new(lane)));
        (count, sum.value())
    }
}

/// Writes the weight of each way to give the vertices from `vertex` on their arcs.
fn list_tails(
    arcs: &[Vec<(u8, f64)>],
    vertex: u8,
    pattern: &Pattern,
    product: f64,
    out: &mut [f64],
) -> usize {
    let Some((own, later)) = arcs.split_first() else {
        out[0] = product;
        return 1;
    };
    let mut length = 0;
    for &(source, weight) in own {
        let top = pattern[source as usize % 32];
        if top == vertex {
            continue;
        }
        let product = product * weight;
        if let [last] = later {
            // The last vertex closes a cycle by an arc from below itself.
            let joined = if top == vertex + 1 { vertex } else { vertex + 1 };
            for &(source, weight) in last {
                let above = pattern[source as usize % 32];
                out[length] = product * weight;
                length += usize::from((above != vertex + 1) & (above != joined));
            }
        } else {
            let hung = hang(pattern, vertex, top);
            length += list_tails(later, vertex + 1, &hung, product, &mut out[length..]);
        }
    }
    length
}

/// Adds every product of a long and a short factor to compensated lanes. No operation is fused,
/// so every instruction set gives the same bits.
#[inline(always)]
fn add_products(long: &[[f64; WIDTH]], short: &[f64], high: &mut [f64; 8], low: &mut [f64; 8]) {
    for factors in long {
        for run in short.chunks(WIDTH) {
            let mut sums = [0.0; WIDTH];
            for &factor in run {
                for lane in 0..WIDTH {
                    sums[lane] += factors[lane] * factor;
                }
            }
            for lane in 0..8 {
                let sum = (sums[lane] + sums[lane + 8]) + (sums[lane + 16] + sums[lane + 24]);
                let (sum, rounding) = two_sum(high[lane], sum);
                high[lane] = sum;
                low[lane] += rounding;
            }
        }
    }
}
