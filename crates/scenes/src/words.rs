//! Reading shader text word by word, to tell what kind it is and what it uses.

/// `text` with its comments turned to spaces, byte for byte, and anything else that is not ASCII too.
pub fn without_comments(text: &str) -> String {
    let mut bytes = text.as_bytes().to_vec();
    let mut at = 0;
    while at < bytes.len() {
        let rest = &text.as_bytes()[at..];
        let length = match rest {
            [b'/', b'/', ..] => rest
                .iter()
                .position(|&byte| byte == b'\n')
                .unwrap_or(rest.len()),
            [b'/', b'*', inside @ ..] => inside
                .windows(2)
                .position(|pair| pair == b"*/")
                .map_or(rest.len(), |end| end + 4),
            [0x80..=0xff, ..] => 1,
            _ => 0,
        };
        bytes[at..at + length]
            .iter_mut()
            .filter(|byte| **byte != b'\n')
            .for_each(|byte| *byte = b' ');
        at += length.max(1);
    }
    String::from_utf8(bytes).unwrap_or_default()
}

/// Each name, keyword and number outside the comments, with where it starts.
pub fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let code = without_comments(text);
    let mut found = Vec::new();
    let mut at = 0;
    for word in code.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_') {
        if !word.is_empty() {
            found.push((at, &text[at..at + word.len()]));
        }
        at += word.len() + 1;
    }
    found.into_iter()
}

/// Whether these words come one after another.
pub fn has_words(text: &str, wanted: &[&str]) -> bool {
    let words: Vec<&str> = words(text).map(|(_, word)| word).collect();
    words.windows(wanted.len()).any(|run| run == wanted)
}
