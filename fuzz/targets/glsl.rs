//! ISF and Shadertoy files, through the preprocessor and the translator to checked WGSL.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    // Anything else is taken for WGSL, which is naga's to parse.
    if text.starts_with("/*{") || text.contains("void mainImage") {
        _ = tonescope_scenes::compile(text, None);
    }
});
