//! `bench`.

use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arbdet::{Control, Extended};
use arbdet_bench::{Change, Fault, Record, Suite, Timing, Topic, Verdict};
use arbdet_chart::{Gain, Scaling, scaling_chart, significant};
use serde_json::{Value, json};

use crate::args::Bench;
use crate::failure::{Failure, INTERRUPTED, Outcome};
use crate::report::{Facts, seconds};
use crate::session::Session;
use crate::tables::{Cell, Table};
use crate::{files, input, signals};

/// The inputs grow with the threads, and so does the budget unless one is set.
const BYTES_FOR_A_THREAD: u64 = 256 << 20;

pub fn run(args: &Bench, session: &mut Session) -> Outcome {
    let outputs = [&args.output, &args.plot, &args.csv.csv];
    files::check_chart(args.plot.as_ref(), "--plot")?;
    files::check(
        outputs,
        &Vec::from_iter(args.files.iter().chain(&args.against).cloned()),
        session.json,
    )?;
    if args.files.is_empty() && args.source.is_given() {
        return Err(Failure::usage(
            "flags such as --as and --root say how to read a FILE, and none is given",
        ));
    }
    let earlier = args
        .against
        .as_deref()
        .map(|path| files::read_stored(path, Record::from_json))
        .transpose()?;
    let mut own = Vec::new();
    for (place, path) in args.files.iter().enumerate() {
        if !args.files[..place].contains(path) {
            let graph = input::rooted_digraph(path, &args.source, session)?;
            own.push((title(path, &args.files), Arc::new(graph)));
        }
    }
    let topics = if args.only.is_empty() { Topic::ALL } else { &args.only };
    let suite = Suite {
        own,
        topics,
        quick: args.quick,
        earlier: earlier.as_ref(),
        control: quiet(session),
    };
    let record = suite.run(&session.control).map_err(|fault| match fault {
        Fault::Wrong(why) => {
            Failure::refusal(format!("a result failed its check, so no time is given: {why}"))
        }
        Fault::Unfit(why) => Failure::refusal(why),
        Fault::Cancelled => arbdet::Error::Cancelled.into(),
    })?;
    for omission in &record.omitted {
        session.note(format!("left out {}: {}", omission.name, omission.why));
    }
    if record.partial {
        session.fall_short(INTERRUPTED, "interrupted: these are the repeats that were done");
    } else if record.jobs.is_empty() {
        return Err(Failure::refusal("there is nothing to time"));
    }
    if rayon::current_num_threads() > record.machine.cores {
        session.warn(format!("there are more threads than the {} cores", record.machine.cores));
    }
    if !record.machine.optimised {
        session.warn("this is a debug build, which is many times slower than a release");
    }
    show(&record, earlier.as_ref(), args, session)
}

/// A file's name, with its folder only if another of the `files` has the same.
fn title(path: &Path, files: &[PathBuf]) -> String {
    let is_alone =
        |name: &_| files.iter().all(|other| other == path || other.file_name() != Some(*name));
    input::name(path.file_name().filter(is_alone).map_or(path, Path::new))
}

/// The control of a timed job, which draws no progress.
fn quiet(session: &Session) -> Control {
    let grown = BYTES_FOR_A_THREAD * rayon::current_num_threads() as u64;
    let is_kept = session.has_budget || grown <= session.control.memory_budget();
    let control = if is_kept { session.control.clone() } else { Control::new().memory(grown) };
    control.hook(|_| {
        if signals::should_stop() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })
}

/// Each job at each place in its lists.
fn places(record: &Record) -> impl Iterator<Item = (&Timing, usize)> + Clone {
    record.jobs.iter().flat_map(|job| (0..job.threads.len()).map(move |place| (job, place)))
}

fn show(record: &Record, earlier: Option<&Record>, args: &Bench, session: &mut Session) -> Outcome {
    let keys = keys(record, earlier);
    if let Some(path) = &args.output {
        files::write_text(path, &format!("{keys:#}\n"))?;
    }
    if let Some(path) = &args.plot {
        files::write_text(path, &chart(record, earlier))?;
    }
    table(record, earlier, false).write_csv(&args.csv)?;
    let changes = Vec::from_iter(
        places(record).filter_map(|(job, place)| Change::since(earlier?, job, place)),
    );
    if earlier.is_some() && changes.is_empty() {
        session.warn("the earlier run has none of these jobs, so nothing was compared");
    }
    if session.json {
        return session.print_json(&keys);
    } else if files::take_the_report([&args.output, &args.plot, &args.csv.csv]) {
        return Ok(());
    }
    let mut facts = Facts::default();
    facts.add("machine", format!("{}; arbdet {}", record.machine, record.arbdet));
    if let Some(earlier) = earlier {
        let build = if earlier.machine.optimised { "" } else { ", a debug build" };
        facts.add("earlier", format!("{}; arbdet {}{build}", earlier.machine, earlier.arbdet));
        let count = |verdict| changes.iter().filter(|change| change.verdict == verdict).count();
        let verdicts = [Verdict::Faster, Verdict::Slower, Verdict::Noise, Verdict::Unclear];
        facts.add("now", verdicts.map(|own| format!("{} {}", own.name(), count(own))).join(", "));
    }
    facts.write(session.out())?;
    writeln!(session.out())?;
    table(record, earlier, true).print(session)
}

