//! Sparse polynomials in many variables, their rings, and lists of factors.

mod arithmetic;
mod coefficients;
mod poly;
mod polynomial;
mod ring;

pub use coefficients::{Coefficients, Integers};
pub use poly::Poly;
pub use polynomial::{Factors, Polynomial, Powers, Terms};
pub use ring::{Domain, FiniteDomain, Ring};
