//! Invalid MSL is rejected, and valid MSL that we can't run is refused by name.

use super::all_refused;

const PRELUDE: &str = "
struct S { int a; private: int b; }; enum class E { A };
struct Explicit { explicit Explicit(int) {} };
void by_reference(thread int&); void overloaded(short); void overloaded(half);
template <typename T> void needs(T, T);
struct Root { int v; int get(); };
struct Left : Root { int side; }; struct Right : Root { int side; }; struct Both : Left, Right {};
";

#[test]
fn statements() {
    let cases = [
        ("double d;", "'double' is not supported"),
        ("float* p;", "explicit address space"),
        ("device float x;", "a local variable can't have the type"),
        ("static int n = 0;", "constant address space"),
        ("const int n;", "must be initialised"),
        ("thread int& r;", "a reference must be initialised"),
        ("int n; int n;", "redefinition of 'n'"),
        ("const int n = 1; n = 2;", "can't be assigned to"),
        ("1 = 2;", "can't be assigned to"),
        ("float4 v; v.xx = 1;", "can't be assigned to"),
        ("float2 v; v.z = 1;", "no member named 'z'"),
        ("float4 v; v.xg;", "no member named 'xg'"),
        ("float4 v = float4(1, 2, 3);", "has 4 components, but 3 are given"),
        ("float2 v = float2(float4(1));", "can't be cast"),
        ("float f = float2(1);", "does not convert to 'float'"),
        ("half2(1) + float2(1);", "invalid operands to binary '+'"),
        ("int2(1) * 0.5;", "invalid operands to binary '*'"),
        ("1.5 % 2;", "invalid operands to binary '%'"),
        ("float3x3(1) * float4(1);", "invalid operands"),
        ("if (float2(1) > 0) {}", "reduce it with all() or any()"),
        ("int a[2], b[2]; a = b;", "can't be assigned to"),
        ("int a[2] = {1, 2, 3};", "too many values"),
        ("int n = 2; int a[n];", "not known at compile time"),
        ("int a[-1];", "must not be negative"),
        ("out[1.5] = 0;", "a subscript must be an integer"),
        ("(thread float*)out;", "can't change the address space"),
        ("static_cast<device int*>(out);", "can't be cast"),
        ("device int* p = out;", "does not convert"),
        ("as_type<half>(1.0f);", "their sizes differ"),
        ("S s; s.b = 1;", "private member"),
        ("S s; s->a = 1;", "did you mean '.'?"),
        ("int n = E::A;", "does not convert to 'int'"),
        ("Explicit e = 1;", "does not convert to 'Explicit'"),
        ("by_reference(1);", "no matching function"),
        ("overloaded(1u);", "ambiguous"),
        ("needs(1, 1.0);", "no matching function"),
        ("dot(float2(1), float3(1));", "no matching function"),
        ("break;", "not in a loop"),
        ("switch (1) { case 1: case 1: ; }", "already has that label"),
        ("switch (1) { case 1: int n = 1; case 2: ; }", "skip the initialisation"),
        ("return 1;", "must not return a value"),
        ("constexpr int n = 1 / 0;", "division by zero"),
        ("static_assert(sizeof(float3) == 12, \"packed\");", "static_assert failed: packed"),
        ("int n = 0; [] { return n; };", "not captured"),
        ("t.sample(sampler(), uint2(0));", "does not convert to 'float2'"),
        ("t.read(float2(0));", "does not convert to 'uint2'"),
        ("t.write(0, uint2(0));", "needs a texture with access::write"),
        ("t.get_depth();", "no member named 'get_depth'"),
        ("constexpr sampler s(1);", "not an option of a sampler"),
        ("discard_fragment();", "fragment"),
        ("out[0] = dfdx(out[1]);", "fragment"),
        ("by_reference(*(thread int*)nullptr);", "declared but not defined"),
        ("out[0] = (ulong)out;", "unsupported: GPU addresses"),
        ("typedef int I __attribute__((aligned(1))); I i;", "changes the alignment of 'int'"),
        (
            "struct C { C() {} C(const thread C&) {} }; struct S { C c[2000]; }; S a, b = a;",
            "unsupported: a copy of more than 1024 parts",
        ),
        ("struct D { ~D() { int n; } }; D();", "unsupported: a 'D', which has a destructor"),
        (
            "struct D { ~D() { int n; } static void f(D) {} }; D d; D::f(d);",
            "which has a destructor",
        ),
        ("struct D { ~D() { int n; } }; switch (1) { default: D d; }", "a case without braces"),
        ("struct __attribute__((packed)) P { uint a : 30, b : 4; } p;", "lies across two words"),
        ("void (*f)(thread int&) = by_reference;", "unsupported: function pointers"),
        ("Both b; b.v;", "'Root' is an ambiguous base of 'Both'"),
        ("Both b; b.get();", "ambiguous base"),
        ("Both b; b.Root::v;", "ambiguous base"),
        ("Both b; Root r = b;", "ambiguous base"),
        ("Both b; thread Root* r = &b;", "ambiguous base"),
        ("Root r; static_cast<thread Both&>(r);", "ambiguous base"),
        ("Both b; b.side;", "it could mean 'Left::side' or 'Right::side'"),
        ("Left l; l.Right::side;", "'Right::side' is not a member of 'Left'"),
        ("struct Twice : Root, Root {};", "already a direct base"),
        ("struct R { void f() && {} } r; r.f();", "no matching function"),
        ("struct R { void f() & {} }; R().f();", "no matching function"),
        ("&S::b;", "private member"),
        ("Left l; l.*&Right::side;", "does not point to a member of 'Left'"),
        ("Root r; r.*1;", "not a pointer to a member"),
        ("Root r; r.*&Root::get;", "must be called"),
        ("const Root r{}; (r.*&Root::get)();", "can't be called on a 'const Root'"),
        ("int Root::*p = &Left::side;", "does not convert"),
        ("switch (1) { case 1 ... 3: case 2: ; }", "already has that label"),
        ("switch (1) { case 2: case 1 ... 3: ; }", "already has that label"),
        ("for (;; ({ return; })) {}", "unsupported: a jump out of a loop's condition"),
        ("vec<float, 8> v; v.s8;", "no member named 's8'"),
        ("vec<float, 8> v; dot(v, v);", "no matching function"),
        ("vec<float, 8> v; v + float4(1);", "invalid operands"),
        ("Root r{1}; int a[r.v];", "not known at compile time"),
        ("raytracing::ray r;", "unsupported: ray tracing"),
    ];
    let kernel = |body| {
        format!("{PRELUDE}kernel void k(device float* out, texture2d<float> t) {{ {body} }}")
    };
    all_refused(cases.map(|(body, words)| (kernel(body), words)));
}

