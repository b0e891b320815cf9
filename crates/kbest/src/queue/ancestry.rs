//! Whether one vertex hangs below another in the last solve's arborescence.

use crate::contraction::Node;

/// A tree is small if its vertices and the root each get one bit of a word.
const IN_A_WORD: usize = 63;

/// Answers by walking up the tree, until the walks have cost as much as a table would.
#[derive(Clone, Debug)]
pub(crate) struct Ancestry {
    steps_left: isize,
    tabled: bool,
    /// The table of a small tree: one bit for each vertex's ancestors and itself.
    ancestors: [u64; IN_A_WORD + 1],
    /// The table of a large tree: each vertex's place in preorder and the size of its subtree.
    ranges: Vec<(u32, u32)>,
    order: Vec<u32>,
    children: Vec<u32>,
}

impl Ancestry {
    pub(crate) fn new() -> Self {
        let (ranges, order, children) = Default::default();
        Self {
            steps_left: 0,
            tabled: false,
            ancestors: [0; IN_A_WORD + 1],
            ranges,
            order,
            children,
        }
    }

    /// Starts on a new tree of `n` vertices.
    #[inline]
    pub(crate) fn forget(&mut self, n: usize) {
        self.steps_left = if n <= IN_A_WORD { n as isize - 24 } else { 4 * n as isize };
        self.tabled = false;
    }

    #[inline(always)]
    pub(crate) fn is_below(&mut self, nodes: &[Node], mut vertex: u32, ancestor: u32) -> bool {
        if !self.tabled {
            if self.steps_left > 0 {
                while let Some(node) = nodes.get(vertex as usize).filter(|_| vertex != ancestor) {
                    vertex = node.from;
                    self.steps_left -= 1;
                }
                return vertex == ancestor;
            }
            if nodes.len() <= IN_A_WORD {
                self.mask(nodes)
            } else {
                self.number(nodes)
            }
            self.tabled = true;
        }
        if nodes.len() <= IN_A_WORD {
            return self.ancestors[vertex as usize % 64] >> (ancestor % 64) & 1 == 1;
        }
        let (first, size) = self.ranges[ancestor as usize];
        (first..first + size).contains(&self.ranges[vertex as usize].0)
    }

    /// Fills the small table by pointer jumping, in a logarithmic number of rounds.
    fn mask(&mut self, nodes: &[Node]) {
        let (n, ancestors) = (nodes.len(), &mut self.ancestors);
        let mut above = [n as u8; IN_A_WORD + 1];
        for (v, node) in nodes.iter().enumerate() {
            (ancestors[v], above[v]) = (1 << v, node.from as u8);
        }
        ancestors[n] = 0;
        let mut unfinished = 1;
        while unfinished != 0 {
            unfinished = 0;
            for v in 0..n.min(IN_A_WORD) {
                let next = usize::from(above[v]) % 64;
                ancestors[v] |= ancestors[next];
                above[v] = above[next];
                unfinished |= above[v] ^ n as u8;
            }
        }
    }

    fn number(&mut self, nodes: &[Node]) {
        let Self { ranges, order, children, .. } = self;
        let n = nodes.len();
        ranges.clear();
        ranges.resize(n + 1, (0, 1));
        children.clear();
        children.resize(n + 1, 0);
        nodes.iter().for_each(|node| children[node.from as usize] += 1);
        order.clear();
        order.extend((0..n as u32).filter(|&v| children[v as usize] == 0));
        // Children come before parents. Each takes the next free offset within its parent.
        for index in 0..n {
            let (v, parent) = (order[index] as usize, nodes[order[index] as usize].from as usize);
            ranges[v].0 = ranges[parent].1;
            ranges[parent].1 += ranges[v].1;
            children[parent] -= 1;
            if children[parent] == 0 {
                order.push(parent as u32);
            }
        }
        for &v in order[..n].iter().rev() {
            ranges[v as usize].0 += ranges[nodes[v as usize].from as usize].0;
        }
    }
}
