//! Fixed-point formatting. The standard formatter would cost more than the analysis.

/// Appends a comma, and the value if there is one.
pub fn push_field(row: &mut Vec<u8>, value: Option<f64>, decimals: usize) {
    row.push(b',');
    if let Some(value) = value.filter(|value| value.is_finite()) {
        push_fixed(row, value, decimals);
    }
}

/// Appends `value` with `decimals` places, at most six.
pub fn push_fixed(row: &mut Vec<u8>, value: f64, decimals: usize) {
    let mut units = (value.abs() * [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6][decimals] + 0.5) as u64;
    if value < 0.0 && units > 0 {
        row.push(b'-');
    }
    let mut digits = [b'.'; 24];
    let mut start = 24;
    while units > 0 || start + decimals + 1 >= digits.len() {
        start -= 1;
        if start + decimals + 1 != digits.len() {
            digits[start] = b'0' + (units % 10) as u8;
            units /= 10;
        }
    }
    row.extend_from_slice(&digits[start..digits.len() - usize::from(decimals == 0)]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_standard_formatter() {
        let mut noise = tonescope_dsp::signals::Noise::new(1);
        for index in 0..20_000 {
            let value = f64::from(noise.sample()) * 7.3f64.powi(index % 11 - 4);
            let decimals = index as usize % 7;
            let mut row = Vec::new();
            let expected = format!("{value:.decimals$}");
            push_fixed(&mut row, value, decimals);
            let zero = expected.parse::<f64>() == Ok(0.0);
            assert_eq!(
                String::from_utf8(row).unwrap(),
                if zero {
                    expected.replace('-', "")
                } else {
                    expected
                }
            );
        }
    }
}
