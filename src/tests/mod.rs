//! Tests of whole jobs, on planted answers.

mod answers;
mod boxes;
mod explicit;
mod faults;
mod interpolation;
mod planted;
mod recovery;
