//! The command `bbpoly`. It reads files, calls the library's Rust interface and prints the answer.

mod answer;
mod arguments;
mod brackets;
mod input;
mod matrix;
mod statements;
#[cfg(test)]
mod tests;
mod variables;

use std::io::{ErrorKind, IsTerminal, Write};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use bbpoly::{BlackBox, Context, Error, Method, Phase, Polynomial, Ring};
use clap::{ArgMatches, CommandFactory, FromArgMatches};
use indicatif::{ProgressBar, ProgressStyle};

use answer::Answer;
use arguments::{Arguments, Command};
use input::{Input, Outcome};
use statements::Contents;

/// Quicker jobs show no progress.
const QUIET_TIME: Duration = Duration::from_millis(300);

/// Writes to the standard error, which may be closed.
fn tell(message: &str) {
    let _ = writeln!(std::io::stderr(), "{}", arguments::with_flags(message));
}

fn plain(error: Error) -> String {
    format!("bbpoly: {error}")
}

/// The files and the expressions, in the order of the command line.
fn read_inputs(arguments: &Arguments, matches: &ArgMatches) -> Outcome<Vec<(Input, Contents)>> {
    let given =
        arguments.vars.as_ref().map(|list| Ring::new("Z", list)).transpose().map_err(plain)?;
    let variables = given.as_ref().map_or(&[][..], Ring::variables);
    let places = |id| matches.indices_of(id).into_iter().flatten();
    let files = arguments.files.iter().map(|path| Input::open(path, arguments.encoding));
    let texts = (arguments.expressions.iter().zip(1..))
        .map(|(text, number)| Input::new(format!("<expression {number}>"), text));
    let mut inputs: Vec<_> =
        places("files").zip(files).chain(places("expressions").zip(texts)).collect();
    inputs.sort_by_key(|(place, _)| *place);
    let find = if arguments.det { matrix::entries } else { statements::expressions };
    let with_contents = |(_, input): (_, Outcome<Input>)| {
        let input = input?;
        let contents = find(&input, variables)?;
        contents.notes.iter().for_each(|note| tell(note));
        Ok((input, contents))
    };
    inputs.into_iter().map(with_contents).collect()
}

fn variables(arguments: &Arguments, inputs: &[(Input, Contents)]) -> Outcome<String> {
    let sample = Ring::new(arguments.domain.as_deref().unwrap_or("Z"), "x").map_err(plain)?;
    if let Some(list) = &arguments.vars {
        return Ok(list.clone());
    }
    let (names, notes) = variables::find(inputs, sample.generator())?;
    notes.iter().for_each(|note| tell(note));
    Ok(if names.is_empty() { "x".into() } else { names.join(",") })
}

/// The inputs of a job.
enum Operands {
    Explicit(Vec<Polynomial>),
    Boxes(Vec<BlackBox>),
}

/// The error comes with the message that places it.
fn operands(
    context: &Context,
    ring: &Ring,
    inputs: &[(Input, Contents)],
    arguments: &Arguments,
    expand: bool,
) -> Result<Operands, (String, Error)> {
    let (mut polynomials, mut boxes) = (Vec::new(), Vec::new());
    for (input, contents) in inputs {
        for span in &contents.spans {
            let (text, blame) = (input.get(span), |error| (input.blame(span, &error), error));
            if expand || arguments.det {
                polynomials.push(context.parse(ring, text).map_err(blame)?);
            } else {
                boxes.push(context.expression(ring, text).map_err(blame)?);
            }
        }
        if arguments.det {
            let entries = contents.positions.iter().zip(polynomials.drain(..));
            let entries = entries.map(|(&(row, column), entry)| (row, column, entry));
            let determinant = context.determinant(ring, contents.order, entries);
            boxes.push(determinant.map_err(|error| (input.blame(&(0..0), &error), error))?);
        }
    }
    Ok(if expand { Operands::Explicit(polynomials) } else { Operands::Boxes(boxes) })
}

/// Whether the job is done on expanded polynomials.
fn expands(command: &Command, arguments: &Arguments) -> bool {
    let explicit_method = match command {
        Command::Factor(_) => matches!(arguments.method, Method::Auto | Method::Hensel),
        Command::Gcd(_) => {
            matches!(arguments.method, Method::Auto | Method::Zippel | Method::Brown)
        }
        Command::Cancel(_) => false,
    };
    explicit_method && !arguments.det && !arguments.black_box && arguments.journal.is_none()
}

fn check_count(command: &Command, count: usize) -> Outcome<()> {
    let wanted = match command {
        Command::Factor(_) if count != 1 => "factor takes one input",
        Command::Gcd(_) if count < 2 => "gcd takes two or more inputs",
        Command::Cancel(_) if count > 2 => "cancel takes one or two inputs",
        _ => return Ok(()),
    };
    Err(format!("bbpoly: {wanted}, not {count}; in a file, each expression ends with ';'"))
}

fn keep_journals(context: &Context, arguments: &Arguments, boxes: &mut [BlackBox]) -> Outcome<()> {
    let (Some(path), count) = (&arguments.journal, boxes.len()) else { return Ok(()) };
    for (f, number) in boxes.iter_mut().zip(1..) {
        let mut path = path.clone().into_os_string();
        if count > 1 {
            path.push(format!(".{number}"));
        }
        *f = context.journal(f, path).map_err(plain)?;
    }
    Ok(())
}

