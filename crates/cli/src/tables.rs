//! A command's table, for a person or as CSV.

use std::path::PathBuf;

use arbdet::Extended;
use arbdet_chart::{percent, significant};

use crate::args::Csv;
use crate::failure::{Failure, Outcome};
use crate::session::Session;
use crate::{files, report};

/// Without `-k`, a report for a person has this many rows of a ranked table.
pub const SHOWN_ROWS: u64 = 50;

/// CSV has every digit of a number, and a person sees some.
#[derive(Clone)]
pub enum Cell {
    Label(String),
    /// With the digits to show.
    Number(Extended, usize),
    Share(Extended),
    /// Written as it is in CSV, and as the second text for a person.
    Word(String, String),
}

impl Cell {
    /// A label, and numbers with so many digits.
    pub fn row(label: &str, numbers: &[Extended], digits: usize) -> Vec<Self> {
        let numbers = numbers.iter().map(|&x| Self::Number(x, digits));
        std::iter::once(Self::Label(label.into())).chain(numbers).collect()
    }

    fn shown(self) -> String {
        match self {
            Self::Label(text) | Self::Word(_, text) => text,
            Self::Number(x, digits) => significant(x, digits),
            Self::Share(share) => percent(share),
        }
    }

    pub fn in_csv(self) -> String {
        match self {
            Self::Label(label) => files::text_cell(&label),
            Self::Word(text, _) => text,
            Self::Number(x, _) | Self::Share(x) => x.to_string(),
        }
    }
}

pub struct Table<R> {
    header: Vec<String>,
    rows: R,
}

impl Csv {
    /// Refuses the file before any work is done, if it could not be written or is one of the `inputs`.
    pub fn check(&self, inputs: &[PathBuf], session: &Session) -> Outcome {
        files::check([&self.csv], inputs, session.json)
    }

    /// The same, where routes or trees may follow the table. Those have no place in a CSV on standard output.
    pub fn check_beside(
        &self,
        explain: Option<u64>,
        input: &PathBuf,
        session: &Session,
    ) -> Outcome {
        if explain.is_some() && files::take_the_report([&self.csv]) {
            return Err(Failure::usage("--explain and --csv - cannot both have standard output"));
        }
        self.check(std::slice::from_ref(input), session)
    }

    /// Whether a report for a person is wanted: the output is neither JSON nor the CSV itself.
    pub fn leaves_report(&self, session: &Session) -> bool {
        !session.json && !files::take_the_report([&self.csv])
    }
}

impl<R: Iterator<Item = Vec<Cell>> + Clone> Table<R> {
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>, rows: R) -> Self {
        Self { header: header.into_iter().map(Into::into).collect(), rows }
    }

    /// Writes the CSV, if any is asked for.
    pub fn write_csv(&self, csv: &Csv) -> Outcome {
        let Some(path) = &csv.csv else { return Ok(()) };
        let header = self.header.iter().map(|name| files::text_cell(name)).collect();
        let rows = self.rows.clone().map(|row| row.into_iter().map(Cell::in_csv).collect());
        files::write_csv(path, std::iter::once(header).chain(rows))
    }

    /// The same, and prints the table if there is room for a report.
    pub fn show(self, csv: &Csv, session: &mut Session) -> Outcome {
        self.write_csv(csv)?;
        if csv.leaves_report(session) { self.print(session) } else { Ok(()) }
    }

    pub fn print(self, session: &mut Session) -> Outcome {
        let rows = self.rows.map(|row| row.into_iter().map(Cell::shown).collect());
        Ok(report::table(session.out(), &Vec::from_iter(std::iter::once(self.header).chain(rows)))?)
    }
}
