//! Atomic operations, native or by compare-and-exchange, under contention.

use super::{refusal, run};

const RELAXED: &str = "#define R memory_order_relaxed\n";

#[test]
fn signed_and_unsigned_extremes_share_a_buffer() {
    let source = "
        struct Out { atomic_int low, high; atomic_uint highest, bits; };
        kernel void k(device const int* in, device Out& out, uint i [[thread_position_in_grid]]) {
            atomic_fetch_min_explicit(&out.low, in[i], R);
            atomic_fetch_max_explicit(&out.high, in[i], R);
            atomic_fetch_max_explicit(&out.highest, uint(in[i]), R);
            atomic_fetch_xor_explicit(&out.bits, 1u << (i % 31), R);
        }";
    let input: Vec<i32> = (-20..12).collect();
    assert_eq!(
        run::<_, i32>(&format!("{RELAXED}{source}"), 32, &input, 4),
        [-20, 11, -1, 0x7fff_fffe]
    );
}

#[test]
fn floats_add_in_threadgroup_memory_and_beside_integers() {
    let source = "
        kernel void k(device const float* in, device float* out, uint i [[thread_index_in_threadgroup]]) {
            threadgroup atomic_float sum;
            if (i == 0) atomic_store_explicit(&sum, 0.5f, R);
            threadgroup_barrier(mem_flags::mem_threadgroup);
            atomic_fetch_add_explicit(&sum, in[i], R);
            atomic_fetch_sub_explicit((device atomic_float*)out + 1, in[i], R);
            atomic_fetch_or_explicit((device atomic_uint*)out + 2, as_type<uint>(2.0f), R);
            threadgroup_barrier(mem_flags::mem_threadgroup);
            if (i == 0) out[0] = atomic_load_explicit(&sum, R);
        }";
    let input: Vec<f32> = (0..64u8).map(f32::from).collect();
    assert_eq!(run::<_, f32>(&format!("{RELAXED}{source}"), 64, &input, 3), [2016.5, -2016.0, 2.0]);
}

#[test]
fn compare_exchange_loops_lose_no_update() {
    let source = "
        kernel void k(device const uint* in, device atomic_uint* out, uint i [[thread_position_in_grid]]) {
            uint seen = atomic_load_explicit(out, R);
            while (!atomic_compare_exchange_weak_explicit(out, &seen, seen + in[i], R, R)) {}
            uint wrong = 5;
            if (!atomic_compare_exchange_weak_explicit(out + 1, &wrong, 9, R, R) && wrong == 0)
                atomic_fetch_add_explicit(out + 2, 1, R);
        }";
    assert_eq!(run::<u32, u32>(&format!("{RELAXED}{source}"), 48, &[3; 48], 3), [144, 0, 48]);
}

#[test]
fn one_thread_wins_each_flag() {
    let source = "
        struct Out { atomic_uint winners; atomic_bool taken[4]; };
        kernel void k(device const uint* in, device Out& out, uint i [[thread_position_in_grid]]) {
            if (!atomic_exchange_explicit(&out.taken[i % in[0]], true, R)) atomic_fetch_add_explicit(&out.winners, 1, R);
        }";
    assert_eq!(run::<u32, u32>(&format!("{RELAXED}{source}"), 32, &[3], 2), [3, 0x01_0101]);
}

#[test]
fn wide_atomics_are_refused_where_the_adapter_has_none() {
    let (line, message) = refusal(
        "kernel void k(device atomic_ulong* out) {\n atomic_max_explicit(out, 1ul, memory_order_relaxed); }",
    );
    assert_eq!(line, 2);
    assert!(message.starts_with("unsupported: a 64-bit atomic operation"), "{message}");
}

#[test]
fn a_fence_publishes_writes_to_the_last_threadgroup_or_is_refused() {
    let source = "kernel void k(coherent(device) device uint* parts, device atomic_uint* done,
                                uint i [[thread_position_in_grid]]) {
        parts[1 + i] = i + 1;
        atomic_thread_fence(mem_flags::mem_device, memory_order_seq_cst);
        if (atomic_fetch_add_explicit(done, 1, memory_order_relaxed) != 63) return;
        atomic_thread_fence(mem_flags::mem_device, memory_order_seq_cst, thread_scope_device);
        for (uint j = 1; j <= 64; j++) parts[0] += parts[j];
    }";
    let message = "unsupported: atomic_thread_fence on this adapter, or in WGSL";
    assert_eq!(super::refusal(source), (4, message.into()));
    let relaxed = source.replace("seq_cst", "relaxed");
    assert!(!super::wgsl(&relaxed).contains("Barrier"));
    if !tombac::DeviceDescriptor::from_env().baseline {
        let (parts, done) = (crate::fixture::zeroed::<u32>(65), crate::fixture::zeroed::<u32>(1));
        crate::kernel::compile(source, "k").launch().buffer(&parts).buffer(&done).threads(64, 4);
        assert_eq!(parts.to_vec::<u32>().unwrap()[0], 64 * 65 / 2);
    }
}

#[test]
fn where_a_fence_waits_it_is_refused_beside_a_loop_that_may_wait_for_it() {
    let source = "kernel void k(device uint* data, device atomic_uint* flag, uint i [[thread_position_in_grid]]) {
        if (i > 0) while (atomic_load_explicit(flag, memory_order_relaxed) == 0) {}
        atomic_thread_fence(mem_flags::mem_device, memory_order_seq_cst);
        data[i] = atomic_exchange_explicit(flag, 1, memory_order_relaxed);
    }";
    let mut choices = tombac_msl::runtime::Specialization::default();
    (choices.target.fences, choices.target.fences_wait) = (true, true);
    let error = super::entry_point(source).unwrap().specialize(&choices).unwrap_err();
    assert!(error.to_string().contains("reads an atomic in a loop"), "{error}");
    let wgsl = super::wgsl_for(&source.replace("while", "if"), &choices);
    assert!(wgsl.contains("@coherent") && wgsl.contains("storageBarrier"), "{wgsl}");
}
