//! One shard's share of a sum, its file format, and the merging of shares.

use arbdet_core::engine::arcs::{sources, span, weights};
use arbdet_core::{Digraph, Error, Extended, Result};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::pieces::Piece;
use super::total::Total;

const FORMAT: &str = "arbdet-part";
const VERSION: u64 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PieceSum {
    pub(crate) piece: usize,
    pub(crate) count: u64,
    #[serde(with = "binary")]
    pub(crate) sum: Extended,
}

/// One shard of an exhaustive sum, from [`Enumeration::part`](crate::Enumeration::part).
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(transparent)]
pub struct Part(Stored);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Stored {
    format: String,
    version: u64,
    input_sha256: String,
    plan_sha256: String,
    n: usize,
    shard: usize,
    shards: usize,
    all_pieces: usize,
    #[serde(with = "binary")]
    total_weight: Extended,
    #[serde(with = "binary")]
    rounding: Extended,
    pieces: Vec<PieceSum>,
}

/// A number as `"<integer>p<power of two>"`, which reads back to the bit.
mod binary {
    use arbdet_core::Extended;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub(super) fn serialize<S: Serializer>(value: &Extended, out: S) -> Result<S::Ok, S::Error> {
        let (mantissa, exponent) = value.parts();
        out.collect_str(&format_args!("{}p{}", (mantissa / f64::EPSILON) as i64, exponent - 52))
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Extended, D::Error> {
        let text = String::deserialize(input)?;
        let parts = text
            .split_once('p')
            .and_then(|(a, b)| a.parse::<i64>().ok().zip(b.parse::<i64>().ok()));
        let parts = parts.filter(|(_, exponent)| exponent.unsigned_abs() < 1 << 50);
        let (mantissa, exponent) =
            parts.ok_or_else(|| Error::custom(format!("{text:?} is not a number")))?;
        Ok(Extended::from_parts(mantissa as f64, exponent))
    }
}

fn hash(words: impl Iterator<Item = u64>) -> String {
    let mut hasher = Sha256::new();
    words.for_each(|word| hasher.update(word.to_le_bytes()));
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(crate) fn input_hash(graph: &Digraph) -> String {
    let arc = |arc: usize| [sources(graph)[arc].into(), weights(graph)[arc].to_bits()];
    let column =
        |v| std::iter::once(span(graph, v).len() as u64).chain(span(graph, v).flat_map(arc));
    hash((0..graph.vertex_count()).flat_map(column))
}

pub(crate) fn plan_hash(pieces: &[Piece]) -> String {
    hash(
        pieces
            .iter()
            .flat_map(|piece| piece.prefix.iter().map(|&arc| arc.into()).chain([u64::MAX])),
    )
}

impl Part {
    pub(crate) fn new(
        (input_sha256, plan_sha256): (String, String),
        (shard, shards): (usize, usize),
        all_pieces: usize,
        Total { n, total_weight, rounding, .. }: Total,
        pieces: Vec<PieceSum>,
    ) -> Self {
        let (format, version) = (FORMAT.into(), VERSION);
        Self(Stored {
            format,
            version,
            input_sha256,
            plan_sha256,
            n,
            shard,
            shards,
            all_pieces,
            total_weight,
            rounding,
            pieces,
        })
    }

    /// Which shard this is, counted from 0.
    pub fn index(&self) -> usize {
        self.0.shard
    }

    /// How many shards there are.
    pub fn shards(&self) -> usize {
        self.0.shards
    }

    /// This shard's own sum, which is not `complete` unless it is the only shard.
    pub fn total(&self) -> Total {
        let Stored { n, total_weight, rounding, shards, .. } = self.0;
        Total { n, count: 0, sum: Extended::ZERO, total_weight, rounding, complete: shards == 1 }
            .with(&self.0.pieces)
    }

    /// The text of a part file: JSON with a format version and a hash of the input.
    pub fn to_json(&self) -> String {
        serde_json::to_string(&self.0).expect("a part is plain data")
    }

    /// Reads a part file. Keys that it does not know are ignored.
    ///
    /// # Errors
    /// If the text is no part file, or one from a later version of the format.
    pub fn from_json(text: &str) -> Result<Self> {
        let invalid =
            |why: &dyn std::fmt::Display| Error::Invalid(format!("not an arbdet part file: {why}"));
        let value: serde_json::Value =
            serde_json::from_str(text).map_err(|error| invalid(&error))?;
        match (value["format"].as_str(), value["version"].as_u64()) {
            (Some(FORMAT), Some(VERSION)) => {
                serde_json::from_value(value).map(Self).map_err(|error| invalid(&error))
            }
            (Some(FORMAT), Some(version)) => Err(Error::Invalid(format!(
                "the part file has format version {version}, and this release reads version {VERSION}"
            ))),
            _ => Err(invalid(&"it has no format and version")),
        }
    }
}

/// Joins the parts of one enumeration, given in any order, to the same sum as a single run.
///
/// # Errors
/// If a part is missing or repeated, or is from another input or another division of the work.
pub fn merge<'a>(parts: impl IntoIterator<Item = &'a Part>) -> Result<Total> {
    let refuse = |why: String| Err(Error::Invalid(why));
    let mut parts: Vec<&Part> = parts.into_iter().collect();
    parts.sort_by_key(|part| part.index());
    let Some(Part(first)) = parts.first() else {
        return refuse("there are no parts to merge".into());
    };
    let name = |shard: usize, shards: usize| format!("shard {shard}/{shards}");
    for Part(part) in &parts {
        let (this, other) = (name(part.shard, part.shards), name(first.shard, first.shards));
        if part.input_sha256 != first.input_sha256 {
            return refuse(format!("{this} is foreign: it is from another input than {other}"));
        }
        if (&part.plan_sha256, part.shards) != (&first.plan_sha256, first.shards)
            || part.shard >= part.shards
        {
            return refuse(format!(
                "{this} is foreign: it divides the work differently from {other}"
            ));
        }
    }
    if let Some(pair) = parts.windows(2).find(|pair| pair[0].index() == pair[1].index()) {
        return refuse(format!("{} is repeated", name(pair[0].index(), first.shards)));
    }
    if let Some(missing) =
        (0..first.shards).find(|&shard| parts.get(shard).is_none_or(|part| part.index() != shard))
    {
        let (given, shards) = (parts.len(), first.shards);
        return refuse(format!(
            "{} is missing: {given} of {shards} were given",
            name(missing, shards)
        ));
    }
    let mut sums: Vec<PieceSum> =
        parts.iter().flat_map(|part| part.0.pieces.iter().copied()).collect();
    sums.sort_by_key(|sum| sum.piece);
    if !sums.iter().map(|sum| sum.piece).eq(0..first.all_pieces) {
        return refuse(
            "the parts are damaged: they do not hold each piece of the work once".into(),
        );
    }
    Ok(Total { complete: true, ..parts[0].total().with(&sums) })
}

impl Total {
    /// This total, with the sums of these pieces in their order.
    pub(crate) fn with(self, sums: &[PieceSum]) -> Self {
        let count = sums.iter().fold(0, |count, piece| piece.count.saturating_add(count));
        Self { count, sum: sums.iter().map(|piece| piece.sum).sum(), ..self }
    }
}
