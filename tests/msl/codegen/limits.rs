//! Past a limit comes an error. Below it, time grows in step with the source.

use std::time::{Duration, Instant};

use tombac_msl::runtime::Specialization;

use super::{entry_point, refusal};
use crate::fixture::scaled;

#[test]
fn calls_that_double_at_each_level_are_refused_if_they_hold_a_barrier() {
    let levels: String = (1..40)
        .map(|n| format!("void f{n}(device int* p) {{ f{0}(p); f{0}(p + 1); }}\n", n - 1))
        .collect();
    let source = format!(
        "void f0(device int* p) {{ *p += 1; threadgroup_barrier(metal::mem_flags::mem_device); }}
         {levels}kernel void k(device int* p) {{ f39(p); }}"
    );
    let (line, message) = refusal(&source);
    let function = line - 1;
    assert_eq!(
        message,
        format!("'f{function}' has more than 500000 operations once calls are inlined")
    );
}

#[test]
fn a_copy_of_countless_pointers_is_refused() {
    let source = "kernel void k(device int* p) { device int* all[10000000] = {p}; *all[*p] = 1; }";
    assert_eq!(refusal(source).1, "'k' copies more than 500000 members and elements");
}

#[test]
fn a_huge_array_is_refused_where_it_is_read() {
    let source =
        "kernel void k(device int* p) { int all[1000000]; all[*p] = 1;\n *p = all[p[1]]; }";
    let message = "an array in thread memory takes 4000000 bytes; the limit is 131072";
    assert_eq!(refusal(source), (2, message.to_owned()));
}

#[test]
fn nesting_is_counted_across_calls() {
    let levels: String = (1..200)
        .map(|n| {
            format!(
                "void f{n}(device int* p) {{ for (int i = 0; i < *p; i++) f{}(p + 1); }}\n",
                n - 1
            )
        })
        .collect();
    let source = format!(
        "void f0(device int* p) {{ *p += 1; }}\n{levels}kernel void k(device int* p) {{ f199(p); }}"
    );
    assert_eq!(refusal(&source).1, "statements nest more than 120 deep once calls are inlined");
}

/// Makes a source of a given size.
type Shape = fn(usize) -> String;

/// Each strains one pass.
const SHAPES: &[(&str, Shape)] = &[
    ("statements", |n| kernel("", &repeat(n, |i| format!("p[{i}] += p[{}] * {i};", i / 2)))),
    ("branches", |n| {
        kernel(
            "",
            &repeat(n, |i| format!("int v{i} = 0; if (p[{i}]) {{ v{i} = p[1]; }} p[0] = v{i};")),
        )
    }),
    ("loops", |n| kernel("", &repeat(n, |i| format!("for (int i = 0; i < p[{i}]; i++) p[i]++;")))),
    ("pointer choices", |n| {
        kernel("", &repeat(n, |i| format!("if (*p > {i}) {{ p = q + {i}; *q = 1; }} *p++ = {i};")))
    }),
    ("pointer steps", |n| {
        kernel(
            "",
            &repeat(n, |_| "p += *p; p = (device int*)((device short*)p + *q); ++*p;".to_owned()),
        )
    }),
    ("fall-through", |n| {
        kernel("", &format!("switch (*q) {{ {} }}", repeat(n, |i| format!("case {i}: p[{i}]++;"))))
    }),
    ("call chain", |n| {
        let chain =
            repeat(n, |i| format!("void f{}(device int* p) {{ *p += {i}; f{i}(p + 1); }}", i + 1));
        kernel(&format!("void f0(device int* p) {{}} {chain}"), &format!("f{n}(p);"))
    }),
];

fn repeat(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

fn kernel(prelude: &str, body: &str) -> String {
    format!("{prelude} kernel void k(device int* p, device int* q) {{ {body} }}")
}

/// The least time that a compilation takes, and the expressions in its result.
fn measure(source: &str) -> (Duration, usize) {
    let once = |_| {
        let start = Instant::now();
        let shader =
            entry_point(source).and_then(|entry| entry.specialize(&Specialization::default()));
        let module = shader.unwrap_or_else(|error| panic!("{error}")).module;
        (start.elapsed(), module.entry_points[0].function.expressions.len())
    };
    (0..scaled(1, 5)).map(once).min().unwrap()
}

#[test]
fn ten_times_the_source_costs_about_ten_times_as_much() {
    for (name, shape) in SHAPES {
        let ((short, small), (long, large)) = (measure(&shape(60)), measure(&shape(600)));
        println!("{name}: {short:?} and {small} expressions, then {long:?} and {large}");
        assert!(large <= 11 * small, "{name}: {small} expressions grew to {large}");
        // Quadratic growth gives a hundred. Only a full run repeats enough to ride out a busy machine.
        assert!(scaled(true, long < 30 * short), "{name}: {short:?} grew to {long:?}");
    }
}

#[test]
fn nesting_that_llvmpipe_would_ignore_is_refused_there_only() {
    let body = repeat(90, |i| format!("if (p[{i}]) {{ q[{i}] = 1;")) + &"}".repeat(90);
    let (entry, mut choices) =
        (entry_point(&kernel("", &body)).unwrap(), Specialization::default());
    assert!(entry.specialize(&choices).is_ok());
    choices.target.shallow_nesting = true;
    let errors = entry.specialize(&choices).err().unwrap();
    assert_eq!(errors[0].message, "statements nest more than 74 deep once calls are inlined");
}
