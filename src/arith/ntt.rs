//! The number-theoretic transform over Z/p, for lengths 2^k that divide p - 1.
//!
//! Block j of any level holds a polynomial modulo x^2m - w[j]^2, and splits into blocks 2j and
//! 2j + 1 modulo x^m - w[j] and x^m + w[j]. So one table of twiddles serves every length, and
//! outputs 2j and 2j + 1 are the values at w[j] and -w[j].

use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use super::simd::{Lanes, MAX_WIDTH};
use super::{Field, Primes};

/// The shortest transform: two vectors of the widest back end.
pub const SHORTEST: usize = 2 * MAX_WIDTH;

/// Blocks of this length fit the first-level cache, and are finished one at a time.
const CACHED: usize = 2048;

#[derive(Default)]
struct Twiddles {
    forward: Vec<u64>,
    inverse: Vec<u64>,
}

#[derive(Default)]
pub struct Tables {
    twiddles: RwLock<Arc<Twiddles>>,
    helpers: OnceLock<[Field; 3]>,
}

/// Whether `field` has a transform of this length.
pub fn supports(field: &Field, length: usize) -> bool {
    field.is_prime() && (field.size() - 1).is_multiple_of(length as u64)
}

/// Three transform primes whose product exceeds any coefficient of a product over `field`.
pub fn helper_fields(field: &Field) -> &[Field; 3] {
    field
        .cache
        .ntt
        .helpers
        .get_or_init(|| std::array::from_fn(|i| Field::prime(Primes::TABLE[i], field.backend())))
}

kernel! {
    fn enter_all(_field, lanes, values: &mut [u64]) {
        for x in values.chunks_mut(L::WIDTH) {
            lanes.store(lanes.enter(lanes.load(x)), x);
        }
    }
}

/// `w[0..count]`, or the inverses, for a power of two `count`.
pub fn twiddle_values(field: &Field, count: usize, inverse: bool) -> Vec<u64> {
    let generator = if inverse { field.inv(field.generator()) } else { field.generator() };
    let mut table = Vec::with_capacity(count);
    table.push(1);
    while table.len() < count {
        let half = table.len();
        table.extend_from_within(..);
        field.scale(
            &mut table[half..],
            field.pow(generator, (field.size() - 1) / (4 * half as u64)),
        );
    }
    table
}

fn twiddles(field: &Field, count: usize) -> Arc<Twiddles> {
    let shared = &field.cache.ntt.twiddles;
    let known = shared.read().unwrap_or_else(PoisonError::into_inner).clone();
    if known.forward.len() >= count {
        return known;
    }
    let [forward, inverse] = [false, true].map(|inverse| {
        let mut table = twiddle_values(field, count, inverse);
        enter_all(field, &mut table);
        table
    });
    let grown = Arc::new(Twiddles { forward, inverse });
    *shared.write().unwrap_or_else(PoisonError::into_inner) = grown.clone();
    grown
}

#[inline(always)]
fn butterfly<L: Lanes, const INVERSE: bool>(
    lanes: L,
    (a, b): (L::Vector, L::Vector),
    w: L::Vector,
) -> (L::Vector, L::Vector) {
    if INVERSE {
        (lanes.add(a, b), lanes.mul(lanes.sub(a, b), w))
    } else {
        let product = lanes.mul(b, w);
        (lanes.add(a, product), lanes.sub(a, product))
    }
}

/// One level, on blocks of `length` of which the first has the twiddle `table[0]`.
#[inline(always)]
fn level<L: Lanes, const INVERSE: bool>(lanes: L, data: &mut [u64], length: usize, table: &[u64]) {
    for (block, &w) in data.chunks_exact_mut(length).zip(table) {
        let (w, (low, high)) = (lanes.splat(w), block.split_at_mut(length / 2));
        for (x, y) in low.chunks_exact_mut(L::WIDTH).zip(high.chunks_exact_mut(L::WIDTH)) {
            let (a, b) = butterfly::<L, INVERSE>(lanes, (lanes.load(x), lanes.load(y)), w);
            lanes.store(a, x);
            lanes.store(b, y);
        }
    }
}

