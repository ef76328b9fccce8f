//! The address patterns of OSC 1.0. rosc's matcher lets `[a-n]` take several characters, and never
//! backtracks.

/// Whether `pattern` matches the whole of `address`, in time that grows with the product of their lengths.
pub fn matches(pattern: &str, address: &str) -> bool {
    // The endings of the address that what has been read of the pattern can leave.
    let mut rests = vec![address];
    let mut pattern = pattern;
    while let Some(first) = pattern.chars().next() {
        let after = &pattern[first.len_utf8()..];
        let closed = match first {
            '[' => after.split_once(']'),
            '{' => after.split_once('}'),
            _ => Some(("", after)),
        };
        let Some((inner, after)) = closed else {
            return false;
        };
        pattern = after;
        rests = rests
            .into_iter()
            .flat_map(|rest| advance(first, inner, rest))
            .collect();
        rests.sort_unstable();
        rests.dedup();
    }
    rests.contains(&"")
}

fn advance<'a>(mark: char, inner: &str, rest: &'a str) -> Vec<&'a str> {
    let after_one = |fits: &dyn Fn(char) -> bool| Vec::from_iter(rest.strip_prefix(fits));
    match mark {
        '*' => (0..=rest.find('/').unwrap_or(rest.len()))
            .filter_map(|taken| rest.get(taken..))
            .collect(),
        '?' => after_one(&|letter| letter != '/'),
        '[' => after_one(&|letter| letter != '/' && is_in_class(inner, letter)),
        '{' => inner
            .split(',')
            .filter_map(|word| rest.strip_prefix(word))
            .collect(),
        _ => after_one(&|letter| letter == mark),
    }
}

fn is_in_class(class: &str, letter: char) -> bool {
    let listed: Vec<char> = class.strip_prefix('!').unwrap_or(class).chars().collect();
    let is_in_range = |run: &[char]| run[1] == '-' && (run[0]..=run[2]).contains(&letter);
    (listed.contains(&letter) || listed.windows(3).any(is_in_range)) != class.starts_with('!')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_as_the_specification_says() {
        for pattern in [
            "/a/next",
            "/*/*",
            "/a/*e*t",
            "/a/[a-n]e?t",
            "/a/[!a-m]ext*",
            "/a/{n,ne}xt",
            "/?/*?",
        ] {
            assert!(matches(pattern, "/a/next"), "{pattern}");
        }
        for pattern in [
            "/*",
            "/a?next",
            "/a/nex",
            "/a/[!n]ext",
            "/a/[a-z]",
            "/a/[next",
            "/a/{é}",
            "",
        ] {
            assert!(!matches(pattern, "/a/next"), "{pattern}");
        }
    }
}
