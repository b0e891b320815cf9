//! A forest in which trees can be cut and joined, and a vertex's root found, in logarithmic time.
//!
//! Source: Sleator and Tarjan (1983), *A data structure for dynamic trees*.

const NONE: u32 = u32::MAX;

/// Each path of the forest is a splay tree, ordered from the top of the path down. The `up` of a
/// splay tree's own root is the vertex that its path hangs below.
#[derive(Clone, Copy)]
struct Splayed {
    up: u32,
    children: [u32; 2],
}

pub(super) struct Forest(Vec<Splayed>);

impl Forest {
    /// `size` vertices, each a tree of its own.
    pub(super) fn new(size: usize) -> Self {
        Self(vec![Splayed { up: NONE, children: [NONE; 2] }; size])
    }

    fn at(&mut self, v: u32) -> &mut Splayed {
        &mut self.0[v as usize]
    }

    /// Which child of its `up` a vertex is; `None` at the root of a splay tree.
    fn side(&self, v: u32) -> Option<usize> {
        let above = self.0.get(self.0[v as usize].up as usize)?;
        above.children.iter().position(|&child| child == v)
    }

    fn rotate(&mut self, v: u32, side: usize) {
        let parent = self.at(v).up;
        let grandparent = self.at(parent).up;
        if let Some(outer) = self.side(parent) {
            self.at(grandparent).children[outer] = v;
        }
        let inner = std::mem::replace(&mut self.at(v).children[1 - side], parent);
        self.at(parent).children[side] = inner;
        if inner != NONE {
            self.at(inner).up = parent;
        }
        self.at(parent).up = v;
        self.at(v).up = grandparent;
    }

    fn splay(&mut self, v: u32) {
        while let Some(side) = self.side(v) {
            let parent = self.at(v).up;
            match self.side(parent) {
                Some(outer) if outer == side => {
                    self.rotate(parent, side);
                    self.rotate(v, side);
                }
                Some(outer) => {
                    self.rotate(v, side);
                    self.rotate(v, outer);
                }
                None => self.rotate(v, side),
            }
        }
    }

    /// Makes the path from a vertex's root to it one splay tree, with the vertex on top.
    fn expose(&mut self, v: u32) {
        let (mut below, mut at) = (NONE, v);
        while at != NONE {
            self.splay(at);
            self.at(at).children[1] = below;
            (below, at) = (at, self.at(at).up);
        }
        self.splay(v);
    }

    /// Hangs `child`, which is the root of its tree, below a vertex of another.
    pub(super) fn link(&mut self, child: u32, parent: u32) {
        self.expose(child);
        self.at(child).up = parent;
    }

    /// Makes a vertex the root of all that hangs below it.
    pub(super) fn cut(&mut self, v: u32) {
        self.expose(v);
        let above = std::mem::replace(&mut self.at(v).children[0], NONE);
        if above != NONE {
            self.at(above).up = NONE;
        }
    }

    pub(super) fn root(&mut self, mut v: u32) -> u32 {
        self.expose(v);
        while self.at(v).children[0] != NONE {
            v = self.at(v).children[0];
        }
        self.splay(v);
        v
    }
}
