//! Factoring of black boxes and explicit polynomials.

mod mtshl;
