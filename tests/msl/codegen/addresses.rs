//! Pointers as integers.

use super::{map, refusal, run, wgsl};
use crate::fixture::{buffer, zeroed};
use crate::kernel;

#[test]
fn a_test_of_alignment_counts_the_offset_at_which_a_buffer_is_bound() {
    let source = "kernel void k(device float* a, constant float* b, device uint4* out,
                                uint i [[thread_position_in_grid]]) {
        device float* chosen = i < 2 ? a + i : (device float*)out;
        out[i] = uint4((uintptr_t)chosen % 16, (reinterpret_cast<ulong>(a + i) & 7) == 0,
                       uint((ulong)a) % 256, ((ulong)b & (512 - 128 * i - 1)) + uint(*b));
    }";
    let (floats, out) = (zeroed::<f32>(100), zeroed::<[u32; 4]>(3));
    let kernel = kernel::compile(source, "k");
    kernel.launch().buffer_at(&floats, 268).buffer_at(&floats, 256).buffer(&out).threads(3, 3);
    let expected = [[12, 0, 12, 256], [0, 1, 12, 256], [0, 0, 12, 0]];
    assert_eq!(out.to_vec::<[u32; 4]>().unwrap(), expected);
}

#[test]
fn an_address_is_rounded_in_any_way_from_any_offset() {
    let source = "
        ulong round_up(ulong address, ulong to) {
            for (ulong i = 0; i < to; i++) address += address % to != 0;
            return address;
        }
        template <typename T> uchar first(T address) { return *(device const uchar*)address; }
        kernel void k(device const uchar* bytes, constant uint& four, device uchar* out) {
            ulong p = (ulong)(bytes + four);
            out[0] = *(device const uint*)(p & ~3ul) >> 8;
            out[1] = first((p + 15) & -16);
            out[2] = first(p / 32 * 32);
            out[3] = first(long(p) >> 3 << 3);
            out[4] = first(p - (p & (four - 1)));
            out[5] = first(round_up(p, 2 * four));
            out[6] = first(p | 7);
            out[7] = *as_type<device const uchar*>(as_type<uint2>(bytes) ^ uint2(1, 0));
        }";
    let (bytes, out) = (buffer(&(0..=255).collect::<Vec<u8>>()), zeroed::<u8>(8));
    let kernel = kernel::compile(source, "k");
    for offset in [0_u8, 1, 6, 43] {
        kernel.launch().buffer_at(&bytes, offset.into()).bytes(&[4]).buffer(&out).threads(1, 1);
        let p = offset + 4;
        let up = |to| p.next_multiple_of(to);
        let expected = [(p & !3) + 1, up(16), p & !31, p & !7, p & !3, up(8), p | 7, offset ^ 1];
        assert_eq!(out.to_vec::<u8>().unwrap(), expected, "at offset {offset}");
    }
    wgsl(source);
}

#[test]
fn addresses_compare_and_subtract_within_and_across_arguments() {
    let source = "
        kernel void k(device const int* a, device const int* b, device const int* other,
                      device const int* absent, device int* out) {
            int sum = 0;
            for (ulong at = (ulong)a; at < (ulong)b; at += 4) sum += *(device const int*)at;
            out[0] = sum;
            out[1] = (ulong)a - (ulong)b;
            out[2] = (ulong)(a + 3) == (ulong)b;
            out[3] = (ulong)a == (ulong)other;
            out[4] = (ulong)absent == 0;
            out[5] = *(device const int*)((ulong)(b + 1) - (ulong)a + (ulong)other);
        }";
    let (one, other) = (buffer(&[1, 2, 3, 4, 5]), buffer(&[10, 20, 30, 40, 50, 60]));
    let out = zeroed::<i32>(6);
    let kernel = kernel::compile(source, "k");
    let launch = kernel.launch().buffer_at(&one, 4).buffer_at(&one, 16).buffer_at(&other, 4);
    launch.unbound().buffer(&out).threads(1, 1);
    assert_eq!(out.to_vec::<i32>().unwrap(), [9, -12, 1, 0, 1, 60]);
}

#[test]
fn an_address_finds_its_own_buffer_among_several() {
    let source = "
        kernel void k(device const int* in, device int* out, uint i [[thread_position_in_grid]]) {
            threadgroup ulong table[3];
            table[i] = i == 0 ? (ulong)(in + 1) : i == 1 ? (ulong)(out + 3) : 0;
            if (i == 0) out[3] = 9;
            threadgroup_barrier(mem_flags::mem_threadgroup | mem_flags::mem_device);
            device const int* p = (device const int*)table[2 - i];
            out[i] = p ? *p : -1;
        }";
    assert_eq!(run::<i32, i32>(source, 3, &[4, 5], 4), [-1, 9, 5, 9]);
}

#[test]
fn variables_of_every_address_space_have_addresses() {
    let source = "
        constant int table[] = {1, 2, 3, 4};
        kernel void k(device const int* in, device int* out, uint i [[thread_position_in_grid]]) {
            threadgroup int2 shared[4];
            int2 first[2] = {int2(10, 20), int2(30, 40)}, second = int2(50, 60);
            shared[i] = int2(100 * in[i], 0);
            threadgroup_barrier(mem_flags::mem_threadgroup);
            ulong own = i < 3 ? (ulong)first + 4 * i : (ulong)&second + 4;
            uint cut = uint((ulong)&shared[3 - i]) + 4;
            out[i] = *(constant int*)((ulong)table + 4 * i) + *(thread int*)(own & ~7ul)
                   + *(threadgroup int*)ulong(cut & ~7u);
        }";
    assert_eq!(run::<i32, i32>(source, 4, &[1, 2, 3, 4], 4), [411, 312, 233, 154]);
}

#[test]
fn a_union_turns_a_pointer_into_its_address_and_back() {
    let prelude = "union Tagged { device const int* pointer; ulong bits; };";
    let body = "Tagged a; a.pointer = in + 1; a.bits |= x; Tagged b = a;
                int tag = b.bits & 3; b.bits = (b.bits & ~3ul) + 4;
                return 10 * *b.pointer + tag;";
    assert_eq!(map(prelude, body, &[1, 2, 3]), [31, 32, 33]);
}

#[test]
fn a_variable_holds_an_address_and_then_what_is_left_of_it() {
    let body = "ulong at = (ulong)in;
                for (int i = 0; i < x; i++) at += 4;
                if (x > 2) at -= (ulong)in; else at &= 7;
                return at;";
    assert_eq!(map("", body, &[1, 2, 3]), [4, 0, 12]);
}

#[test]
fn the_low_bits_of_an_address_do_not_make_its_buffer_written() {
    let text = wgsl(
        "kernel void k(device const char* in, device char* out) {
            *(device char*)((ulong)out + ((ulong)in & 3) + ((ulong)(in + *in) - (ulong)in)) = 1;
        }",
    );
    assert_eq!(text.matches("read_write").count(), 1, "{text}");
}

#[test]
fn an_address_that_enters_or_leaves_the_shader_is_refused() {
    let message = |body| refusal(&format!("kernel void k(device ulong* data) {{ {body} }}")).1;
    assert_eq!(
        message("*(device int*)data[0] = 1;"),
        "unsupported: GPU addresses: a pointer from an integer that no pointer went into"
    );
    assert_eq!(
        message("data[0] = ((ulong)data + 15) & ~15;"),
        "unsupported: GPU addresses: storing a pointer in a buffer as an integer"
    );
}
