//! Linear operations on dense polynomials, and evaluation.

use super::{Dense, mul, product};
use crate::arith::Field;

pub fn trimmed(mut f: Dense) -> Dense {
    while f.last() == Some(&0) {
        f.pop();
    }
    f
}

pub fn add(field: &Field, a: &[u64], b: &[u64]) -> Dense {
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    let mut sum = long.to_vec();
    field.add_assign(&mut sum, short);
    trimmed(sum)
}

pub fn sub(field: &Field, a: &[u64], b: &[u64]) -> Dense {
    let mut difference = Vec::with_capacity(a.len().max(b.len()));
    difference.extend_from_slice(a);
    difference.resize(a.len().max(b.len()), 0);
    field.sub_assign(&mut difference, b);
    trimmed(difference)
}

pub fn scaled(field: &Field, mut f: Dense, factor: u64) -> Dense {
    field.scale(&mut f, factor);
    trimmed(f)
}

/// Zero stays zero.
pub fn monic(field: &Field, f: Dense) -> Dense {
    let inverse = field.inv(f.last().copied().unwrap_or(1));
    scaled(field, f, inverse)
}

pub fn derivative(field: &Field, f: &[u64]) -> Dense {
    trimmed((1..f.len()).map(|i| field.mul(f[i], field.natural(i as u64))).collect())
}

/// `f` need not be trimmed.
pub fn evaluate(field: &Field, f: &[u64], x: u64) -> u64 {
    if f.len() > 64 {
        return field.dot(f, &field.geometric(1, x, f.len()));
    }
    f.iter().rev().fold(0, |value, &c| field.add(field.mul(value, x), c))
}

pub fn pow(field: &Field, f: &[u64], exponent: u32) -> Dense {
    match exponent {
        0 => vec![1],
        1 => f.to_vec(),
        _ => {
            let half = pow(field, f, exponent / 2);
            let square = mul(field, &half, &half);
            if exponent % 2 == 1 { mul(field, &square, f) } else { square }
        }
    }
}

/// The monic polynomial with these roots.
pub fn from_roots(field: &Field, roots: &[u64]) -> Dense {
    let leaves = roots.chunks(16).map(|roots| {
        let mut f = vec![1; roots.len() + 1];
        for (degree, &root) in roots.iter().enumerate() {
            let minus = field.neg(root);
            for i in (1..=degree).rev() {
                f[i] = field.add(f[i - 1], field.mul(f[i], minus));
            }
            f[0] = field.mul(f[0], minus);
        }
        f
    });
    product(field, leaves)
}
