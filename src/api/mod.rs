//! The safe Rust interface: thin handles over the private modules. No mathematics.

mod boxes;
mod context;
mod polynomial;

pub use boxes::BlackBox;
pub use context::{Canceller, Context};
pub use polynomial::{Factors, Polynomial, Ring, names_in};
