//! A reference curve from a table of frequencies and levels.

use tonescope_dsp::{
    math::FLOOR_DBFS,
    spectrum::{BAND_COUNTS, band_centre_hz},
};

const TABLE_BANDS: usize = 128;
/// Of a table that Tonescope saved, this column is the steadiest.
const AVERAGE_HEADING: &str = "average_dbfs";

/// The level of each band. A level over `highest_db` is an error.
pub fn bands_of(text: &str, highest_db: f64) -> Result<Vec<f32>, String> {
    parse(text, highest_db).map(|points| banded(&points))
}

/// Splits at semicolons, tabs, bars, commas or spaces: the first of those that stands between fields.
fn fields(line: &str) -> Vec<&str> {
    let line = line.trim();
    let words: Vec<&str> = line.split_whitespace().collect();
    // In `20,5 -3,5` the commas are decimal points.
    let has_spaces_between =
        words.len() > 1 && words.iter().take(2).all(|word| number(word).is_some());
    let separator = [';', '\t', '|']
        .into_iter()
        .find(|&mark| line.contains(mark));
    let Some(separator) = separator.or((!has_spaces_between && line.contains(',')).then_some(','))
    else {
        return words;
    };
    let mut is_quoted = false;
    let parts = line.split(|letter| {
        is_quoted ^= letter == '"';
        letter == separator && !is_quoted
    });
    parts.map(|part| part.trim().trim_matches('"')).collect()
}

/// A field without its quotes, its spaces and its unit, in plain digits. Also what the unit multiplies by.
fn bare(field: &str) -> (String, f32) {
    let plain = |letter: char| match letter {
        '−' => Some('-'),
        '！'..='～' => char::from_u32(letter as u32 - '！' as u32 + '!' as u32),
        _ => (!letter.is_whitespace() && !"\"'".contains(letter)).then_some(letter),
    };
    let text = field
        .chars()
        .filter_map(plain)
        .collect::<String>()
        .to_lowercase();
    let units = [
        ("khz", 1000.0),
        ("k", 1000.0),
        ("hz", 1.0),
        ("dbfs", 1.0),
        ("db", 1.0),
    ];
    let without_unit = |(unit, factor)| Some((text.strip_suffix(unit)?.to_owned(), factor));
    units
        .into_iter()
        .find_map(without_unit)
        .unwrap_or((text, 1.0))
}

/// With no `decimal` mark known, the last one in the field is it. The other mark groups thousands.
fn number_with(field: &str, decimal: Option<char>) -> Option<f32> {
    let (text, factor) = bare(field);
    let plain = match decimal.or(text.chars().rfind(|letter| ",.".contains(*letter))) {
        _ if text.ends_with(',') => return None,
        Some(',') => text.replace('.', "").replace(',', "."),
        _ => text.replace(',', ""),
    };
    plain
        .parse()
        .ok()
        .map(|value: f32| factor * value)
        .filter(|value| value.is_finite())
}

fn number(field: &str) -> Option<f32> {
    number_with(field, None)
}

/// Like `1,000` or `1.000`, which is one or a thousand.
fn is_ambiguous(field: &str) -> bool {
    let (text, factor) = bare(field);
    let parts: Vec<&str> = text.split([',', '.']).collect();
    factor == 1.0 && matches!(parts[..], [whole, rest] if whole.len() <= 2 && rest.len() == 3)
}

/// A spreadsheet's `#N/A` or `#DIV/0!` starts like a comment, but stands for a value that is missing.
fn is_comment(fields: &[&str]) -> bool {
    match fields {
        [first, level, ..] if first.starts_with('#') && number(level).is_some() => {
            let is_error = first.contains("/A") || first.ends_with(['!', '?']);
            !is_error
        }
        [first, ..] => first.starts_with(['#', '*', '`']),
        [] => false,
    }
}

/// The line number, the frequency and the level of each row. Headings and comments may come first.
fn rows(text: &str) -> Result<Vec<(usize, &str, &str)>, String> {
    let mut columns = [0, 1];
    let mut rows = Vec::new();
    for (line, line_number) in text.lines().zip(1..) {
        let fields = fields(line);
        let is_blank = fields.iter().all(|field| field.is_empty());
        if is_blank || is_comment(&fields) {
            continue;
        }
        if rows.is_empty() && fields.iter().all(|field| number(field).is_none()) {
            let headed = |part: &str| {
                fields
                    .iter()
                    .position(|field| field.to_lowercase().contains(part))
            };
            let level = headed(AVERAGE_HEADING).or(headed("db")).or(headed("level"));
            if let Some((hz, level)) = headed("hz")
                .or(headed("freq"))
                .zip(level)
                .filter(|(hz, level)| hz != level)
            {
                columns = [hz, level];
            }
            continue;
        }
        match columns.map(|column| fields.get(column)) {
            [Some(hz), Some(level)] => rows.push((line_number, *hz, *level)),
            // A title may have a number in it.
            _ if rows.is_empty() && number(fields[0]).is_none() => {}
            _ => return Err(format!("line {line_number} needs a frequency and a level")),
        }
    }
    Ok(rows)
}

