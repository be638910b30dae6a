//! Polynomials modulo a power of p, held as their digits in base p, and linear Hensel lifting.
//!
//! The prime is below 2^50, so 128 bits hold a sum of 2^27 products of digits and a carry. No
//! number is allocated, and reduction modulo the power of p is the dropping of the last carry.

use crate::arith::{Field, Int};
use crate::context::Job;
use crate::dense::{Dense, inverse_mod, mul, product, quotient, rem, trimmed};
use crate::error::{Error, Result};

#[derive(Clone)]
pub struct Adic {
    p: u64,
    /// The number of coefficients.
    length: usize,
    /// Digit k of coefficient i is at `k * length + i`.
    digits: Vec<u64>,
}

/// `sums += a * b`, without reduction.
#[inline]
fn convolve(sums: &mut [u128], a: &[u64], b: &[u64]) {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    for (i, &x) in short.iter().enumerate() {
        for (sum, &y) in sums[i..].iter_mut().zip(long) {
            *sum += u128::from(x) * u128::from(y);
        }
    }
}

/// Removes and returns the last digit of `sum`.
#[inline]
fn shift_out(sum: &mut u128, p: u64) -> u64 {
    let carry = *sum / u128::from(p);
    (std::mem::replace(sum, carry) - carry * u128::from(p)) as u64
}

impl Adic {
    /// `f` modulo p^precision.
    pub fn new(p: u64, f: &[Int], precision: usize) -> Self {
        let (mut digits, base) = (vec![0; f.len() * precision], Int::from(p));
        for (i, c) in f.iter().enumerate() {
            let (mut rest, mut borrow) = (c.clone(), 0);
            for k in 0..precision {
                let (high, Int::Small(low)) = rest.div_rem(&base) else {
                    unreachable!("a remainder is below the prime")
                };
                let digit = low - borrow;
                (rest, borrow) = (high, i64::from(digit < 0));
                digits[k * f.len() + i] = (digit + borrow * p as i64) as u64;
            }
        }
        Adic { p, length: f.len(), digits }
    }

    pub fn degree(&self) -> usize {
        self.length - 1
    }

    pub fn precision(&self) -> usize {
        self.digits.len() / self.length
    }

    /// Digit k of every coefficient.
    fn digit(&self, k: usize) -> &[u64] {
        &self.digits[k * self.length..][..self.length]
    }

    /// The most significant digit of every coefficient.
    pub fn top(&self) -> &[u64] {
        &self.digits[self.digits.len() - self.length..]
    }

    /// The coefficient of x^i, as a constant.
    pub fn coefficient(&self, i: usize) -> Adic {
        let digits = self.digits[i..].iter().step_by(self.length).copied().collect();
        Adic { p: self.p, length: 1, digits }
    }

    /// The coefficient of x^i in the symmetric range, give or take p^(precision - 1).
    pub fn integer(&self, i: usize) -> Int {
        let (p, top) = (self.p as i64, self.top()[i] as i64);
        let top = Int::Small(if top > p / 2 { top - p } else { top });
        let lower = (0..self.precision() - 1).rev().map(|k| self.digit(k)[i]);
        lower.fold(top, |high, digit| match high {
            Int::Small(high) => (i128::from(high) * i128::from(p) + i128::from(digit)).into(),
            Int::Big(high) => (*high * p + digit).into(),
        })
    }

    pub fn mul(&self, other: &Adic) -> Adic {
        let (p, length) = (self.p, self.length + other.length - 1);
        let (mut sums, mut digits) =
            (vec![0; length], Vec::with_capacity(length * self.precision()));
        for k in 0..self.precision() {
            (0..=k).for_each(|j| convolve(&mut sums, self.digit(j), other.digit(k - j)));
            digits.extend(sums.iter_mut().map(|sum| shift_out(sum, p)));
        }
        Adic { p, length, digits }
    }

    /// Appends a digit to every coefficient.
    fn push(&mut self, digit: &[u64]) {
        let end = self.digits.len() + self.length;
        self.digits.extend_from_slice(digit);
        self.digits.resize(end, 0);
    }
}

/// Lifts f = g0 h0 modulo p to the precision of `f`. The first factor is monic and stays so.
fn lift_pair(job: &Job, field: &Field, f: &Adic, g0: &[u64], h0: &[u64]) -> Result<[Adic; 2]> {
    let inverse = inverse_mod(field, &rem(field, h0.to_vec(), g0), g0)
        .ok_or_else(|| Error::Internal("the modular factors are not coprime".into()))?;
    let [mut g, mut h] = [g0, h0].map(|first| {
        let mut digits = Vec::with_capacity(first.len() * f.precision());
        digits.extend_from_slice(first);
        Adic { p: f.p, length: first.len(), digits }
    });
    let error = |sums: &[u128], k: usize| {
        let known = sums.iter().map(|sum| (sum % u128::from(f.p)) as u64);
        trimmed(f.digit(k).iter().zip(known).map(|(&c, known)| field.sub(c, known)).collect())
    };
    let mut sums = vec![0; f.length];
    convolve(&mut sums, g0, h0);
    for k in 1..f.precision() {
        job.checkpoint()?;
        sums.iter_mut().for_each(|sum| *sum /= u128::from(f.p));
        (1..k).for_each(|j| convolve(&mut sums, g.digit(j), h.digit(k - j)));
        g.push(&rem(field, mul(field, &rem(field, error(&sums, k), g0), &inverse), g0));
        convolve(&mut sums, g.digit(k), h0);
        h.push(&quotient(field, &error(&sums, k), g0));
        convolve(&mut sums, g0, h.digit(k));
    }
    Ok([g, h])
}

/// Appends the lifts of the factors of a monic `f` to `out`.
fn lift_tree(
    job: &Job,
    field: &Field,
    f: Adic,
    factors: &[Dense],
    out: &mut Vec<Adic>,
) -> Result<()> {
    if factors.len() == 1 {
        out.push(f);
        return Ok(());
    }
    let (left, right) = factors.split_at(factors.len() / 2);
    let [g, h] = lift_pair(job, field, &f, &product(field, left), &product(field, right))?;
    lift_tree(job, field, g, left, out)?;
    lift_tree(job, field, h, right, out)
}

/// The monic factors of `f` modulo p^precision, from those modulo p.
pub fn lift(
    job: &Job,
    field: &Field,
    f: &[Int],
    factors: &[Dense],
    precision: usize,
) -> Result<Vec<Adic>> {
    job.afford(64 * f.len() * precision)?;
    let (p, lead) = (field.size(), &f[f.len() - 1]);
    let mut monic = Adic::new(p, f, precision);
    if !lead.is_one() {
        monic = monic.mul(&reciprocal(field, &monic.coefficient(f.len() - 1)));
    }
    let mut lifted = Vec::with_capacity(factors.len());
    lift_tree(job, field, monic, factors, &mut lifted)?;
    Ok(lifted)
}

/// The inverse of a constant that is a unit, digit by digit.
fn reciprocal(field: &Field, unit: &Adic) -> Adic {
    let (p, a) = (unit.p, &unit.digits);
    let (inverse, mut digits, mut sum) = (field.inv(a[0]), Vec::with_capacity(a.len()), 0);
    for k in 0..a.len() {
        sum += (0..k).map(|j| u128::from(digits[j]) * u128::from(a[k - j])).sum::<u128>();
        let error = field.sub(u64::from(k == 0), (sum % u128::from(p)) as u64);
        digits.push(field.mul(error, inverse));
        sum = (sum + u128::from(digits[k]) * u128::from(a[0])) / u128::from(p);
    }
    Adic { p, length: 1, digits }
}
