//! Numbers and labels for people.

use arbdet::Extended;

/// A number to `digits` significant digits, without trailing zeros, and without an exponent where
/// none is needed.
pub fn significant(value: Extended, digits: usize) -> String {
    let text = format!("{value:.*}", digits.max(1) - 1);
    let (mantissa, exponent) = text.split_once('e').expect("scientific notation");
    let mantissa = if mantissa.contains('.') {
        mantissa.trim_end_matches('0').trim_end_matches('.')
    } else {
        mantissa
    };
    match exponent.parse::<i64>() {
        Ok(exponent) if (-3..digits.clamp(1, 15) as i64).contains(&exponent) => {
            text.parse::<f64>().map_or(text.clone(), |x| x.to_string())
        }
        _ => format!("{mantissa}e{exponent}"),
    }
}

/// A share as a percentage, which is 100% only if it is all.
pub fn percent(share: Extended) -> String {
    let missing = 1.0 - share.to_f64_lossy();
    let digits = if missing > 0.0 { (2.0 - missing.log10()).clamp(3.0, 15.0) as usize } else { 3 };
    format!("{}%", significant(share * 100.0, digits))
}

/// The text with control characters, and those that reorder a line, written as escapes.
pub fn printable(text: &str) -> String {
    let hidden = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars()
        .map(|c| if hidden(c) { c.escape_default().to_string() } else { c.into() })
        .collect()
}

/// About how wide a text is, in units of its font size.
pub(crate) fn width(text: &str) -> f64 {
    0.56 * unicode_width::UnicodeWidthStr::width(text) as f64
}

/// The text, cut to `most` characters.
pub(crate) fn clipped(text: &str, most: usize) -> String {
    let text = printable(text);
    if text.chars().count() <= most {
        text
    } else {
        text.chars().take(most - 1).chain(['…']).collect()
    }
}