/// The (Hz, dB) of every row, in rising order.
fn parse(text: &str, highest_db: f64) -> Result<Vec<(f32, f32)>, String> {
    let rows = rows(text)?;
    // No level runs to thousands, so a mark in one is the file's decimal mark.
    let decimal = rows
        .iter()
        .find_map(|(_, _, level)| level.chars().find(|letter| ",.".contains(*letter)));
    let mut points = Vec::new();
    for (line_number, hz, level) in rows {
        if decimal.is_none() && is_ambiguous(hz) {
            return Err(format!(
                "line {line_number}: \"{hz}\" could be read two ways, so write it with no mark for thousands"
            ));
        }
        let hz = number_with(hz, decimal.filter(|_| is_ambiguous(hz)));
        let hz = hz.ok_or_else(|| format!("line {line_number} has no frequency in Hz"))?;
        let level_db = if level.is_empty() {
            Some(FLOOR_DBFS)
        } else {
            number(level)
        };
        let level_db = level_db.filter(|&db| f64::from(db) <= highest_db);
        let level_db = level_db.ok_or_else(|| format!("line {line_number} has no level in dB"))?;
        points.push((hz, level_db.max(FLOOR_DBFS)));
    }
    points.retain(|&(hz, _)| hz > 0.0);
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points.dedup_by_key(|point| point.0);
    if points.len() < 2 || banded(&points).iter().all(|&db| db <= FLOOR_DBFS) {
        let wanted = "two rows of a frequency in Hz and a level in dB, between 20 Hz and 20 kHz";
        return Err(format!("it needs at least {wanted}"));
    }
    Ok(points)
}

/// Rows that are Tonescope's own bands stay as they are. Any others are joined by straight lines.
fn banded(points: &[(f32, f32)]) -> Vec<f32> {
    let count = points.len();
    let is_centre = |(band, (hz, _)): (usize, &(f32, f32))| {
        (hz / band_centre_hz(band, count) - 1.0).abs() < 0.005
    };
    if BAND_COUNTS.contains(&count) && points.iter().enumerate().all(is_centre) {
        return points.iter().map(|&(_, db)| db).collect();
    }
    let level_db = |band| {
        let hz = band_centre_hz(band, TABLE_BANDS);
        let above = points.partition_point(|point| point.0 < hz);
        let (low_hz, low_db) = *points.get(above.checked_sub(1)?)?;
        let (high_hz, high_db) = *points.get(above)?;
        Some(low_db + (high_db - low_db) * (hz / low_hz).ln() / (high_hz / low_hz).ln())
    };
    (0..TABLE_BANDS)
        .map(|band| level_db(band).unwrap_or(FLOOR_DBFS))
        .collect()
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;
    use crate::model::settings::REFERENCE_DB;

    fn parse(text: &str) -> Result<Vec<(f32, f32)>, String> {
        super::parse(text, *REFERENCE_DB.end())
    }

    #[test]
    fn a_table_reads_the_same_however_it_was_saved() {
        for text in [
            "frequency_hz,level_dbfs\n20.5,-3.5\n1000,-12\n",
            "sep=;\nHz;dB\n20,5;-3,5\n1.000,0;\u{2212}12\n;\n",
            "\"Hz\",\"dB\"\n\"20,5\",\"-3,5\"\n\"1,000.0\",\"-12\"",
            "* Freq(Hz) SPL(dB) Phase\n  20.5  -3.5  90\n1e3 -12 45",
            "1000, -12\n\n20.5, -3.5\n0, -90",
            "dB,Hz\n-3.5 dB,２０.５ Hz\n-12,1 kHz",
            "20.5,-3.5\n\"1,000\",-12",
            "20,5;-3,5\n1.000;-12",
            "# Measured at 1 m\n20.5,-3.5\n#500,-6\n1000,-12",
            "20,5\t-3,5\n1000\t-12",
            "frequency_hz,level_dbfs,average_dbfs\n20.5,,-3.5\n1000,-1,-12",
        ] {
            assert_eq!(
                parse(text),
                Ok(vec![(20.5, -3.5), (1000.0, -12.0)]),
                "{text}"
            );
        }
    }

    #[test]
    fn a_bad_table_names_its_line() {
        for (text, cause) in [
            ("Hz,dB\n20,1\n30,loud", "line 3 has no level"),
            ("20,1\n30,1e9", "line 2 has no level"),
            ("20,1\n30,2\nthe end", "line 3 has no frequency"),
            ("Hz,dB\nn/a,1\n30,2\n40,3", "line 2 has no frequency"),
            ("20,1\n#N/A,1\n30,2", "line 2 has no frequency"),
            ("20,1\n#DIV/0!,1\n30,2", "line 2 has no frequency"),
            ("20;1\n1.000;2", "could be read two ways"),
            ("A shopping list", "at least two rows"),
            ("1,5\n2,5", "between 20 Hz and 20 kHz"),
        ] {
            assert!(parse(text).unwrap_err().contains(cause), "{text}");
        }
    }

    #[test]
    fn points_are_joined_on_a_log_axis_and_nothing_is_made_up_beyond_them() {
        let bands_db = banded(&[(100.0, 0.0), (1600.0, -12.0)]);
        for (band, &db) in bands_db.iter().enumerate() {
            let expected_db = match band_centre_hz(band, TABLE_BANDS) {
                hz @ 100.0..1600.0 => -3.0 * (hz / 100.0).log2(),
                _ => FLOOR_DBFS,
            };
            assert!((db - expected_db).abs() < 0.01);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn whatever_is_read_can_be_stored(text in "([-−0-9e.]{1,5}[,; \t\"]{1,2}[-0-9,.é]{1,4}\n){0,4}") {
            for db in parse(&text).iter().flat_map(|points| banded(points)) {
                prop_assert!(REFERENCE_DB.contains(&f64::from(db)));
            }
        }
    }
}
