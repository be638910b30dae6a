//! The Sylvester resultant of two boxes as a box.
//!
//! The two degrees are found once, so the value is right even where a leading coefficient vanishes.

use super::{
    Derived, Lines, Oracle, Path, Points, SharedBox, WorkingFields, polynomials_along,
    require_scalars,
};
use crate::arith::Field;
use crate::context::{Job, Random};
use crate::dense::{Dense, rem};
use crate::error::{Error, Result, retry};

/// The determinant of the Sylvester matrix for the degrees `m` and `n`, which may be too high.
fn sylvester(field: &Field, (mut a, mut m): (Dense, usize), (mut b, mut n): (Dense, usize)) -> u64 {
    let top = |f: &Dense, degree: usize| f.get(degree).copied().unwrap_or(0);
    let mut value = 1;
    loop {
        if n == 0 || m == 0 {
            return field.mul(
                value,
                field.mul(field.pow(top(&b, n), m as u64), field.pow(top(&a, m), n as u64)),
            );
        }
        if top(&b, n) != 0 {
            // The top rows are cleared by the rows of b, which leaves its leading coefficient.
            a = rem(field, a, &b);
            let lower = a.len().max(1) - 1;
            value = field.mul(value, field.pow(b[n], (m - lower) as u64));
            value = if (m - lower) * n % 2 == 1 { field.neg(value) } else { value };
            m = lower;
        } else if top(&a, m) == 0 {
            return 0;
        }
        value = if m * n % 2 == 1 { field.neg(value) } else { value };
        ((a, m), (b, n)) = ((b, n), (a, m));
    }
}

/// The resultant of `a` and `b` in `variable`.
pub fn resultant(job: &Job, a: SharedBox, b: SharedBox, variable: usize) -> Result<Derived> {
    let boxes = [a, b];
    let count = require_scalars(&boxes)?.variables();
    if variable >= count {
        return Err(Error::Argument(format!(
            "there is no variable {variable} in a ring of {count}"
        )));
    }
    let (mut fields, mut random) = (WorkingFields::new(job, &boxes), job.random());
    let (oracles, mut supports) = (boxes.clone().map(Oracle::new), [Vec::new(), Vec::new()]);
    // The union over fresh primes and points misses a power only if each of them does.
    for _ in 0..fields.checks(job, 1)? + 1 {
        for (oracle, support) in oracles.iter().zip(&mut supports) {
            let images = retry(8, |_| {
                let field = fields.fresh(job);
                let path = Path::axis(&field.random_point(&mut random, count), variable);
                polynomials_along(job, &field, &mut random, oracle, &[path], None)
            });
            let images = images.map_err(|setback| fields.blame(setback, "one polynomial"))?;
            support.extend(images[0].iter().map(|term| term.0 as usize));
            support.sort_unstable();
            support.dedup();
            job.allow_degree(support.last().copied().unwrap_or(0))?;
        }
    }
    Ok(Derived::new(&boxes, move |job, field, points| {
        let [Some(&m), Some(&n)] = supports.each_ref().map(|support| support.last()) else {
            return Ok(vec![0; points.len() / count]);
        };
        let mut random = Random::new(job.options.seed);
        let mut images = |i: usize| {
            let lines =
                Lines::new(job, field, &mut random, &oracles[i], variable, supports[i].clone())?;
            lines.take(job, field, &oracles[i], Points(points, None), &[])
        };
        let pairs = images(0)?.into_iter().zip(images(1)?);
        Ok(pairs.map(|(a, b)| sylvester(field, (a, m), (b, n))).collect())
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::context::Backend;
    use crate::dense::{determinant, trimmed};

    #[test]
    fn it_is_the_sylvester_determinant_even_when_degrees_drop() {
        let (field, mut random) = (Field::prime(3, Backend::Auto), Random::new(1));
        for _ in 0..2000 {
            let [m, n] = [0, 1].map(|_| random.below(5) as usize);
            let [a, b] =
                [m, n].map(|d| (0..=d).map(|_| field.random(&mut random)).collect::<Dense>());
            let mut matrix = vec![0; (m + n) * (m + n)];
            for (row, (f, shift)) in
                (0..n).map(|i| (&a, i)).chain((0..m).map(|i| (&b, i))).enumerate()
            {
                f.iter()
                    .rev()
                    .enumerate()
                    .for_each(|(j, &c)| matrix[row * (m + n) + shift + j] = c);
            }
            let expected = determinant(&Job::default(), &field, &mut matrix, m + n).unwrap();
            assert_eq!(sylvester(&field, (trimmed(a), m), (trimmed(b), n)), expected);
        }
    }
}
