//! Factoring of black boxes and explicit polynomials.

mod boxes;
mod explicit;
mod kaltofen_trager;
mod mtshl;

pub use boxes::factor_box;
pub use explicit::factor_polynomial;
pub use kaltofen_trager::factor_boxes;

pub use crate::gcd::square_free;
