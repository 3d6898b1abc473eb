//! The optional checks: each fault beside its nearest sound form, which must draw nothing.

use crate::{ConstantValues, Diagnostic, Library, Lints, NoIncludes, Options, Severity, Source};

/// What is said of `declarations` and of a kernel with `body`, with its templates instantiated.
fn diagnostics(declarations: &str, body: &str, options: &Options) -> Vec<Diagnostic> {
    let text = format!(
        "using namespace metal;\n{declarations}\n\
         kernel void k(device float* f, device int* n, device half* h) {{ {body} }}"
    );
    match Library::new(&[Source::new("k.metal", text)], options, &NoIncludes) {
        Err(errors) => errors.iter().cloned().collect(),
        Ok(library) => {
            for function in library.functions() {
                library.entry_point(&function.name, &ConstantValues::default()).unwrap();
            }
            library.warnings().iter().chain(&library.take_late_warnings()).cloned().collect()
        }
    }
}

/// In each row, `‹wrong|right›` marks the difference, and the last part is in the message.
#[track_caller]
fn assert_found(rows: &[[&str; 3]], strict_severity: Severity, language_version: u32) {
    let pick = |text: &str, side: usize| -> String {
        let parts = text.split(['‹', '›']).enumerate();
        parts
            .map(|(at, it)| if at % 2 == 0 { it } else { it.split('|').nth(side).unwrap() })
            .collect()
    };
    for [declarations, body, message] in rows {
        let run = |side, lints| {
            let options = Options { lints, language_version, ..Options::default() };
            diagnostics(&pick(declarations, side), &pick(body, side), &options)
        };
        for (lints, severity) in
            [(Lints::Warn, Severity::Warning), (Lints::Strict, strict_severity)]
        {
            let found = run(0, lints);
            let is_it = |it: &Diagnostic| it.severity == severity && it.message.contains(message);
            assert!(!found.is_empty() && found.iter().all(is_it), "{message}: {body}: {found:#?}");
        }
        assert!(run(0, Lints::Off).is_empty(), "{message}: {body}");
        let sound = run(1, Lints::Strict);
        assert!(sound.is_empty(), "{message}: {body}: {sound:#?}");
    }
}

