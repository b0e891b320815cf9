//! `study`.

use std::io::{self, Write};

use arbdet::{Extended, Options, Quantiles, Study, StudyGroup, StudyMember, Trial};
use arbdet_chart::{Against, percent, significant, study_figure};
use serde_json::{Value, json};

use crate::failure::{Failure, Outcome};
use crate::json::Wide;
use crate::report::{grouped, table};
use crate::session::Session;
use crate::{args, files, summary};

pub fn run(args: &args::Study, session: &mut Session) -> Outcome {
    let study = Study::new(args.families.clone(), args.n.iter().map(|&n| n as usize));
    let study = study.decades(args.decades.clone()).seeds(args.seeds);
    let options = Options::new().count(args.k).tolerance(args.tol).control(session.control.clone());
    let options = args.at.iter().fold(options, |options, counts| options.at(counts.clone()));
    let only_needs = args.tol.is_some() && args.k.is_none() && args.at.is_none();
    let against = args.against.unwrap_or(if only_needs { Against::N } else { Against::K });

    // Every flag is checked before the work begins.
    let (output, members) = (&args.output, study.members(&options)?);
    let is_line =
        |own: &&StudyMember| own.seed == 1 && (against == Against::K || own.n == members[0].n);
    let framing = output.framing(against, members.iter().filter(is_line).count())?;
    StudyGroup::of(&[], args.quantile).map_err(|error| Failure::usage(error.to_string()))?;
    files::check_output(output, &[], session.json)?;

    let trials = study.run(&options)?;
    for trial in &trials {
        session.subject = Some(trial.member.to_string());
        summary::warn(&trial.warnings, session);
    }
    session.subject = None;
    let groups = StudyGroup::of(&trials, args.quantile)?;
    if let Some(path) = &output.csv {
        let header =
            ["family", "n", "decades", "seed", "k", "error", "bound", "lu_error", "log10_k_needed"];
        let header = header.map(String::from).to_vec();
        files::write_csv(path, std::iter::once(header).chain(trials.iter().flat_map(csv_rows)))?;
    }
    if let Some(path) = &output.plot {
        files::write_text(path, &study_figure(&groups, &framing)?.to_svg())?;
    }
    if files::take_the_report([&output.csv, &output.plot]) {
        return Ok(());
    }
    if session.json {
        let groups: Value = groups.iter().map(json).collect();
        let keys = json!({ "seeds": args.seeds, "quantile": args.quantile, "tol": args.tol, "groups": groups });
        return session.print_json(&keys);
    }
    report(&groups, args.at.is_some(), against, session.out())?;
    output.plot.iter().for_each(|path| session.note(format!("the chart is in {}", path.display())));
    Ok(())
}

fn csv_rows(trial: &Trial) -> impl Iterator<Item = Vec<String>> + '_ {
    let StudyMember { family, n, decades, seed } = trial.member;
    (0..trial.k.len()).map(move |at| {
        vec![
            family.name().into(),
            n.to_string(),
            decades.to_string(),
            seed.to_string(),
            trial.k[at].to_string(),
            trial.errors[at].to_string(),
            trial.bounds[at].to_string(),
            trial.lu_error.map_or(String::new(), |error| error.to_string()),
            trial.needed.map_or(String::new(), |k| k.log10_abs().to_string()),
        ]
    })
}

fn json(group: &StudyGroup) -> Value {
    let column = |of: fn(&Quantiles) -> Extended| {
        Value::from_iter(group.errors.iter().map(|own| json!(Wide(of(own)))))
    };
    let three = |own: Quantiles, value: fn(Extended) -> Value| json!({ "median": value(own.median), "low": value(own.low), "high": value(own.high) });
    json!({
        "family": group.first.family.name(),
        "n": group.first.n,
        "decades": group.first.decades,
        "k": group.k,
        "median": column(|own| own.median),
        "low": column(|own| own.low),
        "high": column(|own| own.high),
        "lu_error": group.lu_error.map(|own| three(own, |error| json!(Wide(error)))),
        "log10_k_needed": group.needed.map(|own| three(own, |k| k.log10_abs().into())),
    })
}

/// The errors at each power of ten, unless it `shows_all` counts; and the counts that a tolerance needs.
fn report(
    groups: &[StudyGroup],
    shows_all: bool,
    against: Against,
    out: &mut impl Write,
) -> io::Result<()> {
    let Some(first) = groups.first() else { return Ok(()) };
    let [low, high] = [first.quantile, 1.0 - first.quantile].map(|own| percent(Extended::new(own)));
    let header = |what: &str, median: &str| {
        ["family", "n", "decades", what, median, &low, &high].map(String::from).to_vec()
    };
    let row = |group: &StudyGroup, what: String, values: Option<Quantiles>| {
        let StudyMember { family, n, decades, .. } = group.first;
        let values =
            values.map(|own| [own.median, own.low, own.high].map(|own| significant(own, 2)));
        let values = values.unwrap_or(["none for some seeds", "-", "-"].map(String::from));
        [family.name().into(), n.to_string(), decades.to_string(), what]
            .into_iter()
            .chain(values)
            .collect()
    };
    if against == Against::K {
        let mut rows = vec![header("k", "median error")];
        for group in groups {
            let is_shown =
                |k: u64| shows_all || k == 10_u64.pow(k.ilog10()) || Some(&k) == group.k.last();
            let shown = group.k.iter().zip(&group.errors).filter(|&(&k, _)| is_shown(k));
            rows.extend(shown.map(|(&k, &errors)| row(group, grouped(k), Some(errors))));
        }
        table(out, &rows)?;
        write!(out, "{}", if first.tolerance.is_some() { "\n" } else { "" })?;
    }
    let Some(tolerance) = first.tolerance.map(Extended::new) else { return Ok(()) };
    let rows = groups.iter().map(|group| row(group, significant(tolerance, 6), group.needed));
    table(out, &Vec::from_iter([header("tolerance", "median k")].into_iter().chain(rows)))
}
