//! The best arborescence under a square array of scores, in O(n²) time and with no digraph.
//!
//! It is Edmonds' contraction, as in [`crate::contraction`]. Here each *node*, a vertex or a
//! contracted cycle, has a row with the least *loss* of an arc into it from each vertex: how much
//! worse that arc is than the node's pick. A cycle's row is the least of its members' rows, so a
//! contraction is a few passes over n numbers on vector lanes.
//!
//! For a single root arc, a node takes a root arc only if no other arc enters it. That is the limit
//! of an ever larger penalty on root arcs, and so gives a best arborescence with the fewest.
//!
//! Sources: Tarjan (1977), *Finding optimum branchings*; Gabow and Tarjan (1984), *Efficient
//! algorithms for a family of matroid intersection problems*.

use arbdet_core::Control;
use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::engine::vector::vectorized;
use pulp::Arch;

use crate::NONE;
use crate::masks::{ClosedGaps, gaps};
use crate::tiers::HEADROOM;

const LANES: usize = 8;
const NO_ARC: f64 = f64::INFINITY;
/// Beyond this size, differences of scores could overflow.
const LARGEST_SCORE: f64 = 1e290;

/// Which arborescences count.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Rooting {
    /// Those under this vertex.
    Under(usize),
    /// Those under this vertex in which it has one child.
    Single(usize),
    /// Those under any vertex.
    Anywhere,
}

/// Each vertex's parent in the best arborescence under an n × n array of scores, whose cell (i, j) scores
/// the arc i → j. The root's parent is n. With `lowest`, low scores are the best. It takes O(n²) time.
///
/// It is `None` unless that arborescence beats all others by more than rounding, and so is the first of
/// any [`Ranking`](crate::Ranking). So it is for bad input too, whose fault a ranking will name, and
/// where the memory budget is too small.
pub fn only_best_tree(
    scores: &[f64],
    n: usize,
    rooting: Rooting,
    lowest: bool,
    control: &Control,
) -> Option<Vec<usize>> {
    let root =
        if let Rooting::Under(root) | Rooting::Single(root) = rooting { Some(root) } else { None };
    // The diagonal and the root's column are never read, and may hold anything.
    let has_nan = |(i, row): (usize, &[f64])| {
        let count = row.iter().filter(|score| score.is_nan()).count();
        let is_unread = |j: usize| usize::from(row[j].is_nan());
        count > is_unread(i) + root.filter(|&root| root != i).map_or(0, is_unread)
    };
    let (mut dense, sign) = (DenseContraction::default(), if lowest { -1.0 } else { 1.0 });
    let is_alone = n.checked_mul(n) == Some(scores.len())
        && root.unwrap_or(0) < n
        && DenseContraction::bytes(n) <= control.memory_budget() as f64
        && !scores.chunks(n).enumerate().any(has_nan)
        && dense.solve(n, rooting, |i, j| sign * scores[i * n + j]) == Standing::Alone;
    is_alone.then(|| dense.parents().map(|parent| parent.unwrap_or(n)).collect())
}

/// How far the arborescence that was found can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Standing {
    /// There is none, or its scores were lost in rounding. A [`Ranking`](crate::Ranking) can tell.
    Unknown,
    /// None is better, to the precision of its scores.
    Best,
    /// Every other is clearly worse, so that every ranker lists it first.
    Alone,
}

/// A vertex, or a cycle of nodes.
#[derive(Clone, Copy, Debug)]
struct Node {
    /// The source of its pick; n stands for a root arc that is taken for want of any other.
    source: u32,
    /// The cycle directly around it.
    up: u32,
    /// A cycle's first member, and the next member of the cycle around this node.
    first: u32,
    next: u32,
    /// The vertex from which the search that reached it started.
    search: u32,
    /// The least loss of a root arc into it, where those are kept apart.
    root_loss: f64,
}

const FRESH: Node =
    Node { source: NONE, up: NONE, first: NONE, next: NONE, search: NONE, root_loss: NO_ARC };

/// The space for solving arrays of scores, one after another.
#[derive(Debug, Default)]
pub struct DenseContraction {
    arch: Arch,
    /// The length of a row, which is padded to whole lanes.
    width: usize,
    rows: Vec<f64>,
    nodes: Vec<Node>,
    /// The outermost node around each vertex.
    outermost: Vec<u32>,
    parents: Vec<u32>,
    /// The least by which any choice beat its runner-up.
    least_lead: f64,
    /// A bound on the losses that were chosen, before any was reduced.
    magnitude: f64,
}

