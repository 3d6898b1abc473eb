//! Pointers, textures and samplers that are held in variables or chosen at run time.

use super::{entry_point, map, refusal, run};
use crate::fixture::{buffer, zeroed};
use crate::kernel;

#[test]
fn a_pointer_is_chosen_among_locals() {
    let body =
        "int a = 1, b = 2, c[2] = {3, 4}; thread int* p = x == 0 ? &a : x == 1 ? &b : &c[x - 2];
                *p += 5; return 1000 * a + 100 * b + 10 * c[0] + c[1];";
    assert_eq!(map("", body, &[0, 1, 2, 3]), [6234, 1734, 1284, 1239]);
}

#[test]
fn a_pointer_is_chosen_among_members() {
    let prelude = "struct S { int a[2]; float gap; int b[2]; };";
    let body = "S s = {{1, 2}, 0.5f, {3, 4}}; thread int* p = x & 1 ? s.a : s.b;
                p[x / 2] = 9; return 1000 * s.a[0] + 100 * s.a[1] + 10 * s.b[0] + s.b[1] + int(s.gap);";
    assert_eq!(map(prelude, body, &[0, 1, 2, 3]), [1294, 9234, 1239, 1934]);
}

#[test]
fn pointers_walk_compare_and_subtract() {
    let body = "
        int copy[4]; thread int* to = copy + 4;
        device const int* from = in;
        while (to != copy) *--to = *from++;
        device const int* found = in;
        while (found < from && *found != x) ++found;
        return 100 * int(found - in) + copy[0] + from[-2];";
    assert_eq!(map("", body, &[5, 6, 7, 8]), [15, 115, 215, 315]);
}

#[test]
fn a_null_pointer_is_told_from_the_first_element() {
    let body =
        "device const int* p = nullptr; for (int i = 0; i < 3; i++) if (in[i] == x + 1) p = in + i;
                return p ? *p : -1;";
    assert_eq!(map("", body, &[2, 1, 7]), [-1, 2, -1]);
}

#[test]
fn pointers_to_pointers_are_followed() {
    let prelude = "void advance(device const int* thread* cursor, int by) { *cursor += by; }";
    let body = "device const int* a = in; device const int* b = in + 1;
                device const int* thread* chosen = x & 1 ? &a : &b;
                advance(chosen, 2); return 10 * *a + *b;";
    assert_eq!(map(prelude, body, &[1, 2, 3, 4]), [32, 14, 32, 14]);
}

#[test]
fn an_array_of_structs_holds_pointers_into_several_buffers() {
    let source = "
        struct View { device int* data; int scale; };
        kernel void k(device int* a, device int* b, uint i [[thread_position_in_grid]]) {
            View views[3] = {{a, 2}, {b + 1, 3}, {a + 1, 4}};
            View view = views[i];
            view.data[0] *= view.scale;
        }";
    let (a, b) = (buffer(&[1, 2]), buffer(&[3, 4]));
    kernel::compile(source, "k").launch().buffer(&a).buffer(&b).threads(3, 3);
    assert_eq!((a.to_vec::<i32>().unwrap(), b.to_vec::<i32>().unwrap()), (vec![2, 8], vec![3, 12]));
}

#[test]
fn a_struct_of_pointers_is_returned_from_several_places() {
    let prelude = "
        struct Span { device const int* data; int length; };
        Span part(device const int* all, int x) {
            for (int i = 0; i < 2; i++) if (x == i) return {all + i, 2};
            if (x == 2) return {nullptr, 0};
            return {all, 4};
        }";
    let body = "Span s = part(in, x); return s.data ? s.data[s.length - 1] : -1;";
    assert_eq!(map(prelude, body, &[0, 1, 2, 7]), [1, 2, -1, 7]);
}

#[test]
fn a_pointer_made_from_bytes_is_refused() {
    let (line, message) = refusal(
        "kernel void k(device int* p) {
            device int* q;
            for (int i = 0; i < 8; i++) ((thread char*)&q)[i] = ((thread char*)&p)[i];
            *q = 1;
        }",
    );
    assert_eq!(
        (line, &*message),
        (4, "unsupported: a pointer that is never set, or is made from other data")
    );
}

#[test]
fn a_pointer_that_is_never_set_may_be_followed_on_a_dead_path() {
    let prelude =
        "struct Slot { int kind; float data[7]; }; struct Linked { int kind; thread int* extra; };";
    let body =
        "Slot slots[4]; for (int i = 0; i < 4; i++) { slots[i].kind = 0; slots[i].data[x] = i; }
                thread Linked* linked = (thread Linked*)&slots[x];
                device const int* unset;
                return linked->kind == 1 ? *linked->extra : x == 9 ? *unset : 5;";
    assert_eq!(map(prelude, body, &[1, 2]), [5, 5]);
}

