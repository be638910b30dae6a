//! The last word on a black-box answer: tests at fresh primes and points.

use crate::arith::Field;
use crate::blackbox::WorkingFields;
use crate::context::{Job, Phase};
use crate::error::{Attempt, retry};

/// Fields in which a box may be undefined before a check gives up.
const TRIES: usize = 12;

/// A bound on the total degree, from the degree in each variable.
pub fn total_degree_bound(degrees: &[u32]) -> u64 {
    degrees.iter().map(|&d| u64::from(d)).sum()
}

/// Whether `test` holds in enough fresh fields. It must fail for a wrong answer except where a
/// polynomial of this degree in its random choices vanishes.
pub fn fresh_checks(
    job: &Job,
    fields: &mut WorkingFields,
    degree: u64,
    mut test: impl FnMut(&Field) -> Attempt<bool>,
) -> Attempt<bool> {
    job.enter(Phase::Check);
    for _ in 0..fields.checks(job, degree)? {
        if !retry(TRIES, |_| test(&fields.fresh(job)))? {
            return Ok(false);
        }
    }
    Ok(true)
}