fn keys(record: &Record, earlier: Option<&Record>) -> Value {
    let mut keys = json!(record);
    if let Some(earlier) = earlier {
        keys["earlier_machine"] = json!(earlier.machine);
        for (index, job) in record.jobs.iter().enumerate() {
            let changes = (0..job.threads.len()).map(|place| Change::since(earlier, job, place));
            keys["jobs"][index]["changes"] = json!(Vec::from_iter(changes));
        }
    }
    keys
}

/// The spread is the distance between the quartiles, over the median. A person sees each name once.
fn table<'a>(
    record: &'a Record,
    earlier: Option<&'a Record>,
    for_a_person: bool,
) -> Table<impl Iterator<Item = Vec<Cell>> + Clone + 'a> {
    fn cell(number: Option<f64>, shown: impl Fn(f64) -> String) -> Cell {
        Cell::Word(
            number.map_or(String::new(), |x| x.to_string()),
            number.map_or(String::new(), shown),
        )
    }
    let ratio = |number| cell(number, |x| significant(Extended::new(x), 3));
    let row = move |(job, place): (&Timing, usize)| {
        let once = |text: &str| {
            Cell::Label(if place == 0 || !for_a_person { text.into() } else { String::new() })
        };
        let (median, (low, high)) = (job.seconds[place], job.quartiles(place));
        let mut row = vec![
            once(&job.name),
            Cell::Label(job.threads[place].to_string()),
            cell(Some(median), seconds),
            cell((job.repeats[place].len() > 2).then(|| (high - low) / median), |share| {
                format!("{:.0}%", 100.0 * share)
            }),
            cell((job.count > 1).then(|| median / job.count as f64), seconds),
            ratio(job.speedup[place].filter(|_| job.threads[place] > 1)),
            ratio(job.over_lu[place]),
        ];
        if let Some(earlier) = earlier {
            let change = Change::since(earlier, job, place);
            let verdict = change.map_or("", |change| change.verdict.name());
            row.extend([ratio(change.map(|change| change.ratio)), Cell::Label(verdict.into())]);
        }
        row.push(once(&job.checked_by));
        row
    };
    let (usual, compared, last) = match for_a_person {
        true => (
            ["job", "threads", "median", "spread", "each", "speed-up", "over LU"],
            ["over earlier", "verdict"],
            "checked by",
        ),
        false => (
            ["job", "threads", "seconds", "spread", "seconds_each", "speedup", "over_lu"],
            ["over_earlier", "verdict"],
            "checked_by",
        ),
    };
    let header = usual.into_iter().chain(compared.into_iter().filter(|_| earlier.is_some()));
    Table::new(header.chain([last]), places(record).map(row))
}

fn chart(record: &Record, earlier: Option<&Record>) -> String {
    let gain = |(job, place): (&Timing, usize)| {
        let (median, (low, high)) = (job.speedup[place]?, job.quartiles(place));
        let of = |time: f64| median * job.seconds[place] / time;
        Some(Gain { threads: job.threads[place], median, least: of(high), most: of(low) })
    };
    let mut series = Vec::<Scaling>::new();
    let is_serial = record.jobs.iter().all(|job| job.threads.len() == 1);
    for job in record.jobs.iter().filter(|job| job.threads.len() > 1 || is_serial) {
        if series.iter().all(|known| known.name != job.series) {
            let gains = |record: &Record, name: &str| {
                Vec::from_iter(places(record).filter(|own| own.0.series == name).filter_map(gain))
            };
            let before =
                earlier.and_then(|earlier| Some(gains(earlier, &earlier.same_job(job)?.series)));
            let (now, earlier) = (gains(record, &job.series), before.unwrap_or_default());
            series.push(Scaling { name: job.series.clone(), now, earlier });
        }
    }
    scaling_chart(&record.machine.to_string(), &series)
}
