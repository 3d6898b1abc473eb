//! Barriers that not every thread reaches.

use tombac_msl::runtime::Specialization;
use tombac_msl::{ConstantValues, Library, NoIncludes, Options, Source};

use crate::fixture::{buffer, zeroed};
use crate::kernel::compile;

#[test]
fn threads_that_returned_hold_no_barrier_up() {
    let source = "
        kernel void k(device uint* data, constant uint& count, constant uint& rounds,
                      uint i [[thread_position_in_threadgroup]]) {
            threadgroup uint ring[64];
            if (i >= count) return;
            device uint* own = data + i;
            for (uint round = 0; round < rounds; ++round) {
                ring[i] = *own;
                threadgroup_barrier(mem_flags::mem_threadgroup);
                *own = ring[(i + 1) % count] + 100;
                threadgroup_barrier(mem_flags::mem_threadgroup);
            }
        }";
    let data = buffer(&Vec::from_iter(0..64_u32));
    compile(source, "k").launch().buffer(&data).each(&[21_u32, 5]).threads(64, 64);
    let expected = (0..64).map(|i| if i < 21 { (i + 5) % 21 + 500 } else { i });
    assert_eq!(data.to_vec::<u32>().unwrap(), expected.collect::<Vec<_>>());
}

#[test]
fn a_loop_that_no_thread_enters_does_not_run() {
    let source = "
        kernel void k(device uint* out, constant uint& count, uint i [[thread_position_in_grid]]) {
            uint total = 1;
            if (i < count) {
                for (uint n = 0; n < count - 1; ++n) total += simd_sum(n);
            }
            out[i] = total;
        }";
    let (kernel, out) = (compile(source, "k"), zeroed::<u32>(64));
    for (count, total) in [(0, 1), (4_u32, 13)] {
        kernel.launch().buffer(&out).bytes(&[count]).threads(64, 64);
        let expected = (0..64).map(|i| if i < count { total } else { 1 });
        assert_eq!(out.to_vec::<u32>().unwrap(), expected.collect::<Vec<_>>());
    }
}

#[test]
fn a_count_in_threadgroup_memory_bounds_a_loop_with_barriers() {
    let source = "
        kernel void k(device uint* out, uint i [[thread_position_in_threadgroup]]) {
            threadgroup uint left;
            if (i == 0) left = 6;
            threadgroup_barrier(mem_flags::mem_threadgroup);
            while (left > 0) {
                out[i] += left;
                threadgroup_barrier(mem_flags::mem_threadgroup);
                if (i == 39) --left;
                threadgroup_barrier(mem_flags::mem_threadgroup);
            }
        }";
    let out = zeroed::<u32>(40);
    compile(source, "k").launch().buffer(&out).threads(40, 40);
    assert_eq!(out.to_vec::<u32>().unwrap(), [21; 40]);
}

#[test]
fn a_simdgroup_barrier_orders_the_memory_of_one_group() {
    let source = "
        kernel void k(device uint* out, uint i [[thread_position_in_threadgroup]],
                      uint group [[simdgroup_index_in_threadgroup]]) {
            threadgroup uint slots[96];
            if (group == 1) {
                slots[i] = i;
                simdgroup_barrier(mem_flags::mem_threadgroup);
                out[i] = slots[i ^ 31];
            }
        }";
    let out = zeroed::<u32>(96);
    compile(source, "k").launch().buffer(&out).threads(96, 96);
    let expected = (0..96).map(|i| if i / 32 == 1 { i ^ 31 } else { 0 });
    assert_eq!(out.to_vec::<u32>().unwrap(), expected.collect::<Vec<_>>());
}

