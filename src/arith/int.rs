//! Integers that stay in a word while they fit one.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

/// `Big` never holds a value that fits `Small`, so equal numbers have equal representations.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Int {
    Small(i64),
    Big(Box<BigInt>),
}

impl From<i64> for Int {
    fn from(n: i64) -> Self {
        Int::Small(n)
    }
}

impl From<i128> for Int {
    #[inline]
    fn from(n: i128) -> Self {
        i64::try_from(n).map_or_else(|_| Int::Big(Box::new(n.into())), Int::Small)
    }
}

impl From<u64> for Int {
    fn from(n: u64) -> Self {
        i128::from(n).into()
    }
}

impl From<BigInt> for Int {
    fn from(n: BigInt) -> Self {
        n.to_i64().map_or_else(|| Int::Big(Box::new(n)), Int::Small)
    }
}

impl Int {
    pub const ZERO: Int = Int::Small(0);
    pub const ONE: Int = Int::Small(1);

    pub fn big(&self) -> Cow<'_, BigInt> {
        match self {
            Int::Small(n) => Cow::Owned((*n).into()),
            Int::Big(n) => Cow::Borrowed(n),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Int::Small(0))
    }

    pub fn is_one(&self) -> bool {
        matches!(self, Int::Small(1))
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Int::Small(n) => *n < 0,
            Int::Big(n) => n.is_negative(),
        }
    }

    /// The number of bits of the absolute value.
    pub fn bits(&self) -> u64 {
        match self {
            Int::Small(n) => (64 - n.unsigned_abs().leading_zeros()).into(),
            Int::Big(n) => n.bits(),
        }
    }

    pub fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn pow(&self, exponent: u32) -> Int {
        match self {
            Int::Small(n) => n.checked_pow(exponent).map(Int::Small),
            Int::Big(_) => None,
        }
        .unwrap_or_else(|| self.big().pow(exponent).into())
    }

    /// The quotient, rounded towards zero, and the remainder. The divisor is not zero.
    pub fn div_rem(&self, divisor: &Int) -> (Int, Int) {
        if let (Int::Small(a), Int::Small(b)) = (self, divisor)
            && let Some(quotient) = a.checked_div(*b)
        {
            return (Int::Small(quotient), Int::Small(a % b));
        }
        let (quotient, remainder) = self.big().div_rem(&divisor.big());
        (quotient.into(), remainder.into())
    }

    /// The quotient by a non-zero divisor, if it is an integer.
    pub fn div_exact(&self, divisor: &Int) -> Option<Int> {
        let (quotient, remainder) = self.div_rem(divisor);
        remainder.is_zero().then_some(quotient)
    }

    /// The non-negative gcd.
    pub fn gcd(&self, other: &Int) -> Int {
        match (self, other) {
            (Int::Small(a), Int::Small(b)) => a.unsigned_abs().gcd(&b.unsigned_abs()).into(),
            (Int::Small(0), big) | (big, Int::Small(0)) => big.abs(),
            (small @ Int::Small(_), big) | (big, small @ Int::Small(_)) => {
                small.gcd(&big.div_rem(small).1)
            }
            (Int::Big(a), Int::Big(b)) => lehmer(a.abs(), b.abs()).into(),
        }
    }
}

/// The gcd of natural numbers by Lehmer, "Euclid's Algorithm for Large Numbers": the quotients that
/// the leading bits agree on are applied to the whole numbers at once.
fn lehmer(x: BigInt, y: BigInt) -> BigInt {
    let (mut a, mut b) = if x >= y { (x, y) } else { (y, x) };
    while b.bits() > 128 {
        let [mut x, mut y] = [&a, &b].map(|n| (n >> (a.bits() - 124)).to_i128().unwrap_or(0));
        let [mut p, mut q, mut r, mut s] = [1i128, 0, 0, 1];
        while y >> 64 != 0 && (x + p) / (y + r) == (x + q) / (y + s) {
            let quotient = (x + p) / (y + r);
            (p, q, r, s, x, y) = (r, s, p - quotient * r, q - quotient * s, y, x - quotient * y);
        }
        (a, b) = if q == 0 { (b.clone(), a % b) } else { (&a * p + &b * q, a * r + b * s) };
    }
    if b.bits() == 0 { a } else { (a % &b).gcd(&b) }
}

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl $trait for &Int {
            type Output = Int;

            #[inline]
            fn $method(self, other: &Int) -> Int {
                match (self, other) {
                    (Int::Small(a), Int::Small(b)) => i128::from(*a).$method(i128::from(*b)).into(),
                    (Int::Small(a), Int::Big(b)) => a.$method(&**b).into(),
                    (Int::Big(a), Int::Small(b)) => (&**a).$method(b).into(),
                    (Int::Big(a), Int::Big(b)) => (&**a).$method(&**b).into(),
                }
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);

impl Neg for &Int {
    type Output = Int;

    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl Ord for Int {
    fn cmp(&self, other: &Int) -> Ordering {
        match (self, other) {
            (Int::Small(a), Int::Small(b)) => a.cmp(b),
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::fmt::Display for Int {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Int::Small(n) => n.fmt(out),
            Int::Big(n) => n.fmt(out),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_gcds_agree_with_the_binary_method() {
        let power = |base: u32, exponent: u32| BigInt::from(base).pow(exponent);
        for (i, j, k) in [(0, 90, 70), (50, 300, 3), (700, 500, 900), (200, 0, 0)] {
            let [a, b] = [power(3, j) + 2, power(5, k) - 2].map(|n: BigInt| n * power(7, i));
            assert_eq!(Int::from(a.clone()).gcd(&b.clone().into()), a.gcd(&b).into());
        }
    }
}
