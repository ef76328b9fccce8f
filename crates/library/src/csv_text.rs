//! Fields of CSV that a spreadsheet takes as text.

use std::path::Path;

use csv::{QuoteStyle, Terminator, WriterBuilder};

fn looks_like_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r', '\n'])
}

/// Always quoted, so that no separator of any locale can split it.
fn quoted(text: &str) -> String {
    let mut writer = WriterBuilder::new()
        .quote_style(QuoteStyle::Always)
        .terminator(Terminator::Any(b'\n'))
        .from_writer(Vec::new());
    writer.write_record([text]).expect("it writes to memory");
    let line = writer.into_inner().expect("it writes to memory");
    String::from_utf8_lossy(line.trim_ascii_end()).into()
}

/// With `./` in front, a name that looks like a formula is text, and still the same file.
pub fn file_field(path: &Path) -> String {
    let name = path.to_string_lossy();
    match looks_like_formula(&name) && name != "-" {
        true => quoted(&format!("./{name}")),
        false => quoted(&name),
    }
}

/// What looks like a formula gets an apostrophe in front.
pub fn text_field(text: &str) -> String {
    match looks_like_formula(text) {
        true => quoted(&format!("'{text}")),
        false => quoted(text),
    }
}

/// Empty for None, and with no minus before a zero.
pub fn number_field(value: Option<impl Into<f64>>, decimals: usize) -> String {
    let fixed = |value: f64| format!("{:.decimals$}", rounded(value, decimals));
    value.map(Into::into).map(fixed).unwrap_or_default()
}

pub fn rounded(value: f64, decimals: usize) -> f64 {
    let scale = 10f64.powi(decimals as i32);
    (value * scale).round() / scale + 0.0
}
