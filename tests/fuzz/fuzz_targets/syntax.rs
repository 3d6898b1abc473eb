//! Any bytes must get through the preprocessor, the parser and the diagnostics without a panic or
//! a hang, and preprocessed text must be as valid as its source.

#![no_main]

use tombac_msl::runtime::check_syntax;
use tombac_msl::{NoIncludes, Options, Source, preprocess};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A form feed starts a header that the first part can include as "b.h".
    let parts = bytes.splitn(2, |&byte| byte == 0x0c);
    let files: Vec<_> = ["a.metal", "b.h"]
        .into_iter()
        .zip(parts)
        .map(|(name, part)| Source::new(name, part))
        .collect();
    let options = Options::default();
    if !check_syntax(&files[0], &options, &files).has_errors() {
        let text = preprocess(&files[0], &options, &files).expect("it has no errors");
        let diagnostics = check_syntax(&text, &options, &NoIncludes);
        assert!(!diagnostics.has_errors(), "{diagnostics}");
    }
});
