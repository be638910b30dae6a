//! Products: schoolbook on the vector kernels, the transform, and Kronecker's substitution.

use super::{Dense, trimmed};
use crate::arith::simd::SUM_TERMS;
use crate::arith::{Field, ntt};

/// Outputs that one pass of the schoolbook kernel keeps in registers, in vectors.
const TILE: usize = 4;

kernel! {
    /// `out[i] = sum of short[j] * long[i + short.len() - 1 - j]`, reading zeros beyond `long`.
    fn correlate(_field, lanes, short: &[u64], long: &[u64], out: &mut [u64]) {
        let mut at = 0;
        while at + TILE * L::WIDTH <= out.len() && at + short.len() + TILE * L::WIDTH <= long.len() + 1 {
            let mut sums = [lanes.empty(); TILE];
            for (&c, window) in short.iter().rev().zip(long[at..].windows(TILE * L::WIDTH)) {
                let c = lanes.splat(c);
                for i in 0..TILE {
                    sums[i] = lanes.accumulate(sums[i], c, lanes.load(&window[i * L::WIDTH..]));
                }
            }
            for sum in sums {
                lanes.store(lanes.enter(lanes.total(sum)), &mut out[at..]);
                at += L::WIDTH;
            }
        }
        for at in (at..out.len()).step_by(L::WIDTH) {
            let mut sum = lanes.empty();
            for (&c, from) in short.iter().rev().zip(at..long.len()) {
                sum = lanes.accumulate(sum, lanes.splat(c), lanes.load(&long[from..]));
            }
            lanes.store(lanes.enter(lanes.total(sum)), &mut out[at..]);
        }
    }
}

/// Coefficients `from..to` of the product, for a `short` factor of at most `SUM_TERMS` terms.
fn schoolbook(field: &Field, short: &[u64], long: &[u64], from: usize, to: usize) -> Dense {
    let mut out = vec![0; to - from];
    let padding = (short.len() - 1).saturating_sub(from);
    if padding == 0 {
        correlate(field, short, long.get(from + 1 - short.len()..).unwrap_or_default(), &mut out);
    } else if field.is_prime() {
        let mut padded = vec![0; padding + long.len() + padding];
        padded[padding..padding + long.len()].copy_from_slice(long);
        correlate(field, short, &padded, &mut out);
    } else {
        for (j, &c) in short.iter().enumerate().take(to) {
            let rest = long.get(from.saturating_sub(j)..).unwrap_or_default();
            field.add_scaled(&mut out[j.saturating_sub(from)..], rest, c);
        }
    }
    out
}

/// Coefficients `from..to` over an extension, from one product over its subfield (Kronecker).
fn by_subfield(
    field: &Field,
    (base, modulus): (&Field, &[u64]),
    [a, b]: [&[u64]; 2],
    from: usize,
    to: usize,
) -> Dense {
    let stride = 2 * modulus.len() - 3;
    let [a, b] = [a, b].map(|f| field.spread(f, stride));
    field.gather(&mut middle_product(base, &a, &b, from * stride, to * stride), stride)
}

fn cyclic(field: &Field, a: &[u64], b: &[u64], length: usize) -> Dense {
    let mut values = ntt::spectrum(field, a, length);
    let other = if std::ptr::eq(a, b) { values.clone() } else { ntt::spectrum(field, b, length) };
    field.mul_assign(&mut values, &other);
    ntt::inverse(field, &mut values);
    values
}

/// A cyclic product over any prime field, from its images modulo as many transform primes as it
/// needs.
fn cyclic_by_helpers(field: &Field, a: &[u64], b: &[u64], length: usize) -> Dense {
    let reduce =
        |target: &Field, f: &[u64]| f.iter().map(|&c| target.natural(c)).collect::<Dense>();
    let (helpers, mut digits) = (ntt::helper_fields(field), Vec::<Dense>::new());
    let (mut out, mut place) = (vec![0; length], 1);
    let bits = 2 * (field.size().ilog2() + 1) + a.len().max(b.len()).ilog2() + 1;
    for helper in helpers.iter().take(bits.div_ceil(49) as usize) {
        let mut digit = cyclic(helper, &reduce(helper, a), &reduce(helper, b), length);
        for (earlier, known) in helpers.iter().zip(&digits) {
            helper.sub_assign(&mut digit, &reduce(helper, known));
            helper.scale(&mut digit, helper.inv(helper.natural(earlier.size())));
        }
        field.add_scaled(&mut out, &reduce(field, &digit), place);
        place = field.mul(place, field.natural(helper.size()));
        digits.push(digit);
    }
    out
}