#[test]
fn a_pointer_that_is_never_set_and_always_followed_is_refused() {
    let (_, message) = refusal("kernel void k() { device int* unset; *unset = 1; }");
    assert_eq!(message, "unsupported: a pointer that is never set, or is made from other data");
}

#[test]
fn a_pointer_is_chosen_between_a_table_and_an_argument() {
    let source = "
        constant int odd[] = {1, 3, 5}, even[] = {0, 2, 4};
        constant int* constant tables[] = {even, odd + 1};
        kernel void k(constant int* in, device int* out, uint i [[thread_position_in_grid]]) {
            constant int* p = i < 2 ? tables[i] : in;
            out[i] = p[in[0]];
        }";
    assert_eq!(run::<i32, i32>(source, 3, &[1, 8], 3), [2, 5, 8]);
}

#[test]
fn threadgroup_arrays_swap_roles() {
    let source = "
        kernel void k(device const int* in, device int* out, uint i [[thread_index_in_threadgroup]]) {
            threadgroup int first[8], second[8];
            threadgroup int *from = first, *to = second;
            from[i] = in[i];
            for (uint step = 1; step < 8; step *= 2) {
                threadgroup_barrier(mem_flags::mem_threadgroup);
                to[i] = from[i] + (i >= step ? from[i - step] : 0);
                threadgroup int* held = from; from = to; to = held;
            }
            out[i] = from[i];
        }";
    assert_eq!(
        run::<i32, i32>(source, 8, &[1, 2, 3, 4, 5, 6, 7, 8], 8),
        [1, 3, 6, 10, 15, 21, 28, 36]
    );
}

#[test]
fn an_unbound_argument_is_null_through_a_choice() {
    let source = "
        kernel void k(device const int* a, device const int* b, device int* out, uint i [[thread_position_in_grid]]) {
            device const int* p = i ? a : b;
            out[i] = p != nullptr ? *p : -1;
        }";
    let out = zeroed::<i32>(2);
    kernel::compile(source, "k")
        .launch()
        .buffer(&buffer(&[4]))
        .unbound()
        .buffer(&out)
        .threads(2, 2);
    assert_eq!(out.to_vec::<i32>().unwrap(), [-1, 4]);
}

/// The names of the resources that are read, and of those that are written.
fn usage(source: &str) -> (Vec<String>, Vec<String>) {
    let entry = entry_point(source).unwrap_or_else(|error| panic!("{error}"));
    entry.specialize(&Default::default()).unwrap_or_else(|error| panic!("{error}"));
    let names = |test: fn(tombac_msl::Usage) -> bool| {
        let resources = entry.interface().resources.iter();
        resources
            .filter(|resource| test(resource.usage))
            .map(|resource| resource.name.clone())
            .collect()
    };
    (names(|usage| usage.read), names(|usage| usage.written))
}

#[test]
fn usage_follows_the_code_and_not_the_declaration() {
    let (read, written) = usage(
        "struct Pair { device float* from; device float* to; };
        void copy(thread Pair& pair, uint i) { pair.to[i] = pair.from[i]; }
        kernel void k(device float* a, device const float* b, device float* unused, uint i [[thread_position_in_grid]]) {
            Pair pairs[2] = {{a, (device float*)b}, {a + 1, (device float*)b + 1}};
            copy(pairs[i & 1], i);
            if (false) unused[0] = 1;
        }",
    );
    assert_eq!((read, written), (vec!["a".to_owned()], vec!["b".to_owned()]));
}

#[test]
fn an_index_into_an_argument_buffer_stays_in_its_array() {
    let (read, _) = usage(
        "struct Material { array<texture2d<float>, 2> maps; texture2d<float> other; sampler s; constant float* tint; };
        fragment float4 k(constant Material& m, float4 p [[position]]) {
            return m.maps[uint(p.x)].sample(m.s, p.xy) * m.tint[1];
        }",
    );
    assert_eq!(read, ["m.maps[0]", "m.maps[1]", "m.s", "m.tint"]);
}

#[test]
fn bindless_access_is_refused() {
    let (line, message) = refusal(
        "struct Material { texture2d<float> map; float4 tint; };
        fragment float4 k(constant Material* all, float4 p [[position]]) {
            return all[uint(p.x)].map.read(uint2(0));
        }",
    );
    assert_eq!(
        (line, &*message),
        (3, "unsupported: bindless access to a pointer, texture or sampler in a buffer")
    );
}
