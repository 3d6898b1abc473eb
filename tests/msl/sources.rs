//! Source files as editors save them, and pragmas that change results.

use std::fs;

use tombac_msl::runtime::Specialization;
use tombac_msl::{ConstantValues, FileSystem, Library, Options, Source};

use crate::fixture::{buffer, zeroed};
use crate::kernel::try_compile;

const HEADER: &str = "// © Müller\n#pragma once\n#define TWICE(x) \\\n    ((x) * 2)";
const SHADER: &str = "#include \"Sub/Types.h\" /* señal */\n\
    kernel void k(device int* out) {\n    out[0] = TWICE(21) + __LINE__;\n} // fin";

/// The WGSL and the warnings of the two files, saved by `save` with the header named `header`.
fn compile(header: &str, save: fn(&str) -> Vec<u8>) -> (String, Vec<(u32, u32)>) {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join(header);
    fs::create_dir(path.parent().unwrap()).unwrap();
    fs::write(path, save(HEADER)).unwrap();
    let source = Source::new(directory.path().join("a.metal"), save(SHADER));
    let library = Library::new(&[source], &Options::default(), &FileSystem).unwrap();
    let entry = library.entry_point("k", &ConstantValues::default()).unwrap();
    let wgsl = entry.specialize(&Specialization::default()).unwrap().wgsl().unwrap();
    (wgsl, library.warnings().iter().map(|warning| (warning.line, warning.column)).collect())
}

#[test]
fn every_way_of_saving_gives_the_same_shader() {
    let clean = compile("Sub/Types.h", |text| format!("{text}\n").into());
    assert!(clean.0.contains("45") && clean.1.is_empty(), "{clean:?}");
    let ways: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.chars().map(|latin1| latin1 as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for save in ways {
        assert_eq!(compile("Sub/Types.h", save), clean);
    }
    let (wgsl, warnings) = compile("sub/types.H", |text| text.into());
    assert_eq!(wgsl, clean.0);
    // Other systems find the file themselves.
    if cfg!(target_os = "linux") {
        assert_eq!(warnings, [(1, 10)]);
    }
}

#[test]
fn a_pragma_turns_fast_math_off() {
    let source = "#pragma METAL fp math_mode(safe)
        kernel void k(device float* in, device float* out) { out[0] = (in[0] + in[1]) - in[1]; out[1] = 2; }";
    let out = zeroed::<f32>(2);
    let kernel = try_compile(source, "k", |options| options.fast_math = true).unwrap();
    kernel.launch().buffer(&buffer(&[1.0_f32, 1e8])).buffer(&out).threads(1, 1);
    assert_eq!(out.to_vec::<f32>().unwrap(), [0.0, 2.0]);
}

#[test]
fn a_pragma_in_a_block_concerns_only_the_functions_that_reach_it() {
    let source = "
        float cancel(float x, float y) {
            #pragma METAL fp math_mode(safe)
            return (x + y) - y;
        }
        kernel void strict(device float* in, device float* out) { out[0] = cancel(in[0], in[1]); }
        kernel void loose(device float* in, device float* out) { out[0] = (in[0] + in[1]) - in[1]; }";
    let out = buffer(&[7.0_f32]);
    let kernel = try_compile(source, "strict", |options| options.fast_math = true).unwrap();
    kernel.launch().buffer(&buffer(&[1.0_f32, 1e8])).buffer(&out).threads(1, 1);
    assert_eq!(out.to_vec::<f32>().unwrap(), [0.0]);

    // Strict arithmetic hides each result from the driver with an XOR. A library file keeps the scope.
    let strict_functions = |text: &str| {
        let (source, options) = (Source::new("k.metal", text), Options::default());
        let expanded = tombac_msl::preprocess(&source, &options, &FileSystem).unwrap();
        let [direct, stored] = [source, expanded].map(|source| {
            let library = Library::new(&[source], &options, &FileSystem).unwrap();
            ["strict", "loose"].map(|name| {
                let function = library.entry_point(name, &ConstantValues::default()).unwrap();
                function
                    .specialize(&Specialization::default())
                    .unwrap()
                    .wgsl()
                    .unwrap()
                    .contains('^')
            })
        });
        assert_eq!(direct, stored);
        direct
    };
    assert_eq!(strict_functions(source), [true, false]);
    let in_namespace = format!("namespace a::b {{\n#pragma METAL fp math_mode(safe)\n}}{source}");
    assert_eq!(strict_functions(&in_namespace), [true, true]);
}

#[test]
fn a_binary_file_is_refused_in_one_message() {
    for start in [&b"MTLB\x01\x80\x02\0"[..], b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\0"] {
        let source = Source::new("a.bin", start.repeat(20));
        let errors = Library::new(&[source], &Options::default(), &FileSystem).unwrap_err();
        assert!(errors.len() == 1 && errors[0].message.contains("is a binary file"), "{errors}");
    }
}

#[test]
fn packing_survives_preprocessing() {
    let text = "#pragma pack(1)\nstruct A { char c; int i; };\n#pragma pack()\nstruct B { char c; int i; };
        static_assert(sizeof(A) == 5 && sizeof(B) == 8);\nint a = ;";
    let options = Options::default();
    let link = |text: &str| {
        let source = tombac_msl::preprocess(&Source::new("a.metal", text), &options, &FileSystem);
        Library::new(&[source.unwrap()], &options, &FileSystem)
    };
    assert_eq!(link(text).unwrap_err()[0].line, 6);
    link(text.trim_end_matches("int a = ;")).unwrap();
}