/// The answer, and the probes and primes that it took.
fn solve(
    context: &mut Context,
    command: &Command,
    operands: Operands,
) -> bbpoly::Result<(Answer, u64, u64)> {
    let answer = match (command, operands) {
        (Command::Factor(_), Operands::Explicit(f)) => Answer::Factors(context.poly_factor(&f[0])?),
        (Command::Factor(_), Operands::Boxes(f)) => Answer::Factors(context.factor(&f[0])?),
        (_, Operands::Explicit(all)) => {
            let (mut gcd, mut probes, mut primes) = (all[0].clone(), 0, 0);
            for f in &all[1..] {
                [gcd, _, _] = context.poly_gcd(&gcd, f)?;
                (probes, primes) = (probes + context.probes(), primes + context.primes());
            }
            return Ok((Answer::Polynomial(gcd), probes, primes));
        }
        (Command::Gcd(_), Operands::Boxes(all)) => Answer::Factors(context.gcd(&all)?),
        (Command::Cancel(_), Operands::Boxes(f)) => {
            let quotient = f.get(1).map_or(Ok(f[0].clone()), |divisor| f[0].over(divisor))?;
            let (above, below) = context.reconstruct(&quotient)?;
            Answer::Fraction(above, below)
        }
    };
    Ok((answer, context.probes(), context.primes()))
}

/// A line of progress on a terminal, which goes away when it is dropped.
struct Spinner(ProgressBar);

impl Spinner {
    fn attach(context: &mut Context) -> Spinner {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
        let bar = ProgressBar::new_spinner().with_style(style.expect("the template is valid"));
        let shown = bar.clone();
        context.on_progress(move |progress| {
            let phase = match progress.phase {
                Phase::Degrees => "finding degrees",
                Phase::Images => "collecting images",
                Phase::Terms => "finding terms",
                Phase::Coefficients => "lifting coefficients",
                _ => "checking",
            };
            if shown.elapsed() > QUIET_TIME {
                let (probes, terms) = (progress.probes, progress.terms);
                shown.set_message(format!("{phase}: {probes} probes, {terms} terms"));
                shown.tick();
            }
            true
        });
        Spinner(bar)
    }
}

impl Drop for Spinner {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

fn run(command: &Command, matches: &ArgMatches) -> Outcome<String> {
    let (Command::Factor(arguments) | Command::Gcd(arguments) | Command::Cancel(arguments)) =
        command;
    let mut context = Context::new(arguments.options()).map_err(plain)?;
    let inputs = read_inputs(arguments, matches)?;
    let count =
        |(_, contents): &(_, Contents)| if arguments.det { 1 } else { contents.spans.len() };
    check_count(command, inputs.iter().map(count).sum())?;
    let (names, expand) = (variables(arguments, &inputs)?, expands(command, arguments));
    let spinner = std::io::stderr().is_terminal().then(|| Spinner::attach(&mut context));

    let mut domain = arguments.domain.as_deref().unwrap_or("Z");
    let (ring, mut operands) = loop {
        let ring = Ring::new(domain, &names).map_err(plain)?;
        match operands(&context, &ring, &inputs, arguments, expand) {
            Ok(operands) => break (ring, operands),
            Err((_, Error::Parse { .. })) if arguments.domain.is_none() && domain == "Z" => {
                domain = "Q"
            }
            Err((message, Error::Limit(_))) if expand && message.contains("expansion") => {
                return Err(message + ", or leave it unexpanded with --black-box");
            }
            Err((message, _)) => return Err(message),
        }
    };
    drop(inputs);
    if let Operands::Boxes(boxes) = &mut operands {
        keep_journals(&context, arguments, boxes)?;
    }
    let start = Instant::now();
    let (answer, probes, primes) = solve(&mut context, command, operands).map_err(plain)?;
    let seconds = format!("{:.3}", start.elapsed().as_secs_f64());
    drop(spinner);

    if !arguments.json {
        if arguments.stats {
            tell(&format!("probes: {probes}, primes: {primes}, seconds: {seconds}"));
        }
        return Ok(answer.text());
    }
    let names = answer::array(ring.variables().iter().map(|name| answer::string(name)));
    let mut fields = vec![("domain", answer::string(domain)), ("variables", names)];
    fields.extend(ring.generator().map(|name| ("generator", answer::string(name))));
    fields.extend(answer.fields());
    if arguments.stats {
        fields.extend([
            ("probes", probes.to_string()),
            ("primes", primes.to_string()),
            ("seconds", seconds),
        ]);
    }
    Ok(answer::object(&fields))
}

fn main() -> ExitCode {
    let matches = Command::command().get_matches();
    let command = Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let (_, matches) = matches.subcommand().expect("a subcommand is required");
    let print = |text| match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(format!("bbpoly: {error}")),
        _ => Ok(()),
    };
    match run(&command, matches).and_then(print) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            tell(&message);
            ExitCode::FAILURE
        }
    }
}
