//! Short sorted lists of weights, one for each place.

use arbdet_core::Extended;

pub(super) struct Lists {
    starts: Vec<usize>,
    keys: Vec<u32>,
    weights: Vec<Extended>,
}

impl Lists {
    /// `produce` is called twice, and gives each `(list, key, weight)` in the order of its list.
    pub(super) fn new(
        count: usize,
        produce: impl Fn(&mut dyn FnMut(usize, usize, Extended)),
    ) -> Self {
        let mut starts = vec![0; count + 2];
        produce(&mut |list, _, _| starts[list + 2] += 1);
        (1..count + 2).for_each(|list| starts[list] += starts[list - 1]);
        let mut keys = vec![0; starts[count + 1]];
        let mut weights = vec![Extended::ZERO; keys.len()];
        produce(&mut |list, key, weight| {
            let next = &mut starts[list + 1];
            (keys[*next], weights[*next]) = (key as u32, weight);
            *next += 1;
        });
        Self { starts, keys, weights }
    }

    pub(super) fn get(&self, list: usize) -> (&[u32], &[Extended]) {
        let span = self.starts[list]..self.starts[list + 1];
        (&self.keys[span.clone()], &self.weights[span])
    }
}

/// Gives `visit` each key that two lists share, with the product of its weights. The time depends
/// on the shorter, and only logarithmically on the longer.
pub(super) fn shared(
    a: (&[u32], &[Extended]),
    b: (&[u32], &[Extended]),
    mut visit: impl FnMut(u32, Extended),
) {
    let (short, long) = if a.0.len() <= b.0.len() { (a, b) } else { (b, a) };
    let mut at = 0;
    for (&key, &weight) in short.0.iter().zip(short.1) {
        if long.0.get(at).is_some_and(|&next| next < key) {
            at += long.0[at..].partition_point(|&other| other < key);
        }
        if long.0.get(at) == Some(&key) {
            visit(key, weight * long.1[at]);
            at += 1;
        }
    }
}
