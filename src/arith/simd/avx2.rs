//! Four lanes on AVX2 and FMA. A residue is a double that holds an integer in (-p, p), p < 2^50.
//!
//! The product is that of van der Hoeven, Lecerf and Quintin, "Modular SIMD arithmetic in
//! Mathemagix". Every `unsafe` block calls intrinsics whose features `Avx2::new` has detected, and
//! those that touch memory stay inside an array of four.

use std::arch::x86_64::*;

use super::Lanes;

/// Adding 2^52 puts a natural number in the low bits of the mantissa.
const SHIFT: f64 = (1u64 << 52) as f64;

/// Adding and subtracting this rounds a number below 2^51 in size to an integer.
const ROUND: f64 = 1.5 * SHIFT;

#[derive(Clone, Copy)]
pub struct Avx2 {
    p: f64,
    reciprocal: f64,
}

impl Avx2 {
    pub fn new(p: u64) -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("bmi2");
        present.then_some(Avx2 { p: p as f64, reciprocal: 1.0 / p as f64 })
    }

    /// `x - round(x/p) * p`, exactly, for an integer `x` below p^2 or 2p in size. The rounded
    /// reciprocal moves the quotient by less than 1/8, so the result is within 5p/8 of zero.
    #[inline(always)]
    fn reduce(self, x: __m256d) -> __m256d {
        unsafe {
            let round = _mm256_set1_pd(ROUND);
            let shifted = _mm256_fmadd_pd(x, _mm256_set1_pd(self.reciprocal), round);
            _mm256_fnmadd_pd(_mm256_sub_pd(shifted, round), _mm256_set1_pd(self.p), x)
        }
    }
}

impl Lanes for Avx2 {
    const WIDTH: usize = 4;
    type Vector = __m256d;
    type Sum = __m256d;

    #[inline(always)]
    fn load(self, from: &[u64]) -> __m256d {
        let words = match from.first_chunk::<4>() {
            Some(words) => *words,
            None => std::array::from_fn(|i| from.get(i).copied().unwrap_or(0)),
        };
        unsafe {
            let shift = _mm256_set1_pd(SHIFT);
            _mm256_sub_pd(_mm256_or_pd(_mm256_loadu_pd(words.as_ptr().cast()), shift), shift)
        }
    }

    #[inline(always)]
    fn store(self, value: __m256d, to: &mut [u64]) {
        let mut words = [0u64; 4];
        unsafe {
            let shift = _mm256_set1_pd(SHIFT);
            let negative = _mm256_cmp_pd::<_CMP_LT_OQ>(value, _mm256_setzero_pd());
            let natural = _mm256_add_pd(value, _mm256_and_pd(negative, _mm256_set1_pd(self.p)));
            let bits = _mm256_xor_pd(_mm256_add_pd(natural, shift), shift);
            _mm256_storeu_pd(words.as_mut_ptr().cast(), bits);
        }
        match to.first_chunk_mut::<4>() {
            Some(whole) => *whole = words,
            None => to.iter_mut().zip(words).for_each(|(slot, word)| *slot = word),
        }
    }

    #[inline(always)]
    fn splat(self, element: u64) -> __m256d {
        self.load(&[element; 4])
    }

    #[inline(always)]
    fn add(self, a: __m256d, b: __m256d) -> __m256d {
        self.reduce(unsafe { _mm256_add_pd(a, b) })
    }

    #[inline(always)]
    fn sub(self, a: __m256d, b: __m256d) -> __m256d {
        self.reduce(unsafe { _mm256_sub_pd(a, b) })
    }

    /// The rounding error of the product is below p^2/2^53 < p/8, so the result is within 3p/4.
    #[inline(always)]
    fn mul(self, a: __m256d, b: __m256d) -> __m256d {
        unsafe {
            let high = _mm256_mul_pd(a, b);
            _mm256_add_pd(self.reduce(high), _mm256_fmsub_pd(a, b, high))
        }
    }

    #[inline(always)]
    fn empty(self) -> __m256d {
        unsafe { _mm256_setzero_pd() }
    }

    #[inline(always)]
    fn accumulate(self, sum: __m256d, a: __m256d, b: __m256d) -> __m256d {
        self.add(sum, self.mul(a, b))
    }

    #[inline(always)]
    fn total(self, sum: __m256d) -> __m256d {
        sum
    }

    #[inline(always)]
    fn zip(self, a: __m256d, b: __m256d) -> (__m256d, __m256d) {
        unsafe {
            let (even, odd) = (_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b));
            (_mm256_permute2f128_pd::<0x20>(even, odd), _mm256_permute2f128_pd::<0x31>(even, odd))
        }
    }

    #[inline(always)]
    fn unzip(self, a: __m256d, b: __m256d) -> (__m256d, __m256d) {
        unsafe {
            let (even, odd) =
                (_mm256_permute2f128_pd::<0x20>(a, b), _mm256_permute2f128_pd::<0x31>(a, b));
            (_mm256_unpacklo_pd(even, odd), _mm256_unpackhi_pd(even, odd))
        }
    }

    #[inline(always)]
    fn load_cycle(self, from: &[u64]) -> __m256d {
        match *from {
            [a, b] => self.load(&[a, b, a, b]),
            _ => self.load(from),
        }
    }
}
