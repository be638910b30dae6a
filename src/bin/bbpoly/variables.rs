//! Finds the variables of the inputs, and refuses the words that may be something else.

use std::collections::{BTreeMap, HashSet};

use crate::input::{Input, Outcome};
use crate::statements::Contents;

const GREEK: &str = "alpha beta gamma delta epsilon eps zeta eta theta iota kappa lambda mu nu xi \
                     rho sigma tau upsilon phi chi psi omega";

/// Functions, constants and missing values of other systems.
const RESERVED: &str = "sin cos tan exp log ln sqrt abs mod det pi π inf infinity nan na null none \
                        true false undefined";

fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed.eq_ignore_ascii_case(word))
}

pub fn is_greek(word: &str) -> bool {
    is_listed(GREEK, word)
}

/// The letters of a word, each with its index: `x1` and `y` for `x1y`.
fn letters(word: &str) -> Vec<&str> {
    let (mut starts, mut inside, mut last) = (vec![0], false, '_');
    for (at, c) in word.char_indices() {
        inside = matches!(c, '[' | '{') || inside && !matches!(last, ']' | '}');
        if c.is_alphabetic() && !inside && last != '_' {
            starts.push(at);
        }
        last = c;
    }
    starts.push(word.len());
    starts.windows(2).map(|pair| &word[pair[0]..pair[1]]).collect()
}

/// Sorts `x2` before `x10`.
fn natural_key(name: &str) -> Vec<(usize, &[u8])> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { 0 }, run)).collect()
}

/// The first use of a word.
struct Use<'a> {
    input: &'a Input,
    at: usize,
    /// Whether a parenthesis follows it everywhere.
    called: bool,
}

/// The variables in their order, and notes on the doubtful ones.
pub fn find(
    inputs: &[(Input, Contents)],
    generator: Option<&str>,
) -> Outcome<(Vec<String>, Vec<String>)> {
    let mut uses = BTreeMap::<String, Use>::new();
    let (mut names, mut seen) = (Vec::new(), HashSet::new());
    for (input, contents) in inputs {
        names.extend(contents.declared.iter().filter(|&name| seen.insert(name)).cloned());
        for span in contents.spans.iter().filter(|_| contents.declared.is_empty()) {
            for word in bbpoly::names_in(input.get(span)) {
                let (range, word) = word.map_err(|error| input.blame(span, &error))?;
                let called = input.get(span)[range.end..].starts_with('(');
                let first = Use { input, at: span.start + range.start, called };
                uses.entry(word).or_insert(first).called &= called;
            }
        }
    }
    let assigned: HashSet<&String> = inputs.iter().flat_map(|(_, c)| &c.assigned).collect();
    let (declared, mut notes) = (names.len(), Vec::new());
    for (word, Use { input, at, called }) in &uses {
        if seen.contains(word) || generator == Some(word) {
            continue;
        }
        let stem = word.trim_end_matches(|c: char| !c.is_alphabetic());
        let letters = if is_greek(stem) { Vec::new() } else { letters(word) };
        let known = letters.iter().filter(|&&letter| uses.contains_key(letter)).count();
        let doubt = if assigned.contains(word) {
            "is also assigned to, and values are not substituted"
        } else if word == "I" || is_listed(RESERVED, word.split('[').next().unwrap_or(word)) {
            "is a function or a constant in other systems, and those are not supported"
        } else if *called {
            "may be a function, or a variable with its * left out"
        } else if letters.len() > 1 && (known == letters.len() || known > 0 && letters.len() <= 3) {
            "may be one variable or a product"
        } else {
            if letters.len() > 1 {
                notes.push((word, input, *at));
            }
            names.push(word.clone());
            continue;
        };
        return Err(input.at(*at, &format!("'{word}' {doubt}; name the variables with --vars")));
    }
    names[declared..].sort_by(|a, b| natural_key(a).cmp(&natural_key(b)));
    let note = notes.first().map(|(_, input, at)| {
        let shown: Vec<&str> = notes.iter().take(8).map(|note| note.0.as_str()).collect();
        let more = if notes.len() > shown.len() { ", ..." } else { "" };
        input.at(*at, &format!("taken for variables, not products: {}{more}", shown.join(", ")))
    });
    Ok((names, note.into_iter().collect()))
}
