//! The text of a playlist or a CUE sheet, which may be in any code page.

use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
};
use tonescope_runtime::{files, text::decode_text};

use crate::path_resolver::PathResolver;

/// A short list can mislead the guess, so these are tried too: the right one names files that exist.
const CODE_PAGES: [&Encoding; 7] = [
    WINDOWS_1252,
    WINDOWS_1251,
    WINDOWS_1250,
    SHIFT_JIS,
    GBK,
    BIG5,
    EUC_KR,
];
/// How many entries decide between them.
const SAMPLED_ENTRIES: usize = 20;

/// `names` gives the files that a text names.
pub fn best_reading(
    bytes: &[u8],
    resolver: &mut PathResolver,
    names: fn(&str) -> Vec<&str>,
) -> String {
    let mut found = |text: &String| {
        let unusual = names(text).into_iter().filter(|name| !name.is_ascii());
        let paths = unusual
            .take(SAMPLED_ENTRIES)
            .filter_map(|name| resolver.locate(name));
        paths.filter(|path| files::exists(path)).count()
    };
    let guessed = decode_text(bytes, tonescope_audio::legacy_text);
    if str::from_utf8(bytes).is_ok() || found(&guessed) > 0 {
        return guessed;
    }
    let others = CODE_PAGES
        .iter()
        .map(|page| decode_text(bytes, |bytes| page.decode(bytes).0.into()));
    others
        .into_iter()
        .find(|text| found(text) > 0)
        .unwrap_or(guessed)
}
