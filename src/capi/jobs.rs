//! The jobs on black boxes.

use super::boundary::{Out, OutArray, new_handle};
use super::boxes::{all_held, bbp_box, held, inner_boxes};
use super::context::{bbp_ctx, call};
use super::factors::bbp_factors;
use super::poly::bbp_poly;
use super::status::bbp_status;
use crate::error::{Error, Result};
use crate::{factor, gcd, interpolate};

/// The irreducible factors of a polynomial box with their multiplicities, and the exact unit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bbp_factor(
    ctx: *mut bbp_ctx,
    r#box: *const bbp_box,
    out: *mut *mut bbp_factors,
) -> bbp_status {
    unsafe {
        call(ctx, |call| {
            let (of, out) = (held(r#box, "box")?, Out::new(out, "out")?);
            out.give(bbp_factors(call.run(|job| factor::factor_box(job, &of.inner))?));
            Ok(())
        })
    }
}

/// The gcd of `count` boxes as pairwise coprime square-free parts, never expanded; how finely it is
/// split depends on the method. Values cannot tell the integer content, so the unit is 1 (0 if every
/// box is zero).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bbp_gcd(
    ctx: *mut bbp_ctx,
    count: usize,
    boxes: *const *const bbp_box,
    out: *mut *mut bbp_factors,
) -> bbp_status {
    unsafe {
        call(ctx, |call| {
            let (boxes, out) = (inner_boxes(&all_held(boxes, count)?), Out::new(out, "out")?);
            out.give(bbp_factors(call.run(|job| gcd::gcd_boxes(job, &boxes))?));
            Ok(())
        })
    }
}

unsafe fn scalar(pointer: *const bbp_box, instead: &str) -> Result<bbp_box> {
    let of = unsafe { held(pointer, "box") }?;
    match of.inner.outputs() {
        1 => Ok(of),
        outputs => Err(Error::Argument(format!("the box has {outputs} outputs; use {instead}"))),
    }
}

/// The terms of a polynomial box. No bound on its degrees or terms is needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bbp_interpolate(
    ctx: *mut bbp_ctx,
    r#box: *const bbp_box,
    out: *mut *mut bbp_poly,
) -> bbp_status {
    unsafe {
        call(ctx, |call| {
            let (of, out) = (scalar(r#box, "bbp_interpolate_vector")?, Out::new(out, "out")?);
            out.give(bbp_poly(call.run(|job| interpolate::polynomials(job, &of.inner))?.remove(0)));
            Ok(())
        })
    }
}

/// As bbp_interpolate, for every output of the box from the same probes. Writes bbp_box_outputs
/// handles, each of which the caller frees.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bbp_interpolate_vector(
    ctx: *mut bbp_ctx,
    r#box: *const bbp_box,
    out: *mut *mut bbp_poly,
    capacity: usize,
) -> bbp_status {
    unsafe {
        call(ctx, |call| {
            let of = held(r#box, "box")?;
            let out = OutArray::new(out, capacity, of.inner.outputs(), "out")?;
            let polynomials = call.run(|job| interpolate::polynomials(job, &of.inner))?;
            out.fill(polynomials.into_iter().map(|f| new_handle(bbp_poly(f))));
            Ok(())
        })
    }
}

/// A rational function in lowest terms. The denominator is normalised like a factor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bbp_reconstruct(
    ctx: *mut bbp_ctx,
    r#box: *const bbp_box,
    numerator: *mut *mut bbp_poly,
    denominator: *mut *mut bbp_poly,
) -> bbp_status {
    unsafe {
        call(ctx, |call| {
            let of = scalar(r#box, "bbp_reconstruct_vector")?;
            let numerator = Out::new(numerator, "numerator")?;
            let denominator = Out::new(denominator, "denominator")?;
            let (above, below) = call.run(|job| interpolate::fractions(job, &of.inner))?.remove(0);
            numerator.give(bbp_poly(above));
            denominator.give(bbp_poly(below));
            Ok(())
        })
    }
}

/// As bbp_reconstruct, for every output of the box from the same probes. Writes bbp_box_outputs
/// handles to each array, and the caller frees them all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bbp_reconstruct_vector(
    ctx: *mut bbp_ctx,
    r#box: *const bbp_box,
    numerators: *mut *mut bbp_poly,
    denominators: *mut *mut bbp_poly,
    capacity: usize,
) -> bbp_status {
    unsafe {
        call(ctx, |call| {
            let of = held(r#box, "box")?;
            let outputs = of.inner.outputs();
            let numerators = OutArray::new(numerators, capacity, outputs, "numerators")?;
            let denominators = OutArray::new(denominators, capacity, outputs, "denominators")?;
            let fractions = call.run(|job| interpolate::fractions(job, &of.inner))?;
            numerators.fill(fractions.iter().map(|(f, _)| new_handle(bbp_poly(f.clone()))));
            denominators.fill(fractions.into_iter().map(|(_, g)| new_handle(bbp_poly(g))));
            Ok(())
        })
    }
}
