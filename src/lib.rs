//! Factors, gcds and sparse interpolation of polynomials given by black boxes.
//!
//! Each module uses only those declared before it.
#![allow(dead_code, unused_imports)]

mod error;

mod context;

#[macro_use]
mod arith;

mod dense;

mod sparse;

mod blackbox;

mod interpolate;

mod split;

mod gcd;

mod factor;

mod capi;