/// The least of a row, its place, and the second least.
#[inline(always)]
fn two_least(row: &[f64]) -> (f64, usize, f64) {
    let (mut least, mut second) = ([NO_ARC; LANES], [NO_ARC; LANES]);
    let (chunks, _) = row.as_chunks::<LANES>();
    for chunk in chunks {
        for lane in 0..LANES {
            second[lane] = lesser(second[lane], greater(least[lane], chunk[lane]));
            least[lane] = lesser(least[lane], chunk[lane]);
        }
    }
    let (mut value, mut runner_up) = (NO_ARC, NO_ARC);
    for lane in 0..LANES {
        runner_up = lesser(lesser(runner_up, second[lane]), greater(value, least[lane]));
        value = lesser(value, least[lane]);
    }
    let places = row.iter().zip(0_u32..).map(|(&x, place)| if x == value { place } else { 0 });
    (value, places.max().unwrap_or(0) as usize, runner_up)
}

/// Unlike `f64::min` and `f64::max`, each of these is one vector instruction.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl DenseContraction {
    /// The bytes that `n` vertices take.
    pub fn bytes(n: usize) -> f64 {
        16.0 * n as f64 * (n + LANES) as f64
    }

    /// Finds the arborescence with the highest total, where `score(i, j)` is that of the arc i → j
    /// among `n` vertices. An infinite score is no arc, and so is NaN.
    #[inline(always)]
    pub fn solve(
        &mut self,
        n: usize,
        rooting: Rooting,
        score: impl Fn(usize, usize) -> f64,
    ) -> Standing {
        match self.solve_as_given(n, rooting, &score) {
            Standing::Alone => Standing::Alone,
            standing => self.mind_masks(n, rooting, &score, standing),
        }
    }

    /// The standing of a close result. If a mask has entered its losses, it is found again with the
    /// gap under the masks closed.
    fn mind_masks(
        &mut self,
        n: usize,
        rooting: Rooting,
        score: &impl Fn(usize, usize) -> f64,
        standing: Standing,
    ) -> Standing {
        let root =
            if let Rooting::Under(root) | Rooting::Single(root) = rooting { root } else { n };
        let row = move |i| (0..n).filter(move |&j| j != i && j != root).map(move |j| score(i, j));
        let scores = (0..n).flat_map(row).filter(|score| score.is_finite());
        if gaps(scores.clone(), n).last().is_none_or(|&size| 2.0 * self.magnitude < size) {
            return standing;
        }
        ClosedGaps::find(scores, n, 0.0).map_or(standing, |closed| {
            self.solve_as_given(n, rooting, &|i, j| closed.apply(score(i, j)))
        })
    }

    #[inline(always)]
    fn solve_as_given(
        &mut self,
        n: usize,
        rooting: Rooting,
        score: &impl Fn(usize, usize) -> f64,
    ) -> Standing {
        let is_found = vectorized(
            self.arch,
            #[inline(always)]
            || {
                self.load(n, rooting, score);
                self.contract_all(n, rooting).is_some()
            },
        );
        if !is_found || self.expand(n, rooting).is_none() {
            return Standing::Unknown;
        }
        let arcs = self.parents().enumerate().filter_map(|(j, parent)| Some((parent?, j)));
        let size: f64 = arcs.map(|(i, j)| score(i, j).abs()).sum();
        // Lemma 14: with u the roundoff, another arborescence is worse by at least
        //
        //     least_lead − 4n²·u·magnitude,
        //
        // and a ranking tells totals apart that differ by more than 4(n + 16)²·u·size.
        let margin = 8.0 * (n as f64 + 16.0).powi(2) * ROUNDOFF * (self.magnitude + size);
        match self.magnitude + size < LARGEST_SCORE {
            true if self.least_lead > margin => Standing::Alone,
            true if self.magnitude <= HEADROOM * size => Standing::Best,
            _ => Standing::Unknown,
        }
    }

    /// Each vertex's parent in the arborescence that was last found.
    pub fn parents(&self) -> impl Iterator<Item = Option<usize>> + Clone + '_ {
        self.parents.iter().map(|&parent| (parent != NONE).then_some(parent as usize))
    }

    /// Makes each vertex a node, whose row has the negated scores.
    #[inline(always)]
    fn load(&mut self, n: usize, rooting: Rooting, score: &impl Fn(usize, usize) -> f64) {
        self.width = n.next_multiple_of(LANES);
        (self.least_lead, self.magnitude) = (f64::INFINITY, 0.0);
        self.nodes.clear();
        self.nodes.resize(n, FRESH);
        self.outermost.clear();
        self.outermost.extend(0..n as u32);
        self.rows.resize(n * self.width, NO_ARC);
        for (j, row) in self.rows.chunks_exact_mut(self.width).enumerate() {
            row[self.width - LANES..].fill(NO_ARC);
            row[..n].iter_mut().enumerate().for_each(|(i, cell)| *cell = score(i, j));
            row[..n].iter_mut().for_each(|x| *x = if x.abs() < NO_ARC { -*x } else { NO_ARC });
            row[j] = NO_ARC;
            self.nodes[j].root_loss = match rooting {
                Rooting::Under(_) => NO_ARC,
                Rooting::Single(root) => std::mem::replace(&mut row[root], NO_ARC),
                Rooting::Anywhere => 0.0,
            };
        }
    }

    /// Follows picks from each vertex in turn, and contracts each cycle on the way. `None` if some
    /// node has no arc.
    #[inline(always)]
    fn contract_all(&mut self, n: usize, rooting: Rooting) -> Option<()> {
        if let Rooting::Under(root) | Rooting::Single(root) = rooting {
            self.nodes[root].search = n as u32;
        }
        for start in 0..n as u32 {
            let mut at = self.outermost[start as usize] as usize;
            while self.nodes[at].search == NONE {
                self.nodes[at].search = start;
                let Some(&above) = self.pick(at, n).map(|source| self.outermost.get(source))?
                else {
                    break;
                };
                at = above as usize;
                if self.nodes[at].search == start {
                    at = self.contract(at);
                }
            }
        }
        Some(())
    }

    /// Gives a node its best arc, and reduces its row by that arc's loss. Returns the source.
    #[inline(always)]
    fn pick(&mut self, at: usize, n: usize) -> Option<usize> {
        let (row, node) = (&mut self.rows[at * self.width..][..self.width], &mut self.nodes[at]);
        let (least, source, second) = two_least(row);
        if least == NO_ARC {
            node.source = n as u32;
            self.magnitude += node.root_loss.abs();
            return (node.root_loss < NO_ARC).then_some(n);
        }
        row.iter_mut().for_each(|loss| *loss -= least);
        (node.source, node.root_loss) = (source as u32, node.root_loss - least);
        self.least_lead = lesser(self.least_lead, second - least);
        // A vertex's own pick takes nothing from a loss: it turns a score into one.
        self.magnitude += if at < n { 0.0 } else { least };
        Some(source)
    }

    /// Makes a node of the cycle of picks through `start`.
    #[inline(always)]
    fn contract(&mut self, start: usize) -> usize {
        let (cycle, width) = (self.nodes.len(), self.width);
        let mut node = FRESH;
        self.rows.resize((cycle + 1) * width, NO_ARC);
        let (rows, merged) = self.rows.split_at_mut(cycle * width);
        let mut at = start;
        while self.nodes[at].up == NONE {
            let member = &mut self.nodes[at];
            (member.up, member.next) = (cycle as u32, node.first);
            (node.first, node.root_loss) = (at as u32, lesser(node.root_loss, member.root_loss));
            merged.iter_mut().zip(&rows[at * width..]).for_each(|(x, &y)| *x = lesser(*x, y));
            at = self.outermost[member.source as usize] as usize;
        }
        let mut member = node.first;
        while member != NONE {
            let join = |set: &mut u32| *set = if *set == member { cycle as u32 } else { *set };
            self.outermost.iter_mut().for_each(join);
            member = self.nodes[member as usize].next;
        }
        for (loss, &set) in merged.iter_mut().zip(&self.outermost) {
            *loss = if set == cycle as u32 { NO_ARC } else { *loss };
        }
        self.nodes.push(node);
        cycle
    }

    /// Undoes the contractions, outermost first: the arc that enters a cycle replaces the pick of
    /// the member into which it loses least. `None` if a single root arc does not do.
    fn expand(&mut self, n: usize, rooting: Rooting) -> Option<()> {
        for cycle in (n..self.nodes.len()).rev() {
            let Node { source, first, .. } = self.nodes[cycle];
            let (mut least, mut second, mut entered) = (NO_ARC, NO_ARC, first);
            let mut member = first as usize;
            while let Some(node) = self.nodes.get(member) {
                let loss = match source as usize {
                    source if source < n => self.rows[member * self.width + source],
                    _ => node.root_loss,
                };
                entered = if loss < least { member as u32 } else { entered };
                (least, second) = (lesser(least, loss), lesser(second, greater(least, loss)));
                member = node.next as usize;
            }
            self.least_lead = lesser(self.least_lead, second - least);
            self.nodes[entered as usize].source = source;
        }
        self.parents.clear();
        self.parents.extend(self.nodes[..n].iter().map(|node| node.source));
        let mut heads = self.parents.iter_mut().filter(|parent| **parent == n as u32);
        match rooting {
            Rooting::Under(_) => {}
            Rooting::Single(root) => *heads.next()? = root as u32,
            Rooting::Anywhere => *heads.next()? = NONE,
        }
        heads.next().is_none().then_some(())
    }
}