/// Coefficients `from..to` of `a * b`. Nothing needs to be trimmed, and the result is not.
pub fn middle_product(field: &Field, a: &[u64], b: &[u64], from: usize, to: usize) -> Dense {
    let (a, b) = (&a[..a.len().min(to)], &b[..b.len().min(to)]);
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    if short.is_empty() || from >= to || from + 1 >= short.len() + long.len() {
        return vec![0; to.saturating_sub(from)];
    }
    let skipped = (from + 1).saturating_sub(short.len());
    let (long, from, to) = (&long[skipped..], from - skipped, to - skipped);
    let (size, wanted) = (short.len() + long.len() - 1, to - from);
    // Terms that wrap around land below `from`.
    let length = (size - from).max(to.min(size)).next_power_of_two().max(ntt::SHORTEST);
    let direct = ntt::supports(field, length);
    let crossover = match field.tower() {
        _ if direct => 80,
        None if field.size() >> 16 == 0 => 120,
        None => 400,
        Some(_) if field.is_slow() => 10,
        Some((_, modulus)) => 10 * modulus.len(),
    };
    if short.len() <= crossover || (wanted <= crossover && short.len() <= SUM_TERMS) {
        return schoolbook(field, short, long, from, to);
    }
    if wanted <= 8 {
        let reversed: Dense = short.iter().rev().copied().collect();
        let coefficient = |i: usize| match (i + 1).checked_sub(short.len()) {
            Some(start) => field.dot(&reversed, long.get(start..).unwrap_or_default()),
            None => field.dot(&reversed[short.len() - 1 - i..], long),
        };
        return (from..to).map(coefficient).collect();
    }
    let mut out = match field.tower() {
        Some(tower) => return by_subfield(field, tower, [short, long], from, to),
        None if direct => cyclic(field, short, long, length),
        None => cyclic_by_helpers(field, short, long, length),
    };
    out.resize(to, 0);
    out.drain(..from);
    out
}

/// The product. It is trimmed if the factors are.
pub fn mul(field: &Field, a: &[u64], b: &[u64]) -> Dense {
    let ([.., a_top], [.., b_top]) = (a, b) else { return Vec::new() };
    let degree = a.len() + b.len() - 2;
    // Trees of monic factors have degrees 2^k, one term too many for a transform of that length.
    if a.len().min(b.len()) > 48 && degree.is_power_of_two() && ntt::supports(field, degree) {
        let (mut out, top) = (cyclic(field, a, b, degree), field.mul(*a_top, *b_top));
        out[0] = field.sub(out[0], top);
        out.reserve_exact(1);
        out.push(top);
        return out;
    }
    middle_product(field, a, b, 0, degree + 1)
}

/// The product modulo x^length.
pub fn mul_low(field: &Field, a: &[u64], b: &[u64], length: usize) -> Dense {
    trimmed(middle_product(field, a, b, 0, length.min(a.len() + b.len())))
}

/// The product of all the factors, by a balanced tree.
pub fn product<F: AsRef<[u64]>>(field: &Field, factors: impl IntoIterator<Item = F>) -> Dense {
    let mut stack: Vec<Dense> = Vec::new();
    for factor in factors {
        let mut top = factor.as_ref().to_vec();
        while let Some(below) = stack.pop_if(|below| below.len() <= top.len()) {
            top = mul(field, &below, &top);
        }
        stack.push(top);
    }
    stack.into_iter().rev().reduce(|a, b| mul(field, &a, &b)).unwrap_or_else(|| vec![1])
}