#[test]
fn declarations() {
    let cases = [
        ("float global = 1;", "must be in the constant address space"),
        ("constant float unset;", "must be initialised"),
        ("void f() {} void f() {}", "redefinition of 'f'"),
        ("int f(); float f();", "differ only in their result"),
        (
            "template <int> void f(); template <> void f<1>() {} template <> void f<1>() {}",
            "redefinition of 'f'",
        ),
        (
            "template <int> struct A; template <> struct A<1> {}; template <> struct A<1> {}; A<1> f() { return {}; }",
            "more than one specialisation",
        ),
        ("constant int n = ({ 1; });", "must be in a function's body"),
        ("constant vec<int, 8> v [[function_constant(0)]];", "scalar or a vector"),
        ("struct A { A inner; };", "incomplete"),
        ("struct A {}; struct A {};", "redefinition of 'A'"),
        ("enum E : uchar { A = 256 };", "does not fit"),
        ("void f(float& x) {}", "explicit address space"),
        ("template <int N> struct A {}; A<float> a();", "must be a value"),
        ("constant float2x2 m [[function_constant(0)]];", "scalar or a vector"),
        ("kernel int k() { return 1; }", "must return 'void'"),
        ("kernel void k(float x) {}", "needs an attribute"),
        ("kernel void k(float x [[buffer(0)]]) {}", "pointer or a reference"),
        ("kernel void k(device int* p [[texture(0)]]) {}", "does not fit the type"),
        ("kernel void k(device int* p [[buffer(31)]]) {}", "must be below 31"),
        ("kernel void k(array<sampler, 4> s [[sampler(14)]]) {}", "does not fit in the 16 entries"),
        (
            "kernel void k(array<sampler, 2> s [[sampler(0)]], sampler t [[sampler(1)]]) {}",
            "both have the sampler index 1",
        ),
        (
            "kernel void k(int i [[thread_position_in_grid]]) {}",
            "needs the type 'uint' or 'ushort'",
        ),
        ("kernel void k(uint i [[vertex_id]]) {}", "not an input of a kernel"),
        ("kernel void k() {} kernel void k(device int* p) {}", "already has a function named 'k'"),
        ("vertex float3 v() { return 0; }", "a struct with a [[position]]"),
        (
            "struct I { float4 p; }; vertex float4 v(I i [[stage_in]]) { return i.p; }",
            "needs an [[attribute(n)]]",
        ),
        (
            "struct I { float a [[attribute(0)]], b [[attribute(0)]]; }; vertex void v(I i [[stage_in]]) {}",
            "same attribute",
        ),
        ("struct O { float a [[color(8)]]; }; fragment O f() { return {}; }", "must be below 8"),
        ("fragment void f() { threadgroup int n; }", "only a kernel"),
        ("fragment void f() { threadgroup_barrier(mem_flags::mem_none); }", "kernel"),
        ("[[patch(quad, 4)]] vertex float4 v() { return 0; }", "unsupported: tessellation"),
        (
            "int b(int); int a(int n) { return b(n) + 1; } int b(int n) { return a(n); } kernel void k(device int* p) { *p = a(*p); }",
            "unsupported: recursion",
        ),
    ];
    all_refused(cases.map(|(text, words)| (text.to_owned(), words)));
}
