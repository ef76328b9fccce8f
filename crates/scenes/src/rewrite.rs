//! Reading shader text word by word, and bringing older GLSL up to what the compiler takes. Every
//! change keeps the lines where they were.

use std::collections::HashMap;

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

/// Words that were free in GLSL 1.2 and in WebGL, and have a meaning since.
const NEWER_KEYWORDS: [&str; 13] = [
    "sample", "buffer", "shared", "patch", "smooth", "flat", "centroid", "layout", "sampler",
    "texture", "coherent", "restrict", "precise",
];
const TYPES: [&str; 11] = [
    "void", "float", "int", "bool", "vec2", "vec3", "vec4", "mat2", "mat3", "mat4", "ivec2",
];

/// The name that the shader's own variable `name` goes by once rewritten.
pub fn variable(name: &str) -> String {
    match NEWER_KEYWORDS.contains(&name) {
        true => format!("own_{name}"),
        false => name.into(),
    }
}

/// Where a declaration of a varying, attribute or uniform ends, if `word` at the top level starts one.
fn declaration_end(code: &str, at: usize, word: &str) -> Option<usize> {
    let starts_statement = code[..at]
        .rsplit([';', '}', '\n'])
        .next()
        .is_some_and(|before| before.trim().is_empty());
    let is_qualifier = matches!(
        word,
        "varying" | "attribute" | "uniform" | "in" | "out" | "precision"
    );
    (starts_statement && is_qualifier).then(|| Some(at + code[at..].find(';')? + 1))?
}

/// `rest` starts at a call's opening bracket.
fn has_one_argument(rest: &str) -> bool {
    let mut depth = 0;
    let end = rest.chars().find(|&letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        matches!((letter, depth), (',', 1) | (')', 0))
    });
    end == Some(')')
}

/// What rewriting needs to know beyond the text.
#[derive(Clone, Default)]
pub struct Context {
    /// What `main` becomes.
    pub main: &'static str,
    /// Names that have been declared already: by the host, or by the vertex shader.
    pub declared: Vec<String>,
    /// A fragment shader's `out vec4` is its colour.
    pub is_fragment: bool,
    /// Works round two things that the compiler lacks: most functions in a constant, and a `mat2` made
    /// from one `vec4`. That turns constants into variables, so it is only for a second try.
    pub is_lenient: bool,
}

/// Varyings and uniforms become plain variables, and textures go through the host's functions.
pub fn modernised(text: &str, context: &mut Context) -> String {
    let is_ignored = |line: &str| {
        let directive = line
            .trim_start()
            .strip_prefix('#')
            .unwrap_or_default()
            .trim_start();
        ["version", "extension", "pragma"]
            .iter()
            .any(|word| directive.starts_with(word))
    };
    let code = without_comments(text);
    let code = code
        .lines()
        .map(|line| if is_ignored(line) { "" } else { line })
        .collect::<Vec<_>>()
        .join("\n");
    let words: Vec<(usize, &str)> = words(&code).collect();
    let is_call = |at: usize, word: &str| code[at + word.len()..].trim_start().starts_with('(');
    // A function of the shader's own may have the name of one that GLSL gained later.
    let mut renamed = HashMap::<&str, String>::new();
    for pair in words.windows(2) {
        let [(_, kind), (at, name)] = [pair[0], pair[1]];
        if TYPES.contains(&kind)
            && is_call(at, name)
            && matches!(
                name,
                "round"
                    | "trunc"
                    | "sinh"
                    | "cosh"
                    | "tanh"
                    | "inverse"
                    | "transpose"
                    | "determinant"
            )
        {
            renamed.insert(name, format!("own_{name}"));
        }
    }
    let mut output = String::new();
    let mut copied = 0;
    let mut scanned = 0;
    let mut depth = 0;
    let mut declared_here = Vec::new();
    for (index, &(at, word)) in words.iter().enumerate() {
        for letter in code[scanned..at].bytes() {
            depth += i32::from(b"({".contains(&letter)) - i32::from(b")}".contains(&letter));
        }
        scanned = at;
        if at < copied {
            continue;
        }
        output += &code[copied..at];
        copied = at + word.len();
        if let Some(end) = declaration_end(&code, at, word).filter(|_| depth == 0) {
            let parts = words[index + 1..]
                .iter()
                .take_while(|(start, _)| *start < end);
            let parts: Vec<&str> = parts
                .map(|(_, part)| *part)
                .filter(|part| !matches!(*part, "highp" | "mediump" | "lowp"))
                .collect();
            let name = parts.get(1).copied().unwrap_or_default();
            let is_colour = context.is_fragment && word == "out" && parts.first() == Some(&"vec4");
            if is_colour {
                renamed.insert(name, "tonescope_colour".into());
            }
            if is_colour
                || word == "precision"
                || context.declared.iter().any(|known| known == name)
            {
                output.extend(code[at..end].matches('\n'));
                copied = end;
            } else {
                declared_here.push(name.to_owned());
            }
            continue;
        }
        output += &match word {
            _ if renamed.contains_key(word) => renamed[word].clone(),
            "const"
                if context.is_lenient
                    && depth == 0
                    && words
                        .get(index + 1)
                        .is_some_and(|(_, kind)| !kind.ends_with("int")) =>
            {
                String::new()
            }
            "mat2"
                if context.is_lenient && is_call(at, word) && has_one_argument(&code[copied..]) =>
            {
                "tonescope_mat2".into()
            }
            "main" => context.main.into(),
            "gl_FragColor" => "tonescope_colour".into(),
            "gl_FragData" => "tonescope_data".into(),
            "gl_Position" => "tonescope_position".into(),
            "highp" | "mediump" | "lowp" => String::new(),
            "sampler2D" | "sampler2DRect" => "texture2D".into(),
            "texture" | "texture2D" | "textureLod" | "texture2DLod" if is_call(at, word) => {
                "tonescope_texture".into()
            }
            "texture2DRect" => "IMG_PIXEL".into(),
            "texelFetch" => "tonescope_texel".into(),
            "textureSize" => "tonescope_size".into(),
            _ => variable(word),
        };
    }
    context.declared.append(&mut declared_here);
    output + &code[copied..]
}
