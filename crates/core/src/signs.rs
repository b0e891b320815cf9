//! Signs for the vertices that meet constraints on pairs of them.

/// A sign for each vertex, under constraints that two signs are equal or opposite.
///
/// It is a union–find forest in which each vertex knows whether its sign differs from its
/// parent's. It grows with the highest vertex named, so an early contradiction costs little.
#[derive(Clone, Debug, Default)]
pub struct Signs {
    parent: Vec<u32>,
    differs: Vec<bool>,
}

impl Signs {
    /// Adds a constraint, and returns whether it agrees with all those before it.
    #[inline]
    pub fn relate(&mut self, a: usize, b: usize, opposite: bool) -> bool {
        while self.parent.len() <= a.max(b) {
            self.parent.push(self.parent.len() as u32);
            self.differs.push(false);
        }
        let (a_top, a_differs) = self.top(a);
        let (b_top, b_differs) = self.top(b);
        let tops_differ = a_differs ^ b_differs ^ opposite;
        if a_top == b_top {
            return !tops_differ;
        }
        self.parent[a_top.max(b_top)] = a_top.min(b_top) as u32;
        self.differs[a_top.max(b_top)] = tops_differ;
        true
    }

    /// A vertex's sign, 1 or −1, in one solution of the constraints.
    pub fn sign(&mut self, vertex: usize) -> f64 {
        if vertex < self.parent.len() && self.top(vertex).1 { -1.0 } else { 1.0 }
    }

    /// The top of a vertex's tree, and whether their signs differ. The path is halved on the way.
    #[inline]
    fn top(&mut self, mut vertex: usize) -> (usize, bool) {
        let mut differs = false;
        while self.parent[vertex] as usize != vertex {
            let parent = self.parent[vertex] as usize;
            self.differs[vertex] ^= self.differs[parent];
            self.parent[vertex] = self.parent[parent];
            differs ^= self.differs[vertex];
            vertex = self.parent[vertex] as usize;
        }
        (vertex, differs)
    }
}
