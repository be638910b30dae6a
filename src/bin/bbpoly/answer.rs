//! An answer as text that other systems read, or as JSON.

use bbpoly::{Factors, Polynomial};

pub enum Answer {
    Factors(Factors),
    Polynomial(Polynomial),
    Fraction(Polynomial, Polynomial),
}

/// A JSON string. It is pure ASCII, and safe inside HTML and scripts.
pub fn string(text: &str) -> String {
    let mut json = String::from('"');
    for unit in text.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ b' '..=b'~') if !b"\"\\<>&".contains(&byte) => json.push(byte.into()),
            _ => json.push_str(&format!("\\u{unit:04x}")),
        }
    }
    json + "\""
}

pub fn array(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}

pub fn object(fields: &[(&str, String)]) -> String {
    let fields: Vec<_> = fields.iter().map(|(key, value)| format!("\"{key}\": {value}")).collect();
    format!("{{{}}}", fields.join(", "))
}

/// A polynomial as one operand of a quotient.
fn operand(f: &Polynomial) -> String {
    let text = f.to_string();
    let is_enclosed = text.rfind('(') == Some(0) && text.ends_with(')');
    if text.contains([' ', '*', '/']) && !is_enclosed { format!("({text})") } else { text }
}

impl Answer {
    pub fn text(&self) -> String {
        match self {
            Answer::Factors(factors) => factors.to_string(),
            Answer::Polynomial(f) => f.to_string(),
            Answer::Fraction(above, below) => match operand(below) {
                one if one == "1" => above.to_string(),
                below => format!("{}/{below}", operand(above)),
            },
        }
    }

    pub fn fields(&self) -> Vec<(&'static str, String)> {
        let text = |f: &Polynomial| string(&f.to_string());
        let mut fields = vec![("result", string(&self.text()))];
        match self {
            Answer::Factors(Factors { unit, powers, .. }) => {
                let power =
                    |(f, e): &(_, u32)| object(&[("factor", text(f)), ("exponent", e.to_string())]);
                fields.extend([("unit", text(unit)), ("factors", array(powers.iter().map(power)))]);
            }
            Answer::Polynomial(_) => {}
            Answer::Fraction(above, below) => {
                fields.extend([("numerator", text(above)), ("denominator", text(below))]);
            }
        }
        fields
    }
}
