//! What the name of a column says that it holds.

use super::meaning::Meaning;

/// The surer names come first.
pub(crate) const FROM: &str =
    "from source src row rows origin start initial tail parent reactant von i u";
pub(crate) const TO: &str =
    "to target dst dest destination col cols column end final head child product nach j v";
pub(crate) const WEIGHT: &str =
    "weight rate value val values entry data probability prob w x v k weights rates";
/// These come before the others where the numbers are rates.
const RATE: &str = "rate rates k probability prob";
/// And these where they are scores.
const SCORE: &str = "score scores logit logits logprob";
/// Names of columns whose numbers are no weights.
const IDENTIFIER: &str = "id key index idx label name type unnamed uid eid rowid";
/// Names of the ends of a list that is a matrix.
pub(crate) const MATRIX_INDEX: &str = "row rows i";

/// The lower-case words of a name such as `fromState` or `Rate (1/s)`.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (c, before) in name.chars().zip(std::iter::once(' ').chain(name.chars())).take(200) {
        spaced.extend((c.is_uppercase() && before.is_lowercase()).then_some(' '));
        spaced.extend(c.to_lowercase());
    }
    spaced.split(|c: char| !c.is_alphanumeric()).map(String::from).collect()
}

/// How surely a name stands for a role: lower is surer, and a whole name beats a word in one.
/// A letter counts only as a whole name: "i" is an index, and "Fe I" is not.
pub(crate) fn rank(name: &str, role: &str) -> Option<(bool, usize)> {
    let words = words(name);
    let has =
        |word: &str| words.iter().any(|own| own == word) && (words.len() == 1 || word.len() > 1);
    role.split(' ').position(has).map(|place| (words.len() > 1, place))
}

/// Whether a name says that its column holds the first ends of arcs.
pub fn names_sources(name: &str) -> bool {
    name.len() > 1 && rank(name, FROM).is_some()
}

pub(crate) fn is_identifier(name: &str) -> bool {
    let words = words(name);
    [words.first(), words.last()]
        .into_iter()
        .flatten()
        .any(|word| IDENTIFIER.split(' ').any(|id| id == word))
}

/// How surely a name stands for the numbers.
pub(crate) fn weight_rank(name: &str, meaning: Meaning) -> Option<(bool, (bool, usize))> {
    let own = match meaning {
        Meaning::Rates => rank(name, RATE),
        Meaning::Scores => rank(name, SCORE),
        Meaning::Matrix | Meaning::Arcs | Meaning::Edges => None,
    };
    own.map(|rank| (false, rank)).or(rank(name, WEIGHT).map(|rank| (true, rank)))
}

/// Whether a name says that its numbers are rates.
pub fn says_rates(name: &str) -> bool {
    rank(name, "rate rates k").is_some()
}

/// Whether it says that they are the logarithms of weights.
pub(crate) fn says_scores(name: &str) -> bool {
    rank(name, SCORE).is_some()
}

/// Whether a name is that of the rate of a reversible step from left to right (`Some(true)`), or back.
pub(crate) fn is_forward_rate(name: &str) -> Option<bool> {
    let bare = name.split(['(', '[', '/']).next().unwrap_or(name).to_lowercase();
    let packed: String = bare.chars().filter(|c| !"_ .".contains(*c)).collect();
    let is_among = |names: &str| names.split(' ').any(|own| own == packed.replace('−', "-"));
    let says = |role: &str| rank(name, role).is_some();
    if is_among("kr kb koff krev kbwd kback kminus k- k-1") || says("reverse backward back rev bwd")
    {
        Some(false)
    } else {
        (is_among("kf kon kfwd kfor kplus k+ k+1 k1") || says("forward fwd")).then_some(true)
    }
}
