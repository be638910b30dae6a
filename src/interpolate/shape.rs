//! The monomials that the known degrees allow.

/// More monomials than any job could use.
const MANY: u64 = 1 << 40;

/// The products of `low` and a monomial of degrees at most `spans` and total degree at most `total`.
#[derive(Clone)]
pub struct Shape {
    pub low: Vec<u32>,
    pub spans: Vec<u32>,
    pub total: u64,
}

impl Shape {
    pub fn new(spans: &[u32], total: u64) -> Self {
        Shape { low: vec![0; spans.len()], spans: spans.to_vec(), total }
    }

    /// The number of monomials, if it is small enough to matter.
    pub fn count(&self) -> Option<usize> {
        let spans = self.spans.iter().map(|&span| u64::from(span)).filter(|&span| span > 0);
        let count = if spans.clone().sum::<u64>() <= self.total || self.total > 1 << 12 {
            let all = spans.clone().fold(1u64, |count, span| count.saturating_mul(span + 1));
            // Unless the total degree is no restriction, that is too many, and a count costs too much.
            if spans.sum::<u64>() <= self.total { all } else { MANY }
        } else {
            // `within[d]` counts the monomials so far of total degree at most d.
            let mut within = vec![1u64; self.total as usize + 1];
            for span in spans {
                let sums: Vec<u64> = within
                    .iter()
                    .scan(0, |sum, &w| Some(*sum + w).inspect(|next| *sum = *next))
                    .collect();
                for (d, w) in within.iter_mut().enumerate() {
                    *w = (sums[d]
                        - d.checked_sub(span as usize + 1).map_or(0, |below| sums[below]))
                    .min(MANY);
                }
            }
            within[self.total as usize]
        };
        (count < MANY).then_some(count as usize)
    }

    /// The monomials, term-major and in descending order.
    pub fn monomials(&self) -> Vec<u32> {
        let (mut all, mut row) = (Vec::new(), vec![0; self.spans.len()]);
        let (mut from, mut left) = (0, self.total);
        loop {
            for v in from..row.len() {
                row[v] = u64::from(self.spans[v]).min(left) as u32;
                left -= u64::from(row[v]);
            }
            all.extend(row.iter().zip(&self.low).map(|(e, low)| e + low));
            let Some(last) = row.iter().rposition(|&e| e > 0) else { return all };
            (row[last], from, left) = (row[last] - 1, last + 1, left + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_count_is_that_of_the_monomials() {
        for (spans, total, count) in
            [([2, 0, 3], 9, 12), ([4, 4, 4], 4, 35), ([1, 5, 2], 3, 15), ([3, 3, 3], 0, 1)]
        {
            let shape = Shape::new(&spans, total);
            assert_eq!(shape.count(), Some(count));
            let monomials = shape.monomials();
            assert_eq!(monomials.len(), 3 * count);
            assert!(monomials.chunks(3).is_sorted_by(|a, b| a > b));
        }
    }
}
