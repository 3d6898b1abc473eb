//! Trees of calls that take pointers, and are too large to inline.

use super::{entry_point, run};

/// Each level calls the one below from a loop, a branch and a switch, with pointers into a buffer and
/// into its own array. It gives one of them back.
const LEVEL: &str = "
    template <typename P> P LEVEL(P p, uint x, thread uint& fuel, Step step) {
        if (fuel == 0) return p;
        fuel--;
        uint own[2] = { x, 1 };
        for (uint i = 0; i < 3; i++) {
            if ((x + i) % 3 == 0) continue;
            *BELOW(p, x * 5 + i, fuel, Step { step.from, step.by + 1 }) += i;
            if (p[0] % 4 == 0) break;
        }
        switch (x % 4) {
            case 0: BELOW(&own[0], x + 1, fuel, step);
            case 1: p[1] ^= own[x % 2] + *step.from; break;
            default: return BELOW(p, x / 2, fuel, step);
        }
        return p + own[1] % 2;
    }";
const LEVELS: u32 = 12;

/// Gives the index of the element that the level returns.
fn model(level: u32, p: &mut [u32; 2], x: u32, fuel: &mut u32, [from, by]: [u32; 2]) -> usize {
    if level == 0 {
        p[0] = p[0].wrapping_mul(3).wrapping_add(x).wrapping_add(by);
        return 1;
    }
    if *fuel == 0 {
        return 0;
    }
    *fuel -= 1;
    let mut own = [x, 1];
    for i in (0..3).filter(|&i| !x.wrapping_add(i).is_multiple_of(3)) {
        let index = model(level - 1, p, x.wrapping_mul(5).wrapping_add(i), fuel, [from, by + 1]);
        p[index] = p[index].wrapping_add(i);
        if p[0].is_multiple_of(4) {
            break;
        }
    }
    match x % 4 {
        0 => _ = model(level - 1, &mut own, x + 1, fuel, [from, by]),
        1 => {}
        _ => return model(level - 1, p, x / 2, fuel, [from, by]),
    }
    p[1] ^= own[x as usize % 2].wrapping_add(from);
    own[1] as usize % 2
}

#[test]
fn calls_keep_their_arguments_results_and_jumps() {
    let level =
        |n: u32| LEVEL.replace("LEVEL", &format!("f{n}")).replace("BELOW", &format!("f{}", n - 1));
    let source = format!(
        "struct Step {{ device const uint* from; uint by; }};
         template <typename P> P f0(P p, uint x, thread uint&, Step step) {{
             p[0] = p[0] * 3 + x + step.by;
             return p + 1;
         }}
         {}
         kernel void k(device const uint* in, device uint* out, uint i [[thread_position_in_grid]]) {{
             uint fuel = 40;
             *f{LEVELS}(out + 2 * i, in[i], fuel, Step {{ in + i, 0 }}) += 1000;
         }}",
        (1..=LEVELS).map(level).collect::<String>()
    );
    if crate::fixture::device().name().contains("SwiftShader") {
        let refusal = crate::kernel::try_compile(&source, "k", |_| {}).err().unwrap();
        return assert!(refusal.message().contains("too large to inline"), "{refusal}");
    }
    let input: Vec<u32> = (0..16).map(|i| i * i + 3 * i / 2).collect();
    let expected = input.iter().flat_map(|&x| {
        let mut p = [0; 2];
        let index = model(LEVELS, &mut p, x, &mut 40, [x, 0]);
        p[index] = p[index].wrapping_add(1000);
        p
    });
    assert_eq!(run::<u32, u32>(&source, 16, &input, 32), Vec::from_iter(expected));
}

#[test]
fn the_code_grows_with_the_source_and_not_with_the_calls() {
    let levels: String = (1..40)
        .map(|n| format!("void f{n}(device int* p) {{ f{0}(p); f{0}(p + 1); }}\n", n - 1))
        .collect();
    let source = format!(
        "void f0(device int* p) {{ *p += 1; }}\n{levels}kernel void k(device int* p) {{ f39(p); }}"
    );
    let shader = entry_point(&source).unwrap().specialize(&Default::default()).unwrap();
    assert!(shader.wgsl().unwrap().lines().count() < 3000);
}
