//! The Rust interface, as another crate sees it.

use std::sync::atomic::{AtomicBool, Ordering};

use bbpoly::{BlackBox, Context, Error, Options, Ring};

#[test]
fn every_job() -> bbpoly::Result<()> {
    let (mut context, ring) = (Context::default(), Ring::new("Q", "x,y")?);
    let f = context.parse(&ring, "(x - y)^2 (x + 1) / 3")?;
    let g = context.parse(&ring, "x^2 - y^2")?;
    assert_eq!(context.poly_factor(&f)?.to_string(), "1/3*(x - y)^2*(x + 1)");
    assert_eq!(context.poly_square_free(&g)?.powers, [(g.clone(), 1)]);
    assert_eq!(context.poly_gcd(&g, &f)?[1].to_string(), "x + y");

    let (a, b) = (BlackBox::from(f.clone()), BlackBox::from(g));
    assert_eq!(context.interpolate(&a)?, f);
    assert_eq!(context.factor(&a)?, context.poly_factor(&f)?);
    assert_eq!(context.reconstruct(&a.over(&b)?)?.1.to_string(), "x + y");
    assert!(context.probes() > 0);
    assert_eq!(context.gcd(&[a, b])?.to_string(), "x - y");
    Ok(())
}

#[test]
fn terms_and_fields() -> bbpoly::Result<()> {
    let context = Context::default();
    let f = context.parse(&Ring::new("Q", "x,y")?, "y/2 - x^3/3")?;
    assert!(f.terms().eq([(&[3, 0][..], (-2).into()), (&[0, 1][..], 3.into())]));
    assert_eq!(f.denominator(), 6.into());
    let g = context.parse(&Ring::extension(3, &[2, 2, 1], "t", "x")?, "t^2 x")?;
    assert!(g.terms().eq([(&[1][..], 4.into())]));
    Ok(())
}

#[test]
fn a_cancelled_context_goes_on() -> bbpoly::Result<()> {
    let (mut context, ring) = (Context::default(), Ring::new("Z", "x")?);
    let (canceller, first) = (context.canceller(), AtomicBool::new(true));
    let f = BlackBox::new(&ring, move |point, _| {
        if first.swap(false, Ordering::Relaxed) {
            canceller.cancel();
        }
        Some(point[0])
    });
    assert_eq!(context.interpolate(&f), Err(Error::Cancelled));
    assert_eq!(context.interpolate(&f)?.to_string(), "x");
    context.on_progress(|_| false);
    assert_eq!(context.interpolate(&f), Err(Error::Cancelled));
    Ok(())
}

#[test]
fn bad_arguments() -> bbpoly::Result<()> {
    let mut options = Options::default();
    options.prime_bits = 64;
    assert!(matches!(Context::new(options), Err(Error::Argument(_))));
    let (mut context, ring) = (Context::default(), Ring::new("Z", "x")?);
    let x = context.parse(&ring, "x")?;
    for places in [[(0, 0), (0, 0)], [(0, 0), (0, 2)]] {
        let entries = places.map(|(row, column)| (row, column, x.clone()));
        assert!(matches!(context.determinant(&ring, 2, entries), Err(Error::Argument(_))));
    }
    assert!(matches!(context.determinant(&ring, usize::MAX, []), Err(Error::Limit(_))));
    assert!(matches!(
        context.factor(&BlackBox::new(&ring, |_, p| Some(p))),
        Err(Error::Callback(_))
    ));
    Ok(())
}
