//! The expressions of an input, without the titles, assignments and terminators around them.

use crate::input::{Input, Outcome, Span};
use crate::variables::is_greek;

/// What an input holds.
#[derive(Default)]
pub struct Contents {
    /// The expressions, or the entries of the matrix.
    pub spans: Vec<Span>,
    /// The row and the column of each entry.
    pub positions: Vec<(usize, usize)>,
    pub order: usize,
    /// The variables, if the input lists them.
    pub declared: Vec<String>,
    /// The names that the input assigns to.
    pub assigned: Vec<String>,
    /// What was skipped, for the user to see.
    pub notes: Vec<String>,
}

/// Whether a line is prose: it has a long word that is no variable, and no sign of a formula.
pub fn is_title(line: &str, variables: &[String]) -> bool {
    let is_prose = |word: &str| {
        let has_no_case = |c: char| !c.is_lowercase() && !c.is_uppercase();
        (word.chars().count() >= 4 || word.chars().any(has_no_case))
            && word.chars().all(|c| c.is_alphabetic() || c == '\u{fffd}')
            && !is_greek(word)
            && !variables.iter().any(|name| name == word)
    };
    let is_rule = line.len() >= 3 && ["-", "=", "*"].iter().any(|c| line.replace(c, "").is_empty());
    let mut words = line.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '\u{fffd}');
    let is_formula = line.contains(['+', '*', '^', '=', '[', '{', '<', '²', '³', '·', '×'])
        || line.ends_with(['-', '−', '/', '('])
        || line.trim_start_matches('"').starts_with(['-', '−', '(']);
    is_rule || !is_formula && words.any(is_prose)
}

impl Contents {
    pub fn skip_title(&mut self, input: &Input, line: &Span) {
        match self.notes.len() {
            ..5 => self.notes.push(input.at(line.start, "this line is taken for a title")),
            5 => self.notes.push(input.at(line.start, "so is this one, and perhaps more")),
            _ => {}
        }
    }

    /// What follows `name :=`, `name =` or Singular's `poly name =`; otherwise the whole span.
    pub fn skip_assignment(&mut self, input: &Input, span: Span) -> Span {
        let Some((name, length)) = assignment(input.get(&span)) else { return span };
        self.assigned.push(name);
        input.trim(span.start + length..span.end)
    }
}

/// The name that a text starts by assigning to, and the length up to the value.
fn assignment(text: &str) -> Option<(String, usize)> {
    let in_name = |c: char| c.is_alphanumeric() || "_[], \t".contains(c);
    let (left, rest) = text.split_at(text.find(|c| !in_name(c))?);
    let value = rest.strip_prefix(":=").or(rest.strip_prefix('='))?;
    let left = left.trim();
    let left = left.strip_prefix("poly ").map_or(left, str::trim_start);
    let (range, name) = bbpoly::names_in(left).next()?.ok()?;
    (range == (0..left.len()) && !value.starts_with('='))
        .then_some((name, text.len() - value.len()))
}

/// Expressions end at `;` or `:`, or where a line starts with the next assignment.
pub fn expressions(input: &Input, variables: &[String]) -> Outcome<Contents> {
    input.allow_pieces(b";:=")?;
    let (mut contents, end) = (Contents::default(), input.text.len());
    let (mut lines, mut start) = (input.lines(0..end).peekable(), 0);
    while let Some(line) = lines.next()
        && let Some(next) = lines.peek()
        && is_title(input.get(&line), variables)
        && !input.get(&line).ends_with(';')
    {
        let (title, following) = (input.get(&line), input.get(next));
        let goes_on =
            following.starts_with(['+', '-', '−', '*', '/', '^']) && !is_title(following, &[]);
        if goes_on && !title.ends_with(':') && title.chars().any(char::is_alphabetic) {
            let message = "this line may be a title or the start of the expression; put # before \
                           a title, or name the variables with --vars";
            return Err(input.at(line.start, message));
        }
        contents.skip_title(input, &line);
        start = next.start;
    }
    let mut pieces = Vec::new();
    let first = start;
    for (at, mark) in input.text[first..].match_indices([';', ':', '\n']) {
        let (at, rest) = (first + at, &input.text[first + at + 1..]);
        let ends = match mark {
            "\n" => assignment(rest).is_some(),
            ":" => !rest.starts_with('='),
            _ => true,
        };
        if ends {
            // Between two expressions on one line, a colon may well be a division.
            let line = rest.trim_start_matches([' ', '\t']);
            if mark == ":"
                && !line.is_empty()
                && !line.starts_with('\n')
                && assignment(line).is_none()
            {
                return Err(input.at(at, "':' ends an expression only at the end of a line"));
            }
            pieces.push(input.trim(std::mem::replace(&mut start, at + 1)..at));
        }
    }
    pieces.push(input.trim(start..end));
    for piece in pieces.into_iter().filter(|piece| !piece.is_empty()) {
        let value = contents.skip_assignment(input, piece);
        contents.spans.push(input.unquote(value));
    }
    if contents.spans.is_empty() {
        return Err(input.at(0, "there is no expression here"));
    }
    Ok(contents)
}
