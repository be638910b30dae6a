//! Each way in which the default method can be unlucky, forced.

use std::sync::Arc;

use super::boxes::factors_as;
use super::planted::*;
use crate::arith::{Field, Primes};
use crate::blackbox::{SharedBox, UNDEFINED};
use crate::context::{Backend, Job, Method, Random};
use crate::dense;
use crate::error::Setback;
use crate::factor::factor_box;
use crate::interpolate::{Bundle, Stream, Walk};

/// A product that vanishes at every coordinate that a first base point can have.
fn small_integers(variable: &str) -> String {
    (0..150).fold("1".into(), |product, i| format!("{product}*({variable}-{i})"))
}

#[test]
fn a_base_point_that_lowers_the_degree_or_repeats_a_factor_is_replaced() {
    let ring = ring("Z", 2);
    let vanishing = small_integers("x2");
    for powers in [
        [(format!("{vanishing}*x1^151+x1+1"), 1), ("x1+x2".into(), 1)],
        [(format!("x1^76+x1+{vanishing}"), 1), (format!("x1^76+x1+2*{vanishing}"), 1)],
    ] {
        check_factors(
            factor_box(&job(Method::Auto, 0), &honest(&ring, &product_text(&powers))),
            &expected(&ring, "1", &powers),
        );
    }
}

#[test]
fn pieces_of_one_factor_are_joined() {
    // At each small integer the first is a difference of squares.
    let split = format!("x1^152-x2^2-{}", small_integers("x2"));
    let (ring, powers) = (ring("Z", 2), [(split.as_str(), 1), ("x1+x2", 1)]);
    check_factors(
        factor_box(&job(Method::Auto, 0), &honest(&ring, &product_text(&powers))),
        &expected(&ring, "1", &powers),
    );
}

#[test]
fn pieces_with_the_same_tags_fall_back_on_planes() {
    let top = "x1^6+x2*x1^5+x3^2*x1^4";
    factors_as(
        "Z",
        4,
        "1",
        &[(&format!("{top}+(x2+x3+x4+1)^4"), 1), (&format!("{top}+(x2-x3+x4+2)^4+x1"), 1)],
    );
}

#[test]
fn a_stream_that_ends_too_early_is_contradicted() {
    let (job, field) = (Job::default(), Field::prime(Primes::TABLE[0], Backend::Auto));
    let walk = Walk::new(&field, &mut Random::new(0), vec![2, 3], &[9, 9]).unwrap();
    let mut bundle = Bundle(vec![Stream::default()]);
    bundle.0[0].extend([1, 2, 4]);
    bundle.0[0].settle(&job, &field, &walk).unwrap();
    assert_eq!(bundle.0[0].characteristic(), Some(&dense::from_roots(&field, &[2])));
    let known = Bundle::look_ahead(&job, &field, [&mut bundle].into_iter(), 3, 2).unwrap();
    assert!(bundle.push(&[vec![8], vec![16]], &known[0]).is_ok());
    assert!(matches!(bundle.push(&[vec![8], vec![17]], &known[0]), Err(Setback::Unlucky(_))));
}

#[test]
fn a_tiny_field_makes_every_accident_common() {
    let powers = [("x1^3+x1*x2*x3+x2^2+x3+1", 1), ("x1^2*x2+x3^3+x1", 1), ("x2^2+x3", 2)];
    let ring = ring("GF(1009)", 3);
    let source: SharedBox = Arc::new(Host {
        extends: false,
        ..Host::new(&ring, &product_text(&powers), |_, _, _, value| value)
    });
    for seed in 0..150 {
        check_factors(
            factor_box(&job(Method::Auto, seed), &source),
            &expected(&ring, "1", &powers),
        );
    }
}

#[test]
fn holes_in_a_sequence_are_filled_without_a_new_start() {
    let mut planter = Planter::new("Z", 5, 1);
    let text = format!("{}*{}", planter.any(150, 6), planter.any(150, 6));
    let (whole, holed) = (Job::default(), Job::default());
    let host = Host::new(&planter.ring, &text, |_, field, point, value| {
        if hash(field, point).is_multiple_of(100) { UNDEFINED } else { value }
    });
    check_factors(
        factor_box(&holed, &(Arc::new(host) as SharedBox)),
        &factor_box(&whole, &honest(&planter.ring, &text)).unwrap(),
    );
    assert_eq!(holed.primes(), whole.primes());
    assert!(holed.progress().probes > whole.progress().probes);
}

#[test]
fn hensel_lifting_is_the_last_resort() {
    // The first attempts each meet one false value, at their first probe.
    let (ring, powers) = (ring("Z", 3), [("x1^2+x2*x3", 1), ("x1*x2+x3^2+1", 1)]);
    let seen = std::sync::Mutex::new(Vec::new());
    let host = Host::new(&ring, &product_text(&powers), move |_, field, _, value| {
        let mut seen = seen.lock().unwrap();
        let new = seen.len() < 4 && !seen.contains(&field.size());
        seen.extend(new.then_some(field.size()));
        field.add(value, new.into())
    });
    let job = Job::default();
    check_factors(factor_box(&job, &(Arc::new(host) as SharedBox)), &expected(&ring, "1", &powers));
    assert!(job.primes() > 4);
}
