//! Parsing the values of flags.

use arbdet::Number;
use clap::builder::{PossibleValuesParser, TypedValueParser};

/// One of `all`, by its name.
pub fn named<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&item| name(item))).map(move |text| {
        *all.iter().find(|&&item| name(item) == text).expect("clap allows only these")
    })
}

/// A whole number of at least 1, such as `5000`, `5_000` or `5e3`.
pub fn count(text: &str) -> Result<u64, String> {
    let text = text.replace('_', "");
    let written_as_float =
        || text.parse::<f64>().ok().filter(|x| x.fract() == 0.0).map(|x| x as u64);
    let count = text.parse().ok().or_else(written_as_float).filter(|&count| count > 0);
    count.ok_or_else(|| "expected a whole number of at least 1, such as 5000 or 5e3".into())
}

pub fn step(text: &str) -> Result<Number, String> {
    let number = text.parse::<Number>().ok().filter(|number| number.to_f64() > 0.0);
    number.ok_or_else(|| "expected a positive number, such as 1e-6".into())
}

pub fn positive(text: &str) -> Result<f64, String> {
    step(text).map(|number| number.to_f64())
}

pub fn time(text: &str) -> Result<f64, String> {
    let time = text.trim().parse::<Number>().map(|number| number.to_f64());
    time.ok()
        .filter(|&time| time >= 0.0)
        .ok_or_else(|| "expected a number that is not negative".into())
}

/// The two ends of an axis, such as `1e-12,1`.
pub fn limits(text: &str) -> Result<(f64, f64), String> {
    let ends = text.split_once(',').map(|(low, high)| (low.trim().parse(), high.trim().parse()));
    match ends {
        Some((Ok(low), Ok(high))) => Ok((low, high)),
        _ => Err("expected two numbers, such as 1e-12,1".into()),
    }
}

/// A size in powers of 1024, such as `500M` or `1.5GiB`.
pub fn bytes(text: &str) -> Result<u64, String> {
    let lower = text.to_lowercase();
    let bare = lower.trim_end_matches('b').trim_end_matches('i');
    let power = ['k', 'm', 'g', 't']
        .iter()
        .position(|&unit| bare.ends_with(unit))
        .map_or(0, |index| index + 1);
    let size = positive(bare[..bare.len() - power.min(1)].trim())
        .map_err(|_| "expected a size, such as 500M or 8G")?;
    Ok((size * 1024_f64.powi(power as i32)) as u64)
}

/// `I/N` as an index from 0. Shard N is shard 0, so a job array may count from either.
pub fn shard(text: &str) -> Result<(usize, usize), String> {
    let parts = text
        .split_once('/')
        .and_then(|(i, n)| i.parse::<usize>().ok().zip(n.parse::<usize>().ok()));
    match parts {
        Some((index, shards)) if shards > 0 && index <= shards => Ok((index % shards, shards)),
        _ => Err("expected I/N with I from 0 to N, such as 3/16".into()),
    }
}

/// The items of a list such as `a,"b, c"`.
pub fn list(text: &str) -> Vec<String> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    reader
        .records()
        .flatten()
        .flat_map(|record| record.iter().map(String::from).collect::<Vec<_>>())
        .collect()
}
