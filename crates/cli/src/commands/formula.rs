//! `formula`.

use std::cell::Cell;
use std::fmt;
use std::io::Write;

use arbdet::{Error, Extended, Formula, FormulaOptions, Options, Symbol, Syntax};
use arbdet_chart::significant;
use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

use crate::failure::{Failure, Outcome};
use crate::json::{List, Wide};
use crate::report::{at_most, digits, grouped};
use crate::session::Session;
use crate::{args, input, summary};

/// A formula that is worked out as it is written.
struct Streamed<'a> {
    formula: &'a Formula<'a>,
    is_cancelled: Cell<bool>,
}

/// It fails only if its writer does, as `write!` and serde demand.
impl fmt::Display for Streamed<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        struct Watched<'a>(&'a mut dyn fmt::Write, fmt::Result);
        impl fmt::Write for Watched<'_> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                self.1 = self.0.write_str(text);
                self.1
            }
        }
        let mut out = Watched(out, Ok(()));
        self.is_cancelled.set(self.formula.write(&mut out).is_err() && out.1.is_ok());
        out.1
    }
}

impl Serialize for Streamed<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let done = out.collect_str(self)?;
        if self.is_cancelled.get() {
            Err(serde::ser::Error::custom("interrupted"))
        } else {
            Ok(done)
        }
    }
}

#[derive(Serialize)]
struct Keys<'a, L> {
    syntax: &'static str,
    value: Option<Wide>,
    #[serde(flatten)]
    of_terms: Map<String, Value>,
    symbols: Map<String, Value>,
    legend: L,
    formula: &'a Streamed<'a>,
}

#[derive(Serialize)]
struct LegendKeys<'a> {
    symbol: &'a str,
    name: Option<&'a str>,
    from: &'a str,
    to: &'a str,
}

fn legend<'a>((symbol, of): (&'a str, &'a Symbol)) -> LegendKeys<'a> {
    LegendKeys { symbol, name: of.is_given.then_some(&of.name), from: &of.ends.0, to: &of.ends.1 }
}

fn print_json(streamed: &Streamed<'_>, args: &args::Formula, session: &mut Session) -> Outcome {
    let formula = streamed.formula;
    let mut of_terms = Map::from_iter(formula.terms().map(|terms| ("terms".into(), terms.into())));
    if let Some(Value::Object(sum)) = formula.value().map(|sum| summary::json(sum, None)) {
        let wanted =
            ["status", "partial", "captured", "lower", "upper", "proven_error", "estimated_error"];
        of_terms.extend(sum.into_iter().filter(|(key, _)| wanted.contains(&key.as_str())));
    }
    session.print_json(&Keys {
        syntax: args.syntax.name(),
        value: formula.value().map(|sum| Wide(sum.value)),
        of_terms,
        symbols: formula
            .symbols()
            .map(|(name, symbol)| (name.into(), json!(symbol.value)))
            .collect(),
        legend: List(formula.symbols().map(legend)),
        formula: streamed,
    })
}

/// What there is to say beside the formula.
fn remarks(formula: &Formula<'_>, is_truncated: bool) -> Vec<String> {
    let mut remarks =
        Vec::from_iter(formula.terms().map(|terms| format!("terms: {}", grouped(terms))));
    if let Some(sum) = formula.value() {
        remarks.push(format!("value: {}", significant(sum.value, digits(sum.estimated_error))));
        remarks.extend(sum.proven_error.filter(|_| is_truncated).map(
            |error| {
                match error.is_finite() {
                    true => format!(
                        "relative error of leaving out the rest: at most {} (proven)",
                        at_most(Extended::new(error))
                    ),
                    false => {
                        "relative error of leaving out the rest: unknown, as the terms may cancel"
                            .into()
                    }
                }
            },
        ));
    }
    remarks
}

fn failure(error: Error) -> Failure {
    match error {
        Error::TooManyArborescences { .. } | Error::ToleranceTooCostly { .. } => {
            Failure::refusal(format!(
                "{error}; the nested formula is short, -k gives the heaviest terms, and --max-arborescences raises the limit"
            ))
        }
        error => error.into(),
    }
}

pub fn run(args: &args::Formula, session: &mut Session) -> Outcome {
    let symbolic = input::symbolic(args, session)?;
    let listed = |labels: &Option<String>, flag| {
        labels
            .as_ref()
            .map_or(Ok(Vec::new()), |labels| input::vertices(symbolic.shape(), labels, flag))
    };
    let options = Options::new().count(args.k).tolerance(args.tol);
    let limit = args.max_arborescences.unwrap_or(FormulaOptions::usual_limit(&options));
    let wanted = FormulaOptions::new()
        .minor(&listed(&args.rows, "--rows")?, &listed(&args.cols, "--cols")?)
        .expand(args.expand)
        .syntax(args.syntax)
        .factor(args.factor)
        .options(options.limit(limit).control(session.control.clone()));
    let formula = Formula::new(&symbolic, &wanted).map_err(failure)?;
    formula.warnings().into_iter().for_each(|warning| session.warn(warning));
    let streamed = Streamed { formula: &formula, is_cancelled: Cell::new(false) };
    let written = match session.json {
        true => print_json(&streamed, args, session),
        false => writeln!(session.out(), "{streamed}").map_err(Failure::from),
    };
    if streamed.is_cancelled.get() {
        return Err(Error::Cancelled.into());
    }
    written?;
    let remarks = remarks(&formula, args.k.is_some() || args.tol.is_some());
    match args.syntax {
        _ if session.json || remarks.is_empty() => {}
        Syntax::Text => writeln!(session.out(), "\n{}", remarks.join("\n"))?,
        // Standard output is then for a program.
        _ => session.note(remarks.join("; ")),
    }
    formula.value().into_iter().for_each(|sum| summary::conclude(sum, None, session));
    Ok(())
}
