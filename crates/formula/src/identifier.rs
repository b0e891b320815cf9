//! Making any name a symbol, and nothing else.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;

/// Whether Python or sympy has its own meaning for a name. The list has the keywords, and the
/// built-in names of both that `sympify` would not take for symbols.
pub(crate) fn is_reserved(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> =
        LazyLock::new(|| include_str!("reserved.txt").split_whitespace().collect());
    NAMES.contains(name)
}

/// A letter, and then letters, digits and underscores, in the normal form that Python compares.
/// Each run of other characters becomes an underscore, and signs become words.
pub(crate) fn identifier(name: &str) -> String {
    let mut kept = String::new();
    let mut is_apart = false;
    for c in name.nfkc() {
        let word = match c {
            '+' => "plus",
            '-' | '−' => "minus",
            '*' => "star",
            '\'' | '′' => "prime",
            _ => "",
        };
        let is_kept = c == '_' || (c.is_alphanumeric() && unicode_ident::is_xid_continue(c));
        if (is_kept || !word.is_empty())
            && (is_apart || !is_kept)
            && c != '_'
            && !kept.is_empty()
            && !kept.ends_with('_')
        {
            kept.push('_');
        }
        kept.push_str(word);
        kept.extend(is_kept.then_some(c));
        is_apart = !is_kept;
    }
    match kept.starts_with(|c: char| c.is_alphabetic() && unicode_ident::is_xid_start(c)) {
        true => kept,
        false => format!("x_{kept}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_becomes_an_identifier() {
        for (name, expected) in [
            ("k_on", "k_on"),
            ("k-1", "k_minus_1"),
            ("k_H+_H-", "k_H_plus_H_minus"),
            ("µ₁", "μ1"),
            ("2s", "x_2s"),
            ("__import__('os')", "x___import__prime_os_prime"),
            ("\\input{x}", "input_x"),
            ("$", "x_"),
        ] {
            assert_eq!(identifier(name), expected);
        }
    }
}
