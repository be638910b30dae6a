//! The coefficient rings of sparse polynomials: the integers, and finite fields.

use crate::arith::{Field, Int};

/// A coefficient ring. Its elements are plain data that it is handed.
pub trait Coefficients: Sync {
    type Element: Clone + Ord + Send + Sync + std::fmt::Debug;
    const ZERO: Self::Element;
    const ONE: Self::Element;

    fn sum(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    fn difference(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    fn product(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    fn of_natural(&self, n: u64) -> Self::Element;

    /// The factor to divide out of these coefficients, the leading one first, to leave them
    /// primitive and positive, or monic.
    fn content(&self, coefficients: &[Self::Element]) -> Self::Element;

    /// Divides each coefficient by a non-zero divisor of them all.
    fn divide_all(&self, coefficients: &mut [Self::Element], divisor: &Self::Element);

    /// The image in `field`: any prime field for the integers, an extension for a finite field.
    fn image(element: &Self::Element, field: &Field) -> u64;

    /// The ring itself, if it is a finite field.
    fn as_field(&self) -> Option<&Field>;
}

pub struct Integers;

impl Coefficients for Integers {
    type Element = Int;
    const ZERO: Int = Int::ZERO;
    const ONE: Int = Int::ONE;

    fn sum(&self, a: &Int, b: &Int) -> Int {
        a + b
    }

    fn difference(&self, a: &Int, b: &Int) -> Int {
        a - b
    }

    fn product(&self, a: &Int, b: &Int) -> Int {
        a * b
    }

    fn of_natural(&self, n: u64) -> Int {
        n.into()
    }

    fn content(&self, coefficients: &[Int]) -> Int {
        let mut content = Int::ZERO;
        for c in coefficients {
            content = content.gcd(c);
            if content.is_one() {
                break;
            }
        }
        if coefficients.first().is_some_and(Int::is_negative) { -&content } else { content }
    }

    fn divide_all(&self, coefficients: &mut [Int], divisor: &Int) {
        if !divisor.is_one() {
            coefficients.iter_mut().for_each(|c| *c = c.div_rem(divisor).0);
        }
    }

    #[inline]
    fn image(element: &Int, field: &Field) -> u64 {
        field.integer(element)
    }

    fn as_field(&self) -> Option<&Field> {
        None
    }
}

impl Coefficients for Field {
    type Element = u64;
    const ZERO: u64 = 0;
    const ONE: u64 = 1;

    fn sum(&self, a: &u64, b: &u64) -> u64 {
        self.add(*a, *b)
    }

    fn difference(&self, a: &u64, b: &u64) -> u64 {
        self.sub(*a, *b)
    }

    fn product(&self, a: &u64, b: &u64) -> u64 {
        self.mul(*a, *b)
    }

    fn of_natural(&self, n: u64) -> u64 {
        self.natural(n)
    }

    fn content(&self, coefficients: &[u64]) -> u64 {
        coefficients.first().copied().unwrap_or(0)
    }

    fn divide_all(&self, coefficients: &mut [u64], divisor: &u64) {
        self.scale(coefficients, self.inv(*divisor));
    }

    #[inline]
    fn image(element: &u64, _: &Field) -> u64 {
        *element
    }

    fn as_field(&self) -> Option<&Field> {
        Some(self)
    }
}
