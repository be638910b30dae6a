//! Sparse polynomials in many variables, their rings, and lists of factors.

mod arithmetic;
mod coefficients;
mod divide;
mod multiply;
mod poly;
mod polynomial;
mod ring;
mod sums;
mod window;

pub use coefficients::{Coefficients, Integers};
pub use poly::Poly;
pub use polynomial::{Factors, Polynomial, Powers, Terms};
pub use ring::{Domain, FiniteDomain, Ring};

#[cfg(test)]
pub mod samples;
