//! Greatest common divisors: one file a method.

mod brown;
mod modular;
mod skeleton;
mod univariate;
mod zippel;
