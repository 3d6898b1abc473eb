//! Stores of less than a word, by threads that share it.

use crate::fixture::{buffer, zeroed};
use crate::kernel;

/// Values of which no two mix, bit by bit, into a third. They are finite as any float.
const VALUES: [u16; 6] = [0x0303, 0x0505, 0x0909, 0x0606, 0x0a0a, 0x0c0c];

#[test]
fn racing_stores_leave_one_of_their_values() {
    const THREADS: usize = 4096;
    for (ty, size) in [("uchar", 1), ("short", 2), ("half", 2), ("bfloat", 2)] {
        // The `uchar` store keeps an adapter with 16-bit storage from using it.
        let source = format!(
            "kernel void k(constant ushort* values, device const uint* places, device {ty}* out,
                           uint i [[thread_position_in_grid]], uint own [[thread_index_in_threadgroup]]) {{
                threadgroup {ty} shared[8];
                {ty} value = *(constant {ty}*)&values[i % 6];
                if (own < 8) shared[own] = value;
                threadgroup_barrier(mem_flags::mem_threadgroup);
                shared[places[i] % 8] = value;
                out[2 * places[i] + places[i] % 2] = value;
                if (places[i] == 99) ((threadgroup uchar*)shared)[0] = ((device uchar*)out)[0] = 0;
                threadgroup_barrier(mem_flags::mem_threadgroup);
                if (own < 8) out[32 + i / 64 * 8 + own] = shared[own];
            }}"
        );
        let mut rng = fastrand::Rng::with_seed(1);
        let places: Vec<u32> = (0..THREADS).map(|_| rng.u32(..16)).collect();
        let out = zeroed::<u8>(size * (32 + THREADS / 8));
        let kernel = kernel::compile(&source, "k");
        kernel.launch().bytes(&VALUES).buffer(&buffer(&places)).buffer(&out).threads(THREADS, 64);
        for (index, found) in out.to_vec::<u8>().unwrap().chunks(size).enumerate() {
            let is_stored = index >= 32 || matches!(index % 4, 0 | 3);
            let allowed = if is_stored { &VALUES[..] } else { &[0] };
            let is_allowed = allowed.iter().any(|value| value.to_le_bytes()[..size] == *found);
            assert!(is_allowed, "{ty} {index} is {found:?}");
        }
    }
}

#[test]
fn a_narrow_store_spends_nothing_of_a_loop_cap() {
    let source = "kernel void k(device uchar* out, constant uint& count) {
        for (uint i = 0; i < count; i++) out[i] = i;
    }";
    let out = zeroed::<u8>(60_000);
    kernel::compile(source, "k").launch().buffer(&out).bytes(&[60_000_u32]).threads(1, 1);
    assert!(out.to_vec::<u8>().unwrap().into_iter().eq((0..60_000).map(|i| i as u8)));
}

#[test]
fn threads_store_misaligned_scalars_side_by_side() {
    for (ty, size) in [("ushort", 2), ("uint", 4), ("ulong", 8)] {
        let source = format!(
            "kernel void k(device const {ty}* in, device char* out, constant uint& stride,
                           uint i [[thread_position_in_grid]]) {{
                *(device {ty}*)(out + 1 + i * stride) = in[i];
            }}"
        );
        let input: Vec<u8> = (0..512 * size).map(|n| (n % 251) as u8).collect();
        let out = buffer(&vec![0xff_u8; input.len() + 2]);
        let kernel = kernel::compile(&source, "k");
        kernel.launch().buffer(&buffer(&input)).buffer(&out).bytes(&[size]).threads(512, 32);
        assert_eq!(out.to_vec::<u8>().unwrap(), [&[0xff], &input[..], &[0xff]].concat(), "{ty}");
    }
}
