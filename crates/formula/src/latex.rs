//! Identifiers in LaTeX.

/// The Greek letters that LaTeX has a command for.
const GREEK: &str = "αalpha βbeta γgamma δdelta εepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu \
    νnu ξxi πpi ρrho σsigma τtau υupsilon φphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi \
    ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega";

/// The command for a letter, or for its name.
fn greek(word: &str) -> Option<String> {
    GREEK.split(' ').find_map(|item| {
        let (letter, name) = item.split_at(2);
        (word == letter || word == name).then(|| format!("\\{name}"))
    })
}

/// Letters and digits as one word, upright in a subscript.
fn word(text: &str, font: &str) -> String {
    let letter = |c: char| match greek(c.encode_utf8(&mut [0; 4])) {
        Some(command) => command + " ",
        None if c.is_ascii() => c.into(),
        None => format!("\\text{{{c}}}"),
    };
    greek(text).unwrap_or_else(|| {
        let letters: String = text.chars().map(letter).collect();
        match text.chars().count() < 2 || text.bytes().all(|byte| byte.is_ascii_digit()) {
            true => letters,
            false => format!("\\{font}{{{letters}}}"),
        }
    })
}

/// What follows the first underscore, or else the last digits, is the subscript.
pub(crate) fn symbol(identifier: &str) -> String {
    let stem = identifier.trim_end_matches(|c: char| c.is_ascii_digit());
    let (base, below) = identifier.split_once('_').unwrap_or((stem, &identifier[stem.len()..]));
    let parts: Vec<String> =
        below.split('_').filter(|part| !part.is_empty()).map(|part| word(part, "mathrm")).collect();
    match parts.is_empty() {
        true => word(base, "mathit"),
        false => format!("{}_{{{}}}", word(base, "mathit"), parts.join(",")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subscripts_words_and_greek_letters() {
        for (identifier, expected) in [
            ("k12", "k_{12}"),
            ("k_A_on", r"k_{A,\mathrm{on}}"),
            ("lambda_1", r"\lambda_{1}"),
            ("Ω", r"\Omega"),
            ("input", r"\mathit{input}"),
        ] {
            assert_eq!(symbol(identifier), expected);
        }
    }
}