/// The levels inside pairs of vectors, of which the first is block `first`. A shuffle before each
/// level puts the two halves of every block in different vectors. Several pairs advance together,
/// because each level waits for the one before.
#[inline(always)]
fn last_levels<L: Lanes, const INVERSE: bool, const PAIRS: usize>(
    lanes: L,
    data: &mut [u64],
    first: usize,
    table: &[u64],
) {
    let (width, levels) = (L::WIDTH, L::WIDTH.ilog2());
    for (index, group) in data.chunks_exact_mut(2 * width * PAIRS).enumerate() {
        let mut pairs = [(lanes.splat(0), lanes.splat(0)); PAIRS];
        for (i, pair) in pairs.iter_mut().enumerate() {
            *pair =
                (lanes.load(&group[2 * i * width..]), lanes.load(&group[(2 * i + 1) * width..]));
        }
        let block = first + index * PAIRS;
        for step in 0..=levels {
            let depth = if INVERSE { levels - step } else { step };
            let table = &table[block << depth..][..PAIRS << depth];
            for (i, pair) in pairs.iter_mut().enumerate() {
                let w = match depth {
                    0 => lanes.splat(table[i]),
                    _ => lanes.load_cycle(&table[i << depth..(i + 1) << depth]),
                };
                if INVERSE {
                    *pair = butterfly::<L, true>(lanes, lanes.unzip(pair.0, pair.1), w);
                } else {
                    let (a, b) = butterfly::<L, false>(lanes, *pair, w);
                    *pair = lanes.zip(a, b);
                }
            }
        }
        for (i, (a, b)) in pairs.into_iter().enumerate() {
            lanes.store(a, &mut group[2 * i * width..]);
            lanes.store(b, &mut group[(2 * i + 1) * width..]);
        }
    }
}

/// Transforms block `root` depth first. `offset` places a block among those of its length.
#[inline(always)]
fn transform<L: Lanes, const INVERSE: bool>(
    lanes: L,
    data: &mut [u64],
    root: usize,
    table: &[u64],
) {
    let n = data.len();
    let (leaf, pair, offset) = (n.min(CACHED), 2 * L::WIDTH, root * n);
    for start in (0..n).step_by(leaf) {
        let end = start + leaf;
        for step in pair.ilog2()..=n.ilog2() {
            let length = if INVERSE { 1 << step } else { (n * pair) >> step };
            let (from, to) = match (length > leaf, INVERSE) {
                (false, _) => (start, end),
                (true, false) if start & (length - 1) == 0 => (start, start + length),
                (true, true) if end & (length - 1) == 0 => (end - length, end),
                (true, _) => continue,
            };
            let (part, first) = (&mut data[from..to], (offset + from) >> length.ilog2());
            if length > pair {
                level::<L, INVERSE>(lanes, part, length, &table[first..]);
            } else if leaf >= 4 * pair {
                last_levels::<L, INVERSE, 4>(lanes, part, first, table);
            } else {
                last_levels::<L, INVERSE, 1>(lanes, part, first, table);
            }
        }
    }
}

kernel! {
    fn forward_kernel(_field, lanes, data: &mut [u64], root: usize, table: &[u64]) {
        transform::<L, false>(lanes, data, root, table);
    }
}

kernel! {
    fn inverse_kernel(_field, lanes, data: &mut [u64], table: &[u64]) {
        transform::<L, true>(lanes, data, 0, table);
    }
}

/// Replaces coefficients by values. The length is a supported power of two, at least `SHORTEST`.
pub fn forward(field: &Field, data: &mut [u64]) {
    forward_kernel(field, data, 0, &twiddles(field, data.len() / 2).forward);
}

/// The second half of the transform of twice this length, for a polynomial that fits the first.
pub fn forward_upper(field: &Field, data: &mut [u64]) {
    forward_kernel(field, data, 1, &twiddles(field, data.len()).forward);
}

/// The inverse of `forward`.
pub fn inverse(field: &Field, data: &mut [u64]) {
    inverse_kernel(field, data, &twiddles(field, data.len() / 2).inverse);
    let p = field.size();
    field.scale(data, p - (p - 1) / data.len() as u64);
}

/// The transform of `coefficients` modulo x^length - 1.
pub fn spectrum(field: &Field, coefficients: &[u64], length: usize) -> Vec<u64> {
    let mut data = Vec::with_capacity(length);
    let mut rows = coefficients.chunks(length);
    data.extend_from_slice(rows.next().unwrap_or_default());
    data.resize(length, 0);
    rows.for_each(|row| field.add_assign(&mut data, row));
    forward(field, &mut data);
    data
}