#[test]
fn what_apples_compiler_rejects_is_an_error_when_strict() {
    let rows = [
        ["", "*h = max(h[1], 0.0‹f|h›);", "'max' with (half, float) is ambiguous"],
        ["", "*f = sqrt(2‹|.0›) + pow(*f, 2) + max(float2(*f), 0).x;", "'sqrt' with (int)"],
        ["", "*n = min(*n, ‹3u|3›);", "ambiguous"],
        ["float ‹saturate|limit›(float x) { return x; }", "*f = saturate(*f);", "'metal' has one"],
        [
            "struct P { float x; float twice() const ‹|device› { return 2 * x; } };",
            "*f = ((device P*)f)->twice();",
            "'twice' is a 'thread' method",
        ],
        ["struct S { uint n; };", "*n = S{‹*f|uint(*f)›}.n;", "narrow 'float' to 'uint'"],
        ["", "uchar a[] = {1, ‹256|255›}; *n = a[*n];", "narrow 'int' to 'uchar'"],
        ["", "const int two = 2; float2 v = {two, ‹*n|*h›}; *f = v.y;", "narrow 'int' to 'float'"],
        ["", "*f = float4(‹half3|float3›(*h), *n).x + float2(half2(*h)).x;", "must be cast"],
        ["‹const|constant› float s = 2; constexpr sampler p;", "*f = s;", "constant address space"],
        ["struct S { static ‹|constant› constexpr int N = 2; };", "*n = S::N;", "address space"],
        ["‹|constexpr› int two() { return 2; }", "int a[two()] = {}; *n = a[*n];", "not constexpr"],
        [
            "‹|constexpr› int two() { return 2; }",
            "constexpr int m = two(); *n = m;",
            "not constexpr",
        ],
        [
            "template <class T> struct B { T v; };
             template <class T> struct D : B<T> { T get() { return ‹|this->›v; } };",
            "D<int> d; d.v = 1; *n = d.get();",
            "dependent base",
        ],
        ["template <class T> T unused(T x) { return x + ‹y|x›; }", "", "undeclared identifier 'y'"],
        [
            "struct B { int v; }; class D : ‹|public› B { public: int get() { return v; } };",
            "D d; d.v = 1; *n = d.get();",
            "'B' is not a public base of 'D'",
        ],
        [
            "class C { int v = 1; friend int ‹other|peek›(C); }; int peek(C c) { return c.v; }",
            "*n = peek(C());",
            "no friend of 'C'",
        ],
        [
            "template <class T> kernel void t(device T* v) { *v = max(*v, ‹0|T(0)›); }
             template [[host_name(\"late\")]] kernel void t<float>(device float*);",
            "",
            "ambiguous",
        ],
    ];
    assert_found(&rows, Severity::Error, 400);
}

#[test]
fn what_a_later_version_brought_is_an_error_when_strict() {
    let rows = [
        ["", "*f = ‹bfloat|half›(*f);", "'bfloat' needs MSL 3.1, and this is 2.1"],
        ["‹|typedef uint2 ulong2;›", "*n = ulong2(*n).x;", "'ulong2' needs MSL 2.2"],
        ["", "*f = ‹nextafter|fmax›(*f, simd_sum(*f));", "'nextafter' needs MSL 3.1"],
        ["", "*n = ‹[] { return 1; }()|1›;", "a lambda needs MSL 3.2"],
        ["‹[[host_name(\"x\")]]|› kernel void g() {}", "", "[[host_name]] needs MSL 2.2"],
    ];
    assert_found(&rows, Severity::Error, 210);
}

#[test]
fn likely_mistakes_stay_warnings() {
    let rows = [
        [
            "",
            "float s‹| = 0›; for (int i = 0; i < *n; i++) s += f[i]; *f = s;",
            "'s' is read before",
        ],
        ["", "float2 v; ‹|v.x = 1;› *f = v.x;", "'v' is read before"],
        ["", "int m; if (*n) { ‹*n = m|m = 2›; } else { m = 1; } *n = m;", "'m' is read before"],
        ["", "int m; for (int i = 0; i < 9; i++) { if (i) n[i] = m; ‹|m = i;› }", "'m' is read"],
        [
            "void set(‹int|thread int&› m) { m = 1; }",
            "int m; set(m); *n = m;",
            "'m' is read before",
        ],
        ["", "‹|[[maybe_unused]]› int m = *n;", "'m' is unused"],
        ["", "const int m = 2; *n = [=] { return ‹1|m›; }();", "'m' is unused"],
        [
            "",
            "int a[4] = {}; a[‹4|3›] = 1; *n = *(&a[4] - *n);",
            "index 4 is outside this 'int[4]'",
        ],
        ["", "float3 v = *f; *f = v[‹-1|2›];", "index -1 is outside"],
        ["", "if (‹*n = 0|(*n = 0)›) *f = 1;", "this condition assigns"],
        ["", "do { *f = 1; } while (*n ‹=|==› 0);", "this condition assigns"],
        ["", "*n ‹==|=› 1; n[1]++; (void)*f;", "result of this expression is dropped"],
        ["", "‹|*f =› clamp(*f, 0.0, 1.0);", "result of 'clamp' is dropped"],
        ["‹[[nodiscard]]|› int g() { return 1; }", "g();", "result of 'g' is dropped"],
        ["", "*n = *n % ‹0|2›; *f /= 0;", "divides by zero"],
        ["", "int2 v = *n; v /= ‹0|2›; *n = v.x;", "divides by zero"],
        ["", "*n = *n << ‹32|31›; if (false) *n >>= 40;", "shift by 32 is outside 0 to 31"],
        ["", "*n = 1 >> ‹-1|1›;", "shift by -1"],
    ];
    assert_found(&rows, Severity::Warning, 400);
}
