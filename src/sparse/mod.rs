//! Sparse polynomials in many variables, their rings, and lists of factors.

mod arithmetic;
mod coefficients;
mod dispatch;
mod divide;
mod domain;
mod kronecker;
mod multiply;
mod poly;
mod polynomial;
mod ring;
mod sums;
pub mod text;
mod window;

pub use coefficients::{Coefficients, Integers};
pub use poly::Poly;
pub use polynomial::{Factors, Polynomial, Powers, Terms};
pub use ring::{Domain, FiniteDomain, Ring};
pub use text::{parse, print};

#[cfg(test)]
pub mod samples;
