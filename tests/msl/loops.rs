//! The loop optimiser: which loops it unrolls or shows to end, and that their results stay right.

use tombac_msl::runtime::Specialization;
use tombac_msl::{ConstantValues, Library, NoIncludes, Options, Shader, Source};

use crate::fixture::{buffer, zeroed};
use crate::kernel::compile;

/// A kernel with a `body` that may read `n` and `in`, and leaves its result in `x`.
fn kernel_with(body: &str) -> String {
    format!(
        "kernel void k(device uint* out, device const uint* in, constant int& n) {{
             uint x = 1;\n{body}\nout[0] = x;
         }}"
    )
}

fn translate(source: &str) -> Shader {
    let library = Library::new(&[Source::new("k.metal", source)], &Options::default(), &NoIncludes);
    let function = library.unwrap().entry_point("k", &ConstantValues::default()).unwrap();
    function.specialize(&Specialization::default()).unwrap()
}

#[test]
fn short_loops_and_those_that_ask_for_it_are_unrolled() {
    let long = "for (int i = 0; i < 40; i++) x = x * 3 + in[i];";
    let short = "for (int i = 0; i < 4; i++) x = x * 3 + in[i];";
    for (body, loops) in [
        (short.to_owned(), 0),
        (long.to_owned(), 1),
        (format!("#pragma unroll\n{long}"), 0),
        (format!("#define EACH _Pragma(\"clang loop unroll(full)\") for\nEACH {}", &long[3..]), 0),
        (format!("#pragma unroll\n{long}\n{long}"), 1),
        (format!("#pragma nounroll\n{short}"), 1),
        (format!("#pragma clang loop unroll(disable)\n{short}"), 1),
        ("#pragma unroll\nfor (int i = 0; i < n; i++) x += in[i];".to_owned(), 1),
        ("for (int i = 0; i < 3; i++) for (int j = 0; j < i; j++) x += in[j];".to_owned(), 0),
    ] {
        let wgsl = translate(&kernel_with(&body)).wgsl().unwrap();
        assert_eq!(wgsl.matches("loop {").count(), loops, "{body}\n{wgsl}");
    }
}

#[test]
fn an_array_that_only_unrolled_loops_index_needs_no_memory() {
    let body = "uint a[40];
        for (int i = 0; i < 40; i++) a[i] = in[i];
        for (int k = 0; k < n; k++) for (int i = 0; i < 40; i++) a[i] = a[i] * 3 + a[39 - i];
        x = a[5];";
    let wgsl = translate(&kernel_with(body)).wgsl().unwrap();
    assert!(!wgsl.contains("array<u32, 40>"), "{wgsl}");
}

#[test]
fn jumps_keep_their_meaning_in_unrolled_loops() {
    // `in[i]` is `i`, and `n` is 3.
    for (body, expected) in [
        ("for (int i = 0; i < 5; i++) { if (in[i] == 1) continue; x = x * 10 + i; }", 10234),
        ("for (int i = 0; i < 5; i++) { if (in[i] == 3) break; x = x * 10 + i; }", 1012),
        ("for (int i = 0; i < 5 && i < n; i++) x = x * 10 + i;", 1012),
        ("int i = 0; while (i < 4) { i++; if (in[i] == 2) continue; x = x * 10 + i; }", 1134),
        ("int i = 0; do { if (in[i] == 1) continue; x = x * 10 + i; } while (++i < 3);", 102),
        ("for (int i = 0; i < 4; i++) { if (in[i] == 1) i++; x = x * 10 + i; }", 1023),
        ("for (int i = 0; i < 3; i++) switch (in[i]) { case 1: continue; default: x *= 7; }", 49),
        ("for (uchar i = 254; i != 1; i++) x += in[i % 4];", 6),
        ("for (int i = n; i < 3; i++) x = 0;", 1),
        ("int i = 0; for (; i < n; i++) { if (i == 1) continue; x *= 10; } x += i;", 103),
        ("for (int i = 0; i < 3; i++) { out[0] = i + 5; if (in[i] == 1) return; }", 6),
    ] {
        let (out, input) = (zeroed::<u32>(1), buffer(&[0_u32, 1, 2, 3, 4]));
        let kernel = compile(&kernel_with(body), "k");
        kernel.launch().buffer(&out).buffer(&input).bytes(&[3]).threads(1, 1);
        assert_eq!(out.to_vec::<u32>().unwrap(), [expected], "{body}");
    }
}

#[test]
fn only_loops_that_end_for_every_input_go_without_a_bound() {
    for (head, ends) in [
        ("for (int i = 0; i < n; i++)", true),
        ("for (uint i = n; i > 0; i--)", true),
        ("for (int i = n; i >= 0; i -= 4)", true),
        ("for (int i = 0; i < n / 4; i += 32)", true),
        ("for (short i = 0; i < 1000; i += 8)", true),
        ("for (uint i = 0; i < in[i]; i += 3)", true),
        ("for (uint i = 512; i > 0; i >>= 1)", true),
        ("for (int i = 0; i <= n; i++)", false),
        ("for (int i = 0; i < n; i += 2)", false),
        ("for (short i = 0; i < n; i++)", false),
        ("for (uint i = n; i >= 0; i--)", false),
        ("for (uchar i = n; i < 255; i += 2)", false),
        ("for (int i = 0; i < 9; i += n)", false),
        ("for (int i = 0; i < n; i++) if (in[i]) i--; else", false),
        ("for (int i = 0; i < n;) if (in[i]) continue; else i++,", false),
        ("for (int i = 0; i < n; i++) while (x != 7)", false),
    ] {
        let shader = translate(&kernel_with(&format!("{head} x = x * 3 + in[i];")));
        assert_eq!(shader.layout.loops_end, ends, "{head}");
    }
}

#[test]
fn neighbouring_bytes_are_loaded_as_words_at_any_offset() {
    let source = "
        kernel void k(device const char* in, device int* out, uint i [[thread_position_in_grid]]) {
            device const char* own = in + 3 * i;
            int sum = 0;
            for (int k = 8; k >= 0; k--) sum = sum * 3 + own[k];
            out[i] = sum + ((device const ushort*)(own + 9))[0] * ((device const short*)(own + 9))[1];
        }";
    let reads = translate(source).wgsl().unwrap().matches("in[").count();
    assert!((1..=6).contains(&reads), "{reads} reads");

    let bytes: Vec<u8> = (0..48_u8).map(|it| it.wrapping_mul(83)).collect();
    let (kernel, input, out) = (compile(source, "k"), buffer(&bytes), zeroed::<i32>(8));
    for offset in 0..4 {
        kernel.launch().buffer_at(&input, offset).buffer(&out).threads(8, 8);
        let expected = (0..8).map(|i| {
            let own = &bytes[offset + 3 * i..];
            let sum = own[..9].iter().rev().fold(0, |sum, &it| sum * 3 + i32::from(it as i8));
            let product = i32::from(u16::from_le_bytes([own[9], own[10]]))
                * i32::from(i16::from_le_bytes([own[11], own[12]]));
            sum.wrapping_add(product)
        });
        assert_eq!(out.to_vec::<i32>().unwrap(), Vec::from_iter(expected), "at {offset}");
    }
}
