//! Text from before Unicode, in tags and lists that do not say which code page they are in.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    Encoding, GBK, KOI8_U, UTF_8, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253, WINDOWS_1255,
    WINDOWS_1256,
};

/// The text in the code page that suits it best.
pub fn legacy_text(bytes: &[u8]) -> String {
    let encoding = guess_encoding(bytes);
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

pub(crate) fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    guess_in_region(bytes, own_region().as_deref())
}

/// A few letters can suit several code pages, and then the person's own is the likeliest.
fn own_region() -> Option<String> {
    let names = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter();
    let locale = names
        .flat_map(std::env::var)
        .find(|name| !name.is_empty())?;
    let region = locale.split_once('_')?.1.get(..2)?;
    let is_code = region.bytes().all(|letter| letter.is_ascii_alphabetic());
    is_code.then(|| region.to_ascii_lowercase())
}

fn guess_in_region(bytes: &[u8], region: Option<&str>) -> &'static Encoding {
    // A fixed length can cut the last letter in two.
    let is_utf8 = |line: &[u8]| match str::from_utf8(line) {
        Ok(_) => true,
        Err(fault) => fault.error_len().is_none() && !line[..fault.valid_up_to()].is_ascii(),
    };
    if bytes.split(|&byte| byte == b'\n').all(is_utf8) {
        return UTF_8;
    }
    let guess = |bytes: &[u8]| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, false);
        detector.guess(region.map(str::as_bytes), Utf8Detection::Deny)
    };
    // With nothing to go on, the detector gives the region's own code page.
    if guess(b"") != WINDOWS_1252 {
        return guess(bytes);
    }
    // The detector is made for pages, and a title of one word can mislead it.
    let guessed = guess(bytes);
    let is_other_alphabet = [WINDOWS_1253, WINDOWS_1255, WINDOWS_1256, KOI8_U].contains(&guessed);
    match bytes {
        _ if reads_as_western(bytes) => WINDOWS_1252,
        _ if !is_other_alphabet && reads_as_russian(bytes) => WINDOWS_1251,
        _ if is_brief_chinese(bytes) => GBK,
        _ => guessed,
    }
}

/// Whether, in Windows-1251, it has whole words with capitals and vowels where they belong.
fn reads_as_russian(bytes: &[u8]) -> bool {
    const VOWELS: &str = "аеёиоуыэюя";
    let text = WINDOWS_1251.decode_without_bom_handling(bytes).0;
    let is_word = |word: &str| {
        let lowered: Vec<char> = word.to_lowercase().chars().collect();
        let after_first = || word.chars().skip(1);
        let mut runs = lowered.chunk_by(|a, b| VOWELS.contains(*a) == VOWELS.contains(*b));
        lowered
            .iter()
            .all(|letter| matches!(letter, 'а'..='я' | 'ё'))
            && (after_first().all(char::is_lowercase) || word.chars().all(char::is_uppercase))
            && (lowered.len() == 1 || lowered.iter().any(|letter| VOWELS.contains(*letter)))
            && !word.starts_with(['Ъ', 'Ы', 'Ь'])
            && runs.all(|run| run.len() < 5)
    };
    let words = text.split(|letter: char| letter.is_ascii() && !letter.is_ascii_alphabetic());
    words.filter(|word| !word.is_ascii()).all(is_word)
}

/// Whether it has up to three letters beyond ASCII, and all are among GB 2312's common ones.
fn is_brief_chinese(bytes: &[u8]) -> bool {
    let others: Vec<u8> = bytes
        .iter()
        .copied()
        .filter(|byte| !byte.is_ascii())
        .collect();
    others.len() <= 6
        && others
            .chunks(2)
            .all(|pair| matches!(pair, [0xb0..=0xd7, 0xa1..=0xfe]))
}

/// Latin-1 is what the standards ask for, so what reads well in it is left so.
fn reads_as_western(bytes: &[u8]) -> bool {
    /// Dashes, quotes and signs that stand in titles.
    const MARKS: &[u8] = b"\x80\x85\x91\x92\x93\x94\x96\x97\xa0\xa9\xab\xae\xb0\xb4\xb7\xba\xbb";
    let is_accented = |byte: &u8| matches!(byte, 0xc0..=0xd6 | 0xd8..=0xf6 | 0xf8..);
    let is_known = |word: &[u8]| {
        let word = word
            .strip_prefix(b"\xa1")
            .or(word.strip_prefix(b"\xbf"))
            .unwrap_or(word);
        word.iter()
            .all(|byte| byte.is_ascii() || is_accented(byte) || MARKS.contains(byte))
    };
    let crowded = bytes
        .windows(3)
        .any(|run| run.iter().all(|byte| !byte.is_ascii()));
    let plain_letters = bytes
        .iter()
        .filter(|byte| byte.is_ascii_alphabetic())
        .count();
    let others = bytes.iter().filter(|byte| !byte.is_ascii()).count();
    !crowded && 2 * plain_letters >= others && bytes.split(u8::is_ascii_whitespace).all(is_known)
}

#[cfg(test)]
mod tests {
    use encoding_rs::*;

    use super::*;

    fn misread(encoding: &'static Encoding, region: Option<&str>, titles: &str) -> Vec<String> {
        let read = |title: &str| {
            let bytes = encoding.encode(title).0;
            let text = guess_in_region(&bytes, region).decode(&bytes).0;
            (text != title).then(|| format!("{title} as {text}"))
        };
        titles.split('|').filter_map(read).collect()
    }

    #[test]
    fn titles_are_read_in_the_code_page_that_they_were_written_in() {
        let western = "Björk|Motörhead|Ágætis byrjun|Café|Déjà vu|¿Qué será?|Coração|Größe|Été|\
            Blåbær på øya|Don’t Stop|Niño|Þú ert jörðin|Où|Live – 1999|È così|Mädchen|Hyvää yötä";
        let russian = "Белая ночь|Группа крови|Весна|Кино|Дорога домой|Я иду|ЗВЕЗДА|Осень (live)|\
            Ёлка|Любовь|Танцы на стёклах|Небо|Море|01 - Пролог";
        let japanese =
            "春の歌|ひまわり|東京の空|サクラ|雪の華|夏祭り|未来へ|恋のバカンス|残酷な天使";
        let chinese =
            "月亮代表我的心|小城故事|茉莉花|北京欢迎你|朋友|我的祖国|十年|青花瓷|甜蜜蜜|童话";
        let faults = [
            misread(WINDOWS_1252, None, western),
            misread(WINDOWS_1252, Some("us"), western),
            misread(WINDOWS_1251, None, russian),
            misread(SHIFT_JIS, None, japanese),
            misread(GBK, None, chinese),
            misread(EUC_KR, None, "봄날의 노래|사랑해요"),
            misread(WINDOWS_1250, None, "Mała łódź|Příliš žluťoučký"),
            misread(WINDOWS_1250, Some("cz"), "Věčná řeka"),
            misread(WINDOWS_1255, None, "שיר של יום"),
            misread(WINDOWS_1253, None, "Καλημέρα ήλιε"),
            misread(UTF_8, None, "Ночь|Björk|夜"),
        ];
        assert_eq!(faults.concat(), [""; 0]);
    }
}
