//! Sums, products and derivatives of sparse polynomials.

use super::{Coefficients, Poly};
use crate::context::Job;
use crate::error::{Error, Result};

impl<C: Clone + Ord + Send + Sync> Poly<C> {
    /// The product with a constant.
    pub fn scaled<R: Coefficients<Element = C>>(mut self, ring: &R, factor: &C) -> Self {
        if *factor == R::ZERO {
            return Poly::zero(self.variables());
        }
        if *factor != R::ONE {
            self.coefficients_mut().iter_mut().for_each(|c| *c = ring.product(c, factor));
        }
        self
    }

    pub fn add<R: Coefficients<Element = C>>(&self, ring: &R, other: &Self) -> Self {
        let exponents = [self.exponents(), other.exponents()].concat();
        let coefficients = [self.coefficients(), other.coefficients()].concat();
        Poly::from_terms(ring, self.variables(), exponents, coefficients)
    }

    pub fn sub<R: Coefficients<Element = C>>(&self, ring: &R, other: &Self) -> Self {
        self.add(ring, &other.clone().scaled(ring, &ring.difference(&R::ZERO, &R::ONE)))
    }

    pub fn mul<R: Coefficients<Element = C>>(
        &self,
        job: &Job,
        ring: &R,
        other: &Self,
    ) -> Result<Self> {
        let count = self.len().saturating_mul(other.len());
        job.afford(count.saturating_mul(8 * self.variables() + 48))?;
        let (mut exponents, mut coefficients) = (Vec::new(), Vec::new());
        for (left, a) in self.terms() {
            job.checkpoint()?;
            for (right, b) in other.terms() {
                for (x, y) in left.iter().zip(right) {
                    let overflow = || Error::Capacity("an exponent exceeds 2^32 - 1".into());
                    exponents.push(x.checked_add(*y).ok_or_else(overflow)?);
                }
                coefficients.push(ring.product(a, b));
            }
        }
        Ok(Poly::from_terms(ring, self.variables(), exponents, coefficients))
    }

    pub fn pow<R: Coefficients<Element = C>>(
        &self,
        job: &Job,
        ring: &R,
        exponent: u32,
    ) -> Result<Self> {
        let mut result = Poly::constant(self.variables(), R::ONE);
        for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
            result = result.mul(job, ring, &result)?;
            if exponent >> bit & 1 == 1 {
                result = result.mul(job, ring, self)?;
            }
        }
        Ok(result)
    }
}
