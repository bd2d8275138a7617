//! Numbers and lists of names, which read alike in every language.

/// A number with at most `decimals` decimals and no trailing zeros.
pub fn figure(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let text = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0".into() } else { text.into() }
}

/// A number with commas between the thousands.
pub fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

/// The first few of some names, and how many more there are.
pub fn some_of<T: AsRef<str>>(names: &[T]) -> String {
    let shown: Vec<&str> = names.iter().take(5).map(AsRef::as_ref).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} (+{more})", shown.join(", ")),
    }
}

/// A number rounded half away from zero, and never negative zero.
pub fn rounded(number: f64, decimals: usize) -> f64 {
    let scale = 10f64.powi(decimals as i32);
    (number * scale).round() / scale + 0.0
}

/// A number with exactly `decimals` decimals.
pub fn fixed(number: f64, decimals: usize) -> String {
    format!("{:.decimals$}", rounded(number, decimals))
}