#[test]
fn lanes_use_threadgroup_memory_in_step() {
    let source = "
        kernel void k(device uint4* out, constant uint& first, uint i [[thread_position_in_threadgroup]],
                      uint lane [[thread_index_in_simdgroup]]) {
            threadgroup uint slots[64];
            threadgroup uint* own = slots + (i - lane);
            own[lane] = i;
            out[i].x = own[31 - lane];
            for (uint stride = first; stride > 0; stride /= 2) {
                if (lane < 32 - stride) own[lane] += own[lane + stride];
            }
            out[i].y = own[lane];
            out[i].z = own[0];
            if (lane == 0) own[0] = 7;
            if (lane == 20) own[0] = 8;
            if (lane == 3) own[0] = 9;
            out[i].w = own[0];
        }";
    let out = zeroed::<[u32; 4]>(64);
    compile(source, "k").launch().buffer(&out).bytes(&[16_u32]).threads(64, 64);
    let expected = (0..64).map(|i| [i ^ 31, (i..=i | 31).sum(), (i & 32..=i | 31).sum(), 9]);
    assert_eq!(out.to_vec::<[u32; 4]>().unwrap(), expected.collect::<Vec<_>>());
}

#[test]
fn volatile_threadgroup_memory_is_used_in_step() {
    let source = "
        void fold(threadgroup uint* sums, uint i) {
            for (uint step = 32; step > 0; step /= 2) sums[i] += sums[i + step];
        }
        kernel void k(device uint* out, uint i [[thread_position_in_grid]]) {
            threadgroup uint sums[64];
            sums[i] = i;
            threadgroup_barrier(mem_flags::mem_threadgroup);
            if (i < 32) fold(sums, i);
            if (i == 0) *out = sums[0];
        }";
    for qualified in ["threadgroup uint*", "threadgroup uint"] {
        let source = source.replace(qualified, &format!("volatile {qualified}"));
        let out = zeroed::<u32>(1);
        compile(&source, "k").launch().buffer(&out).threads(64, 64);
        assert_eq!(out.to_vec::<u32>().unwrap(), [(0..64).sum::<u32>()]);
    }
}

#[test]
fn volatile_counts_in_a_cast_an_alias_or_a_member() {
    for (prelude, pointer) in [
        ("", "((volatile threadgroup uint*)sums)"),
        ("", "static_cast<threadgroup volatile uint*>(sums)"),
        ("typedef volatile threadgroup uint* Shared;", "Shared(sums)"),
        ("using Word = volatile uint;", "((threadgroup Word*)sums)"),
        ("struct Row { volatile uint at[64]; };", "((threadgroup Row*)sums)->at"),
        ("struct View { volatile threadgroup uint* at; };", "View{sums}.at"),
    ] {
        let source = format!(
            "{prelude}
            kernel void k(device uint* out, uint i [[thread_position_in_grid]]) {{
                threadgroup uint sums[64];
                sums[i] = i;
                threadgroup_barrier(mem_flags::mem_threadgroup);
                if (i < 32) for (uint step = 32; step > 0; step /= 2) {pointer}[i] += {pointer}[i + step];
                if (i == 0) *out = sums[0];
            }}"
        );
        let out = zeroed::<u32>(1);
        compile(&source, "k").launch().buffer(&out).threads(64, 64);
        assert_eq!(out.to_vec::<u32>().unwrap(), [(0..64).sum::<u32>()], "{pointer}");
    }
}

#[test]
fn only_kernels_that_need_it_pay_for_predication() {
    let wgsl_with = |guard: &str| {
        let text = format!(
            "kernel void k(device uint* out, constant uint& count, uint i [[thread_position_in_threadgroup]],
                           uint group [[threadgroup_position_in_grid]]) {{
                 if ({guard} >= count) return;
                 for (uint n = 0; n < count; ++n) {{
                     if (i == n) out[n] += out[n + 1];
                     threadgroup_barrier(metal::mem_flags::mem_device);
                 }}
             }}"
        );
        let sources = [Source::new("k.metal", text)];
        let library = Library::new(&sources, &Options::default(), &NoIncludes).unwrap();
        let kernel = library.entry_point("k", &ConstantValues::default()).unwrap();
        kernel.specialize(&Specialization::default()).unwrap().wgsl().unwrap()
    };
    assert!(!wgsl_with("group").contains("var<workgroup>"));
    assert!(wgsl_with("i").contains("workgroupUniformLoad"));
}
